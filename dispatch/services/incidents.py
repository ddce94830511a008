"""An incident's life, from the alarm to its closing."""

from typing import Any

from django.contrib.gis.geos import Point
from django.db.models import Q
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from dispatch.models import Event, ExposureDecision, Incident, Vehicle
from dispatch.services import drills, timeline, vehicles
from dispatch.services.fleet_state import open_assignments
from dispatch.services.situation import computed_demand, live_situation
from hazard.models import Chemical, Cluster, Site
from ierms_core.errors import Conflict, Refusal
from ierms_core.models import City, Topic
from ierms_core.roles import Actor, Role
from ierms_core.services import audit, changes, records

State = Incident.State


def report_incident(
    actor: Actor,
    city: City,
    *,
    site: Site | None = None,
    cluster: Cluster | None = None,
    location: Point | None = None,
    name: str = "",
    chemical: Chemical | None = None,
    tonnes: float | None = None,
    life_at_risk: bool = False,
    drill: bool = False,
    demand: int | None = None,
    note: str = "",
) -> Incident:
    """A second alarm from a burning site joins its incident, so that nothing is sent twice."""
    actor.require(Role.COORDINATOR)
    place = site.location if site else location
    if place is None or (site and location):
        raise Refusal(_("Give either a site or a position."))
    report = Incident(
        city=city,
        site=site,
        cluster=cluster,
        location=place,
        name=site.name if site else name.strip() or f"{place.y:.5f}, {place.x:.5f}",
        chemical=chemical,
        tonnes=tonnes,
        life_at_risk=life_at_risk,
        drill=drill,
        demand=demand,
        note=note,
        reported_by=actor.name,
        limit_at_alarm=city.response_limit_minutes,
    )
    _check_place(report)
    with changes.writing(city):
        _keep_drills_apart(actor, city, drill)
        burning = timeline.open_incidents(city).filter(site=site).first() if site else None
        if burning:
            return _join(actor, burning, report)
        _take_over_exposure(report)
        records.save(actor, report)
        opening = _("Drill started at %(place)s") if drill else _("Fire reported at %(place)s")
        _tell(actor, report, opening % {"place": _described(report)})
    return report


def update_incident(
    actor: Actor, incident: Incident, version: int | None = None, **values: Any
) -> Incident:
    """Change what is known: `cluster`, `life_at_risk`, `demand`, `chemical` or `tonnes`."""
    actor.require(Role.COORDINATOR)
    with changes.writing(incident.city):
        incident = _still_open(incident)
        before = audit.snapshot(incident)
        for name, value in values.items():
            setattr(incident, name, value)
        _check_place(incident)
        records.save(actor, incident, version)
        after = audit.snapshot(incident)
        if edits := [_edit_in_words(n, after[n]) for n in values if before[n] != after[n]]:
            _tell(actor, incident, f"{incident}: {'; '.join(edits)}")
    return incident


def set_state(actor: Actor, incident: Incident, state: str) -> Incident:
    actor.require(Role.COORDINATOR)
    with changes.writing(incident.city):
        incident.refresh_from_db()
        if incident.state == state:
            return incident
        if state == State.REPORTED:
            raise Refusal(_("An incident cannot go back to reported."))
        _enter(actor, _still_open(incident), state)
        incident.refresh_from_db()
    return incident


def add_note(actor: Actor, incident: Incident, text: str) -> None:
    actor.require(Role.COORDINATOR)
    if not text.strip():
        raise Refusal(_("The note is empty."))
    timeline.log(actor, [incident], Event.Kind.NOTE, text.strip())


def _enter(actor: Actor, incident: Incident, state: str, why: str = "") -> None:
    incident.state = state
    if state == State.CLOSED:
        incident.closed_at = timezone.now()
    else:
        incident.contained_at = timezone.now() if state == State.CONTAINED else None
    records.save(actor, incident)
    if state == State.CLOSED:
        _wind_down(actor, incident)
    text = _("%(place)s is %(state)s") % {"place": incident, "state": State(state).label}
    _tell(actor, incident, f"{text}: {why}" if why else text)


def _wind_down(actor: Actor, closed: Incident) -> None:
    """Vehicles and decisions at a place that another fire still threatens stay."""
    situation = live_situation(closed.city)
    reached = [place.site_id for place in situation.places if place.site_id]
    ExposureDecision.objects.filter(site__city=closed.city).exclude(site__in=reached).delete()
    over = Q(incident__closed_at__isnull=False) | Q(call_key=closed.call_key)
    left = open_assignments(closed.city).filter(over)
    for assignment in left.exclude(call_key__in=[call.key for call in situation.calls]):
        if assignment.vehicle:
            status = Vehicle.Status.AVAILABLE if closed.drill else Vehicle.Status.RETURNING
            vehicles.step(actor, assignment.vehicle, status)
    if closed.drill:
        drills.free_returning(actor, closed)


def _take_over_exposure(report: Incident) -> None:
    """An exposure that catches fire keeps its vehicles, and a demand that was raised for it."""
    if report.site is None:
        return
    if open_assignments(report.city).filter(call_key=report.call_key).exists():
        report.state = State.ACTIVE
    decisions = ExposureDecision.objects.filter(site=report.site)
    decided = decisions.filter(stood_down=False).values_list("demand", flat=True).first()
    if decided and not report.demand and decided > computed_demand(report):
        report.demand = decided
    decisions.delete()


def _keep_drills_apart(actor: Actor, city: City, drill: bool) -> None:
    """Drills and real incidents never compete for vehicles: a real alarm ends every drill."""
    others = timeline.open_incidents(city).filter(drill=not drill)
    if drill and others.exists():
        raise Conflict(_("A drill cannot start while a real incident is open."))
    for other in others:
        _enter(actor, other, State.CLOSED, _("a real incident was reported"))


def _join(actor: Actor, incident: Incident, report: Incident) -> Incident:
    """The joined incident is never milder than either report."""
    incident.life_at_risk |= report.life_at_risk
    if report.cluster_id != incident.cluster_id:
        incident.cluster = None
    if incident.demand or report.demand:
        computed = computed_demand(incident)
        most = max(incident.demand or computed, report.demand or computed)
        incident.demand = None if most == computed else most
    if incident.state == State.CONTAINED:
        incident.state, incident.contained_at = State.ACTIVE, None
    records.save(actor, incident)
    _tell(actor, incident, _("Reported again at %(place)s") % {"place": _described(report)})
    return incident


def _check_place(incident: Incident) -> None:
    if incident.site and incident.site.city_id != incident.city_id:
        raise Refusal(_("That site belongs to another city."))
    if incident.cluster and incident.cluster.site_id != incident.site_id:
        raise Refusal(_("That cluster is not part of the burning site."))
    if incident.site and (incident.chemical or incident.tonnes):
        raise Refusal(_("A site's chemicals come from its inventory, so give none here."))
    if incident.tonnes and not incident.chemical:
        raise Refusal(_("Name the chemical that these tonnes are of, or leave both empty."))


def _still_open(incident: Incident) -> Incident:
    incident = Incident.objects.select_related("city").get(pk=incident.pk)
    if incident.closed_at:
        message = _("The incident at %(place)s is closed. Report a new one if it burns again.")
        raise Conflict(message % {"place": incident})
    return incident


def _described(incident: Incident) -> str:
    load = f"{incident.tonnes:g} t" if incident.tonnes else _("taken as a full tanker")
    details = [
        str(incident.cluster or ""),
        f"{incident.chemical}, {load}" if incident.chemical else "",
        _("life at risk") if incident.life_at_risk else "",
        incident.note,
    ]
    known = "; ".join(filter(None, details))
    return f"{incident} ({known})" if known else str(incident)


def _edit_in_words(name: str, value: object) -> str:
    words: dict[object, str] = {None: _("not set"), True: _("yes"), False: _("no")}
    shown = words[value] if value is None or isinstance(value, bool) else value
    return f"{capfirst(getattr(Incident._meta.get_field(name), 'verbose_name', name))}: {shown}"


def _tell(actor: Actor, incident: Incident, text: str) -> None:
    timeline.log(actor, [incident], Event.Kind.INCIDENT, text)
    changes.announce(actor, incident.city, Topic.INCIDENTS, text)
