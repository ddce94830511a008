"""How well one dispatch serves its fires, and which of many fare worst."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from dispatch.engine.problem import Problem
from dispatch.engine.result import Result

WINDS = tuple(range(0, 360, 45))


@dataclass(frozen=True)
class Verdict:
    demand: int
    water_short: int
    commands_short: int
    late_vehicles: int
    mutual_aid_water: int
    first_minutes: float | None  # to the fire reached last; None if one gets no vehicle
    last_minutes: float | None
    weighted_water_short: float
    weighted_minutes_late: float
    proven: bool

    @property
    def gap(self) -> str:
        """The gravest thing that falls short: water, command, time, or "" for nothing."""
        if self.water_short:
            return "water"
        if self.commands_short:
            return "command"
        return "time" if self.late_vehicles else ""

    @property
    def severity(self) -> tuple[float, ...]:
        """Among cases with no gap, the one that asks for the most water is the closest call."""
        gaps = self.weighted_water_short, self.commands_short, self.weighted_minutes_late
        return *gaps, self.demand, self.last_minutes or 0


def judge(problem: Problem, result: Result) -> Verdict:
    sent, calls = result.assignments, problem.calls
    late = [item for item in sent if item.late]
    firsts = [
        min((item.travel_minutes for item in sent if item.call == index), default=None)
        for index, call in enumerate(calls)
        if call.urgent
    ]
    reached = [minutes for minutes in firsts if minutes is not None]
    return Verdict(
        demand=sum(call.demand for call in calls),
        water_short=sum(item.water for item in result.shortfalls),
        commands_short=sum(item.command for item in result.shortfalls),
        late_vehicles=sum(item.count for item in late),
        mutual_aid_water=sum(
            item.count * problem.vehicle_types[item.vehicle_type].capacity
            for item in sent
            if problem.depots[item.depot].mutual_aid
        ),
        first_minutes=max(reached, default=None) if reached == firsts else None,
        last_minutes=max((item.travel_minutes for item in sent), default=None),
        weighted_water_short=sum(
            calls[item.call].weight * item.water for item in result.shortfalls
        ),
        weighted_minutes_late=sum(
            calls[item.call].weight
            * item.count
            * (item.travel_minutes - problem.response_limit_minutes)
            for item in late
        ),
        proven=result.status == "optimal",
    )


def worst_first(verdicts: Sequence[Verdict]) -> list[int]:
    return sorted(range(len(verdicts)), key=lambda index: verdicts[index].severity, reverse=True)


def pairs_to_try(sites: Sequence[int], verdicts: Sequence[Verdict], most: int) -> list[list[int]]:
    """Every pair among the `most` sites that fare worst alone. `sites` names each verdict's."""
    worst = list(dict.fromkeys(sites[index] for index in worst_first(verdicts)))
    return [list(pair) for pair in combinations(worst[:most], 2)]
