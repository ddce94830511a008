from django.urls import reverse

from dispatch.models import Vehicle
from hazard.models import Stock
from ierms_core.models import AuditEntry
from ierms_site.admin_site import site
from ierms_site.demo.load import load_case_study


def address(model, page, *args):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=args)


def test_every_model_opens_for_admins_only(client_with):
    load_case_study()
    client = client_with("admin")
    for model in site._registry:
        assert client.get(address(model, "changelist")).status_code == 200, model
        if record := model.objects.first():
            page = client.get(address(model, "change", record.pk))
            assert page.status_code == 200 and "md5$" not in page.text, model
    assert client_with("manager").get(reverse("admin:index")).status_code == 403
    entry = AuditEntry.objects.first()
    for page in ("change", "delete"):
        assert client.post(address(AuditEntry, page, entry.pk), {"post": "yes"}).status_code == 403


def test_an_edit_is_validated_audited_and_moves_the_site_s_figures(client_with):
    city, client = load_case_study(), client_with("admin")
    stock = Stock.objects.get(chemical__name="LNG")
    before, change = stock.cluster.site.tonnes, address(Stock, "change", stock.pk)
    form = {"chemical": stock.chemical_id, "tonnes": 10_500, "seen_version": 1}
    assert "0 or more" in client.post(change, {**form, "tonnes": -1}).text
    assert client.post(change, form).status_code == 302
    assert "changed by admin" in client.post(change, {**form, "tonnes": 1}).text
    assert city.sites.get(pk=stock.cluster.site_id).tonnes == before + 500
    entry = city.audit_entries.first()
    assert (entry.via, entry.after) == ("admin", {"tonnes": 10_500})


def test_adding_and_deleting_go_through_the_services(client_with):
    city, client = load_case_study(), client_with("admin")
    busy = city.vehicles.first()
    form = {
        "city": city.pk,
        "name": "NEW",
        "depot": busy.depot_id,
        "vehicle_type": busy.vehicle_type_id,
    }
    assert client.post(address(Vehicle, "add"), form).status_code == 302
    Vehicle.objects.filter(pk=busy.pk).update(status=Vehicle.Status.ON_SCENE)
    page = client.post(address(Vehicle, "delete", busy.pk), {"post": "yes"}, follow=True)
    assert "on a call" in page.text
    client.post(address(Vehicle, "delete", city.vehicles.get(name="NEW").pk), {"post": "yes"})
    assert [entry.action for entry in city.audit_entries.filter(label="NEW")] == [
        "deleted",
        "created",
    ]
