"""Each policy's goals, in their order."""

from dataclasses import dataclass, replace

import numpy as np

from dispatch.engine import greedy
from dispatch.engine.choices import NO_COMMAND, NO_VEHICLE, SURPLUS, WATER_SHORT, accounts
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
    _settle_shortages(stages, effort)
    return _finish(stages, policy, effort)


def serve_together(tables: Tables, policy: Policy, apart: Optimised, effort: Effort) -> Optimised:
    """Plan the city's fleet and mutual aid as one, if that leaves less unmet than `apart`.

    Planned first and alone, the city may spend as a tanker the one command vehicle that mutual aid
    cannot replace. Together, as little aid as possible is used.
    """
    if not tables.needs_after(apart.plan).unmet().any():
        return apart
    stages = Stages(tables, greedy.complete(tables, apart.plan))
    _settle_shortages(stages, effort)
    if _shortages(tables, stages.plan()) >= _shortages(tables, apart.plan):
        return replace(apart, proven=apart.proven and stages.proven)
    # The 1 makes a vehicle that carries no water count as well.
    aid = np.broadcast_to(tables.mutual_aid * (tables.capacity + 1), tables.travel.shape)
    stages.settle_trips(aid, effort.share(GOAL_SHARE))
    return _finish(stages, policy, effort)


def _shortage_goals(tables: Tables, call: np.ndarray, account: np.ndarray) -> list[np.ndarray]:
    weight = tables.weight.round(WEIGHT_DECIMALS)
    fire, exposure = (weight * tables.urgent)[call], (weight * ~tables.urgent)[call]
    return [
        fire * account[:, NO_VEHICLE],
        fire * account[:, NO_COMMAND],
        fire * account[:, WATER_SHORT],
        exposure * account[:, WATER_SHORT],
        exposure * account[:, NO_COMMAND],
    ]


def _shortages(tables: Tables, plan: np.ndarray) -> list[float]:
    calls = np.arange(len(plan))
    goals = _shortage_goals(tables, calls, accounts(tables, calls, tables.by_type(plan)))
    return [goal.sum().round(WEIGHT_DECIMALS) for goal in goals]


def _settle_shortages(stages: Stages, effort: Effort) -> None:
    for goal in _shortage_goals(stages.tables, stages.choices.call, stages.choices.account):
        if goal.any():
            stages.settle_choices(goal, effort.share(GOAL_SHARE))


def _finish(stages: Stages, policy: Policy, effort: Effort) -> Optimised:
    if policy.name == LEAST_SURPLUS:
        stages.settle_choices(stages.choices.account[:, SURPLUS], effort.share(GOAL_SHARE))
    bound = stages.settle_trips(stages.tables.cost, effort)
    return Optimised(greedy.complete(stages.tables, stages.plan()), stages.proven, bound)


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
