"""The buildings of an OpenStreetMap file: closed ways and multipolygons."""

import re
from dataclasses import dataclass
from pathlib import Path

import osmium
import shapely

from roads.engine.osm_file import find_nodes, open_osm

USE_TAGS = ("building:use", "amenity", "building")
_LENGTH = re.compile(r"(\d{1,4}(?:[.,]\d+)?) ?(m|ft|'|)")


@dataclass(frozen=True)
class MappedBuilding:
    osm_id: str
    footprint: shapely.Geometry | None  # None where the file holds only a part of the outline
    floors: float | None
    height: float | None
    uses: tuple[str, ...]  # the tags' values, the most telling first


def read_buildings(path: Path) -> list[MappedBuilding]:
    outlines: dict[int, list[int]] = {}
    found: list[tuple[str, dict[str, str], list[int]]] = []
    with open_osm(path) as file:
        items = osmium.FileProcessor(file, osmium.osm.WAY | osmium.osm.RELATION)
        for item in items.with_filter(osmium.filter.KeyFilter("building")):
            if getattr(item, "deleted", False) or item.tags["building"] == "no":
                continue
            if isinstance(item, osmium.osm.Way):
                outlines[item.id] = [node.ref for node in item.nodes]
                found.append((f"way/{item.id}", dict(item.tags), [item.id]))
            elif isinstance(item, osmium.osm.Relation) and item.tags.get("type") == "multipolygon":
                ways = [member.ref for member in item.members if member.type == "w"]
                found.append((f"relation/{item.id}", dict(item.tags), ways))
        if wanted := {way for *_, ways in found for way in ways} - set(outlines):
            for way in osmium.FileProcessor(file, osmium.osm.WAY):
                if isinstance(way, osmium.osm.Way) and way.id in wanted:
                    outlines[way.id] = [node.ref for node in way.nodes]
        positions = find_nodes(file, {node for nodes in outlines.values() for node in nodes})
    return [
        MappedBuilding(
            osm_id,
            _footprint([outlines.get(way, []) for way in ways], positions),
            _measure(tags.get("building:levels", "")),
            _measure(tags.get("height", "")),
            (
                *["shop"] * ("shop" in tags),
                *(tags[key] for key in USE_TAGS if tags.get(key, "yes") != "yes"),
            ),
        )
        for osm_id, tags, ways in found
    ]


def _footprint(
    ways: list[list[int]], positions: dict[int, tuple[float, float]]
) -> shapely.Geometry | None:
    if not all(len(nodes) > 1 and all(node in positions for node in nodes) for nodes in ways):
        return None
    lines = shapely.MultiLineString([[positions[node] for node in nodes] for nodes in ways])
    area = shapely.build_area(lines)
    return None if area.is_empty else area


def _measure(text: str) -> float | None:
    if not (found := _LENGTH.fullmatch(text.strip())):
        return None
    number = float(found[1].replace(",", ".")) * (0.3048 if found[2] in ("ft", "'") else 1)
    return number if 0 < number <= 300 else None
