"""The integer program: each call's choice of vehicles, linked to the sources that send them.

    minimise    cost . x
    subject to  vehicles of a type sent to a call = those in its choice     (link rows)
                each listed call has exactly one mix                        (mix rows)
                no source sends more than it has                            (supply rows)
                the rules of calls that are counted, and the goals settled so far

Its columns are the choices, then the trips from sources to calls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dispatch.engine.choices import Choices


@dataclass(frozen=True, eq=False)
class Trips:
    """Which source may go to which call, with each source's type and supply."""

    call: np.ndarray
    source: np.ndarray
    source_kind: np.ndarray
    supply: np.ndarray


@dataclass(frozen=True, eq=False)
class Limit:
    """A settled goal: `costs . x` stays at or below `most`."""

    costs: np.ndarray
    most: int


@dataclass(frozen=True, eq=False)
class Program:
    calls: int
    types: int
    matrix: sparse.csc_array
    low: np.ndarray  # Per row, like `high`. The rest are per column.
    high: np.ndarray
    upper: np.ndarray
    call: np.ndarray
    is_mix: np.ndarray
    link: np.ndarray  # A trip's link row; -1 for a choice.

    @property
    def links(self) -> int:
        return self.calls * self.types

    def only(self, columns: np.ndarray) -> "Program":
        return replace(
            self,
            matrix=self.matrix[:, columns],
            upper=self.upper[columns],
            call=self.call[columns],
            is_mix=self.is_mix[columns],
            link=self.link[columns],
        )

    def limited(self, limits: Sequence[Limit]) -> "Program":
        if not limits:
            return self
        rows = sparse.csc_array(np.array([limit.costs for limit in limits]))
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csc"),
            low=np.append(self.low, [-np.inf] * len(limits)),
            high=np.append(self.high, [limit.most for limit in limits]),
        )

    def after(self, values: np.ndarray) -> "Program":
        """What is left to meet once these values are fixed."""
        activity = self.matrix @ values
        return replace(self, low=self.low - activity, high=self.high - activity)

    def allows(self, values: np.ndarray) -> bool:
        activity = self.matrix @ values
        in_range = ((values >= 0) & (values <= self.upper)).all()
        return bool(in_range and ((activity >= self.low) & (activity <= self.high)).all())


def assemble(choices: Choices, trips: Trips) -> Program:
    calls, types = int(choices.call[-1]) + 1, choices.counts.shape[1]
    links, sources = calls * types, len(trips.supply)
    first_rule = links + calls + sources
    rows = first_rule + len(choices.rule_low)

    variable, kind = np.nonzero(choices.counts)
    mixes, rules = np.flatnonzero(choices.is_mix), choices.rules.tocoo()
    entries = np.concatenate([-choices.counts[variable, kind], np.ones_like(mixes), rules.data])
    row = [
        choices.call[variable] * types + kind,
        links + choices.call[mixes],
        first_rule + rules.row,
    ]
    at = (np.concatenate(row), np.concatenate([variable, mixes, rules.col]))
    choice_part = sparse.csc_array((entries, at), shape=(rows, len(choices.call)))

    link = trips.call * types + trips.source_kind[trips.source]
    trip_rows = np.column_stack([link, links + calls + trips.source]).ravel()
    trip_part = sparse.csc_array(
        (np.ones_like(trip_rows), trip_rows, np.arange(0, len(trip_rows) + 1, 2)),
        shape=(rows, len(link)),
    )

    listed = np.bincount(choices.call[mixes], minlength=calls) > 0
    return Program(
        calls=calls,
        types=types,
        matrix=sparse.hstack([choice_part, trip_part], format="csc"),
        low=np.concatenate([np.zeros(links), listed, np.full(sources, -np.inf), choices.rule_low]),
        high=np.concatenate([np.zeros(links), listed, trips.supply, choices.rule_high]),
        upper=np.concatenate([choices.upper, trips.supply[trips.source]]),
        call=np.concatenate([choices.call, trips.call]),
        is_mix=np.concatenate([choices.is_mix, np.zeros(len(link), dtype=bool)]),
        link=np.concatenate([np.full(len(choices.call), -1), link]),
    )
