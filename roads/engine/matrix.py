"""Large cost matrices, a few origins at a time, so that memory holds little but the result."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from roads.engine.graph import Graph
from roads.engine.snapping import Snaps

CELLS_AT_ONCE = 4_000_000


def cost_matrix(
    graph: Graph,
    sites: Snaps,
    points: Snaps,
    limit: float = np.inf,
    progress: Callable[[float], None] | None = None,
) -> NDArray:
    """float32 costs[point, site] of driving from each site to each point.

    Infinite where no road leads, and past `limit`, which shortens each search.
    """
    result = np.empty((len(points), len(sites)), dtype=np.float32)
    nodes, last_legs = graph.ends(points, leaving=False)
    searched = graph.from_places(sites)
    step = max(1, CELLS_AT_ONCE // max(searched.shape[0], len(points)))
    # A cost that rounds to the limit in float32 must not be lost to the search's own limit.
    reach = limit * (1 + 1e-6)
    for first in range(0, len(sites), step):
        batch = sites[first : first + step]
        roots = graph.node_count + first + np.arange(len(batch))
        to_nodes = dijkstra(searched, indices=roots, limit=reach)
        costs = np.take(to_nodes, nodes[0], axis=1) + last_legs[0]
        np.minimum(costs, np.take(to_nodes, nodes[1], axis=1) + last_legs[1], out=costs)
        rows, columns, direct = graph.direct(batch, points)
        costs[rows, columns] = np.minimum(costs[rows, columns], direct)
        costs[costs > reach] = np.inf
        result[:, first : first + step] = costs.T
        if progress:
            progress((first + len(batch)) / len(sites))
    return result
