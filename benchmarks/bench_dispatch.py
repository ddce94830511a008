"""The dispatch engine against HiGHS and against its own bound, model building included.

The engine was tuned on seeds from 100 up. These rows use seeds from 1.
"""

import json
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from benchmarks.dispatch_instances import random_problem
from benchmarks.harness import ROOT, Row, duration, log, run_peer, timed, with_peak_memory
from dispatch.engine.evaluate import evaluate
from dispatch.engine.problem import Problem
from dispatch.engine.problem_file import problem_from_document, problem_to_document
from dispatch.engine.result import Assignment, Result
from dispatch.engine.solve import solve

PEER_CAP_SECONDS = 15


@dataclass(frozen=True)
class Race:
    """One problem on both sides. A side's goals are the shortage goals, then the weighted time."""

    ours: Result
    seconds: float
    goals: tuple[float, ...]
    peer_proven: bool
    peer_seconds: float
    peer_goals: tuple[float, ...] | None

    def check(self) -> None:
        """A proof on one side is wrong if the other side has a better plan."""
        if self.peer_goals is None or self.goals == self.peer_goals:
            return
        worse_is_proven = self.peer_proven if self.goals < self.peer_goals else self.proven
        if worse_is_proven:
            raise AssertionError(f"The optima differ: {self.goals} and {self.peer_goals}")

    @property
    def proven(self) -> bool:
        return self.ours.status == "optimal"

    @property
    def no_worse(self) -> bool:
        return self.peer_goals is None or self.goals <= self.peer_goals


def run() -> Iterator[Row]:
    solve(random_problem(0, 10, 5))
    ordinary = races(range(1, 6), calls=50, depots=20)
    slowest = max(race.seconds for race in ordinary)
    yield Row(
        "Dispatch, 50 calls x 20 depots, slowest of 5 seeds",
        duration(slowest),
        target="proven in under 1 s",
        met=slowest < 1 and all(race.proven for race in ordinary),
    )
    yield proof_row("Dispatch, 50 calls x 20 depots", ordinary, 10)
    yield proof_row("Dispatch, 200 x 50", races(range(1, 4), calls=200, depots=50), 20)
    for work, options in {
        "half the water needed": {"water": 0.5},
        "10 vehicle types": {"types": 10},
        "10 vehicle types and half the water": {"types": 10, "water": 0.5},
    }.items():
        staged = races(range(1, 4), staged=True, calls=50, depots=20, **options)
        yield staged_row(f"Dispatch, 50 x 20, {work}", staged)
    yield largest_row()
    yield case_study_row()


def races(seeds: range, staged: bool = False, **size: float) -> list[Race]:
    results = []
    for seed in seeds:
        problem = random_problem(seed, **size)
        ours, seconds = timed(solve, problem)
        request = {"problem": problem_to_document(problem), "staged": staged}
        peer = run_peer("dispatch_highs", request | {"cap": PEER_CAP_SECONDS})
        assert peer is not None
        theirs = None
        if peer["assignments"] is not None:
            theirs = goals(
                problem, evaluate(problem, [Assignment(*a) for a in peer["assignments"]])
            )
        race = Race(ours, seconds, goals(problem, ours), peer["proven"], peer["seconds"], theirs)
        log(f"  seed {seed}: {duration(seconds)} {race.goals}")
        log(f"    HiGHS: {duration(race.peer_seconds)} {theirs}")
        race.check()
        results.append(race)
    return results


def goals(problem: Problem, result: Result) -> tuple[float, ...]:
    totals = [0.0] * 5
    for item in result.shortfalls:
        call = problem.calls[item.call]
        lacks = (item.vehicle, item.command, item.water, 0, 0)
        lacks = lacks if call.urgent else (0, 0, 0, item.water, item.command)
        totals = [total + call.weight * lack for total, lack in zip(totals, lacks, strict=True)]
    return tuple(round(total, 3) for total in (*totals, result.indicators.weighted_minutes))


def _cells(results: list[Race]) -> tuple[str, str, str, float]:
    """Geometric means. A peer that ran into its cap makes the ratio a lower bound."""
    ours = statistics.geometric_mean(race.seconds for race in results)
    peer = statistics.geometric_mean(race.peer_seconds for race in results)
    ours_proven, peer_proven = sum(r.proven for r in results), sum(r.peer_proven for r in results)
    capped = peer_proven < len(results)
    return (
        f"{duration(ours)}, {ours_proven} of {len(results)} proven",
        f"{duration(peer)}, {peer_proven} of {len(results)} proven"
        + f" within a cap of {PEER_CAP_SECONDS} s" * capped,
        f"{'at least ' * capped}{peer / ours:.1f} times faster",
        peer / ours,
    )


def proof_row(work: str, results: list[Race], target: int) -> Row:
    ours, peer, figure, ratio = _cells(results)
    met = ratio >= target and all(race.proven for race in results)
    peer = f"the thesis's model on HiGHS: {peer}"
    return Row(work, ours, peer, figure, f"proven, {target} times faster", met)


def staged_row(work: str, results: list[Race]) -> Row:
    ours, peer, figure, ratio = _cells(results)
    equal = sum(race.goals == race.peer_goals for race in results)
    worse = sum(not race.no_worse for race in results)
    figure += f"; plans: {len(results) - equal - worse} better, {equal} equal, {worse} worse"
    target = "no worse a plan in a fifth of the time"
    peer = f"the same goals in stages on HiGHS: {peer}"
    return Row(work, ours, peer, figure, target, ratio >= 5 and not worse)


def solve_largest(seed: int) -> tuple[float, float]:
    result, seconds = timed(solve, random_problem(seed, calls=1000, depots=200))
    assert result.objective and result.bound and not result.shortfalls
    return result.objective / result.bound - 1, seconds


def largest_row() -> Row:
    runs = [with_peak_memory(solve_largest, seed) for seed in range(1, 4)]
    gap, seconds = max(run[0][0] for run in runs), max(run[0][1] for run in runs)
    megabytes = max(run[1] for run in runs)
    return Row(
        "Dispatch, 1,000 x 200, worst of 3 seeds",
        f"{duration(seconds)}, {megabytes:.0f} MB",
        "its own bound",
        f"within {gap:.3%}",
        "within 0.5% in 5 s and 1 GB",
        gap <= 0.005 and seconds <= 5 and megabytes <= 1000,
    )


def case_study_row() -> Row:
    path = ROOT / "tests/dispatch/engine/reference/case-study.problem.json"
    problem = problem_from_document(json.loads(path.read_text()))
    runs = [timed(solve, problem) for _ in range(9)]
    seconds = statistics.median(seconds for _, seconds in runs)
    return Row(
        "Dispatch, the thesis's case study (10 x 5), median of 9",
        duration(seconds),
        target="proven in under 0.1 s",
        met=seconds < 0.1 and all(result.status == "optimal" for result, _ in runs),
    )
