"""A study short of its cost matrix, which is quick enough to make while the planner waits."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from ierms_core.errors import Refusal
from ierms_core.models import City
from planning.engine import limits
from planning.registry import Parameters
from planning.services.study import candidates
from planning.services.study.candidates import Station
from planning.services.study.demand import Demand, demand_for


@dataclass(frozen=True, eq=False)
class Study:
    """`for_comparison` are new sites that only the comparison with today's stations may use."""

    demand: Demand
    today: list[Station]
    offered: list[Station]
    for_comparison: list[Station]

    @property
    def sites(self) -> list[Station]:
        return self.offered + self.for_comparison


def outline_study(city: City, model: str, asked: Parameters) -> Study:
    """Refused where it is too large. Its intersect points come later, from `with_intersects`."""
    sources, today = asked["candidates"], candidates.todays_stations(city)
    on_roads = "intersects" in sources
    most = candidates.most_points_for_intersects(city, asked) if on_roads else limits.MOST_POINTS
    demand = demand_for(city, asked, most)
    offered = candidates.kept_depots(today, asked) + candidates.clicked_sites(asked)
    if "layer" in sources:
        offered += candidates.layer_sites(city, asked)
    most = _checked_room(model, demand, len(offered))
    only_depots = not on_roads and all(site.depot_id for site in offered)
    gridded = []
    if "grid" in sources or (only_depots and asked["compare_sites"]):
        gridded = candidates.Grid(city, asked, demand).sites(len(demand), len(offered), most)
    if "grid" in sources:
        if not gridded:
            demand = demand.noting(_("The excluded areas leave no place on the grid."))
        offered, gridded = offered + gridded, []
    if not offered and not on_roads:
        raise Refusal(_("There is no candidate site. Add a source of them, or exclude less."))
    _check_required(model, asked, offered)
    return Study(demand, today, offered, gridded)


def with_intersects(city: City, model: str, asked: Parameters, study: Study) -> Study:
    offered = study.offered + candidates.intersect_sites(city, asked, study.demand)
    if not offered:
        raise Refusal(_("No road comes near any demand point."))
    _checked_room(model, study.demand, len(offered))
    return replace(study, offered=offered)


def _checked_room(model: str, demand: Demand, sites: int) -> int:
    most = limits.most_candidates(model, len(demand))
    if sites > most:
        raise limits.too_many_candidates(sites, len(demand), most, None)
    return most


def _check_required(model: str, asked: Parameters, offered: list[Station]) -> None:
    required = sum(site.required for site in offered)
    if model not in ("set-cover", "goal-cover") and required > asked["stations"]:
        message = _(
            "%(required)d stations must stay, but the plan has only %(count)d. Ask for "
            "%(required)d or more, or let some close."
        )
        raise Refusal(message % {"required": required, "count": asked["stations"]})
