import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from dispatch.models import Assignment, Event, Recommendation, Vehicle
from dispatch.services import recommendations, sending, vehicles
from ierms_core.errors import Conflict
from ierms_core.roles import SYSTEM

pytestmark = pytest.mark.django_db(transaction=True)


def all_at_once(actions):
    start = threading.Barrier(len(actions))

    def attempt(action):
        start.wait()
        try:
            return action()
        except Conflict:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(attempt, actions))


def accepting(recommendation):
    return lambda: sending.accept(SYSTEM, Recommendation.objects.get(pk=recommendation.pk)).pk


def test_twenty_threads_accepting_overlapping_plans_book_each_vehicle_once(town, report):
    report("West")
    policies = ["hazard-first", "nearest-first", "least-surplus", "tbo1", "oru6"] * 2
    plans = [recommendations.request(SYSTEM, town.city, policy) for policy in policies]
    outcomes = all_at_once([accepting(plan) for plan in plans * 2])
    winner = Recommendation.objects.get(state="accepted")
    assert [pk for pk in outcomes if pk] == [winner.pk, winner.pk]
    booked = list(Assignment.objects.values_list("vehicle", flat=True))
    assert sorted(booked) == sorted(winner.vehicle_ids) != []
    assert Vehicle.objects.filter(status="dispatched").count() == len(booked)


@pytest.mark.parametrize("order", [1, -1])
def test_a_breakdown_during_an_accept_never_leaves_that_vehicle_dispatched(town, report, order):
    report("West")
    plan, tanker = recommendations.current(town.city), town.vehicles["TNK-1"]
    actions = [accepting(plan), lambda: vehicles.set_status(SYSTEM, tanker, "out_of_service")]
    all_at_once(actions[::order])
    steps = list(Event.objects.filter(vehicle=tanker).values_list("vehicle_status", flat=True))
    assert steps in (["out_of_service"], ["dispatched", "out_of_service"])
    assert not tanker.assignments.filter(ended_at=None).exists()
