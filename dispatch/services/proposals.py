"""What could be done with vehicles that are already out. A coordinator decides each."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from django.utils.translation import gettext as _

from dispatch.engine.committed import Committed
from dispatch.engine.diversions import Diversion, propose_diversions
from dispatch.engine.problem import Problem
from dispatch.engine.release import releasable
from dispatch.engine.result import Result
from dispatch.models import Assignment
from dispatch.services.problems import Scene, engine_call
from roads.services import travel as roads

Point = tuple[float, float]


def proposals(scene: Scene, result: Result) -> dict[str, list[dict[str, Any]]]:
    out = [assignment for assignment in scene.out if assignment.vehicle]
    if not out:
        return {"diversions": [], "releases": []}
    problem, keys = _with_ended_calls(scene)
    a_fire_is_short = any(problem.calls[each.call].urgent for each in result.shortfalls)
    vehicles = [_committed(scene, problem, keys, each, a_fire_is_short) for each in out]
    moves = propose_diversions(problem, result, vehicles) if a_fire_is_short else ()
    # A spare vehicle may be what makes a diversion harmless, so none is offered beside one.
    spare = () if moves else releasable(problem, vehicles)
    return {
        "diversions": [_diversion(scene, out[move.vehicle], move) for move in moves],
        "releases": [_release(scene, out[number]) for number in spare],
    }


def _with_ended_calls(scene: Scene) -> tuple[Problem, list[str]]:
    """A place that has vehicles but is no call any more joins as one that asks for nothing."""
    keys = [call.key for call in scene.calls]
    ended = {each.call_key: each.place for each in scene.out if each.call_key not in keys}
    extra = [engine_call(key, name, 0, 0, "exposure", scene.out) for key, name in ended.items()]
    no_trips = np.full((len(extra), len(scene.fleet.depots)), np.inf)
    problem = replace(
        scene.problem,
        calls=[*scene.problem.calls, *extra],
        base_minutes=np.vstack([scene.problem.base_minutes, no_trips]),
    )
    return problem, [*keys, *ended]


def _committed(
    scene: Scene, problem: Problem, keys: list[str], assignment: Assignment, with_times: bool
) -> Committed:
    assert assignment.vehicle
    call = keys.index(assignment.call_key)
    kind = scene.fleet.types.index(assignment.vehicle.vehicle_type)
    to_go = max(assignment.travel_minutes * (1 - _share_driven(scene, assignment)), 0.01)
    committed = Committed(kind, call, 0 if assignment.arrived_at else to_go)
    fights_a_fire = assignment.arrived_at and problem.calls[call].urgent
    if fights_a_fire or not with_times:
        return committed
    points = [each.point for each in scene.calls]
    base = roads.travel_matrix(scene.city, [_position(scene, assignment)], points, scene.at).minutes
    minutes = np.full(len(keys), np.inf)
    minutes[: len(points)] = base[0] * scene.fleet.types[kind].time_factor
    return replace(committed, minutes_to_calls=tuple(minutes.tolist()))


def _share_driven(scene: Scene, assignment: Assignment) -> float:
    if assignment.arrived_at or not assignment.travel_minutes:
        return 1.0
    elapsed = (scene.at - assignment.dispatched_at).total_seconds() / 60
    return min(max(elapsed / assignment.travel_minutes, 0.0), 1.0)


def _position(scene: Scene, assignment: Assignment) -> Point:
    """Vehicles report no position, so it is reckoned from the time since dispatch."""
    share = _share_driven(scene, assignment)
    place = shapely.LineString(assignment.route).interpolate(share, normalized=True)
    return place.x, place.y


def _diversion(scene: Scene, assignment: Assignment, move: Diversion) -> dict[str, Any]:
    target, start = scene.calls[move.to_call], _position(scene, assignment)
    trip = (start, target.point)
    names = {
        "name": assignment.call_sign,
        "origin": assignment.place,
        "target": target.name,
        "minutes": move.minutes,
        "water": f"{move.water_lost:,} {scene.city.water_unit}",
    }
    sentences = [
        _("%(name)s from %(origin)s to %(target)s, about %(minutes).1f min."),
        _("%(origin)s would be short by a further %(water)s.") if move.water_lost else "",
        _("%(origin)s would lose its command vehicle.") if move.command_lost else "",
    ]
    return {
        "vehicle": assignment.vehicle_id,
        "call_sign": assignment.call_sign,
        "call": target.key,
        "minutes": move.minutes,
        "source": roads.travel_matrix(scene.city, [start], [target.point], scene.at).source,
        "line": roads.route_lines(scene.city, [trip], scene.at)[0],
        "text": " ".join(sentence % names for sentence in sentences if sentence),
    }


def _release(scene: Scene, assignment: Assignment) -> dict[str, Any]:
    if any(call.key == assignment.call_key for call in scene.calls):
        text = _("%(name)s: %(place)s has enough without it.")
    else:
        text = _("%(name)s: %(place)s no longer needs guarding.")
    return {
        "vehicle": assignment.vehicle_id,
        "call_sign": assignment.call_sign,
        "text": text % {"name": assignment.call_sign, "place": assignment.place},
    }
