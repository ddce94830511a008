from dataclasses import replace

import pytest

from dispatch.engine.checker import FaultyPlan, verify
from dispatch.engine.evaluate import evaluate
from dispatch.engine.problem import Call, Depot
from dispatch.engine.result import Assignment
from dispatch.engine.solve import solve
from tests.dispatch.engine.cases import problem_of

PROBLEM = problem_of(
    [Depot("A", {"K1": 1, "K4": 1})],
    [Call("Plant", 5, 7000), Call("Tanks", 3, 100, "exposure")],
    [[12], [3]],
)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"count": 2}, "more of type 0 than it has"),
        ({"travel_minutes": 1.0}, "takes 12.0 minutes"),
        ({"late": True}, "late flag"),
        ({"count": 0}, "cannot be carried out"),
    ],
)
def test_a_falsified_assignment_is_caught(change, words):
    result = solve(PROBLEM)
    first, *rest = result.assignments
    with pytest.raises(FaultyPlan, match=words):
        verify(PROBLEM, replace(result, assignments=(replace(first, **change), *rest)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shortfalls": ()}, "misreported"),
        ({"objective": 1.0}, "the objective is"),
        ({"bound": 1.0}, "meet its bound"),
        ({"status": "infeasible"}, "may give up"),
    ],
)
def test_a_falsified_result_is_caught(change, words):
    with pytest.raises(FaultyPlan, match=words):
        verify(PROBLEM, replace(solve(PROBLEM), **change))


@pytest.mark.parametrize(
    ("policy", "plan", "words"),
    [
        ("hazard-first", [(0, 0, 0)], "stays home"),
        ("hazard-first", [(0, 0, 0), (1, 0, 3)], "goes to an exposure"),
        ("tbo2", [(0, 0, 0), (0, 0, 3)], "must meet every need"),
        ("oru4", [(0, 0, 3)], "more than 15 minutes"),
    ],
)
def test_a_plan_that_breaks_its_policy_is_caught(policy, plan, words):
    result = evaluate(PROBLEM, [Assignment(*item) for item in plan], policy)
    with pytest.raises(FaultyPlan, match=words):
        verify(PROBLEM, result)
