"""The thesis's worked cases, and a short way to write a problem by hand."""

import json
from pathlib import Path

from dispatch.engine.problem import Problem, VehicleType

TYPES = (
    VehicleType("K1", 400, 1.0, 5, command=True),
    VehicleType("K2", 1000, 1.05, 10),
    VehicleType("K3", 4000, 1.2, 15),
    VehicleType("K4", 6000, 1.5, 20),
)


def reference(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text())


def problem_of(depots, calls, minutes, **settings):
    return Problem(TYPES, depots, calls, minutes, **settings)


def sent(problem, result):
    """{(call name, depot name, type name): count}"""
    return {
        (
            problem.calls[item.call].name,
            problem.depots[item.depot].name,
            problem.vehicle_types[item.vehicle_type].name,
        ): item.count
        for item in result.assignments
    }
