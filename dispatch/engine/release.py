"""Which committed vehicles are no longer needed."""

from collections import defaultdict
from collections.abc import Sequence

from dispatch.engine.committed import Committed, Cover
from dispatch.engine.problem import Problem


def releasable(problem: Problem, vehicles: Sequence[Committed]) -> tuple[int, ...]:
    """Indices into `vehicles` of those that can all leave together.

    A vehicle is offered only if the call does as well, at every moment, without it. One that is
    on scene therefore stays until the tanker that makes it spare has arrived.
    """
    by_call = defaultdict(list)
    for index, vehicle in enumerate(vehicles):
        by_call[vehicle.call].append(index)

    def leaves_first(index: int) -> tuple[float, int]:
        vehicle = vehicles[index]
        return -vehicle.minutes_to_arrive, -problem.vehicle_types[vehicle.vehicle_type].capacity

    released = []
    for staying in by_call.values():
        for index in sorted(staying, key=leaves_first):
            others = [vehicles[other] for other in staying if other != index]
            if _is_spare(problem, vehicles[index], others):
                staying.remove(index)
                released.append(index)
    return tuple(sorted(released))


def _is_spare(problem: Problem, vehicle: Committed, others: list[Committed]) -> bool:
    call, types, cover = problem.calls[vehicle.call], problem.vehicle_types, Cover()
    for other in others:
        if other.minutes_to_arrive <= vehicle.minutes_to_arrive:
            cover = cover.plus(types[other.vehicle_type])
    return cover.lacks(problem, call) == cover.plus(types[vehicle.vehicle_type]).lacks(
        problem, call
    )
