import math

import pytest

from planning.engine.stations.problem import MODELS
from planning.engine.stations.solve import solve
from tests.planning.engine.stations.brute_force import (
    COUNTED,
    MAXIMISED,
    as_problem,
    awkward_case,
    best_score,
    knotty_case,
    objective_of,
    score,
)


def check(case):
    result, best = solve(as_problem(case)), best_score(case)
    if best is None:
        check_explanation(case, result)
        return result
    assert result.status == "optimal", case
    assert score(case, result.open) == pytest.approx(best, rel=2e-9, abs=0), case
    assert result.objective == result.bound == pytest.approx(objective_of(case, best), rel=2e-9)
    assert set(case.get("required", [])) <= set(result.open)
    assert not set(case.get("forbidden", [])) & set(result.open)
    allowed = len(case["costs"][0]) - len(case.get("forbidden", []))
    count = result.objective if case["model"] in COUNTED else min(case["stations"], allowed)
    assert len(result.open) == len(set(result.open)) == count
    limit = case.get("limit", 1e300)
    assert list(result.uncovered) == [
        point
        for point, row in enumerate(case["costs"])
        if all(row[site] > limit for site in result.open)
    ]
    return result


def with_hard_limit(case, limit):
    hard = ["mandatory_limit", "secondary_limit"]
    if case["model"] in ("set-cover", "backup-cover"):
        hard.append("limit")
    return case | {name: limit for name in hard if name in case}


def check_explanation(case, result):
    assert (result.status, result.objective, result.open) == ("infeasible", None, ()), case
    assert result.remedy in result.reason
    count = result.smallest_stations
    if count is None:
        assert best_score(case | {"stations": 99}) is None
    else:
        assert best_score(case | {"stations": count}) is not None
        assert best_score(case | {"stations": count - 1}) is None
    limit = result.smallest_limit
    if limit is None:
        assert best_score(with_hard_limit(case, 1e300)) is None
    else:
        assert best_score(with_hard_limit(case, limit)) is not None
        assert best_score(with_hard_limit(case, math.nextafter(limit, -1))) is None


@pytest.mark.parametrize("model", MODELS)
def test_awkward_cases(model):
    statuses = {check(awkward_case(model, seed)).status for seed in range(120)}
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("model", MODELS)
def test_knotty_cases(model):
    for seed in range(8):
        check(knotty_case(model, seed))


@pytest.mark.parametrize("model", MODELS)
def test_no_time_still_leaves_a_plan_and_a_true_bound(model):
    for seed in range(6):
        case = knotty_case(model, seed)
        result, best = solve(as_problem(case), time_limit=0), best_score(case)
        if best is None:
            assert result.status == "infeasible"
            continue
        goals = score(case, result.open)
        assert result.objective == pytest.approx(objective_of(case, goals))
        if result.status == "optimal":
            assert goals == pytest.approx(best)
        if model in MAXIMISED:
            assert result.bound >= -best[-1] - 1e-9
        else:
            assert result.bound <= best[-1] + 1e-9
