"""The wind that a city's indices and dispatches use."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from hazard.engine.wind import Wind
from hazard.engine.wind_report import EARLY, WindReport, checked_report
from hazard.engine.wind_text import describe, read_wind
from hazard.models import WindFeed, WindReading
from ierms_core.errors import Refusal
from ierms_core.models import City, Topic
from ierms_core.roles import Actor, Role
from ierms_core.services import audit, changes

STALE_AFTER = timedelta(hours=1)
LONGEST_TEXT = 2000


@dataclass(frozen=True)
class CurrentWind(Wind):
    """A wind with where it came from. A city with no reading has an unknown, stale one."""

    gust_knots: float | None = None
    observed_at: datetime | None = None
    source: str = ""
    actor: str = ""
    stale_reason: str = ""

    @property
    def wind(self) -> Wind:
        """The direction and speed alone, as a snapshot stores them."""
        return Wind(self.from_degrees, self.knots)

    @property
    def stale(self) -> bool:
        return bool(self.stale_reason)

    @property
    def description(self) -> str:
        return describe(self, self.gust_knots)


def current_wind(city: City) -> CurrentWind:
    reading = city.wind_readings.first()
    if reading is None:
        return CurrentWind(stale_reason=_("No wind has been entered yet."))
    return CurrentWind(
        reading.from_degrees,
        reading.knots,
        reading.gust_knots,
        reading.observed_at,
        reading.source,
        reading.actor,
        _stale_reason(reading),
    )


def _stale_reason(reading: WindReading) -> str:
    feeds = WindFeed.objects.filter(city=reading.city_id, enabled=True)
    if feeds.filter(failing_since__gte=reading.recorded_at).exists():
        return _("The wind feed has failed since this reading.")
    if timezone.now() - reading.observed_at > STALE_AFTER:
        return _("This reading is more than an hour old.")
    return ""


def record_wind(
    actor: Actor,
    city: City,
    text: str | None = None,
    *,
    from_degrees: float | None = None,
    knots: float | None = None,
    gust_knots: float | None = None,
    observed_at: datetime | None = None,
) -> CurrentWind:
    """Record typed text or a METAR, or else figures."""
    actor.require(Role.COORDINATOR)
    if (text is None) == (from_degrees is None and knots is None) or (text and gust_knots):
        raise Refusal(_("Give the wind either as text, or as from_degrees and knots."))
    now = timezone.now()
    if observed_at and observed_at > now + EARLY:
        raise Refusal(_("The wind's time lies in the future."))
    if text is None:
        report, source = checked_report(from_degrees, knots, gust_knots), WindReading.Source.FIGURES
    elif len(text) > LONGEST_TEXT or "\0" in text:
        raise Refusal(_("That text is not a wind. Type one, or paste a single METAR."))
    else:
        report = read_wind(text)
        source = WindReading.Source.METAR if report.station else WindReading.Source.TYPED
    if report.station or observed_at is None:
        observed_at = report.observed_at(now)
    store_reading(actor, city, report, source, text or "", observed_at)
    return current_wind(city)


def store_reading(
    actor: Actor, city: City, report: WindReport, source: str, text: str, observed_at: datetime
) -> None:
    with changes.writing(city):
        before = current_wind(city)
        reading = city.wind_readings.create(
            from_degrees=report.wind.from_degrees,
            knots=report.wind.knots,
            gust_knots=report.gust_knots,
            source=source,
            text=text.strip(),
            observed_at=observed_at,
            actor=actor.name,
        )
        words = describe(report.wind, report.gust_knots)
        audit.log(actor, city, reading, {"wind": before.description}, {"wind": words})
        if _effect(before) == _effect(report.wind):
            refresh_boards(actor, city, words)
        else:
            changes.announce(actor, city, Topic.WIND, words)


def refresh_boards(actor: Actor, city: City, news: str) -> None:
    """News of the wind that moves no index, under a topic that leaves recommendations standing."""
    changes.announce(actor, city, Topic.RECOMMENDATION, news)


def _effect(wind: Wind) -> tuple[float | None, int]:
    """All that the indices take from a wind."""
    return wind.from_degrees if wind.has_direction else None, wind.force
