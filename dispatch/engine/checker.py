"""An independent check of every plan before it is shown.

It reads only the fields of the problem and the result, and works everything out again in plain
Python. It repeats the rules on purpose: sharing code with the model would share its faults.
"""

import math
from collections import Counter
from collections.abc import Iterator

from dispatch.engine.policies import POLICIES
from dispatch.engine.problem import Problem
from dispatch.engine.result import Result


class FaultyPlan(Exception):
    """The engine made a plan that breaks its own rules. This is a defect, never bad input."""


def verify(problem: Problem, result: Result, by_hand: bool = False) -> None:
    """A plan made `by_hand` has to be possible and rightly described, not to follow the policy."""
    audit = _Audit(problem, result)
    faults = [*audit.bookings(), *audit.shortfalls(), *audit.figures()]
    if result.status == "infeasible":
        if result.assignments or not result.reason or not audit.policy.published:
            faults.append("only a published variant may give up, with no vehicles and a reason")
    elif not by_hand:
        faults += audit.hard_constraints() if audit.policy.published else audit.priorities()
    if faults:
        raise FaultyPlan("The plan failed its check: " + "; ".join(faults[:5]))


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-8, abs_tol=1e-5)


class _Audit:
    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem, self.result, self.policy = problem, result, POLICIES[result.policy]
        self.types = problem.vehicle_types
        self.idle: Counter[tuple[int, int]] = Counter()
        for index, depot in enumerate(problem.depots):
            for kind, vehicle in enumerate(self.types):
                self.idle[index, kind] = depot.fleet.get(vehicle.name, 0)
        self.water = [call.water_sent for call in problem.calls]
        self.commanded = [call.command_sent for call in problem.calls]
        self.attended = [
            any((c.vehicles_sent, c.water_sent, c.command_sent)) for c in problem.calls
        ]
        for item in result.assignments:
            self.idle[item.depot, item.vehicle_type] -= item.count
            self.water[item.call] += item.count * self.types[item.vehicle_type].capacity
            self.commanded[item.call] |= self.types[item.vehicle_type].command
            self.attended[item.call] = True
        self.lacks = {index: lack for index, lack in enumerate(self._lacks()) if any(lack)}

    def _lacks(self) -> Iterator[tuple[int, bool, bool]]:
        rule = self.problem.command_rule and any(vehicle.command for vehicle in self.types)
        rule = self.policy.command if self.policy.published else rule
        for index, call in enumerate(self.problem.calls):
            burning = call.urgency in ("life", "fire")
            yield (
                max(0, call.demand - self.water[index]),
                rule and (burning or call.demand > 0) and not self.commanded[index],
                burning and not self.policy.published and not self.attended[index],
            )

    def bookings(self) -> Iterator[str]:
        for (depot, kind), left in self.idle.items():
            if left < 0:
                yield f"depot {depot} sends more of type {kind} than it has"
        for item in self.result.assignments:
            base = self.problem.base_minutes[item.call][item.depot]
            turnout = self.problem.depots[item.depot].turnout_minutes
            minutes = turnout + self.types[item.vehicle_type].time_factor * base
            if item.count < 1 or not math.isfinite(base):
                yield f"{item} cannot be carried out"
            elif not _close(minutes, item.travel_minutes):
                yield f"{item} takes {minutes} minutes"
            elif item.late != (minutes - self.problem.response_limit_minutes > 1e-9):
                yield f"{item} has the wrong late flag"

    def shortfalls(self) -> Iterator[str]:
        stated = {s.call: (s.water, s.command, s.vehicle) for s in self.result.shortfalls}
        if stated != self.lacks or not all(s.reason for s in self.result.shortfalls):
            yield "the shortfalls are misreported"

    def figures(self) -> Iterator[str]:
        result, total = self.result, 0.0
        for item in result.assignments:
            call, vehicle = self.problem.calls[item.call], self.types[item.vehicle_type]
            amount = item.travel_minutes + vehicle.setup_minutes
            amount = vehicle.capacity if self.policy.minimises_water else amount
            if not self.policy.published:
                amount *= max(call.rlhi, 0.1) + 12 * (call.urgency == "life")
            elif self.policy.divides_by_rlhi:
                amount /= max(call.rlhi, 0.001) if call.rlhi else 0.1
            total += item.count * amount
        if result.objective is not None and not _close(total, result.objective):
            yield f"the objective is {total}, not {result.objective}"
        if result.status == "optimal" and result.bound != result.objective:
            yield "an optimal plan must meet its bound"

    def hard_constraints(self) -> Iterator[str]:
        calls, assignments = self.problem.calls, self.result.assignments
        if self.lacks:
            yield "a published variant must meet every need"
        if self.policy.limits_travel and any(a.travel_minutes > 15 + 1e-8 for a in assignments):
            yield "a vehicle travels more than 15 minutes"
        sent = sum(a.count * self.types[a.vehicle_type].capacity for a in assignments)
        asked = sum(max(0, call.demand - call.water_sent) for call in calls)
        if self.policy.limits_surplus and sent - asked > 3 * asked:
            yield "the surplus is more than three times the demand"

    def priorities(self) -> Iterator[str]:
        calls = self.problem.calls
        idle = {source for source, left in self.idle.items() if left > 0}
        guarding = {
            (item.depot, item.vehicle_type)
            for item in self.result.assignments
            if calls[item.call].urgency == "exposure" and self.policy.name != "nearest-first"
        }
        for index in self.lacks:
            if self._any_helps(index, idle):
                yield f"a vehicle stays home that call {index} needs"
            if calls[index].urgency != "exposure" and self._any_helps(index, guarding):
                yield f"a vehicle goes to an exposure while call {index} needs it"

    def _any_helps(self, call: int, sources: set[tuple[int, int]]) -> bool:
        water, command, vehicle = self.lacks[call]
        return any(
            (
                vehicle
                or (water and self.types[kind].capacity)
                or (command and self.types[kind].command)
            )
            and math.isfinite(self.problem.base_minutes[call][depot])
            for depot, kind in sources
        )
