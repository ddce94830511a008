"""A station problem, checked when it is made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _

NEEDS = {
    "set-cover": ("limit",),
    "max-cover": ("stations", "limit"),
    "median": ("stations",),
    "goal-cover": ("limit",),
    "center": ("stations",),
    "backup-cover": ("stations", "limit"),
    "expected-cover": ("stations", "limit", "busy"),
}
MODELS = tuple(NEEDS)
MAX_CELLS = 250_000_000
MAX_MEDIAN_CELLS = 25_000_000
LARGEST_NUMBER = 1e15
BLOCK_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class StationProblem:
    """`costs` has a row per demand point and a column per site, infinite where no road leads.

    Float32 costs are kept as they are, and limits are compared in the costs' own precision, so
    that a cost of 8.1 is within a limit of 8.1 in either.
    """

    model: str
    costs: np.ndarray
    weights: np.ndarray | None = None
    stations: int | None = None
    limit: float | None = None
    mandatory_limit: float | None = None
    busy: float | None = None
    secondary_limit: float | None = None
    required: Sequence[int] = ()
    forbidden: Sequence[int] = ()

    def __post_init__(self) -> None:
        _check_model(self)
        costs = _checked_costs(self.model, self.costs)
        points, sites = costs.shape
        checked: dict[str, Any] = {
            "costs": costs,
            "weights": _checked_weights(self.weights, points),
            "stations": _checked_count(self.stations),
            "required": checked_sites("required", self.required, sites),
            "forbidden": checked_sites("forbidden", self.forbidden, sites),
        }
        for name in ("limit", "mandatory_limit", "secondary_limit", "busy"):
            checked[name] = checked_number(name, getattr(self, name))
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        _check_together(self)

    @property
    def demand(self) -> np.ndarray:
        """The weights, which are all 1 where none were given."""
        return np.asarray(self.weights)

    @property
    def any_road(self) -> float:
        """A limit that every cost meets, unless no road leads."""
        return float(np.finfo(self.costs.dtype).max)

    @property
    def reach(self) -> float:
        """The cost up to which a point counts as covered."""
        return self.any_road if self.limit is None else self.limit

    @property
    def hard_limit(self) -> float | None:
        """The cost within which every point must have a station, if there is one."""
        limits = [self.mandatory_limit, self.secondary_limit]
        if self.model in ("set-cover", "backup-cover"):
            limits.append(self.limit)
        if self.model == "center" or (self.model == "median" and self.limit is None):
            limits.append(self.any_road)
        return min((limit for limit in limits if limit is not None), default=None)

    @property
    def counts_stations(self) -> bool:
        """Whether the number of stations is the answer rather than a given."""
        return self.model in ("set-cover", "goal-cover")

    @property
    def allowed(self) -> np.ndarray:
        return np.setdiff1d(np.arange(self.costs.shape[1]), self.forbidden)

    @property
    def free(self) -> np.ndarray:
        """The sites that are neither required nor forbidden."""
        return np.setdiff1d(self.allowed, self.required)

    @property
    def to_choose(self) -> int:
        """How many of the free sites a plan with a given number of stations opens."""
        return min((self.stations or 0) - len(self.required), len(self.free))

    def blocks(self, sites: Sequence[int] | np.ndarray) -> Iterator[np.ndarray]:
        """The costs to these sites, a few rows at a time, so that the matrix is never copied."""
        columns = np.asarray(sites, dtype=np.intp)
        whole = np.array_equal(columns, np.arange(self.costs.shape[1]))
        for block in row_blocks(self.costs):
            yield block if whole else block.take(columns, axis=1)

    def nearest_cost(self, sites: Sequence[int] | np.ndarray) -> np.ndarray:
        return np.concatenate([block.min(axis=1, initial=np.inf) for block in self.blocks(sites)])

    def within(self, limit: float, sites: Sequence[int] | np.ndarray) -> np.ndarray:
        """For each point and each of these sites, whether the cost is at most the limit."""
        return np.concatenate([block <= float(limit) for block in self.blocks(sites)])


def row_blocks(matrix: np.ndarray) -> Iterator[np.ndarray]:
    rows = max(1, BLOCK_CELLS // max(1, matrix.shape[1]))
    for start in range(0, len(matrix), rows):
        yield matrix[start : start + rows]


def check_size(model: str, points: int, sites: int) -> None:
    most = MAX_MEDIAN_CELLS if model == "median" else MAX_CELLS
    if points * sites > most:
        raise Refusal(
            _(
                "%(points)s demand points by %(sites)s candidate sites is more than the %(most)s "
                "pairs that this model takes. Use a coarser grid or fewer candidates."
            )
            % {"points": f"{points:,}", "sites": f"{sites:,}", "most": f"{most:,}"}
        )


def checked_number(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not is_number(value) or not 0 <= value <= LARGEST_NUMBER:
        raise Refusal(
            _("“%(name)s” must be a number from 0 to 1e15, not %(value).40r.")
            % {"name": name, "value": value}
        )
    return float(value)


def checked_sites(name: str, sites: Any, count: int) -> tuple[int, ...]:
    if not isinstance(sites, list | tuple | set | frozenset | range | np.ndarray):
        raise Refusal(_("“%(name)s” must be a list of site indices.") % {"name": name})
    for site in sites:
        if not _is_whole(site) or not 0 <= site < count:
            raise Refusal(
                _("“%(name)s” holds %(site).40r, but sites are numbered from 0 to %(last)s.")
                % {"name": name, "site": site, "last": count - 1}
            )
    return tuple(sorted({int(site) for site in sites}))


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_whole(value: Any) -> bool:
    return is_number(value) and (isinstance(value, Integral) or float(value).is_integer())


def _check_model(problem: StationProblem) -> None:
    if problem.model not in MODELS:
        raise Refusal(
            _("“model” must be one of %(models)s, not %(model).40r.")
            % {"models": ", ".join(MODELS), "model": problem.model}
        )
    for name in NEEDS[problem.model]:
        if getattr(problem, name) is None:
            raise Refusal(
                _("The %(model)s model needs “%(name)s”.") % {"model": problem.model, "name": name}
            )


def _check_together(problem: StationProblem) -> None:
    if both := sorted(set(problem.required) & set(problem.forbidden)):
        raise Refusal(_("Site %(site)s is both required and forbidden.") % {"site": both[0]})
    if problem.busy is not None and problem.busy >= 1:
        raise Refusal(_("“busy” is a probability and must be below 1, such as 0.3."))
    if problem.secondary_limit is not None and problem.secondary_limit < problem.reach:
        raise Refusal(_("“secondary_limit” needs a “limit”, and must not be below it."))


def _checked_count(stations: Any) -> int | None:
    if stations is None:
        return None
    if not _is_whole(stations) or stations < 0:
        raise Refusal(
            _("“stations” must be a whole number, 0 or more, not %(value).40r.")
            % {"value": stations}
        )
    return int(stations)


def _checked_costs(model: str, costs: Any) -> np.ndarray:
    costs = np.asarray(costs)
    if costs.ndim != 2 or costs.dtype.kind not in "fiu" or not costs.size:
        raise Refusal(_("“costs” must be numbers, with a row per point and a column per site."))
    check_size(model, *costs.shape)
    if costs.dtype != np.float32:
        costs = costs.astype(np.float64, copy=False)
    start = 0
    for block in row_blocks(costs):
        usable = ((block >= 0) & (block <= LARGEST_NUMBER)) | (block == np.inf)
        if not usable.all():
            point, site = np.argwhere(~usable)[0]
            raise Refusal(
                _(
                    "The cost from site %(site)s to point %(point)s is %(cost)s. Costs run from "
                    "0 to 1e15, with null (infinity in an array) where no road leads."
                )
                % {"site": site, "point": start + point, "cost": block[point, site]}
            )
        start += len(block)
    return costs


def _checked_weights(weights: Any, points: int) -> np.ndarray:
    weights = np.ones(points) if weights is None else np.asarray(weights)
    if weights.shape != (points,) or weights.dtype.kind not in "fiu":
        raise Refusal(
            _("“weights” must hold one number for each of the %(points)s rows of “costs”.")
            % {"points": points}
        )
    for point in np.flatnonzero(~((weights >= 0) & (weights <= LARGEST_NUMBER)))[:1]:
        checked_number(f"weights[{point}]", float(weights[point]))
    return weights.astype(np.float64)
