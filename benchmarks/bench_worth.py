"""What the optimiser is worth: hazard-first beside manual practice and the thesis's full model.

Each scenario has two or three fires at sites of the demo city that hold chemicals, in a random
wind, with the whole fleet at home. Less is better in every figure.
"""

import random
import statistics
from collections.abc import Callable, Iterator

from benchmarks.database import embedded_database
from benchmarks.harness import Row
from dispatch.engine.problem import Problem
from dispatch.engine.result import Result
from dispatch.engine.solve import solve

SCENARIOS = 200
Case = tuple[Problem, Result, Result]


def scenarios() -> list[Problem]:
    with embedded_database():
        from dispatch.services.fleet_state import whole_fleet
        from dispatch.services.problems import scene_for
        from dispatch.services.situation import situation_for
        from hazard.engine.wind import Wind
        from hazard.services.assessment import SiteFire
        from ierms_site.demo.load import load_fictional_city

        city = load_fictional_city(fire=False)
        sites = list(city.sites.filter(lhi__gt=0).order_by("name").values_list("pk", flat=True))
        fleet, problems = whole_fleet(city), []
        for seed in range(1, SCENARIOS + 1):
            draw = random.Random(seed)
            fires = [SiteFire(site, site) for site in draw.sample(sites, draw.choice((2, 2, 3)))]
            wind = Wind(draw.randrange(360), draw.randint(3, 25))
            problems.append(scene_for(city, situation_for(city, fires, wind), fleet).problem)
        return problems


def weighted_minutes(problem: Problem, result: Result) -> float:
    return result.indicators.weighted_minutes


def first_arrival(problem: Problem, result: Result) -> float | None:
    """At the fire with the highest index. None if no vehicle goes there."""
    calls = problem.calls
    worst = max(range(len(calls)), key=lambda index: (calls[index].urgent, calls[index].weight))
    return min((a.travel_minutes for a in result.assignments if a.call == worst), default=None)


def short_at_fires(problem: Problem, result: Result) -> float:
    return sum(item.water for item in result.shortfalls if problem.calls[item.call].urgent)


def short_in_all(problem: Problem, result: Result) -> float:
    return result.indicators.water_short


def compared(
    work: str, rival: str, cases: list[Case], measure: Callable[[Problem, Result], float | None]
) -> Row:
    measured = [(measure(problem, ours), measure(problem, other)) for problem, ours, other in cases]
    pairs = [(round(a, 4), round(b, 4)) for a, b in measured if a is not None and b is not None]
    if not pairs:
        return Row(work, "no such scenario", rival)
    better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    means = []
    for side in (0, 1):
        mean = statistics.mean(pair[side] for pair in pairs)
        none = sum(pair[side] is None for pair in measured)
        means.append(f"mean {mean:,.2f}" + f", and no vehicle at all in {none}" * bool(none))
    figure = f"of {len(pairs)}: {better} better, {len(pairs) - better - worse} equal, {worse} worse"
    return Row(work, means[0], f"{rival}: {means[1]}", figure)


def run() -> Iterator[Row]:
    problems = scenarios()
    ours = [solve(problem) for problem in problems]
    served, proven = sum(not r.shortfalls for r in ours), sum(r.status == "optimal" for r in ours)
    for rival in ("nearest-first", "tbo1"):
        cases = [(p, result, solve(p, rival)) for p, result in zip(problems, ours, strict=True)]
        planned = [case for case in cases if case[2].status != "infeasible"]
        # A plan that sends fewer vehicles takes less time, so time compares only full service.
        complete = [case for case in planned if not (case[1].shortfalls or case[2].shortfalls)]
        yield Row(
            f"Worth, {SCENARIOS} scenarios: plans, and those that meet every need",
            f"{len(ours)} ({proven} proven) and {served}",
            f"{rival}: {len(planned)} and {sum(not case[2].shortfalls for case in planned)}",
        )
        for work, among, measure in (
            ("hazard-weighted minutes where both meet every need", complete, weighted_minutes),
            ("hazard-weighted minutes wherever both have a plan", planned, weighted_minutes),
            ("minutes to the first arrival at the worst fire", planned, first_arrival),
            ("gallons short at fires", planned, short_at_fires),
            ("gallons short at fires and exposures", planned, short_in_all),
        ):
            yield compared(f"Worth: {work}", rival, among, measure)
