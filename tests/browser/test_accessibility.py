"""axe-core on every page, in light at laptop width and in dark at tablet width."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from ierms_core.roles import Role
from tests.browser.board import Board
from tests.whole_city import addresses, build_whole_city

FOREIGN = ("api/", "django-admin/")
# What a dark, narrower page can change.
LOOKS = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]}


def serious_faults(page, **options):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    run = "async (options) => (await axe.run(options)).violations"
    found = page.evaluate(run, {"resultTypes": ["violations"], **options})
    return [
        f"{page.url} {fault['id']}: {fault['nodes'][0]['html'][:160]}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.fixture
def whole_city(transactional_db):
    return build_whole_city()


@pytest.mark.looks_only
def test_no_page_has_a_serious_fault_or_runs_off_the_side(whole_city, browser_with, client_with):
    page, client = browser_with(*Role.values), client_with(*Role.values, name="scout")
    candidates = [a for r, a in addresses(whole_city).items() if not r.startswith(FOREIGN)]
    pages = [a for a in candidates if client.get(a).getvalue().startswith(b"<!doctype html>")]
    faults = []
    for address in pages:
        page.emulate_media(color_scheme="light")
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(address)
        faults += serious_faults(page)
        page.emulate_media(color_scheme="dark")
        page.set_viewport_size({"width": 820, "height": 1180})
        page.wait_for_function("() => document.documentElement.dataset.theme === 'dark'")
        faults += serious_faults(page, **LOOKS)
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append(f"{address} scrolls sideways on a tablet")
    page.goto(f"/c/{whole_city.slug}/")
    Board(page).pick("Olefara glycols")
    Board(page).click("Adjust")
    assert len(pages) > 50
    faults += serious_faults(page)
    assert faults == [], "\n".join(faults)
