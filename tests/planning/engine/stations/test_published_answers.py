import csv

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.station_cases import generated, published_optima, read_pmed
from planning.engine.stations.problem import StationProblem
from planning.engine.stations.solve import solve
from tests.shared_data import shared_file


@pytest.fixture(scope="module")
def san_francisco():
    folder = shared_file("data/san-francisco")
    with (folder / "SF_demand_205_centroid_uniform_weight.csv").open() as file:
        people = {row["NAME"]: float(row["POP2000"]) for row in csv.DictReader(file)}
    with next(folder.glob("SF_network_distance*.csv")).open() as file:
        rows = list(csv.DictReader(file))
    metres = {(row["DestinationName"], row["name"]): float(row["distance"]) for row in rows}
    sites = sorted({site for _tract, site in metres})
    return [[metres[tract, site] for site in sites] for tract in people], list(people.values())


@pytest.mark.parametrize(
    ("model", "question", "answer"),
    [
        ("set-cover", {"limit": 5000}, 8),
        ("set-cover", {"limit": 8000}, 3),
        ("max-cover", {"stations": 4, "limit": 5000}, 875_247),
        ("median", {"stations": 4}, 2_848_268_129.71),
        ("center", {"stations": 4}, 7403.06),
    ],
)
def test_san_francisco(san_francisco, model, question, answer):
    result = solve(StationProblem(model, *san_francisco, **question))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(answer, abs=0.005, rel=0)


@pytest.mark.parametrize("name", [f"pmed{number}" for number in range(1, 11)])
def test_or_library(name):
    optima = published_optima(shared_file("data/orlib/pmedopt.txt"))
    result = solve(read_pmed(shared_file(f"data/orlib/{name}.txt")), time_limit=300)
    assert (result.status, result.objective) == ("optimal", optima[name])


@pytest.mark.parametrize("seed", range(3))
def test_covers_too_large_to_enumerate_agree_with_highs(seed):
    problem = generated("max-cover", "even", 250, 70, seed, stations=12, limit=10)
    near = (problem.costs <= 10).astype(float)
    whole = {"integrality": 1, "bounds": Bounds(0, 1), "options": {"mip_rel_gap": 0}}
    rules = [
        LinearConstraint(np.hstack([near, -np.eye(250)]), lb=0),
        LinearConstraint(np.r_[np.ones(70), np.zeros(250)], ub=12),
    ]
    most = milp(np.r_[np.zeros(70), -problem.demand], constraints=rules, **whole)
    assert solve(problem, time_limit=300).objective == round(-most.fun)
    coverable = LinearConstraint(near[near.any(axis=1)], lb=1)
    fewest = milp(np.ones(70), constraints=coverable, **whole)
    assert solve(StationProblem("goal-cover", problem.costs, limit=10)).objective == round(
        fewest.fun
    )
