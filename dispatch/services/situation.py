"""From fires and wind to calls: the places that need vehicles, and how urgently."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from dispatch.models import ExposureDecision, Incident
from dispatch.services.timeline import open_incidents
from hazard.engine.assessment import Assessment, Place
from hazard.engine.wind import Wind
from hazard.models import Site
from hazard.services.assessment import PointFire, SiteFire, assess
from hazard.services.wind import current_wind
from ierms_core.models import City

Fire = SiteFire | PointFire


@dataclass(frozen=True)
class CallSite:
    """A burning or exposed place. `point` is where vehicles drive to, `centre` where it lies."""

    key: str
    name: str
    site_id: int | None
    incident: Any
    urgency: str
    lhi: float
    rlhi: float
    lower_bound: bool
    demand: int
    position: str
    people: int
    people_known: bool
    point: tuple[float, float]
    centre: tuple[float, float]
    warnings: tuple[str, ...]
    explanation: tuple[str, ...]
    overridden: bool = False
    stood_down: bool = False

    @property
    def needs_vehicles(self) -> bool:
        return self.demand > 0 and not self.stood_down


@dataclass(frozen=True)
class Situation:
    """`places` are in the order reported, each fire followed by its exposures."""

    assessment: Assessment
    places: tuple[CallSite, ...]

    @property
    def calls(self) -> list[CallSite]:
        return [place for place in self.places if place.needs_vehicles]

    def document(self) -> dict[str, Any]:
        fires = [
            {
                "incident": fire.key,
                "level": fire.level,
                "level_reason": fire.level_reason,
                "people": fire.people,
                "people_known": fire.people_known,
            }
            for fire in self.assessment.fires
        ]
        places = [asdict(place) for place in self.places]
        wind = {name: getattr(self.assessment.wind, name) for name in ("from_degrees", "knots")}
        return {"wind": wind, "fires": fires, "places": places}


def situation_for(city: City, fires: Sequence[Fire], wind: Wind) -> Situation:
    assessment = assess(city, fires, wind)
    gated = Site.objects.filter(pk__in=[place.site_id for place in assessment.places])
    entrances = {site.pk: site.entrance for site in gated.only("location", "gate")}
    reported = {fire.key: number for number, fire in enumerate(fires)}
    places = [_call_site(place, entrances) for place in assessment.places]
    places.sort(key=lambda place: (reported[place.incident], place.urgency == "exposure"))
    return Situation(assessment, tuple(places))


def live_situation(city: City, wind: Wind | None = None) -> Situation:
    """The open incidents, with all that coordinators have decided about them."""
    incidents = {incident.pk: incident for incident in open_incidents(city)}
    fires = [_fire(incident) for incident in incidents.values()]
    situation = situation_for(city, fires, wind or current_wind(city))
    spreading = {pk for pk, each in incidents.items() if each.state != Incident.State.CONTAINED}
    threats = {
        place.site_id: [fire for fire in place.exposed_by if fire in spreading]
        for place in situation.assessment.places
    }
    decisions = {each.site_id: each for each in ExposureDecision.objects.filter(site__city=city)}
    places = []
    for place in situation.places:
        if place.urgency != "exposure":
            places.append(_as_reported(place, incidents[place.incident]))
        elif threat := threats[place.site_id]:
            decision = decisions.get(place.site_id or 0)
            places.append(_as_decided(replace(place, incident=threat[0]), decision))
    return replace(situation, places=tuple(places))


def computed_demand(incident: Incident) -> int:
    """What this fire asks for by itself, with no figure from a coordinator."""
    return assess(incident.city, [_fire(incident)], current_wind(incident.city)).places[0].demand


def _fire(incident: Incident) -> Fire:
    if incident.site_id:
        return SiteFire(incident.pk, incident.site_id, incident.cluster_id)
    lon, lat = incident.location.coords
    tonnes = incident.tonnes or 0
    return PointFire(incident.pk, lon, lat, incident.name, incident.chemical_id, tonnes)


def _call_site(place: Place, entrances: dict[int, tuple[float, float]]) -> CallSite:
    fire = (place.fires or place.exposed_by)[0]
    return CallSite(
        key=f"site-{place.site_id}" if place.site_id else f"incident-{fire}",
        name=place.name,
        site_id=place.site_id,
        incident=fire,
        urgency="fire" if place.burning else "exposure",
        lhi=place.lhi,
        rlhi=place.rlhi,
        lower_bound=place.lower_bound,
        demand=place.demand,
        position=str(place.position.label),
        people=place.people,
        people_known=place.people_known,
        point=entrances[place.site_id] if place.site_id else (place.lon, place.lat),
        centre=(place.lon, place.lat),
        warnings=tuple(warning.text for warning in place.warnings),
        explanation=place.explanation,
    )


def _as_reported(place: CallSite, incident: Incident) -> CallSite:
    if not (incident.site_id or incident.chemical_id):
        unknown = _("What burns is not known: name its chemical, or set the water demand")
        place = replace(place, lower_bound=True, warnings=(unknown, *place.warnings))
    urgency = "life" if incident.life_at_risk else "fire"
    return _with_demand(replace(place, urgency=urgency), incident.demand)


def _as_decided(place: CallSite, decision: ExposureDecision | None) -> CallSite:
    if decision is None:
        return place
    if place.rlhi <= decision.rlhi and place.incident == decision.incident_id:
        return _with_demand(replace(place, stood_down=decision.stood_down), decision.demand)
    # The danger is greater, or another fire's. A raised demand holds; a lowered one lapses.
    if not decision.stood_down and (decision.demand or 0) >= place.demand:
        return _with_demand(place, decision.demand)
    lapsed = (
        _("The danger has grown since this exposure was stood down or its demand was cut")
        if place.rlhi > decision.rlhi
        else _("This exposure was stood down, or its demand was cut, for another fire")
    )
    return replace(place, warnings=(*place.warnings, lapsed))


def _with_demand(place: CallSite, demand: int | None) -> CallSite:
    if demand is None:
        return place
    why = _("A coordinator has set the demand, in place of %(water)s.") % {"water": place.demand}
    return replace(place, demand=demand, overridden=True, explanation=(*place.explanation, why))
