"""The resultant index (RLHI) and the water demand of every place that the fires reach."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import shapely

from hazard.engine.explain import explain_index, explain_wind, figure
from hazard.engine.fires import Exposure, Fire, FireReach, Rules, fire_reach
from hazard.engine.geometry import search_boxes
from hazard.engine.index import SiteIndex, standing_index
from hazard.engine.site import Site
from hazard.engine.warnings import SiteWarning, site_warnings
from hazard.engine.wind import Position, Wind
from ierms_core.text import gettext as _

# A fire with nothing on record still needs water: as much as the thesis gives an office.
LEAST_FIRE_LHI = 0.1


@dataclass(frozen=True)
class Place:
    """A burning or exposed site, or the spot of a fire outside any site (`site_id` None).

    `fires` are the keys of the fires at it, and `exposed_by` those of the fires that expose
    it; both are worst first.
    """

    site_id: int | None
    name: str
    lon: float
    lat: float
    fires: tuple[Hashable, ...]
    exposed_by: tuple[Hashable, ...]
    lhi: float
    rlhi: float
    lower_bound: bool
    assessed: bool
    demand: int
    position: Position
    wind_factor: float
    people: int
    people_known: bool
    warnings: tuple[SiteWarning, ...]
    explanation: tuple[str, ...]
    index: SiteIndex

    @property
    def burning(self) -> bool:
        return bool(self.fires)


@dataclass(frozen=True)
class Assessment:
    """`places` has the burning ones first, then by falling RLHI. Every other site has RLHI 0."""

    wind: Wind
    fires: tuple[FireReach, ...]
    places: tuple[Place, ...]

    @property
    def people(self) -> int:
        """Each place counts once, however many fires reach it."""
        return sum(place.people for place in self.places)


def assess(sites: Sequence[Site], fires: Sequence[Fire], wind: Wind, rules: Rules) -> Assessment:
    """`sites` must hold every site near a fire; further ones do no harm."""
    tree = shapely.STRtree([site.footprint for site in sites])
    standing: dict[int, SiteIndex] = {}
    reaches = []
    for fire in fires:
        boxes = [shapely.box(*b) for b in search_boxes(fire.site.footprint, rules.exposure_metres)]
        near = sorted(set(tree.query(boxes)[1].tolist()))
        standing |= {row: standing_index(sites[row]) for row in near if row not in standing}
        reaches.append(fire_reach(fire, [standing[row] for row in near], wind, rules))
    places = [_place(own, exposures, wind, rules) for own, exposures in _by_place(reaches)]
    places.sort(key=lambda place: (not place.burning, -place.rlhi, place.name))
    return Assessment(wind, tuple(reaches), tuple(places))


def _by_place(reaches: list[FireReach]) -> list[tuple[list[FireReach], list[Exposure]]]:
    places: dict[Hashable, tuple[list[FireReach], list[Exposure]]] = defaultdict(lambda: ([], []))
    for number, reach in enumerate(reaches):
        site_id = reach.fire.site.id
        places[("spot", number) if site_id is None else site_id][0].append(reach)
        for exposure in reach.exposures:
            places[exposure.standing.site.id][1].append(exposure)
    return list(places.values())


def _place(own: list[FireReach], exposures: list[Exposure], wind: Wind, rules: Rules) -> Place:
    own = sorted(own, key=lambda reach: -reach.index.lhi)
    exposures = sorted(exposures, key=lambda each: (-each.wind_factor, each.metres))
    # A site with a small fire of its own may be in more danger from its neighbour's.
    if exposures and (not own or exposures[0].rlhi > own[0].index.lhi):
        worst = exposures[0]
        index, rlhi, position = worst.standing, worst.rlhi, worst.position
        why_rlhi = _explain_exposure(worst, wind)
    else:
        index, rlhi, position = own[0].index, own[0].index.lhi, Position.CENTRE
        why_rlhi = _("It is burning, so its resultant index is its own index.")
    demand, why_demand = water_demand(index, bool(own), rules)
    site, centre = index.site, index.site.footprint.centroid
    return Place(
        site_id=site.id,
        name=site.name,
        lon=centre.x,
        lat=centre.y,
        fires=tuple(reach.key for reach in own),
        exposed_by=tuple(exposure.fire.key for exposure in exposures),
        lhi=index.lhi,
        rlhi=rlhi,
        lower_bound=index.lower_bound,
        assessed=index.assessed,
        demand=demand,
        position=position,
        wind_factor=wind.factor(position),
        people=site.people,
        people_known=site.people_known,
        warnings=site_warnings(index),
        explanation=(*explain_index(index, wind), why_rlhi, why_demand),
        index=index,
    )


def water_demand(index: SiteIndex, burning: bool, rules: Rules) -> tuple[int, str]:
    """The demand in the city's unit, and where it comes from."""
    planned = index.site.planned_demand
    # An index that is 0 only for want of data does not make a site safe to leave.
    in_doubt = index.lower_bound and (index.unrated or planned)
    if not (burning or index.lhi or in_doubt):
        return 0, _("An exposed site with index 0 asks for no water.")
    if planned or (planned == 0 and not burning):
        return planned, _("Its water demand is the site's pre-planned figure.")
    points = index.lhi or LEAST_FIRE_LHI
    demand = max(1, math.ceil(round(points * rules.water_per_point, 6)))
    if not index.lhi and not burning:
        return demand, _("Its stocks are unrated, so it asks for the least demand.")
    if not index.lhi:
        return demand, _("A fire always asks for water: this is the least demand.")
    return demand, _("Its water demand is index %(lhi)s × %(rate)s a point.") % {
        "lhi": figure(index.lhi),
        "rate": figure(rules.water_per_point),
    }


def _explain_exposure(exposure: Exposure, wind: Wind) -> str:
    return _(
        "It lies %(metres)d m from %(fire)s, %(position)s: index %(lhi)s × wind factor "
        "%(factor)s (%(wind)s) = %(rlhi)s."
    ) % {
        "metres": round(exposure.metres),
        "fire": exposure.fire.site.name,
        "position": exposure.position.label,
        "lhi": figure(exposure.standing.lhi),
        "factor": figure(exposure.wind_factor),
        "wind": explain_wind(wind),
        "rlhi": figure(exposure.rlhi),
    }
