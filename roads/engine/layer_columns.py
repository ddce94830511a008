"""The attributes of a line layer as OpenStreetMap's tags."""

import re
from collections.abc import Iterable, Mapping

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _
from roads.engine import tags

# A Shapefile cannot hold the tags' own names.
TAG_OF_COLUMN = {
    "kmh_ahead": "maxspeed:forward",
    "kmh_back": "maxspeed:backward",
    "road_level": "layer",
}
CLASS_WORDS = {
    **dict.fromkeys(("freeway", "expressway", "interstate", "highway"), "trunk"),
    **dict.fromkeys(("arterial", "major", "main"), "primary"),
    **dict.fromkeys(("local", "street", "minor"), "residential"),
    **dict.fromkeys(("private", "driveway", "alley", "plant"), "service"),
    **dict.fromkeys(("footpath", "walkway", "trail"), "footway"),
    **dict.fromkeys(("stairs", "rail", "railway", "railroad", "river", "pipeline"), "steps"),
    "collector": "tertiary",
    "": "road",
}
ONE_WAY_WORDS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ft", "forward", "oneway"), "yes"),
    **dict.fromkeys(("-1", "reverse", "tf", "backward"), "-1"),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", "twoway", "alternating"), "no"),
    "reversible": "reversible",
    "": "",
}
# Beside B for both, F and T mean from and towards the line's start. Alone they could mean
# false and true.
FROM_TO_WORDS = ONE_WAY_WORDS | {"f": "yes", "t": "-1"}
FLAG_WORDS = {"t": "yes", "y": "yes", "f": "no", "n": "no"}


def as_text(value: object) -> str:
    """A cell as a tag's value: empty where it is missing, and 1.0 as 1."""
    if value is None or value != value:
        return ""
    return (f"{value:.15g}" if isinstance(value, float) else str(value)).strip()


def has_both(directions: Iterable) -> bool:
    return not {"b", "B"}.isdisjoint(directions)


def read_one_way(text: str, with_both: bool) -> str:
    """`with_both`: the column holds a B somewhere."""
    words = FROM_TO_WORDS if with_both else ONE_WAY_WORDS
    word = re.sub(r"(?<=[a-z])[ _-]|[.,]0$", "", text.lower().replace("−", "-"))
    if word not in words:
        raise Refusal(
            _("“%(value)s” is no direction. Write yes (along the line), -1 (against it) or no.")
            % {"value": text}
        )
    return words[word]


def read_class(text: str) -> str | None:
    """A value of `highway`; None for a word that is not known."""
    word = re.sub(r"_(grade\d|road)$", "", text.lower().replace(" ", "_"))
    word = CLASS_WORDS.get(word, word)
    known = word in tags.PATHS | tags.NEVER_DRIVEN or tags.class_of({"highway": word})
    return word if known else None


def as_tags(row: Mapping[str, str], with_both: bool, is_mixed: bool) -> dict[str, str]:
    """A line is a road unless its class says otherwise, or it has none in a mixed layer."""
    # GDAL puts the tags that have no column into one, as "key"=>"value".
    found = dict(re.findall(r'"([^"]+)"=>"([^"]*)"', row.get("other_tags", "")))
    found |= {TAG_OF_COLUMN.get(column, column): text for column, text in row.items()}
    if "highway" not in found and (is_mixed or "natural" in found):
        return found
    found |= {
        key: FLAG_WORDS[found[key]] for key in ("bridge", "tunnel") if found.get(key) in FLAG_WORDS
    }
    if tags.read_speed(found.get("speed", "")):
        found["maxspeed"] = found["speed"]
    return found | {
        "highway": read_class(found.get("highway", "")) or "road",
        "oneway": read_one_way(found.get("oneway", ""), with_both),
    }
