"""Seeded dispatch problems: calls and depots scattered over a city 12 km across."""

import math

import numpy as np

from dispatch.engine.problem import Call, Depot, Problem, VehicleType

CITY_KM = 12
MINUTES_PER_KM = 1.4 * 60 / 40
COMMAND_VEHICLES_PER_CALL = 1.2
# The first four are the thesis's.
TYPES = (
    VehicleType("K1", 400, 1.0, 5, command=True),
    VehicleType("K2", 1000, 1.05, 10),
    VehicleType("K3", 4000, 1.2, 15),
    VehicleType("K4", 6000, 1.5, 20),
    VehicleType("K5", 750, 1.0, 8),
    VehicleType("K6", 1500, 1.1, 11),
    VehicleType("K7", 2000, 1.1, 12),
    VehicleType("K8", 2500, 1.15, 13),
    VehicleType("K9", 3200, 1.2, 14),
    VehicleType("K10", 8000, 1.6, 25),
)


def random_problem(
    seed: int, calls: int, depots: int, types: int = 4, water: float = 1.5
) -> Problem:
    """The fleet carries about `water` times the demand, and has command vehicles enough."""
    draw = np.random.default_rng(seed)
    kinds = TYPES[:types]
    sites = [_call(draw, number) for number in range(calls)]
    commands = math.ceil(COMMAND_VEHICLES_PER_CALL * calls)
    wanted = water * sum(call.demand for call in sites) - commands * kinds[0].capacity
    of_each = wanted / sum(kind.capacity for kind in kinds[1:])
    totals = [commands] + [round(of_each)] * (types - 1)
    fleet = np.array([draw.multinomial(total, [1 / depots] * depots) for total in totals]).T
    names = [kind.name for kind in kinds]
    homes = [
        Depot(f"Depot {number}", dict(zip(names, counts, strict=True)))
        for number, counts in enumerate(fleet.tolist())
    ]
    offsets = draw.uniform(0, CITY_KM, (calls, 1, 2)) - draw.uniform(0, CITY_KM, (depots, 2))
    minutes = (0.5 + MINUTES_PER_KM * np.linalg.norm(offsets, axis=2)).round(2)
    return Problem(kinds, homes, sites, minutes)


def _call(draw: np.random.Generator, number: int) -> Call:
    """A site asks for 1,000 gallons per index point. The wind lowers an exposure's index."""
    lhi = round(draw.uniform(0.1, 12), 1)
    urgency = str(draw.choice(["life", "fire", "exposure"], p=[0.1, 0.5, 0.4]))
    wind = draw.choice([0.25, 0.65, 0.9]) if urgency == "exposure" else 1
    return Call(f"Site {number}", round(float(lhi * wind), 3), round(1000 * lhi), urgency)
