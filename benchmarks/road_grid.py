"""A generated city: a jittered grid of streets, with main roads and one-way streets among them."""

from pathlib import Path

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray
from pyogrio import raw

SOUTH_WEST = (51.0, 25.0)
BLOCK_DEGREES = 0.001


def side_for(links: int) -> int:
    """The junctions along each side of the smallest grid with this many links."""
    return int(np.ceil(0.5 + np.sqrt(0.25 + links / 2)))


def junctions(side: int) -> NDArray:
    """(lon, lat) by row and column."""
    grid = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1)
    jitter = np.random.default_rng(side).uniform(-0.25, 0.25, grid.shape)
    return (SOUTH_WEST + (grid + jitter) * BLOCK_DEGREES).round(7)


def random_places(side: int, count: int, seed: int) -> NDArray:
    return SOUTH_WEST + np.random.default_rng(seed).uniform(1, side - 2, (count, 2)) * BLOCK_DEGREES


def _streets(side: int) -> list[tuple[NDArray, dict[str, str]]]:
    """Each street's junction numbers and its tags."""
    numbers = np.arange(side * side).reshape(side, side)
    streets = []
    for word, lines in (("Street", numbers), ("Avenue", numbers.T)):
        for place, line in enumerate(lines):
            highway = "residential" if place % 10 else "tertiary" if place % 50 else "primary"
            oneway = {3: "yes", 6: "-1"}.get(place % 10, "no")
            streets.append(
                (line, {"name": f"{word} {place}", "highway": highway, "oneway": oneway})
            )
    return streets


def write_osm(path: Path, side: int) -> None:
    with osmium.SimpleWriter(path) as writer:
        for number, place in enumerate(junctions(side).reshape(-1, 2).tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=place))
        for number, (line, tags) in enumerate(_streets(side), 1):
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=(line + 1).tolist(), tags=tags))


def write_layer(path: Path, side: int, links: int) -> None:
    """A GeoPackage with a feature for each of the first `links`: the costliest form of roads."""
    streets = _streets(side)
    ends = np.vstack([np.column_stack([line[:-1], line[1:]]) for line, _tags in streets])
    shapes = shapely.to_wkb(shapely.linestrings(junctions(side).reshape(-1, 2)[ends]))
    names = np.array(list(streets[0][1]), dtype=object)
    columns = [
        np.repeat(np.array([tags[name] for _line, tags in streets], dtype=object), side - 1)
        for name in names
    ]
    settings = {"geometry_type": "LineString", "crs": "EPSG:4326", "SPATIAL_INDEX": "NO"}
    raw.write(
        str(path),
        shapes[:links],
        [cells[:links] for cells in columns],
        names,
        driver="GPKG",
        **settings,
    )
