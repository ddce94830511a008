"""Where a place joins the roads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roads.engine import geo
from roads.engine.index import Feet, RoadIndex
from roads.engine.tags import CLASSES

FURTHEST_OFF_ROAD = 1_000  # Metres, like every length here.
# A stray fragment is a part under STRAY_METRES with one STRAY_RATIO times as long nearly as close.
STRAY_METRES = 5_000
STRAY_RATIO = 5
NEARLY_AS_CLOSE = 100  # Beyond twice the distance to the fragment.
# A place further than this from a motorway, bridge or tunnel is beside it, not on it.
ON_THE_ROAD = 20
LONGEST_JETTY = 250


@dataclass(frozen=True, eq=False)
class Snaps:
    """Places, each `off_road` metres from the point `along` metres from the tail of `link`.

    `off_road` is infinite, and the link meaningless, for a place that no road comes near.
    """

    points: NDArray
    link: NDArray
    along: NDArray
    off_road: NDArray

    def __len__(self) -> int:
        return len(self.link)

    def __getitem__(self, rows: NDArray | slice | list[int]) -> "Snaps":
        return Snaps(self.points[rows], self.link[rows], self.along[rows], self.off_road[rows])


def is_small(index: RoadIndex, links: NDArray) -> NDArray:
    """Which links are in a part small enough to give way to another."""
    longest = index.parts.metres.max(initial=0)
    return index.parts.metres_around(links) < min(STRAY_METRES, longest / STRAY_RATIO)


def _is_fenced(index: RoadIndex, feet: Feet) -> NDArray:
    network = index.network
    apart = (network.level[feet.link] != 0) | (
        network.road_class[feet.link] == CLASSES.index("motorway")
    )
    return apart & (feet.distance > ON_THE_ROAD)


def _is_overseas(index: RoadIndex, points: NDArray, feet: Feet) -> NDArray:
    """Two crossings of the coast lead over water to other land; one, to a jetty or out to sea."""
    crossings = index.shore_crossings(points, index.network.locate(feet.link, feet.along))
    return crossings + (feet.distance > LONGEST_JETTY) > 1


def _choose(index: RoadIndex, point: NDArray, radius: float) -> tuple[int, float, float] | None:
    """The best of the roads within `radius`; None where one further away might be better."""
    feet = index.around(point, radius)
    usable = ~_is_overseas(index, np.tile(point, (len(feet.link), 1)), feet)
    is_last_try = radius >= FURTHEST_OFF_ROAD
    if not usable.any():
        return (0, 0, np.inf) if is_last_try else None
    close = 2 * feet.distance[usable][0] + NEARLY_AS_CLOSE
    if close > radius and not is_last_try:
        return None
    usable &= feet.distance <= close
    metres = index.parts.metres_around(feet.link)
    usable &= metres >= min(STRAY_METRES, metres[usable].max() / STRAY_RATIO)
    unfenced = usable & ~_is_fenced(index, feet)
    first = np.argmax(unfenced if unfenced.any() else usable)
    return feet.link[first], feet.along[first], feet.distance[first]


def snap(index: RoadIndex, places: ArrayLike) -> Snaps:
    """Join each (lon, lat) to the nearest point along a road that it can sensibly use."""
    points = geo.as_points(places)
    feet = index.nearest(points, FURTHEST_OFF_ROAD)
    doubtful = is_small(index, feet.link) | _is_fenced(index, feet)
    near = np.flatnonzero(np.isfinite(feet.distance))
    found = Feet(feet.link[near], feet.along[near], feet.distance[near])
    for row in near[doubtful[near] | _is_overseas(index, points[near], found)]:
        radius = min(2 * feet.distance[row] + NEARLY_AS_CLOSE + 1, FURTHEST_OFF_ROAD)
        while (choice := _choose(index, points[row], radius)) is None:
            radius = FURTHEST_OFF_ROAD
        feet.link[row], feet.along[row], feet.distance[row] = choice
    return Snaps(points, *feet)
