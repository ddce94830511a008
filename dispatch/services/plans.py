"""A result as people read it: vehicles by call sign, each with its reason."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from dispatch.engine.explain import explain
from dispatch.engine.result import Assignment, Result
from dispatch.models import Vehicle
from dispatch.services.mutual_aid import request_text
from dispatch.services.problems import Scene
from dispatch.services.proposals import proposals
from dispatch.services.routes import plan_routes, warnings_under_way

Document = dict[str, Any]
# Vehicles by the positions of their call, depot and type.
Chosen = Mapping[tuple[int, int, int], list[Vehicle]]


def describe(scene: Scene, result: Result, chosen: Chosen | None = None) -> Document:
    """`chosen` names the vehicles of a plan made by hand; else the first free ones go."""
    chosen = _first_free(scene, result) if chosen is None else chosen
    reasons = explain(scene.problem, result, scene.city.water_unit)
    picks = [
        _pick(scene, each, vehicle, why)
        for each, why in zip(result.assignments, reasons, strict=True)
        for vehicle in chosen[each.call, each.depot, each.vehicle_type]
    ]
    routes = plan_routes(scene, ((each.call, each.depot) for each in result.assignments))
    warnings = warnings_under_way(scene)
    for route in routes:
        warnings.setdefault(route["call"], []).extend(route["warnings"])
    calls = [
        _call(scene, result, number, picks, warnings.get(call.key, []))
        for number, call in enumerate(scene.calls)
    ]
    situation = scene.situation.document()
    return {
        **summary(scene, result),
        "water_unit": scene.city.water_unit,
        "wind": situation["wind"],
        "fires": situation["fires"],
        "calls": calls,
        "unguarded": [
            asdict(place)
            for place in scene.situation.places
            if place.warnings and not place.needs_vehicles
        ],
        "picks": picks,
        "routes": routes,
        "mutual_aid_request": request_text(scene, result),
        **proposals(scene, result),
    }


def summary(scene: Scene, result: Result) -> Document:
    calls = scene.problem.calls
    waiting = [number for number, call in enumerate(calls) if call.water_needed]
    worst = max(waiting, key=lambda number: calls[number].weight, default=None)
    arrivals = [each.travel_minutes for each in result.assignments if each.call == worst]
    figures = asdict(result.indicators) | {"worst_site_minutes": min(arrivals, default=None)}
    names = ("policy", "status", "objective", "bound", "seconds", "reason")
    return {name: getattr(result, name) for name in names} | {"indicators": figures}


def _first_free(scene: Scene, result: Result) -> Chosen:
    queues = {slot: iter(vehicles) for slot, vehicles in scene.fleet.free.items()}
    return {
        (each.call, each.depot, each.vehicle_type): [
            next(queues[each.depot, each.vehicle_type]) for _ in range(each.count)
        ]
        for each in result.assignments
    }


def _pick(scene: Scene, assignment: Assignment, vehicle: Vehicle, why: str) -> Document:
    depot, kind = scene.fleet.depots[assignment.depot], scene.fleet.types[assignment.vehicle_type]
    return {
        "vehicle": vehicle.pk,
        "call_sign": vehicle.name,
        "type": kind.name,
        "capacity": kind.capacity,
        "command": kind.command,
        "depot": depot.name,
        "depot_id": depot.pk,
        "mutual_aid": depot.mutual_aid,
        "call": scene.calls[assignment.call].key,
        "minutes": assignment.travel_minutes,
        "source": scene.sources[assignment.call, assignment.depot],
        "late": assignment.late,
        "why": why,
    }


def _call(
    scene: Scene, result: Result, number: int, picks: list[Document], warnings: list[str]
) -> Document:
    call, sent = scene.calls[number], scene.problem.calls[number]
    shortfall = next((each for each in result.shortfalls if each.call == number), None)
    planned = [pick["capacity"] for pick in picks if pick["call"] == call.key]
    return asdict(call) | {
        "water_sent": sent.water_sent,
        "vehicles_sent": sent.vehicles_sent,
        "call_signs_sent": [each.call_sign for each in scene.out if each.call_key == call.key],
        "water_planned": sum(planned),
        "vehicles_planned": len(planned),
        "shortfall": shortfall and asdict(shortfall),
        "route_warnings": list(dict.fromkeys(warnings)),
    }
