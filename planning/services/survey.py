"""A city's history and buildings on a grid."""

from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from hazard.models import Site
from ierms_core.errors import Refusal
from ierms_core.models import City
from planning.engine.forecast.cells import KERNEL_RADIUS, Grid, kernel_density
from planning.engine.forecast.periods import period_of
from planning.engine.forecast.settlement import (
    ASSUMED_FLOORS,
    FLOOR_METRES,
    Buildings,
    Settlement,
    settlement,
)
from planning.models import Building
from planning.services.city_area import inside, located_rows
from planning.services.history import History
from roads.engine.geo import Plane

DEFAULT_CELL_METRES = 300
DEFAULT_PERIODS = "0, 4, 8, 12, 16, 20"
MOST_CELLS = 40_000
BUILDING_COLUMNS = ("area", "floors", "height", "use", "occupants", "generated")


class Survey:
    """The grid has a cell wherever there is an incident, a building or a site."""

    def __init__(self, history: History, cell_metres: float) -> None:
        self.history, city = history, history.city
        points, self._building_rows = _buildings(city)
        sites, people = located_rows(Site.objects.filter(city=city), "people")
        everything = np.vstack([history.points, points, sites])
        # Rounded, so that the cells stay where they are as incidents are added.
        middle = np.quantile(everything, 0.5, axis=0, method="lower") if len(everything) else (0, 0)
        self.plane = Plane(*np.round(middle, 1).tolist())
        self.grid = Grid.around(self.plane.to_metres(everything), cell_metres)
        if len(self.grid) > MOST_CELLS:
            message = _("The grid would have %(cells)s cells, over %(most)s. Use larger cells.")
            raise Refusal(message % {"cells": f"{len(self.grid):,}", "most": f"{MOST_CELLS:,}"})
        self.incident_points = self.plane.to_metres(history.points)
        self._building_points = self.plane.to_metres(points)
        self._site_points = self.plane.to_metres(sites)
        self._site_people = np.array([count or 0 for (count,) in people], dtype=float)

    def _column(self, index: int, kind: type = float) -> np.ndarray:
        return np.array([row[index] for row in self._building_rows], dtype=kind)

    @cached_property
    def buildings(self) -> Buildings:
        area, floors, height = map(self._column, range(3))
        return Buildings(self._building_points, area, floors, height, self._column(3, str))

    @cached_property
    def built(self) -> Settlement:
        return settlement(self.grid, self.buildings)

    @property
    def population(self) -> np.ndarray:
        """A site's headcount is mostly its buildings' occupants, so the two are not added."""
        occupants = self.grid.total(self._building_points, np.nan_to_num(self._column(4)))
        return np.maximum(occupants, self.grid.total(self._site_points, self._site_people))

    def calls(self, starts: list[int]) -> np.ndarray:
        """[period][cell]"""
        periods = period_of(self.history.hours, starts)
        totals = [self.grid.total(self.incident_points, periods == n) for n in range(len(starts))]
        return np.array(totals, dtype=np.int64)

    def bounds(self, grid: Grid) -> np.ndarray:
        """Each cell's west, south, east and north, in degrees."""
        corners = self.plane.to_degrees(grid.corners[:, [0, 2]])
        return corners.reshape(-1, 4).round(6)

    def notes(self) -> list[str]:
        notes = generated_buildings_note(self.history.city)
        if flat := int((np.isnan(self.buildings.floors) & np.isnan(self.buildings.heights)).sum()):
            message = _(
                "%(count)s buildings give neither floors nor height. Assumed: %(floors)s floors "
                "of %(metres)g m."
            )
            notes.append(
                message % {"count": f"{flat:,}", "floors": ASSUMED_FLOORS, "metres": FLOOR_METRES}
            )
        return notes

    def cell_features(self, starts: list[int]) -> list[dict[str, Any]]:
        """GeoJSON of the cells, and of those around them that the density spreads to."""
        if not len(self.grid):
            return []
        near = Grid.around(self.incident_points, self.grid.size).widened(KERNEL_RADIUS)
        grid = Grid(self.grid.size, np.union1d(self.grid.keys, near.keys))
        periods, weights = period_of(self.history.hours, starts), self.history.levels
        weights = np.nan_to_num(weights, nan=1)
        density = np.array(
            [
                kernel_density(grid.centres, self.incident_points[chosen], weights[chosen])
                for chosen in (periods == period for period in range(len(starts)))
            ]
        )
        built = settlement(grid, self.buildings)
        columns = {
            "incidents": grid.total(self.incident_points, np.ones(len(weights))).astype(int),
            "density": density.T.round(2),
            "compactness": built.compactness.round(3),
            "land_use": np.array(built.land_use),
            "height_class": np.array(built.height_class),
        }
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        return [
            cell_feature(bounds, dict(zip(columns, row, strict=True)))
            for bounds, row in zip(self.bounds(grid).tolist(), rows, strict=True)
        ]


def generated_buildings_note(city: City) -> list[str]:
    count = Building.objects.filter(city=city, generated=True).count()
    message = _("%(count)s buildings are generated for the demonstration. None exists.")
    return [message % {"count": f"{count:,}"}] if count else []


def cell_feature(bounds: list[float], properties: dict[str, Any]) -> dict[str, Any]:
    west, south, east, north = bounds
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return feature("Polygon", [ring], properties)


def feature(shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def parse_periods(text: str) -> list[int]:
    words = text.replace(",", " ").split()
    starts = sorted({int(word) for word in words if word.isdecimal() and len(word) < 3})
    if not starts or len(starts) != len(words) or starts[-1] > 23:
        raise Refusal(
            _("Give the hours at which the periods start, each once and from 0 to 23: 7, 15, 23.")
        )
    return starts


def _buildings(city: City) -> tuple[np.ndarray, list[tuple[Any, ...]]]:
    points, rows = located_rows(Building.objects.filter(city=city), *BUILDING_COLUMNS)
    keep = np.flatnonzero(inside(city, points))
    return points[keep], [rows[index] for index in keep]
