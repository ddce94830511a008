"""What the plan page shows of a station plan, besides its figures and its map."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.utils.translation import gettext as _

from planning.charts import line_chart
from planning.kinds.stations import layers
from planning.kinds.stations.figures import percent
from planning.models import Plan
from planning.services.study.wording import cost_text, unit_of

GAPS_LISTED = 12


def context(plan: Plan) -> dict[str, Any]:
    gaps, asked = layers.gap_table(plan), plan.parameters
    shared = {
        "gaps": replace(gaps, rows=gaps.rows[:GAPS_LISTED]),
        "gaps_left": max(0, len(gaps.rows) - GAPS_LISTED),
        "map_data": {
            "plan": plan.pk,
            "unit": unit_of(asked),
            "limit": cost_text(asked, asked["limit"]),
            "roles": layers.role_names(),
        },
    }
    if not plan.has_answer:
        remedies = [
            (one["text"], urlencode({"from": plan.pk, **one["parameters"]}))
            for one in plan.result["remedies"]
        ]
        return shared | {"remedies": remedies}
    solver = plan.result.get("solver")
    return shared | {
        "solver": solver and solver | {"gap": percent(solver["gap"])},
        "sizes": (len(plan.snapshot["demand"]["names"]), len(plan.snapshot["candidates"])),
        "stations": layers.station_table(plan),
        "alternatives": layers.alternative_table(plan),
        "curve": layers.curve_table(plan),
        "curve_chart": _curve_chart(plan) if plan.result.get("curve") else "",
        "sweep": layers.sweep_table(plan),
        "sweep_chart": _sweep_chart(plan) if plan.result.get("sweep") else "",
    }


def _curve_chart(plan: Plan) -> str:
    best = [(point["stations"], percent(point["share"])) for point in plan.result["curve"]]
    series = {_("Most coverage found"): best}
    for name, key in ((_("This plan"), "layout"), (_("Today"), "today")):
        if layout := plan.result.get(key):
            count = sum(not station["basic"] for station in layout["stations"])
            series[name] = [(count, percent(layout["share"]))]
    return line_chart(
        _("Coverage by station count"), series, _("Stations"), layers.covered_title(plan)
    )


def _sweep_chart(plan: Plan) -> str:
    """Only plans with no place beyond the limit, since a Z-score leaves such places out."""
    series: dict[str, list[tuple[int, float]]] = {}
    for cell in plan.result["sweep"]:
        if cell["beyond"] == 0:
            name = cost_text(plan.parameters, cell["limit"]) if cell["limit"] else _("No limit")
            series.setdefault(name, []).append((cell["stations"], cell["z_score"]))
    title = _("Z-score by station count, where every place is within the limit")
    if len(series) == 1:
        title = f"{title} ({next(iter(series))})"
    return line_chart(title, series, _("Stations"), _("Z-score")) if series else ""
