"""Travel where a city has no roads loaded: the straight line, lengthened for detours."""

import numpy as np
from numpy.typing import NDArray

from roads.engine import geo

DETOUR = 1.4
KMH = 40
MINUTES_PER_KM = 60 / KMH
CELLS_AT_ONCE = 1_000_000


def estimated_km(origins: NDArray, destinations: NDArray, dtype: type = np.float64) -> NDArray:
    """km[origin, destination]."""
    start, end = geo.to_xyz(origins), geo.to_xyz(destinations)
    km: NDArray = np.empty((len(start), len(end)), dtype=dtype)
    step = max(1, CELLS_AT_ONCE // max(1, len(end)))
    diameter = 2 * geo.MEAN_RADIUS
    for first in range(0, len(start), step):
        chords = geo.norm(start[first : first + step, None] - end)
        arcs = diameter * np.arcsin(np.minimum(chords / diameter, 1))
        km[first : first + step] = arcs * (DETOUR / 1000)
    return km


def straight_line(origin: NDArray, destination: NDArray) -> NDArray:
    return np.array([origin, origin + geo.wrap(destination - origin)])
