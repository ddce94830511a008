"""The paper's model as printed, on HiGHS. Periods are independent, so each is solved alone."""

import time
from typing import Any

import highspy
import numpy as np
from exchange import answer
from scipy import sparse


def solve(
    reach: np.ndarray,
    demand: np.ndarray,
    fleet: np.ndarray,
    capacity: np.ndarray,
    priority_points: list[int],
    share: float,
    seconds: float,
) -> dict[str, Any]:
    periods, points, sites = reach.shape
    types, end = len(fleet), time.perf_counter() + seconds
    is_priority = np.isin(np.arange(points), priority_points)
    placement, solved, bound = np.zeros((periods, sites, types), dtype=int), [], 0.0
    for period in range(periods):
        needs = demand[period].T
        priority, each_type = needs * is_priority, sparse.eye(types)
        matrix = sparse.bmat(
            [
                [
                    sparse.kron(each_type, -1.0 * reach[period], "csr"),
                    sparse.diags(1.0 * needs.ravel()),
                ],
                [sparse.hstack([sparse.eye(sites)] * types), None],
                [sparse.kron(each_type, np.ones((1, sites))), None],
                [None, sparse.block_diag([-row[None] for row in priority])],
            ],
            format="csr",
        )
        matrix.eliminate_zeros()
        highs = _model(
            matrix,
            most=np.concatenate([np.zeros(needs.size), capacity, fleet, -share * priority.sum(1)]),
            upper=np.concatenate([np.tile(capacity, types), np.ones(needs.size)]),
            worth=np.concatenate([np.zeros(sites * types), needs.ravel()]),
        )
        highs.setOptionValue("time_limit", max(end - time.perf_counter(), 1) / (periods - period))
        highs.run()
        solution = highs.getSolution()
        solved.append(bool(solution.value_valid))
        bound += min(highs.getInfo().mip_dual_bound, needs.sum())
        if solved[-1]:
            placement[period] = np.rint(solution.col_value[: sites * types]).reshape(types, -1).T
    return {"placement": placement.tolist(), "solved": solved, "bound": float(bound)}


def _model(matrix: Any, most: np.ndarray, upper: np.ndarray, worth: np.ndarray) -> highspy.Highs:
    highs, columns = highspy.Highs(), np.arange(len(worth))
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(worth), np.zeros(len(worth)), upper)
    highs.changeColsCost(len(worth), columns, worth)
    highs.changeColsIntegrality(len(worth), columns, np.ones(len(worth), dtype=np.uint8))
    least = np.full(len(most), -np.inf)
    highs.addRows(len(most), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return highs


answer(solve)
