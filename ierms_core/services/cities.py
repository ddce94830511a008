"""Finding and creating cities."""

from typing import Any

from django.db.models import Q
from django.utils.text import slugify
from django.utils.translation import gettext as _

from ierms_core.errors import NotFound
from ierms_core.models import City
from ierms_core.roles import Actor, Role
from ierms_core.services import records


def find_city(name: str) -> City | None:
    """By name in any letter case, else by slug."""
    name = name.strip()
    matches = City.objects.filter(Q(name__iexact=name) | Q(slug=name))
    return min(matches, key=lambda city: city.name.casefold() != name.casefold(), default=None)


def get_city(name: str) -> City:
    if city := find_city(name):
        return city
    known = ", ".join(City.objects.values_list("name", flat=True)) or _("none yet")
    message = _("There is no city named “%(name)s”. Cities: %(known)s.")
    raise NotFound(message % {"name": name, "known": known})


def create_city(actor: Actor, name: str, **settings: Any) -> City:
    actor.require(Role.ADMIN)
    city = City(name=name.strip(), **{"slug": _free_slug(name), **settings})
    if "water_per_point" not in settings:
        city.water_per_point = city.water_from_gallons(city.water_per_point)
    return records.save(actor, city)


def _free_slug(name: str) -> str:
    stem = slugify(name)[:100] or "city"
    slug, number = stem, 1
    while City.objects.filter(slug=slug).exists():
        number += 1
        slug = f"{stem}-{number}"
    return slug
