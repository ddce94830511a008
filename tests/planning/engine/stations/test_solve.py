import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from benchmarks.station_cases import generated
from ierms_core.errors import Refusal
from planning.engine.stations.figures import Load, evaluate
from planning.engine.stations.problem import MODELS, StationProblem, check_size
from planning.engine.stations.solve import solve

# Points at 0, 4, 10 and 20 on a line, and sites at 1, 7 and 18.
LINE = np.abs(np.subtract.outer([0, 4, 10, 20], [1, 7, 18]))
WEIGHTS = [5, 1, 2, 3]


def test_figures_of_a_plan_made_by_hand():
    figures = evaluate(StationProblem("max-cover", LINE, WEIGHTS, stations=1, limit=3), [1, 0])
    assert (figures.objective, figures.weight_covered_twice, figures.uncovered) == (8, 1, (3,))
    assert (figures.mean_cost, figures.worst_cost) == (pytest.approx(53 / 11), 13)
    assert figures.loads == (Load(0, 2, 6, pytest.approx(8 / 6), 3), Load(1, 2, 5, 9, 13))
    assert json.loads(json.dumps(figures.as_dict()))["share_covered"] == 8 / 11


def test_figures_of_a_plan_that_breaks_the_hard_limit():
    problem = StationProblem("median", [[1, inf], [inf, 2]], stations=2)
    figures = evaluate(problem, [0])
    assert (figures.objective, figures.feasible, figures.no_road) == (None, False, (1,))
    assert figures.nearest.tolist() == [0, -1]
    assert evaluate(problem, []).worst_cost is None


@pytest.mark.parametrize(("available", "more", "stand_by"), [(1, 1, 0), (2, 0, 0), (5, 0, 3)])
def test_goal_cover_counts_against_the_stations_available(available, more, stand_by):
    result = solve(StationProblem("goal-cover", LINE, WEIGHTS, stations=available, limit=2))
    assert (result.open, result.uncovered, result.uncovered_weight) == ((0, 2), (1, 2), 3)
    assert (result.more_needed, result.stand_by) == (more, stand_by)


def test_a_point_out_of_reach_is_named_with_the_limit_that_would_do():
    costs = [[1, 9], [30, 12.3456741], [40, 2]]
    result = solve(StationProblem("max-cover", costs, stations=2, limit=5, mandatory_limit=10))
    assert (result.status, result.unreachable) == ("infeasible", (1,))
    assert result.reason == (
        "No candidate site is within 10 of these points: 1. "
        "The smallest limit that can be met is 12.3457."
    )


def test_an_island_with_no_site_leaves_a_limit_for_the_rest():
    result = solve(StationProblem("set-cover", [[1, 9], [inf, inf], [40, 7]], limit=5))
    assert (result.no_road, result.unreachable) == ((1,), (1, 2))
    assert (result.smallest_limit, result.smallest_limit_for_rest) == (None, 7)


def test_too_few_stations_names_the_points_left_out_and_both_remedies():
    result = solve(StationProblem("backup-cover", LINE, stations=1, limit=7))
    assert (result.uncovered, result.smallest_stations, result.smallest_limit) == ((3,), 2, 13)


def test_more_required_sites_than_stations():
    result = solve(StationProblem("median", LINE, stations=1, required=[0, 2]))
    assert (result.status, result.smallest_stations) == ("infeasible", 2)
    assert result.reason.startswith("Required sites: 2, but stations allowed: 1.")


def test_the_secondary_limit_pulls_a_station_towards_the_points_beyond_the_limit():
    problem = StationProblem("median", LINE, WEIGHTS, stations=1, limit=3)
    assert solve(problem).open == (0,)
    assert solve(replace(problem, secondary_limit=13)).open == (1,)


def test_among_equal_plans_the_stations_stand_near_their_points():
    assert solve(StationProblem("set-cover", [[5, 1, 3], [5, 2, 3]], limit=5)).open == (1,)
    spare = StationProblem("max-cover", [[1, 9, 9], [9, 8, 6]], stations=2, limit=2)
    assert solve(spare).open == (0, 2)


def test_what_had_no_effect_is_noted():
    result = solve(StationProblem("max-cover", LINE, stations=9, limit=3, busy=0.2))
    assert (result.open, len(result.notes)) == ((0, 1, 2), 2)


@pytest.mark.parametrize("model", MODELS)
def test_a_float32_cost_equal_to_the_limit_is_within_it(model):
    costs = np.array([[8.1, 9], [8.1, 0.7]], dtype=np.float32)
    assert float(costs[0, 0]) > 8.1
    result = solve(StationProblem(model, costs, stations=1, limit=np.float64(8.1), busy=0.5))
    assert (result.status, result.open, result.uncovered) == ("optimal", (0,), ())


@pytest.mark.parametrize("model", MODELS)
def test_a_cancel_keeps_the_best_so_far(model):
    limit = 14 if model == "backup-cover" else 10
    problem = generated(model, "even", 800, 200, 1, stations=16, limit=limit, busy=0.3)
    heard = []
    result = solve(problem, 600, progress=heard.append, cancelled=lambda: True)
    assert result.status == "feasible"
    assert result.gap > 0
    assert result.objective == evaluate(problem, result.open).objective
    assert heard[0].objective == evaluate(problem, heard[0].open).objective


def test_a_cancel_before_any_plan_is_not_called_infeasible():
    problem = generated("set-cover", "even", 300, 100, 1, limit=12)
    tight = replace(problem, model="backup-cover", stations=solve(problem).objective)
    result = solve(tight, cancelled=lambda: True)
    assert (result.status, result.open) == ("unknown", ())
    assert "might" in result.reason
    assert solve(tight, time_limit=0).status in ("feasible", "optimal")


def test_the_same_seed_gives_the_same_plan():
    problem = generated("max-cover", "even", 300, 80, 2, stations=30, limit=8)
    assert solve(problem, 300, seed=7).open == solve(problem, 300, seed=7).open


def test_a_study_too_large_is_refused_with_how_to_coarsen_it():
    check_size("max-cover", 100_000, 2000)
    with pytest.raises(Refusal, match="coarser grid or fewer candidates"):
        check_size("median", 100_000, 2000)
