"""Simulated annealing for the covering models.

Districts pack like discs, so a better plan often needs many stations to shift together. Swap
search cannot find such a move, and annealing can.
"""

import numpy as np

from ierms_core.solver import Deadline
from planning.engine.stations.cover_objective import CoverObjective

# Temperatures, as shares of the weight that an average station gains.
HOT = 0.04
COLD = 0.008


def anneal(
    objective: CoverObjective,
    plan: np.ndarray,
    sweeps: int,
    random: np.random.Generator,
    deadline: Deadline,
) -> np.ndarray:
    """In each sweep every station is lifted and set down at a site drawn by what it would gain.

    The temperature falls with the sweeps, or with the time left if that runs out sooner.
    """
    walk, plan = Walk(objective, plan), plan.copy()
    best, best_value = plan.copy(), objective.value(plan)
    typical, seconds = (-best_value - objective.gained) / len(plan), deadline.remaining()
    for sweep in range(sweeps):
        if (left := deadline.remaining()) <= 0:
            break
        done = max(sweep / sweeps, (1 - left / seconds) // 0.02 * 0.02)
        temperature = max(typical, 0) * HOT * (COLD / HOT) ** done
        for position, site in enumerate(plan.tolist()):
            plan[position] = walk.move(site, temperature, random)
        if (value := objective.value(plan)) < best_value:
            best, best_value = plan.copy(), value
    return best


class Walk:
    """Keeps what each closed site would gain up to date as stations move."""

    def __init__(self, objective: CoverObjective, plan: np.ndarray) -> None:
        self.objective = objective
        self.spare = objective.spare(plan)
        self.gains = objective.next_gain(self.spare)
        self.savings = objective.cover @ self.gains
        self.barred = np.zeros(objective.sites)
        self.barred[plan] = -np.inf

    def move(self, site: int, temperature: float, random: np.random.Generator) -> int:
        self.barred[site] = 0
        self._shift(site, -1)
        appeal = self.savings + self.barred
        # Sites twelve temperatures below the best would be drawn once in 160,000 times.
        rivals = (appeal >= appeal.max() - 12 * temperature).nonzero()[0]
        site = rivals[(appeal[rivals] + random.gumbel(0, temperature, len(rivals))).argmax()]
        self._shift(site, 1)
        self.barred[site] = -np.inf
        return site

    def _shift(self, site: int, stations: int) -> None:
        objective = self.objective
        points = objective.points_of(site)
        self.spare[points] = spare = self.spare[points] + stations
        gains = objective.next_gain(spare, points)
        change = gains - self.gains[points]
        self.gains[points] = gains
        changed = change.nonzero()[0]
        sites = objective.padded_sites.take(points[changed], axis=0)
        changes = change[changed].repeat(sites.shape[1])
        self.savings += np.bincount(sites.ravel(), changes, objective.sites + 1)[:-1]
