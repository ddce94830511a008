"""Networks from line layers, and as line layers that read back as the same network."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _
from roads.engine import geo, ragged, tags
from roads.engine.build import Lines, Reading, build_network, check_size, no_roads
from roads.engine.joining import Crossings, Joined, join_lines
from roads.engine.layer_columns import as_tags, as_text, recognise
from roads.engine.network import Network

Columns = Mapping[str, Iterable]
UNUSED = tags.Profile(-1, 0, 0, 0)
LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


def _texts(columns: Columns, names: list[str]) -> list[str]:
    """For each row, the first of these columns that is filled."""
    known: dict[object, str] = {}  # Most cells repeat, and then share one string.
    texts: list[str] = []
    for name in names:
        cells = [known.setdefault(text, text) for text in map(as_text, columns[name])]
        texts = [old or new for old, new in zip(texts, cells, strict=True)] if texts else cells
    return texts


def _kinds(
    columns: Columns, count: int, speed_unit: str | None
) -> tuple[NDArray, list[dict[str, str]], NDArray]:
    """Each row's kind, the tags of each kind, and each row's name."""
    found = recognise(columns)
    names = _texts(columns, found.pop("name")) if "name" in found else [""] * count
    cells = {meaning: _texts(columns, sources) for meaning, sources in found.items()}
    rows: dict[tuple, int] = {}
    table = zip(*cells.values(), strict=True) if cells else [()] * count
    kind = np.array([rows.setdefault(row, len(rows)) for row in table], dtype=np.int64)
    is_geofabrik = "b" in {text.lower() for text in set(cells.get("oneway", ()))} or any(
        name.lower() == "fclass" for name in columns
    )
    filled = (
        {key: text.lower() for key, text in zip(cells, row, strict=True) if text} for row in rows
    )
    kinds = [as_tags(row, speed_unit, is_geofabrik) for row in filled]
    return kind, kinds, np.array(names, dtype=object)


def _single_lines(geometries: NDArray) -> tuple[NDArray, NDArray]:
    """The lines within any geometries, and the row that each is from."""
    rows = np.arange(len(geometries))
    while (shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT).any():
        geometries, owner = shapely.get_parts(geometries, return_index=True)
        rows = rows[owner]
    is_line = np.isin(shapely.get_type_id(geometries), LINE_TYPES) & ~shapely.is_empty(geometries)
    return geometries[is_line], rows[is_line]


def _notes(joined: Joined, left_out: int, has_speeds: bool) -> tuple[str, ...]:
    counts = (
        (_("Features left out, being no lines or no roads to drive: %(count)s."), left_out),
        (_("Loose ends joined to a line within 5 m: %(count)s."), joined.ends_joined),
        (
            _(
                "Crossings with no shared point, taken as junctions: %(count)s. If they are "
                "bridges, set crossings to separate."
            ),
            joined.crossings_joined,
        ),
        (
            _(
                "Crossings with no shared point, taken as bridges: %(count)s. If they are "
                "junctions, set crossings to join."
            ),
            joined.crossings_left,
        ),
    )
    notes = [text % {"count": count} for text, count in counts if count]
    if not has_speeds:
        notes.append(_("No speeds were found, so each road has the usual speed of its class."))
    return tuple(notes)


def read_lines(
    geometries: Sequence[shapely.Geometry | None] | NDArray,
    columns: Columns | None = None,
    *,
    speed_unit: str | None = None,
    crossings: Crossings = "auto",
) -> Reading:
    """A network from lines in WGS 84, with a sequence of cells for each attribute."""
    shapes, rows = _single_lines(np.asarray(geometries, dtype=object))
    if not len(shapes):
        raise Refusal(_("The layer holds no lines, so it has no roads."))
    check_size(int(shapely.get_num_coordinates(shapes).sum()))
    kind, kinds, names = _kinds(columns or {}, len(geometries), speed_unit)
    kind = kind[rows]
    profiles = np.array([tags.profile_of(one) or UNUSED for one in kinds])[kind]
    is_shore = np.array([one.get("natural") == "coastline" for one in kinds])[kind]
    is_final = np.array([one.get("joined") in tags.YES for one in kinds])[kind]
    is_road = profiles[:, 0] >= 0
    if not is_road.any():
        raise no_roads()
    points = geo.as_points(shapely.get_coordinates(shapes[is_road]))
    starts = ragged.starts_of(shapely.get_num_coordinates(shapes[is_road]))
    lines = Lines(points, starts, np.arange(len(points)), profiles[is_road], names[rows[is_road]])
    joined = join_lines(lines, is_final[is_road], crossings)
    shore = [geo.as_points(shapely.get_coordinates(shape)) for shape in shapes[is_shore]]
    left_out = len(geometries) - len(np.unique(rows[is_road | is_shore]))
    has_speeds = any(one.get("maxspeed") or one.get("maxspeed:forward") for one in kinds)
    return Reading(build_network(joined.lines, shore), _notes(joined, left_out, has_speeds))


def as_layer(network: Network) -> tuple[NDArray, dict[str, list]]:
    """A line for each link and each piece of coast, with attributes that any format can hold."""
    ahead, back = network.forward_kmh.astype(float), network.backward_kmh.astype(float)
    roads = {
        "name": np.array(network.names, dtype=object)[network.name],
        "highway": np.array(tags.CLASSES, dtype=object)[network.road_class],
        "oneway": np.select([back == 0, ahead == 0], ["yes", "-1"], "no"),
        "kmh_ahead": ahead.round(3),
        "kmh_back": back.round(3),
        "road_level": network.level,
        "joined": np.full(network.link_count, "yes"),
        "natural": np.full(network.link_count, ""),
    }
    coast = {"natural": "coastline", "kmh_ahead": 0.0, "kmh_back": 0.0, "road_level": 0}
    pieces = len(network.shore_starts) - 1
    columns = {
        name: cells.tolist() + [coast.get(name, "")] * pieces for name, cells in roads.items()
    }
    starts = np.append(network.starts, network.starts[-1] + network.shore_starts[1:])
    points = np.vstack([network.points, network.shore_points])
    return shapely.linestrings(points, indices=ragged.owners(starts)), columns
