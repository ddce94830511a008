"""Vehicles that have been sent, and what a call lacks with a given set of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from dispatch.engine.problem import Call, Problem, VehicleType


@dataclass(frozen=True)
class Committed:
    """A vehicle at a call or on its way there, which that call's `_sent` fields count.

    `minutes_to_calls` is its travel time from where it is now to each call, infinite with no
    road. It is None for a vehicle that must not be diverted.
    """

    vehicle_type: int
    call: int
    minutes_to_arrive: float = 0.0
    minutes_to_calls: Sequence[float] | None = None


@dataclass(frozen=True)
class Cover:
    """What a call has."""

    water: int = 0
    commands: int = 0
    vehicles: int = 0

    def plus(self, kind: VehicleType, count: int = 1) -> "Cover":
        return Cover(
            self.water + count * kind.capacity,
            self.commands + count * kind.command,
            self.vehicles + count,
        )

    def lacks(self, problem: Problem, call: Call) -> tuple[bool, bool, int]:
        """Whether the call has no vehicle, whether it has no command, and its water short."""
        asks_command = problem.command_applies and (call.urgent or call.demand > 0)
        return (
            call.urgent and self.vehicles <= 0,
            asks_command and self.commands <= 0,
            max(0, call.demand - self.water),
        )
