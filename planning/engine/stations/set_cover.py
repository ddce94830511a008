"""The fewest columns of a matrix that cover all its rows."""

import math
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from ierms_core.solver import Deadline, solve_model
from planning.engine.stations.reductions import by_site, reduce_set_cover
from planning.engine.stations.search import CP_SAT, Found, Report

MOVES = 300
STEPS = 150
BALANCE = 3.0


def fewest_sites(
    cover: np.ndarray,
    deadline: Deadline,
    seed: int,
    report: Report = lambda found: None,
    *,
    enough: int | None = None,
    exact: bool = True,
) -> Found:
    """Every row must have a site.

    With `enough`, stop once it is settled whether that many suffice. Without `exact`, stop after
    the quick methods.
    """
    core, sites, forced = reduce_set_cover(cover)

    def found(plan: np.ndarray, bound: int) -> Found:
        whole = np.array([*forced, *sites[plan]], dtype=np.intp)
        return Found(whole, len(whole), len(forced) + bound)

    if not len(core):
        return found(sites[:0], 0)
    spare = None if enough is None else enough - len(forced)
    search = CoverSearch(core, spare, deadline, seed)
    for stage in search.stages(exact):
        report(found(search.plan, search.bound))
        if search.settled or deadline.expired():
            break
        stage()
    return found(search.plan, search.bound)


class CoverSearch:
    def __init__(
        self, cover: np.ndarray, enough: int | None, deadline: Deadline, seed: int
    ) -> None:
        self.cover, self.enough, self.deadline = cover, enough, deadline
        self.by_site = by_site(cover)
        self.by_row = self.by_site.T.tocsr()
        self.rows_of = np.split(self.by_site.indices.astype(np.intp), self.by_site.indptr[1:-1])
        self.sites_of = np.split(self.by_row.indices.astype(np.intp), self.by_row.indptr[1:-1])
        self.random = np.random.default_rng(seed)
        self.prices = 1 / cover.sum(axis=1)
        self.plan, self.bound = self._greedy(), 1

    @property
    def sought(self) -> int:
        """The size of the cover that would be news."""
        return len(self.plan) - 1 if self.enough is None else self.enough

    @property
    def settled(self) -> bool:
        return self.bound > self.sought or len(self.plan) <= self.sought

    def stages(self, exact: bool) -> list[Callable[[], None]]:
        return [self.raise_bound, self.shrink, *([self.prove] if exact else [])]

    def _greedy(self) -> np.ndarray:
        wanting, plan = self.prices.copy(), []
        while wanting.any():
            plan.append(int((self.by_site @ wanting).argmax()))
            wanting[self.rows_of[plan[-1]]] = 0
        return np.array(plan)

    def raise_bound(self) -> None:
        """Prices on the rows bound the count: their sum, less what any site collects above 1."""
        prices = self.prices / (self.by_site @ self.prices).max()
        usage, sizes, counts = (
            np.zeros(self.cover.shape[1]),
            self.cover.sum(axis=0),
            self.cover.sum(axis=1),
        )
        site_pace, row_pace = BALANCE / np.maximum(sizes, 1), 1 / BALANCE / counts
        for step in range(STEPS):
            excess = self.by_site @ prices - 1
            if step % 10 == 9:
                bound = prices.sum() - excess[excess > 0].sum()
                self.bound = max(self.bound, math.ceil(bound - 1e-6))
                if self.settled or self.deadline.expired():
                    break
            before, usage = usage, np.maximum(usage + site_pace * excess, 0)
            prices = np.maximum(prices + row_pace * (1 - self.by_row @ (2 * usage - before)), 0)
        self.prices, self.usage = prices + 0.05 * prices.mean(), usage
        self.plan = min(self.plan, self._greedy(), key=len)

    def shrink(self) -> None:
        """Swap sites towards an uncovered row, while rows that stay uncovered grow heavier."""
        plan = self.plan.tolist()
        weights = self.prices / self.prices.mean() * 3 + 1
        counts = self.cover[:, plan].sum(axis=1)
        entered = -1
        for draw in self.random.random(MOVES):
            while not (uncovered := (counts == 0).nonzero()[0]).size or len(plan) >= self.sought:
                if not uncovered.size:
                    self.plan = np.array(plan)
                    if self.settled:
                        return
                losses = (self.by_site @ (weights * (counts == 1)))[plan]
                if plan[-1] == entered:
                    losses[-1] = np.inf
                left = plan.pop(losses.argmin())
                counts[self.rows_of[left]] -= 1
            if self.deadline.expired():
                return
            sites = self.sites_of[uncovered[int(draw * len(uncovered))]]
            gains = (self.by_site @ (weights * (counts == 0)))[sites]
            gains[sites == left] = -1
            entered = sites[gains.argmax()]
            plan.append(entered)
            counts[self.rows_of[entered]] += 1
            weights += counts == 0

    def prove(self) -> None:
        model = cp_model.CpModel()
        opens = [model.new_bool_var("") for _ in self.rows_of]
        for sites in self.sites_of:
            model.add_bool_or([opens[site] for site in sites])
        model.add_linear_constraint(sum(opens), self.bound, self.sought)
        model.minimize(sum(opens))
        stop = {"stop_after_first_solution": self.enough is not None}
        outcome = solve_model(model, self.deadline, **CP_SAT, **stop)
        if outcome.status == "infeasible":
            self.bound = self.sought + 1
        elif outcome.bound is not None:
            self.bound = max(self.bound, min(math.ceil(outcome.bound - 1e-6), self.sought + 1))
        if outcome.values is not None:
            self.plan = np.flatnonzero(outcome.values)
