"""Look for the deepest of a sum of squares' many minima."""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from ..equations.inputs import Array
from ..progress import progress_bar
from .problem import ZERO, Problem

Misfit = Callable[[Array], Array]
Mask = NDArray[np.bool_]


class Care(NamedTuple):
    """How exactly to descend. A nudge must stand well clear of the runs' own errors."""

    goal: float  # stop when the relative gain is this small
    tolerance: float  # of each run
    nudge: float  # the step of the finite differences
    both_sides: bool = False


GLANCE, ROUGH = Care(1e-2, 1e-7, 3e-4), Care(1e-4, 1e-7, 3e-4)
REFIT, FINAL = Care(1e-7, 1e-9, 1e-5), Care(1e-10, 1e-12, 1e-4, both_sides=True)
EXACT_NUDGE = 1e-7  # for a Map, whose runs have no errors but rounding
FAR = 20.0  # a parameter this many factors of e from its guess is as good as zero or infinite
MOST_FOR_SPECIAL_CASES = 16  # free parameters


def _minimise(misfit: Misfit, u: Array, care: Care, moving: Mask | None = None) -> Any:
    """Descend from u, changing only its `moving` entries. The result is scipy's."""
    axes = np.eye(len(u))[slice(None) if moving is None else moving]

    @lru_cache(maxsize=1)
    def residuals(*step: float) -> Array:
        values = misfit(u + step @ axes)
        return values + 0 * np.sum(values**2)  # all NaN, if the sum cannot be held

    def slopes(step: Array) -> Array:
        here, nudges = u + step @ axes, care.nudge * axes
        behind = [misfit(here - h) for h in nudges] if care.both_sides else residuals(*step)
        change = np.array([misfit(here + h) for h in nudges]) - behind
        return np.nan_to_num(change.T / care.nudge / (1 + care.both_sides), posinf=0, neginf=0)

    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        if not np.isfinite(residuals(*np.zeros(len(axes)))).all():
            return scipy.optimize.OptimizeResult(x=u, cost=math.inf, success=False)
        found = scipy.optimize.least_squares(
            lambda step: residuals(*step),
            np.zeros(len(axes)),
            slopes,
            ftol=care.goal,
            xtol=care.goal,
            gtol=1e-12,
            max_nfev=20 if care.goal > 1e-6 else 200,
        )
    found.x = u + found.x @ axes
    return found


def _near(u: Array, misfit: Misfit, pull: float, care: Care, moving: Mask) -> Array:
    """A descent with a pull back to u, which holds still whatever `misfit` cannot determine."""
    return _minimise(lambda v: np.append(misfit(v), pull * (v - u)), u, care, moving).x


def _suited(problem: Problem, care: Care) -> Care:
    return care._replace(nudge=EXACT_NUDGE) if problem.model.discrete else care


def descend(problem: Problem, u: Array, care: Care, moving: Mask | None = None) -> Any:
    """Go down to the minimum nearest to u."""
    misfit = partial(problem.misfit, tolerance=care.tolerance)
    return _minimise(misfit, u, _suited(problem, care), moving)


def _rough_fits(problem: Problem, guess: Array, moving: Mask, tries: int) -> Iterator[Any]:
    """Fits from several starting points, most of which take in the counts a few at a time.

    Over a whole series, a cycle of the wrong period matches so badly that a flat line does
    better. Over a short window it is merely a little out, and can be put right.
    """
    glance, times = _suited(problem, GLANCE), len(problem.data.times)
    matched = _near(guess, problem.step_misfit, 0.02, glance, moving)
    scatter = np.zeros((tries, len(guess)))
    scatter[:, moving] = np.random.default_rng(0).uniform(-1, 1, (tries, moving.sum()))
    scatter[:, problem.parameters :] = 0
    for u in (guess, matched):
        yield descend(problem, u, ROUGH, moving)
    for u in [matched, guess, *(guess + scatter)][:tries]:
        window = max(4, times // 50)
        while window < times:
            misfit = partial(problem.misfit, tolerance=glance.tolerance, window=window)
            u = _near(u, misfit, 0.2, glance, moving)
            window += window // 2
        yield descend(problem, u, ROUGH, moving)


def _special_cases(problem: Problem) -> list[tuple[Array, Mask]]:
    """Simpler models inside this one, simplest first: each as a u, and what may still move.

    A special case has a parameter at zero or infinity, as with K for prey that are not crowded.
    It is worth fitting if each population can still rise and fall, and feels the same others.
    """
    count, (start, _) = len(problem.names), problem.unpack(np.zeros(len(problem.names)))
    random, n = np.random.default_rng(0), len(start)
    sizes = np.array(start)[:, None] * 10 ** random.uniform(-3, 3, (n, 300))
    everywhere = problem.with_clock(sizes, random.choice(problem.data.times, 300))
    at_start = problem.with_clock(np.c_[start], np.zeros(1))[:, 0]

    def extremes(u: Array) -> Array:
        """Each population's fastest rise, and its fastest fall."""
        rates = problem.system.evaluate_per_capita(everywhere, problem.unpack(u)[1])[:n]
        growth = rates - problem.model.discrete
        return np.array([growth.max(axis=1), -growth.min(axis=1)])

    def effects(u: Array) -> Array:
        jacobian = problem.system.evaluate_jacobian(at_start, problem.unpack(u)[1])[:n, :n]
        return jacobian[~np.eye(n, dtype=bool)]

    @np.errstate(all="ignore")
    def drift(u: Array) -> Array:
        """The change in each population's effect on another, as a logarithm; NaN if reversed."""
        return np.log((effects(u) / usual_effects)[usual_effects != 0])

    guess = np.zeros(count)
    usual, usual_effects = extremes(guess), effects(guess)
    slow = 1e-3 / (problem.data.times[-1] or 1)  # too slow to matter in the time of the counts

    def sound(u: Array) -> bool:
        rates = extremes(u)
        finite = rates.max() < np.exp(FAR / 2) * usual.max()
        linked = (np.abs(drift(u)) < FAR / 3).all()
        return bool(finite and linked and (rates > slow)[usual > slow].all())

    by_heading: dict[tuple, tuple[Array, Mask]] = {}  # one limit can be reached in several ways
    for i in range(problem.parameters):
        for limit in (FAR, ZERO if problem.signed[i] else -FAR):
            moving = np.arange(count) != i
            u = np.where(moving, 0, limit)
            if not sound(u) and moving.any():
                # Others may have to follow it, as a must follow h in ax/(h + x).
                u = _near(u, drift, 0.01, ROUGH, moving)
            if sound(u):
                by_heading.setdefault(tuple(np.sign(u) * (np.abs(u) >= -ZERO)), (u, moving))
    cases = list(by_heading.values())
    simplest, still = guess, np.ones(count, bool)
    for u, moving in cases:
        if sound(simplest + u) and not u[~still].any():
            simplest, still = simplest + u, still & moving
    together = [(simplest, still)] if (~still).sum() > 1 else []
    return [(u, moving) for u, moving in together + cases if moving.any()]


def _released(problem: Problem, found: Any, case: Array) -> Any:
    """A special case's fit, with its held parameters free to come back.

    At infinity a parameter has no effect, and so no slope to follow. Bring it back until it has.
    """
    ladder = [found.x - share * case for share in np.linspace(1, 0, 11)]
    costs = np.array([np.sum(problem.misfit(u, ROUGH.tolerance) ** 2) / 2 for u in ladder])
    nearest = int(np.argmax(costs <= 1.05 * found.cost + 1e-12))
    return descend(problem, ladder[nearest], ROUGH)


def search(problem: Problem, tries: int) -> Array:
    """The best rough fit of the model, or of a special case, to which it must not lose."""
    count = len(problem.names)
    with np.errstate(all="ignore"):
        cases = _special_cases(problem) if problem.parameters <= MOST_FOR_SPECIAL_CASES else []
        cases = [(np.zeros(count), np.ones(count, bool)), *cases][: max(tries, 2)]
        fits = []
        with progress_bar(len(cases) * (tries + 2), "fit") as bar:
            for case, moving in cases:
                own = []
                for found in _rough_fits(problem, case, moving, tries):
                    if found.cost < 1e-10 and moving.all():  # nothing can do better
                        return found.x
                    own.append(found)
                    bar.update()
                fits.append(min(own, key=lambda found: found.cost))
                if not moving.all():
                    fits.append(_released(problem, fits[-1], case))
    return min(fits, key=lambda found: found.cost).x
