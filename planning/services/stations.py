"""The stations of a solved plan, and changing them by hand."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from django.utils.translation import gettext as _

from ierms_core.errors import Conflict, Refusal
from ierms_core.roles import Actor, Role
from planning.models import Plan
from planning.registry import Outcome, kind_of
from planning.services import plans
from planning.services.study import layout
from planning.services.study.candidates import Station, new_site
from planning.services.study.demand import Demand

Choice = Mapping[str, Any]


def _station(stored: Mapping[str, Any]) -> Station:
    return Station(**{field.name: stored[field.name] for field in fields(Station)})


def open_stations(plan: Plan) -> list[Station]:
    """Those of both tiers."""
    if plan.kind != "stations" or not plan.has_answer:
        raise Refusal(_("“%(name)s” is not a station plan with an answer.") % {"name": plan.name})
    return [_station(stored) for stored in plan.result["layout"]["stations"]]


def by_hand(plan: Plan, choices: Sequence[Choice]) -> Plan:
    """An unsaved plan with these stations, on the same demand.

    A choice is a `depot_id` of the plan's time, or a `lon` and `lat` with an optional `name`.
    """
    before = open_stations(plan)
    city, asked, model = plan.city, plan.parameters, plan.result["model"]
    _require_same_travel(plan)
    demand = Demand.of(**plan.snapshot["demand"])
    today = [_station(stored) for stored in plan.snapshot["today"]]
    required = [_station(site) for site in plan.snapshot["candidates"] if site["required"]]
    chosen = _chosen(plan, choices, [*today, *before, *required])
    stations = layout.with_basic_tier(asked, today, chosen)
    laid_out = layout.lay_out(city, model, asked, demand, stations)
    result = {key: plan.result[key] for key in ("model", "today") if key in plan.result}
    result |= {"layout": laid_out, "areas": layout.coverage_areas(city, asked, stations)}
    breaches = _breaches(plan, demand, laid_out, [one for one in required if one not in chosen])
    result["breaches"] = breaches
    result["earlier_authors"] = sorted({plan.author, *plan.result.get("earlier_authors", ())})
    warnings = [*breaches, *demand.notes]
    changed = Plan(
        city=city,
        kind=plan.kind,
        question=plan.question,
        parameters=asked,
        described=[(_("Changed by hand from"), plan.name), *plan.described],
        fingerprint=plan.fingerprint,
    )
    plans.take_outcome(changed, Outcome(Plan.Status.BY_HAND, result, plan.snapshot, warnings))
    return changed


def save_by_hand(actor: Actor, plan: Plan, choices: Sequence[Choice], name: str = "") -> Plan:
    """The solver's plan stays as it is, and the changed one is a new draft."""
    actor.require(Role.PLANNER)
    changed = by_hand(plan, choices)
    changed.name = name or _("%(name)s (by hand)") % {"name": plan.name[:170]}
    plans.add_draft(actor, changed)
    return changed


def _require_same_travel(plan: Plan) -> None:
    now = kind_of(plan).inputs(plan.city, plan.parameters)
    if any(now.get(key) != plan.fingerprint.get(key) for key in ("roads", "travel_times")):
        raise Conflict(
            _("Travel times have changed since this plan was made. Solve it again, then change it.")
        )


def _chosen(plan: Plan, choices: Sequence[Choice], known: list[Station]) -> list[Station]:
    if not choices:
        raise Refusal(_("Keep at least one station open."))
    depots = {one.depot_id: one for one in known if one.depot_id}
    sites = {(one.lon, one.lat): one for one in known if not one.depot_id}
    chosen = []
    for choice in choices:
        if depot_id := choice.get("depot_id"):
            if depot_id not in depots:
                raise Refusal(_("This plan knows no depot %(id)s.") % {"id": depot_id})
            chosen.append(replace(depots[depot_id], basic=False))
        else:
            place = (choice["lon"], choice["lat"])
            fresh = new_site(plan.parameters, *place, choice.get("name", ""))
            chosen.append(sites.get(place, fresh))
    return list(dict.fromkeys(chosen))


def _breaches(
    plan: Plan, demand: Demand, laid_out: layout.Layout, gone: list[Station]
) -> list[str]:
    """What the question demanded and these stations do not give."""
    asked, found = plan.parameters, []
    if beyond := laid_out["beyond_hard_limit"]:
        text = _("These places are beyond the limit that every place must meet: %(names)s.")
        found.append(text % {"names": demand.listed(beyond)})
    count = sum(not one["basic"] for one in laid_out["stations"])
    if count > asked.get("stations", count):
        text = _("The question allows %(allowed)d stations, and this has %(count)d.")
        found.append(text % {"allowed": asked["stations"], "count": count})
    if "secondary_limit" in asked and laid_out["uncovered"]:
        found.append(
            _("The Z-score leaves out the places not covered, so losing a place lowers it.")
        )
    depots = {str(one["depot_id"]): one["name"] for one in laid_out["stations"]}
    if gone:
        names = "; ".join(one.name for one in gone)
        found.append(_("These were to stay, but do not: %(names)s.") % {"names": names})
    if ruled_out := [depots[number] for number in asked["ruled_out"] if number in depots]:
        found.append(_("These were ruled out: %(names)s.") % {"names": "; ".join(ruled_out)})
    if idle := [one["name"] for one in laid_out["stations"] if not one["load"]["points"]]:
        text = _("These are the nearest station to no place, or far from any road: %(names)s.")
        found.append(text % {"names": "; ".join(idle)})
    return found
