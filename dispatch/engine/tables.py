"""A problem under one policy, as arrays.

A source is the free vehicles of one type at one depot. A plan is an array of vehicle counts,
[call, source].
"""

from dataclasses import dataclass, replace

import numpy as np

from dispatch.engine.policies import PUBLISHED_TRAVEL_LIMIT, Policy
from dispatch.engine.problem import LEAST_WEIGHT, Call, Problem, fleet_counts

# Sums such as 3 + 1.2 x 10 must not pass a limit of 15 by a rounding error.
MINUTES_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Needs:
    """What each call asks for: water, a command vehicle and a first vehicle of any type."""

    water: np.ndarray
    command: np.ndarray
    vehicle: np.ndarray

    def unmet(self) -> np.ndarray:
        return (self.water > 0) | self.command | self.vehicle


@dataclass(frozen=True, eq=False)
class Tables:
    type_capacity: np.ndarray
    type_commands: np.ndarray
    depot: np.ndarray  # This and the next three are per source.
    kind: np.ndarray
    supply: np.ndarray
    mutual_aid: np.ndarray
    travel: np.ndarray  # [call, source], infinite where the source may not go.
    cost: np.ndarray  # [call, source], one vehicle's part of the policy's objective.
    weight: np.ndarray
    urgent: np.ndarray
    needs: Needs

    @property
    def capacity(self) -> np.ndarray:
        return self.type_capacity[self.kind]

    @property
    def commands(self) -> np.ndarray:
        return self.type_commands[self.kind]

    def empty_plan(self) -> np.ndarray:
        return np.zeros(self.travel.shape, dtype=np.int64)

    def by_type(self, plan: np.ndarray) -> np.ndarray:
        """A plan's vehicles as [call, type]."""
        return plan @ np.eye(len(self.type_capacity), dtype=np.int64)[self.kind]

    def within_reach(self) -> np.ndarray:
        """The vehicles that could go to each call, [call, type]."""
        return self.by_type(np.isfinite(self.travel) * self.supply)

    def needs_after(self, plan: np.ndarray) -> Needs:
        counts = self.by_type(plan)
        return Needs(
            np.maximum(0, self.needs.water - counts @ self.type_capacity),
            self.needs.command & (counts @ self.type_commands == 0),
            self.needs.vehicle & ~counts.any(axis=1),
        )

    def narrowed(self, sources: np.ndarray, needs: Needs) -> "Tables":
        """Only these sources, and only so much of the needs as they could ever meet."""
        part = replace(
            self,
            depot=self.depot[sources],
            kind=self.kind[sources],
            supply=self.supply[sources],
            mutual_aid=self.mutual_aid[sources],
            travel=self.travel[:, sources],
            cost=self.cost[:, sources],
        )
        reach = part.within_reach()
        possible = Needs(
            np.minimum(needs.water, reach @ self.type_capacity),
            needs.command & (reach @ self.type_commands > 0),
            needs.vehicle & reach.any(axis=1),
        )
        return replace(part, needs=possible)


def objective_weight(call: Call, policy: Policy) -> float:
    if not policy.published:
        return call.weight
    # The thesis leaves an index of 0 undefined; it counts as the least weight.
    return 1 / max(call.rlhi or LEAST_WEIGHT, 0.001) if policy.divides_by_rlhi else 1.0


def tabulate(problem: Problem, policy: Policy) -> Tables:
    types, depots, calls = problem.vehicle_types, problem.depots, problem.calls
    fleet = fleet_counts(depots, types)
    depot, kind = np.nonzero(fleet)
    capacity = np.array([t.capacity for t in types], dtype=np.int64)
    turnout = np.array([d.turnout_minutes for d in depots], dtype=float)[depot]
    factor = np.array([t.time_factor for t in types], dtype=float)[kind]
    setup = np.array([t.setup_minutes for t in types], dtype=float)[kind]
    travel = turnout + factor * problem.base_minutes[:, depot]
    if policy.limits_travel:
        travel[travel > PUBLISHED_TRAVEL_LIMIT + MINUTES_TOLERANCE] = np.inf
    spent = travel + setup
    if policy.minimises_water:
        spent = np.where(np.isfinite(travel), capacity[kind], np.inf)
    command = policy.command if policy.published else problem.command_applies
    return Tables(
        type_capacity=capacity,
        type_commands=np.array([t.command for t in types], dtype=bool),
        depot=depot,
        kind=kind,
        supply=fleet[depot, kind],
        mutual_aid=np.array([d.mutual_aid for d in depots], dtype=bool)[depot],
        travel=travel,
        cost=np.array([objective_weight(call, policy) for call in calls])[:, None] * spent,
        weight=np.array([call.weight for call in calls], dtype=float),
        urgent=np.array([call.urgent for call in calls], dtype=bool),
        needs=Needs(
            np.array([call.water_needed for call in calls], dtype=np.int64),
            np.array([command and call.lacks_command for call in calls], dtype=bool),
            np.array([call.lacks_vehicle and not policy.published for call in calls], dtype=bool),
        ),
    )
