"""Which stretches of road a set of stations reaches within a limit."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planning.engine.links import Links, Stops, cut_at

NOBODY = -1


@dataclass(frozen=True, eq=False)
class Stretches:
    """Every road once, in parts: each with the station that covers it, or NOBODY."""

    links: np.ndarray
    start: np.ndarray
    end: np.ndarray
    station: np.ndarray

    @property
    def covered_metres(self) -> float:
        return float((self.end - self.start)[self.station != NOBODY].sum())

    @property
    def total_metres(self) -> float:
        return float((self.end - self.start).sum())


def road_reach(links: Links, stations: Stops, limit: float) -> Stretches:
    """A station's `extra` (turnout and the way to the road) is spent before it drives."""
    cut = cut_at(links, stations)
    pieces = cut.pieces
    arrival, first_in = _first_arrivals(pieces, cut.stop_nodes, stations.extra, limit)
    from_tail = _share_reached(limit - arrival[pieces.tails], pieces.forward)
    from_head = _share_reached(limit - arrival[pieces.heads], pieces.backward)
    overlap = np.maximum(from_tail + from_head - 1, 0) / 2
    shares = [np.zeros(len(overlap)), from_tail - overlap, 1 - from_head + overlap]
    marks = cut.start + np.array([*shares, np.ones(len(overlap))]) * pieces.metres
    owners = [first_in[pieces.tails], np.full(len(overlap), NOBODY), first_in[pieces.heads]]
    start, end = marks[:-1].ravel(), marks[1:].ravel()
    real = end - start > 1e-6
    return Stretches(
        np.tile(cut.link, 3)[real], start[real], end[real], np.concatenate(owners)[real]
    )


def _first_arrivals(
    pieces: Links, nodes: np.ndarray, delays: np.ndarray, limit: float
) -> tuple[np.ndarray, np.ndarray]:
    """The earliest arrival at each node, and whose it is."""
    size, count = pieces.node_count, len(nodes)
    if not count:
        return np.full(size, np.inf), np.full(size, NOBODY)
    # Each station starts at a node of its own, one delay away from the road.
    yards = size + np.arange(count)
    with_yards = Links(
        np.concatenate([pieces.tails, yards]),
        np.concatenate([pieces.heads, nodes]),
        np.concatenate([pieces.forward, delays]),
        np.concatenate([pieces.backward, np.full(count, np.inf)]),
        np.concatenate([pieces.metres, np.zeros(count)]),
    )
    arrival, _, origin = dijkstra(
        with_yards.graph(), indices=yards, min_only=True, return_predecessors=True, limit=limit
    )
    return arrival, np.where(origin >= size, origin - size, NOBODY)


def _share_reached(left: np.ndarray, cost: np.ndarray) -> np.ndarray:
    usable = (left >= 0) & np.isfinite(cost)
    share = np.divide(left, cost, out=np.ones(len(cost)), where=usable & (cost > 0))
    return np.where(usable, np.minimum(share, 1), 0)
