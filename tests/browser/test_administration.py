from playwright.sync_api import expect

from dispatch.services.incidents import add_note, report_incident
from ierms_core.geometry import point
from ierms_core.models import City
from ierms_core.roles import SYSTEM

SCRIPT = "<script>alert(1)</script>"


def test_an_admin_sets_up_a_city_by_hand(browser_with):
    page = browser_with("admin")

    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).click()

    press("Create a city", "link")
    page.get_by_label("Name").fill("Port Town")
    press("Create the city")
    expect(page.locator("#checklist li.done")).to_have_count(0)

    press("Fleet", "link")
    press("Add a depot", "link")
    page.get_by_label("Name").fill(SCRIPT)
    page.locator("#map.leaflet-container").click()
    expect(page.get_by_label("Latitude")).not_to_have_value("")
    press("Save")
    page.locator(".depot-pin").hover()
    expect(page.locator(".leaflet-tooltip")).to_have_text(SCRIPT)

    press("Add a vehicle type", "link")
    page.get_by_label("Name").fill("Tanker")
    page.get_by_label("Water capacity").fill("6000")
    press("Save")
    press("Vehicles and depots", "link")
    press("Add a vehicle", "link")
    page.get_by_label("Call sign").fill("TNK-11")
    page.get_by_label("Type").select_option(label="Tanker")
    page.get_by_label("Depot", exact=True).select_option(label=SCRIPT)
    press("Save")
    expect(page.locator("#vehicles")).to_contain_text("6,000 gal")

    page.goto("/c/port-town/data/settings/boundary/")
    press("Draw an area")
    for x, y in ((200, 150), (500, 150), (400, 400), (200, 150)):
        page.locator("#map").hover(position={"x": x, "y": y}, force=True)
        # The drawing tool takes presses that follow each other at once for a double click.
        page.wait_for_timeout(150)
        page.locator("#map").click(position={"x": x, "y": y}, force=True)
    expect(page.get_by_label("Boundary as")).not_to_have_value("")
    press("Save")
    expect(page.get_by_text("Saved.")).to_be_visible()
    assert City.objects.get().boundary.num_points == 4

    press("Overview", "link")
    expect(page.locator("#checklist li.done")).to_have_count(2)
    expect(page.locator("#to-do")).to_contain_text("no roads loaded")
    page.goto("/account/")
    press("New token")
    expect(page.locator("#tokens")).to_contain_text("Copy it now")


def test_a_timeline_follows_others_without_wiping_a_half_typed_note(browser_with, city):
    incident = report_incident(SYSTEM, city, location=point(51, 25), name="Road tanker")
    page = browser_with("coordinator")
    page.goto(f"/c/testville/incidents/{incident.pk}/")
    page.get_by_label("Add a note").fill("Half typed")
    add_note(SYSTEM, incident, "Foam ordered")
    expect(page.locator("#timeline")).to_contain_text("Foam ordered")
    expect(page.get_by_label("Add a note")).to_have_value("Half typed")

    page.get_by_role("link", name="After-action report").click()
    page.get_by_label("Cause").fill("A failed seal")
    page.get_by_role("button", name="Save the findings").click()
    expect(page.locator("#findings dl")).to_contain_text("A failed seal")
