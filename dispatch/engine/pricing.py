"""A Lagrangian bound: with a price on each scarce vehicle, every call chooses alone.

The bound holds for any prices, so no proof rests on the accuracy of the LP that suggests them.
"""

from dataclasses import dataclass

import numpy as np

from dispatch.engine.program import Program

# Far above the rounding error of the sums below, relative to the size of their terms.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Prices:
    """A solution costs at least `bound`, plus the `penalty` of any one column that it uses."""

    bound: float
    penalty: np.ndarray
    cheapest_mix: np.ndarray  # Per call; 0 for a call that is counted.


class Pricer:
    def __init__(self, program: Program, cost: np.ndarray) -> None:
        self.program, self.cost = program, cost.astype(float)
        self.transposed = program.matrix.T.astype(float)
        self.choices = int((program.link < 0).sum())
        self.uses = -self.transposed[: self.choices, : program.links]
        self.user = np.repeat(np.arange(self.choices), np.diff(self.uses.indptr))

    def at(self, duals: np.ndarray) -> Prices:
        program, choices = self.program, self.choices
        duals = np.where(np.isinf(np.where(duals > 0, program.low, program.high)), 0.0, duals)
        duals[: program.links + program.calls] = 0
        active = np.flatnonzero(duals)
        terms = duals[active] * np.where(duals > 0, program.low, program.high)[active]
        reduced = self.cost - self.transposed @ duals

        link, call, is_mix = (
            program.link[choices:],
            program.call[:choices],
            program.is_mix[:choices],
        )
        cheapest_trip = _least(link, reduced[choices:], program.links)
        choice = reduced[:choices] + self.uses @ cheapest_trip
        cheapest_mix = _least(call[is_mix], choice[is_mix], program.calls)
        cheapest_mix[np.isinf(cheapest_mix)] = 0
        choice -= cheapest_mix[call]
        terms = np.concatenate([terms, cheapest_mix, choice.clip(max=0) * program.upper[:choices]])

        # A trip is made only under a choice that has its type, so it bears that penalty as well.
        choice = choice.clip(0)
        needed = _least(self.uses.indices, choice[self.user], program.links)
        trip = reduced[choices:] - cheapest_trip[link] + needed[link]
        bound = terms.sum() - ROUNDING * np.abs(terms).sum()
        return Prices(float(bound), np.concatenate([choice, trip]), cheapest_mix)


def _least(groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    least = np.full(size, np.inf)
    np.minimum.at(least, groups, values)
    return least


def best_per_group(
    columns: np.ndarray, group: np.ndarray, key: np.ndarray, most: int
) -> np.ndarray:
    """Of `columns`, the few with the lowest key in each group."""
    columns = columns[np.lexsort((key[columns], group[columns]))]
    groups = group[columns]
    return columns[np.arange(len(columns)) - np.searchsorted(groups, groups) < most]
