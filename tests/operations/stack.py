"""The services of docker-compose.yml as real processes on loopback, each by its exact command."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
import requests
import yaml

from tests.commands import ROOT, Ierms

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
SECRETS = {
    "IERMS_DATABASE_PASSWORD": "database-secret",
    "IERMS_REDIS_PASSWORD": "redis-secret",
    "IERMS_SECRET_KEY": "a key for tests only, long and varied enough: 0123456789",
}
WORKERS = ("dispatch-worker", "planning-worker", "scheduler")


def postgres_folder():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda f: float(f.parent.name))
    return found[-1] if found else None


def missing_services():
    needed = {"PostgreSQL": postgres_folder(), "Redis": shutil.which("redis-server")}
    return ", ".join(name for name, found in needed.items() if not found)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def until(condition, seconds=120):
    """Waits for a true value. A refused connection counts as not yet."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            if outcome := condition():
                return outcome
        except (requests.ConnectionError, psycopg.OperationalError):
            pass
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.1)


def interpolated(value):
    """As Compose does it, with SECRETS for the .env file."""
    pattern = r"\$\{(\w+):([-?])([^}]*)\}"
    filled = re.sub(pattern, lambda m: SECRETS[m[1]] if m[2] == "?" else m[3], str(value))
    return filled.replace("$$", "$")


class Stack:
    """With `embedded`, only the web service runs, on SQLite."""

    def __init__(self, embedded=False):
        self.folder = Path(tempfile.mkdtemp(prefix="ierms-stack-"))
        self.folder.chmod(0o755)
        self.embedded, self.processes = embedded, {}
        self.ports = {name: free_port() for name in ("postgis", "redis", "web")}
        self.url = f"http://127.0.0.1:{self.ports['web']}"
        variables = {"IERMS_PORT": str(self.ports["web"]), "PATH": self._path()}
        self.ierms = Ierms(self.folder / "home", **variables, **self._compose_variables())

    def _path(self):
        command = self.folder / "ierms"
        command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m ierms_site "$@"\n')
        command.chmod(0o755)
        return os.pathsep.join(
            [str(self.folder), str(Path(sys.executable).parent), os.environ["PATH"]]
        )

    def _compose_variables(self):
        if self.embedded:
            return {}
        given = COMPOSE["web"]["environment"] | COMPOSE["redis"]["environment"]
        variables = {name: interpolated(value) for name, value in given.items() if value}
        for name, service in (("IERMS_DATABASE_URL", "postgis"), ("IERMS_REDIS_URL", "redis")):
            local = f"@127.0.0.1:{self.ports[service]}"
            variables[name] = re.sub(rf"@{service}:\d+", local, variables[name])
        return variables

    def __enter__(self):
        try:
            if not self.embedded:
                self._create_database()
                self.start("redis")
                assert self.start("migrate").wait() == 0, self.log("migrate")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        for name in list(self.processes):
            self.kill(name)
        if (self.folder / "postgres/postmaster.pid").exists():
            self.stop_postgis()
        shutil.rmtree(self.folder)

    def start(self, name):
        command = [interpolated(part) for part in COMPOSE[name]["command"]]
        if name == "redis":
            command += ["--bind", "127.0.0.1", "--port", str(self.ports["redis"])]
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                command,
                env=self.ierms.environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self.processes[name]

    def serve(self):
        for name in ("web", *(() if self.embedded else WORKERS)):
            if name not in self.processes:
                self.start(name)
        until(lambda: self.down() == [])

    def kill(self, name):
        """As a power cut would: the service and its children, with no time to clean up."""
        process = self.processes.pop(name)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def down(self, route="readyz"):
        return requests.get(f"{self.url}/{route}", timeout=60).json()["down"]

    def health_check(self, name):
        command = [interpolated(part) for part in COMPOSE[name]["healthcheck"]["test"][1:]]
        return subprocess.Popen(command, env=self.ierms.environment, stdout=subprocess.DEVNULL)

    def python(self, code):
        return self.ierms.output("shell", "--no-imports", "-c", code).strip()

    def database(self, name="ierms", **options):
        address = {"host": "127.0.0.1", "port": self.ports["postgis"], "user": "ierms"}
        return psycopg.connect(**address, dbname=name, **options)

    def _postgres(self, program, *arguments):
        # PostgreSQL refuses to run as root.
        user = "postgres" if os.geteuid() == 0 else None
        command = [postgres_folder() / program, "-D", self.folder / "postgres", *arguments]
        subprocess.run(command, user=user, cwd="/", check=True, stdout=subprocess.DEVNULL)

    def _create_database(self):
        (self.folder / "postgres").mkdir()
        if os.geteuid() == 0:
            shutil.chown(self.folder / "postgres", "postgres")
        self._postgres(
            "initdb", "-U", "ierms", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "-N"
        )
        self.start_postgis()
        with self.database("postgres", autocommit=True) as connection:
            connection.execute("CREATE DATABASE ierms")

    def start_postgis(self):
        options = f"-h 127.0.0.1 -p {self.ports['postgis']} -k {self.folder / 'postgres'}"
        self._postgres("pg_ctl", "-l", self.folder / "postgres/log", "-o", options, "-w", "start")

    def stop_postgis(self):
        self._postgres("pg_ctl", "-m", "immediate", "-w", "stop")


class Desk:
    """A client of one city's API."""

    def __init__(self, stack, token, slug):
        self.base = f"{stack.url}/api/v1/cities/{slug}/"
        self.headers = {"Authorization": f"Token {token}"}

    def request(self, method, path, **options):
        return requests.request(
            method, self.base + path, headers=self.headers, timeout=120, **options
        )

    def get(self, path):
        answer = self.request("GET", path)
        assert answer.ok, answer.text
        return answer.json()

    def post(self, path, **body):
        answer = self.request("POST", path, json=body)
        assert answer.ok, answer.text
        return answer.json()

    def ready_recommendation(self):
        def ready():
            current = self.get("board/")["recommendation"]
            assert current["state"] != "failed", current["cause"]
            return current["state"] == "ready" and current

        return until(ready)
