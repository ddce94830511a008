import math

from dispatch.engine.committed import Committed
from dispatch.engine.diversions import Diversion, propose_diversions
from dispatch.engine.problem import Call
from dispatch.engine.release import releasable
from dispatch.engine.solve import solve
from tests.dispatch.engine.cases import problem_of

K1, K2, K3, K4 = range(4)


def diversions(calls, vehicles):
    problem = problem_of([], calls, [])
    return propose_diversions(problem, solve(problem), vehicles)


def test_an_exposure_gives_up_only_what_the_fire_needs():
    calls = [Call("Fire", 2, 1400, "fire", 400, True, 1), Call("Tanks", 9, 7000, "exposure", 7000)]
    vehicles = [Committed(K4, 1, 0, [1, 0]), Committed(K2, 1, 0, [3, 0])]
    assert diversions(calls, vehicles) == (Diversion(1, 1, 0, 3, 1000, False, 1000, False),)


def test_a_lesser_fire_keeps_its_last_vehicle_and_its_command():
    calls = [
        Call("Worse", 9, 9000, "fire", 400, True, 1),
        Call("Less", 2, 4400, "fire", 4400, True, 2),
    ]
    vehicles = [Committed(K1, 1, 2, [1, 2]), Committed(K3, 1, 2, [4, 2])]
    assert [move.vehicle for move in diversions(calls, vehicles)] == [1]


def test_nothing_leaves_a_worse_fire_or_takes_a_missing_road_or_moves_when_fixed():
    calls = [
        Call("Less", 2, 4000),
        Call("Worse", 9, 8000, "fire", 8000, True, 3),
        Call("Tanks", 1, 8000, "exposure", 8000, False, 2),
    ]
    vehicles = [
        Committed(K3, 1, 2, [1, 2, 1]),
        Committed(K3, 2, 0, [math.inf, 1, 0]),
        Committed(K3, 2, 0, None),
    ]
    assert diversions(calls, vehicles) == ()


def test_a_lowered_demand_frees_the_largest_spare_but_never_the_only_command():
    problem = problem_of([], [Call("Fire", 5, 1000)], [])
    assert releasable(problem, [Committed(K1, 0), Committed(K2, 0), Committed(K4, 0)]) == (2,)


def test_a_vehicle_on_scene_stays_until_its_relief_has_arrived():
    problem = problem_of([], [Call("Fire", 5, 5000)], [], command_rule=False)
    assert releasable(problem, [Committed(K2, 0), Committed(K4, 0, 20)]) == ()
    assert releasable(problem, [Committed(K2, 0), Committed(K4, 0, 0)]) == (0,)


def test_a_call_that_asks_for_nothing_frees_everyone_but_a_fire_keeps_one():
    calls = [Call("Stood down", 5, 0, "exposure"), Call("Fire", 5, 0)]
    vehicles = [Committed(K1, 0), Committed(K3, 0), Committed(K2, 1), Committed(K2, 1, 4)]
    assert releasable(problem_of([], calls, []), vehicles) == (0, 1, 3)
