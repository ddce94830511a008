"""Problems too large for brute force, where the bound does rule columns out, against HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.dispatch_instances import random_problem
from dispatch.engine import mixes
from dispatch.engine.solve import solve
from tests.dispatch.engine import brute_force


def textbook_optimum(problem):
    """Capacity x count + lack >= need, with the goals minimised one after another."""
    calls, types = problem.calls, problem.vehicle_types
    fleet = np.array([[depot.fleet[kind.name] for kind in types] for depot in problem.depots])
    roads = np.isfinite(problem.base_minutes)
    weight = np.array([max(c.rlhi, 0.1) + 12 * (c.urgency == "life") for c in calls])
    fire = np.array([call.urgency != "exposure" for call in calls])
    minutes = np.multiply.outer(
        np.where(roads, problem.base_minutes, 0), [t.time_factor for t in types]
    )
    cost = weight[:, None, None] * (minutes + [kind.setup_minutes for kind in types])
    gives = [[1] * len(types), [t.command for t in types], [t.capacity for t in types]]
    needs = np.concatenate([fire, np.ones(len(calls)), [call.demand for call in calls]])
    given = np.vstack([np.kron(np.eye(len(calls)), np.tile(row, len(fleet))) for row in gives])
    taken = np.pad(np.tile(np.eye(fleet.size), len(calls)), ((0, 0), (0, len(needs))))
    rules = [
        LinearConstraint(np.hstack([given, np.eye(len(needs))]), needs),
        LinearConstraint(taken, 0, fleet.ravel()),
    ]
    order = [(0, fire), (1, fire), (2, fire), (2, ~fire), (1, ~fire)]
    goals = [np.pad(np.kron(np.eye(3)[n], weight * among), (cost.size, 0)) for n, among in order]
    bounds = Bounds(0, np.append(roads[:, :, None] * fleet, needs))
    optima = []
    for goal in [*goals, np.pad(cost.ravel(), (0, len(needs)))]:
        found = milp(
            goal, integrality=1, bounds=bounds, constraints=rules, options={"mip_rel_gap": 0}
        )
        optima.append(goal @ found.x.round())
        rules.append(LinearConstraint(goal, ub=optima[-1] + 1e-4))
    return optima


@pytest.mark.parametrize("seed", range(8))
def test_the_goals_match_the_textbook_model(seed, monkeypatch):
    problem = random_problem(seed, 7, 4, types=4 + seed % 3, water=[0.5, 0.9, 1.1, 1.6][seed % 4])
    no_road = np.random.default_rng(seed).random((7, 4)) < 0.1 * (seed % 3)
    problem = replace(problem, base_minutes=np.where(no_road, np.inf, problem.base_minutes))
    expected = textbook_optimum(problem)
    for most_mixes in (mixes.MOST_MIXES, 100):
        monkeypatch.setattr(mixes, "MOST_MIXES", most_mixes)
        result = solve(problem, time_limit=120)
        score = brute_force.own_score(problem, brute_force.plan_of(result), "hazard-first")
        assert result.status == "optimal"
        assert [*score[:5], score[6]] == pytest.approx(expected, abs=1e-3)
