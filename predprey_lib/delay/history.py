"""Run a model with delays, reading its past from the steps that the solver has already taken.

In x' = r x (1 - x(t - 1)), the lagged population is x(t - 1). To the solver it is one more
parameter. Its value is looked up before every slope, in the step that covered that earlier time
(see `events.stepwise`). Before time 0, each population stands at its start.
"""

import bisect
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import simulation
from ..engines.coordinates import brake
from ..engines.stretch import Job, Stretch
from ..equations.inputs import Array
from ..equations.system import TRACE
from ..events import stepwise
from .systems import Delays

TOLERANCE = 1e-12
MAX_STEPS = 300_000  # each is kept in memory


class History:
    """The populations so far, as one function of time for each step."""

    def __init__(self, delays: Delays, start: list[float], p: list[float]) -> None:
        self.lags = list(zip(delays.sources, delays.lengths(p).tolist()))
        self.alive = list(range(len(start)))  # which populations the solver is following
        self._ends, self._size = [0.0], len(start)
        self._steps: list[Callable[[float], Array]] = [lambda t: np.array(start)]

    def add(self, end: float, step: Callable[[float], Array]) -> None:
        """Keep a step, which gives the living populations at any time up to `end`."""
        alive = self.alive
        self._ends.append(end)
        self._steps.append(lambda t: self._with_dead(step(t), alive))

    def lagged(self, now: float, present: Array) -> list[float]:
        """The value of each lagged population, for a step that is trying `present` at `now`."""
        return [max(self._at(now - lag, now, present)[i], TRACE) for i, lag in self.lags]

    def _at(self, then: float, now: float, present: Array) -> Array:
        last, step = self._ends[-1], self._steps[-1]
        if then <= last:
            return self._steps[bisect.bisect_left(self._ends, then)](then)
        # The delay is shorter than this step. Extend the last one, bent to meet the present.
        share = (then - last) / (now - last)
        return step(then) + share * (self._with_dead(present, self.alive) - step(now))

    def _with_dead(self, living: Array, alive: list[int]) -> Array:
        x = np.zeros(self._size)
        x[alive] = living
        return x


class _DelayedStepper(stepwise.Stepper):
    """A run whose last parameters are lagged populations."""

    def __init__(self, job: Job, history: History) -> None:
        super().__init__(job)
        self.history, self.lagged = history, slice(-len(history.lags), None)
        history.alive = job.alive

    def recall(self, t: float, u: Array) -> Array:
        self.p[self.lagged] = self.history.lagged(self.job.now + self.began + t, self.positive(u))
        return u

    def waves(self, u: Array) -> float:
        # A recovery must not be leapt when it comes round again.
        return super().waves(u) + brake(np.log(self.p[self.lagged]))

    def remember(self, solver: Any) -> None:
        polynomial, origin = solver.dense_output(), self.job.now + self.began
        self.history.add(self.now, lambda t: self.positive(polynomial(t - origin)[:-1]))


def run(delays: Delays, x: list[float], p: list[float], times: Array) -> simulation.Outcome:
    """Like `simulation.run`, always step by step on the portable engine."""
    history, steps = History(delays, x, p), stepwise.COST * MAX_STEPS

    def advance(job: Job) -> Stretch:
        return stepwise.finish(_DelayedStepper(job, history))

    values = p + history.lagged(0, np.array(x))
    return simulation.follow(delays.system, x, values, times, False, TOLERANCE, steps, advance)
