"""What a solve returns, and what it reports on the way."""

from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Progress:
    objective: float
    bound: float
    open: tuple[int, ...]
    seconds: float


@dataclass(frozen=True)
class StationResult:
    """`status` is optimal (proven), feasible, infeasible (proven) or unknown.

    Unknown means that the search stopped before any plan met a hard limit. Without a plan,
    `uncovered` holds the points that stand in the way, `reason` names them by index, and `remedy`
    is the same advice without indices.
    """

    status: str
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    open: tuple[int, ...] = ()
    uncovered: tuple[int, ...] = ()
    uncovered_weight: float | None = None
    notes: tuple[str, ...] = ()
    more_needed: int | None = None
    stand_by: int | None = None
    reason: str | None = None
    remedy: str | None = None
    unreachable: tuple[int, ...] = ()
    no_road: tuple[int, ...] = ()
    smallest_limit: float | None = None
    smallest_limit_for_rest: float | None = None
    smallest_stations: int | None = None

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a fraction of the larger."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / (max(self.objective, self.bound) or 1)

    def as_dict(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in (values | {"gap": self.gap}).items()
        }
