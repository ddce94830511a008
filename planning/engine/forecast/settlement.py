"""What is built in each cell: compactness, land use and height classes, and room for vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .cells import Grid

USES = ("residential", "commercial", "industrial", "special", "mixed")
HEIGHTS = ("low", "medium", "high")
# The paper's low, medium and high rise have 2, 5 and 12 floors; the breaks lie between those.
FIRST_FLOORS = (4, 8)
ASSUMED_FLOORS = 2
FLOOR_METRES = 3.0
COMPACTNESS_BREAKS = (759.66, 1699.0)
SITE_CAPACITIES = (10, 6, 3)


@dataclass(frozen=True, eq=False)
class Buildings:
    points: np.ndarray  # metres
    footprints: np.ndarray  # square metres
    floors: np.ndarray  # NaN where unknown, as are the heights
    heights: np.ndarray  # metres
    uses: np.ndarray  # one of USES, or ""


@dataclass(frozen=True, eq=False)
class Settlement:
    compactness: np.ndarray  # cubic metres built per square metre of the cell
    counts: dict[str, np.ndarray]  # buildings per cell, for each of USES and HEIGHTS

    @property
    def land_use(self) -> list[str]:
        """The paper's classes, such as RC. A mixed building is residential and commercial."""
        mixed = self.counts["mixed"]
        return _initials(
            {use: self.counts[use] + mixed * (use in USES[:2]) for use in USES if use != "mixed"}
        )

    @property
    def height_class(self) -> list[str]:
        return _initials({height: self.counts[height] for height in HEIGHTS})


def settlement(grid: Grid, buildings: Buildings) -> Settlement:
    floors = np.where(
        np.isnan(buildings.floors), buildings.heights / FLOOR_METRES, buildings.floors
    )
    floors = np.nan_to_num(floors, nan=ASSUMED_FLOORS)
    heights = np.where(np.isnan(buildings.heights), floors * FLOOR_METRES, buildings.heights)
    rise = np.searchsorted(FIRST_FLOORS, np.rint(floors), side="right")
    members = {use: buildings.uses == use for use in USES}
    members |= {height: rise == index for index, height in enumerate(HEIGHTS)}
    return Settlement(
        grid.total(buildings.points, heights * buildings.footprints) / grid.size**2,
        {name: grid.total(buildings.points, member) for name, member in members.items()},
    )


def site_capacity(
    compactness: np.ndarray, breaks: Sequence[float], capacities: Sequence[int]
) -> np.ndarray:
    """A compactness exactly at a break belongs to the class below it."""
    return np.asarray(capacities)[np.searchsorted(breaks, compactness, side="left")]


def _initials(counts: dict[str, np.ndarray]) -> list[str]:
    return [
        "".join(name[0].upper() for name, count in zip(counts, cell, strict=True) if count)
        for cell in zip(*counts.values(), strict=True)
    ]
