"""What OpenStreetMap's tags mean for a fire engine: which roads, which way, how fast."""

import re
from collections.abc import Mapping
from typing import NamedTuple

# Most important first. A network stores positions in this table, so new classes go at the end.
DEFAULT_KMH = {
    "motorway": 90,
    "trunk": 70,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 40,
    "residential": 30,
    "living_street": 10,
    "service": 20,
    "track": 15,
}
CLASSES = tuple(DEFAULT_KMH)
SLIP_ROAD_KMH = 40
OTHER_ROADS = {"road": "unclassified", "busway": "service", "emergency_bay": "service"}
PATHS = frozenset({"footway", "path", "pedestrian", "cycleway", "bridleway", "sidewalk"})
NEVER_DRIVEN = frozenset(
    {"steps", "corridor", "elevator", "platform", "construction", "proposed", "planned"}
    | {"abandoned", "disused", "razed", "raceway", "bus_guideway", "via_ferrata", "ferry"}
)
KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
ZONE_KMH = {"urban": 50, "rural": 80, "living_street": 10, "walk": 7}
SLOWEST_KMH, FASTEST_KMH = 1, 200
YES = frozenset({"yes", "true", "1"})
NO = frozenset({"no", "false", "0"})
KEYS = (
    *("highway", "oneway", "oneway:emergency", "junction", "emergency", "route"),
    *("maxspeed", "maxspeed:forward", "maxspeed:backward", "bridge", "tunnel", "layer"),
)


class Profile(NamedTuple):
    """How a road is driven. A speed of 0 forbids that direction; level 0 is the ground."""

    road_class: int
    forward_kmh: float
    backward_kmh: float
    level: int


def read_speed(text: str) -> float | None:
    """A `maxspeed` in km/h, the lowest where it lists several; None where it names no speed."""
    speeds = [_one_speed(part.strip()) for part in re.split(r"[|;]", text.lower())]
    return min((kmh for kmh in speeds if SLOWEST_KMH <= kmh <= FASTEST_KMH), default=None)


def _one_speed(text: str) -> float:
    if number := re.fullmatch(r"(\d+(?:[.,]\d{1,2})?|\d+\.\d+)\s*([a-z/]*)", text):
        return float(number[1].replace(",", ".")) * KMH_PER_UNIT.get(number[2], 0)
    if zone := re.fullmatch(r"([a-z-]+):zone:?(\d+)", text):
        return float(zone[2]) * KMH_PER_UNIT["mph" if zone[1] in ("gb", "uk", "us") else ""]
    return ZONE_KMH.get(text.rpartition(":")[2], 0)


def class_of(tags: Mapping[str, str]) -> str | None:
    """The class of a road that a fire engine may use. Private roads and gates are open to it."""
    highway, emergency = tags.get("highway", ""), tags.get("emergency")
    if emergency == "no" or tags.get("route") == "ferry":
        return None
    if highway in PATHS:
        return "living_street" if emergency in ("yes", "designated") else None
    name = OTHER_ROADS.get(highway, highway.removesuffix("_link"))
    return name if name in DEFAULT_KMH else None


def directions(tags: Mapping[str, str]) -> tuple[bool, bool]:
    """Whether the road may be driven in the order of its points, and against it."""
    oneway = tags.get("oneway:emergency") or tags.get("oneway", "")
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":  # Its direction at the hour of the fire is unknown.
        return False, False
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return True, not (oneway in YES or (implied and oneway not in NO))


def level_of(tags: Mapping[str, str]) -> int:
    if layer := re.fullmatch(r"([+-]?[1-9])(\.0)?", tags.get("layer", "")):
        return int(layer[1])
    if tags.get("bridge", "no") not in NO:
        return 1
    return 0 if tags.get("tunnel", "no") in NO | {"building_passage"} else -1


def profile_of(tags: Mapping[str, str]) -> Profile | None:
    """None for a way that no fire engine can drive."""
    name = class_of(tags)
    if name is None:
        return None
    forward, backward = directions(tags)
    if not (forward or backward):
        return None
    default = DEFAULT_KMH[name]
    if tags["highway"].endswith("_link"):
        default = min(default, SLIP_ROAD_KMH)
    both = read_speed(tags.get("maxspeed", "")) or default
    ahead = read_speed(tags.get("maxspeed:forward", "")) or both
    back = read_speed(tags.get("maxspeed:backward", "")) or both
    return Profile(
        CLASSES.index(name), round(ahead, 3) * forward, round(back, 3) * backward, level_of(tags)
    )
