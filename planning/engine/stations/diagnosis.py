"""Why a problem has no plan, and the least change that would give it one."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np

from ierms_core.text import gettext as _
from planning.engine.stations.center import smallest_radius
from planning.engine.stations.figures import indices
from planning.engine.stations.models import max_cover
from planning.engine.stations.preparation import hard_rows
from planning.engine.stations.problem import StationProblem
from planning.engine.stations.result import StationResult
from planning.engine.stations.run import Run
from planning.engine.stations.set_cover import fewest_sites

NAMED_POINTS = 10
NO_SITES = np.empty(0, dtype=np.intp)


def explain(problem: StationProblem, run: Run, proven: bool = True) -> StationResult:
    """The result of a problem with no plan. Without `proven`, none was found but one may exist."""
    hard_limit, least = problem.hard_limit, problem.nearest_cost(problem.allowed)
    unreachable = () if hard_limit is None else indices(least > hard_limit)
    no_road = () if hard_limit is None else indices(np.isinf(least))
    stations, station_advice = (None, "") if unreachable else _fewest_stations(problem, run)
    limit, limit_advice = _smallest_limit(problem, least, run.step(0.7))
    uncovered = unreachable or _left_out(problem, run)
    remedy = " ".join(filter(None, [station_advice, limit_advice])) or _(
        "Add a candidate site that a road joins to those points, or leave them out."
    )
    causes = _causes(problem, unreachable, no_road, uncovered, proven)
    return StationResult(
        status="infeasible" if proven else "unknown",
        uncovered=uncovered,
        reason=" ".join([*causes, remedy]),
        remedy=remedy,
        unreachable=unreachable,
        no_road=no_road,
        smallest_limit=None if no_road else limit,
        smallest_limit_for_rest=limit if no_road else None,
        smallest_stations=stations,
    )


def too_many_required(problem: StationProblem) -> bool:
    return not problem.counts_stations and problem.to_choose < 0


def _fewest_stations(problem: StationProblem, run: Run) -> tuple[int, str]:
    found = fewest_sites(hard_rows(problem), run.deadline.share(0.4), run.seed)
    count = len(problem.required) + len(found.plan)
    if found.proven:
        return count, _("The smallest number of stations that would do is %(count)s.") % {
            "count": count
        }
    return count, _("%(count)s stations would do, and fewer might.") % {"count": count}


def _smallest_limit(
    problem: StationProblem, least: np.ndarray, run: Run
) -> tuple[float | None, str]:
    """The smallest hard limit that the points with a road allow, if one would mend the problem."""
    joined = np.isfinite(least)
    if problem.hard_limit in (None, problem.any_road) or too_many_required(problem):
        return None, ""
    if not joined.any():
        return None, ""
    limit, proven = float(least[joined].max()), True
    if not problem.counts_stations:
        costs = problem.costs if joined.all() else problem.costs[joined]
        sites: dict[str, Any] = {"required": problem.required, "forbidden": problem.forbidden}
        rest = StationProblem("center", costs, stations=problem.stations, **sites)
        start = fewest_sites(hard_rows(rest), run.deadline, run.seed, enough=rest.to_choose)
        if start.value > rest.to_choose:
            return None, ""
        found = smallest_radius(rest, rest.free[start.plan], run.deadline, run.seed, lambda _: None)
        limit, proven = found.value, found.proven
    if not joined.all():
        advice = _("Without the points that no road reaches, a limit of %(limit)s would do.")
    elif proven:
        advice = _("The smallest limit that can be met is %(limit)s.")
    else:
        advice = _("A limit of %(limit)s can be met, and a smaller one might.")
    return limit, advice % {"limit": _rounded_up(problem.costs.dtype.type(limit))}


def _left_out(problem: StationProblem, run: Run) -> tuple[int, ...]:
    """The points beyond the hard limit, in the plan that leaves the fewest there."""
    limit = problem.hard_limit
    if limit is None or too_many_required(problem):
        return ()
    soft = replace(
        problem,
        model="max-cover",
        weights=None,
        limit=min(limit, float(np.max(problem.costs, where=problem.costs <= limit, initial=0))),
        mandatory_limit=None,
        secondary_limit=None,
    )
    sites = max_cover(soft, NO_SITES, run.step(0.3)).sites
    return indices(problem.nearest_cost([*problem.required, *sites]) > limit)


def _causes(
    problem: StationProblem,
    unreachable: tuple[int, ...],
    no_road: tuple[int, ...],
    uncovered: tuple[int, ...],
    proven: bool,
) -> list[str]:
    causes, far = [], sorted(set(unreachable) - set(no_road))
    facts = {
        "stations": problem.stations,
        "required": len(problem.required),
        "limit": f"{problem.hard_limit or 0:.10g}",
        "no_road": _listed(no_road),
        "far": _listed(far),
        "uncovered": _listed(uncovered),
    }
    if too_many_required(problem):
        causes.append(_("Required sites: %(required)s, but stations allowed: %(stations)s."))
    if no_road:
        causes.append(_("No road leads from any candidate site to these points: %(no_road)s."))
    if far:
        causes.append(_("No candidate site is within %(limit)s of these points: %(far)s."))
    if not proven:
        causes.append(_("The search stopped before it found a plan that reaches every point."))
    if causes:
        return [cause % facts for cause in causes]
    if problem.hard_limit == problem.any_road:
        cause = _("Too few stations (%(stations)s) to reach every point by road.")
    else:
        cause = _("Too few stations (%(stations)s) to have every point within %(limit)s.")
    return [cause % facts, _("The best plan found leaves out these points: %(uncovered)s.") % facts]


def _listed(points: tuple[int, ...] | list[int]) -> str:
    named = ", ".join(map(str, points[:NAMED_POINTS]))
    if len(points) <= NAMED_POINTS:
        return named
    return _("%(named)s and %(more)s more") % {"named": named, "more": len(points) - NAMED_POINTS}


def _rounded_up(limit: np.floating) -> str:
    """Rounded up, so that the figure works when it is typed back in."""
    rounded = Context(prec=6, rounding=ROUND_CEILING).plus(Decimal(str(limit)))
    return f"{rounded.normalize():f}"
