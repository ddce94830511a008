"""Distances on the WGS 84 ellipsoid.

Lengths and nearest points use Earth-centred coordinates, which have no zone edges, no date line
and no scale error at high latitudes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _

EQUATOR_RADIUS = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
MEAN_RADIUS = 6_371_008.8
METRES_PER_DEGREE = MEAN_RADIUS * np.pi / 180


def as_points(points: ArrayLike) -> NDArray:
    """(lon, lat) pairs as an array of two columns, refusing what is not a place on Earth."""
    array = np.asarray(points, dtype=np.float64)
    if array.size == 0:
        return np.empty((0, 2))
    if array.ndim != 2 or array.shape[1] != 2:
        raise Refusal(_("Each position must be a longitude and a latitude."))
    on_earth = (np.abs(array) <= (180, 90)).all(axis=1)
    if not on_earth.all():
        lon, lat = array[~on_earth][0]
        raise Refusal(
            _("Latitude %(lat)s, longitude %(lon)s is not a position in degrees.")
            % {"lat": lat, "lon": lon}
        )
    return array


def read_position(text: str) -> tuple[float, float]:
    """(lon, lat) from LAT,LON as people write it."""
    try:
        lat, lon = map(float, text.replace("−", "-").split(","))
    except ValueError:
        message = _("“%(text)s” is not a position. Write LAT,LON, such as 25.91,51.55.")
        raise Refusal(message % {"text": text[:60]}) from None
    as_points([(lon, lat)])
    return lon, lat


def to_xyz(points: NDArray) -> NDArray:
    lon, lat = np.radians(points[:, 0]), np.radians(points[:, 1])
    sine = np.sin(lat)
    radius = EQUATOR_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * sine**2)
    ring = radius * np.cos(lat)
    height = radius * (1 - ECCENTRICITY_SQUARED) * sine
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), height])


def norm(vectors: NDArray) -> NDArray:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def step_metres(points: NDArray) -> NDArray:
    """The distance from each point to the next."""
    return norm(np.diff(to_xyz(points), axis=0))


def wrap(degrees: NDArray) -> NDArray:
    """Longitudes, or their differences, brought within half a turn."""
    return degrees - 360 * np.round(degrees / 360)


def between(start: NDArray, end: NDArray, share: NDArray) -> NDArray:
    """The points a share of the way from start to end, the short way round the Earth."""
    return wrap(start + wrap(end - start) * share[:, None])


def nearest_on_segments(point: NDArray, start: NDArray, end: NDArray) -> tuple[NDArray, NDArray]:
    """The distance from points to segments, and the share of each segment before its foot."""
    run, offset = end - start, point - start
    squared = np.maximum(np.einsum("...i,...i->...", run, run), 1e-12)
    share = np.clip(np.einsum("...i,...i->...", offset, run) / squared, 0, 1)
    return norm(offset - share[..., None] * run), share


@dataclass(frozen=True)
class Plane:
    """Metres east and north of a centre. Straight lines in degrees stay straight on it."""

    lon: float
    lat: float

    @property
    def scale(self) -> NDArray:
        return METRES_PER_DEGREE * np.array([max(np.cos(np.radians(self.lat)), 1e-6), 1])

    def to_metres(self, points: NDArray) -> NDArray:
        return wrap(points - (self.lon, self.lat)) * self.scale

    def to_degrees(self, metres: NDArray) -> NDArray:
        """Longitudes run on past 180, so that a shape on the date line stays in one piece."""
        return metres / self.scale + (self.lon, self.lat)
