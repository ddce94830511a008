"""Regular grids, in metres."""

import numpy as np
import shapely


def grid_points(
    area: shapely.Geometry, spacing: float, excluded: shapely.Geometry | None = None
) -> np.ndarray:
    """The centres of the square cells that lie in `area` and not in `excluded`, as (n, 2)."""
    if area.is_empty:
        return np.empty((0, 2))
    west, south, east, north = area.bounds
    eastings, northings = np.meshgrid(
        _centres(west, east, spacing), _centres(south, north, spacing)
    )
    points = np.column_stack([eastings.ravel(), northings.ravel()])
    keep = shapely.intersects_xy(area, points)
    if excluded is not None:
        keep &= ~shapely.intersects_xy(excluded, points)
    return points[keep]


def _centres(low: float, high: float, spacing: float) -> np.ndarray:
    count = max(1, int(np.ceil((high - low) / spacing)))
    return (low + high) / 2 + (np.arange(count) - (count - 1) / 2) * spacing


def cell_of(points: np.ndarray, spacing: float) -> np.ndarray:
    """Number the occupied cells from 0, and give each point the number of its cell."""
    cells = np.floor(points / spacing).astype(np.int64)
    cells -= cells.min(axis=0)
    return np.unique(cells[:, 0] * (cells[:, 1].max() + 1) + cells[:, 1], return_inverse=True)[1]


def gather(points: np.ndarray, weights: np.ndarray, spacing: float) -> tuple[np.ndarray, ...]:
    """Merge the points of each cell into the one nearest to their centre.

    A real point stands for the cell, because a centre may lie in a lake or across a ridge.
    Returns the indices of those points, the cells' total weights and their point counts.
    """
    cell = cell_of(points, spacing)
    counts = np.bincount(cell)
    centres = np.column_stack([np.bincount(cell, axis) for axis in points.T]) / counts[:, None]
    order = np.lexsort((np.hypot(*(points - centres[cell]).T), cell))
    return order[np.cumsum(counts) - counts], np.bincount(cell, weights), counts


def round_spacing(metres: float) -> int:
    """The next round figure at or above `metres`."""
    step = 10 ** max(1, int(np.log10(max(metres, 1))) - 1)
    return int(max(1, np.ceil(metres / step)) * step)


def spacing_for(points: np.ndarray, cells: int, finest: int = 100) -> int:
    """A round cell size at which `points` occupy at most `cells` cells."""
    spacing = finest
    while cell_of(points, spacing).max() + 1 > cells:
        spacing = round_spacing(spacing * 1.15)
    return spacing
