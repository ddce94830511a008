"""Plans made one vehicle at a time: the optimiser's start, and the manual practice."""

import numpy as np

from dispatch.engine.tables import Tables


class _Draft:
    """A plan being filled, which takes the free vehicle with the lowest price."""

    def __init__(self, tables: Tables, plan: np.ndarray, prices: np.ndarray) -> None:
        self.plan, self.prices, self.needs = plan.copy(), prices, tables.needs
        self.capacity, self.commands = tables.capacity, tables.commands
        self.free = tables.supply - plan.sum(axis=0)

    def cheapest(self, prices: np.ndarray, wanted: np.ndarray | bool = True) -> int | None:
        offers = np.where((self.free > 0) & wanted, prices, np.inf)
        best = int(offers.argmin()) if len(offers) else None
        return best if best is not None and offers[best] < np.inf else None

    def send(self, call: int, source: int | None, count: int = 1) -> None:
        if source is not None:
            self.plan[call, source] += count
            self.free[source] -= count

    def add_command(self, call: int) -> None:
        if self.needs.command[call] and not self.plan[call, self.commands].any():
            self.send(call, self.cheapest(self.prices[call], self.commands))

    def add_first_vehicle(self, call: int) -> None:
        if self.needs.vehicle[call] and not self.plan[call].any():
            self.add_command(call)
            if not self.plan[call].any():
                self.send(call, self.cheapest(self.prices[call]))

    def add_water(self, call: int, per_gallon: bool) -> None:
        short = self.needs.water[call] - self.plan[call] @ self.capacity
        while short > 0:
            useful = np.clip(self.capacity, 1, short) if per_gallon else 1
            source = self.cheapest(self.prices[call] / useful, self.capacity > 0)
            if source is None:
                return
            count = min(self.free[source], max(1, short // self.capacity[source]))
            self.send(call, source, count)
            short -= count * self.capacity[source]

    def drop_spares(self, call: int) -> None:
        """Leave at home, dearest first, each vehicle whose absence would cost the call nothing."""
        row = self.plan[call]
        used = np.flatnonzero(row)
        for source in used[np.argsort(-self.prices[call, used], kind="stable")]:
            spare = min(row[source], row[used].sum() - self.needs.vehicle[call])
            if self.capacity[source]:
                surplus = row[used] @ self.capacity[used] - self.needs.water[call]
                spare = min(spare, surplus // self.capacity[source])
            if self.commands[source] and self.needs.command[call]:
                spare = min(spare, row[used] @ self.commands[used] - 1)
            self.send(call, source, -max(0, spare))


def nearest_first(tables: Tables) -> np.ndarray:
    draft = _Draft(tables, tables.empty_plan(), tables.travel)
    for call in range(len(tables.weight)):
        draft.add_command(call)
        draft.add_water(call, per_gallon=False)
        draft.add_first_vehicle(call)
    return draft.plan


def first_plan(tables: Tables) -> np.ndarray:
    """A plan that meets every need if one is easily found, which spares ranking the shortages."""
    draft = _Draft(tables, tables.empty_plan(), tables.cost)
    order = np.argsort(-tables.weight, kind="stable")
    for call in order:
        draft.add_command(call)
    for call in order:
        draft.add_water(call, per_gallon=True)
        draft.add_first_vehicle(call)
        draft.drop_spares(call)
    if tables.needs_after(draft.plan).unmet().any():
        return complete(tables, tables.empty_plan())
    return draft.plan


def complete(tables: Tables, plan: np.ndarray) -> np.ndarray:
    """Fill a plan in the order of the shortage goals, and drop what it does not need.

    Afterwards no vehicle is idle, or at an exposure, that a more pressing call could use.
    """
    draft = _Draft(tables, plan, tables.cost)
    while True:
        before = draft.plan.copy()
        _fill(draft, tables)
        if (draft.plan == before).all():
            return draft.plan


def _fill(draft: _Draft, tables: Tables) -> None:
    order = np.argsort(-tables.weight, kind="stable")
    fires, exposures = order[tables.urgent[order]], order[~tables.urgent[order]]
    for source in np.flatnonzero(_wanted_at_fires(tables, draft.plan)):
        draft.free[source] += draft.plan[exposures, source].sum()
        draft.plan[exposures, source] = 0
    for call in fires:
        draft.add_first_vehicle(call)
    for call in fires:
        draft.add_command(call)
    for call in fires:
        draft.add_water(call, per_gallon=True)
        draft.drop_spares(call)
    for call in exposures:
        draft.add_water(call, per_gallon=True)
        draft.drop_spares(call)
    for call in exposures:
        draft.add_command(call)
        draft.drop_spares(call)


def _wanted_at_fires(tables: Tables, plan: np.ndarray) -> np.ndarray:
    """The sources that could give a life or fire call something that it lacks."""
    lacking = tables.needs_after(plan)
    helps = (
        np.outer(lacking.water > 0, tables.capacity > 0)
        | np.outer(lacking.command, tables.commands)
        | lacking.vehicle[:, None]
    )
    return (helps & np.isfinite(tables.travel))[tables.urgent].any(axis=0)
