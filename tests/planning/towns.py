"""A town small enough to check by hand: one straight road, driven at a kilometre a minute."""

import shapely

from dispatch.models import Depot
from hazard.models import Site
from ierms_core.geometry import point, to_stored
from ierms_core.roles import SYSTEM
from planning.services import plans
from roads.services.networks import store_lines

DEGREES_PER_KM = 1 / 111.31949079


def at(km, north=0.0):
    """The place this many kilometres along the equator."""
    return 10 + km * DEGREES_PER_KM, north * DEGREES_PER_KM


def add_site(city, name, km, lhi, north=0.0, **fields):
    plot = shapely.Point(at(km, north)).buffer(0.1 * DEGREES_PER_KM, cap_style="square")
    place = {"location": point(*at(km, north)), "footprint": to_stored(plot)}
    return Site.objects.create(city=city, name=name, lhi=lhi, **place, **fields)


def add_depot(city, name, km, **fields):
    return Depot.objects.create(city=city, name=name, location=point(*at(km)), **fields)


def build_town(city, roads=True):
    """
    km      0     2    4       10    11    17      20
    sites   A:1        B:2     C:4                 D:3
    depots        West               Mid   East
    """
    if roads:
        tags = {"highway": "primary", "maxspeed": "60", "name": "Long Road"}
        store_lines(SYSTEM, city, [([at(0), at(20)], tags)])
    for name, km, lhi, people in (
        ("A", 0, 1, 90),
        ("B", 4, 2, 5),
        ("C", 10, 4, 5),
        ("D", 20, 3, 0),
    ):
        add_site(city, name, km, lhi, people=people)
    for name, km in (("West", 2), ("Mid", 11), ("East", 17)):
        add_depot(city, name, km)
    return city


def solved(actor, city, question, **parameters):
    quick = {"curve": False, "compare_sites": False, "limit": 3.5, "time_limit": 10}
    plan = plans.create_plan(actor, city, question, quick | parameters, enqueue=False)
    plans.run_plan(plan)
    return plan
