from datetime import UTC, datetime

import pytest
from django.db import IntegrityError
from django.utils import timezone

from dispatch.models import Assignment, Depot, Event, TravelTime, Vehicle
from dispatch.services import exposures, incidents, recommendations, sending, vehicles, what_if
from dispatch.services.coverage import coverage_report
from hazard.engine.wind import Wind
from hazard.models import Chemical, Stock
from hazard.services import sites
from hazard.services.wind import record_wind
from ierms_core.errors import Conflict, Refusal
from ierms_core.models import Change, City
from ierms_core.roles import SYSTEM


def sent(recommendation):
    names = {call["key"]: call["name"] for call in recommendation.plan["calls"]}
    by_place = {}
    for pick in recommendation.plan["picks"]:
        by_place.setdefault(names[pick["call"]], set()).add(pick["call_sign"])
    return by_place


def calls(recommendation, field):
    return {call["name"]: call[field] for call in recommendation.plan["calls"]}


def statuses():
    return dict(Vehicle.objects.values_list("name", "status"))


def test_a_report_brings_a_recommendation_for_the_fire_and_its_exposure(report, advice):
    report("West")
    recommendation = advice()
    assert calls(recommendation, "rlhi") == {"West": 10, "Middle": pytest.approx(4 * 0.9)}
    assert sent(recommendation) == {
        "West": {"CMD-1", "ENG-1", "TNK-1"},
        "Middle": {"CMD-2", "ENG-2"},
    }
    # West: 10 x (7 + 12 + 18). Middle: 3.6 x (8 + 13).
    assert recommendation.plan["objective"] == pytest.approx(445.6)
    assert all(pick["why"] and pick["source"] == "table" for pick in recommendation.plan["picks"])


def test_accepting_commits_once_and_the_next_solve_counts_it(report, advice):
    incident = report("West")
    first = advice()
    sending.accept(SYSTEM, first)
    before = (Assignment.objects.count(), Event.objects.count(), Change.objects.count())
    sending.accept(SYSTEM, first)
    assert (Assignment.objects.count(), Event.objects.count(), Change.objects.count()) == before
    assert list(statuses().values()).count("dispatched") == before[0] == 5
    incident.refresh_from_db()
    assert incident.state == "active"
    assert sent(advice()) == {}
    assert calls(advice(), "water_sent") == {"West": 5400, "Middle": 1400}


def test_the_database_refuses_a_second_booking(report, advice):
    report("West")
    sending.accept(SYSTEM, advice())
    twin = Assignment.objects.first()
    twin.pk = None
    with pytest.raises(IntegrityError):
        twin.save()


def test_a_breakdown_outdates_the_recommendation_and_its_replacement_does_without(
    town, report, advice
):
    report("West")
    first = advice()
    vehicles.set_status(SYSTEM, town.vehicles["TNK-1"], "out_of_service")
    with pytest.raises(Conflict, match="TNK-1 is out of service"):
        sending.accept(SYSTEM, first)
    assert not Assignment.objects.exists()
    assert "TNK-2" in sent(advice())["West"]


def test_a_vehicle_lost_behind_the_services_back_is_still_not_sent(report, advice):
    report("West")
    recommendation = advice()
    Vehicle.objects.filter(name="ENG-2").update(status="out_of_service")
    with pytest.raises(Conflict, match="ENG-2"):
        sending.accept(SYSTEM, recommendation)
    assert "dispatched" not in statuses().values()


def test_an_answer_that_a_change_overtook_is_thrown_away(town, report, advice, monkeypatch):
    report("West")
    first = recommendations.current(town.city)

    def solve_while_the_wind_turns(*arguments):
        monkeypatch.undo()
        record_wind(SYSTEM, town.city, "090/8kt")
        return what_if.solve_scene(*arguments)

    monkeypatch.setattr(recommendations, "solve_scene", solve_while_the_wind_turns)
    assert calls(advice(), "rlhi")["Middle"] == pytest.approx(4 * 0.25)
    first.refresh_from_db()
    assert (first.state, first.plan) == ("stale", None)


def test_a_new_period_of_the_table_outdates_it(town, report, advice, monkeypatch):
    night = {"from_hour": 22, "to_hour": 6, "minutes": 30}
    TravelTime.objects.create(depot=town.depots["Near"], site=town.sites["West"], **night)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 1, 1, 18, 59, tzinfo=UTC))
    report("West")
    evening = advice()
    monkeypatch.setattr(timezone, "now", lambda: datetime(2030, 1, 1, 19, 0, tzinfo=UTC))
    with pytest.raises(Conflict, match="Travel times have changed"):
        sending.accept(SYSTEM, evening)
    assert {"CMD-3", "TNK-2"} <= sent(advice())["West"]


def test_a_crash_shows_as_a_failure(town, report, run_jobs, monkeypatch):
    monkeypatch.setattr(recommendations, "solve_scene", lambda *_: 1 / 0)
    report("West")
    run_jobs()
    failed = recommendations.current(town.city)
    assert failed.state == "failed"
    assert "internal error" in failed.cause


def test_an_adjustment_is_priced_and_only_its_vehicles_go(town, report, advice):
    report("West")
    original = advice()
    swap = {town.vehicles["TNK-1"].pk: town.vehicles["TNK-2"].pk}
    picks = [(swap.get(p["vehicle"], p["vehicle"]), p["call"]) for p in original.plan["picks"]]
    adjusted = sending.adjust(SYSTEM, original, picks)
    # The far tanker takes 1.5 x (9 - 2) minutes longer, at weight 10.
    assert adjusted.plan["objective"] - original.plan["objective"] == pytest.approx(105)
    assert recommendations.current(town.city) == original
    with pytest.raises(Refusal, match="named twice"):
        sending.adjust(SYSTEM, original, picks + picks[:1])
    sending.accept(SYSTEM, adjusted)
    assert (statuses()["TNK-1"], statuses()["TNK-2"]) == ("available", "dispatched")
    with pytest.raises(Conflict):
        sending.accept(SYSTEM, original)


def test_a_worse_fire_gets_a_proposal_to_divert_and_a_request_for_aid(town, report, advice):
    report("West")
    sending.accept(SYSTEM, advice())
    for name in ("CMD-1", "ENG-1", "TNK-1", "CMD-2", "ENG-2"):
        vehicles.set_status(SYSTEM, town.vehicles[name], "on_scene")
    report("Outpost", life_at_risk=True)
    short = advice()
    assert sent(short) == {"Outpost": {"CMD-3", "TNK-2"}}
    assert "3,600 gal" in short.plan["mutual_aid_request"]
    offered = {move["call_sign"] for move in short.plan["diversions"]}
    assert "ENG-2" in offered and offered <= {"CMD-2", "ENG-2"}
    sending.accept(SYSTEM, short)
    assert statuses()["ENG-2"] == "on_scene"
    with pytest.raises(Refusal, match="no diversion"):
        sending.divert(SYSTEM, advice(), town.vehicles["TNK-1"].pk)
    sending.divert(SYSTEM, advice(), town.vehicles["ENG-2"].pk)
    assert calls(advice(), "water_sent") == {"West": 5400, "Middle": 400, "Outpost": 5400}


def test_mutual_aid_goes_only_after_the_citys_own(town, report, advice):
    Depot.objects.filter(name="Far").update(mutual_aid=True)
    incident = report("Outpost", demand=4000)
    assert sent(advice()) == {"Outpost": {"CMD-1", "TNK-1"}}
    incidents.update_incident(SYSTEM, incident, demand=9000)
    assert "TNK-2" in sent(advice())["Outpost"]


def test_a_stood_down_exposure_frees_its_vehicles_until_the_danger_grows(town, report, advice):
    record_wind(SYSTEM, town.city, "090/8kt")
    report("West")
    sending.accept(SYSTEM, advice())
    exposures.decide_exposure(SYSTEM, town.sites["Middle"], stood_down=True)
    assert {each["call_sign"] for each in advice().plan["releases"]} == {"CMD-2", "ENG-2"}
    assert "Middle" not in calls(advice(), "demand")
    record_wind(SYSTEM, town.city, "270/8kt")
    assert "danger has grown" in calls(advice(), "warnings")["Middle"][0]
    assert advice().plan["releases"] == []


def test_a_stood_down_exposure_keeps_its_warnings_beside_the_plan(town, report, advice):
    cluster, sodium = town.sites["Middle"].clusters.get(), Chemical.objects.get(name="Sodium")
    sites.save(SYSTEM, Stock(cluster=cluster, chemical=sodium, tonnes=1))
    report("West")
    exposures.decide_exposure(SYSTEM, town.sites["Middle"], stood_down=True)
    (place,) = advice().plan["unguarded"]
    assert "Water-reactive stock: Sodium" in place["warnings"]


def test_an_exposure_that_catches_fire_keeps_its_vehicles(report, advice):
    report("West")
    sending.accept(SYSTEM, advice())
    report("Middle")
    assert calls(advice(), "urgency") == {"West": "fire", "Middle": "fire", "East": "exposure"}
    assert sent(advice()) == {"East": {"CMD-3", "TNK-2"}}


def test_a_what_if_stores_nothing(town, report, advice):
    report("West")
    recommendation, changes = advice(), Change.objects.count()
    outcome = what_if.what_if_now(town.city, Wind(90, 8))
    assert [place.rlhi for place in outcome.situation.places] == [10, 1]
    assert (advice(), Change.objects.count()) == (recommendation, changes)


def test_coverage_falls_with_a_dispatch_and_a_move_up_restores_it(town, report, advice):
    City.objects.update(response_limit_minutes=5)
    town.city.refresh_from_db()
    assert coverage_report(town.city)["share"] == 1
    report("Outpost", demand=4400)
    assert coverage_report(town.city, advice().vehicle_ids)["share_after"] == pytest.approx(20 / 32)
    sending.accept(SYSTEM, advice())
    left = coverage_report(town.city)
    assert left["uncovered"] == [town.sites["Outpost"].pk]
    (move,) = left["move_ups"]
    vehicles.move_up(SYSTEM, town.vehicles[move["call_sign"]], town.depots[move["to_name"]])
    assert coverage_report(town.city)["share"] == 1
