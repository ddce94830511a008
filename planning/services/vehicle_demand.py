"""The vehicles that past incidents took, and the demand forecast from them."""

import math
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from ierms_core.errors import Refusal
from planning.engine.forecast import demand
from planning.engine.forecast.periods import period_of
from planning.services.history import UNTYPED, History, Past, sent_by_unit_type, unit_mapping
from planning.services.survey import Survey

DEFAULT_CREW = 4


@dataclass(frozen=True, eq=False)
class Sent:
    """The vehicles that went to each incident, and what had to be assumed to know that."""

    types: list[str]
    vehicles: np.ndarray  # [incident][type]
    usable: np.ndarray  # [incident]
    assumptions: list[str]


def vehicles_sent(history: History, crew: int) -> Sent:
    mapping = unit_mapping(history.city, sorted(sent_by_unit_type(history)))
    unknown = [past for past in history.incidents if past.units is None]
    usable = np.array([past.units is not None for past in history.incidents])
    units, assumptions = [past.units or {} for past in history.incidents], []
    if not history.mostly_counted:
        units = [{UNTYPED: _total(past, mapping, crew)} for past in history.incidents]
        usable, assumptions = np.ones_like(usable), _assumed(unknown, crew)
    elif unknown:
        message = _(
            "%(count)s incidents give no vehicles, so the forecast does not learn from them."
        )
        assumptions = [message % {"count": f"{len(unknown):,}"}]
    types = sorted({mapping[name] for sent in units for name in sent if sent[name]} - {""})
    if not types:
        raise Refusal(
            _("The history holds no vehicle to forecast: none was sent, or all are left out.")
        )
    vehicles = np.zeros((len(units), len(types)))
    for row, sent in zip(vehicles, units, strict=True):
        for name, count in sent.items():
            if count and mapping[name]:
                row[types.index(mapping[name])] += count
    return Sent(types, vehicles, usable, assumptions)


def _total(past: Past, mapping: dict[str, str], crew: int) -> int:
    if past.units is not None:
        return sum(count for name, count in past.units.items() if mapping[name])
    return 1 if past.personnel is None else math.ceil(past.personnel / crew)


def _assumed(unknown: list[Past], crew: int) -> list[str]:
    with_people = sum(past.personnel is not None for past in unknown)
    by_crew = _(
        "%(count)s incidents give personnel but no vehicle counts. Assumed: one vehicle for every "
        "%(crew)s people, rounded up, all of one type."
    )
    by_default = _(
        "%(count)s incidents give neither vehicles nor personnel. Assumed: one vehicle each, "
        "all of one type."
    )
    counts = ((by_crew, with_people), (by_default, len(unknown) - with_people))
    return [text % {"count": f"{count:,}", "crew": crew} for text, count in counts if count]


def forecast_demand(survey: Survey, sent: Sent, starts: list[int]) -> demand.Forecast:
    history, rows = survey.history, sent.usable
    incidents = demand.Incidents(
        survey.incident_points[rows],
        period_of(history.hours, starts)[rows],
        history.levels[rows],
        sent.vehicles[rows],
    )
    features = demand.cell_features(survey.grid, survey.built, survey.population)
    return demand.forecast(survey.grid, features, incidents, len(starts))
