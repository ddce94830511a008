"""The board, by the names that a coordinator sees."""

from playwright.sync_api import expect


class Board:
    def __init__(self, page):
        self.page = page
        self.calls = page.get_by_role("region", name="Incidents and vehicles")
        self.advice = page.get_by_role("region", name="Recommended dispatch")

    def click(self, name, within=None, **options):
        (within or self.page).get_by_role("button", name=name, **options).click()

    def incident(self, name):
        return self.calls.get_by_role("article", name=name, exact=True)

    def call(self, name):
        return self.advice.get_by_role("article", name=name, exact=True)

    def pick(self, name):
        self.page.locator("#finder").fill(name)
        self.page.get_by_role("option", name=name).first.click()

    def report(self, name):
        self.pick(name)
        self.click("Report fire")
        expect(self.incident(name)).to_be_visible()

    def dispatch(self):
        self.page.locator("#accept").click()
        expect(self.page.locator("#accept")).to_have_count(0)

    def wind(self, text, button="Set wind"):
        self.page.locator("#wind").click()
        self.page.get_by_label("Where it blows from").fill(text)
        self.click(button)

    def show(self, tab):
        self.page.locator(f"[data-shows={tab}]").click()

    def close(self, name):
        self.page.once("dialog", lambda question: question.accept())
        self.click("Close", self.incident(name))
        expect(self.incident(name)).to_have_count(0)
