"""The best plan with a given number of sites, and the proof.

Swap search finds plans, the Lagrangian bound rules sites in and out, branching on that bound
closes most gaps, and CP-SAT takes what is left.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from ortools.sat.python import cp_model

from ierms_core.solver import Deadline, solve_model
from planning.engine.stations import precision
from planning.engine.stations.lagrange import FIRST_PACE, Ascent, ascend
from planning.engine.stations.objective import Objective
from planning.engine.stations.swaps import swap_search

ROOT_ROUNDS = 40
ROOT_STEPS = 40
STALLED = 0.02
NODE_STEPS = 30
NODE_PACE = 0.5
NODES_PER_SWAP_SEARCH = 10
NODES_BEFORE_CP_SAT = 2000
CP_SAT_TERMS = 100_000
QUEUE_BYTES = 200_000_000
CP_SAT = {
    "linearization_level": 2,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "add_lp_constraints_lazily": False,
    "search_branching": cp_model.LP_SEARCH,
}


@dataclass(frozen=True, eq=False)
class Found:
    """A plan, its value and a bound on every plan's. They are equal when the plan is proven."""

    plan: np.ndarray
    value: float
    bound: float

    @property
    def proven(self) -> bool:
        return self.bound >= self.value


Report = Callable[[Found], None]


@dataclass(frozen=True, order=True)
class Node:
    """The plans that have all the `opened` sites and take the rest from the `free` ones."""

    bound: float
    opened: np.ndarray = field(compare=False)
    free: np.ndarray = field(compare=False)
    multipliers: np.ndarray = field(compare=False)


def best_plan(
    objective: Objective,
    count: int,
    start: np.ndarray,
    step: float,
    deadline: Deadline,
    seed: int,
    report: Report,
) -> Found:
    """`start` has at most `count` sites and keeps the hard limits. Values are multiples of `step`."""
    count = min(count, objective.sites)
    plan = objective.filled(start, count)
    if count in (0, objective.sites):
        return Found(plan, objective.value(plan), objective.value(plan))
    return Search(objective, plan, step, deadline, seed, report).run()


class Search:
    def __init__(
        self,
        objective: Objective,
        plan: np.ndarray,
        step: float,
        deadline: Deadline,
        seed: int,
        report: Report,
    ) -> None:
        self.objective, self.step, self.deadline, self.report = objective, step, deadline, report
        self.random = np.random.default_rng(seed)
        self.plan, self.value = plan, objective.value(plan)
        self.bound = objective.value(np.arange(objective.sites))
        self.queue: list[Node] = []
        self.dive: list[Node] = []
        self.visited = 0

    @property
    def cutoff(self) -> float:
        return precision.cutoff(self.value, self.step)

    @property
    def finished(self) -> bool:
        return self.bound >= self.cutoff or self.deadline.expired()

    def run(self) -> Found:
        self.report(self._found())
        self._offer(swap_search(self.objective, self.plan, self.deadline))
        root = self._root()
        self.queue.append(root)
        self._branch(NODES_BEFORE_CP_SAT)
        if not self.finished:
            self._hand_to_cp_sat(root)
        self._branch(np.inf)
        return self._found()

    def _found(self) -> Found:
        proven = self.bound >= self.cutoff
        bound = self.value if proven else precision.rounded_up(self.bound, self.step)
        return Found(self.plan, self.value, bound)

    def _offer(self, plan: np.ndarray) -> None:
        if (value := self.objective.value(plan)) < self.value:
            self.plan, self.value = plan, value

    def _prove(self, bound: float) -> None:
        """Record a bound on the plans that are better than the best one."""
        self.bound = max(self.bound, min(bound, self.value))
        self.report(self._found())

    def _root(self) -> Node:
        everything = np.arange(self.objective.sites)
        node = Node(
            self.bound, everything[:0], everything, self.objective.first_multipliers(self.plan)
        )
        pace, stalls = FIRST_PACE, 0
        for _ in range(ROOT_ROUNDS):
            if self.finished or stalls == 2:
                break
            before = node.bound
            node, _usage, pace = self._tighten(node, ROOT_STEPS, pace, search=True)
            self._prove(node.bound)
            stalls = stalls + 1 if node.bound - before < STALLED * (self.value - node.bound) else 0
        return node

    def _tighten(
        self, node: Node, steps: int, pace: float, search: bool
    ) -> tuple[Node, np.ndarray, float]:
        """Raise the node's bound and fix sites by it. Also gives the usage of those left free."""
        count = len(self.plan) - len(node.opened)
        if count in (0, len(node.free)):
            self._offer(np.concatenate([node.opened, node.free[:count]]))
            return replace(node, bound=np.inf), node.free, pace
        part = self.objective.narrowed(node.opened, node.free)
        ascent = ascend(
            part,
            count,
            node.multipliers,
            target=self.value,
            enough=self.cutoff,
            steps=steps,
            pace=pace,
            deadline=self.deadline,
        )
        best = ascent.best
        if best.bound < self.cutoff:
            plan = self._plan_from(part, ascent) if search else best.chosen
            self._offer(np.concatenate([node.opened, node.free[plan]]))
        fixed = best.bounds_if_reversed() >= self.cutoff
        opened = np.concatenate([node.opened, node.free[best.chosen[fixed[best.chosen]]]])
        tightened = Node(max(node.bound, best.bound), opened, node.free[~fixed], best.multipliers)
        return tightened, ascent.usage[~fixed], ascent.pace

    def _plan_from(self, part: Objective, ascent: Ascent) -> np.ndarray:
        count = len(ascent.best.chosen)
        liking = ascent.usage + 0.1 * self.random.random(part.sites)
        return swap_search(part, liking.argpartition(-count)[-count:], self.deadline)

    def _branch(self, nodes: float) -> None:
        """Take the lowest bound first, but go deep once the queue fills its memory."""
        room = QUEUE_BYTES // (8 * (len(self.objective.scale) + self.objective.sites))
        while self.visited < nodes and not self.finished:
            node = self.dive.pop() if self.dive else heapq.heappop(self.queue)
            for child in self._children(node):
                if len(self.queue) < room:
                    heapq.heappush(self.queue, child)
                else:
                    self.dive.append(child)
            self._prove(min((node.bound for node in self.queue[:1] + self.dive), default=np.inf))

    def _children(self, node: Node) -> list[Node]:
        if node.bound >= self.cutoff:
            return []
        self.visited += 1
        node, usage, _pace = self._tighten(
            node, NODE_STEPS, NODE_PACE, self.visited % NODES_PER_SWAP_SEARCH == 0
        )
        if node.bound >= self.cutoff:
            return []
        if len(self.plan) - len(node.opened) in (0, len(node.free)):
            return [node]
        position = np.abs(usage - 0.5).argmin()
        closed = replace(node, free=np.delete(node.free, position))
        return [closed, replace(closed, opened=np.append(node.opened, node.free[position]))]

    def _hand_to_cp_sat(self, root: Node) -> None:
        part = self.objective.narrowed(root.opened, root.free)
        if part.size > CP_SAT_TERMS:
            return
        model = cp_model.CpModel()
        opens = [model.new_bool_var("") for _ in root.free]
        model.add(sum(opens) == len(self.plan) - len(root.opened))
        scaling = part.formulate(model, opens, self.value, self.step)
        outcome = solve_model(model, self.deadline, **CP_SAT)
        if outcome.values is not None:
            self._offer(np.concatenate([root.opened, root.free[outcome.values[: len(opens)] == 1]]))
        if outcome.status == "infeasible":
            self._prove(np.inf)
        elif outcome.bound is not None:
            self._prove(scaling.offset + scaling.unit * outcome.bound)
