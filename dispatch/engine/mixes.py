"""Mixes: the numbers of vehicles of each type that one call could sensibly get.

Choosing one mix per call gives a far tighter model than capacity x count >= demand, whose
relaxation sends fractions of the largest tanker everywhere.
"""

import numpy as np

from dispatch.engine.tables import Tables

MOST_MIXES = 40_000
MOST_MIXES_OVER_ALL_CALLS = 2_000_000
# Beyond so many loads of the largest vehicle, rounding up matters too little to pay for a list.
MOST_LOADS = 6
_NOTHING_TO_REMOVE = np.iinfo(np.int64).max // 2


class MixTable:
    """Every mix for demands up to `most_water`, listed once for all calls, in order of water."""

    def __init__(self, tables: Tables) -> None:
        self.needs, self.reach = tables.needs, tables.within_reach()
        self.fleet = self.reach.max(axis=0)
        self.most_water, counts = _largest_listing(tables, self.fleet)
        self.counts = counts[np.argsort(counts @ tables.type_capacity, kind="stable")]
        self.water = self.counts @ tables.type_capacity
        self.vehicles = self.counts.sum(axis=1)
        self.commands = self.counts @ tables.type_commands
        sizes = np.where(self.counts > 0, tables.type_capacity, _NOTHING_TO_REMOVE)
        only_command = np.outer(self.commands == 1, tables.type_commands)
        # The water left without the smallest vehicle, and without the smallest that may leave
        # when the only command vehicle has to stay.
        self.water_less_one = (
            self.water - sizes.min(axis=1),
            self.water - np.where(only_command, _NOTHING_TO_REMOVE, sizes).min(axis=1),
        )

    def rows_for(self, call: int, partial: bool) -> np.ndarray | None:
        """The mixes with no vehicle to spare, or None if the call's demand has too many to list.

        Unless `partial`, only those that meet all its needs.
        """
        water, command = self.needs.water[call], self.needs.command[call]
        if water > self.most_water:
            return None
        start = 0 if partial else int(np.searchsorted(self.water, water))
        usable = self.water_less_one[int(command)][start:] < water
        if self.needs.vehicle[call] and water == 0:
            usable |= self.vehicles[start:] == 1
        rows = start + np.flatnonzero(usable)
        if not partial:
            rows = rows[self.commands[rows] >= command]
            rows = rows[self.vehicles[rows] >= self.needs.vehicle[call]]
        if (self.reach[call] < self.fleet).any():
            rows = rows[(self.counts[rows] <= self.reach[call]).all(axis=1)]
        return rows


def _largest_listing(tables: Tables, fleet: np.ndarray) -> tuple[int, np.ndarray]:
    most_rows = min(MOST_MIXES, MOST_MIXES_OVER_ALL_CALLS // len(tables.weight))
    demands = tables.needs.water
    demands = demands[demands <= MOST_LOADS * tables.type_capacity.max()]
    while len(demands):
        counts = _list_mixes(tables, fleet, int(demands.max()), most_rows)
        if counts is not None:
            return int(demands.max()), counts
        demands = demands[demands < 0.8 * demands.max()]
    return -1, np.zeros((0, len(fleet)), dtype=np.int32)


def _list_mixes(tables: Tables, fleet: np.ndarray, water: int, most_rows: int) -> np.ndarray | None:
    """Add types from the largest down, each for as long as the mix is short of `water`."""
    counts = np.zeros((1, len(fleet)), dtype=np.int32)
    for kind in np.argsort(-tables.type_capacity, kind="stable"):
        capacity = tables.type_capacity[kind]
        short = np.maximum(0, water - counts @ tables.type_capacity)
        for_water = -(-short // capacity) if capacity else 0
        as_command = tables.type_commands[kind] & (counts @ tables.type_commands == 0)
        most = np.maximum(for_water, as_command | ~counts.any(axis=1))
        options = np.minimum(most, fleet[kind]) + 1
        if options.sum() > most_rows:
            return None
        counts = np.repeat(counts, options, axis=0)
        counts[:, kind] = np.arange(len(counts)) - np.repeat(options.cumsum() - options, options)
    return counts
