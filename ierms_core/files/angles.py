"""A latitude or a longitude that its header, or further columns, help to spell."""

from typing import Any

from ierms_core.files.cleaning import is_blank, plain, words
from ierms_core.files.layout import Body

_NAMES = {"lat": ("lat", "latitude"), "lon": ("lon", "long", "lng", "longitude")}
_SIDES = {"lat": ("north", "south"), "lon": ("east", "west")}
_MINUTES, _SECONDS = ("m", "min", "mins", "minutes"), ("s", "sec", "secs", "seconds")
_HEMISPHERE = ("dir", "direction", "hem", "hemisphere", "ref")


def angle_cells(body: Body, name: str) -> list[Any]:
    """The cells of `lat` or `lon`, each whole. Under "Longitude (W)", 95.04 is west."""
    cells, negative = body.cells(name), _SIDES[name][1]
    if parts := _parts(body, name):
        body.joined.update(body.columns.headers[index] for index in parts)
        cells = [
            cell if is_blank(cell) else " ".join([plain(cell), *(plain(row[i]) for i in parts)])
            for cell, row in zip(cells, body.rows, strict=True)
        ]
    if not {negative, negative[0]} & set(words(body.header(name))[1:]):
        return cells
    return [
        f"{plain(cell)} {negative[0]}" if plain(cell)[-1:].isdigit() else cell for cell in cells
    ]


def _parts(body: Body, name: str) -> list[int]:
    """The columns of minutes, seconds and hemisphere, in that order."""
    own = body.columns.index.get(name)
    headers = {"".join(words(text)): i for i, text in enumerate(body.columns.headers) if i != own}
    letters = "".join(side[0] for side in _SIDES[name])

    def column(endings: tuple[str, ...], *alone: str) -> list[int]:
        keys = [start + ending for start in _NAMES[name] for ending in endings] + list(alone)
        return [headers[key] for key in keys if key in headers][:1]

    # "Lat min" beside a plain "Lat" may be the edge of a bounding box.
    in_degrees = {"d", "deg", "degrees"} & set(words(body.header(name)))
    minutes = column(_MINUTES) if in_degrees else []
    seconds = column(_SECONDS) if minutes else []
    return minutes + seconds + column((*_HEMISPHERE, letters), letters)
