"""The fire stations of an OpenStreetMap file: nodes, outlines and multipolygons."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import shapely

from roads.engine.geo import Plane, wrap
from roads.engine.osm_file import Positions, find_nodes, open_osm

SAME_STATION_METRES = 15


@dataclass(frozen=True)
class FireStation:
    name: str
    lon: float
    lat: float
    osm_id: str  # Such as "way/888074310".


@dataclass(frozen=True)
class _Mapped:
    osm_id: str
    name: str
    nodes: tuple[int, ...] = ()
    ways: tuple[int, ...] = ()


def _describe(item: osmium.osm.OSMObject) -> _Mapped:
    name = item.tags.get("name") or item.tags.get("name:en") or item.tags.get("operator") or ""
    mapped = _Mapped("", name.strip())
    if isinstance(item, osmium.osm.Way):
        return replace(mapped, osm_id=f"way/{item.id}", nodes=tuple(n.ref for n in item.nodes))
    if isinstance(item, osmium.osm.Relation):
        ways = tuple(member.ref for member in item.members if member.type == "w")
        return replace(mapped, osm_id=f"relation/{item.id}", ways=ways)
    return replace(mapped, osm_id=f"node/{item.id}", nodes=(item.id,))


def _with_member_nodes(file: osmium.io.File, found: list[_Mapped]) -> list[_Mapped]:
    wanted = {way for mapped in found for way in mapped.ways}
    if not wanted:
        return found
    members = {
        way.id: [node.ref for node in way.nodes]
        for way in osmium.FileProcessor(file, osmium.osm.WAY)
        if isinstance(way, osmium.osm.Way) and way.id in wanted
    }
    return [
        replace(mapped, nodes=tuple(node for way in mapped.ways for node in members.get(way, ())))
        if mapped.ways
        else mapped
        for mapped in found
    ]


def _merge(found: list[_Mapped], positions: Positions) -> list[FireStation]:
    """One station for a node, a building and grounds that are mapped on top of each other."""
    stations: list[FireStation] = []
    outlines: list[np.ndarray] = []
    for mapped in found:
        points = np.array([positions[node] for node in mapped.nodes if node in positions])
        if not len(points):
            continue
        plane = Plane(*points[0])
        hull = shapely.multipoints(plane.to_metres(points)).convex_hull
        for index, other in enumerate(stations):
            if mapped.name and other.name and mapped.name != other.name:
                continue
            if abs(other.lat - plane.lat) > 0.01:
                continue
            outline = shapely.multipoints(plane.to_metres(outlines[index])).convex_hull
            if hull.distance(outline) <= SAME_STATION_METRES:
                stations[index] = replace(other, name=other.name or mapped.name)
                break
        else:
            lon, lat = wrap(plane.to_degrees(shapely.get_coordinates(hull.centroid)))[0].tolist()
            stations.append(FireStation(mapped.name, round(lon, 7), round(lat, 7), mapped.osm_id))
            outlines.append(points)
    return stations


def read_fire_stations(path: Path) -> list[FireStation]:
    """Each has a name of its own: one that is missing or repeated gets the OSM id.

    Names identify depots from one import to the next, so they are not translated.
    """
    with open_osm(path) as file:
        tagged = osmium.filter.TagFilter(("amenity", "fire_station"))
        items: Iterable[Any] = osmium.FileProcessor(file).with_filter(tagged)
        found = _with_member_nodes(file, [_describe(item) for item in items if not item.deleted])
        positions = find_nodes(file, {node for mapped in found for node in mapped.nodes})
    stations = _merge(found, positions)
    uses = Counter(station.name.casefold() for station in stations)
    return [
        station
        if station.name and uses[station.name.casefold()] == 1
        else replace(station, name=f"{station.name or 'Fire station'} ({station.osm_id})")
        for station in stations
    ]
