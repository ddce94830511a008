"""Goals settled one after another, each without giving up anything on those before."""

from dataclasses import replace

import numpy as np

from dispatch.engine.choices import list_choices
from dispatch.engine.effort import Effort
from dispatch.engine.program import Limit, Trips, assemble
from dispatch.engine.search import minimise
from dispatch.engine.tables import Tables

# CP-SAT counts in whole numbers: costs are exact to this many parts of one.
RESOLUTION = 100_000
# The largest sum that a float still holds exactly, and that CP-SAT accepts over all variables.
MOST_PER_PLAN, MOST_PER_MODEL = 2.0**52, 2.0**60


class Stages:
    """One plan, improved goal by goal.

    Goals on what each call gets come first. They do not depend on which depot sends it, so they
    are settled on pools: all the vehicles of a type that reach the same calls.
    """

    def __init__(self, tables: Tables, start: np.ndarray) -> None:
        self.tables, self.proven = tables, True
        self.choices = list_choices(tables, partial=bool(tables.needs_after(start).unmet().any()))
        self.chosen = len(self.choices.call)
        self.pool, self.trips = _pools(tables)
        self.program = assemble(self.choices, self.trips)
        self.alive = self.program.upper > 0
        self.limits: list[Limit] = []
        pooled = np.zeros((len(start), len(self.trips.supply)), dtype=np.int64)
        call, source = np.nonzero(start)
        np.add.at(pooled, (call, self.pool[source]), start[call, source])
        choices = self.choices.values_for(tables, tables.by_type(start))
        self.values = np.concatenate([choices, pooled[self.trips.call, self.trips.source]])

    def settle_choices(self, costs: np.ndarray, effort: Effort, enough: int = 0) -> float:
        """Minimise a cost per choice, but hold it no lower than `enough`. Returns its bound."""
        return self._settle(np.pad(costs, (0, len(self.trips.call))), effort, enough)

    def settle_trips(self, costs: np.ndarray, effort: Effort) -> float:
        """Minimise a cost per vehicle, [call, source]. Returns its bound."""
        if len(self.trips.supply) < len(self.pool):
            self._unpool()
        per_trip = costs[self.trips.call, self.trips.source]
        return self._settle(np.pad(per_trip, (self.chosen, 0)), effort)

    def plan(self) -> np.ndarray:
        """The plan so far. What is still in pools leaves from the nearest depots."""
        tables, sent = self.tables, self.values[self.chosen :]
        plan, free = tables.empty_plan(), tables.supply.copy()
        used = np.flatnonzero(sent)
        for trip in used[np.argsort(-tables.weight[self.trips.call[used]], kind="stable")]:
            call, wanted = self.trips.call[trip], sent[trip]
            sources = np.flatnonzero(self.pool == self.trips.source[trip])
            while wanted:
                sources = sources[free[sources] > 0]
                nearest = sources[tables.travel[call, sources].argmin()]
                plan[call, nearest] = count = min(wanted, free[nearest])
                free[nearest] -= count
                wanted -= count
        return plan

    def _unpool(self) -> None:
        tables, plan, chosen = self.tables, self.plan(), self.chosen
        self.pool = np.arange(len(tables.supply))
        call, source = np.nonzero(np.isfinite(tables.travel))
        self.trips = Trips(call, source, tables.kind, tables.supply)
        self.program = assemble(self.choices, self.trips)
        trips = (0, len(self.trips.call))
        self.alive = np.pad(self.alive[:chosen], trips, constant_values=True)
        self.values = np.append(self.values[:chosen], plan[self.trips.call, self.trips.source])
        self.limits = [replace(old, costs=np.pad(old.costs[:chosen], trips)) for old in self.limits]

    def _settle(self, costs: np.ndarray, effort: Effort, enough: int = 0) -> float:
        whole, unit, exact = self._whole_numbers(costs * self.alive)
        # Rounding each vehicle's cost must not break a true tie before the next goal sees it.
        slack = 0 if exact else int(self.values[self.chosen :].sum())
        most, bound = int(enough / unit + 1e-6), 0
        if whole @ self.values > most:
            columns = np.flatnonzero(self.alive)
            limits = [replace(limit, costs=limit.costs[columns]) for limit in self.limits]
            program = self.program.only(columns).limited(limits)
            minimum = minimise(program, whole[columns], self.values[columns], effort)
            self.values[columns], bound = minimum.values, minimum.bound
            self.proven &= minimum.cost <= max(minimum.bound, most)
            most = max(most, minimum.cost + slack)
            self.alive[columns] = (minimum.floor <= most) | (minimum.values > 0)
        self.alive &= whole <= most
        if whole[self.alive].any():
            self.limits.append(Limit(whole, most))
        return bound * unit

    def _whole_numbers(self, costs: np.ndarray) -> tuple[np.ndarray, float, bool]:
        """Costs as small whole numbers, the size of their unit, and whether nothing was rounded."""
        resolution = min(
            RESOLUTION,
            MOST_PER_PLAN / max(1.0, costs @ self.values),
            MOST_PER_MODEL / max(1.0, costs.astype(float) @ self.program.upper),
        )
        used = np.flatnonzero(costs)
        scaled = costs[used] * float(resolution)
        rounded = np.ceil(scaled - 0.5).astype(np.int64).clip(1)
        divisor = int(np.gcd.reduce(rounded)) or 1
        whole = np.zeros(len(costs), dtype=np.int64)
        whole[used] = rounded // divisor
        return whole, divisor / resolution, bool((np.abs(scaled - rounded) < 0.01).all())


def _pools(tables: Tables) -> tuple[np.ndarray, Trips]:
    """Each source's pool, and the trips from pools to calls."""
    reaches = np.isfinite(tables.travel)
    numbers: dict[tuple[int, bytes], int] = {}
    keys = zip(tables.kind.tolist(), map(bytes, np.packbits(reaches, axis=0).T), strict=True)
    pool = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    first = np.unique(pool, return_index=True)[1]
    supply = np.bincount(pool, tables.supply).astype(np.int64)
    call, source = np.nonzero(reaches[:, first])
    return pool, Trips(call, source, tables.kind[first], supply)
