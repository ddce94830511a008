from playwright.sync_api import expect

from hazard.models import Site, Stock
from hazard.services import sites
from ierms_core.roles import SYSTEM
from tests.hazard.builders import add_site, stock_of

NAME = "<img src=x onerror=alert(1)>"


def draw_rectangle(page, start, end):
    page.get_by_title("Draw a rectangular footprint").click()
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + start[0], box["y"] + start[1])
    page.mouse.down()
    page.mouse.move(box["x"] + end[0], box["y"] + end[1], steps=3)
    # Leaflet's canvas drops a move within 32 ms of the last, so rest on the corner as a hand does.
    page.wait_for_timeout(200)
    page.mouse.move(box["x"] + end[0], box["y"] + end[1])
    page.mouse.up()


def type_figure(field, value):
    field.fill(value)
    field.press("Enter")


def test_an_admin_draws_a_site_stocks_it_and_sees_the_index_move(city, browser_with):
    add_site(city, "Neighbour")
    page = browser_with("admin")
    page.on("dialog", lambda dialog: dialog.accept())
    with page.expect_response("**/sites/layer/"):
        page.goto("/c/testville/sites/new/")
    page.get_by_label("Name").fill(NAME)
    draw_rectangle(page, (150, 150), (330, 300))
    page.get_by_title("Place the gate").click()
    page.locator("#map").hover(position={"x": 230, "y": 330})
    page.locator("#map").click(position={"x": 240, "y": 340})
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(NAME)
    page.wait_for_load_state()  # Until its scripts arrive, the page's forms reload it.
    site = Site.objects.get(name=NAME)
    assert 51.48 < site.west < site.gate.x < site.east < 51.52 and site.gate.y < site.south

    index, tonnes = page.locator("[data-site-index]"), page.get_by_label("Tonnes of Chlorine")
    page.get_by_label("Chemical to add").fill("7782-50-5")
    type_figure(page.get_by_label("Tonnes to add"), "5")
    expect(index).to_have_text("1.0")
    page.get_by_label("Chemical to add").fill("half typed")
    for typed, shown in [("10", "2.0"), ("25", "4.0")]:
        type_figure(tonnes, typed)
        expect(index).to_have_text(shown)
    expect(page.get_by_label("Chemical to add")).to_have_value("half typed")
    expect(page.get_by_role("heading", name="COMAH upper tier")).to_be_visible()

    theirs = stock_of(site, "Chlorine")
    theirs.tonnes = 26
    sites.save(SYSTEM, theirs)
    type_figure(tonnes, "1")
    expect(page.get_by_role("alert").first).to_contain_text("after you opened it")
    expect(tonnes).to_have_attribute("aria-invalid", "true")
    assert Stock.objects.get().tonnes == 26 and all("409" in error for error in page.errors)

    page.get_by_role("button", name="Split 3 × 3").click()
    expect(page.locator(".map-label")).to_have_count(9)
    page.errors.clear()
    page.get_by_role("link", name="Pre-incident sheet").click()
    expect(page.locator(".map-label", has_text="Neighbour")).to_be_visible()
    page.goto("/c/testville/sites/?q=chlorine")
    expect(page.locator("#map")).to_have_attribute("data-sites", "1")
    page.get_by_role("link", name=NAME).hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text(NAME)
