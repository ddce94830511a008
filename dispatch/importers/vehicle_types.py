"""The vehicle types that a fleet file names or describes."""

from django.utils.translation import gettext as _

from dispatch.models import VehicleType
from ierms_core.files.cleaning import name_key
from ierms_core.files.table import Row, Table
from ierms_core.imports.edits import Edits
from ierms_core.imports.names import Agreement, Names
from ierms_core.models import City

# The thesis's four types: US gallons, travel-time factor, minutes of setup, command vehicle.
KNOWN_TYPES = {
    "k1": (400, 1.0, 5, True),
    "k2": (1000, 1.05, 10, False),
    "k3": (4000, 1.2, 15, False),
    "k4": (6000, 1.5, 20, False),
}
_STORED = {
    "capacity": "capacity",
    "time_factor": "time_factor",
    "setup": "setup_minutes",
    "command": "command",
}


def plan_types(
    city: City, table: Table, rows: list[Row], edits: Edits
) -> list[tuple[Row, VehicleType]]:
    """Each usable row with its type. One row's description of a type holds for all of them."""
    types = Names(VehicleType.objects.filter(city=city))
    said: dict[str, Agreement] = {}
    typed = []
    for row in rows:
        kind = types.get(row["type"]) or types.add(_new_type(city, row["type"]))
        if said.setdefault(kind.name, Agreement()).take(table, row, _STORED):
            typed.append((row, kind))
    for kind in (kind for kind in types.all() if kind.name in said):
        edits.update(kind, {_STORED[name]: value for name, value in said[kind.name].values.items()})
        if kind.pk is None and kind.capacity is not None:
            edits.add(kind, _description(city, kind))
    for row, kind in typed:
        if kind.capacity is None:
            message = _("The type “%(name)s” is new, and has no capacity. Add a capacity column.")
            table.refuse(row, "type", message % {"name": kind.name})
    return [(row, kind) for row, kind in typed if kind.capacity is not None]


def _new_type(city: City, name: str) -> VehicleType:
    if name_key(name) not in KNOWN_TYPES:
        return VehicleType(name=name)
    gallons, factor, setup, command = KNOWN_TYPES[name_key(name)]
    return VehicleType(
        name=name.upper(),
        capacity=city.water_from_gallons(gallons),
        time_factor=factor,
        setup_minutes=setup,
        command=command,
    )


def _description(city: City, kind: VehicleType) -> str:
    text = _("%(capacity)s %(unit)s; time factor %(time_factor)g; setup %(setup_minutes)g min")
    text %= {**vars(kind), "unit": city.water_unit}
    return f"{text}; {_('command vehicle')}" if kind.command else text
