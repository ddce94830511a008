"""How long a search may go on, counted so that the same input gives the same plan.

The allowance is in CP-SAT's deterministic time, which does not depend on the machine or its load.
The clock stops a search only where the machine is too slow to spend the allowance in time.
"""

from dataclasses import dataclass

from ierms_core.solver import Deadline

WORK_PER_SECOND = 0.3
# Building and loading a model is work too, which CP-SAT does not count.
WORK_PER_COLUMN = 1e-5


@dataclass
class Effort:
    deadline: Deadline
    work: float
    whole: "Effort | None" = None

    @classmethod
    def of(cls, seconds: float) -> "Effort":
        return cls(Deadline(seconds), seconds * WORK_PER_SECOND)

    def share(self, fraction: float) -> "Effort":
        """An allowance for one step. What the step leaves stays with the whole."""
        return Effort(self.deadline.share(fraction), self.work * fraction, self)

    def affords(self, columns: int = 0) -> bool:
        return self.work > columns * WORK_PER_COLUMN and not self.deadline.expired()

    def spend(self, columns: int, work: float = 0.0) -> None:
        self.work -= work + columns * WORK_PER_COLUMN
        if self.whole:
            self.whole.spend(columns, work)
