"""The fewest columns of a matrix that cover all its rows."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from ortools.sat.python import cp_model

from ierms_core.solver import Deadline, solve_model
from planning.engine.stations.objective import CP_SAT, Found, Report
from planning.engine.stations.reductions import by_site, members, reduce_set_cover

PRICE_STEPS = 150
PRICE_BALANCE = 3.0
MOVES_PER_SITE = 8
MOVES_PER_ROUND = 10_000
SMALL_TERMS = 10_000
CP_SAT_TERMS = 1_000_000
MARGIN = 1e-6


def fewest_sites(
    cover: np.ndarray,
    deadline: Deadline,
    seed: int,
    report: Report | None = None,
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
    search = CoverSearch(core, None if enough is None else enough - len(forced), deadline, seed)
    for stage in search.stages(exact):
        if report:
            report(found(search.plan, search.bound))
        if search.finished:
            break
        stage()
    return found(search.plan, search.bound)


class CoverSearch:
    def __init__(
        self, cover: np.ndarray, enough: int | None, deadline: Deadline, seed: int
    ) -> None:
        self.enough, self.deadline = enough, deadline
        self.by_site = by_site(cover)
        self.by_row = self.by_site.T.tocsr()
        self.rows_of, self.sites_of = members(self.by_site), members(self.by_row)
        self.random = np.random.default_rng(seed)
        self.prices, self.usage = 1 / np.diff(self.by_row.indptr), np.zeros(cover.shape[1])
        self.plan, self.bound = self._greedy(self.prices), 1
        self.prices /= (self.by_site @ self.prices).max()
        self.weights = np.ones(len(cover))

    @property
    def sought(self) -> int:
        """The size of the cover that would be news."""
        return len(self.plan) - 1 if self.enough is None else self.enough

    @property
    def finished(self) -> bool:
        return self.bound > self.sought or len(self.plan) <= self.sought or self.deadline.expired()

    def stages(self, exact: bool) -> Iterator[Callable[[], None]]:
        """Quick methods first, then rounds of growing effort that CP-SAT joins when it can cope."""
        yield partial(self._raise_bound, PRICE_STEPS)
        self.weights += 3 * self.prices / (self.prices.mean() or 1)
        yield partial(self._shrink, MOVES_PER_SITE * len(self.plan))
        effort = 1
        while exact:
            if self.by_site.nnz <= min(SMALL_TERMS * effort, CP_SAT_TERMS):
                yield partial(self._prove, effort)
            yield partial(self._raise_bound, PRICE_STEPS * min(4 * effort, 30))
            yield partial(self._shrink, MOVES_PER_ROUND * effort)
            effort *= 3

    def _greedy(self, prices: np.ndarray) -> np.ndarray:
        wanting, plan = prices + (0.05 * prices.mean() or 1), []
        while wanting.any():
            plan.append(int((self.by_site @ wanting).argmax()))
            wanting[self.rows_of[plan[-1]]] = 0
        return np.array(plan)

    def _raise_bound(self, steps: int) -> None:
        """Any prices on the rows bound the count: their sum, less what sites collect above 1.

        Chambolle and Pock's primal-dual steps move them towards the linear programme's.
        """
        site_pace = PRICE_BALANCE / np.maximum(np.diff(self.by_site.indptr), 1)
        row_pace = 1 / PRICE_BALANCE / np.diff(self.by_row.indptr)
        for step in range(1, steps + 1):
            excess = self.by_site @ self.prices - 1
            if step % 10 == 0:
                bound = self.prices.sum() - excess[excess > 0].sum()
                self.bound = max(self.bound, math.ceil(bound - MARGIN))
                if self.finished:
                    return
            before, self.usage = self.usage, np.maximum(self.usage + site_pace * excess, 0)
            lack = 1 - self.by_row @ (2 * self.usage - before)
            self.prices = np.maximum(self.prices + row_pace * lack, 0)
        self.plan = min(self.plan, self._greedy(self.prices), key=len)

    def _shrink(self, moves: int) -> None:
        """Keep one site too few and swap towards an uncovered row, which grows heavier meanwhile.

        This is the row-weighting search of Gao, Yao, Weise and Li.
        """
        plan, weights = self.plan.tolist(), self.weights
        counts = np.bincount(np.concatenate([self.rows_of[site] for site in plan]))
        entered = left = -1
        for _ in range(moves):
            while not (uncovered := (counts == 0).nonzero()[0]).size or len(plan) >= self.sought:
                if not uncovered.size:
                    self.plan = np.array(plan)
                if self.finished:
                    return
                losses = (self.by_site @ (weights * (counts == 1)))[plan]
                if plan[-1] == entered:
                    losses[-1] = np.inf
                left = plan.pop(losses.argmin())
                counts[self.rows_of[left]] -= 1
            sites = self.sites_of[uncovered[int(self.random.random() * len(uncovered))]]
            gains = (self.by_site @ (weights * (counts == 0)))[sites]
            gains[sites == left] = -1
            entered = sites[gains.argmax()]
            plan.append(entered)
            counts[self.rows_of[entered]] += 1
            weights += counts == 0

    def _prove(self, effort: int) -> None:
        model = cp_model.CpModel()
        opens = [model.new_bool_var("") for _ in self.rows_of]
        for sites in self.sites_of:
            model.add_bool_or([opens[site] for site in sites.tolist()])
        model.add_linear_constraint(sum(opens), self.bound, self.sought)
        model.minimize(sum(opens))
        outcome = solve_model(
            model,
            self.deadline,
            **CP_SAT,
            # On a small matrix, plain branching ends sooner than cuts repay their making.
            cut_level=int(effort > 1),
            max_deterministic_time=effort,
            stop_after_first_solution=self.enough is not None,
        )
        if outcome.status == "infeasible":
            self.bound = self.sought + 1
        elif outcome.bound is not None:
            self.bound = max(self.bound, min(math.ceil(outcome.bound - MARGIN), self.sought + 1))
        if outcome.values is not None:
            self.plan = np.flatnonzero(outcome.values)
