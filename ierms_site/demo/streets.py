"""The fictional city's streets, on the flat sheet."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Polygon, box

from ierms_site.demo.blueprint import Street
from ierms_site.demo.layout import AVENUES, SPINE, STREETS, VILLAGE_BOUNDS

MEDIAN = 22  # From the spine's middle to each carriageway.


def rounded(bounds: tuple[float, float, float, float], radius: float) -> Polygon:
    return box(*bounds).buffer(-radius).buffer(radius, quad_segs=8)


def works_area() -> Polygon:
    return rounded((AVENUES[0], STREETS[0], AVENUES[-1], STREETS[-1]), 480)


def village_area() -> Polygon:
    return rounded(VILLAGE_BOUNDS, 200)


def main_streets() -> list[Street]:
    west, east, south, north = AVENUES[0], AVENUES[-1], STREETS[0], STREETS[-1]
    spine = STREETS[SPINE]
    eastbound = LineString([(west, spine - MEDIAN), (east, spine - MEDIAN)])
    westbound = LineString([(east, spine + MEDIAN), (west, spine + MEDIAN)])
    highway = _curve((east, spine - MEDIAN), (7300, spine), (7500, 1300), (8600, 1250))
    village_east, village_south = VILLAGE_BOUNDS[2], VILLAGE_BOUNDS[1]
    back_road = _curve((west, spine + MEDIAN), (-800, spine), (-1300, 2100), (-1300, village_south))
    return [
        Street("Ring Road", "primary", LineString(works_area().exterior)),
        Street("Central Boulevard", "primary", eastbound, one_way=True),
        Street("Central Boulevard", "primary", westbound, one_way=True),
        Street("East Highway", "trunk", highway),
        Street("Village Loop", "residential", LineString(village_area().exterior)),
        Street("Village Road", "secondary", LineString([(west, 3050), (village_east, 3050)])),
        Street("South Village Road", "tertiary", back_road),
        *(
            Street(f"Avenue {number}", "secondary", LineString([(at, south), (at, north)]))
            for number, at in enumerate(AVENUES[1:-1], 1)
        ),
        *(
            Street(f"Street {number}", "tertiary", LineString([(west, at), (east, at)]))
            for number, at in enumerate(STREETS[1:-1], 1)
            if number != SPINE
        ),
    ]


def joined(streets: Iterable[Street]) -> list[Street]:
    """Give streets a common vertex wherever they meet, so that they still meet once bent."""
    streets = list(streets)
    lines = [street.line for street in streets]
    # Noding on a fine grid also catches a lane that stops a rounding error short of a road.
    vertices = shapely.get_coordinates(shapely.union_all(lines, grid_size=0.5))
    points = shapely.points(np.unique(vertices, axis=0))
    result = []
    for street in streets:
        on_it = points[shapely.dwithin(street.line, points, 0.5)]
        ordered = list(on_it[np.argsort(shapely.line_locate_point(street.line, on_it))])
        closing = ordered[:1] if street.line.is_closed else []
        result.append(replace(street, line=LineString(ordered + closing)))
    return result


def _curve(*controls: tuple[float, float]) -> LineString:
    """A cubic Bézier curve."""
    t = np.linspace(0, 1, 17)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return LineString(weights @ np.array(controls, dtype=float))
