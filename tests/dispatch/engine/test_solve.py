import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.dispatch_instances import random_problem
from dispatch.engine import effort
from dispatch.engine.policies import POLICIES
from dispatch.engine.problem import Call, Depot, Problem, VehicleType
from dispatch.engine.solve import solve
from tests.dispatch.engine import brute_force
from tests.dispatch.engine.cases import TYPES, problem_of, sent


def lacks(result):
    return [(item.call, item.water, item.command, item.cause) for item in result.shortfalls]


@pytest.mark.parametrize("policy", POLICIES)
def test_no_calls_and_no_fleet_each_get_an_answer(policy):
    assert solve(problem_of([Depot("A", {"K1": 1})], [], []), policy).objective == 0
    for types, depots in (((), []), (TYPES, [Depot("A", {})])):
        problem = Problem(types, depots, [Call("Plant", 5, 900)], [[1] * len(depots)])
        result = solve(problem, policy)
        assert (result.status == "infeasible") == POLICIES[policy].published
        assert [item.water for item in result.shortfalls] == [900]
        assert result.shortfalls[0].reason


def test_each_shortfall_names_its_cause():
    calls = [
        Call("Island", 9, 400),
        Call("Plant", 8, 1400),
        Call("Yard", 2, 1000),
        Call("Shed", 1, 1500),
    ]
    result = solve(problem_of([Depot("A", {"K1": 1, "K2": 3})], calls, [[math.inf], [1], [1], [1]]))
    assert lacks(result) == [
        (0, 400, True, "no-road"),
        (2, 0, True, "no-command"),
        (3, 500, True, "fleet-used-up"),
    ]


def test_life_outranks_any_hazard_and_an_index_of_zero_still_counts():
    depots = [Depot("Near", {"K1": 1}), Depot("Far", {"K1": 1})]
    calls = [Call("Plant", 12, 400), Call("Camp", 0, 400, "life")]
    problem = problem_of(depots, calls, [[1, 20], [1, 20]])
    result = solve(problem)
    assert sent(problem, result) == {("Camp", "Near", "K1"): 1, ("Plant", "Far", "K1"): 1}
    assert result.objective == pytest.approx(12.1 * 6 + 12 * 25)
    assert [item.late for item in result.assignments] == [True, False]


@pytest.mark.parametrize("each", [2, 200])
def test_a_million_gallons(each):
    depots = [Depot(name, {kind.name: each for kind in TYPES}) for name in "AB"]
    calls = [Call("Tank farm", 12, 1_000_000), Call("Yard", 1, 400)]
    result = solve(problem_of(depots, calls, [[3, 5], [4, 2]]), time_limit=60)
    assert result.status == "optimal"
    assert result.indicators.water_short == max(0, 1_000_400 - 2 * each * 11_400)


def test_the_largest_numbers_allowed_do_not_overflow():
    types = [VehicleType("Barge", 999_999_937, 100, 1e6, True), VehicleType("Can", 7, 0.01)]
    depots = [Depot("A", {"Barge": 1, "Can": 100_000}, 1e6)]
    calls = [Call("Plant", 11.99997, 10**9, "life"), Call("Yard", 0.00001, 10**9)]
    result = solve(Problem(types, depots, calls, [[1e6], [0]]), time_limit=60)
    assert result.indicators.water_left == 0
    assert sum(item.water for item in result.shortfalls if item.call == 0) < 7


def test_a_fleet_with_two_percent_to_spare_is_packed_so_that_nobody_goes_short():
    problem = random_problem(293, 17, 5, types=6, water=1)
    no_road = np.random.default_rng(293).random((17, 5)) < 0.1
    problem = replace(problem, base_minutes=np.where(no_road, np.inf, problem.base_minutes))
    result = solve(problem, time_limit=60)
    assert (result.status, result.shortfalls) == ("optimal", ())


def test_what_is_on_its_way_counts():
    call = Call("Plant", 5, 5000, water_sent=4400, command_sent=True, vehicles_sent=2)
    problem = problem_of([Depot("A", {"K1": 1, "K2": 2, "K3": 2})], [call], [[2]])
    assert sent(problem, solve(problem)) == {("Plant", "A", "K2"): 1}


@pytest.mark.parametrize("policy", ["hazard-first", "least-surplus", "nearest-first", "tbo2"])
def test_mutual_aid_brings_only_what_the_city_cannot(policy):
    depots = [Depot("Own", {"K3": 1}), Depot("Aid", {"K2": 2}, mutual_aid=True)]
    for demand, aid in ((1000, {}), (5000, {("Plant", "Aid", "K2"): 1})):
        problem = problem_of(depots, [Call("Plant", 5, demand)], [[12, 1]], command_rule=False)
        assert sent(problem, solve(problem, policy)) == {("Plant", "Own", "K3"): 1} | aid


def test_the_city_keeps_back_the_command_vehicle_that_mutual_aid_cannot_replace():
    depots = [Depot("Own", {"K1": 2}), Depot("Aid", {"K2": 1, "K4": 1}, mutual_aid=True)]
    problem = problem_of(
        depots, [Call("Plant", 5, 800), Call("Yard", 1, 400, "exposure")], [[2, 9]] * 2
    )
    result = solve(problem)
    assert (result.status, result.shortfalls) == ("optimal", ())
    assert sent(problem, result) == {
        ("Plant", "Own", "K1"): 1,
        ("Plant", "Aid", "K2"): 1,
        ("Yard", "Own", "K1"): 1,
    }


def test_nearest_first_serves_calls_in_the_order_reported():
    depots = [
        Depot("Near", {"K1": 1, "K2": 1}),
        Depot("Far", {"K1": 1, "K4": 1}, turnout_minutes=3),
    ]
    problem = problem_of(depots, [Call("Shed", 1, 1500), Call("Plant", 12, 6000)], [[2, 2], [2, 2]])
    result = solve(problem, "nearest-first")
    assert (result.status, result.bound) == ("feasible", None)
    assert sent(problem, result) == {
        ("Shed", "Near", "K1"): 1,
        ("Shed", "Near", "K2"): 1,
        ("Shed", "Far", "K1"): 1,
        ("Plant", "Far", "K4"): 1,
    }
    assert lacks(result) == [(1, 0, True, "no-command")]


@pytest.mark.parametrize(
    ("policy", "fleet", "demand", "minutes", "words"),
    [
        ("tbo2", {"K2": 1}, 500, 1, "do not go round"),
        ("tbo2", {"K2": 2}, 1500, 1, "need 3,000 of water and the fleet carries only 2,000"),
        ("tbo2", {"K2": 2}, 500, math.inf, "No road leads to Plant"),
        ("tbo4", {"K1": 1, "K2": 2}, 500, 1, "2 needed, 1 free"),
        ("tbo5", {"K4": 2}, 500, 1, "surplus"),
        ("oru4", {"K4": 2}, 500, 11, "within 15 minutes"),
    ],
)
def test_an_infeasible_variant_says_why(policy, fleet, demand, minutes, words):
    calls = [Call("Plant", 5, demand)] * 2
    result = solve(problem_of([Depot("A", fleet)], calls, [[minutes]] * 2), policy)
    assert (result.status, result.objective, result.assignments) == ("infeasible", None, ())
    assert words in result.reason


@pytest.mark.parametrize("policy", ["hazard-first", "nearest-first"])
def test_with_no_time_at_all_there_is_still_a_plan_that_passes_the_checker(policy):
    for seed in range(150):
        problem = brute_force.tiny_problem(seed)
        result = solve(problem, policy, time_limit=1e-9)
        assert result.status == "feasible" or not result.objective


def test_a_search_cut_short_repeats_itself_and_its_bound_holds(monkeypatch):
    problem = random_problem(100, 50, 20)
    optimum = solve(problem, time_limit=120)
    monkeypatch.setattr(effort, "WORK_PER_SECOND", 0.015 / 120)
    first, second = (replace(solve(problem, time_limit=120), seconds=0) for _ in range(2))
    assert (optimum.status, first.status) == ("optimal", "feasible")
    assert first == second
    assert 0 < first.bound <= optimum.objective <= first.objective
