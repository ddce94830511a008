"""Editing depots, vehicle types, vehicles and the travel-time table."""

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from dispatch.models import Depot, TravelTime, Vehicle, VehicleType
from ierms_core.errors import Conflict, Refusal
from ierms_core.models import City, Record
from ierms_core.roles import Actor, Role
from ierms_core.services import audit, changes, records

FleetRecord = Depot | VehicleType | Vehicle | TravelTime


def depots_with_counts(city: City) -> QuerySet[Depot]:
    free = Q(vehicles__status=Vehicle.Status.AVAILABLE)
    counted = city.depots.annotate(total=Count("vehicles"), free=Count("vehicles", filter=free))
    return counted.order_by("mutual_aid", "name")


def save(actor: Actor, record: FleetRecord, version: int | None = None) -> None:
    actor.require(Role.ADMIN)
    with changes.writing(record.owning_city()):
        if isinstance(record, Depot):
            _check_position(record)
        elif isinstance(record, Vehicle):
            _check_same_city(record, record.depot, record.vehicle_type)
            _check_not_on_call(record)
        elif isinstance(record, TravelTime):
            _check_same_city(record, record.site)
        records.save(actor, record, version)
        if isinstance(record, TravelTime):
            _vouch_for(actor, record)
        elif isinstance(record, Vehicle):
            # Standing in at a depot ends when that depot becomes the vehicle's own.
            Vehicle.objects.filter(pk=record.pk, moved_up_to=record.depot).update(moved_up_to=None)


def delete(actor: Actor, record: FleetRecord, version: int | None = None) -> None:
    actor.require(Role.ADMIN)
    with changes.writing(record.owning_city()):
        if isinstance(record, Vehicle):
            _check_not_on_call(record)
        elif isinstance(record, Depot) and (visitor := record.visitors.first()):
            message = _("%(vehicle)s has been moved up to this depot. Send it home first.")
            raise Refusal(message % {"vehicle": visitor})
        records.delete(actor, record, version)


def _check_position(depot: Depot) -> None:
    position = depot.location
    if position.empty or not (abs(position.x) <= 180 and abs(position.y) <= 90):
        raise Refusal(_("A latitude runs from -90 to 90, and a longitude from -180 to 180."))


def _check_same_city(record: FleetRecord, *related: Record) -> None:
    for other in related:
        if other.owning_city() != record.owning_city():
            raise Refusal(_("%(name)s belongs to another city.") % {"name": other})


def _check_not_on_call(vehicle: Vehicle) -> None:
    # Read again under the city's lock: it may have been sent since the page was opened.
    stored = Vehicle.objects.filter(pk=vehicle.pk).first()
    if stored and stored.on_call:
        message = _("%(name)s is on a call. It can be changed or deleted once it is released.")
        raise Conflict(message % {"name": stored})


def _vouch_for(actor: Actor, time: TravelTime) -> None:
    """Saving a time, changed or not, says that it holds for the places as they are now."""
    before, was_in_doubt = time.span_metres, time.in_doubt
    time.span_metres = time.span_now()
    time.save(update_fields=["span_metres"])
    if was_in_doubt:
        city = time.owning_city()
        audit.log(actor, city, time, {"span_metres": before}, {"span_metres": time.span_metres})
        changes.announce(
            actor, city, time.topic, _("Travel time %(time)s: checked") % {"time": time}
        )
