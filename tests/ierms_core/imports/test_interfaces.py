"""The command, the API and the pages."""

import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from ierms_core.errors import Conflict, Refusal
from ierms_core.imports import uploads
from ierms_core.imports.kind import all_kinds
from ierms_core.models import Job, Topic, Upload
from ierms_core.roles import SYSTEM
from ierms_core.services import changes
from tests.ierms_core.imports.stored import stocks

H = "site,lat,lon,chemical,quantity_t"
UNITLESS = "Works,lat,lon,chemical,qty\nA,25.9,51.5,Chlorine,500"


def file(text):
    return SimpleUploadedFile("../stocks.csv", text.encode())


@pytest.fixture
def command(db, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("ierms_core.commands.ensure_database", lambda: None)

    def command(text, *options):
        (path := tmp_path / "stocks.csv").write_text(text, "utf-8")
        call_command("import", "inventory", str(path), "--city", "Testville", *options)
        return capsys.readouterr().out

    return command


def test_the_command_names_the_option_that_settles_an_error(command, city):
    with pytest.raises(Refusal, match="--column FIELD=HEADER"):
        command(UNITLESS)
    with pytest.raises(Refusal, match=r"(?s)Row 2, column “qty”: The number has no unit.*--unit"):
        command(UNITLESS, "--column", "site=Works")
    settled = ("--column", "site=Works", "--unit", "kg")
    assert "+ A: Chlorine  0.5 t" in command(UNITLESS, *settled, "--dry-run")
    assert stocks(city) == []
    assert json.loads(command(UNITLESS, *settled, "--json"))["facts"] == {"sites": 1, "tonnes": 0.5}
    assert stocks(city) == [("A", "Chlorine", 0.5)]


@pytest.mark.parametrize(
    "options",
    [("--unit", "drums"), ("--decimal", "dot"), ("--column", "x"), ("--column", "x=y"),
     ("--crs", "1"), ("--density", "0.8"), ("--use", "a=b"),
     ("--encoding", "rot13"), ("--link", "a=b")],
)  # fmt: skip
def test_a_bad_option_is_refused(command, city, options):
    with pytest.raises(Refusal):
        command(f"{H}\nA,25.9,51.5,Chlorine,1", *options)
    assert stocks(city) == []


def test_a_change_between_plan_and_write_is_planned_again(load, city):
    load("inventory", f"{H}\nA,25.9,51.5,Chlorine,1")
    interruptions = [f"{H}\nA,25.9,51.5,Methanol,1"]

    def interrupt(share, message):
        if message == "Saving" and interruptions:
            load("inventory", interruptions.pop())

    load("inventory", f"{H}\nA,25.9,51.5,Chlorine,2", progress=interrupt)
    assert stocks(city) == [("A", "Chlorine", 2)]
    with pytest.raises(Conflict):
        load(
            "inventory",
            f"{H}\nA,25.9,51.5,Chlorine,3",
            progress=lambda share, message: changes.announce(SYSTEM, city, Topic.INVENTORY, "edit"),
        )


@pytest.fixture
def api(api_with, city, run_jobs):
    client = api_with("admin")

    def call(route, **body):
        base = f"/api/v1/cities/{city.slug}/imports/"
        response = client.post(base + route, body, format="json" if route else "multipart")
        run_jobs()
        if response.status_code != 202:
            return response.status_code
        return client.get(f"{base}{response.json()['id']}/").json()

    return call


def test_the_api_previews_settles_and_confirms(api, city):
    shown = api("", kind="inventory", file=file(UNITLESS), options='{"unit": "kg"}')
    assert shown["report"]["errors"][0]["option"] == "column"
    assert (
        api(f"{shown['id']}/confirm/", digest=shown["report"]["digest"], skip_bad_rows=True) == 400
    )
    shown = api(f"{shown['id']}/preview/", options={"unit": "kg", "column": {"site": "Works"}})
    assert (shown["state"], shown["report"]["added"], stocks(city)) == ("preview", 2, [])
    assert api(f"{shown['id']}/confirm/", digest="another") == 409
    for _twice in range(2):
        assert (
            api(f"{shown['id']}/confirm/", digest=shown["report"]["digest"])["state"] == "imported"
        )
    assert stocks(city) == [("A", "Chlorine", 0.5)]
    assert city.changes.filter(topic=Topic.INVENTORY).count() == 1


def test_a_stale_preview_is_shown_again_and_not_written(api, load, city):
    shown = api("", kind="inventory", file=file(f"{H}\nA,25.9,51.5,Chlorine,1"))
    load("inventory", f"{H}\nA,25.9,51.5,Methanol,7")
    shown = api(f"{shown['id']}/confirm/", digest=shown["report"]["digest"])
    assert (shown["state"], shown["report"]["stale"], shown["report"]["removed"]) == (
        "preview",
        True,
        1,
    )
    assert stocks(city) == [("A", "Methanol", 7)]
    assert api(f"{shown['id']}/confirm/", digest=shown["report"]["digest"])["state"] == "imported"


def test_a_job_that_runs_twice_imports_once(api, city, run_jobs):
    shown = api("", kind="inventory", file=file(f"{H}\nA,25.9,51.5,Chlorine,1"))
    api(f"{shown['id']}/confirm/", digest=shown["report"]["digest"])
    Job.objects.filter(kind=uploads.JOB).update(state=Job.State.QUEUED)
    run_jobs()
    assert stocks(city) == [("A", "Chlorine", 1)]
    assert uploads.state_of(uploads.latest_job(Upload.objects.get())) == "imported"


def test_old_uploads_are_forgotten(api):
    for _upload in range(2):
        shown = api("", kind="inventory", file=file(UNITLESS))
    Upload.objects.filter(pk=shown["id"]).update(created_at=timezone.now() - timedelta(days=3))
    uploads.forget_old()
    assert Upload.objects.count() == 1
    assert api(f"{shown['id']}/cancel/") == 404


def test_viewers_export_and_do_not_import(api, api_with, client, client_with, city):
    pk = api("", kind="inventory", file=file(UNITLESS))["id"]
    viewer, base = api_with("viewer"), f"/api/v1/cities/{city.slug}/"
    assert (
        viewer.post(
            base + "imports/", {"kind": "sites", "file": file("x")}, format="multipart"
        ).status_code
        == 403
    )
    assert viewer.get(f"{base}imports/{pk}/").status_code == 403
    assert viewer.get(base + "exports/sites/csv/", HTTP_ACCEPT="text/csv").status_code == 200
    assert viewer.get(base + "import-kinds/").json()["results"][0]["name"] == "inventory"
    pages = f"/c/{city.slug}/data/imports/"
    assert client_with("viewer").post(f"{pages}{pk}/act/").status_code == 403
    assert client.get(pages + "inventory/export.csv").status_code == 302


def test_every_kind_has_its_page_template_and_export(client_with, city):
    client, pages = client_with("admin", "planner"), f"/c/{city.slug}/data/imports/"
    for kind in all_kinds():
        assert f"{kind.name}/export.gpkg" in client.get(pages).text
        assert client.get(f"{pages}{kind.name}/").status_code == 200
        assert client.get(f"{pages}{kind.name}/template.xlsx").content.startswith(b"PK")


def test_the_preview_page_keeps_names_as_text_and_can_skip_rows(client_with, city, run_jobs):
    client, script = client_with("admin"), "<script>alert(1)</script>"
    text = f"{H},{script}\n{script},25.9,51.5,{script},1,x\nB,25.9,51.5,Chlorine,{script},x"
    address = client.post(f"/c/{city.slug}/data/imports/inventory/", {"file": file(text)}).url
    assert "<progress" in client.get(address).text
    run_jobs()
    response = client.get(address)
    assert "<script>alert" not in response.text and "&lt;script&gt;alert" in response.text
    assert "is not a number" in client.get(address + "errors.csv").text
    for choices, stored in (({}, 0), ({"skip": "on"}, 1)):
        client.post(address + "act/", {"digest": response.context["report"]["digest"], **choices})
        run_jobs()
        assert len(stocks(city)) == stored


def test_the_page_settles_rival_columns_with_the_one_it_shows(client_with, city, run_jobs):
    client, text = client_with("admin"), f"{H},amount_lb\nA,25.9,51.5,Chlorine,1,5"
    address = client.post(f"/c/{city.slug}/data/imports/inventory/", {"file": file(text)}).url
    run_jobs()
    assert "could be the quantity" in client.get(address).text
    client.post(address + "act/", {"column.quantity": "quantity_t"})
    run_jobs()
    assert client.get(address).context["report"]["facts"]["tonnes"] == 1


def test_an_inventory_without_positions_leads_to_the_sites(client_with, city, run_jobs):
    client, pages = client_with("admin"), f"/c/{city.slug}/data/imports/"
    text = "site,chemical,tonnes\nA,Chlorine,1\nB,Chlorine,2"
    address = client.post(f"{pages}inventory/", {"file": file(text)}).url
    run_jobs()
    page = client.get(address).text
    assert page.count("has no position") == 1 and f'href="{pages}sites/"' in page


def test_the_pages_keep_their_query_count(client_with, city, run_jobs):
    client, pages, counts = client_with("admin"), f"/c/{city.slug}/data/imports/", []
    for size in (1, 5):
        rows = "".join(f"\nS{n},25.9,51.5,Novelium {n},1\nS{n},,,X,bad{n}" for n in range(size))
        for _upload in range(size):
            address = client.post(f"{pages}inventory/", {"file": file(H + rows)}).url
        run_jobs()
        with CaptureQueriesContext(connection) as queries:
            assert [client.get(page).status_code for page in (pages, address)] == [200, 200]
        counts.append(len(queries))
    assert counts[0] == counts[1]
