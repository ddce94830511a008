"""The program's linear relaxation, solved on GLOP with only the columns that prove useful."""

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from dispatch.engine.effort import Effort
from dispatch.engine.pricing import Pricer, Prices, best_per_group
from dispatch.engine.program import Program

MIXES_PER_ROUND = 4
TRIPS_PER_ROUND = 3
TOLERANCE = 1e-7
WHOLE = 1e-6
# Without presolve, GLOP goes on from its last basis when columns are added.
GLOP = "use_preprocessing: false, change_status_to_imprecise: false"


class Relaxation:
    def __init__(self, program: Program, cost: np.ndarray, start: np.ndarray) -> None:
        self.program, self.pricer = program, Pricer(program, cost)
        self.prices = self.pricer.at(np.zeros(len(program.low)))
        self.values = start.astype(float)
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.rows: dict[int, pywraplp.Constraint] = {}
        self.variables: dict[int, pywraplp.Variable] = {}
        self.fixed = np.zeros(program.calls, dtype=bool)
        self.absent = np.ones(len(cost), dtype=bool)
        self.cost_unit = max(1.0, float(cost @ start) / program.calls)
        self.counted = (program.link < 0) & ~program.is_mix
        self.start = start

    def solve(self, effort: Effort) -> Prices:
        """Add columns until none would help, and return the best bound seen."""
        allowance = np.full(self.program.calls, 0.5 * self.cost_unit)
        needed = np.flatnonzero((self.start > 0) | self.counted)
        self._generate(np.union1d(needed, self._promising(self.prices, allowance)), effort)
        return self.prices

    def dive(self, effort: Effort) -> None:
        """Make `values` whole in the mixes, by fixing the most favoured one and solving again.

        This packs a fleet that only just suffices, where so many mixes tie that no bound helps.
        """
        program, nothing = self.program, np.zeros(0, dtype=np.int64)
        while effort.affords():
            split = self.values * (program.is_mix & (self.values < 1 - WHOLE))
            favourite = int(split.argmax())
            if split[favourite] < WHOLE:
                return
            whole = program.is_mix & (self.values >= 1 - WHOLE) & ~self.fixed[program.call]
            for column in [*np.flatnonzero(whole).tolist(), favourite]:
                self.variables[column].SetLb(1)
                self.fixed[program.call[column]] = True
            if not self._generate(nothing, effort):
                self.variables[favourite].SetBounds(0, 0)
                self.fixed[program.call[favourite]] = False
                if not self._generate(nothing, effort):
                    return

    def _generate(self, new: np.ndarray, effort: Effort) -> bool:
        """Add these columns and all that help after them. False if it stops before the optimum."""
        pricer, program, tolerance = self.pricer, self.program, TOLERANCE * self.cost_unit
        while effort.affords():
            effort.spend(len(new) + len(self.variables) // 10 + len(self.values) // 200)
            self._add(new)
            duals = self._optimise(effort)
            if duals is None:
                break
            prices = pricer.at(duals)
            if not self.fixed.any():
                self.prices = max(prices, self.prices, key=lambda each: each.bound)
            gain = duals[program.links :][: program.calls] - prices.cheapest_mix
            new = self._promising(prices, np.where(self.fixed, 0, gain - tolerance))
            if self.counted.any():
                new = np.union1d(new, self._trips_for_counted_calls(duals))
            if not len(new) or prices.bound >= pricer.cost @ self.values - tolerance:
                return True
        return False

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
            variable = self.variables[int(columns[index])] = self.solver.NumVar(
                0, uppers[index], ""
            )
            objective.SetCoefficient(variable, cost)
            for entry in range(starts[index], starts[index + 1]):
                self.rows[rows[entry]].SetCoefficient(variable, entries[entry])
        self.absent[columns] = False

    def _optimise(self, effort: Effort) -> np.ndarray | None:
        self.solver.SetSolverSpecificParametersAsString(GLOP)
        self.solver.SetTimeLimit(int(1000 * effort.deadline.remaining()) + 1)
        if self.solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self.solver.FillSolutionResponseProto(response)
        self.values[list(self.variables)] = response.variable_value
        duals = np.zeros(len(self.program.low))
        duals[list(self.rows)] = response.dual_value
        return duals * self.cost_unit
