import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from dispatch.engine.coverage import MoveUp, Standby, coverage, move_ups
from dispatch.engine.problem import Depot, VehicleType
from tests.dispatch.engine.cases import TYPES

DRIVES = np.array([[0.0, 8], [8, 0]])


def standby(*depots):
    return Standby(TYPES, depots, np.array([1.0, 3.0]), np.array([[2.0, 30], [30, 9]]), 10)


def test_coverage_weighs_sites_and_counts_turnout_and_slow_types():
    assert coverage(standby(Depot("A", {"K1": 1}), Depot("B", {"K1": 1}))).share == 1
    assert coverage(standby(Depot("A", {}), Depot("B", {"K1": 1}))).share == 0.75
    for late in (Depot("B", {"K4": 1}), Depot("B", {"K1": 1}, 2), Depot("B", {"K1": 1}, 0, True)):
        found = coverage(standby(Depot("A", {"K1": 1}), late))
        assert (found.share, found.covered.tolist()) == (0.25, [True, False])


def test_a_vehicle_without_water_covers_nothing_and_an_empty_city_needs_nothing():
    cars = replace(
        standby(Depot("A", {"C": 1}), Depot("B", {})), vehicle_types=[VehicleType("C", 0)]
    )
    assert coverage(cars).share == 0
    empty = Standby([], [], np.zeros(0), np.zeros((0, 0)))
    assert (coverage(empty).share, move_ups(empty, np.zeros((0, 0)))) == (1, ())


def test_a_move_up_refills_an_empty_depot_where_a_road_leads():
    city = standby(Depot("A", {"K1": 1, "K4": 1}), Depot("B", {}))
    assert move_ups(city, DRIVES) == (MoveUp(0, 1, 0, 8, 1.0),)
    assert move_ups(city, np.array([[0, math.inf], [8, 0]])) == ()
    assert move_ups(city, DRIVES, enough=0.25) == ()


@pytest.mark.parametrize("seed", range(10))
def test_the_first_move_is_the_best_of_all_single_moves(seed):
    draw = np.random.default_rng(seed)
    fleet = (draw.random((5, 4)) < 0.15) * draw.integers(1, 3, (5, 4))
    lhi, minutes = draw.uniform(0, 12, 30), draw.uniform(1, 30, (30, 5))

    def city(counts):
        depots = [
            Depot("D", {t.name: n for t, n in zip(TYPES, row, strict=True)}) for row in counts
        ]
        return Standby(TYPES, depots, lhi, minutes, 10)

    shares = [coverage(city(fleet)).share]
    for (origin, kind), target in itertools.product(np.argwhere(fleet), range(5)):
        moved = fleet.copy()
        moved[origin, kind] -= 1
        moved[target, kind] += 1
        shares.append(coverage(city(moved)).share)
    moves = move_ups(city(fleet), np.ones((5, 5)), most=1)
    assert (moves[0].share if moves else shares[0]) == pytest.approx(max(shares), abs=0.005)
