from dataclasses import replace

import numpy as np
import pytest

from benchmarks.station_cases import generated
from ierms_core.errors import Refusal
from planning.engine.stations.omega import omega, reduce_candidates
from planning.engine.stations.problem import StationProblem
from planning.engine.stations.solve import solve
from planning.engine.stations.sweeps import coverage_curve, z_score_sweep
from tests.planning.engine.stations.brute_force import awkward_case, best_score, knotty_case, score


def test_omega_closes_a_station_that_has_become_redundant():
    # The site in the middle saves the most at first, and nothing once both ends have their own.
    problem = StationProblem("median", [[0, 4, 10], [10, 4, 0]], stations=1)
    assert omega(problem).open == (1,)
    assert omega(replace(problem, stations=2)).open == (0, 2)
    assert omega(replace(problem, stations=3)).open == (0, 2)
    assert omega(replace(problem, stations=3, required=[1])).open == (0, 1, 2)


def test_omega_keeps_the_rules_and_never_beats_brute_force():
    plans = 0
    for seed in range(120):
        case = awkward_case("median", seed)
        result, best = omega(StationProblem(**case)), best_score(case)
        if result.status == "feasible":
            plans += 1
            beyond, z_score = score(case, result.open)
            assert (len(result.uncovered), result.objective) == (beyond, pytest.approx(z_score))
            assert (beyond, z_score * (1 + 1e-9)) >= best
            assert len(result.open) <= case["stations"]
            assert set(case["required"]) <= set(result.open)
            assert not set(case["forbidden"]) & set(result.open)
    assert plans > 40


def test_omega_is_for_the_median_only():
    with pytest.raises(Refusal, match="median"):
        omega(StationProblem("center", [[1]], stations=1))


def test_reduction_keeps_the_nearest_of_equal_sites_and_can_lose_the_best_median():
    costs = np.array([[4, 3, 0, 9], [4, 3, 6, 9]])
    assert reduce_candidates(costs, 5) == (1,)
    assert reduce_candidates(costs, 5, keep=[3]) == (1, 3)
    assert solve(StationProblem("median", costs, [9, 1], stations=1)).open == (2,)


def test_reduction_keeps_the_most_that_can_be_covered():
    for seed in range(60):
        case = awkward_case("max-cover", seed) | {"required": [], "mandatory_limit": None}
        kept = reduce_candidates(np.array(case["costs"]), case["limit"])
        dropped = [site for site in range(len(case["costs"][0])) if site not in kept]
        assert best_score(case | {"forbidden": dropped}) == best_score(case | {"forbidden": []})


def test_the_coverage_curve_is_the_best_for_each_count():
    case, heard = knotty_case("max-cover", 3), []
    curve = coverage_curve(StationProblem(**case), range(5), 300, lambda *step: heard.append(step))
    assert [(point.stations, point.weight_covered) for point in curve] == [
        (count, -best_score(case | {"stations": count})[0]) for count in (1, 2, 3, 4)
    ]
    assert heard == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_the_coverage_curve_never_falls_when_time_is_short():
    problem = generated("max-cover", "even", 200, 60, 3, stations=1, limit=6, mandatory_limit=22)
    curve = coverage_curve(problem, range(4, 14), time_limit=0)
    weights = [point.weight_covered or 0 for point in curve]
    assert weights == sorted(weights)
    assert all(len(point.open) == point.stations for point in curve if point.open)


def test_a_cancelled_sweep_returns_what_it_has():
    problem = StationProblem(**knotty_case("max-cover", 1))
    assert coverage_curve(problem, [1, 2], cancelled=lambda: True) == ()


def test_the_z_score_sweep_is_the_best_for_each_count_and_limit():
    case = knotty_case("median", 7) | {"limit": 20, "secondary_limit": 50}
    cells = z_score_sweep(StationProblem(**case), [1, 3, 4], [20, 30], time_limit=300)
    assert {cell.status for cell in cells} == {"infeasible", "optimal"}
    assert len(cells) == 6
    for cell in cells:
        limits = {"limit": cell.limit, "secondary_limit": 2.5 * cell.limit}
        best = best_score(case | limits | {"stations": cell.stations})
        assert (cell.beyond, cell.z_score) == (best or (None, None))
