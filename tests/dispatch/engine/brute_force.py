"""Every possible plan of a tiny problem, scored straight from the written rules."""

import itertools
import math
import random

from dispatch.engine.problem import Call, Depot, Problem, VehicleType

# name: (sum minimised, divided by RLHI, command vehicle, the family's own limit)
PUBLISHED = {
    f"{family}{number}": (family, divided, command, limited)
    for family, rows in {
        "tbo": [(2, 3), (4, 6), (5, 8), (7, 1)],
        "oru": [(1, 2), (3, 5), (4, 8), (7, 6)],
    }.items()
    for (limited, command), row in zip(itertools.product([0, 1], repeat=2), rows, strict=True)
    for divided, number in enumerate(row)
}


def tiny_problem(seed, ample=False):
    draw = random.Random(seed)
    types = [
        VehicleType(
            f"T{index}",
            draw.choice([0, 400, 400, 1000, 1500, 4000]),
            draw.choice([1, 1.05, 1.5]),
            draw.choice([0, 5, 10]),
            command=draw.random() < (0.9 if index == 0 else 0.2),
        )
        for index in range(draw.randint(1, 3))
    ]
    fleets = [{} for _ in range(draw.randint(1, 3))]
    for _ in range(6 if ample else draw.randint(0, 6)):
        fleet, name = draw.choice(fleets), draw.choice(types).name
        fleet[name] = fleet.get(name, 0) + 1
    depots = [Depot("Depot", fleet, draw.choice([0, 0, 1.5])) for fleet in fleets]
    calls = []
    for _ in range(draw.randint(1, 3)):
        sent = draw.choice([(0, False, 0)] * 4 + [(400, True, 1), (1000, False, 1), (0, False, 1)])
        calls.append(
            Call(
                "Call",
                draw.choice([0, 0.35, 0.7, 1, 4.5, 4.5, 12]),
                draw.choice([0, 100, 400, 900, 1400] + ([] if ample else [2500, 5000])),
                draw.choice(["life", "fire", "fire", "exposure", "exposure"]),
                *sent,
            )
        )
    times = [0, 2, 2, 3.7, 6, 10, 14, 20, math.inf]
    minutes = [[draw.choice(times) for _ in depots] for _ in calls]
    return Problem(types, depots, calls, minutes, command_rule=draw.random() < 0.8)


def every_plan(problem):
    """A plan is a list of (call, depot, type), one entry per vehicle."""
    per_source = []
    for depot, home in enumerate(problem.depots):
        reached = [c for c, row in enumerate(problem.base_minutes) if row[depot] < math.inf]
        for kind, vehicle in enumerate(problem.vehicle_types):
            ways = itertools.combinations_with_replacement(
                [None, *reached], home.fleet.get(vehicle.name, 0)
            )
            per_source.append([[(c, depot, kind) for c in way if c is not None] for way in ways])
    return (list(itertools.chain(*parts)) for parts in itertools.product(*per_source))


def plan_of(result):
    return [(a.call, a.depot, a.vehicle_type) for a in result.assignments for _ in range(a.count)]


def _per_call(problem, plan):
    for index, call in enumerate(problem.calls):
        sent = [(problem.vehicle_types[kind], depot) for c, depot, kind in plan if c == index]
        travel = [
            problem.depots[depot].turnout_minutes
            + vehicle.time_factor * problem.base_minutes[index][depot]
            for vehicle, depot in sent
        ]
        water = sum(vehicle.capacity for vehicle, _ in sent)
        setup = sum(vehicle.setup_minutes for vehicle, _ in sent)
        asks = call.urgency != "exposure" or call.demand > 0
        no_command = asks and not call.command_sent and not any(v.command for v, _ in sent)
        yield call, travel, setup, water, max(0, call.demand - call.water_sent), no_command


def own_score(problem, plan, policy):
    rule = problem.command_rule and any(vehicle.command for vehicle in problem.vehicle_types)
    goals = [0.0] * 7
    for call, travel, setup, water, asked, no_command in _per_call(problem, plan):
        weight = max(call.rlhi, 0.1) + (12 if call.urgency == "life" else 0)
        if call.urgency == "exposure":
            goals[3] += weight * max(0, asked - water)
            goals[4] += weight * (rule and no_command)
        else:
            goals[0] += weight * (not travel and not call.vehicles_sent)
            goals[1] += weight * (rule and no_command)
            goals[2] += weight * max(0, asked - water)
        goals[5] += max(0, water - asked) if policy == "least-surplus" else 0
        goals[6] += weight * (sum(travel) + setup)
    return tuple(round(goal, 5) for goal in goals)


def published_score(problem, plan, policy):
    """The objective and the total travel, or None if the plan breaks a constraint."""
    family, divided, command, limited = PUBLISHED[policy]
    objective = total_travel = surplus = demand = 0
    for call, travel, setup, water, asked, no_command in _per_call(problem, plan):
        too_slow = family == "oru" and limited and max(travel, default=0) > 15
        if water < asked or (command and no_command) or too_slow:
            return None
        amount = water if family == "oru" else sum(travel) + setup
        objective += amount / (call.rlhi or 0.1) if divided else amount
        total_travel += sum(travel)
        surplus, demand = surplus + water - asked, demand + asked
    if family == "tbo" and limited and surplus > 3 * demand:
        return None
    return round(objective, 5), round(total_travel, 5)
