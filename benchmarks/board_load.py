"""The board's first load in a real browser with an empty cache."""

import shutil
import time

from benchmarks.harness import Unavailable

SETTLE_MILLISECONDS = 3000


def first_load(address: str, user: str, password: str, search: str) -> tuple[float, int]:
    """Seconds until a site can be picked and the recommendation shows, and all bytes received."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        raise Unavailable("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        login = browser.new_context(base_url=address).new_page()
        login.goto("/login/?next=/healthz")
        login.get_by_label("Username").fill(user)
        login.get_by_label("Password").fill(password)
        with login.expect_navigation():
            login.get_by_role("button", name="Log in").click()

        context = browser.new_context(base_url=address, storage_state=login.context.storage_state())
        page, sizes = context.new_page(), []
        network = context.new_cdp_session(page)
        network.send("Network.enable")
        network.on("Network.loadingFinished", lambda done: sizes.append(done["encodedDataLength"]))
        started = time.perf_counter()
        page.goto(address, wait_until="commit")
        page.locator("#finder").fill(search)
        page.wait_for_function(
            """() => document.getElementById("match-0") && [...document.querySelectorAll("button")]
                .some((button) => button.textContent.trim().startsWith("Dispatch"))"""
        )
        seconds = time.perf_counter() - started
        page.wait_for_timeout(SETTLE_MILLISECONDS)
        browser.close()
    return seconds, int(sum(sizes))
