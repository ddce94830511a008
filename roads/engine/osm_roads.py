"""The roads and the coastline of an OpenStreetMap file."""

from array import array
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import osmium
from numpy.typing import NDArray

from ierms_core.files.cleaning import text_of
from ierms_core.text import gettext as _
from roads.engine import ragged, tags
from roads.engine.build import Lines, Reading, build_network, check_size, no_roads
from roads.engine.network import UNITS_PER_DEGREE
from roads.engine.osm_file import find_nodes, open_osm

SHORE = tags.Profile(-1, 0, 0, 0)


@dataclass
class _Ways:
    """Ways as they are read, in compact arrays, since a country has millions of vertices."""

    vertices: array = field(default_factory=lambda: array("q"))  # id, x, y, id, x, y, ...
    counts: list[int] = field(default_factory=list)
    profiles: list[tags.Profile] = field(default_factory=list)
    names: list[str] = field(default_factory=list)

    def add(self, way: osmium.osm.Way, profile: tags.Profile, name: str) -> None:
        for node in way.nodes:
            location = node.location
            self.vertices.extend((node.ref, location.x, location.y))
        self.counts.append(len(way.nodes))
        self.profiles.append(profile)
        self.names.append(name)
        check_size(len(self.vertices) // 3)


def _read_ways(file: osmium.io.File) -> _Ways:
    ways = _Ways()
    profiles: dict[tuple, tags.Profile | None] = {}
    processor = (
        osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        .with_filter(osmium.filter.KeyFilter("highway", "natural"))
    )
    for way in processor:
        if not isinstance(way, osmium.osm.Way) or way.deleted:
            continue
        found = dict(iter(way.tags))
        key = tuple((name, found[name].strip().lower()) for name in tags.KEYS if name in found)
        if key not in profiles:
            profiles[key] = tags.profile_of(dict(key))
        if profile := profiles[key]:
            ways.add(way, profile, text_of(found.get("name") or found.get("ref", "")))
        if found.get("natural") == "coastline":
            ways.add(way, SHORE, "")
    return ways


def _positions(file: osmium.io.File, vertices: NDArray) -> NDArray:
    """(lon, lat) of each vertex, NaN where the file lacks its node."""
    points = vertices[:, 1:] / UNITS_PER_DEGREE
    missing = (np.abs(points) > (180, 90)).any(axis=1)
    wanted = vertices[missing, 0].tolist()
    if wanted:
        found = find_nodes(file, set(wanted))
        points[missing] = [found.get(node, (np.nan, np.nan)) for node in wanted]
    return points


def read_roads(path: Path) -> Reading:
    with open_osm(path) as file:
        ways = _read_ways(file)
        vertices = np.frombuffer(ways.vertices, dtype=np.int64).reshape(-1, 3)
        points = _positions(file, vertices)
    way = ragged.owners(ragged.starts_of(ways.counts))
    profiles = np.array(ways.profiles).reshape(-1, len(SHORE))
    known, is_road = ~np.isnan(points[:, 0]), profiles[way, 0] >= 0
    if not (known & is_road).any():
        raise no_roads()

    # A way is cut where a node is missing: to bridge the gap would invent a road.
    piece = way + np.cumsum(~known)
    road = np.flatnonzero(known & is_road)
    firsts = np.flatnonzero(np.diff(piece[road], prepend=-1))
    source = way[road[firsts]]
    names = np.array(ways.names, dtype=object)[source]
    starts = np.append(firsts, len(road))
    lines = Lines(points[road], starts, vertices[road, 0], profiles[source], names)
    coast = np.flatnonzero(known & ~is_road)
    shore = np.split(points[coast], np.flatnonzero(np.diff(piece[coast])) + 1)
    network = build_network(lines, [line for line in shore if len(line) > 1])

    broken = len(np.unique(way[~known & is_road]))
    note = _("Roads that use points which the file lacks, and are cut there: %(count)s.")
    return Reading(network, (note % {"count": broken},) if broken else ())
