import json
import zipfile

import pytest

from tests.commands import Ierms
from tests.operations.releases import RELEASES, contents, unpack_database
from tests.operations.stack import Stack, missing_services


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """An embedded installation with records of every kind, and its backup."""
    home = tmp_path_factory.mktemp("stored")
    unpack_database(RELEASES[-1], home)
    Ierms(home).output("backup", home / "backup.zip")
    return home


@pytest.mark.xdist_group("backup")
def test_a_backup_moves_from_sqlite_to_postgis_and_back_unchanged(stored, tmp_path):
    if missing := missing_services():
        pytest.skip(f"not installed: {missing}")
    with Stack() as stack:
        stack.ierms.output("restore", stored / "backup.zip")
        stack.ierms.output("backup", tmp_path / "postgis.zip")
        # New rows must not collide with the restored ids.
        assert stack.ierms.output("token", "newcomer", "--role", "viewer")
        question = ("assess", "--city", "sarab", "--fire", "Olefara glycols", "--json")
        there, here = stack.ierms.json(*question), Ierms(stored).json(*question)
    assert sorted(there["sites"], key=str) == sorted(here["sites"], key=str)
    assert there["dispatch"]["objective"] == here["dispatch"]["objective"]
    Ierms(tmp_path).output("restore", tmp_path / "postgis.zip")
    Ierms(tmp_path).output("backup", tmp_path / "back.zip")
    original = contents(stored / "backup.zip")
    assert len(original["hazard.site"]) == 60
    assert original == contents(tmp_path / "postgis.zip") == contents(tmp_path / "back.zip")


def copy_with(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def without_a_stock(name, data):
    return data.split(b"\n", 1)[1] if name == "hazard.stock.jsonl" else data


def from_the_future(name, data):
    newer = {"migrations": [["hazard", "9999_later"]]}
    return json.dumps(json.loads(data) | newer) if name == "manifest.json" else data


@pytest.mark.xdist_group("backup")
def test_a_refused_restore_changes_nothing(stored, tmp_path):
    ierms, backup = Ierms(stored), stored / "backup.zip"
    (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-200])
    short = copy_with(backup, tmp_path / "short.zip", without_a_stock)
    newer = copy_with(backup, tmp_path / "newer.zip", from_the_future)
    assert "--replace" in ierms.refusal("restore", backup)
    assert "not a whole" in ierms.refusal("restore", tmp_path / "cut.zip", "--replace")
    assert "hazard.stock are missing" in ierms.refusal("restore", short, "--replace")
    assert "newer release" in ierms.refusal("restore", newer, "--replace")
    ierms.output("backup", tmp_path / "after.zip")
    assert contents(tmp_path / "after.zip") == contents(backup)
