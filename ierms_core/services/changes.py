"""One writer at a time in each city, and the news of what each wrote."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext as _

from ierms_core.errors import NotFound
from ierms_core.models import Change, City, Topic
from ierms_core.roles import Actor

# Sent inside the writer's transaction, with `change` and `actor`.
city_changed = Signal()


@contextmanager
def writing(city: City | None) -> Iterator[None]:
    """A transaction that holds the city's lock, so what it reads stays true until it commits."""
    with transaction.atomic():
        if city is not None and city.pk is not None:
            locked = City.objects.select_for_update(no_key=True).filter(pk=city.pk)
            if not locked.values_list("pk"):
                raise NotFound(_("This city has been deleted."))
        yield


@contextmanager
def writing_everywhere() -> Iterator[None]:
    """Every city's lock, for a change to what they share. Take it before any other lock."""
    with transaction.atomic():
        list(City.objects.select_for_update(no_key=True).order_by("pk").values_list("pk"))
        yield


def announce(actor: Actor, city: City, topic: Topic, description: str) -> Change:
    """Tell open boards, caches and pending recommendations. Call it inside the write."""
    with writing(city):
        change = Change.objects.create(
            city=city, topic=topic, description=description, actor=actor.name
        )
        city_changed.send(Change, change=change, actor=actor)
    return change


def stamp(city: City, *topics: Topic) -> str:
    """A cache key that differs after any change to these topics. Read it before the data."""
    newest = city.changes.order_by("-id").values_list("stamp", flat=True)
    return ":".join([str(city.pk), *(str(newest.filter(topic=topic).first()) for topic in topics)])


def version(city: City) -> str:
    """A key that differs after any change at all in the city."""
    return str(city.changes.order_by("-id").values_list("stamp", flat=True).first())
