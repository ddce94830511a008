import pytest

from dispatch.models import Depot, Vehicle, VehicleType
from ierms_core.errors import Conflict, Refusal
from ierms_core.geometry import point
from ierms_core.models import Topic
from ierms_core.roles import SYSTEM
from ierms_core.services import audit, changes, records


@pytest.fixture
def depot(city):
    return records.save(SYSTEM, Depot(city=city, name="North", location=point(51.2, 25.9)))


def test_a_change_is_audited_and_announced(depot, city, actor_with):
    fleet, wind = changes.stamp(city, Topic.FLEET), changes.stamp(city, Topic.WIND)
    depot.turnout_minutes = 2
    records.save(actor_with("admin"), depot)
    entry = audit.history(depot).first()
    assert (entry.actor, entry.differences) == ("admin", [("turnout_minutes", 0, 2)])
    assert changes.stamp(city, Topic.FLEET) != fleet
    assert changes.stamp(city, Topic.WIND) == wind


def test_the_second_of_two_editors_is_refused(depot, actor_with):
    theirs = Depot.objects.get()
    theirs.name = "Harbour"
    records.save(actor_with("admin", name="first"), theirs)
    depot.turnout_minutes = 3
    with pytest.raises(Conflict, match="changed by first"):
        records.save(SYSTEM, depot)
    assert Depot.objects.values_list("name", "turnout_minutes").get() == ("Harbour", 0)


@pytest.mark.parametrize("minutes", [-1, float("nan"), float("inf")])
def test_impossible_numbers_are_refused(depot, minutes):
    depot.turnout_minutes = minutes
    with pytest.raises(Refusal, match="Turnout"):
        records.save(SYSTEM, depot)


def test_an_edit_leaves_live_state_alone_and_a_used_depot_stays(depot, city):
    kind = records.save(SYSTEM, VehicleType(city=city, name="K2", capacity=1000))
    vehicle = records.save(SYSTEM, Vehicle(city=city, name="E-1", depot=depot, vehicle_type=kind))
    Vehicle.objects.update(status="refilling")
    vehicle.name = "E-2"
    records.save(SYSTEM, vehicle)
    assert Vehicle.objects.values_list("name", "status").get() == ("E-2", "refilling")
    with pytest.raises(Refusal, match="E-2"):
        records.delete(SYSTEM, depot)


def test_geometry_is_stored_and_searched(depot):
    assert Depot.objects.get().location.coords == (51.2, 25.9)
    assert Depot.objects.filter(location__intersects=point(51.2, 25.91).buffer(0.02)).exists()
    assert not Depot.objects.filter(location__intersects=point(51.2, 26).buffer(0.02)).exists()
