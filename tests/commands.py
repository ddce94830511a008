"""The `ierms` command as a user runs it: a process of its own, on an embedded database."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class Ierms:
    def __init__(self, home, **variables):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("IERMS_", "DJANGO_"))}
        self.environment = (
            inherited | {"IERMS_HOME": str(home), "PYTHONPATH": str(ROOT)} | variables
        )

    def command(self, *arguments):
        return [sys.executable, "-m", "ierms_site", *map(str, arguments)]

    def run(self, *arguments):
        return subprocess.run(
            self.command(*arguments), env=self.environment, capture_output=True, text=True
        )

    def output(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments):
        return json.loads(self.output(*arguments))

    def refusal(self, *arguments):
        done = self.run(*arguments)
        assert (done.returncode != 0, done.stdout) == (True, "")
        assert len(done.stderr.strip().splitlines()) == 1, done.stderr
        return done.stderr
