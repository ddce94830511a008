"""The Lagrangian bound, raised by Barahona and Anbil's volume algorithm."""

from dataclasses import dataclass

import numpy as np

from ierms_core.solver import Deadline
from planning.engine.stations.objective import Objective

# Covers the rounding in the sums that make up a bound, so that it is never too high.
SAFETY = 4e-15
NEWEST_SHARE = 0.1
FIRST_PACE = 0.5
FASTEST_PACE = 2.0
SPEED_UP = 1.1
SLOW_DOWN = 0.7
PATIENCE = 5


@dataclass(frozen=True, eq=False)
class Relaxation:
    """No plan of `len(chosen)` sites is below `bound`."""

    multipliers: np.ndarray
    bound: float
    savings: np.ndarray
    chosen: np.ndarray

    def bounds_if_reversed(self) -> np.ndarray:
        """For each site, the bound with it closed if it is chosen, and open if it is not."""
        others = self.savings.copy()
        others[self.chosen] = -np.inf
        rise = self.savings[self.chosen].min() - self.savings
        rise[self.chosen] = self.savings[self.chosen] - others.max()
        return self.bound + rise


@dataclass(frozen=True, eq=False)
class Ascent:
    """The best relaxation met. `usage` is how often each site was chosen of late, from 0 to 1."""

    best: Relaxation
    usage: np.ndarray
    pace: float


def relax(objective: Objective, count: int, multipliers: np.ndarray) -> Relaxation:
    constant, savings = objective.relax(multipliers)
    chosen = savings.argpartition(-count)[-count:]
    saved = savings[chosen].sum()
    error = SAFETY * (abs(constant) * (count + 1) + saved)
    return Relaxation(multipliers, float(constant - saved - error), savings, chosen)


def ascend(
    objective: Objective,
    count: int,
    multipliers: np.ndarray,
    *,
    target: float,
    enough: float,
    steps: int,
    pace: float,
    deadline: Deadline,
) -> Ascent:
    """Step towards `target` along an average of subgradients, until the bound is `enough`."""
    ceiling, scale = objective.ceiling, objective.scale
    best = relax(objective, count, np.minimum(multipliers, ceiling))
    direction = objective.slope(best.multipliers, best.chosen).astype(float)
    usage = np.zeros(objective.sites)
    usage[best.chosen] = 1
    failures = 0
    for step in range(steps):
        if best.bound >= enough or deadline.expired():
            break
        movable = np.where(direction > 0, best.multipliers < ceiling, best.multipliers > 0)
        move = direction * scale * movable
        if not (steepness := (move * direction).sum()) > 0:
            break
        moved = best.multipliers + pace * (target - best.bound) / steepness * move
        trial = relax(objective, count, np.minimum(np.maximum(moved, 0), ceiling))
        share = max(NEWEST_SHARE, 1 / (step + 2))
        direction += share * (objective.slope(trial.multipliers, trial.chosen) - direction)
        usage *= 1 - share
        usage[trial.chosen] += share
        if trial.bound > best.bound:
            best, failures, pace = trial, 0, min(pace * SPEED_UP, FASTEST_PACE)
        elif (failures := failures + 1) == PATIENCE:
            failures, pace = 0, pace * SLOW_DOWN
    return Ascent(best, usage, pace)
