"""Max-cover at 100,000 points by 2,000 sites, from the lines of a road map to the plan."""

from collections.abc import Iterator

import numpy as np
import shapely

from benchmarks.harness import Row, duration, log, timed, with_peak_memory
from benchmarks.station_cases import LAYOUTS, SIDE_KM
from planning.engine.stations.problem import StationProblem
from planning.engine.stations.result import StationResult
from planning.engine.stations.solve import solve
from roads.engine.graph import Graph
from roads.engine.index import RoadIndex
from roads.engine.line_layer import read_lines
from roads.engine.matrix import cost_matrix
from roads.engine.snapping import snap

POINTS, SITES, STATIONS, LIMIT = 100_000, 2000, 40, 4.0
STREETS = 317  # Each way, which makes 200,000 links.
KM_PER_DEGREE = 111.2
SEARCH_SECONDS = 40
CASES = (("towns", 1), ("even", 2))


def run() -> Iterator[Row]:
    for layout, seed in CASES:
        (result, seconds), megabytes = with_peak_memory(timed, plan, layout, seed)
        yield Row(
            f"Max-cover, 100,000 x 2,000, from 200,000 road links to plan ({layout})",
            ours=f"{duration(seconds)}, {megabytes:.0f} MB",
            peer="its own bound",
            figure=f"within {result.gap:.2%}",
            target="2% in 120 s and 4 GB",
            met=result.gap <= 0.02 and seconds <= 120 and megabytes <= 4000,
        )


def plan(layout: str, seed: int) -> StationResult:
    problem, seconds = timed(study, layout, seed)
    log(f"{layout}: roads and matrix in {duration(seconds)}")
    return solve(problem, SEARCH_SECONDS)


def study(layout: str, seed: int) -> StationProblem:
    random = np.random.default_rng(seed)
    network = read_lines(*_streets(random)).network
    index = RoadIndex(network)
    places = snap(index, LAYOUTS[layout](POINTS + SITES, random) / KM_PER_DEGREE)
    costs = cost_matrix(Graph(network), places[POINTS:], places[:POINTS], limit=LIMIT)
    weights = random.integers(1, 100, POINTS)
    return StationProblem("max-cover", costs, weights, stations=STATIONS, limit=LIMIT)


def _streets(random: np.random.Generator) -> tuple[np.ndarray, dict[str, list[str]]]:
    """A crooked grid at the equator, with main roads at 60 km/h among streets at 30."""
    ticks = np.linspace(0, SIDE_KM, STREETS)
    corners = np.stack(np.meshgrid(ticks, ticks), axis=-1)
    corners += random.uniform(-0.02, 0.02, corners.shape)
    lines = shapely.linestrings(np.concatenate([corners, corners.swapaxes(0, 1)]) / KM_PER_DEGREE)
    return lines, {"maxspeed": random.choice(["60", "30"], len(lines), p=[0.07, 0.93]).tolist()}
