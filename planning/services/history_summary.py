"""The history in figures, as its page and the API give it."""

from typing import Any

from ierms_core.errors import Refusal
from ierms_core.models import City
from planning.engine.forecast.periods import calls_by_weekday_and_hour
from planning.models import Building
from planning.services.history import load_history, sent_by_unit_type, unit_mapping
from planning.services.survey import generated_buildings_note


def summary(city: City) -> dict[str, Any]:
    history, obstacle = load_history(city), ""
    try:
        history.require_enough()
    except Refusal as refusal:
        obstacle = str(refusal)
    calls = calls_by_weekday_and_hour(history.weekdays, history.hours)
    days, sent = [past.clock.date() for past in history.incidents], sent_by_unit_type(history)
    return {
        "incidents": len(history.incidents),
        "own_incidents": history.sources["own"],
        "generated": history.sources["generated"],
        "outside": history.outside,
        "buildings": Building.objects.filter(city=city).count(),
        "first_day": min(days, default=None),
        "last_day": max(days, default=None),
        "by_hour": calls.sum(axis=0).tolist(),
        "by_weekday": calls.sum(axis=1).tolist(),
        "unit_types": [
            {"name": name, "sent": sent[name], "vehicle_type": vehicle_type}
            for name, vehicle_type in unit_mapping(city, sorted(sent)).items()
        ],
        "obstacle": obstacle,
        "notes": [note for note in history.notes() if note not in obstacle]
        + generated_buildings_note(city),
    }
