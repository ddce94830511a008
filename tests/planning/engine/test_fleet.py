import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from ierms_core.errors import Refusal
from ierms_core.solver import Deadline
from planning.engine.fleet import period as period_module
from planning.engine.fleet.compare import solve_and_compare
from planning.engine.fleet.moves import list_moves
from planning.engine.fleet.problem import FleetProblem, Move
from planning.engine.fleet.problem_file import solve_document
from planning.engine.fleet.solve import solve


def random_problem(seed):
    random = np.random.default_rng(seed)
    periods, points, sites, types = random.integers((1, 2, 2, 1), (4, 9, 5, 3))
    return FleetProblem(
        costs=random.choice([3, 8, 8.01, np.inf], (periods, points, sites)),
        demand=random.choice(4, (periods, points, types), p=[0.1, 0.5, 0.3, 0.1]),
        fleet=random.choice(4, types, p=[0.05, 0.25, 0.4, 0.3]),
        site_capacity=random.choice(4, sites, p=[0.1, 0.5, 0.3, 0.1]),
        priority_points=tuple(np.flatnonzero(random.random(points) < 0.4)),
        priority_share=float(random.choice([0, 0.3, 0.5, 0.7, 1])),
        point_weights=random.integers(4, size=(periods, points)) if seed % 4 == 0 else None,
    )


def every_placement(problem):
    sites = len(problem.site_capacity)
    per_type = [
        [c for c in itertools.product(range(fleet + 1), repeat=sites) if sum(c) <= fleet]
        for fleet in problem.fleet
    ]
    options = (np.array(counts).T for counts in itertools.product(*per_type))
    return [option for option in options if (option.sum(1) <= problem.site_capacity).all()]


def score(problem, period, placement):
    """(lowest priority share, each type's share, demand covered), shares capped as asked."""
    asked, shares, total = Fraction(str(problem.priority_share)), [], 0
    for kind in range(len(problem.fleet)):
        priority = covered_priority = 0
        for point, costs in enumerate(problem.costs[period]):
            need = int(problem.demand[period, point, kind])
            weight = 1 if problem.point_weights is None else problem.point_weights[period, point]
            worth, met = need * int(weight), bool(placement[costs <= 8, kind].sum() >= need)
            total += worth * met
            priority += worth * (point in problem.priority_points)
            covered_priority += worth * met * (point in problem.priority_points)
        shares.append(min(asked, Fraction(covered_priority, priority)) if priority else asked)
    return min(shares), shares, total


def fewest_moves(choices):
    def arrivals(before, after):
        return np.maximum(np.array(after)[None] - np.array(before)[:, None], 0).sum((2, 3))

    table = arrivals(choices[-1], choices[0])
    for before, after in itertools.pairwise(choices):
        table = (table[:, :, None] + arrivals(before, after)[None]).min(axis=1)
    return table.diagonal().min()


@pytest.mark.parametrize("seed", range(120))
def test_plan_matches_brute_force(seed, monkeypatch):
    if seed % 2:
        # With no annealing, CP-SAT has to find the optimum and not only confirm it.
        monkeypatch.setattr(period_module, "anneal", lambda cover, counts, *rest: counts)
    problem = random_problem(seed)
    options = every_placement(problem)
    on_sites = min(problem.fleet.sum(), problem.site_capacity.sum())
    best, choices = [], []
    for period in range(len(problem.costs)):
        scores = [score(problem, period, option) for option in options]
        best.append(max(scores))
        ranked = zip(options, scores, strict=True)
        choices.append([o for o, s in ranked if s == best[-1] and o.sum() == on_sites])

    plan = solve(problem, Deadline(600))

    assert [score(problem, *pair) for pair in enumerate(plan.placement)] == best
    assert plan.objective == plan.bound == sum(total for *_, total in best)
    assert (plan.placement.sum(2) <= problem.site_capacity).all()
    assert (plan.placement.sum(1) <= problem.fleet).all()
    assert plan.moved == fewest_moves(choices)
    assert plan.fewest_moves_proven
    lowest = float(min(best)[0])
    if lowest < problem.priority_share:
        assert plan.status == "infeasible"
        assert min(shortfall.share for shortfall in plan.shortfalls) == lowest
    else:
        assert (plan.status, plan.shortfalls) == ("optimal", ())


@pytest.mark.parametrize("seed", range(30))
def test_no_time_still_leaves_a_plan_and_a_true_bound(seed):
    problem = replace(random_problem(seed), priority_share=0)
    options = every_placement(problem)
    optimum = sum(
        max(score(problem, period, option)[2] for option in options)
        for period in range(len(problem.costs))
    )
    plan = solve(problem, Deadline(0))
    assert plan.objective <= optimum <= plan.bound
    assert (plan.status == "optimal") == (plan.objective == plan.bound)


def test_overtime_decides_a_share_that_the_time_limit_left_open():
    problems = [random_problem(seed) for seed in range(60)]
    undecided = [p for p in problems if solve(p, Deadline(0)).status == "unknown"]
    assert undecided
    for problem in undecided:
        late, full = solve(problem, Deadline(0), overtime=600), solve(problem, Deadline(600))
        assert late.status in (("optimal", "feasible") if not full.shortfalls else ("infeasible",))


def test_moves_pair_the_nearest_sites():
    placement = np.array([[[1], [0], [1], [0]], [[0], [1], [0], [1]]])
    along_a_line = np.array([0, 10, 11, 1])
    moves = list_moves(placement, np.abs(along_a_line[:, None] - along_a_line))
    assert {move for move in moves if move.period == 1} == {
        Move(1, 0, 0, 3, 1),
        Move(1, 0, 2, 1, 1),
    }


def test_alternatives_are_scored_on_the_true_problem():
    # Site 0 averages 7 minutes to the heavy point but takes 10 in the second period.
    problem = FleetProblem(
        costs=np.array([[[4, 20, 20], [20, 5, 20]], [[10, 20, 20], [20, 5, 20]]], dtype=float),
        demand=np.array([[[2], [1]]] * 2),
        fleet=np.array([2]),
        site_capacity=np.array([2, 2, 2]),
    )
    found = solve_and_compare(problem, np.array([0, 2, 2]), Deadline(600))
    average, single, today = found.alternatives.values()
    assert found.plan.objective == 3
    assert (average.claimed * 3).tolist() == [2, 2]
    assert (average.actual * 3).tolist() == [2, 0]
    assert (single.claimed[0], single.actual[0] * 3) == (1, 1)
    assert (today.actual * 3).tolist() == [1, 1]
    assert [(size.fleet[0], size.share * 6) for size in found.sizes] == [
        (1, 2),
        (2, 3),
        (3, 4),
        (4, 4),
    ]


DOCUMENT = {
    "kind": "fleet",
    "fleet": [1],
    "site_capacity": [1, 1],
    "costs": [[[8, None], [None, 2], [None, 3]]],
    "demand": [[[1], [1], [1]]],
}


def test_priority_share_outranks_coverage(tmp_path):
    assert solve_document(DOCUMENT, tmp_path)["placement"] == [[[0], [1]]]
    result = solve_document(DOCUMENT | {"priority_points": [0]}, tmp_path)
    assert (result["status"], result["placement"]) == ("optimal", [[[1], [0]]])


def test_share_that_cannot_be_met_names_the_best(tmp_path):
    result = solve_document(DOCUMENT | {"priority_points": [0, 1]}, tmp_path)
    assert (result["status"], result["best_priority_share"]) == ("infeasible", 0.5)
    assert "The best share that can is 50%" in result["reason"]
    assert result["objective"] == 2


def test_costs_may_be_a_file_beside_the_problem(tmp_path):
    np.save(tmp_path / "costs.npy", [[[1, np.inf], [1, np.inf], [1, 1]]])
    assert solve_document(DOCUMENT | {"costs": "costs.npy"}, tmp_path)["objective"] == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fleet": [1.5]}, r"fleet\[0\] is 1.5"),
        ({"fleet": [True]}, "'fleet' must be numbers"),
        ({"fleet": []}, "'fleet' must be numbers"),
        ({"fleet": [1, 1]}, "'demand' must have"),
        ({"site_capacity": [1]}, "has 1 sites"),
        ({"costs": [[[1, 2], [1], [1, 2]]]}, "equal length"),
        ({"costs": [[[1, 2], [1, -2], [1, 2]]]}, r"costs\[0\]\[1\]\[1\] must be a finite"),
        ({"costs": [[[1, 2], [1, float("nan")], [1, 2]]]}, "finite"),
        ({"costs": [[[1, 2], [1, float("inf")], [1, 2]]]}, "finite"),
        ({"costs": "../costs.npy"}, "beside the problem"),
        ({"costs": "absent.npy"}, "cannot be read"),
        ({"demand": [[[1], [None], [1]]]}, "'demand' must be numbers"),
        ({"limit": "8"}, "'limit' must be a number"),
        ({"limit": float("inf")}, "limit must be a finite"),
        ({"priority_points": [3]}, "from 0 to 2"),
        ({"priority_share": 70}, "between 0 and 1"),
        ({"priority": [0]}, "no field 'priority'"),
    ],
)
def test_bad_problem_is_refused(change, message, tmp_path):
    with pytest.raises(Refusal, match=message):
        solve_document(DOCUMENT | change, tmp_path)


def test_turnout_and_slow_types_shorten_the_reach():
    problem = FleetProblem(
        costs=np.array([[[4.0], [6], [7]]]),
        demand=np.ones((1, 3, 2), dtype=int),
        fleet=np.array([1, 1]),
        site_capacity=np.array([2]),
        time_factors=np.array([1, 1.5]),
        turnout=np.array([2]),
    )
    covered = problem.covered(solve(problem, Deadline(600)).placement)
    assert covered[0].T.tolist() == [[True, True, False], [True, False, False]]


def test_spare_vehicles_spread_out_unless_a_start_is_as_good():
    problem = FleetProblem(
        np.array([[[1.0, 20], [20, 1]]] * 2),
        np.ones((2, 2, 1), int),
        np.array([4]),
        np.array([9, 9]),
    )
    assert solve(problem, Deadline(600)).placement.tolist() == [[[2], [2]]] * 2
    today = np.array([[[1], [3]]] * 2)
    assert (solve(problem, Deadline(600), [today]).placement == today).all()
