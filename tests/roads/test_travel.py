import threading
from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest
import shapely
from django.utils import timezone
from pytest import approx

from ierms_core.errors import Conflict, Forbidden, Refusal
from ierms_core.models import Change, Topic
from ierms_core.roles import SYSTEM
from ierms_core.services import audit
from ierms_core.services.cities import create_city
from roads.engine import trees
from roads.hooks.upkeep import follow_the_clock
from roads.models import Closure, RoadNetwork, TrafficPeriod
from roads.services import closures, networks, router, studies, traffic
from roads.services.cache import Cache
from roads.services.travel import route_lines, travel_matrix, travel_stamp, warm_up
from tests.roads.samples import NO_ROAD, at, box, click, loop_lines

A, B, FAR = at(0, 0), at(2000, 0), at(0, -9000)


def minutes(city, when=None):
    return travel_matrix(city, [A], [B], when).minutes[0, 0]


def add_period(city, starts, ends, factor=0.5):
    period = TrafficPeriod(city=city, name="Rush", starts=starts, ends=ends, factor=factor)
    return traffic.save_period(SYSTEM, period)


def test_with_no_roads_the_time_is_marked_as_an_estimate(city):
    times, km, source = travel_matrix(city, [A], [B, A])
    assert (times[0], km[0], source) == (
        approx([4.2, 0], rel=1e-4),
        approx([2.8, 0], rel=1e-4),
        "estimate",
    )
    assert route_lines(city, [(A, B)]) == [[approx(A), approx(B)]]


def test_with_roads_a_place_that_none_reaches_gets_no_estimate(town):
    times, km, source = travel_matrix(town, [A, FAR], [B])
    assert (times[:, 0], source) == (approx([2, NO_ROAD], rel=1e-3), "roads")
    assert km[1, 0] == NO_ROAD
    assert route_lines(town, [(A, FAR)]) == [None]
    assert travel_matrix(town, [], [B]).minutes.shape == (0, 1)
    assert route_lines(town, []) == []


def test_a_warm_origin_is_not_searched_again(town, monkeypatch, django_assert_num_queries):
    warm_up(town, [at(10, 0), at(20, 0)])
    searched = []
    monkeypatch.setattr(router, "grow_tree", lambda *a: searched.append(a) or trees.grow_tree(*a))
    with django_assert_num_queries(3):
        travel_matrix(town, [at(20, 0), at(10, 0)], [at(700, 500)])
    route_lines(town, [(at(10, 0), B)])
    assert searched == []
    travel_matrix(town, [at(31, 0)], [B])
    assert len(searched) == 1


def test_a_closure_changes_the_time_the_route_and_the_stamp_until_it_is_reopened(town, actor_with):
    coordinator, stamp = actor_with("coordinator"), travel_stamp(town)
    closure = closures.close_road(coordinator, town, click(1000, 20), "Gas leak")
    assert (closure.name, closure.geometry.coords) == (
        "Harbour Road",
        approx(at(1000, 0), abs=1e-6),
    )
    assert minutes(town) == approx(3, rel=1e-3)
    assert list(at(0, 500)) in route_lines(town, [(A, B)])[0]
    assert travel_stamp(town) != stamp
    for _twice in range(2):
        closures.reopen(coordinator, closure)
    assert minutes(town) == approx(2, rel=1e-3)
    assert town.changes.filter(topic=Topic.CLOSURES).count() == audit.history(closure).count() == 2
    with pytest.raises(Conflict):
        closures.amend(coordinator, closure, "Again", None)


def test_an_end_time_reopens_the_road_at_once_and_is_announced_once(town):
    end = timezone.now() + timedelta(hours=1)
    closure = closures.close_road(SYSTEM, town, box(900, -50, 1100, 50), ends_at=end)
    assert (minutes(town), minutes(town, end)) == approx((3, 2), rel=1e-3)
    assert travel_stamp(town) != travel_stamp(town, end)
    follow_the_clock()
    assert closures.active_closures(town) == [closure]

    Closure.objects.update(ends_at=end - timedelta(hours=2))
    assert minutes(town) == approx(2, rel=1e-3)
    follow_the_clock()
    follow_the_clock()
    assert town.changes.filter(topic=Topic.CLOSURES).count() == 2


def test_a_closure_outlives_new_roads_and_stays_in_its_own_city(town):
    twin = create_city(SYSTEM, "Twin")
    networks.store_lines(SYSTEM, twin, loop_lines())
    closures.close_road(SYSTEM, town, click(1000, 0))
    assert (minutes(town), minutes(twin)) == approx((3, 2), rel=1e-3)
    networks.store_lines(SYSTEM, town, loop_lines("30")[::-1])
    assert minutes(town) == approx(6, rel=1e-3)


def test_rows_written_by_another_process_are_seen_with_no_announcement(town):
    other = create_city(SYSTEM, "Other")
    networks.store_lines(SYSTEM, other, loop_lines("20"))
    assert minutes(town) == approx(2, rel=1e-3)
    row = RoadNetwork.objects.filter(city=other).values("digest", "data").get()
    RoadNetwork.objects.filter(city=town).update(**row)
    assert minutes(town) == approx(6, rel=1e-3)
    Closure.objects.create(city=town, geometry=click(1000, 0).wkt)
    assert minutes(town) == approx(9, rel=1e-3)
    Closure.objects.update(geometry=f"SRID=4326;{click(1000, 500).wkt}")
    assert minutes(town) == approx(6, rel=1e-3)
    RoadNetwork.objects.filter(city=town).delete()
    assert travel_matrix(town, [A], [B]).source == "estimate"


@pytest.mark.parametrize(
    ("shape", "ends_in", "message"),
    [
        (click(1000, 250), None, "no road there"),
        (click(1000, 0), timedelta(minutes=-1), "has passed"),
        (shapely.Point(200, 0), None, "not a position"),
        (shapely.Point(), None, "a point on a road"),
        (shapely.MultiPoint([A, B]), None, "a point on a road"),
        (click(1000, 0).buffer(0.001, quad_segs=600), None, "corners"),
    ],
)
def test_a_closure_that_would_close_nothing_is_refused(town, shape, ends_in, message):
    with pytest.raises(Refusal, match=message):
        closures.close_road(SYSTEM, town, shape, ends_at=ends_in and timezone.now() + ends_in)
    assert not Closure.objects.exists()


def test_an_area_drawn_across_itself_still_closes_what_it_covers(town):
    bow_tie = shapely.Polygon([at(800, -50), at(1200, 60), at(1200, -50), at(800, 60)])
    closures.close_road(SYSTEM, town, bow_tie)
    assert minutes(town) == approx(3, rel=1e-3)


def test_coordinators_close_roads_and_admins_load_them(town, actor_with):
    with pytest.raises(Forbidden):
        closures.close_road(actor_with("admin"), town, click(1000, 0))
    with pytest.raises(Forbidden):
        networks.store_lines(actor_with("coordinator"), town, loop_lines("20"))


def test_traffic_follows_the_city_clock_past_midnight_and_a_clock_change(town):
    town.time_zone = "Europe/Vaduz"
    add_period(town, time(22), time(6))
    moments = [(1, 20, 59), (1, 21, 0), (1, 4, 59), (1, 5, 0), (7, 20, 0), (7, 4, 0)]
    whens = [datetime(2031, month, 1, hour, minute, tzinfo=UTC) for month, hour, minute in moments]
    assert [minutes(town, when) for when in whens] == approx([2, 4, 4, 2, 4, 2], rel=1e-3)
    assert travel_stamp(town, whens[0]) != travel_stamp(town, whens[1])
    assert traffic.mean_factor(town, 20, 24) == approx(1 / 1.5)
    assert traffic.mean_factor(town, 23, 2) == approx(0.5)


@pytest.mark.parametrize(
    ("starts", "ends", "factor"),
    [(5, 7, 1), (21, 23, 1), (12, 12, 1), (20, 8, 1), (8, 9, 0), (8, 9, 50), (8, 9, np.nan)],
)
def test_periods_that_overlap_or_have_no_sane_factor_are_refused(city, starts, ends, factor):
    add_period(city, time(22), time(6))
    with pytest.raises(Refusal):
        add_period(city, time(starts), time(ends), factor)
    add_period(city, time(6), time(22))


def test_a_period_that_begins_is_announced_once(town):
    now = timezone.localtime(timezone=town.zone).replace(second=0, microsecond=0)
    add_period(town, (now - timedelta(hours=1)).time(), (now + timedelta(hours=1)).time())
    follow_the_clock()
    assert not town.changes.filter(topic=Topic.CLOSURES).exists()
    Change.objects.update(at=now - timedelta(hours=2))
    follow_the_clock()
    follow_the_clock()
    assert town.changes.filter(topic=Topic.CLOSURES).count() == 1


def test_studies_ignore_closures_and_count_traffic_and_turnout(town):
    closures.close_road(SYSTEM, town, click(1000, 0))
    costs, source = studies.study_matrix(town, [A, B], [B], factor=0.5, delays=[1, 2])
    assert (costs, source) == (approx(np.array([[5, 2]]), rel=1e-3), "roads")
    assert studies.study_matrix(town, [A], [B], cost="km", factor=0.5)[0] == approx(2, rel=1e-3)
    slow = {"factor": 0.5, "delays": [1]}
    assert studies.road_km_within(town, [A], 4, **slow) == approx((3, 5), rel=1e-3)
    (area,) = studies.reach_areas(town, [A], [4], **slow)
    assert (area.contains(click(1400, 0)), area.contains(click(1600, 0))) == (True, False)


def test_studies_with_no_roads_use_the_estimate(city):
    costs, source = studies.study_matrix(city, [A], [B], factor=0.5, delays=[1])
    assert (costs[0, 0], source) == (approx(9.4, rel=1e-4), "estimate")
    none, area = studies.reach_areas(city, [A], [0.5, 5.2], delays=[1])
    assert none.is_empty
    assert (area.contains(click(1950, 0)), area.contains(click(2050, 0))) == (True, False)
    assert studies.road_km_within(city, [A], 4) is None


def test_the_cache_keeps_to_its_budget_and_makes_a_value_once():
    cache, made, started = Cache(2), [], threading.Barrier(4)

    def fetch(key):
        return cache.get(key, lambda: made.append(key) or key)

    threads = [threading.Thread(target=lambda: (started.wait(), fetch("a"))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [fetch(key) for key in "bacab"] == list("bacab")
    assert made == list("abcb")
