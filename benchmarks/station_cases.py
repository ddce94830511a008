"""Station problems for the benchmarks."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from planning.engine.stations.problem import StationProblem

SIDE_KM = 30.0
MINUTES_PER_KM = 2.1


def read_pmed(path: Path) -> StationProblem:
    """An OR-Library p-median graph. Where an edge repeats, its last cost counts."""
    (nodes, _edges, stations), *edges = np.loadtxt(path, dtype=int)
    lengths = np.zeros((nodes, nodes))
    for one, other, cost in edges:
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = cost
    return StationProblem("median", shortest_path(lengths), stations=stations)


def published_optima(path: Path) -> dict[str, int]:
    rows = (line.split() for line in path.read_text().splitlines())
    return {row[0]: int(row[1]) for row in rows if row and row[0].startswith("pmed")}


def evenly(count: int, random: np.random.Generator) -> np.ndarray:
    """Places in km. With nothing to stand out, many plans come close, which makes proofs hard."""
    return random.uniform(0, SIDE_KM, (count, 2))


def in_towns(count: int, random: np.random.Generator) -> np.ndarray:
    """Places in km, three in four of them in 25 towns."""
    centres, radii = evenly(25, random), random.uniform(0.5, 2.5, 25)
    town = random.choice(25, count, p=radii / radii.sum())
    places = centres[town] + random.normal(size=(count, 2)) * radii[town, None]
    places[::4] = evenly(len(places[::4]), random)
    outside = ((places < 0) | (places > SIDE_KM)).any(axis=1)
    places[outside] = evenly(int(outside.sum()), random)
    return places


LAYOUTS = {"towns": in_towns, "even": evenly}


def generated(
    model: str, layout: str, points: int, sites: int, seed: int, **question: Any
) -> StationProblem:
    """Straight-line minutes in a 30 km square, with weights from 1 to 99.

    The engine was tuned on seeds from 100 up, and the benchmarks use seeds below that.
    """
    random = np.random.default_rng(seed)
    places = LAYOUTS[layout](points + sites, random)
    minutes = cdist(places[:points], places[points:])
    minutes *= MINUTES_PER_KM
    return StationProblem(model, minutes, random.integers(1, 100, points), **question)
