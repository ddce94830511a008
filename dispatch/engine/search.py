"""Minimise one goal exactly: bound it, rule out the columns that cannot help, then run CP-SAT."""

import math
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model

from dispatch.engine.program import Program
from dispatch.engine.relaxation import Relaxation
from ierms_core.solver import Deadline, solve_model

COLUMNS_PER_CALL = 8
CP_SAT = {
    "linearization_level": 2,
    "search_branching": cp_model.LP_SEARCH,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "add_lp_constraints_lazily": False,
}


@dataclass(frozen=True, eq=False)
class Minimum:
    """The best solution found. One that uses a column costs at least that column's `floor`."""

    values: np.ndarray
    cost: int
    bound: int
    floor: np.ndarray


def minimise(program: Program, cost: np.ndarray, start: np.ndarray, deadline: Deadline) -> Minimum:
    """Improve on the solution `start`. Costs are whole numbers and not negative."""
    if cost @ start == 0 or deadline.expired():
        return Minimum(start, int(cost @ start), 0, cost)
    relaxation = Relaxation(program, cost, start)
    prices = relaxation.solve(deadline)
    floor = prices.bound + prices.penalty
    best, bound = start, max(0, math.ceil(prices.bound))
    rounded = np.rint(relaxation.values).astype(np.int64)
    if program.allows(rounded) and cost @ rounded < cost @ best:
        best = rounded
    size = COLUMNS_PER_CALL * program.calls
    while bound < cost @ best and not deadline.expired():
        useful = floor <= cost @ best - 1
        core = np.zeros(len(cost), dtype=bool)
        core[np.flatnonzero(useful)[np.argsort(floor[useful], kind="stable")[:size]]] = True
        core |= (best > 0) | (relaxation.values > 1e-6) | relaxation.counted
        found, core_bound = _solve_core(program, cost, np.flatnonzero(core), best, deadline)
        best = found
        bound = max(bound, math.ceil(min(core_bound, floor[~core].min(initial=np.inf))))
        size *= 4
    return Minimum(best, int(cost @ best), min(bound, int(cost @ best)), floor)


def _solve_core(
    program: Program, cost: np.ndarray, core: np.ndarray, best: np.ndarray, deadline: Deadline
) -> tuple[np.ndarray, float]:
    """The best solution on these columns alone, and a bound for them."""
    model = _model(program.only(core), cost[core], best[core])
    outcome = solve_model(model, deadline, **CP_SAT)
    if outcome.status == "infeasible":
        raise AssertionError("CP-SAT rejected a program that has a known solution.")
    if outcome.values is not None and cost[core] @ outcome.values < cost @ best:
        best = np.zeros_like(best)
        best[core] = outcome.values
    return best, int(cost @ best) if outcome.status == "optimal" else (outcome.bound or 0) - 0.5


def _model(program: Program, cost: np.ndarray, hint: np.ndarray) -> cp_model.CpModel:
    """Written straight into the proto, which is many times quicker than building expressions."""
    model = cp_model.CpModel()
    proto, rows = model.proto, program.matrix.tocsr()
    for upper in program.upper.tolist():
        proto.variables.add().domain.extend([0, upper])
    starts, columns, entries = rows.indptr.tolist(), rows.indices.tolist(), rows.data.tolist()
    lows, highs = (side.clip(-(2**62), 2**62).tolist() for side in (program.low, program.high))
    for row in np.flatnonzero(np.diff(rows.indptr)).tolist():
        linear = proto.constraints.add().linear
        linear.vars.extend(columns[starts[row] : starts[row + 1]])
        linear.coeffs.extend(entries[starts[row] : starts[row + 1]])
        linear.domain.extend([int(lows[row]), int(highs[row])])
    proto.objective.vars.extend(np.flatnonzero(cost).tolist())
    proto.objective.coeffs.extend(cost[cost != 0].tolist())
    proto.solution_hint.vars.extend(range(len(hint)))
    proto.solution_hint.values.extend(hint.tolist())
    return model
