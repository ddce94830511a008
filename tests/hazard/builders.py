"""Sites in the database, placed in metres east and north of one origin."""

from hazard.models import Chemical, Stock
from hazard.services import sites
from ierms_core.geometry import to_stored
from ierms_core.roles import SYSTEM
from tests.hazard.engine.builders import square


def chemical(name):
    return Chemical.objects.get_or_create(name=name)[0]


def add_site(city, name="Plant", east=0, north=0, holds=None, **fields):
    site = sites.create_site(SYSTEM, city, name, footprint=to_stored(square(east, north)), **fields)
    for held, tonnes in (holds or {}).items():
        sites.save(
            SYSTEM, Stock(cluster=site.clusters.get(), chemical=chemical(held), tonnes=tonnes)
        )
    site.refresh_from_db()
    return site


def stock_of(site, name):
    return Stock.objects.get(cluster__site=site, chemical__name=name)
