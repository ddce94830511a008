"""A square grid in metres, of which only the cells that hold something exist."""

from dataclasses import dataclass

import numpy as np

KERNEL_RADIUS = 500.0
_SPAN = 2**31


@dataclass(frozen=True, eq=False)
class Grid:
    size: float
    keys: np.ndarray  # sorted; a key packs a cell's column and row

    @classmethod
    def around(cls, points: np.ndarray, size: float) -> "Grid":
        return cls(size, np.unique(_keys(points, size)))

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def centres(self) -> np.ndarray:
        return (np.column_stack(np.divmod(self.keys, _SPAN)) - _SPAN // 2 + 0.5) * self.size

    @property
    def corners(self) -> np.ndarray:
        """[cell][corner] of each cell's closed ring, anticlockwise."""
        ring = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * self.size / 2
        return self.centres[:, None] + ring

    def cell_of(self, points: np.ndarray) -> np.ndarray:
        """The cell of each point, or -1."""
        keys = _keys(points, self.size)
        cells = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[cells] == keys, cells, -1)

    def total(self, points: np.ndarray, values: np.ndarray) -> np.ndarray:
        cells = self.cell_of(points)
        return np.bincount(cells[cells >= 0], values[cells >= 0], minlength=len(self))

    def highest(self, points: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The highest value in each cell; NaN where it has none."""
        cells, highest = self.cell_of(points), np.full(len(self), np.nan)
        np.fmax.at(highest, cells[cells >= 0], values[cells >= 0])
        return highest

    def widened(self, metres: float) -> "Grid":
        reach = np.arange(-(cells := int(metres / self.size + 0.5)), cells + 1)
        offsets = (reach[:, None] * _SPAN + reach).ravel()
        return Grid(self.size, np.unique(self.keys[:, None] + offsets))

    def thinned(self, most: int) -> np.ndarray:
        """At most this many cells, evenly spread: from each block, the one nearest its middle."""
        centres, block = self.centres, self.size
        while len(blocks := Grid.around(centres, block)) > most:
            block *= 1.1
        member = blocks.cell_of(centres)
        order = np.argsort(np.hypot(*(centres - blocks.centres[member]).T), kind="stable")
        return np.sort(order[np.unique(member[order], return_index=True)[1]])


def kernel_density(
    at: np.ndarray, points: np.ndarray, weights: np.ndarray, radius: float = KERNEL_RADIUS
) -> np.ndarray:
    """Weight per square kilometre at each place, by the quartic kernel that GIS tools use."""
    from scipy.spatial import cKDTree

    pairs = cKDTree(at).sparse_distance_matrix(cKDTree(points), radius, output_type="ndarray")
    kernel = 3 / (np.pi * (radius / 1000) ** 2) * (1 - (pairs["v"] / radius) ** 2) ** 2
    return np.bincount(pairs["i"], kernel * weights[pairs["j"]], minlength=len(at))


def _keys(points: np.ndarray, size: float) -> np.ndarray:
    columns, rows = (np.floor(points / size).astype(np.int64) + _SPAN // 2).T
    return columns * _SPAN + rows
