"""KML: the placemarks of all folders, as one layer."""

import html
import io
import re
from collections.abc import Collection
from typing import Any

import shapely
from defusedxml import ElementTree

from ierms_core.files import limits
from ierms_core.files.geojson import BROKEN, layer_grid
from ierms_core.files.projections import WGS84, links_outside
from ierms_core.files.table import Grid

# ArcGIS writes a feature's attributes as an HTML table in its description.
_ATTRIBUTE = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>")
_COLLECTIONS = {
    "Point": shapely.MultiPoint,
    "LineString": shapely.MultiLineString,
    "Polygon": shapely.MultiPolygon,
}


def read_kml(text: str, packed_with: Collection[str] = ()) -> Grid:
    """A link is allowed only to another member of the same KMZ, which is read in its turn."""
    limits.check_extent(text.count("</Placemark>"))
    records, geometries = [], []
    for _event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), forbid_dtd=True):
        if _tag(element) == "NetworkLink" and element.findtext(".//{*}href") not in packed_with:
            raise links_outside()
        if _tag(element) == "Placemark":
            records.append(_attributes(element))
            geometries.append(_geometry(element))
            element.clear()
    return layer_grid("", records, geometries, WGS84)


def _tag(element: Any) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(placemark: Any) -> dict[str, str]:
    described = _ATTRIBUTE.findall(placemark.findtext("{*}description") or "")
    record = {html.unescape(key): html.unescape(value) for key, value in described}
    for data in placemark.iterfind(".//{*}Data"):
        record[data.get("name", "")] = data.findtext("{*}value") or ""
    for data in placemark.iterfind(".//{*}SimpleData"):
        record[data.get("name", "")] = data.text or ""
    name = placemark.findtext("{*}name")
    if name and not any(key.lower() == "name" for key in record):
        record["name"] = name
    return record


def _geometry(placemark: Any) -> Any:
    try:
        parts = [_part(element) for element in placemark.iter() if _tag(element) in _COLLECTIONS]
    except (ValueError, IndexError, TypeError, shapely.errors.ShapelyError):
        return BROKEN
    # A point beside an outline is only where its label goes.
    shapes = [part for part in parts if part.geom_type != "Point"] or parts
    if len(shapes) <= 1:
        return shapes[0] if shapes else None
    kinds = {part.geom_type for part in shapes}
    return (_COLLECTIONS[kinds.pop()] if len(kinds) == 1 else shapely.GeometryCollection)(shapes)


def _part(element: Any) -> Any:
    if _tag(element) == "Polygon":
        shell = _rings(element, "{*}outerBoundaryIs//{*}coordinates")[0]
        return shapely.Polygon(shell, _rings(element, "{*}innerBoundaryIs//{*}coordinates"))
    points = _rings(element, "{*}coordinates")[0]
    return shapely.Point(points[0]) if _tag(element) == "Point" else shapely.LineString(points)


def _rings(element: Any, path: str) -> list[list[tuple[float, ...]]]:
    texts = (re.sub(r", +", ",", found.text or "") for found in element.iterfind(path))
    return [[tuple(map(float, point.split(",")[:2])) for point in text.split()] for text in texts]
