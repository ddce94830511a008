"""The thesis's dispatch model on HiGHS, with the hazard-first weights.

One whole-number variable per call, depot and vehicle type; capacity x count covers each demand.
With `staged`, a need may go unmet, and the shortage goals are minimised one after another.
"""

import time

import highspy
import numpy as np
from exchange import answer
from scipy import sparse


def solve(problem: dict, staged: bool, cap: float) -> dict:
    started = time.perf_counter()
    highs, goals, sources = build(problem, staged)
    everything = np.arange(len(goals[0]))
    proven, values = True, None
    for stage, goal in enumerate(goals):
        if values is None or goal @ values > 0:
            # HiGHS gets half of the time left for each goal and the rest for the last, as we do.
            left = cap - (time.perf_counter() - started)
            highs.setOptionValue("time_limit", max(0.01, left / (1 + (stage < len(goals) - 1))))
            highs.changeColsCost(len(goal), everything, goal)
            if values is not None:
                highs.setSolution(len(values), everything, values)
            highs.run()
            proven &= highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                values = np.rint(highs.getSolution().col_value)
        if values is None:
            return {"proven": False, "assignments": None}
        used = np.flatnonzero(goal)
        highs.addRow(-np.inf, goal @ values + 1e-4, len(used), used, goal[used])
    plan = values[: len(problem["calls"]) * len(sources)].reshape(-1, len(sources)).astype(int)
    sent = [[c, *sources[s], int(plan[c, s])] for c, s in np.argwhere(plan).tolist()]
    return {"proven": proven, "assignments": sent}


def build(problem: dict, staged: bool) -> tuple[highspy.Highs, list[np.ndarray], list[list[int]]]:
    types, calls = problem["vehicle_types"], problem["calls"]
    fleet = np.array([[d["fleet"].get(t["name"], 0) for t in types] for d in problem["depots"]])
    depot, kind = np.nonzero(fleet)
    capacity, factor, setup, command = (
        np.array([t[key] for t in types], dtype=float)[kind]
        for key in ("capacity", "time_factor", "setup_minutes", "command")
    )
    urgent = np.array([call["urgency"] != "exposure" for call in calls])
    weight = np.array([max(c["rlhi"], 0.1) + 12 * (c["urgency"] == "life") for c in calls])
    demand, ones = np.array([call["demand"] for call in calls]), np.ones(len(calls))
    cost = weight[:, None] * (np.array(problem["travel_minutes"])[:, depot] * factor + setup)

    each_call = sparse.eye(len(calls))
    needs = [(capacity, demand), (command, ones)] + [(np.ones(len(kind)), urgent)] * staged
    need_rows = sparse.vstack([sparse.kron(each_call, [row]) for row, _ in needs])
    least = np.concatenate([amount for _, amount in needs])
    supply_rows = sparse.kron([ones], sparse.eye(len(kind)))
    upper, goals = np.tile(fleet[depot, kind], len(calls)), [cost.ravel()]
    matrix = sparse.vstack([need_rows, supply_rows])
    if staged:
        matrix = sparse.hstack([matrix, sparse.eye(matrix.shape[0], len(least))])
        upper = np.concatenate([upper, least])
        order = [(2, urgent), (1, urgent), (0, urgent), (0, ~urgent), (1, ~urgent)]
        lacks = [np.kron(np.eye(3)[need], weight * among) for need, among in order]
        goals = [np.pad(lack, (cost.size, 0)) for lack in lacks] + [
            np.pad(goals[0], (0, len(least)))
        ]

    highs, rows, columns = highspy.Highs(), sparse.csr_array(matrix), len(upper)
    rows.eliminate_zeros()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(columns, np.zeros(columns), upper.astype(float))
    highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, dtype=np.uint8))
    low = np.concatenate([least, np.zeros(len(kind))])
    high = np.concatenate([np.full(len(least), np.inf), fleet[depot, kind]])
    highs.addRows(len(low), low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    return highs, goals, np.column_stack([depot, kind]).tolist()


if __name__ == "__main__":
    answer(solve)
