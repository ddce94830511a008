"""Moves of committed vehicles to a worse life or fire call that would otherwise go short."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dispatch.engine.committed import Committed, Cover
from dispatch.engine.problem import Problem
from dispatch.engine.result import Result


@dataclass(frozen=True)
class Diversion:
    """`vehicle` indexes the committed vehicles. Gains and losses count only what is needed."""

    vehicle: int
    from_call: int
    to_call: int
    minutes: float
    water_gained: int
    command_gained: bool
    water_lost: int
    command_lost: bool


def propose_diversions(
    problem: Problem, result: Result, vehicles: Sequence[Committed], most: int = 5
) -> tuple[Diversion, ...]:
    """The best moves first, each assuming that the result and the moves before it are carried out.

    A vehicle leaves only an exposure, a lesser fire or a call that can spare it, and only if that
    improves the shortage goals in their order: no fire loses its last vehicle to top up another.
    """
    covers = _covers(problem, result, vehicles)
    movable = {index: v for index, v in enumerate(vehicles) if v.minutes_to_calls is not None}
    moves: list[Diversion] = []
    while len(moves) < most:
        best = min(_options(problem, covers, movable), key=lambda pair: pair[0], default=None)
        if best is None:
            break
        move = best[1]
        kind = problem.vehicle_types[movable.pop(move.vehicle).vehicle_type]
        covers[move.from_call] = covers[move.from_call].plus(kind, -1)
        covers[move.to_call] = covers[move.to_call].plus(kind)
        moves.append(move)
    return tuple(moves)


def _covers(problem: Problem, result: Result, vehicles: Sequence[Committed]) -> list[Cover]:
    covers = []
    for index, call in enumerate(problem.calls):
        listed = [problem.vehicle_types[v.vehicle_type] for v in vehicles if v.call == index]
        commands = max(int(call.command_sent), sum(kind.command for kind in listed))
        count = max(call.vehicles_sent, len(listed), int(call.urgent and not call.lacks_vehicle))
        covers.append(Cover(call.water_sent, commands, count))
    for item in result.assignments:
        kind = problem.vehicle_types[item.vehicle_type]
        covers[item.call] = covers[item.call].plus(kind, item.count)
    return covers


def _options(
    problem: Problem, covers: list[Cover], movable: dict[int, Committed]
) -> Iterator[tuple[tuple[float, ...], Diversion]]:
    """Each move that helps, with its change to the goals and its minutes as the rank."""
    calls = problem.calls
    lacks = [np.array(cover.lacks(problem, c)) for cover, c in zip(covers, calls, strict=True)]
    short = [index for index, call in enumerate(calls) if call.urgent and lacks[index].any()]
    for index, vehicle in movable.items():
        kind, donor = problem.vehicle_types[vehicle.vehicle_type], calls[vehicle.call]
        lost = covers[vehicle.call].plus(kind, -1).lacks(problem, donor) - lacks[vehicle.call]
        for target in short:
            minutes, call = float(np.asarray(vehicle.minutes_to_calls)[target]), calls[target]
            is_worse = not donor.urgent or call.weight > donor.weight
            if target == vehicle.call or math.isinf(minutes) or (lost.any() and not is_worse):
                continue
            gained = lacks[target] - covers[target].plus(kind).lacks(problem, call)
            at_fires = tuple((donor.weight * donor.urgent * lost - call.weight * gained).round(6))
            if at_fires < (0, 0, 0):
                at_exposure = donor.weight * (not donor.urgent) * lost
                gains, losses = (int(gained[2]), bool(gained[1])), (int(lost[2]), bool(lost[1]))
                move = Diversion(index, vehicle.call, target, minutes, *gains, *losses)
                yield (*at_fires, at_exposure[2], at_exposure[1], minutes), move
