"""From stored calls and vehicles to the engine's problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from django.utils import timezone

from dispatch.engine import problem as engine
from dispatch.models import Assignment
from dispatch.services.fleet_state import Fleet, free_fleet, open_assignments
from dispatch.services.situation import CallSite, Situation, live_situation
from dispatch.services.travel import base_minutes
from hazard.engine.wind import Wind
from ierms_core.models import City


@dataclass(frozen=True)
class Scene:
    """All that a dispatch is decided on. The problem's indices follow `calls` and `fleet`."""

    city: City
    at: datetime
    situation: Situation
    calls: list[CallSite]
    fleet: Fleet
    out: Sequence[Assignment]
    sources: np.ndarray
    problem: engine.Problem


def scene_for(
    city: City, situation: Situation, fleet: Fleet, out: Sequence[Assignment] = ()
) -> Scene:
    at, calls = timezone.now(), situation.calls
    minutes, sources = base_minutes(city, fleet.depots, calls, at)
    problem = build_problem(city, calls, fleet, minutes, out)
    return Scene(city, at, situation, calls, fleet, out, sources, problem)


def live_scene(city: City, wind: Wind | None = None) -> Scene:
    out = list(open_assignments(city))
    return scene_for(city, live_situation(city, wind), free_fleet(city), out)


def build_problem(
    city: City,
    calls: Sequence[CallSite],
    fleet: Fleet,
    minutes: np.ndarray,
    out: Sequence[Assignment] = (),
) -> engine.Problem:
    return engine.Problem(
        vehicle_types=engine_types(fleet),
        depots=engine_depots(fleet),
        calls=[
            engine_call(call.key, call.name, call.rlhi, call.demand, call.urgency, out)
            for call in calls
        ],
        base_minutes=minutes,
        command_rule=city.command_rule,
        response_limit_minutes=city.response_limit_minutes,
    )


def engine_types(fleet: Fleet) -> list[engine.VehicleType]:
    return [
        engine.VehicleType(
            kind.name, kind.capacity, kind.time_factor, kind.setup_minutes, kind.command
        )
        for kind in fleet.types
    ]


def engine_depots(fleet: Fleet) -> list[engine.Depot]:
    counts: list[dict[str, int]] = [{} for _depot in fleet.depots]
    for (depot, kind), vehicles in fleet.free.items():
        counts[depot][fleet.types[kind].name] = len(vehicles)
    return [
        engine.Depot(depot.name, free, depot.turnout_minutes, depot.mutual_aid)
        for depot, free in zip(fleet.depots, counts, strict=True)
    ]


def engine_call(
    key: str, name: str, rlhi: float, demand: int, urgency: str, out: Sequence[Assignment]
) -> engine.Call:
    # By each type as it is now, like the free vehicles, so that a corrected capacity counts.
    sent = [each.vehicle.vehicle_type for each in out if each.vehicle and each.call_key == key]
    return engine.Call(
        name,
        rlhi,
        demand,
        urgency,
        water_sent=sum(kind.capacity for kind in sent),
        command_sent=any(kind.command for kind in sent),
        vehicles_sent=len(sent),
    )
