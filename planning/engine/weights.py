"""Demand weights from a table's columns: one column as it is, or one of three formulas.

Columns are arrays with NaN for an empty cell. An empty cell is never taken for zero where it
would make a place look safe.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _

# Al-Omar's coverage priority.
PRIORITY = {
    "fires": 2.0,
    "rescues": 2.0,
    "casualties": 4.0,
    "property_losses": 1.0,
    "public_services": 1.0,
}
# Paliska's demand for rescue at road incidents.
ROAD_DEMAND = {"road_class": 1.0, "accidents": 0.005, "interventions": 0.2}

SYNONYMS = {
    "fires": ("fire", "fire_accidents"),
    "rescues": ("rescue", "rescue_operations"),
    "casualties": ("deaths_and_injuries", "injuries_or_deaths"),
    "property_losses": ("property_loss", "losses"),
    "public_services": ("public_service",),
    "road_class": ("road_class_value",),
    "accidents": ("mean_yearly_accidents", "yearly_accidents"),
    "interventions": ("brigade_interventions", "recent_interventions"),
    "people": ("people_at_risk", "population", "headcount"),
}
# A link's incidents are spread over this many equal pieces, each going to its nearest node.
LINK_PIECES = 20


@dataclass(frozen=True)
class Columns:
    names: Sequence[str]
    values: Mapping[str, np.ndarray]

    def find(self, wanted: str) -> np.ndarray | None:
        by_key = {column_key(title): cells for title, cells in self.values.items()}
        key = column_key(wanted)
        return next((by_key[k] for k in (key, *SYNONYMS.get(key, ())) if k in by_key), None)

    def complete(self, wanted: str, rows: np.ndarray | None = None) -> np.ndarray:
        """The column, refused unless each of `rows` (a mask; all by default) has a usable value."""
        cells = self.find(wanted)
        if cells is None:
            raise Refusal(
                _("The layer has no column “%(column)s”. Its number columns are: %(columns)s.")
                % {"column": wanted, "columns": ", ".join(self.values) or _("none")}
            )
        bad = ~(np.isfinite(cells) & (cells >= 0))
        if rows is not None:
            bad &= rows
        if bad.any():
            raise Refusal(
                _(
                    "The column “%(column)s” needs a number of 0 or more in every row, but "
                    "%(count)d have none, such as “%(name)s”."
                )
                % {"column": wanted, "count": bad.sum(), "name": self.names[int(bad.argmax())]}
            )
        return cells


def column_key(title: str) -> str:
    return re.sub(r"[\W_]+", "_", title.casefold()).strip("_")


def weighted_sum(columns: Columns, coefficients: Mapping[str, float]) -> np.ndarray:
    """Priority and road demand. A term whose coefficient is 0 needs no column."""
    total = np.zeros(len(columns.names))
    for column, coefficient in coefficients.items():
        if coefficient:
            total += coefficient * columns.complete(column)
    return total


def goods_in(columns: Columns) -> list[str]:
    """The goods that have a column `incidents_<good>`; a plain `incidents` is the good ''."""
    matches = (re.fullmatch(r"incidents(?:_(.+))?", column_key(title)) for title in columns.values)
    return [match.group(1) or "" for match in matches if match]


def spill_risk(
    columns: Columns, shapes: np.ndarray, release: Mapping[str, float], default_release: float
) -> tuple[np.ndarray, np.ndarray]:
    """Saccomanno and Allen's risk: the sum over goods of incidents x release x people at risk.

    `shapes` are in metres. Lines are links, whose incidents go to the nearest of the other
    rows, the nodes. Returns the mask of the nodes and their risks.
    """
    goods = goods_in(columns)
    if not goods:
        raise Refusal(
            _("Spill risk needs a column “incidents”, or one per good such as “incidents_lpg”.")
        )
    release = {column_key(good): chance for good, chance in release.items()}
    if unknown := sorted(set(release) - set(goods)):
        raise Refusal(_("The layer has no column “incidents_%(good)s”.") % {"good": unknown[0]})
    links = shapely.get_dimensions(shapes) == 1
    if links.all():
        links = ~links
    nodes = ~links
    nearest = _nearest_nodes(shapes[links], shapes[nodes])
    risk = np.zeros(nodes.sum())
    for good in goods:
        # Where links carry the incidents, a node need have none of its own.
        cells = columns.complete(f"incidents_{good}".rstrip("_"), links if links.any() else nodes)
        incidents = np.nan_to_num(cells[nodes])
        np.add.at(incidents, nearest, cells[links, None] / LINK_PIECES)
        people = f"people_{good}" if good and columns.find(f"people_{good}") is not None else None
        at_risk = columns.complete(people or "people", nodes)[nodes]
        risk += incidents * release.get(good, default_release) * at_risk
    return nodes, risk


def _nearest_nodes(links: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """For each link, the nearest node of each of its pieces."""
    middles = (np.arange(LINK_PIECES) + 0.5) / LINK_PIECES
    pieces = shapely.line_interpolate_point(links[:, None], middles, normalized=True)
    return shapely.STRtree(nodes).nearest(pieces.ravel()).reshape(len(links), LINK_PIECES)
