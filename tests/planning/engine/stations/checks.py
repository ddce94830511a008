"""Hold a solve to brute force."""

import math

import pytest

from planning.engine.stations.problem import StationProblem
from planning.engine.stations.solve import solve
from tests.planning.engine.stations.brute_force import (
    COUNTED,
    best_score,
    objective_of,
    score,
)


def check(case):
    result, best = solve(StationProblem(**case)), best_score(case)
    if best is None:
        check_explanation(case, result)
        return result
    assert result.status == "optimal", (result, case)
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
