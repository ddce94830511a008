"""The roads of one map view, thinned to what its zoom can show."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from roads.engine import geo, ragged
from roads.engine.network import Network
from roads.engine.tags import CLASSES

# The zoom from which each class shows, in the order of CLASSES.
FIRST_ZOOM = (0, 0, 0, 8, 10, 11, 12, 13, 13, 13)
NAMES_FROM_ZOOM = 15
TILE_PIXELS = 512
LINKS_PER_TILE = 12_000
MOST_LINES = 20_000
COAST = "coastline"


@dataclass(frozen=True)
class Stroke:
    """The lines of one class and, close up, of one name."""

    kind: str
    name: str
    lines: list[list[list[float]]]


def degrees_per_pixel(zoom: int) -> float:
    return 360 / 256 / 2**zoom


def last_class_shown(network: Network, zoom: int) -> int:
    """The least class that the densest tile has room for. One answer for all, so tiles match."""
    size = TILE_PIXELS * degrees_per_pixel(zoom)
    column, row = (network.boxes[:2] // size).astype(np.int64)
    tile = np.unique(column * 2**31 + row, return_inverse=True)[1]
    cells = np.bincount(
        tile * len(CLASSES) + network.road_class, minlength=(tile.max() + 1) * len(CLASSES)
    )
    busiest = cells.reshape(-1, len(CLASSES)).cumsum(axis=1).max(axis=0)
    shown = (busiest <= LINKS_PER_TILE) & (np.array(FIRST_ZOOM) <= zoom)
    return max(int(shown.sum()) - 1, int(network.road_class.min()))


def _simplified(points: NDArray, owner: NDArray, lon: float, zoom: int) -> tuple[NDArray, NDArray]:
    """Lines without what is under a pixel, and which of the given lines they are."""
    points = points - (360 * np.round((points[:, :1] - lon) / 360)) * (1, 0)
    pixel = degrees_per_pixel(zoom) * max(np.cos(np.radians(points[0, 1])), 0.05)
    lines = shapely.linestrings(points, indices=owner)
    lengths = shapely.length(lines)
    kept = np.flatnonzero(lengths > 0)
    if len(kept) > MOST_LINES:
        kept = np.sort(np.argsort(-lengths, kind="stable")[:MOST_LINES])
    return shapely.simplify(lines[kept], pixel / 2, preserve_topology=False), kept


def _as_lists(lines: NDArray, zoom: int) -> list[list[list[float]]]:
    digits = int(np.clip(np.ceil(-np.log10(degrees_per_pixel(zoom) / 2)), 0, 7))
    points = shapely.get_coordinates(lines).round(digits).tolist()
    starts = ragged.starts_of(shapely.get_num_coordinates(lines)).tolist()
    return [points[first:last] for first, last in pairwise(starts)]


def _coast(network: Network, box: tuple[float, ...], zoom: int) -> list[Stroke]:
    first = ragged.segments_of(network.shore_starts)
    start = network.shore_points[first]
    half_run = geo.wrap(network.shore_points[first + 1] - start) / 2
    low, high = np.array(box[:2]), np.array(box[2:])
    apart = np.abs(geo.wrap(start + half_run - (low + high) / 2))
    first = first[(apart <= (high - low) / 2 + np.abs(half_run)).all(axis=1)]
    if not len(first):
        return []
    begins = np.flatnonzero(np.diff(first, prepend=-2) != 1)
    counts = np.diff(begins, append=len(first)) + 1
    points = network.shore_points[ragged.ranges(first[begins], counts)]
    lines, _kept = _simplified(points, ragged.expand(counts)[0], (box[0] + box[2]) / 2, zoom)
    return [Stroke(COAST, "", _as_lists(lines, zoom))]


def strokes(network: Network, box: tuple[float, ...], zoom: int, last_class: int) -> list[Stroke]:
    """What lies in a box of west, south, east and north: the coast, then roads, least first."""
    links = network.links_in(*box)
    links = links[network.road_class[links] <= last_class]
    coast = _coast(network, box, zoom)
    if not len(links):
        return coast
    kind = network.road_class[links].astype(np.int64)
    name = network.name[links] * (zoom >= NAMES_FROM_ZOOM)
    # The links of one road follow each other, and are drawn as one line.
    begins = np.append(True, network.heads[links[:-1]] != network.tails[links[1:]])
    begins[1:] |= (np.diff(kind) != 0) | (np.diff(name) != 0)
    indices, starts = network.point_indices(links)
    owner = (np.cumsum(begins) - 1)[ragged.owners(starts)]
    lines, kept = _simplified(network.points[indices], owner, (box[0] + box[2]) / 2, zoom)
    groups: dict[tuple[int, int], list] = {}
    keys = zip(kind[begins][kept].tolist(), name[begins][kept].tolist(), strict=True)
    for key, line in zip(keys, _as_lists(lines, zoom), strict=True):
        groups.setdefault(key, []).append(line)
    return coast + [
        Stroke(CLASSES[key[0]], network.names[key[1]], groups[key])
        for key in sorted(groups, reverse=True)
    ]
