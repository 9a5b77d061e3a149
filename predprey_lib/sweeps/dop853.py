"""The portable engine for sweeps: Dormand and Prince's eighth-order method on whole arrays.

It is a Runge-Kutta method, like `steppers.rk4` but with twelve slopes to a step. Other mixtures
of the same slopes estimate the step's error, and that sets the length of the next one.
Every case keeps its own clock and step size, so a hard case does not slow the easy ones.
"""

import warnings
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from ..equations.inputs import Array
from ..equations.system import LARGEST_LOG, VAST, System, compiled

TOLERANCE = 1e-12
MAX_STEPS = 50_000
HANDFUL = 16  # this many cases are quicker one at a time than as arrays


class Tableau(NamedTuple):
    """The weights of the earlier slopes: for each new slope, for the step, and for two errors."""

    A: Array
    B: Array
    E5: Array
    E3: Array


@cache
def tableau() -> Tableau | None:
    """scipy's copy of the weights. It does not document them, so they are checked first."""
    try:
        found = Tableau(*(np.array(getattr(scipy.integrate.DOP853, f)) for f in Tableau._fields))
        # An eighth-order step integrates t**k exactly up to k = 7, and each error up to its order.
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

    Passing a landmark too fast counts as an error, unless the step is already the `shortest`.
    """
    method, rates, values = tableau(), compiled(system, system.per_capita), list(p)
    assert method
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
    error = fifth / np.sqrt(fifth + 0.01 * third + 1e-300)
    after = u + combine(method.B)
    if system.landmarks:
        marks = compiled(system, system.landmarks)
        ends = (marks(np.exp(np.maximum(logs, -700.0)), values) for logs in (u, after))
        for old, new in zip(*ends):
            error = np.maximum(error, np.nan_to_num(2 * (new - old) * (h > shortest)) ** 8)
    return after, np.where(error >= 0, error, np.inf)


def integrate_many(system: System, x: Array, p: Array, times: Array) -> Array:
    """Populations[species, case, time] for times[case, time].

    A start of zero stays zero. A case that blows up is infinite throughout, and one left
    unfinished has NaN.
    """
    cases, samples = times.shape
    logs = np.full((len(x), cases, samples), np.nan)
    case, sample = np.arange(cases), np.zeros(cases, int)
    u = np.log(x, out=np.full(x.shape, -np.inf), where=x > 0)
    t, h = np.zeros(cases), 1e-4 * times[:, -1]
    earlier, peak = np.zeros(cases), u.max(axis=0)
    climbing, blown = np.zeros(cases, bool), np.zeros(cases, bool)
    with np.errstate(all="ignore"):
        for count in range(1, MAX_STEPS + samples):
            left = times[case, sample] - t
            step = np.minimum(h, left)
            trial, error = _step(system, u, p, step, 1e-7 * t)
            if system.has_jumps:  # no step over a jump is accurate, but a short one does no harm
                short = (step < 1e-10 * t) & ~(np.abs(trial - u) > 1e-7).any(axis=0)
                error[short & np.isfinite(error)] = 1e-6
            good = error <= 1
            arrived = good & (left <= h)
            climbing = np.where(good, trial.max(axis=0) > u.max(axis=0) + 1e-3, climbing)
            u, t = np.where(good, trial, u), np.where(good, t + step, t)
            h = np.where(arrived, h, step * np.clip(0.9 * error**-0.125, 0.2, 6))
            logs[:, case[arrived], sample[arrived]] = u[:, arrived]
            sample += arrived
            if (stalled := np.flatnonzero(h < 1e-10 * t)).size:
                died = system.vanishing(np.exp(u[:, stalled]), p[:, stalled], t[stalled])
                died &= np.isfinite(u[:, stalled])
                u[:, stalled] = np.where(died, -np.inf, u[:, stalled])
                h[stalled] = np.where(died.any(axis=0), 1e-4 * t[stalled], h[stalled])
            top, moving = u.max(axis=0), h > 1e-11 * t
            blown[case] = top > np.where(moving, LARGEST_LOG, np.log(VAST))
            # Steps that collapse with no climb mean a pole or a jump: the careful engine's work.
            going = (sample < samples) & ~blown[case] & (moving | climbing) & (h > 1e-200)
            if count % 200 == 0:  # let go of slow cases, stiff ones above all, once few remain
                few = case.size <= HANDFUL
                affordable = 1000 if few else 2 * MAX_STEPS
                on_time = (t - earlier[case]) * affordable / 200 > times[case, -1] - t
                on_time |= t > 10 * earlier[case]  # a rise from a seed starts with tiny steps
                going &= on_time | (top > peak[case] + (8 if few else 1))
                earlier[case], peak[case] = t, np.maximum(top, peak[case])
            if not going.all():
                case, sample, t, h = case[going], sample[going], t[going], h[going]
                u, p, climbing = u[:, going], p[:, going], climbing[going]
                if not case.size:
                    break
    logs[:, blown] = np.inf
    return np.exp(logs)
