"""Many runs of a flow at once, each by the fastest integrator that can finish it.

A case is one run: one column of the starts x and the parameters p. `taylor_batches` has the first
try at cases whose populations are positive. What it leaves goes to `dop853`, with the cases that
are drained from the outset. What that leaves is run alone, as is any case that awaits an inflow.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import NamedTuple

import numpy as np

from .. import simulation
from ..engines import taylor
from ..engines.stretch import Piece
from ..equations.inputs import Array
from ..equations.system import System
from ..events import timetable
from ..results import SimulationError
from . import dop853, taylor_batches

Indices = np.ndarray
Done = Callable[[int], None]  # told how many more runs have finished; it may raise, to stop them


def run(model: System, x: Array, p: Array, times: Array, fast: bool, done: Done) -> Array:
    """Populations[species, case, time] for times[case, time]; NaN for a run that fails."""
    if table := timetable.timetable(model):
        out, left = _piece_by_piece(table, x, p, times, fast, done)
    else:
        out, left = _as_arrays(model, x, p, times, fast)
    done(len(times) - len(left))
    for i in left:
        try:
            out[:, i] = simulation.follow(
                model, x[:, i].tolist(), p[:, i].tolist(), times[i], fast
            )[0]
        except SimulationError:
            out[:, i] = np.nan
        done(1)
    case, sample = np.nonzero(times == 0)
    out[:, case, sample] = x[:, case]  # exactly, even where a zero was given an inflow
    out[:, ~np.isfinite(out).all(axis=(0, 2))] = np.nan
    return out


def _alike(table: np.ndarray) -> list[Indices]:
    """The cases, in groups whose columns of the table are equal."""
    if (table == table[:, :1]).all():
        return [np.arange(table.shape[1])]
    group = np.unique(table, axis=1, return_inverse=True)[1]
    return [np.flatnonzero(group == k) for k in range(group.max() + 1)]


def _as_arrays(
    model: System, x: Array, p: Array, times: Array, fast: bool
) -> tuple[Array, Indices]:
    """The populations, infinite after a blow-up, and the cases that must be run alone."""
    out, seeds, left = np.zeros((len(x), *times.shape)), x.copy(), []

    def attempt(method: ModuleType, system: System, alive: list[int], cases: Indices) -> Indices:
        """Run the cases, and return those left unfinished."""
        at = np.ix_(np.array(alive), cases)
        starts = np.maximum(seeds[at], 0)
        out[at] = rows = method.integrate_many(system, starts, p[:, cases], times[cases])
        return cases[np.isnan(rows).any(axis=(0, 2))]

    for cases in _alike(np.vstack([x, p]) == 0):  # these have the same populations alive
        system, alive = model.living(x[:, cases[0]].tolist(), p[:, cases[0]].tolist())
        if not alive:
            continue
        at = np.ix_(np.array(alive), cases)
        if not x[alive, cases[0]].all():  # a zero has no logarithm, so give it a moment's inflow
            seeds[at] = system.seeded(x[at], p[:, cases], times[cases])
        # A population still at zero may appear later, which only a run on its own can follow.
        waiting, positive = ~seeds[at].all(axis=0), (seeds[at] > 0).all(axis=0)
        drained, filled = cases[~waiting & ~positive], cases[positive]
        if filled.size and fast and taylor.accepts(system):
            filled = attempt(taylor_batches, system, alive, filled)
        unfinished = np.append(drained, filled)
        if unfinished.size > dop853.HANDFUL and dop853.tableau():
            unfinished = attempt(dop853, system, alive, unfinished)
        left += [*unfinished, *cases[waiting]]
    if model.clock is not None:
        out[model.clock] = x[model.clock, :, None] + times
    return out, np.array(left, int)


class _Plan(NamedTuple):
    """Cases with the same pieces, and the times at which they stop: each switch and each output."""

    cases: Indices
    pieces: list[Piece]
    ends: list[float]  # of the pieces
    stops: Array


def _plans(table: timetable.Timetable, x: Array, p: Array, times: Array) -> Iterator[_Plan]:
    for cases in _alike(np.vstack([x[table.clock], p[table.timing_params], times.T])):
        i = cases[0]
        pieces = timetable.pieces(table.system, x[:, i].tolist(), p[:, i].tolist(), times[i, -1])
        ends = [piece.end for piece in pieces]
        yield _Plan(cases, pieces, ends, np.union1d([0, *ends], times[i]))


def _piece_by_piece(
    table: timetable.Timetable, x: Array, p: Array, times: Array, fast: bool, done: Done
) -> tuple[Array, Indices]:
    """Like `_as_arrays`, for timed switches.

    All the cases go to their first stop together, then to their second, and so on. Each such leg
    is a sweep with no timed switch, for a group of cases that share the same equations.
    """
    out, x = np.repeat(x[..., None], times.shape[1], axis=2), x.copy()
    if len(times) <= dop853.HANDFUL:
        return out, np.arange(len(times))
    plans = list(_plans(table, x, p, times))
    systems = {piece.system for plan in plans for piece in plan.pieces}
    fast = fast and len(systems) <= taylor.MOST_SYSTEMS
    alone, dead = np.zeros(len(times), bool), np.zeros(x.shape, bool)
    lengths, reached = np.zeros((2, len(times), 1))  # each case's present leg, and its end
    stairs = np.zeros((len(table.stairs), len(times)))  # the values of floor(t/7) and the like

    def advance(system: System, cases: Indices) -> None:
        """Take the cases along one leg, and set aside any that must be run alone."""
        before, values = x[:, cases], np.vstack([p[:, cases], stairs[:, cases]])
        after = run(system, before, values, lengths[cases], fast, lambda _: done(0))[..., 0]
        # Only a run on its own can tell a death from underflow, and keep the dead from rising.
        lost = (after < 1e-300) & (before > 0)
        maybe_underflow = lost & np.array(system.invariant)[:, None]
        risen = dead[:, cases] & (after > 0)
        alone[cases] = (maybe_underflow | risen | np.isnan(after)).any(axis=0)
        dead[:, cases] |= lost | ((after == 0) & (system.evaluate(after, values) < 0))
        x[:, cases] = after

    for k in range(1, max(len(plan.stops) for plan in plans)):
        members = defaultdict(list)
        for cases, pieces, ends, stops in (plan for plan in plans if k < len(plan.stops)):
            piece = pieces[np.searchsorted(ends, stops[k])]
            lengths[cases], reached[cases] = stops[k] - stops[k - 1], stops[k]
            stairs[:, cases] = np.array(piece.p[len(p) :])[:, None]
            members[piece.system].append(cases[~alone[cases]])
        for system, groups in members.items():
            if (cases := np.concatenate(groups)).size:
                advance(system, cases)
        case, sample = np.nonzero(times == reached)
        out[:, case, sample] = x[:, case]
    return out, np.flatnonzero(alone)
