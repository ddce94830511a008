"""50 open boards and 5 working coordinators for two minutes, on loopback, in both ways to run."""

import random
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import requests

from benchmarks.harness import Row, Unavailable, duration, log
from tests.operations.stack import Stack, missing_services

BOARDS, COORDINATORS, SECONDS = 50, 5, 120
# As the board's own script does it.
POLL_SECONDS, POLL_WHILE_SOLVING_SECONDS = 0.7, 0.25
THINKING_SECONDS = (2, 6)
SET_UP = f"""
from django.contrib.auth.models import User
from django.test import Client
from ierms_core.roles import SYSTEM
from ierms_core.services import tokens
from ierms_site.demo.load import load_fictional_city
load_fictional_city()
for number in range({BOARDS + COORDINATORS}):
    tokens.issue_for_name(SYSTEM, f"desk{{number}}", "coordinator")
    client = Client()
    client.force_login(User.objects.get(username=f"desk{{number}}"))
    print(client.cookies["sessionid"].value)
"""


class Browser:
    """A logged-in session that times its requests. A 409 is two people acting at once."""

    def __init__(self, url: str, session: str, seed: int, end: float) -> None:
        self.base, self.end, self.random = f"{url}/api/v1/cities/sarab/", end, random.Random(seed)
        self.http, token = requests.Session(), "a" * 32
        self.http.trust_env = False
        self.http.headers["X-CSRFToken"] = token
        self.http.cookies.update({"sessionid": session, "csrftoken": token})
        self.seconds: dict[str, list[float]] = {"GET": [], "POST": []}
        self.errors: list[str] = []

    def call(self, path: str, **body: Any) -> Any:
        method, started = "POST" if body or path.endswith("accept/") else "GET", time.perf_counter()
        answer = self.http.request(method, self.base + path, json=body or None, timeout=30)
        self.seconds[method].append(time.perf_counter() - started)
        if not answer.ok and answer.status_code != 409:
            self.errors.append(f"{answer.status_code} {path}")
        return answer.json()

    def keep(self, work: Any) -> None:
        time.sleep(self.random.uniform(0, 5))
        try:
            work(self)
        except Exception as error:
            self.errors.append(repr(error))

    def watch(self) -> None:
        self.call("sites/layer/")
        board: dict[str, Any] = {"version": ""}
        while time.monotonic() < self.end:
            answer = self.call(f"board/?since={board['version']}")
            board = answer if answer["changed"] else board
            advice = board["recommendation"]
            if answer["changed"] and advice["state"] == "ready":
                self.call(f"coverage/?recommendation={advice['id']}")
            time.sleep(POLL_WHILE_SOLVING_SECONDS if advice["state"] == "solving" else POLL_SECONDS)

    def work(self) -> None:
        sites = [site["id"] for site in self.call("sites/")["results"]]
        while time.monotonic() < self.end:
            self.act(self.call("board/"), sites)
            time.sleep(self.random.uniform(*THINKING_SECONDS))

    def act(self, board: dict[str, Any], sites: list[int]) -> None:
        choice, advice = self.random.random(), board["recommendation"]
        busy = [vehicle for vehicle in board["vehicles"] if vehicle["status"] != "available"]
        if choice < 0.15 and len(board["incidents"]) < 3:
            self.call("incidents/", site=self.random.choice(sites))
        elif choice < 0.15:
            self.call(f"incidents/{board['incidents'][0]['id']}/state/", state="closed")
        elif choice < 0.45 and advice["vehicles"]:
            self.call(f"recommendations/{advice['id']}/accept/")
        elif choice < 0.9 and busy:
            vehicle = self.random.choice(busy)
            status = "on_scene" if vehicle["status"] == "dispatched" else "available"
            self.call(f"vehicles/{vehicle['id']}/status/", status=status)
        else:
            self.call("wind/", text=f"{self.random.randrange(10, 361, 10)}/12kt")


def measure(embedded: bool) -> Row:
    with Stack(embedded) as stack:
        stack.ierms.environment["IERMS_NO_DEMO"] = "1"
        stack.ierms.output("migrate")
        sessions = stack.python(SET_UP).split()
        stack.serve()
        end = time.monotonic() + SECONDS
        browsers = [Browser(stack.url, key, seed, end) for seed, key in enumerate(sessions)]
        roles = [Browser.watch] * BOARDS + [Browser.work] * COORDINATORS
        threads = [
            threading.Thread(target=browser.keep, args=[role])
            for browser, role in zip(browsers, roles, strict=True)
        ]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    reads, writes = ([s for b in browsers for s in b.seconds[m]] for m in ("GET", "POST"))
    errors = [error for browser in browsers for error in browser.errors]
    for error in errors[:10]:
        log(error)
    slow_read, slow_write = float(np.percentile(reads, 95)), float(np.percentile(writes, 95))
    return Row(
        f"{BOARDS} boards and {COORDINATORS} coordinators for {SECONDS} s, "
        + ("embedded" if embedded else "server"),
        f"reads {duration(slow_read)}, writes {duration(slow_write)} at the 95th percentile",
        figure=f"{len(reads):,} reads, {len(writes)} writes, {len(errors)} errors",
        target="no error; reads under 300 ms",
        met=not errors and slow_read < 0.3,
    )


def run() -> Iterator[Row]:
    yield measure(embedded=True)
    if missing := missing_services():
        raise Unavailable(f"not installed: {missing}")
    yield measure(embedded=False)
