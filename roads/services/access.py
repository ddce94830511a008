"""The sites and depots that no road serves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.utils.translation import gettext as _
from numpy.typing import NDArray

from ierms_core.models import City
from ierms_core.places import Place, places
from roads.engine.geo import as_points
from roads.models import Closure
from roads.services.closures import closed_shapes
from roads.services.networks import router_for

if TYPE_CHECKING:
    from roads.engine.graph import Graph
    from roads.engine.index import RoadIndex
    from roads.engine.snapping import Snaps

FAR, CUT_OFF, CLOSED = "far", "cut_off", "closed"


@dataclass(frozen=True)
class Unreached:
    place: Place
    cause: str

    @property
    def explanation(self) -> str:
        if self.cause == FAR:
            return _("No road comes within 1 km over land.")
        if self.cause == CLOSED:
            return _("A closure cuts it off.")
        if self.place.kind == "depot":
            return _("Its road is not joined to the rest.")
        return _("No depot's roads lead to its road.")


def unreached_on(
    index: "RoadIndex", graph: "Graph", known: list[Place], snap: "Callable[[NDArray], Snaps]"
) -> list[Unreached]:
    from roads.engine.summary import unreached

    depots = [place for place in known if place.kind == "depot"]
    sites = [place for place in known if place.kind != "depot"]
    snaps = (snap(as_points([(one.lon, one.lat) for one in group])) for group in (depots, sites))
    depot_causes, site_causes = unreached(index, graph, *snaps)
    pairs = zip(depots + sites, depot_causes + site_causes, strict=True)
    return [Unreached(place, cause) for place, cause in pairs if cause]


def _unreached(city: City, *states: tuple[bytes, ...]) -> list[list[Unreached]]:
    """The unreached places under each set of closures."""
    router = router_for(city)
    if router is None:
        return [[] for _closed in states]
    known = places(city)
    found = {
        closed: unreached_on(router.index, router.graph(closed), known, router.snap)
        for closed in dict.fromkeys(states)
    }
    return [found[closed] for closed in states]


def _newly(before: list[Unreached], after: list[Unreached]) -> list[Unreached]:
    already = {one.place for one in before}
    return [Unreached(one.place, CLOSED) for one in after if one.place not in already]


def unreached_places(city: City, with_closures: bool = False) -> list[Unreached]:
    """Empty for a city with no roads loaded, whose times are all estimates."""
    always, now = _unreached(city, (), closed_shapes(city) if with_closures else ())
    return always + _newly(always, now)


def cut_off_by(closure: Closure) -> list[Place]:
    """The places that a road would serve but for this closure."""
    closed, own = closed_shapes(closure.city), bytes(closure.geometry.wkb)
    others = tuple(shape for shape in closed if shape != own)
    return [one.place for one in _newly(*_unreached(closure.city, others, closed))]
