from dataclasses import replace

import pytest

from dispatch.engine import mixes
from dispatch.engine.solve import solve
from tests.dispatch.engine import brute_force


@pytest.fixture(params=["listed", "counted", "both"])
def form(request, monkeypatch):
    """Run on both forms of the model, by lowering the number of mixes that may be listed."""
    most = {"listed": mixes.MOST_MIXES, "counted": 0, "both": 6}[request.param]
    monkeypatch.setattr(mixes, "MOST_MIXES", most)
    return 1000 * len(request.param)


@pytest.mark.parametrize("policy", ["hazard-first", "least-surplus"])
def test_every_goal_is_as_good_as_any_plan_can_make_it(policy, form):
    short = 0
    for seed in range(form, form + 60):
        problem = brute_force.tiny_problem(seed)
        result = solve(problem, policy, time_limit=60)
        plans = brute_force.every_plan(problem)
        best = min(brute_force.own_score(problem, plan, policy) for plan in plans)
        assert result.status == "optimal", seed
        assert brute_force.own_score(problem, brute_force.plan_of(result), policy) == best, seed
        assert result.objective == pytest.approx(best[-1], abs=1e-4), seed
        short += bool(result.shortfalls)
    assert 0 < short < 60


def test_the_published_variants_find_the_optimum_or_that_there_is_none(form):
    statuses = set()
    for seed, policy in enumerate(list(brute_force.PUBLISHED) * 6, start=form):
        problem = brute_force.tiny_problem(seed, ample=True)
        result = solve(problem, policy, time_limit=60)
        plans = brute_force.every_plan(problem)
        scores = (brute_force.published_score(problem, plan, policy) for plan in plans)
        best = min(filter(None, scores), default=None)
        assert result.status == ("optimal" if best else "infeasible"), seed
        if best:
            found = brute_force.published_score(problem, brute_force.plan_of(result), policy)
            assert found == best, seed
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_mutual_aid_leaves_no_more_unmet_than_it_must_and_stays_home_if_it_can(form):
    for seed in range(form, form + 80):
        problem = brute_force.tiny_problem(seed, ample=True)
        *own, aid = problem.depots
        problem = replace(problem, depots=[*own, replace(aid, mutual_aid=True)])
        plan = brute_force.plan_of(solve(problem, time_limit=60))
        scored = [
            (brute_force.own_score(problem, each, "hazard-first")[:5], each)
            for each in brute_force.every_plan(problem)
        ]
        best = min(goals for goals, _ in scored)
        assert brute_force.own_score(problem, plan, "hazard-first")[:5] == best, seed
        alone = (goals for goals, each in scored if all(trip[1] < len(own) for trip in each))
        if not any(min(alone)):
            assert all(depot < len(own) for _, depot, _ in plan), seed
