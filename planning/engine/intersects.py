"""Network intersect points: candidate sites along the roads (Church and Meadows).

Moving along a road, the set of places within the limit changes only at a point exactly the limit
from one of them. Those points and the junctions therefore hold a best site for every covering
model. Most are dominated by a neighbour and are dropped here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planning.engine.links import Cut, Links, Stops, cut_at

# Costs and limits are rounded, so that a point placed exactly at the limit is within it.
DECIMALS = 9


@dataclass(frozen=True, eq=False)
class RoadSites:
    """Sites `along` metres from the tails of `links`; `costs` has a column for each."""

    links: np.ndarray
    along: np.ndarray
    costs: np.ndarray


def intersect_points(
    links: Links, demand: Stops, weights: np.ndarray, limits: Sequence[float], delay: float = 0
) -> RoadSites:
    """The demand points' own places on the road, then the intersect points worth keeping.

    Of sites that cover the same places, the one with the least risk-distance stays, as in
    Saccomanno and Allen. `delay` is a new station's turnout time.
    """
    limits = np.round(limits, DECIMALS - 1).tolist()
    cut = cut_at(links, demand)
    pieces = cut.pieces
    to_demand = dijkstra(pieces.graph().T, indices=cut.stop_nodes)
    to_demand += (demand.extra + delay)[:, None]
    to_demand = to_demand.round(DECIMALS, out=to_demand).T

    own = np.unique(cut.stop_nodes)
    nodes = np.concatenate([own, _locally_best(pieces, _cover_bits(to_demand, limits))])
    node_piece, node_share = _places_of(pieces, nodes)
    inner_piece, inner_share = _inner_points(pieces, to_demand, limits)
    inner_costs = _costs_from(pieces, to_demand, inner_piece, inner_share)
    costs = np.vstack([to_demand[nodes], inner_costs])
    keep = np.union1d(np.arange(len(own)), _undominated(costs, weights, limits))
    piece = np.concatenate([node_piece, inner_piece])[keep]
    share = np.concatenate([node_share, inner_share])[keep]
    return _sites(cut, piece, share, costs[keep])


def _sites(cut: Cut, piece: np.ndarray, share: np.ndarray, costs: np.ndarray) -> RoadSites:
    along = cut.start[piece] + share * cut.pieces.metres[piece]
    return RoadSites(cut.link[piece], along, np.ascontiguousarray(costs.T))


def _cover_bits(costs: np.ndarray, limits: Sequence[float]) -> np.ndarray:
    """For each row of costs, which places it covers at each limit, packed into words."""
    packed = np.hstack([np.packbits(costs <= limit, axis=1) for limit in limits])
    padded = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))
    return np.ascontiguousarray(padded).view(np.uint64)


def _locally_best(pieces: Links, bits: np.ndarray) -> np.ndarray:
    """The nodes that cover something, less those whose neighbour covers strictly more."""
    best = np.array(bits.any(axis=1))
    only_tail = (bits[pieces.tails] & ~bits[pieces.heads]).any(axis=1)
    only_head = (bits[pieces.heads] & ~bits[pieces.tails]).any(axis=1)
    best[pieces.tails[only_head & ~only_tail]] = False
    best[pieces.heads[only_tail & ~only_head]] = False
    return np.flatnonzero(best)


def _places_of(pieces: Links, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    piece = np.zeros(pieces.node_count, dtype=np.int64)
    share = np.ones(pieces.node_count)
    piece[pieces.heads] = np.arange(len(pieces.heads))
    piece[pieces.tails] = np.arange(len(pieces.tails))
    share[pieces.tails] = 0
    return piece[nodes], share[nodes]


def _inner_points(
    pieces: Links, to_demand: np.ndarray, limits: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """Points inside links where a place comes within a limit and the next change is a loss.

    Any other point is no better than one further on. On a one-way link the far end is best.
    """
    two_way = np.isfinite(pieces.forward + pieces.backward)
    bits = _cover_bits(to_demand, limits)
    # A place can also be lost and regained within one link, where both ends reach it.
    changing = (bits[pieces.tails] | bits[pieces.heads]).any(axis=1)
    found: list[tuple[int, float]] = []
    column = np.array(limits)[:, None]
    for piece in np.flatnonzero(two_way & changing & (pieces.forward * pieces.backward > 0)):
        gained = 1 - (column - to_demand[pieces.heads[piece]]).ravel() / pieces.forward[piece]
        lost = (column - to_demand[pieces.tails[piece]]).ravel() / pieces.backward[piece]
        changes = lost < gained
        gains = np.sort(gained[changes & (gained > 0) & (gained < 1)])
        if len(gains):
            losses = np.sort(lost[changes & (lost >= 0) & (lost < 1)]) + 10**-DECIMALS
            last_gain = np.unique(np.searchsorted(gains, losses, side="right")) - 1
            found += [(int(piece), share) for share in gains[last_gain[last_gain >= 0]]]
    table = np.array(found).reshape(-1, 2)
    return table[:, 0].astype(np.int64), table[:, 1]


def _costs_from(
    pieces: Links, to_demand: np.ndarray, piece: np.ndarray, share: np.ndarray
) -> np.ndarray:
    by_head = to_demand[pieces.heads[piece]] + ((1 - share) * pieces.forward[piece])[:, None]
    by_tail = to_demand[pieces.tails[piece]] + (share * pieces.backward[piece])[:, None]
    return np.minimum(by_head, by_tail).round(DECIMALS - 1)


def _undominated(costs: np.ndarray, weights: np.ndarray, limits: Sequence[float]) -> np.ndarray:
    bits = _cover_bits(costs, limits)
    risk_distance = np.where(costs <= max(limits), costs, 0) @ weights
    order = np.lexsort((risk_distance, -np.bitwise_count(bits).sum(axis=1, dtype=np.int64)))
    kept = []
    while len(order):
        kept.append(order[0])
        order = order[(bits[order] & ~bits[order[0]]).any(axis=1)]
    return np.array(kept, dtype=np.int64)
