import itertools
import threading

import pytest
from ortools.sat.python import cp_model

from ierms_core.solver import Deadline, solve_model


def golomb_ruler(marks):
    model = cp_model.CpModel()
    at = [model.new_int_var(0, marks**2, "") for _ in range(marks)]
    for left, right in itertools.pairwise(at):
        model.add(left < right)
    model.add_all_different([right - left for left, right in itertools.combinations(at, 2)])
    model.minimize(at[-1])
    return model, at


def test_a_proven_answer_has_values_and_reports_progress_on_the_callers_thread():
    model, at = golomb_ruler(5)
    seen = []
    outcome = solve_model(
        model, Deadline(60), lambda best, bound: seen.append((best, threading.current_thread()))
    )
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", 11, 11)
    assert outcome.values[at[-1].index] == 11
    assert seen[-1] == (11, threading.current_thread())


def test_an_impossible_model_is_infeasible():
    model, at = golomb_ruler(4)
    model.add(at[-1] <= 5)
    assert solve_model(model, Deadline(60)).status == "infeasible"


def test_no_time_left_gives_no_answer_and_no_bound():
    outcome = solve_model(golomb_ruler(4)[0], Deadline(0))
    assert (outcome.status, outcome.values, outcome.bound) == ("unknown", None, None)


def test_cancelling_stops_a_search_that_would_take_hours():
    polls = itertools.count()
    deadline = Deadline(3600, cancelled=lambda: next(polls) > 1)
    assert solve_model(golomb_ruler(16)[0], deadline).status in ("feasible", "unknown")


def test_an_error_in_the_progress_callback_stops_the_search():
    def progress(best, bound):
        raise KeyError

    with pytest.raises(KeyError):
        solve_model(golomb_ruler(14)[0], Deadline(3600), progress)
