"""Why each vehicle was picked, and above all why a nearer one was not.

Every statement is a fact about the plan that the reader can check on the board.
"""

import numpy as np

from dispatch.engine.policies import LEAST_SURPLUS, NEAREST_FIRST, policy_named
from dispatch.engine.problem import Problem
from dispatch.engine.result import Assignment, Result
from dispatch.engine.tables import MINUTES_TOLERANCE, tabulate
from ierms_core.text import gettext as _


def explain(problem: Problem, result: Result, unit: str = "gal") -> tuple[str, ...]:
    """A short text for each of `result.assignments`, in their order."""
    explainer = _Explainer(problem, result, unit)
    return tuple(explainer.text(item) for item in result.assignments)


class _Explainer:
    def __init__(self, problem: Problem, result: Result, unit: str) -> None:
        self.problem, self.unit, self.policy = problem, unit, policy_named(result.policy)
        self.tables = tables = tabulate(problem, self.policy)
        sources = zip(tables.depot.tolist(), tables.kind.tolist(), strict=True)
        self.source = {key: index for index, key in enumerate(sources)}
        self.plan = tables.empty_plan()
        for item in result.assignments:
            self.plan[item.call, self.source[item.depot, item.vehicle_type]] = item.count
        self.idle = tables.supply - self.plan.sum(axis=0)
        self.setup = np.array([kind.setup_minutes for kind in problem.vehicle_types])[tables.kind]

    def text(self, item: Assignment) -> str:
        tables, call, picked = self.tables, item.call, self.source[item.depot, item.vehicle_type]
        row, travel = self.plan[call], tables.travel[call]
        commands = bool(
            tables.needs.command[call] and tables.commands[picked] and row @ tables.commands == 1
        )
        surplus = max(0, row @ tables.capacity - tables.needs.water[call])
        # What another vehicle would have to bring in order to take this one's place.
        fits = (tables.capacity >= tables.capacity[picked] - surplus) & (
            tables.commands | (not commands)
        )
        nearer = (travel < travel[picked] - MINUTES_TOLERANCE) & (row < tables.supply)
        sentences = [self._role(item, picked, commands)]
        if not nearer.any():
            return " ".join([*sentences, _("No other free vehicle is nearer.")])
        rival = int(
            np.where(nearer & fits if (nearer & fits).any() else nearer, travel, np.inf).argmin()
        )
        if fits[rival]:
            why = self._passed_over(call, picked, rival)
        elif commands and not tables.commands[rival]:
            why = _("%(rival)s is nearer but is not a command vehicle.")
        else:
            why = _("%(rival)s is nearer but carries only %(water)s.")
        return " ".join([*sentences, why % self._facts(call, rival)])

    def _role(self, item: Assignment, picked: int, commands: bool) -> str:
        needed = self.tables.needs.water[item.call]
        if commands:
            role = _("Takes command.")
        elif needed and self.tables.capacity[picked]:
            role = _("Brings %(water)s for a need of %(needed)s.") % {
                "water": self._water(item.count * self.tables.capacity[picked]),
                "needed": self._water(needed),
            }
        elif self.tables.needs.vehicle[item.call] and self.plan[item.call].sum() == 1:
            role = _("Is the first vehicle for this call.")
        else:
            role = _("Goes in support.")
        return _("Mutual aid.") + " " + role if self.tables.mutual_aid[picked] else role

    def _passed_over(self, call: int, picked: int, rival: int) -> str:
        """Why a nearer vehicle that could do the same work does not."""
        tables = self.tables
        if tables.mutual_aid[rival] and not tables.mutual_aid[picked]:
            return _("%(rival)s is nearer but is mutual aid, and the city's own go first.")
        ready = tables.travel[call] + self.setup
        if ready[rival] >= ready[picked] - MINUTES_TOLERANCE:
            return _("%(rival)s is nearer but is ready no sooner: it sets up in %(setup)g min.")
        if not self.idle[rival]:
            return self._taken(call, self._taker(call, rival))
        if tables.cost[call, rival] > tables.cost[call, picked] or (
            self.policy.name == LEAST_SURPLUS and tables.capacity[rival] > tables.capacity[picked]
        ):
            return _("%(rival)s is nearer, but this policy saves its %(water)s.")
        return _("%(rival)s is nearer and is free.")

    def _taken(self, call: int, other: int) -> str:
        here, there = self.problem.calls[call], self.problem.calls[other]
        if self.policy.name == NEAREST_FIRST and other < call:
            return _("%(rival)s is nearer but goes to %(other)s, which was reported first.")
        if not self.policy.published and there.weight > here.weight:
            if there.urgency == "life" and here.urgency != "life":
                return _("%(rival)s is nearer but goes to %(other)s, where life is at risk.")
            return _("%(rival)s is nearer but goes to %(other)s, where the hazard is greater.")
        return _("%(rival)s is nearer but is needed at %(other)s.")

    def _taker(self, call: int, source: int) -> int:
        """The weightiest other call that this source serves."""
        weights = np.where(self.plan[:, source] > 0, self.tables.weight, 0)
        weights[call] = -1
        return int(weights.argmax())

    def _facts(self, call: int, rival: int) -> dict[str, object]:
        name = _("The %(type)s at %(depot)s (%(minutes).1f min)") % {
            "type": self.problem.vehicle_types[self.tables.kind[rival]].name,
            "depot": self.problem.depots[self.tables.depot[rival]].name,
            "minutes": self.tables.travel[call, rival],
        }
        return {
            "rival": name,
            "water": self._water(self.tables.capacity[rival]),
            "setup": self.setup[rival],
            "other": self.problem.calls[self._taker(call, rival)].name,
        }

    def _water(self, amount: int) -> str:
        return f"{amount:,} {self.unit}"
