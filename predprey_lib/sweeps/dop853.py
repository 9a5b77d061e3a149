"""The portable engine for sweeps: Dormand and Prince's eighth-order method on whole arrays.

It is a Runge-Kutta method, like `steppers.rk4` but with twelve slopes to a step. Other mixtures
of the same slopes estimate the step's error, and that sets the length of the next one.
It works in logarithms, and every run keeps its own time and step size, so that a hard run does
not slow the easy ones.
"""

import warnings
from functools import cache
from typing import Any

import numpy as np
import scipy

from ..equations.inputs import Array
from ..equations.system import LARGEST_LOG, VAST, System, compiled

TOLERANCE = 1e-12
MAX_STEPS = 50_000
GLANCE = 200  # the steps between two looks at each run's pace
HANDFUL = 16  # this many cases are quicker one at a time than as arrays


@cache
def tableau() -> Any:
    """scipy's copy of the weights. It does not document them, so they are checked first.

    Each is a way to mix the slopes: A to place the next, B for the step, E5 and E3 for its error.
    """
    try:
        found = scipy.integrate.DOP853
        # For x' = t**k the step is exact up to k = 7, E5 is zero up to k = 4, and E3 up to k = 2.
        powers = found.A.sum(axis=1)[:, None] ** np.arange(8)
        exact = np.allclose(found.B @ powers, 1 / np.arange(1, 9), rtol=0, atol=1e-12)
        errors = (found.E5[:12] @ powers)[:5], (found.E3[:12] @ powers)[:3]
        if exact and np.allclose(np.concatenate(errors), 0, atol=1e-12):
            return found
    except (AttributeError, TypeError, ValueError):
        pass
    warnings.warn("With this scipy, sweeps must run one at a time, which is slow.", stacklevel=1)
    return None


def _step(system: System, u: Array, p: Array, h: Array, shortest: Array) -> tuple[Array, Array]:
    """The logarithms after one step, and the step's error in units of the tolerance.

    A step that changes a landmark by much may have leapt a pulse (see `abrupt_changes.landmarks`).
    That counts as error too, unless the step is already the `shortest`.
    """
    method, rates, values = tableau(), compiled(system, system.per_capita), list(p)
    moves = np.empty((len(method.B), *u.shape))

    def combine(weights: Array, stages: int = len(moves)) -> Array:
        return np.einsum("s,sij->ij", weights[:stages], moves[:stages])

    dead = np.isneginf(u)
    for stage, weights in enumerate(method.A):
        x = np.exp(np.maximum(u + combine(weights, stage), -700.0))
        for rate, move in zip(rates(x, values), moves[stage]):
            np.multiply(h, rate, out=move)
        moves[stage][dead] = 0
    scale = TOLERANCE * np.maximum(1, np.abs(u) / 100)
    fifth, third = (((combine(e) / scale) ** 2).sum(axis=0) for e in (method.E5, method.E3))
    # Estimates of the fifth and third order combine into one that goes as h**8.
    error = fifth / np.sqrt(fifth + 0.01 * third + 1e-300)
    after = u + combine(method.B)
    if system.landmarks:
        marks = compiled(system, system.landmarks)
        ends = (marks(np.exp(np.maximum(logs, -700.0)), values) for logs in (u, after))
        for old, new in zip(*ends):
            error = np.maximum(error, np.nan_to_num(2 * (new - old) * (h > shortest)) ** 8)
    return after, np.where(error >= 0, error, np.inf)


class _Runs:
    """The runs still under way, one to a column: `u` at time `t`, with `h` for the next step."""

    def __init__(self, system: System, x: Array, p: Array, times: Array) -> None:
        self.system, self.p, self.times = system, p, times
        self.case = np.arange(len(times))  # which row of `times` belongs to each run
        self.sample = np.zeros(len(times), int)  # which of those times it is making for
        self.u = np.log(x, out=np.full(x.shape, -np.inf), where=x > 0)
        self.t, self.h = np.zeros(len(times)), 1e-4 * times[:, -1]
        self.climbing = np.zeros(len(times), bool)
        self.earlier, self.peak = np.zeros(len(times)), self.u.max(axis=0)  # when last judged

    def step(self) -> np.ndarray:
        """Try a step, keep it where its error is small enough, and say which runs have arrived."""
        u, t, h = self.u, self.t, self.h
        left = self.times[self.case, self.sample] - t
        step = np.minimum(h, left)
        trial, error = _step(self.system, u, self.p, step, 1e-7 * t)
        if self.system.has_jumps:  # no step over a jump is accurate, but a short one does no harm
            short = (step < 1e-10 * t) & ~(np.abs(trial - u) > 1e-7).any(axis=0)
            error[short & np.isfinite(error)] = 1e-6
        good = error <= 1
        arrived = good & (left <= h)
        self.climbing = np.where(good, trial.max(axis=0) > u.max(axis=0) + 1e-3, self.climbing)
        self.u, self.t = np.where(good, trial, u), np.where(good, t + step, t)
        # Nine tenths of the step that would just meet the tolerance, and no sudden change.
        self.h = np.where(arrived, h, step * np.clip(0.9 * error ** (-1 / 8), 0.2, 6))
        return arrived

    def note_deaths(self) -> None:
        """Where the steps have collapsed because a population is vanishing, go on without it."""
        if (stalled := np.flatnonzero(self.h < 1e-10 * self.t)).size:
            u, t = self.u[:, stalled], self.t[stalled]
            died = self.system.vanishing(np.exp(u), self.p[:, stalled], t) & np.isfinite(u)
            self.u[:, stalled] = np.where(died, -np.inf, u)
            self.h[stalled] = np.where(died.any(axis=0), 1e-4 * t, self.h[stalled])

    def worth_finishing(self) -> np.ndarray:
        """Which runs will end in time, or are still rising. Stiff ones are better done alone."""
        few, t, top = self.case.size <= HANDFUL, self.t, self.u.max(axis=0)
        affordable = 1000 if few else 2 * MAX_STEPS
        on_time = (t - self.earlier) * affordable / GLANCE > self.times[self.case, -1] - t
        on_time |= t > 10 * self.earlier  # a rise from almost nothing starts with tiny steps
        rising = top > self.peak + (8 if few else 1)
        self.earlier, self.peak = t, np.maximum(top, self.peak)
        return on_time | rising

    def keep(self, going: np.ndarray) -> None:
        """Drop all the other runs."""
        for name in ("p", "case", "sample", "u", "t", "h", "climbing", "earlier", "peak"):
            setattr(self, name, getattr(self, name)[..., going])


@np.errstate(all="ignore")
def integrate_many(system: System, x: Array, p: Array, times: Array) -> Array:
    """Populations[species, case, time] for times[case, time].

    A start of zero stays zero. A case that blows up is infinite throughout, and one left
    unfinished has NaN.
    """
    runs, logs = _Runs(system, x, p, times), np.full((len(x), *times.shape), np.nan)
    for count in range(1, MAX_STEPS + times.shape[1]):
        arrived = runs.step()
        logs[:, runs.case[arrived], runs.sample[arrived]] = runs.u[:, arrived]
        runs.sample += arrived
        runs.note_deaths()
        moving = runs.h > 1e-11 * runs.t
        blown = runs.u.max(axis=0) > np.where(moving, LARGEST_LOG, np.log(VAST))
        logs[:, runs.case[blown]] = np.inf
        # Steps that collapse with no climb mean an infinite rate or a jump: work for a single run.
        going = (
            (runs.sample < times.shape[1]) & ~blown & (moving | runs.climbing) & (runs.h > 1e-200)
        )
        if count % GLANCE == 0:
            going &= runs.worth_finishing()
        if not going.any():
            break
        if not going.all():
            runs.keep(going)
    return np.exp(logs)
