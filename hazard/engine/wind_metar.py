"""The observed wind of a METAR report.

Only the group that follows the report's heading is decoded. Later groups may hold a forecast or
another runway's wind, and the `metar` library would also assume a unit where none is given.
"""

import re
from dataclasses import replace

from metar.Metar import Metar, ParserError

from hazard.engine.wind import Wind
from hazard.engine.wind_report import WindReport, checked_report
from ierms_core.errors import Refusal
from ierms_core.text import gettext as _

HEADING = re.compile(r"\b[A-Z][A-Z0-9]{3} \d{6}Z\b", re.ASCII)
MODIFIERS = re.compile(r"( (AUTO|CORR?|RTD|CC[A-Z]))* ?")
GROUP = re.compile(r"(\d{3}|VRB|///)(P?\d{2,3}|//)(GP?\d{2,3})?(KT|MPS|KMH)?", re.ASCII)
BARE_GROUP = re.compile(r"(\d{5,6}|VRB\d{2,3}|///[\d/]{2})(G\d{2,3})?(KT|MPS|KMH)( \d+V\d+)?")


def looks_like_metar(text: str) -> bool:
    return bool(HEADING.search(text) or BARE_GROUP.fullmatch(text))


def split_reports(text: str) -> list[str]:
    """The observations in a text that may hold several, leaving out forecasts (TAF)."""
    text = " ".join(text.upper().split())
    starts = [found.start() for found in HEADING.finditer(text)]
    return [
        text[start:end].removesuffix("METAR ").removesuffix("SPECI ").strip()
        for start, end in zip(starts, [*starts[1:], None], strict=False)
        if not text[:start].endswith(("TAF ", "TAF AMD ", "TAF COR "))
    ]


def read_metar(text: str) -> WindReport:
    """Decode one report, or a wind group alone, given in capitals with single spaces."""
    if BARE_GROUP.fullmatch(text):
        return _decode(text.split()[0])
    reports = split_reports(text)
    if len(reports) != 1:
        raise Refusal(_("Paste one METAR. Several reports, or a forecast (TAF), cannot be used."))
    heading = report_heading(reports[0])
    body = MODIFIERS.sub("", HEADING.sub("", reports[0]), count=1)
    decoded = _decode(body.split(" ")[0].removesuffix("="))
    return replace(decoded, station=heading.station, day_time=heading.day_time)


def report_heading(report: str) -> WindReport:
    """The station and time of one of `split_reports`, with the wind left unknown."""
    station, stamp = report[:4], report[5:12]
    day, hour, minute = int(stamp[:2]), int(stamp[2:4]), int(stamp[4:6])
    if not (1 <= day <= 31 and hour < 24 and minute < 60):
        raise Refusal(_("The METAR's time, %(time)s, does not exist.") % {"time": stamp})
    return WindReport(Wind(), station=station, day_time=(day, hour, minute))


def _decode(group: str) -> WindReport:
    found = GROUP.fullmatch(group)
    if found is None or found[2] == "//":
        raise Refusal(_("This METAR reports no wind. Type the wind, or use another station."))
    if found[4] is None:
        raise Refusal(
            _("The METAR's wind, %(group)s, has no unit. Add KT or MPS to it.") % {"group": group}
        )
    if found[1] == "///":
        raise Refusal(
            _("The METAR's wind, %(group)s, has no direction. Type the wind instead.")
            % {"group": group}
        )
    try:
        decoded = Metar(f"XXXX 010000Z {group}", month=1, year=2000)
    except ParserError:
        raise Refusal(_("The METAR's wind, %(group)s, is not valid.") % {"group": group}) from None
    # The code writes north as 360. Stations send 000 with a speed when their vane has failed.
    direction = (decoded.wind_dir.value() or None) if decoded.wind_dir else None
    gust = decoded.wind_gust.value("KT") if decoded.wind_gust else None
    knots = decoded.wind_speed.value("KT") if decoded.wind_speed else None
    return checked_report(direction, knots, gust)
