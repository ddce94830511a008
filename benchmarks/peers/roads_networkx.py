"""A travel-time matrix by NetworkX."""

import networkx as nx
from exchange import answer


def solve(sources, targets, costs, origins, destinations):
    graph = nx.DiGraph()
    edges = zip(sources.tolist(), targets.tolist(), costs.tolist(), strict=True)
    graph.add_weighted_edges_from(edges)
    wanted = destinations.tolist()
    searches = (nx.single_source_dijkstra_path_length(graph, node) for node in origins.tolist())
    return {"minutes": [[lengths[node] for node in wanted] for lengths in searches]}


answer(solve)
