"""Each policy's goals, in their order."""

from dataclasses import dataclass

import numpy as np

from dispatch.engine import greedy
from dispatch.engine.choices import NO_COMMAND, NO_VEHICLE, SURPLUS, WATER_SHORT
from dispatch.engine.effort import Effort
from dispatch.engine.policies import LEAST_SURPLUS, Policy
from dispatch.engine.stages import Stages
from dispatch.engine.tables import Tables

# The part of the time left that a goal may use while others still wait.
GOAL_SHARE = 0.5
WEIGHT_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Optimised:
    plan: np.ndarray
    proven: bool
    bound: float


def serve_by_hazard(tables: Tables, policy: Policy, effort: Effort) -> Optimised:
    """The shortage goals, then the surplus if the policy saves water, then the weighted time."""
    if not tables.needs.unmet().any():
        return Optimised(tables.empty_plan(), True, 0.0)
    stages = Stages(tables, greedy.first_plan(tables))
    call, account = stages.choices.call, stages.choices.account
    weight = tables.weight.round(WEIGHT_DECIMALS)
    fire, exposure = (weight * tables.urgent)[call], (weight * ~tables.urgent)[call]
    goals = [
        fire * account[:, NO_VEHICLE],
        fire * account[:, NO_COMMAND],
        fire * account[:, WATER_SHORT],
        exposure * account[:, WATER_SHORT],
        exposure * account[:, NO_COMMAND],
        account[:, SURPLUS] * (policy.name == LEAST_SURPLUS),
    ]
    for goal in goals:
        if goal.any():
            stages.settle_choices(goal, effort.share(GOAL_SHARE))
    bound = stages.settle_trips(tables.cost, effort)
    return Optimised(greedy.complete(tables, stages.plan()), stages.proven, bound)


def serve_as_published(
    tables: Tables, policy: Policy, most_water: int | None, effort: Effort
) -> Optimised:
    """A variant of the thesis. Where its constraints cannot hold, the plan that comes closest."""
    if not tables.needs.unmet().any():
        return Optimised(tables.empty_plan(), True, 0.0)
    stages = Stages(tables, greedy.first_plan(tables))
    choices = stages.choices
    for lack in (NO_COMMAND, WATER_SHORT):
        stages.settle_choices(choices.account[:, lack], effort.share(GOAL_SHARE))
    if tables.needs_after(stages.plan()).unmet().any():
        return Optimised(stages.plan(), stages.proven, 0.0)
    if most_water is not None:
        water = choices.counts @ tables.type_capacity
        stages.settle_choices(water, effort.share(GOAL_SHARE), enough=most_water)
    if policy.minimises_water:
        per_type = np.zeros((len(tables.weight), len(tables.type_capacity)))
        call, source = np.nonzero(np.isfinite(tables.cost))
        per_type[call, tables.kind[source]] = tables.cost[call, source]
        costs = (choices.counts * per_type[choices.call]).sum(axis=1)
        bound = stages.settle_choices(costs, effort.share(GOAL_SHARE))
    else:
        bound = stages.settle_trips(tables.cost, effort.share(0.8))
    stages.settle_trips(tables.travel, effort)
    return Optimised(greedy.complete(tables, stages.plan()), stages.proven, bound)
