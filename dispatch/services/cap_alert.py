"""An incident as a Common Alerting Protocol 1.2 message, for other agencies."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import shapely
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from dispatch.models import Incident
from dispatch.services.situation import live_situation
from hazard.engine.fires import Exposure, FireReach
from hazard.engine.warnings import site_warnings
from hazard.services.wind import CurrentWind, current_wind

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
CONTENT_TYPE = "application/cap+xml"
NOT_ALLOWED_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
SEVERE_LHI = 6

# Elements in the schema's order. A value is text, or more elements.
Elements = list[tuple[str, Any]]


def cap_alert(incident: Incident, host: str) -> bytes:
    """The same state of an incident always gives the same message, with the same identifier."""
    city, wind = incident.city, current_wind(incident.city)
    fires = () if incident.closed_at else live_situation(city).assessment.fires
    reach = next((fire for fire in fires if fire.key == incident.pk), None)
    last_event = incident.events.last()
    name = f"{city.slug}-{incident.pk}"
    body: Elements = [
        ("sender", f"ierms@{host}"),
        ("sent", _time(incident, last_event.at if last_event else incident.reported_at)),
        ("status", "Exercise" if incident.drill else "Test" if city.demo else "Actual"),
        ("msgType", "Alert"),
        ("scope", "Restricted"),
        ("restriction", _("For emergency services and public authorities")),
        ("incidents", name),
        ("info", _info(incident, reach, wind)),
    ]
    identifier = f"{name}-{hashlib.sha256(repr(body).encode()).hexdigest()[:12]}"
    alert = Element("alert", xmlns=NAMESPACE)
    _add(alert, [("identifier", identifier), *body])
    indent(alert)
    return tostring(alert, encoding="UTF-8", xml_declaration=True)


def _info(incident: Incident, reach: FireReach | None, wind: CurrentWind) -> Elements:
    headline = _("Fire at %(place)s: %(state)s") % {
        "place": incident.name[:110],
        "state": incident.get_state_display(),
    }
    lon, lat = incident.location.coords
    return [
        ("language", get_language()),
        ("category", "Fire"),
        ("event", _("Fire")),
        ("urgency", "Immediate" if reach else "Past"),
        ("severity", _severity(incident, reach)),
        ("certainty", "Likely" if incident.state == Incident.State.REPORTED else "Observed"),
        ("onset", _time(incident, incident.reported_at)),
        ("senderName", incident.city.name),
        ("headline", _("EXERCISE. %(text)s") % {"text": headline} if incident.drill else headline),
        ("description", " ".join(_sentences(incident, reach, wind))),
        *(("parameter", [("valueName", k), ("value", v)]) for k, v in _parameters(reach, wind)),
        (
            "area",
            [("areaDesc", incident.name), *_outlines(reach), ("circle", f"{lat:.6f},{lon:.6f} 0")],
        ),
        *(("area", _exposed_area(exposure)) for exposure in (reach.exposures if reach else ())),
    ]


def _severity(incident: Incident, reach: FireReach | None) -> str:
    if reach is None:
        return "Unknown"
    if incident.life_at_risk or reach.level == 4:
        return "Extreme"
    if reach.level == 3 or reach.index.lhi >= SEVERE_LHI:
        return "Severe"
    return "Unknown" if reach.index.lower_bound else "Moderate"


def _sentences(incident: Incident, reach: FireReach | None, wind: CurrentWind) -> Iterable[str]:
    if reach is None:
        yield _("The incident was closed at %(time)s.") % {
            "time": _time(incident, incident.closed_at or incident.reported_at)
        }
        return
    if incident.life_at_risk:
        yield _("Life is at risk.")
    index = _("Hazard index at least %(lhi).1f of 12.") if reach.index.lower_bound else ""
    yield (index or _("Hazard index %(lhi).1f of 12.")) % {"lhi": reach.index.lhi}
    yield _sentence(
        _("Escalation level %(level)s of 4: %(why)s")
        % {"level": reach.level, "why": reach.level_reason}
    )
    people = _("%(count)s people are in the burning and exposed sites.")
    if not reach.people_known:
        people = _("At least %(count)s people are in the burning and exposed sites.")
    yield people % {"count": reach.people}
    yield _sentence(wind.description)
    if wind.stale:
        yield wind.stale_reason
    if names := _chemicals(reach):
        yield _("Chemicals at the site: %(names)s.") % {"names": ", ".join(names)}
    yield from (_sentence(warning.text) for warning in site_warnings(reach.index))


def _sentence(text: str) -> str:
    return f"{text.removesuffix('.')}."


def _chemicals(reach: FireReach) -> list[str]:
    return sorted({stock.substance.name for stock in reach.fire.site.stocks if stock.tonnes > 0})


def _parameters(reach: FireReach | None, wind: CurrentWind) -> list[tuple[str, str]]:
    if reach is None:
        return []
    figures = {
        "HazardIndex": reach.index.lhi,
        "EscalationLevel": reach.level,
        "WindFromDegrees": wind.from_degrees if wind.has_direction else None,
        "WindKnots": wind.knots,
    }
    return [(name, f"{round(value, 2):g}") for name, value in figures.items() if value is not None]


def _outlines(reach: FireReach | None) -> Elements:
    return _polygons(reach.fire.site.footprint) if reach else []


def _exposed_area(exposure: Exposure) -> Elements:
    site = exposure.standing.site
    words = _("Exposed: %(name)s, %(position)s")
    described = words % {"name": site.name, "position": exposure.position.label}
    return [("areaDesc", described), *_polygons(site.footprint)]


def _polygons(footprint: shapely.Geometry) -> Elements:
    """CAP puts the latitude first, and knows no holes."""
    return [
        ("polygon", " ".join(f"{lat:.6f},{lon:.6f}" for lon, lat in part.exterior.coords))
        for part in shapely.get_parts(footprint)
        if isinstance(part, shapely.Polygon)
    ]


def _time(incident: Incident, moment: datetime) -> str:
    # CAP forbids "Z", and writes UTC as -00:00.
    local = moment.astimezone(incident.city.zone)
    return local.isoformat(timespec="seconds").replace("+00:00", "-00:00")


def _add(parent: Element, elements: Elements) -> None:
    for name, value in elements:
        child = SubElement(parent, name)
        if isinstance(value, list):
            _add(child, value)
        else:
            child.text = NOT_ALLOWED_IN_XML.sub(" ", str(value))
