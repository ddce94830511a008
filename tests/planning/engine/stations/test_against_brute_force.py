import pytest

from planning.engine.stations.problem import MODELS, StationProblem
from planning.engine.stations.solve import solve
from tests.planning.engine.stations.brute_force import (
    MAXIMISED,
    awkward_case,
    best_score,
    knotty_case,
    objective_of,
    score,
)
from tests.planning.engine.stations.checks import check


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
        result, best = solve(StationProblem(**case), time_limit=0), best_score(case)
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
