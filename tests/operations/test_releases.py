"""Data stored by any release opens, whole, in this one."""

import pytest

from tests.commands import Ierms
from tests.operations.releases import FOLDER, RELEASES, contents, unpack_database

# An upgrade may correct the library's unedited values, and what is derived from them. It may
# withdraw a synonym, and then says so in the audit trail.
RENEWED = {"hazard.chemical", "hazard.chemicalname", "hazard.site"}
OPEN_PAGES = """
from django.contrib.auth.models import User
from django.test import Client
from ierms_core.models import City
city, client = City.objects.get(), Client(headers={"host": "localhost"})
client.force_login(User.objects.get(username="bystander"))
pages = [f"/c/{city.slug}/incidents/{each.pk}/report/" for each in city.incidents.all()]
pages += [f"/c/{city.slug}/planning/{each.pk}/" for each in city.plans.all()]
print(*[client.get(page).status_code for page in [*pages, f"/api/v1/cities/{city.slug}/board/"]])
"""


@pytest.mark.parametrize("form", ["database", "backup"])
@pytest.mark.parametrize("release", RELEASES)
def test_what_a_release_stored_opens_whole(release, form, tmp_path):
    ierms = Ierms(tmp_path)
    if form == "database":
        unpack_database(release, tmp_path)
    else:
        ierms.output("restore", FOLDER / f"{release}.zip")
    ierms.output("backup", tmp_path / "now.zip")
    now = contents(tmp_path / "now.zip")
    withdrawn = {
        (entry["kind"], entry["record_id"])
        for entry in now["ierms_core.auditentry"]
        if (entry["kind"], entry["action"]) == ("hazard.chemicalname", "deleted")
    }
    for label, rows in contents(FOLDER / f"{release}.zip").items():
        kept = {str(row["id"]): row for row in now[label] if "id" in row}
        for row in (row for row in rows if "id" in row and (label, row["id"]) not in withdrawn):
            columns = ["name"] if label in RENEWED else row
            assert {name: kept[str(row["id"])][name] for name in columns} == {
                name: row[name] for name in columns
            }, label
    statuses = ierms.output("shell", "--no-imports", "-c", OPEN_PAGES).split()
    assert len(statuses) > 3 and set(statuses) == {"200"}
