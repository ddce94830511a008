import pytest

from dispatch.engine.evaluate import evaluate
from dispatch.engine.explain import explain
from dispatch.engine.problem import Call, Depot
from dispatch.engine.result import Assignment
from dispatch.engine.solve import solve
from ierms_core.errors import Refusal
from tests.dispatch.engine import brute_force
from tests.dispatch.engine.cases import problem_of


def reasons(near, far, calls, policy="hazard-first", aid=False, **settings):
    depots = [Depot("Near", near, mutual_aid=aid), Depot("Far", far)]
    problem = problem_of(depots, calls, [[2, 5]] * len(calls), **settings)
    return explain(problem, solve(problem, policy))


def test_a_nearer_vehicle_that_goes_to_a_worse_fire():
    calls = [Call("Yard", 1, 400), Call("100% plant", 9, 400)]
    assert reasons({"K1": 1}, {"K1": 1}, calls) == (
        "Takes command. The K1 at Near (2.0 min) is nearer but goes to 100% plant, "
        "where the hazard is greater.",
        "Takes command. No other free vehicle is nearer.",
    )
    assert "reported first" in reasons({"K1": 1}, {"K1": 1}, calls, "nearest-first")[1]


@pytest.mark.parametrize(
    ("near", "far", "demand", "options", "words"),
    [
        ("K2", "K3", 4000, {"command_rule": False}, "carries only 1,000 gal"),
        ("K2", "K1", 400, {}, "is not a command vehicle"),
        ("K4", "K2", 1000, {"command_rule": False}, "sets up in 20 min"),
        ("K1", "K1", 400, {"aid": True}, "is mutual aid"),
    ],
)
def test_a_nearer_vehicle_that_stays_home(near, far, demand, options, words):
    (reason,) = reasons({near: 1}, {far: 1}, [Call("Plant", 5, demand)], **options)
    assert words in reason


def test_an_optimal_plan_never_admits_to_a_better_vehicle_left_free():
    for seed in range(80):
        problem = brute_force.tiny_problem(seed, ample=True)
        result = solve(problem, ["hazard-first", "least-surplus", "oru5", "tbo1"][seed % 4])
        texts = explain(problem, result)
        assert len(texts) == len(result.assignments)
        assert not any("and is free" in text for text in texts), seed


@pytest.fixture
def problem():
    depots = [Depot("Near", {"K1": 1, "K3": 1}), Depot("Far", {"K1": 1}), Depot("Cut", {"K1": 1})]
    return problem_of(depots, [Call("Plant", 2, 4400)], [[2, 16, float("inf")]])


def test_a_plan_by_hand_gets_its_cost_and_its_gaps(problem):
    result = evaluate(problem, [Assignment(0, 1, 0)])
    assert (result.status, result.objective, result.bound) == ("feasible", 2 * (16 + 5), None)
    assert result.assignments == (Assignment(0, 1, 0, 1, 16.0, late=True),)
    assert [(s.water, s.command, s.cause) for s in result.shortfalls] == [(4000, False, "not-sent")]
    assert "The K1 at Near (2.0 min) is nearer and is free." in explain(problem, result)[0]


@pytest.mark.parametrize(
    ("assignments", "words"),
    [
        ([Assignment(0, 0, 0), Assignment(0, 0, 0)], "Near does not have that many free K1"),
        ([Assignment(0, 2, 0)], "No road leads from Cut to Plant"),
        ([Assignment(-1, 0, 0)], "call must be"),
    ],
)
def test_an_impossible_plan_by_hand_is_refused(problem, assignments, words):
    with pytest.raises(Refusal, match=words):
        evaluate(problem, assignments)
