"""GeoJSON, and plain JSON lists of records. GDAL is not used: it would fetch a linked CRS."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import shapely
from shapely.geometry import shape

from ierms_core.errors import Refusal
from ierms_core.files import limits
from ierms_core.files.projections import WGS84, links_outside
from ierms_core.files.table import Grid
from ierms_core.text import gettext as _

# Stands for a geometry that is present and cannot be built, so that its row gets the error.
BROKEN = shapely.Point(float("inf"), float("inf"))


def layer_grid(
    name: str, records: Sequence[Mapping[str, Any]], geometries: list[Any], crs: str | None
) -> Grid:
    headers = list(dict.fromkeys(key for record in records for key in record))
    limits.check_extent(len(records), len(headers))
    cells: list[Any] = [headers, *([record.get(key) for key in headers] for record in records)]
    located = any(geometry is not None for geometry in geometries)
    return Grid(name, cells, is_layer=True, geometries=geometries if located else None, crs=crs)


def read_geojson(text: str) -> Grid:
    limits.check_extent(text.count('"Feature"'))
    try:
        document = json.loads(text, object_hook=_build, parse_constant=str)
    except (ValueError, RecursionError) as error:
        message = _("The file is not valid JSON, or is cut off: %(cause)s. Export it again.")
        raise Refusal(message % {"cause": error}) from error
    features = _features(document)
    records = [_record(feature) for feature in features]
    geometries = [f["geometry"] if _is_feature(f) else None for f in features]
    return layer_grid("", records, geometries, _declared_crs(document))


def build_geometry(mapping: Any) -> Any:
    try:
        geometry = shape(mapping)
    except (
        shapely.errors.ShapelyError,
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
    ):
        return BROKEN
    return None if geometry.is_empty else geometry


def _is_feature(item: Any) -> bool:
    if not isinstance(item, dict):
        return False
    return item.get("type") == "Feature" or ("properties" in item and "geometry" in item)


def _build(item: dict[str, Any]) -> dict[str, Any]:
    """Geometries are built while parsing, since lists of floats take many times the memory."""
    if _is_feature(item):
        item["geometry"] = build_geometry(item["geometry"]) if item.get("geometry") else None
    crs = item.get("crs")
    if isinstance(crs, dict) and str(crs.get("type")).lower() in ("link", "url"):
        raise links_outside()
    return item


def _features(document: Any) -> list[dict[str, Any]]:
    if _is_feature(document):
        return [document]
    features = document.get("features") if isinstance(document, dict) else document
    if not isinstance(features, list) or not all(isinstance(item, dict) for item in features):
        raise Refusal(_("The JSON holds no list of features. Export the layer as GeoJSON."))
    return features


def _record(feature: dict[str, Any]) -> dict[str, Any]:
    record = feature.get("properties") if _is_feature(feature) else feature
    if not isinstance(record, dict):
        return {}
    return {key: _cell(value) for key, value in record.items()}


def _cell(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return "; ".join(value)
    return json.dumps(value, default=str) if isinstance(value, dict | list) else value


def _declared_crs(document: Any) -> str | None:
    crs = document.get("crs") if isinstance(document, dict) else None
    if not crs:
        return WGS84
    details = crs.get("properties") if isinstance(crs, dict) else None
    return (
        str(details.get("name") or details.get("code")) if isinstance(details, dict) else str(crs)
    )
