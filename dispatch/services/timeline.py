"""Writing the timeline."""

from collections.abc import Iterable

from django.db.models import QuerySet

from dispatch.models import Event, Incident
from ierms_core.models import City
from ierms_core.roles import Actor


def open_incidents(city: City) -> QuerySet[Incident]:
    """In the order reported."""
    return city.incidents.filter(closed_at=None).order_by("id")


def log(actor: Actor, incidents: Iterable[Incident], kind: str, text: str) -> None:
    Event.objects.bulk_create(
        Event(city_id=incident.city_id, incident=incident, kind=kind, text=text, actor=actor.name)
        for incident in incidents
    )
