"""Intersect points, held to NetworkX on networks sampled along every link."""

import itertools

import networkx as nx
import numpy as np
import pytest

from planning.engine.intersects import intersect_points
from planning.engine.links import Links, Stops

STEPS = 8


def random_network(seed):
    """Whole costs and lengths of STEPS metres, so that ties at exactly the limit are common."""
    rng = np.random.default_rng(seed)
    count = rng.integers(4, 11)
    tails, heads = rng.integers(0, 7, (2, count))
    forward = rng.integers(1, 9, count).astype(float)
    backward = np.where(rng.random(count) < 0.7, forward, rng.integers(1, 9, count))
    backward[rng.random(count) < 0.2] = np.inf
    links = Links(tails, heads, forward, backward, np.full(count, float(STEPS)))
    places = rng.integers(2, 7)
    stops = Stops(
        rng.integers(0, count, places),
        rng.integers(0, STEPS + 1, places).astype(float),
        rng.integers(0, 2, places) / 2,
    )
    return links, stops, float(rng.integers(2, 8))


def sampled(links, per_metre):
    """The network with a node at every step, and a function that names the node at a place."""
    steps = STEPS * per_metre

    def node(link, along):
        step = round(along * per_metre)
        return {0: links.tails[link], steps: links.heads[link]}.get(step, (link, step))

    graph = nx.DiGraph()
    for link, step in itertools.product(range(len(links.tails)), range(steps)):
        here, there = node(link, step / per_metre), node(link, (step + 1) / per_metre)
        graph.add_edge(here, there, weight=links.forward[link] / steps)
        if np.isfinite(links.backward[link]):
            graph.add_edge(there, here, weight=links.backward[link] / steps)
    return graph, node


def costs_to(graph, node, stops):
    """{node: its cost to each stop}"""
    rows = [
        nx.shortest_path_length(graph, target=node(link, along), weight="weight")
        for link, along in zip(stops.links, stops.along, strict=True)
    ]
    return {at: np.array([row.get(at, np.inf) for row in rows]) + stops.extra for at in graph}


@pytest.mark.parametrize("seed", range(120))
def test_no_point_along_any_road_covers_more_than_an_intersect_point(seed):
    links, stops, limit = random_network(seed)
    # Some limits are just short of a round figure, as floating-point arithmetic leaves them.
    limit += [0, 0, 0.1 - 1e-15][seed % 3]
    limits = np.array([limit, limit + 2.5][: 1 + seed % 2])[:, None]
    sites = intersect_points(links, stops, np.ones(len(stops.links)), limits.ravel().tolist())
    offered = [column <= limits + 1e-8 for column in sites.costs.T]
    for costs in costs_to(*sampled(links, 4), stops).values():
        covered = costs <= limits
        assert any((covered <= site).all() for site in offered)


@pytest.mark.parametrize("seed", range(40))
def test_the_costs_of_intersect_points_are_true(seed):
    links, stops, limit = random_network(seed)
    sites = intersect_points(links, stops, np.ones(len(stops.links)), [limit])
    graph, node = sampled(links, 1)
    true = costs_to(graph, node, stops)
    for link, along, costs in zip(sites.links, sites.along, sites.costs.T, strict=True):
        behind, ahead = np.floor(along), np.ceil(along)
        expected = true[node(link, ahead)] + (ahead - along) * links.forward[link] / STEPS
        if behind < along:
            back = true[node(link, behind)] + (along - behind) * links.backward[link] / STEPS
            expected = np.minimum(expected, back)
        assert costs == pytest.approx(expected)


def test_a_point_between_two_towns_covers_both_where_neither_town_does():
    road = Links(*(np.array([value]) for value in (0, 1, 10.0, 10.0, 1000.0)))
    towns = Stops(np.array([0, 0]), np.array([0.0, 1000.0]), np.zeros(2))
    sites = intersect_points(road, towns, np.ones(2), [7], delay=1)
    assert sites.along.tolist() == pytest.approx([0, 1000, 400])
    assert sites.costs[:, 2].tolist() == [5, 7]
