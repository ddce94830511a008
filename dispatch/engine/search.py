"""Minimise one goal exactly: bound it, rule out the columns that cannot help, then run CP-SAT."""

import math
from dataclasses import dataclass

import numpy as np

from dispatch.engine.cp_sat import solve_program
from dispatch.engine.effort import Effort
from dispatch.engine.pricing import best_per_group
from dispatch.engine.program import Program
from dispatch.engine.relaxation import WHOLE, Relaxation

COLUMNS_PER_CALL = 8
ROUNDING_MIXES, ROUNDING_TRIPS = 12, 3
ROUNDING_SHARE, ROUNDING_GAP = 0.1, 0.002
DIVING_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Minimum:
    """The best solution found. One that uses a column costs at least that column's `floor`."""

    values: np.ndarray
    cost: int
    bound: int
    floor: np.ndarray


def minimise(program: Program, cost: np.ndarray, start: np.ndarray, effort: Effort) -> Minimum:
    """Improve on the solution `start`. Costs are whole numbers and not negative.

    CP-SAT gets a core of the columns with the lowest floors. The core grows until every column
    outside it has a floor no lower than the best cost, which proves that cost the least.
    """
    if not effort.affords():
        return Minimum(start, int(cost @ start), 0, cost)
    relaxation = Relaxation(program, cost, start)
    prices = relaxation.solve(effort)
    floor = prices.bound + prices.penalty
    best, bound = start, max(0, math.ceil(prices.bound))
    favoured = (relaxation.values > WHOLE) | relaxation.counted
    if bound < cost @ best:
        rounded = _round(program, cost, relaxation, effort.share(ROUNDING_SHARE))
        # Where trips have costs, these break the ties, and the core does as well for less.
        if not program.allows(rounded) and not cost[program.link >= 0].any():
            relaxation.dive(effort.share(DIVING_SHARE))
            rounded = _round(program, cost, relaxation, effort.share(ROUNDING_SHARE))
        if program.allows(rounded) and cost @ rounded < cost @ best:
            best = rounded
    size, finished = COLUMNS_PER_CALL * program.calls, True
    while finished and bound < cost @ best and effort.affords():
        core = (best > 0) | favoured
        core[_lowest(floor, cost @ best - 1, size)] = True
        best, core_bound, finished = _solve_core(program, cost, np.flatnonzero(core), best, effort)
        bound = max(bound, math.ceil(min(core_bound, floor[~core].min(initial=np.inf))))
        size *= 4
    return Minimum(best, int(cost @ best), min(bound, int(cost @ best)), floor)


def _lowest(floor: np.ndarray, most: int, size: int) -> np.ndarray:
    """The `size` columns with the lowest floors up to `most`, or all if that is not many more."""
    useful = np.flatnonzero(floor <= most)
    if len(useful) <= 2 * size:
        return useful
    return useful[np.argsort(floor[useful], kind="stable")[:size]]


def _round(
    program: Program, cost: np.ndarray, relaxation: Relaxation, effort: Effort
) -> np.ndarray:
    """Keep the calls that the relaxation serves in whole vehicles, and solve the few others.

    What is left for those may not suffice, so the answer need not be a solution.
    """
    values = np.rint(relaxation.values).astype(np.int64)
    split = np.isin(program.call, program.call[np.abs(relaxation.values - values) > WHOLE])
    if not split.any():
        return values
    values[split] = 0
    rest, columns = program.after(values), np.flatnonzero(split)
    entries = program.matrix[:, columns].tocoo()
    overdrawn = np.isinf(rest.low)[entries.row] & (entries.data > rest.high[entries.row])
    columns = np.delete(columns, entries.col[overdrawn])
    mixes, trips = columns[program.is_mix[columns]], columns[program.link[columns] >= 0]
    penalty = relaxation.prices.penalty
    columns = np.concatenate(
        [
            columns[relaxation.counted[columns]],
            best_per_group(mixes, program.call, penalty, ROUNDING_MIXES),
            best_per_group(trips, program.link, penalty, ROUNDING_TRIPS),
        ]
    )
    outcome = solve_program(
        rest.only(columns), cost[columns], None, effort, relative_gap_limit=ROUNDING_GAP
    )
    if outcome.values is not None:
        values[columns] = outcome.values
    return values


def _solve_core(
    program: Program, cost: np.ndarray, core: np.ndarray, best: np.ndarray, effort: Effort
) -> tuple[np.ndarray, float, bool]:
    """The best solution on these columns alone, a bound for them, and whether the search ended."""
    outcome = solve_program(program.only(core), cost[core], best[core], effort)
    if outcome.status == "infeasible":
        raise AssertionError("CP-SAT rejected a program that has a known solution.")
    if outcome.values is not None and cost[core] @ outcome.values < cost @ best:
        best = np.zeros_like(best)
        best[core] = outcome.values
    if outcome.status == "optimal":
        return best, int(cost @ best), True
    return best, (outcome.bound or 0) - 0.5, False
