import json
import math
import re
from dataclasses import replace

import pytest

from dispatch.engine.problem import Call, Depot
from dispatch.engine.problem_file import (
    problem_from_document,
    problem_to_document,
    solve_document,
)
from dispatch.engine.solve import solve
from ierms_core.errors import Refusal
from tests.dispatch.engine import brute_force
from tests.dispatch.engine.cases import problem_of, reference

ABSENT = object()


def case_study_with(path, value):
    document = reference("case-study.problem")
    *parents, last = [int(key) if key.isdigit() else key for key in path.split("/")]
    holder = document
    for key in parents:
        holder = holder[key]
    if value is ABSENT:
        del holder[last]
    else:
        holder[last] = value
    return document


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("kind", "stations", "kind must be dispatch"),
        ("policy", "tbo9", "no policy 'tbo9'"),
        ("calls", ABSENT, "lacks the field calls"),
        ("calls", {}, "calls must be a list"),
        ("calls/1", "Plant", "calls[1] must be a JSON object"),
        ("calls/1/rlhi", math.nan, "calls[1].rlhi must be a number from 0 to 12, not nan"),
        ("calls/1/rlhi", 12.5, "calls[1].rlhi"),
        ("calls/1/demand", -1, "calls[1].demand"),
        ("calls/1/demand", 10.5, "calls[1].demand must be a whole number"),
        ("calls/1/demand", True, "calls[1].demand"),
        ("calls/1/demand", "400", "calls[1].demand"),
        ("calls/1/demand", math.inf, "calls[1].demand"),
        ("calls/1/urgency", "high", "calls[1].urgency must be life, fire or exposure"),
        ("calls/1/name", " ", "calls[1].name"),
        ("depots/0/turnout", 2, "depots[0] has an unknown field 'turnout'"),
        ("depots/0/fleet/K9", 1, "Depot 1 has K9, which is not a vehicle type"),
        ("depots/0/fleet/K1", -1, "depots[0].fleet.K1"),
        ("depots/0/fleet", [], "depots[0].fleet must be an object"),
        ("vehicle_types/1/name", "K1", "Two vehicle types are named K1"),
        ("vehicle_types/1/time_factor", 0, "vehicle_types[1].time_factor must be above 0"),
        ("vehicle_types/1/command", "no", "vehicle_types[1].command must be true or false"),
        ("travel_minutes/9", ABSENT, "a row per call (10)"),
        ("travel_minutes/2/4", ABSENT, "travel_minutes[2] must be a list with a value per depot"),
        ("travel_minutes/2/4", -3, "travel_minutes[2][4]"),
        ("travel_minutes/2/4", math.inf, "travel_minutes[2][4]"),
        ("command_rule", 1, "command_rule must be true or false"),
    ],
)
def test_a_bad_field_is_refused_by_name(path, value, words):
    with pytest.raises(Refusal, match=re.escape(words)):
        solve_document(case_study_with(path, value))


@pytest.mark.parametrize("limit", [0, -1, math.nan, math.inf])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(Refusal, match="time_limit"):
        solve_document(reference("case-study.problem"), time_limit=limit)


@pytest.mark.parametrize("minutes", [[[math.nan]], [[-math.inf]], [[1, 2]]])
def test_a_bad_matrix_is_refused_without_a_file_too(minutes):
    with pytest.raises(Refusal, match="travel_minutes"):
        problem_of([Depot("A", {})], [Call("Plant", 1, 1)], minutes)


def test_the_result_has_the_documented_shape():
    document = case_study_with("travel_minutes/9", [None] * 5)
    document["calls"][9]["demand"] = 100.0
    result = json.loads(json.dumps(solve_document(document), allow_nan=False))
    assert {"status", "objective", "bound", "seconds"} <= result.keys()
    tanker = {"call": "Ethylene plant", "depot": "Depot 3", "vehicle_type": "K4", "count": 1}
    assert any((tanker | {"travel_minutes": 3}).items() <= a.items() for a in result["assignments"])
    (shortfall,) = result["shortfalls"]
    assert {"call": "Open storage", "water": 100, "command": True}.items() <= shortfall.items()


def test_a_stored_problem_gives_the_same_result():
    for seed in range(25):
        problem = brute_force.tiny_problem(seed)
        stored = json.loads(json.dumps(problem_to_document(problem), allow_nan=False))
        again = solve(problem_from_document(stored))
        assert replace(again, seconds=0) == replace(solve(problem), seconds=0)
