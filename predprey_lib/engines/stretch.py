"""What the engines for single runs share: the job, its result, and the watch on their pace."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..equations.inputs import Array
from ..equations.system import System
from ..results import SimulationError

MAX_STEPS = 10_000_000
# The work allowed before a run's pace is judged, in arithmetical operations: a second or two.
PATIENCE = 8_000_000


class Pace:
    """Counts a run's steps, and stops it early once it is plain that it cannot finish."""

    def __init__(self, end: float, operations: int, most_steps: int | None) -> None:
        self.end, self.limit = end, most_steps or MAX_STEPS
        self.steps, self._patience = 0.0, PATIENCE / (10 + operations)
        self._last_time, self._last_steps = 0.0, 0.0

    def count(self, steps: float, now: float) -> None:
        """Note some more steps, which have brought the run to the time `now`."""
        self.steps += steps
        taken = self.steps - self._last_steps
        if taken < self._patience / 8 and self.steps < self.limit:
            return
        # At the latest pace, the steps still needed are more than the steps still allowed.
        too_slow = (self.end - now) * taken > (now - self._last_time) * (self.limit - self.steps)
        speeding_up = now > 1.3 * self._last_time
        if self.steps >= self.limit or (
            self.steps > self._patience and too_slow and not speeding_up
        ):
            raise SimulationError(
                f"The run has only reached t = {now:.6g} of {self.end:.6g}, and at this pace "
                "would pass the limit on its steps. Choose an earlier end, or slower rates.",
                now,
            )
        self._last_time, self._last_steps = now, self.steps


class Piece(NamedTuple):
    """The equations and parameters that hold until the time `end`."""

    system: System
    p: Sequence[float]
    end: float


class Job(NamedTuple):
    """Follow the populations `x` of `system`, and report them at `times` counted from `now`.

    `logs` stand beside `x` because a population can fall below the smallest float, and recover.
    """

    system: System
    alive: list[int]  # which of the whole model's populations these are
    x: Array
    logs: Array
    p: list[float]
    times: Array
    now: float
    pace: Pace
    tolerance: float | None  # for the portable engine; None for its finest


class Stretch(NamedTuple):
    """How far an engine got: to the last of the job's times, or to a death."""

    rows: Array  # the populations (rows) at the times that were reached (columns)
    time: float
    x: Array
    logs: Array
    died: np.ndarray = np.array([], int)  # indices
