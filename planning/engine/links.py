"""A road network as costed links, cut so that chosen places on it become nodes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

# A place this near to the end of a link, in metres, is at the junction.
AT_NODE = 0.02


@dataclass(frozen=True, eq=False)
class Links:
    """`forward` costs a whole link from tail to head; infinity forbids a direction."""

    tails: np.ndarray
    heads: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    metres: np.ndarray

    @property
    def node_count(self) -> int:
        return int(max(self.tails.max(), self.heads.max())) + 1

    def graph(self) -> csr_array:
        size = self.node_count
        origins = np.concatenate([self.tails, self.heads])
        ends = np.concatenate([self.heads, self.tails])
        costs = np.concatenate([self.forward, self.backward])
        order = np.argsort(costs, kind="stable")
        order = order[np.isfinite(costs[order])]
        # A sparse matrix would add up parallel links, so only the cheapest goes in.
        pairs = origins[order].astype(np.int64) * size + ends[order]
        cheapest = order[np.unique(pairs, return_index=True)[1]]
        return csr_array((costs[cheapest], (origins[cheapest], ends[cheapest])), (size, size))


@dataclass(frozen=True, eq=False)
class Stops:
    """Places `along` metres from the tails of `links`, with an `extra` cost off the road."""

    links: np.ndarray
    along: np.ndarray
    extra: np.ndarray


@dataclass(frozen=True, eq=False)
class Cut:
    """Piece i of `pieces` begins `start[i]` metres along the original link `link[i]`."""

    pieces: Links
    link: np.ndarray
    start: np.ndarray
    stop_nodes: np.ndarray


def cut_at(links: Links, stops: Stops) -> Cut:
    at_tail = stops.along <= AT_NODE
    inner = ~at_tail & (stops.along < links.metres[stops.links] - AT_NODE)
    cuts, cut_of_stop = np.unique(
        np.column_stack([stops.links[inner], stops.along[inner]]), axis=0, return_inverse=True
    )
    stop_nodes = np.where(at_tail, links.tails[stops.links], links.heads[stops.links])
    stop_nodes[inner] = links.node_count + cut_of_stop.ravel()

    link = np.concatenate([np.arange(len(links.tails)), cuts[:, 0].astype(np.int64)])
    start = np.concatenate([np.zeros(len(links.tails)), cuts[:, 1]])
    tails = np.concatenate([links.tails, links.node_count + np.arange(len(cuts))])
    order = np.lexsort((start, link))
    link, start, tails = link[order], start[order], tails[order]
    last = np.append(link[1:] != link[:-1], True)
    heads = np.where(last, links.heads[link], np.roll(tails, -1))
    whole = links.metres[link]
    metres = np.where(last, whole, np.roll(start, -1)) - start
    share = np.divide(metres, whole, out=np.ones(len(link)), where=whole > 0)
    pieces = Links(tails, heads, links.forward[link] * share, links.backward[link] * share, metres)
    return Cut(pieces, link, start, stop_nodes)
