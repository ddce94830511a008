"""The readiness test, as a kind of plan."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from ierms_core.models import City
from planning.engine.readiness.verdict import WINDS
from planning.kinds.readiness import tables
from planning.kinds.readiness.form import ReadinessForm
from planning.models import Plan
from planning.registry import Outcome, Parameters, PlanKind, Progress, Question, digest
from planning.services import inputs
from planning.services.fleet_sites import traffic_digest

WORST_SHOWN = 15
MAPPED = ("sites", "wind", "gap", "demand", "water_short", "last_minutes", "reasons")


def _solve(plan: Plan, progress: Progress) -> Outcome:
    from planning.kinds.readiness.solving import solve

    return solve(plan, progress)


def _inputs(city: City, parameters: Parameters) -> dict[str, str]:
    rules = (city.policy, city.command_rule, city.exposure_metres, city.water_per_point)
    broken = city.vehicles.filter(status="out_of_service").values_list("name")
    return {
        "sites": inputs.sites(city),
        "depots": inputs.depots(city),
        "fleet": digest([inputs.fleet(city), broken]),
        "roads": inputs.roads(city),
        "travel_times": inputs.travel_times(city),
        "traffic": traffic_digest(city),
        "rules": digest(rules),
    }


def _remedy(title: str, cases: list[dict[str, Any]], additions: Any) -> dict[str, Any]:
    return {
        "title": title,
        "cases": len(cases),
        "failing": sum(bool(case["gap"]) for case in cases),
        "left": sum(bool(case["gap_with_additions"]) for case in cases),
        "additions": additions,
    }


def _context(plan: Plan) -> dict[str, Any]:
    result = plan.result
    worst = tables.worst_of_each_site(result)[:WORST_SHOWN]
    winds = {degrees: tables.wind_text(degrees) for degrees in WINDS}
    return {
        "worst": tables.cases_table(_("The worst sites, each in its worst wind"), result, worst),
        "pairs": tables.cases_table(
            _("The worst pairs of fires at once"), result, result["pairs"][:WORST_SHOWN]
        ),
        "remedies": [
            _remedy(_("For any one fire"), result["cases"], result["additions"]),
            _remedy(_("For two fires, on top of that"), result["pairs"], result["pair_additions"]),
        ],
        "winds": winds,
        "map_data": {
            **tables.layers(plan),
            "cases": [{key: case[key] for key in MAPPED} for case in result["cases"]],
            "winds": winds,
            "gaps": {gap: tables.gap_text(gap) for gap in ("water", "command", "time", "")},
            "unit": result["water_unit"],
        },
    }


KIND = PlanKind(
    key="readiness",
    title=gettext_lazy("Readiness"),
    questions=(
        Question(
            "readiness",
            gettext_lazy("Is the fleet ready for a fire at any site?"),
            gettext_lazy("Dispatches to each site in eight winds, and names what is missing."),
        ),
    ),
    form=ReadinessForm,
    solve=_solve,
    inputs=_inputs,
    input_labels={
        "traffic": gettext_lazy("traffic periods"),
        "rules": gettext_lazy("the city's dispatch settings"),
    },
    figures=tables.figures,
    layers=tables.layers,
    tables=tables.tables,
    template="planning/readiness/plan.html",
    context=_context,
    order=70,
)
