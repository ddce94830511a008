"""Polling the METAR address that an admin has set for a city."""

from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from hazard.engine.wind_metar import read_metar, report_heading, split_reports
from hazard.engine.wind_report import WindReport
from hazard.models import WindFeed, WindReading
from hazard.services.wind import refresh_boards, store_reading
from hazard.services.wind_download import download
from ierms_core.errors import Refusal
from ierms_core.models import City
from ierms_core.roles import SYSTEM, Actor, Role
from ierms_core.services import changes, records

POLL_EVERY = timedelta(minutes=5)
OLDEST_REPORT = timedelta(hours=3)


def feed_of(city: City) -> WindFeed:
    """The city's feed, or an unsaved one that is off."""
    return WindFeed.objects.filter(city=city).first() or WindFeed(city=city)


def save_feed(actor: Actor, feed: WindFeed, version: int | None = None) -> WindFeed:
    actor.require(Role.ADMIN)
    if feed.enabled and not feed.address:
        raise Refusal(_("Enter the address to read the wind from."))
    with changes.writing(feed.city):
        records.save(actor, feed, version)
        if "@" in urlsplit(feed.address).netloc:
            raise Refusal(_("The address cannot hold a user name or password."))
        WindFeed.objects.filter(pk=feed.pk).update(checked_at=None)
    return feed


def check_now(actor: Actor, city: City) -> WindFeed:
    actor.require(Role.ADMIN)
    feed = feed_of(city)
    if not feed.enabled:
        raise Refusal(_("The wind feed is off."))
    _poll(feed)
    return feed_of(city)


def poll_due_feeds() -> None:
    due = Q(enabled=True) & (Q(checked_at=None) | Q(checked_at__lt=timezone.now() - POLL_EVERY))
    for feed in WindFeed.objects.filter(due).select_related("city"):
        # Of several workers, only the one whose update counts a row goes on.
        if WindFeed.objects.filter(due, pk=feed.pk).update(checked_at=timezone.now()):
            _poll(feed)


def _poll(feed: WindFeed) -> None:
    found, error = None, ""
    try:
        found = _newest_report(download(feed.address), timezone.now())
    except Refusal as refusal:
        error = str(refusal)
    with changes.writing(feed.city):
        # The admin may have changed the feed while we waited for it.
        unchanged = WindFeed.objects.filter(pk=feed.pk, version=feed.version)
        if (stored := unchanged.first()) is None:
            return
        now = timezone.now()
        since = (stored.failing_since or now) if error else None
        unchanged.update(checked_at=now, error=error, failing_since=since)
        if found:
            _store_if_new(feed.city, *found)
        if error != stored.error:
            news = _("The wind feed has failed.") if error else _("The wind feed works again.")
            refresh_boards(SYSTEM, feed.city, news)


def _newest_report(body: str, now: datetime) -> tuple[WindReport, str, datetime]:
    headings = {text: report_heading(text) for text in split_reports(body)}
    if not headings:
        raise Refusal(_("The answer holds no METAR."))
    if len({heading.station for heading in headings.values()}) > 1:
        raise Refusal(_("The answer holds reports of several stations. Ask for one only."))
    text = max(headings, key=lambda text: headings[text].observed_at(now))
    observed_at = headings[text].observed_at(now)
    if now - observed_at > OLDEST_REPORT:
        raise Refusal(_("The station's newest report is more than three hours old."))
    return read_metar(text), text, observed_at


def _store_if_new(city: City, report: WindReport, text: str, observed_at: datetime) -> None:
    """What a coordinator typed stands until the station makes a later observation."""
    last = city.wind_readings.first()
    if last and observed_at <= last.observed_at:
        same_observation = (
            last.source == WindReading.Source.FEED and observed_at == last.observed_at
        )
        if not same_observation or last.text == text:
            return
    store_reading(SYSTEM, city, report, WindReading.Source.FEED, text, observed_at)
