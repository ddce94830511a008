import numpy as np
import osmium
import shapely
from playwright.sync_api import expect

from dispatch.models import Recommendation
from hazard.services.sites import create_site
from ierms_core.roles import SYSTEM
from roads.models import Closure
from roads.services.networks import store_lines
from tests.browser.board import Board
from tests.roads.real_cities import import_with_fleet
from tests.roads.samples import at, loop_lines
from tests.shared_data import shared_file

TANK = 526022854  # A storage tank in the middle of the refinery.
DEGREES_PER_METRE = 1 / 110_000
POINT_ON_PATH = """(path, share) => {
    const point = path.getPointAtLength(path.getTotalLength() * share);
    const { x, y } = point.matrixTransform(path.getScreenCTM());
    return [x, y];
}"""
ROADS_ARE_PAINTED = """canvases => canvases.some((canvas) =>
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean))"""


def mapped_ways(path):
    return {
        way.id: ("highway" in way.tags, shapely.LineString([(n.lon, n.lat) for n in way.nodes]))
        for way in osmium.FileProcessor(path).with_locations()
        if way.is_way() and (way.id == TANK or "highway" in way.tags)
    }


def advice():
    plan = Recommendation.objects.filter(state="ready").latest("id").plan
    return plan["picks"][0], shapely.LineString(plan["routes"][0]["line"])


def test_a_tank_fire_in_st_croix_is_reached_by_real_roads_and_round_a_closure(
    city, browser_with, settings
):
    settings.IERMS_TILE_URL = ""
    path = shared_file("data/osm/st-croix-refinery.osm")
    import_with_fleet(city, path)
    ways = mapped_ways(path)
    tank = ways[TANK][1].centroid
    create_site(SYSTEM, city, "Crude tank", tank.x, tank.y, assessed_lhi=2)
    board = Board(page := browser_with("coordinator"))
    board.report("Crude tank")
    drawn = page.locator(".route-proposed")
    expect(drawn).to_have_count(1)
    expect(page.locator(".leaflet-roads-pane .leaflet-tile-loaded").first).to_be_attached()

    pick, route = advice()
    assert (pick["depot"], pick["source"]) == ("Fire station (way/888074310)", "roads")
    expect(board.call("Crude tank")).to_contain_text(f"{pick['minutes']:.1f} min")
    roads = shapely.STRtree([line for is_road, line in ways.values() if is_road])
    driven = shapely.LineString(route.coords[1:-1]).segmentize(20 * DEGREES_PER_METRE)
    apart = roads.query_nearest(shapely.points(driven.coords), return_distance=True)[1]
    assert np.max(apart) < DEGREES_PER_METRE

    before = drawn.get_attribute("d")
    board.click("Close a road")
    page.mouse.click(*drawn.evaluate(POINT_ON_PATH, 0.3))
    board.click("Close the road")
    expect(page.locator(".closure-pin")).to_be_visible()
    expect(drawn).not_to_have_attribute("d", before)
    expect(drawn).to_have_count(1)
    later, detour = advice()
    closed = shapely.Point(Closure.objects.get().geometry.coords)
    assert later["minutes"] > pick["minutes"] + 0.1
    assert route.distance(closed) < DEGREES_PER_METRE < detour.distance(closed)
    expect(board.call("Crude tank")).to_contain_text(f"{later['minutes']:.1f} min")
    assert page.locator(".leaflet-roads-pane canvas").evaluate_all(ROADS_ARE_PAINTED)

    page.locator(".closure-pin").click()
    board.click("Reopen", page.locator(".leaflet-popup"))
    expect(board.call("Crude tank")).to_contain_text(f"{pick['minutes']:.1f} min")


def test_a_line_is_drawn_by_keyboard_and_a_refusal_keeps_the_form(city, browser_with):
    store_lines(
        SYSTEM, city, [(points, {**tags, "name": "<b>Ring</b>"}) for points, tags in loop_lines()]
    )
    page = browser_with("coordinator")
    page.goto("/c/testville/data/roads/")
    page.get_by_label("From", exact=True).fill("{1},{0}".format(*at(0, 0)))
    page.get_by_label("To", exact=True).fill("{1},{0}".format(*at(2000, 0)))
    page.get_by_role("button", name="Find the route").press("Enter")
    expect(page.locator("output")).to_have_text("2.0 min, 2.00 km by road")

    # The middle of the map lies between the two roads, 250 m from each.
    page.get_by_role("button", name="Close a road").press("Enter")
    page.keyboard.press("Enter")
    page.get_by_label("Reason").fill("Gas cloud")
    page.get_by_label("Reason").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("There is no road there")
    assert "400" in page.errors.pop()

    page.get_by_role("button", name="Line").press("Enter")
    for key in ("Enter", "Shift+ArrowDown", "Shift+ArrowDown", "Enter"):
        page.keyboard.press(key)
    page.get_by_label("How long").select_option("moment")
    page.get_by_label("Reopens at (Asia/Qatar)").fill("2099-03-01T06:30")
    page.get_by_role("button", name="Close the road").press("Enter")
    expect(page.locator("output")).to_have_text("3.0 min, 3.00 km by road")
    expect(page.locator("#road-lists")).to_contain_text("<b>Ring</b> · Gas cloud")
    assert Closure.objects.get().ends_at.isoformat() == "2099-03-01T03:30:00+00:00"

    page.get_by_text("1 closure").press("Enter")
    page.get_by_role("button", name="Reopen <b>Ring</b>").press("Enter")
    expect(page.locator("#road-lists")).to_contain_text("Every road is open")
