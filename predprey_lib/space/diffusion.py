"""Integrate a model on a line or a rectangle of equal cells, between which populations diffuse.

Between neighbouring cells, a population u flows down its difference at the rate D/width**2,
where D is its rate of diffusion. Within a cell, it reacts: it follows the model's own equation.

A simple step lets each cell react by Euler's method, and then exchanges populations between
neighbours; nothing crosses the edges. The exchange is implicit: it goes by the differences at the
step's end, which must be solved for, and so it cannot overshoot however long the step.

One real step is crossed five times: in 1, 2, 3, 4 and 5 simple steps. Their error is nearly in
proportion to their length, so twice the second answer less the first cancels most of it. Each
further answer cancels one more power of the length. This is Richardson's extrapolation.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy
import sympy as sp

from ..equations.abrupt_changes import jumps
from ..equations.inputs import MAX_BYTES, Array, Values
from ..equations.system import TRACE, System, compiled, without_traces
from ..progress import progress_bar
from ..results import BlowUpError, Field, Named, SimulationError, undefined_at
from . import grids

TOLERANCE = 1e-5
ORDER = 5
MAX_STEPS = 100_000


def _along_rows(u: Array, amount: float) -> Array:
    """Diffuse along each row, by solving for the flows F between neighbours.

    Let F[i] = amount * (new[i + 1] - new[i]), so that new[i] = u[i] + F[i] - F[i - 1]. Then
    (2 + 1/amount) F[i] - F[i - 1] - F[i + 1] = u[i + 1] - u[i], which `dptsv` solves.
    """
    n = u.shape[-1]
    if amount < 1e-300 or n == 1:
        return u
    diagonal, beside = np.full(n - 1, 2 + 1 / amount), np.full(max(n - 2, 1), -1.0)
    flows = scipy.linalg.lapack.dptsv(diagonal, beside, np.diff(u).T)[2].T
    return u + np.diff(flows, prepend=0, append=0)


def _spreader(u: Array, amounts: Array) -> Callable[[Array], Array]:
    """One implicit step of diffusion for grids like u. `amounts` is D h / width**2 on each axis."""
    if not amounts.any():
        return lambda v: v
    if u.min() <= 1e-7 * u.max():
        # The cosines below would leave rounding errors in empty cells, and those would breed.
        # Taking one axis after the other is a slightly different step, but of the same order.
        return lambda v: _along_rows(_along_rows(v.T, amounts[0]).T, amounts[1])
    # dctn splits a grid into cosines, which keep their shape as they diffuse, and only fade.
    down, across = (
        4 * a * np.sin(np.arange(n) * np.pi / (2 * n)) ** 2 for a, n in zip(amounts, u.shape)
    )
    kept = 1 / (1 + down[:, None] + across)
    return lambda v: v[0, 0] + scipy.fft.idctn(kept * scipy.fft.dctn(v - v[0, 0]), overwrite_x=True)


def _step(rates: Callable[[Array], Any], mixing: Array, u: Array, h: float) -> tuple[Array, float]:
    """The populations after a time h, and the error in units of the tolerance."""
    first, table = rates(u), list[Array]()
    for n in range(1, ORDER + 1):
        v, spreaders = u.copy(), list(map(_spreader, u, (mixing * h / n).clip(max=1e300)))
        for k in range(n):
            changes = [h / n * rate for rate in (rates(v) if k else first)]
            for i, (change, spread) in enumerate(zip(changes, spreaders)):
                v[i] = spread(np.maximum(v[i] + change, 0))
        row = [v]
        for k, coarser in enumerate(table, 1):  # each column is one order more accurate
            row.append(row[-1] + (row[-1] - coarser) * ((n - k) / k))
        table = row
    best, errors = table[-1], (table[-1] - table[-2]).reshape(len(u), -1)
    sizes = np.maximum(u, best).max(axis=(1, 2)) + 1e-300
    # A faint pattern is judged on its own scale, and not on that of the level beneath it.
    relief = np.maximum(np.ptp(u, axis=(1, 2)), np.ptp(best, axis=(1, 2))) + 1e-8 * sizes
    # The mean level is held to a hundredth of the tolerance.
    error = np.max([np.abs(errors.mean(axis=1)) / sizes * 100, np.ptp(errors, axis=1) / relief])
    for grid in best:
        if grid.min() < 0:  # extrapolation undershot: mend that, and keep the total
            total, grid[grid < 0] = max(grid.sum(), 0), 0
            grid *= total / (grid.sum() or 1)
    return best, float(np.nan_to_num(error, nan=np.inf)) / TOLERANCE


def _seasons(system: System, p: Array) -> Callable[[Array, Array], float]:
    """A measure that is above 1 if time passes a switch, or too much of a season, in one step."""
    others = [x for i, x in enumerate(system.states) if i != system.clock]
    switches = map(sp.sign, jumps(sp.Tuple(*system.rates), system.states))
    marks = [mark for mark in (*system.landmarks, *switches) if not mark.has(*others)]
    at = compiled(system, tuple(marks))
    return lambda old, new: np.nanmax(np.abs(np.subtract(at(new, p), at(old, p))), initial=0)


def _march(system: System, p: Array, u: Array, mixing: Array, times: Array) -> Iterator[Any]:
    """The time and the populations after each step. Steps land on each of the times."""
    function = compiled(system, system.accurate_rates)
    abrupt = _seasons(system, p)

    def rates(v: Array) -> Any:
        if v.min() <= 0:  # x log x, or xy/(x + y), has a limit at zero but no value
            near = function(np.maximum(v, TRACE), p)
            exact = near if all(system.invariant) else function(np.maximum(v, 0), p)
            return [
                np.where(x > 0, f, 0) if stays else np.where(true == 0, 0, without_traces(f))
                for x, f, true, stays in zip(v, near, exact, system.invariant)
            ]
        return function(v, p)

    t, h, scale = 0.0, 1e-4 * times[-1], u.max() or 1
    for goal in times:
        while t < goal:
            step, shortest = min(h, goal - t), 1e-13 * (t or 1e-20 * goal)
            new, error = _step(rates, mixing, u, step)
            if system.clock is not None and step > 1e-8 * goal:
                error = max(error, abrupt(u[:, 0, 0], new[:, 0, 0]) ** ORDER)
            if step <= shortest and not new.max() < 1e300:
                raise BlowUpError.at(t) if u.max() > 1e6 * scale else undefined_at(t)
            if error <= 1 or step <= shortest:
                t, u = goal if step == goal - t else t + step, new
            if error > 1 or step == h:  # the error goes as h**ORDER, and 0.85 is for safety
                h = max(step * np.clip(0.85 * (error + 1e-9) ** (-1 / ORDER), 0.1, 5), shortest)
            yield t, u


def diffuse(
    system: System,
    names: list[str],
    p: list[float],
    start: Values,
    t: Any,
    diffusion: Values,
    length: Any,
    progress: bool,
) -> Field:
    """The work of `Model.diffuse`, for the populations with these names."""
    u, times = grids.starts(start, names), grids.frame_times(t)
    rates, widths = grids.diffusion_rates(diffusion, names), grids.widths(length, u.shape[1:])
    centres = tuple((np.arange(n) + 0.5) * width for n, width in zip(u.shape[1:], widths))
    if 8 * u.size * len(times) > MAX_BYTES:
        raise ValueError("The result would take over 2 GB. Ask for fewer times, or fewer cells.")
    shape, done = u.shape, int(times[0] == 0)
    if len(widths) == 1:  # a line is a rectangle of one row
        u, widths = u[:, None], np.append(np.inf, widths)
    frames = np.repeat(u[:, None], len(times), axis=1)
    if len(system.states) > len(u):  # the time is one more grid, which does not diffuse
        u, rates = np.concatenate([u, 0 * u[:1]]), [*rates, 0]
    with progress_bar(100, "%", progress) as bar, np.errstate(all="ignore"):
        mixing = np.c_[rates] / widths / widths
        for steps, (now, state) in enumerate(_march(system, np.array(p), u, mixing, times)):
            if now == times[done]:
                frames[:, done], done = state[: len(frames)], done + 1
            if steps - done > MAX_STEPS:
                raise SimulationError(
                    f"The run has only reached t = {now:.6g} in {MAX_STEPS:,} steps, which is the "
                    "limit in space. Choose an earlier end, slower rates, or smooth switches.",
                    now,
                )
            bar.update(int(100 * now / times[-1]) - bar.n)
    return Field(times, centres, Named(zip(names, frames.reshape(-1, len(times), *shape[1:]))))
