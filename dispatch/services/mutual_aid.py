"""A plan's shortfalls as a message that another brigade can act on."""

from django.utils.translation import gettext as _

from dispatch.engine.result import Result, Shortfall
from dispatch.services.problems import Scene
from hazard.engine.wind_text import describe


def request_text(scene: Scene, result: Result) -> str:
    """Empty when nothing falls short. The weightiest calls come first."""
    if not result.shortfalls or result.status == "infeasible":
        return ""
    calls = scene.problem.calls
    ranked = sorted(
        result.shortfalls, key=lambda each: (not calls[each.call].urgent, -calls[each.call].weight)
    )
    heading = _("Mutual-aid request from %(city)s, %(time)s") % {
        "city": scene.city,
        "time": scene.at.astimezone(scene.city.zone).strftime("%Y-%m-%d %H:%M %Z"),
    }
    if scene.city.incidents.filter(closed_at=None, drill=True).exists():
        heading = _("EXERCISE, send nothing. %(heading)s") % {"heading": heading}
    needs = [f"{number}. {_need(scene, each)}" for number, each in enumerate(ranked, 1)]
    return "\n\n".join([f"{heading}\n{describe(scene.situation.assessment.wind)}", *needs])


def _need(scene: Scene, shortfall: Shortfall) -> str:
    call = scene.calls[shortfall.call]
    urgency = {
        "life": _("fire, life at risk"),
        "fire": _("fire"),
        "exposure": _("exposed to a fire"),
    }[call.urgency]
    amount = {"water": f"{shortfall.water:,}", "unit": scene.city.water_unit}
    wanted = [
        _("%(water)s %(unit)s of water") % amount if shortfall.water else "",
        _("a command vehicle") if shortfall.command else "",
    ]
    lon, lat = call.point
    lines = [
        f"{call.name} ({lat:.5f}, {lon:.5f}): {urgency}",
        _("Needed: %(what)s") % {"what": ", ".join(filter(None, wanted)) or _("any vehicle")},
        shortfall.reason,
        *call.warnings,
    ]
    return "\n".join(lines)
