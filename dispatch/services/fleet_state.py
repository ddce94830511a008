"""Which vehicles can be sent, and which are out."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from dispatch.models import Assignment, Depot, Vehicle, VehicleType
from ierms_core.models import City


@dataclass(frozen=True)
class Fleet:
    """`free` holds the vehicles that can go, by positions in `depots` and `types`."""

    depots: list[Depot]
    types: list[VehicleType]
    free: dict[tuple[int, int], list[Vehicle]]


def free_fleet(city: City) -> Fleet:
    """The available vehicles, where they stand now."""
    vehicles = list(city.vehicles.all())
    available = [vehicle for vehicle in vehicles if vehicle.status == Vehicle.Status.AVAILABLE]
    return _fleet(city, vehicles, ((each.standing_depot_id, each) for each in available))


def whole_fleet(city: City) -> Fleet:
    """Every vehicle in service, at its own depot, as before any alarm."""
    vehicles = list(city.vehicles.all())
    working = [vehicle for vehicle in vehicles if vehicle.status != Vehicle.Status.OUT_OF_SERVICE]
    return _fleet(city, vehicles, ((each.depot_id, each) for each in working))


def _fleet(city: City, owned: list[Vehicle], standing: Iterable[tuple[int, Vehicle]]) -> Fleet:
    depots = list(city.depots.order_by("id"))
    # A type with no vehicle must not switch the command-vehicle rule on.
    in_use = {vehicle.vehicle_type_id for vehicle in owned}
    types = [kind for kind in city.vehicle_types.order_by("id") if kind.pk in in_use]
    depot_at = {depot.pk: number for number, depot in enumerate(depots)}
    type_at = {kind.pk: number for number, kind in enumerate(types)}
    free = defaultdict(list)
    for depot_id, vehicle in standing:
        free[depot_at[depot_id], type_at[vehicle.vehicle_type_id]].append(vehicle)
    return Fleet(depots, types, dict(free))


def open_assignments(city: City) -> QuerySet[Assignment]:
    out = Assignment.objects.filter(incident__city=city, ended_at=None)
    return out.select_related("vehicle__vehicle_type")
