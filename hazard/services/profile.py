"""All that pages and the API tell about one site."""

from dataclasses import dataclass

from hazard.engine.assessment import water_demand
from hazard.engine.comah import ComahStatus, site_comah
from hazard.engine.explain import explain_index
from hazard.engine.index import SiteIndex, standing_index
from hazard.engine.substance import SPECIAL_MARKS, Substance
from hazard.engine.warnings import SiteWarning, site_warnings
from hazard.engine.wind import Wind
from hazard.models import Site
from hazard.services.assessment import rules_of
from hazard.services.loading import load_site


@dataclass(frozen=True)
class Profile:
    """`demand` is for a fire at the site. `placard` is its diamond, or None with no stock."""

    site: Site
    index: SiteIndex
    explanation: list[str]
    warnings: tuple[SiteWarning, ...]
    comah: ComahStatus
    demand: int
    placard: Substance | None


def site_profile(site: Site) -> Profile:
    index = standing_index(load_site(site))
    demand, why = water_demand(index, True, rules_of(site.city))
    return Profile(
        site,
        index,
        [*explain_index(index, Wind()), why],
        site_warnings(index),
        site_comah(index.site),
        demand,
        _placard(index),
    )


def _placard(index: SiteIndex) -> Substance | None:
    """NFPA 704's composite method: the highest rating in each quarter, over all stocks."""
    held = [stock.substance for c in index.site.clusters for stock in c.stocks if stock.tonnes]
    if not held:
        return None
    health, flammability, instability = (
        max((rating for rating in quarter if rating is not None), default=None)
        for quarter in zip(*(substance.ratings for substance in held), strict=True)
    )
    marks = tuple(mark for mark in SPECIAL_MARKS if any(mark in each.special for each in held))
    return Substance(index.site.name, health, flammability, instability, marks)
