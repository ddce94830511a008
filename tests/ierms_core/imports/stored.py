"""What the database holds, in a form that tests can compare."""

from django.apps import apps

from hazard.models import Stock


def stocks(city):
    rows = Stock.objects.filter(cluster__site__city=city)
    fields = ("cluster__site__name", "chemical__name", "tonnes")
    return sorted(
        (site, name, round(tonnes, 6)) for site, name, tonnes in rows.values_list(*fields)
    )


def indices(city):
    return dict(city.sites.values_list("name", "lhi"))


def everything():
    models = (
        m for m in apps.get_models() if m._meta.app_label in ("ierms_core", "hazard", "dispatch")
    )
    return {model: list(model.objects.order_by("pk").values_list()) for model in models}


def counts(report):
    return report.added, report.changed, report.removed
