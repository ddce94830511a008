"""The center model at 2,000 points by 200 sites, beside spopt."""

import math
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.harness import Row
from benchmarks.station_cases import generated
from benchmarks.station_races import ask_peer, race, summary
from planning.engine.stations.problem import StationProblem

STATIONS = 10
PEER_CAP = 30.0


def run() -> Iterator[Row]:
    races = []
    for layout, seed in (("towns", 1), ("even", 2)):
        problem = generated("center", layout, 2000, 200, seed, stations=STATIONS)
        races.append(race(f"center, {layout}, seed {seed}", problem, PEER_CAP))
        if races[-1].capped:
            _confirm(problem, races[-1].objective)
    yield summary(f"Center, 2,000 x 200, proven, peer capped at {PEER_CAP:.0f} s", races, target=50)


def _confirm(problem: StationProblem, radius: float) -> None:
    """Where spopt's center does not finish, its set cover checks our answer from both sides."""
    below = math.nextafter(radius, 0)
    if _fewest(problem, radius) > STATIONS or _fewest(problem, below) <= STATIONS:
        raise AssertionError(f"spopt's set cover does not confirm the radius {radius}")


def _fewest(problem: StationProblem, limit: float) -> float:
    if problem.costs.min(axis=1).max() > limit:
        return math.inf
    answer = ask_peer(replace(problem, model="set-cover", limit=limit))
    if answer is None:
        raise AssertionError("spopt's set cover did not finish")
    return round(answer["objective"])
