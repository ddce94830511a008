"""CP-SAT plumbing for the engines: a deadline, repeatable parameters, cancelling and progress."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

POLL_SECONDS = 0.2

Progress = Callable[[float, float], None]
"""Told the best objective so far and the proven bound."""


@dataclass(frozen=True)
class Deadline:
    """The stopwatch of one solve. It also runs out when `cancelled()` turns true."""

    seconds: float
    cancelled: Callable[[], bool] | None = None
    started: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        if self.cancelled and self.cancelled():
            return 0.0
        return max(0.0, self.seconds - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() <= 0

    def share(self, fraction: float) -> "Deadline":
        """A deadline for one step, which may use this fraction of the time left."""
        return Deadline(self.remaining() * fraction, self.cancelled)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`status` is optimal, feasible, infeasible or unknown (out of time with no solution).

    `values` is indexed by `variable.index`. It and `objective` are None without a solution, and
    `bound` is None when the solver stopped before it had one. `work` is CP-SAT's deterministic
    time, which unlike the clock is the same on every run.
    """

    status: str
    values: np.ndarray | None = None
    objective: float | None = None
    bound: float | None = None
    work: float = 0.0


def solve_model(
    model: "cp_model.CpModel",
    deadline: Deadline,
    progress: Progress | None = None,
    **parameters: Any,
) -> Outcome:
    """Solve within the deadline, on one worker so that the same model gives the same answer.

    `parameters` are CP-SAT's own. `progress` and the deadline's `cancelled` are called on the
    caller's thread, so they may use its database connection.
    """
    from ortools.sat.python import cp_model

    seconds = deadline.remaining()
    if seconds <= 0:
        return Outcome("unknown")
    solver = cp_model.CpSolver()
    # CP-SAT's own handler would take Ctrl-C away from the server that hosts it.
    defaults = {"num_workers": 1, "catch_sigint_signal": False, "max_time_in_seconds": seconds}
    for name, value in (defaults | parameters).items():
        setattr(solver.parameters, name, value)
    if progress or deadline.cancelled:
        status = _solve_watched(solver, model, deadline, progress)
    else:
        status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    bound, work = solver.best_objective_bound, solver.deterministic_time
    if status == cp_model.INFEASIBLE:
        return Outcome("infeasible", work=work)
    if status == cp_model.UNKNOWN:
        # Stopped in presolve, the response still holds the field's default of 0.
        return Outcome(
            "unknown", bound=bound if bound and math.isfinite(bound) else None, work=work
        )
    return Outcome(
        "optimal" if status == cp_model.OPTIMAL else "feasible",
        np.array(list(solver.response_proto.solution), dtype=np.int64),
        solver.objective_value,
        bound,
        work,
    )


def _solve_watched(
    solver: "cp_model.CpSolver",
    model: "cp_model.CpModel",
    deadline: Deadline,
    progress: Progress | None,
) -> Any:
    from ortools.sat.python import cp_model

    news: list[tuple[float, float]] = []
    lock = threading.Lock()

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            with lock:
                news[:] = [(self.objective_value, self.best_objective_bound)]

    with ThreadPoolExecutor(1) as pool:
        search = pool.submit(solver.solve, model, Recorder())
        try:
            finished = False
            while not finished and not deadline.expired():
                finished = bool(wait([search], POLL_SECONDS).done)
                with lock:
                    latest = news.pop() if news else None
                if progress and latest:
                    progress(*latest)
        finally:
            # Repeated, because a stop asked for before the search has begun is lost.
            while not search.done():
                solver.stop_search()
                wait([search], POLL_SECONDS)
        return search.result()
