"""The variables that say what each call gets, by vehicle type, and what it then lacks.

A call picks exactly one of its mixes. One whose mixes are too many to list has a whole-number
variable per type instead, tied to its demand by rules that rounding cuts keep tight.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dispatch.engine.mixes import MixTable
from dispatch.engine.tables import Tables

# What one unit of a variable adds to its call's account.
NO_VEHICLE, NO_COMMAND, WATER_SHORT, SURPLUS = range(4)


@dataclass(frozen=True, eq=False)
class Choices:
    """One entry per variable, calls in order. `rules` are rows over these variables."""

    call: np.ndarray
    is_mix: np.ndarray
    counts: np.ndarray  # [variable, type]
    account: np.ndarray  # [variable, NO_VEHICLE ... SURPLUS]
    upper: np.ndarray
    rules: sparse.csc_array
    rule_low: np.ndarray
    rule_high: np.ndarray

    def values_for(self, tables: Tables, counts: np.ndarray) -> np.ndarray:
        """The values that give each call these vehicles, [call, type]. None may be spare."""
        values = (self.counts == counts[self.call]).all(axis=1).astype(np.int64)
        account = accounts(tables, np.arange(len(counts)), counts)
        for call in np.unique(self.call[~self.is_mix]):
            values[self.call == call] = np.concatenate([counts[call], account[call]])
        return values


def list_choices(tables: Tables, partial: bool) -> Choices:
    """Unless `partial`, every call has to get all that it needs."""
    table = MixTable(tables)
    listed = [table.rows_for(call, partial) for call in range(len(tables.weight))]
    types = len(tables.type_capacity)
    one_of_each = np.eye(types + 4, types, dtype=np.int32)
    blocks = [one_of_each if rows is None else table.counts[rows] for rows in listed]
    call = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    counts = np.concatenate(blocks)
    account, upper = accounts(tables, call, counts), np.ones(len(call), dtype=np.int64)
    counted = [index for index, rows in enumerate(listed) if rows is None]
    rules, low, high = [sparse.coo_array((0, len(call)), dtype=np.int64)], [], []
    for index in counted:
        own = np.flatnonzero(call == index)
        account[own] = np.eye(types + 4, 4, k=-types, dtype=np.int64)
        upper[own] = _counted_limits(tables, index, table.reach[index], partial)
        matrix, least = _counted_rules(tables, index)
        row, column = np.nonzero(matrix)
        entries = (matrix[row, column], (row, own[column]))
        rules.append(sparse.coo_array(entries, shape=(len(matrix), len(call))))
        low += least
        high += [least[0]] + [np.inf] * (len(least) - 1)
    return Choices(
        call=call,
        is_mix=~np.isin(call, counted),
        counts=counts,
        account=account,
        upper=upper,
        rules=sparse.vstack(rules, format="csc"),
        rule_low=np.array(low, dtype=float),
        rule_high=np.array(high, dtype=float),
    )


def accounts(tables: Tables, call: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each row of `counts`, what its `call` would lack or have over with those vehicles."""
    balance = counts @ tables.type_capacity - tables.needs.water[call]
    no_vehicle = tables.needs.vehicle[call] & ~counts.any(axis=1)
    no_command = tables.needs.command[call] & (counts @ tables.type_commands == 0)
    return np.column_stack([no_vehicle, no_command, (-balance).clip(0), balance.clip(0)])


def _counted_limits(tables: Tables, call: int, reach: np.ndarray, partial: bool) -> np.ndarray:
    needs, capacity = tables.needs, tables.type_capacity
    enough = np.where(capacity > 0, -(-needs.water[call] // capacity.clip(1)), 1).clip(1)
    lacking = np.array([needs.vehicle[call], needs.command[call], needs.water[call]]) * partial
    return np.concatenate([np.minimum(reach, enough), lacking, [2 * capacity.max()]])


def _counted_rules(tables: Tables, call: int) -> tuple[np.ndarray, list[int]]:
    """Rows over the counts and the account, and their least values. The first is an equation."""
    needs, capacity = tables.needs, tables.type_capacity
    water = int(needs.water[call])
    rules = [
        ([*capacity, 0, 0, 1, -1], water),
        ([*np.ones_like(capacity), 1, 0, 0, 0], int(needs.vehicle[call])),
        ([*tables.type_commands, 0, 1, 0, 0], int(needs.command[call])),
    ]
    # Mixed-integer rounding: water counted in whole loads, of which the last is only part used.
    for load in sorted({*capacity.tolist(), int(np.gcd.reduce(capacity))} - {0}):
        if last := water % load:
            worth = last * (capacity // load) + np.minimum(capacity % load, last)
            rules.append(([*worth, 0, 0, 1, 0], last * (water // load + 1)))
    return np.array([row for row, _ in rules], dtype=np.int64), [least for _, least in rules]
