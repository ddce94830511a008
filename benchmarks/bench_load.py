"""50 open boards and 5 working coordinators for two minutes, on loopback, in both ways to run."""

import gzip
import json
import random
import sys
import threading
import time
from collections.abc import Iterator
from functools import lru_cache
from http.client import HTTPConnection
from typing import Any

import numpy as np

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


@lru_cache(maxsize=64)
def _parsed(content: bytes, zipped: bool) -> Any:
    """Real browsers do this on their own machines, so equal answers are parsed once."""
    return json.loads(gzip.decompress(content) if zipped else content)


class Browser:
    """A logged-in session that times its requests. A 409 is two people acting at once."""

    def __init__(self, port: int, session: str, seed: int, end: float) -> None:
        self.end, self.random, token = end, random.Random(seed), "a" * 32
        # The plainest client, since it shares the machine with the server that it measures.
        self.http = HTTPConnection("127.0.0.1", port, timeout=30)
        self.headers = {
            "Cookie": f"sessionid={session}; csrftoken={token}",
            "X-CSRFToken": token,
            "Content-Type": "application/json",
            "Accept-Encoding": "gzip",
        }
        self.seconds: dict[str, list[float]] = {"GET": [], "POST": []}
        self.errors: list[str] = []

    def call(self, path: str, **body: Any) -> Any:
        method, started = "POST" if body or path.endswith("accept/") else "GET", time.perf_counter()
        payload = json.dumps(body) if method == "POST" else None
        self.http.request(method, f"/api/v1/cities/sarab/{path}", payload, self.headers)
        answer = self.http.getresponse()
        content = answer.read()
        self.seconds[method].append(time.perf_counter() - started)
        if answer.status >= 400 and answer.status != 409:
            self.errors.append(f"{answer.status} {path}")
        return _parsed(content, answer.getheader("Content-Encoding") == "gzip")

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
        browsers = [
            Browser(stack.ports["web"], key, seed, end) for seed, key in enumerate(sessions)
        ]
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
    # The browsers are threads, and one that waits its turn here would count against the server.
    sys.setswitchinterval(0.0005)
    yield measure(embedded=True)
    if missing := missing_services():
        raise Unavailable(f"not installed: {missing}")
    yield measure(embedded=False)
