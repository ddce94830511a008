"""A whole column of positions: to WGS 84, then checked for what cannot be or seems swapped."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ierms_core.files.fields import Field
from ierms_core.files.projections import to_wgs84
from ierms_core.files.table import Unclear
from ierms_core.text import gettext as _

SWAP = "swap"
# A place seems swapped when it is this far from the rest, and swapping brings it this near.
_FAR_DEGREES, _NEAR_DEGREES = 4.0, 1.5


@dataclass(frozen=True)
class Frame:
    crs: Any = None
    axes: str = ""
    near: tuple[float, float] | None = None  # The city's own longitude and latitude.


def settle_places(values: list[Any], field: Field, frame: Frame) -> list[Any]:
    """Values are geometries, (x, y) pairs, errors or None; the result has no pairs."""
    indices = [i for i, value in enumerate(values) if not isinstance(value, Unclear | None)]
    if not indices:
        return values
    # Rows of one site repeat its position, and share one geometry here.
    distinct = {id(values[i]): values[i] for i in indices}
    geometries = _as_geometries(list(distinct.values()))
    with np.errstate(invalid="ignore"):
        if frame.axes == SWAP:
            geometries = shapely.transform(geometries, lambda points: points[:, ::-1])
        if frame.crs is not None:
            geometries = to_wgs84(geometries, frame.crs)
        settled = dict(zip(distinct, _checked(geometries, field, frame), strict=True))
    return [settled.get(id(value), value) for value in values]


def far_away(values: list[Any], near: tuple[float, float] | None) -> list[int]:
    """The indices of the places that are far from the city, or else from most of the others."""
    indices = np.flatnonzero([isinstance(value, shapely.Geometry) for value in values])
    if not len(indices):
        return []
    corners = shapely.bounds([values[index] for index in indices])[:, :2]
    degrees = np.hypot(*(corners - (near or np.median(corners, axis=0))).T)
    return indices[degrees > _FAR_DEGREES].tolist()


def _as_geometries(values: list[Any]) -> np.ndarray:
    geometries = np.empty(len(values), dtype=object)
    pairs = np.array([isinstance(value, tuple) for value in values])
    if pairs.any():
        geometries[pairs] = shapely.points([value for value in values if isinstance(value, tuple)])
    geometries[~pairs] = [value for value in values if not isinstance(value, tuple)]
    geometries[~pairs] = shapely.force_2d(geometries[~pairs])
    return geometries


def _checked(geometries: np.ndarray, field: Field, frame: Frame) -> list[Any]:
    bounds = shapely.bounds(geometries)
    x, y = bounds[:, 0], bounds[:, 1]
    reach_x, reach_y = np.abs(bounds[:, ::2]).max(axis=1), np.abs(bounds[:, 1::2]).max(axis=1)
    in_range = (reach_x <= 180) & (reach_y <= 90)
    swapped = ~in_range & (reach_x <= 90) & (reach_y <= 180)
    if not frame.axes and in_range.any():
        lon, lat = frame.near or (np.median(x[in_range]), np.median(y[in_range]))
        far = np.hypot(x - lon, y - lat) > _FAR_DEGREES
        swapped |= far & (np.hypot(y - lon, x - lat) < _NEAR_DEGREES)
    points, owners = shapely.get_coordinates(geometries, return_index=True)
    broken = ~np.isfinite(bounds).all(axis=1)
    broken[owners[~np.isfinite(points).all(axis=1)]] = True
    result = geometries.tolist()
    nowhere = (reach_x == 0) & (reach_y == 0)
    for index in np.flatnonzero(broken | ~in_range | swapped | nowhere):
        result[index] = _fault(x[index], y[index], broken[index], swapped[index])
    return [value if isinstance(value, Unclear) else _shaped(value, field) for value in result]


def _fault(x: float, y: float, broken: bool, swapped: bool) -> Unclear:
    values = {"lat": f"{y:.10g}", "lon": f"{x:.10g}"}
    if broken:
        return Unclear(_("The geometry is damaged, or lies outside its projection. Draw it again."))
    if swapped:
        message = _(
            "Latitude %(lat)s and longitude %(lon)s seem swapped. "
            "Correct them, or say whether to swap all of the file's positions."
        )
        return Unclear(message % values, "axes")
    if x == y == 0:
        return Unclear(
            _("0, 0 is a place in the Atlantic. Give the true position, or leave it empty.")
        )
    message = _(
        "Latitude %(lat)s and longitude %(lon)s are not degrees. "
        "Correct them, or name the file's projection, such as EPSG:32639."
    )
    return Unclear(message % values, "crs")


def _shaped(geometry: Any, field: Field) -> Any:
    kind = geometry.geom_type
    if kind == "MultiPoint" and len(geometry.geoms) == 1:
        return _shaped(geometry.geoms[0], field)
    if field.shapes and kind.removeprefix("Multi") not in field.shapes:
        message = _("The geometry is a %(kind)s. It must be one of: %(shapes)s.")
        return Unclear(message % {"kind": kind, "shapes": ", ".join(field.shapes)})
    return geometry
