"""The program's linear relaxation, solved on GLOP with only the columns that prove useful."""

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from dispatch.engine.effort import Effort
from dispatch.engine.pricing import Pricer, Prices, best_per_group
from dispatch.engine.program import Program

MIXES_PER_ROUND = 4
TRIPS_PER_ROUND = 3
TOLERANCE = 1e-7
# Without presolve, GLOP goes on from its last basis when columns are added.
GLOP = "use_preprocessing: false, change_status_to_imprecise: false"


class Relaxation:
    def __init__(self, program: Program, cost: np.ndarray, start: np.ndarray) -> None:
        self.program, self.pricer = program, Pricer(program, cost)
        self.prices = self.pricer.at(np.zeros(len(program.low)))
        self.values = start.astype(float)
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.rows: dict[int, pywraplp.Constraint] = {}
        self.columns: list[int] = []
        self.absent = np.ones(len(cost), dtype=bool)
        self.cost_unit = max(1.0, float(cost @ start) / program.calls)
        self.counted = (program.link < 0) & ~program.is_mix
        self.start = start

    def solve(self, effort: Effort) -> Prices:
        """Add columns until none would help, and return the best bound seen."""
        pricer, program = self.pricer, self.program
        allowance = np.full(program.calls, 0.5 * self.cost_unit)
        new = np.union1d(
            np.flatnonzero((self.start > 0) | self.counted), self._promising(self.prices, allowance)
        )
        while len(new) and effort.affords():
            effort.spend(len(new))
            self._add(new)
            duals = self._optimise(effort)
            if duals is None:
                break
            prices = pricer.at(duals)
            self.prices = max(prices, self.prices, key=lambda each: each.bound)
            if prices.bound >= pricer.cost @ self.values - TOLERANCE * self.cost_unit:
                break
            gain = duals[program.links :][: program.calls] - prices.cheapest_mix
            new = self._promising(prices, gain - TOLERANCE * self.cost_unit)
            if self.counted.any():
                new = np.union1d(new, self._trips_for_counted_calls(duals))
        return self.prices

    def _promising(self, prices: Prices, allowance: np.ndarray) -> np.ndarray:
        program, penalty = self.program, prices.penalty
        columns = np.flatnonzero(self.absent & (penalty < allowance[program.call]))
        mixes, trips = columns[program.is_mix[columns]], columns[program.link[columns] >= 0]
        return np.concatenate(
            [
                best_per_group(mixes, program.call, penalty, MIXES_PER_ROUND),
                best_per_group(trips, program.link, penalty, TRIPS_PER_ROUND),
            ]
        )

    def _trips_for_counted_calls(self, duals: np.ndarray) -> np.ndarray:
        program = self.program
        reduced = self.pricer.cost - self.pricer.transposed @ duals
        helpful = self.absent & (reduced < -TOLERANCE * self.cost_unit)
        trips = np.flatnonzero(helpful & np.isin(program.call, program.call[self.counted]))
        return best_per_group(trips, program.link, reduced, 10 * TRIPS_PER_ROUND)

    def _add(self, columns: np.ndarray) -> None:
        program, objective = self.program, self.solver.Objective()
        block = self.pricer.transposed[columns]
        for row in np.unique(block.indices).tolist():
            if row not in self.rows:
                self.rows[row] = self.solver.Constraint(program.low[row], program.high[row])
        starts, rows, entries = block.indptr.tolist(), block.indices.tolist(), block.data.tolist()
        # The rows already bound mixes and trips. A bound of their own would hide part of the price.
        uppers = np.where(self.counted[columns], program.upper[columns], np.inf).tolist()
        for index, cost in enumerate((self.pricer.cost[columns] / self.cost_unit).tolist()):
            variable = self.solver.NumVar(0, uppers[index], "")
            objective.SetCoefficient(variable, cost)
            for entry in range(starts[index], starts[index + 1]):
                self.rows[rows[entry]].SetCoefficient(variable, entries[entry])
        self.columns += columns.tolist()
        self.absent[columns] = False

    def _optimise(self, effort: Effort) -> np.ndarray | None:
        self.solver.SetSolverSpecificParametersAsString(GLOP)
        self.solver.SetTimeLimit(int(1000 * effort.deadline.remaining()) + 1)
        if self.solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self.solver.FillSolutionResponseProto(response)
        self.values[self.columns] = response.variable_value
        duals = np.zeros(len(self.program.low))
        duals[list(self.rows)] = response.dual_value
        return duals * self.cost_unit
