"""Local search: let an open site give way to a closed one while that helps."""

import numpy as np

from ierms_core.solver import Deadline
from planning.engine.stations.objective import Objective


def swap_search(objective: Objective, plan: np.ndarray, deadline: Deadline) -> np.ndarray:
    """Descend to a plan that no single swap improves.

    One table of savings serves several swaps. As it goes stale, each is checked by its true value.
    """
    value, improved = objective.value(plan), True
    while improved and not deadline.expired():
        improved = False
        savings = objective.swap_savings(plan)
        savings[:, plan] = -np.inf
        entering, saving = savings.argmax(axis=1), savings.max(axis=1)
        taken = set()
        for position in np.argsort(-saving, kind="stable")[: np.count_nonzero(saving > 0)]:
            if entering[position] in taken:
                continue
            trial = plan.copy()
            trial[position] = entering[position]
            if (trial_value := objective.value(trial)) < value:
                plan, value, improved = trial, trial_value, True
                taken.add(entering[position])
    return plan
