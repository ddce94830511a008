"""The smallest limit within which a given number of stations can cover every point."""

import numpy as np

from ierms_core.solver import Deadline
from planning.engine.stations.figures import nearest_stations
from planning.engine.stations.objective import Found, Report
from planning.engine.stations.problem import StationProblem
from planning.engine.stations.set_cover import fewest_sites

WORKING_POINTS = 1000
POINTS_ADDED = 200
CLOSE = 0.01


def smallest_radius(
    problem: StationProblem, start: np.ndarray, deadline: Deadline, seed: int, report: Report
) -> Found:
    """`start`, which is among the free sites, reaches every point with the required ones."""
    return RadiusSearch(problem, start, deadline, seed).run(report)


class RadiusSearch:
    """Bisection over set covers.

    A large problem is solved on a working set of points. What cannot be covered there cannot be
    at all, and points that a cover of the working set misses are added to it.
    """

    def __init__(
        self, problem: StationProblem, start: np.ndarray, deadline: Deadline, seed: int
    ) -> None:
        self.problem, self.deadline, self.seed = problem, deadline, seed
        self.free, self.count = problem.free, problem.to_choose
        self.standing = problem.nearest_cost(problem.required)
        least = problem.nearest_cost(problem.allowed)
        self.bound = float(least.max())
        self.points = np.argsort(-least, kind="stable")[:: -(-len(least) // WORKING_POINTS)]
        self.plan, self.value = start, np.inf
        self._offer(self._farthest_first(start.tolist()))

    def run(self, report: Report) -> Found:
        undecided: list[float] = []
        while True:
            report(found := Found(self.plan, self.value, self.bound))
            if found.proven or self.deadline.expired():
                return found
            radius, exact = self._next_trial(undecided)
            if not self._settle(min(radius, self._below(self.value)), exact):
                undecided.append(radius)

    def _next_trial(self, undecided: list[float]) -> tuple[float, bool]:
        """Quick methods close in from both ends. Only the last step down needs an exact answer."""
        between = [radius for radius in undecided if self.bound < radius < self.value]
        lowest, highest = min(between, default=self.value), max(between, default=self.bound)
        # The bound matters only if time runs out, so it gets less of the effort.
        below, above = (lowest - self.bound) / 4, self.value - highest
        if max(below, above) <= CLOSE * self.value:
            return self.value, True
        return (self.bound + lowest if below > above else highest + self.value) / 2, False

    def _settle(self, radius: float, exact: bool) -> bool:
        """Find a plan within the radius or prove that there is none. False if neither."""
        while not self.deadline.expired():
            points = self.points[self.standing[self.points] > radius]
            costs = self.problem.costs[points].take(self.free, axis=1)
            within = costs <= radius
            found = fewest_sites(within, self.deadline, self.seed, enough=self.count, exact=exact)
            if found.bound > self.count:
                # Nothing changes until the radius takes in one more cost.
                next_cost = costs.min(where=~within, initial=np.inf)
                self.bound = float(min(next_cost, self.standing[points].min(), self.value))
                return True
            if found.value > self.count:
                return False
            plan = self._farthest_first(self.free[found.plan].tolist())
            self._offer(plan)
            if self.value <= radius:
                return True
            reached = self._costs(plan)
            missed = np.flatnonzero(reached > radius)
            missed = missed[np.argsort(-reached[missed], kind="stable")]
            self.points = np.append(self.points, missed[:: 1 + len(missed) // POINTS_ADDED])
        return False

    def _offer(self, plan: np.ndarray) -> None:
        """Keep the plan if it is the best, after moving its stations inwards while that helps."""
        before = np.inf
        while (worst := float(self._costs(plan).max())) < before:
            before = worst
            if worst < self.value:
                self.plan, self.value = plan, worst
            if not self.deadline.expired():
                plan = self._recentred(plan)

    def _recentred(self, plan: np.ndarray) -> np.ndarray:
        """For each station's points, the site from which the farthest of them is nearest."""
        costs = self.problem.costs
        nearest, cost = nearest_stations(self.problem, plan.tolist())
        nearest[cost >= self.standing] = -1
        farthest = [costs[nearest == site].max(axis=0, initial=0)[self.free] for site in plan]
        return np.unique(self.free[[row.argmin() for row in farthest]])

    def _farthest_first(self, plan: list[int]) -> np.ndarray:
        """Fill the plan with the site nearest to the point that is worst off, again and again."""
        reached = self._costs(plan)
        while len(plan) < self.count:
            site = int(self.free[self.problem.costs[reached.argmax(), self.free].argmin()])
            if site in plan:
                break
            plan.append(site)
            reached = np.minimum(reached, self.problem.costs[:, site])
        return np.array(plan, dtype=np.intp)

    def _costs(self, plan: np.ndarray | list[int]) -> np.ndarray:
        return np.minimum(self.standing, self.problem.nearest_cost(plan))

    def _below(self, cost: float) -> float:
        """The largest number below this cost, in the costs' own precision."""
        kind = self.problem.costs.dtype.type
        return float(np.nextafter(kind(cost), kind(0)))
