"""A real process, ended in the middle of its write."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

DIES_BEFORE_COMMIT = """
import os, django
django.setup()
from hazard.importers import stock_planner
from hazard.models import Stock
from ierms_site.cli import main
stock_planner.refresh_sites = lambda ids: os._exit(40 + Stock.objects.count())
main()
"""


def test_an_import_that_is_killed_leaves_nothing(tmp_path):
    path = tmp_path / "stocks.csv"
    path.write_text("site,lat,lon,chemical,tonnes\nA,25.9,51.5,Novelium,1\nA,,,Chlorine,2")
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("IERMS_")
    }
    environment |= {"IERMS_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "ierms_site.settings"}
    command = [
        sys.executable,
        "-c",
        DIES_BEFORE_COMMIT,
        "import",
        "inventory",
        path,
        "--city",
        "New",
    ]
    assert (
        subprocess.run(
            command, env=environment, cwd=Path(__file__).parents[3], check=False
        ).returncode
        == 42
    )
    with closing(sqlite3.connect(next(tmp_path.glob("*.sqlite3")))) as database:
        for table in ("ierms_core_city", "hazard_site", "hazard_stock", "ierms_core_auditentry"):
            assert database.execute(f"SELECT count(*) FROM {table}").fetchone() == (0,)
        assert not database.execute(
            "SELECT 1 FROM hazard_chemical WHERE name = 'Novelium'"
        ).fetchall()
