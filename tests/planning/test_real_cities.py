"""The planner's questions on public data, held to brute force over the real stations."""

from itertools import combinations

import numpy as np
import pytest

from ierms_core.imports.service import import_file
from ierms_core.roles import SYSTEM
from roads.services.travel import travel_matrix
from tests.planning.towns import solved
from tests.shared_data import shared_file


def test_which_five_of_liechtensteins_stations_should_stay(city):
    for kind in ("roads", "depots"):
        import_file(SYSTEM, city, kind, shared_file("data/osm/liechtenstein.osm.pbf"))
    plan = solved(SYSTEM, city, "stay", stations=5, limit=5, compare_sites=True)
    demand = plan.snapshot["demand"]
    depots = [depot.location.coords for depot in city.depots.all()]
    covers = travel_matrix(city, depots, demand["points"]).minutes <= 5
    best = max(
        covers[list(five)].any(axis=0) @ demand["weights"] for five in combinations(range(9), 5)
    )
    assert len(depots) == 9
    assert plan.result["solver"]["objective"] == pytest.approx(best)
    existing, anywhere = plan.result["alternatives"]
    assert anywhere["share"] > existing["share"]


def test_houstons_stations_are_weighted_by_hazard_index(city):
    inventory = shared_file("data/inventories/rmp_houston_ship_channel.csv")
    import_file(SYSTEM, city, "inventory", inventory)
    plan = solved(SYSTEM, city, "best", limit=8)
    indices = list(city.sites.values_list("lhi", flat=True))
    assert plan.snapshot["demand"]["weights"] == indices and len(indices) == 102
    within = np.array(plan.result["layout"]["costs"]) <= 8
    assert plan.result["solver"]["objective"] == pytest.approx(within @ indices)
    assert "estimated" in plan.warnings[0]
