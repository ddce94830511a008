"""The parts of a network: within one, every node can reach every other."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roads.engine.network import Network


@dataclass(frozen=True, eq=False)
class Parts:
    """A one-way link that never leads back belongs to no part, and has part -1."""

    of_link: NDArray
    metres: NDArray  # Of each part, longest first.

    def metres_around(self, links: NDArray) -> NDArray:
        """The length of each link's part; 0 for a link in none."""
        return np.append(self.metres, 0)[self.of_link[links]]


def find_parts(network: Network) -> Parts:
    ahead, back = network.forward_kmh > 0, network.backward_kmh > 0
    sources = np.concatenate([network.tails[ahead], network.heads[back]])
    targets = np.concatenate([network.heads[ahead], network.tails[back]])
    size = len(network.nodes)
    graph = coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    _count, label = connected_components(graph, connection="strong")
    inside = label[network.tails] == label[network.heads]
    _labels, part = np.unique(label[network.tails[inside]], return_inverse=True)
    metres = np.bincount(part, weights=network.metres[inside])
    order = np.argsort(-metres, kind="stable")
    of_link = np.full(network.link_count, -1, dtype=np.int32)
    of_link[inside] = np.argsort(order)[part]
    return Parts(of_link, metres[order])
