from playwright.sync_api import expect

from tests.ierms_core.files.samples import messy_workbook


def test_a_new_user_gets_from_a_messy_workbook_to_a_moving_index(browser_with, tmp_path):
    (workbook := tmp_path / "stocks.xlsx").write_bytes(messy_workbook(site_header="Works"))
    page = browser_with("admin")
    page.get_by_role("link", name="Create a city").click()
    page.get_by_label("Name", exact=True).fill("Harbour")
    page.get_by_role("button", name="Create the city").click()
    page.get_by_role("link", name="Import inventory").click()
    page.get_by_label("File").set_input_files(workbook)
    page.get_by_role("button", name="Preview").click()

    expect(page.get_by_text("No column was recognised as the site")).to_be_visible()
    page.get_by_label("Site", exact=True).select_option("Works")
    page.get_by_role("button", name="Check again").click()
    moves = page.get_by_role("region", name="Hazard indices")
    expect(moves.get_by_role("row", name="Tank farm")).to_contain_text("2.0")
    page.get_by_role("button", name="Confirm import").click()

    page.get_by_role("link", name="See the map").click()
    expect(page.locator(".site-label .index")).to_have_text(["6.0", "2.0"])

    page.get_by_role("link", name="Sites", exact=True).click()
    page.get_by_role("link", name="Tank farm").click()
    expect(page.locator("[data-site-index]")).to_have_text("2.0")
    page.wait_for_load_state()
    page.get_by_label("Tonnes of Ammonia").fill("200")
    page.keyboard.press("Enter")
    expect(page.locator("[data-site-index]")).to_have_text("4.0")
