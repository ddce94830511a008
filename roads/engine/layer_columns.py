"""The attributes of a line layer, under their usual names, as OpenStreetMap's tags."""

import re
from collections.abc import Iterable, Mapping

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _
from roads.engine import tags

# Keys have no case, spaces or signs. A Shapefile cuts names to ten letters.
COLUMNS = {
    "highway": ("highway", "fclass", "roadclass", "class", "roadtype", "type"),
    "name": ("name", "street", "streetname", "roadname", "fullname", "road", "ref"),
    "oneway": ("oneway", "onewaydir", "direction", "dirtravel"),
    "maxspeed": ("maxspeed",),
    "kmh": ("speedkmh", "speedkph", "kmh", "kph", "maxspeedkmh", "speedlimitkmh", "speedlimitkph"),
    "mph": ("speedmph", "mph", "maxspeedmph", "speedlimitmph"),
    "speed": ("speed", "speedlimit", "postedspeed", "spdlimit", "speedlim"),
    "maxspeed:forward": ("kmhahead", "maxspeedforward"),
    "maxspeed:backward": ("kmhback", "maxspeedbackward"),
    "junction": ("junction",),
    "bridge": ("bridge",),
    "tunnel": ("tunnel",),
    "layer": ("roadlevel", "layer", "zlevel"),
    "emergency": ("emergency",),
    "route": ("route",),
    "natural": ("natural",),
    "joined": ("joined",),
    "not_road": ("waterway", "railway", "aerialway", "barrier", "manmade", "power"),
    "other_tags": ("othertags",),
}
CLASS_WORDS = {
    **dict.fromkeys(("freeway", "expressway", "interstate"), "trunk"),
    **dict.fromkeys(("arterial", "major", "main"), "primary"),
    **dict.fromkeys(("local", "street", "minor"), "residential"),
    **dict.fromkeys(("private", "driveway", "alley", "plant"), "service"),
    **dict.fromkeys(("footpath", "walkway", "trail"), "footway"),
    "collector": "tertiary",
    "stairs": "steps",
}
ONE_WAY_WORDS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "forward", "oneway"), "yes"),
    **dict.fromkeys(("-1", "reverse", "tf", "backward"), "-1"),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "twoway", "alternating"), "no"),
    "reversible": "reversible",
}
# Geofabrik's layers give the direction as F, T or B; elsewhere T and F are true and false.
GEOFABRIK_WORDS = {"f": "yes", "t": "-1"}
FLAG_WORDS = {"t": "yes", "y": "yes", "f": "no", "n": "no"}


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def recognise(names: Iterable[str]) -> dict[str, list[str]]:
    """For each meaning, the layer's columns that may hold it, best first."""
    by_key = {_key(name): name for name in names}
    found = {
        meaning: [by_key[key] for key in keys if key in by_key] for meaning, keys in COLUMNS.items()
    }
    return {meaning: columns for meaning, columns in found.items() if columns}


def as_text(value: object) -> str:
    """A cell as a tag's value: empty where it is missing, and 1.0 as 1."""
    text = "" if value is None else str(value).strip()
    return "" if text.lower() in ("nan", "<na>", "nat", "null") else text.removesuffix(".0")


def _speed(row: Mapping[str, str], speed_unit: str | None) -> str:
    for meaning, unit in (("kmh", "kmh"), ("mph", "mph"), ("speed", speed_unit), ("maxspeed", "")):
        text = row.get(meaning, "")
        if not tags.read_speed(text):
            continue
        if not text[-1].isdigit() or ":" in text:
            return text
        if unit is None:
            raise Refusal(
                _(
                    "The speed column has no unit (a value is %(value)s). Name it speed_kmh or "
                    "speed_mph, or set the speed unit to kmh or mph."
                )
                % {"value": text}
            )
        return f"{text} {unit or speed_unit or ''}"
    return ""


def _one_way(row: Mapping[str, str], is_geofabrik: bool) -> str:
    text = row.get("oneway", "")
    words = ONE_WAY_WORDS | GEOFABRIK_WORDS if is_geofabrik else ONE_WAY_WORDS
    word = text if text == "-1" else _key(text)
    if word and word not in words:
        raise Refusal(
            _(
                "The one-way column holds “%(value)s”, which is not clear. Use yes (along the "
                "line), -1 (against it) or no, or rename the column to have it ignored."
            )
            % {"value": text}
        )
    return words.get(word, "")


def as_tags(row: Mapping[str, str], speed_unit: str | None, is_geofabrik: bool) -> dict[str, str]:
    """A line is a road unless its class says otherwise, since the user brought it as one."""
    # GDAL puts the tags that have no column into one, as "key"=>"value".
    row = {**dict(re.findall(r'"([^"]+)"=>"([^"]*)"', row.get("other_tags", ""))), **row}
    highway = re.sub(r"_grade\d$", "", row.get("highway", "").replace(" ", "_"))
    highway = CLASS_WORDS.get(highway, highway)
    if not highway and (row.get("not_road") or row.get("natural")):
        return {**row, "highway": ""}
    if highway not in tags.PATHS | tags.NEVER_DRIVEN and not tags.class_of({"highway": highway}):
        highway = "road"
    flags = {key: FLAG_WORDS.get(row[key], row[key]) for key in ("bridge", "tunnel") if key in row}
    return {
        **row,
        **flags,
        "highway": highway,
        "oneway": _one_way(row, is_geofabrik),
        "maxspeed": _speed(row, speed_unit),
    }
