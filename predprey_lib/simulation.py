"""One run from start to end, and the choice between the two engines that can integrate it.

The fast engine is the optional package heyoka. The portable one is scipy's solver LSODA, which
every machine has. What heyoka cannot finish, the portable engine does again from its beginning.

An uneventful run needs only `engines`. Otherwise the equations change on the way, and `events`
finds when: timed switches cut the run into pieces, and deaths cut a piece into stretches.
"""

import threading
import warnings
from collections.abc import Callable

import numpy as np

from .engines import generations, lsoda, taylor, tries_heyoka
from .engines.stretch import Job, Pace, Piece, Stretch
from .equations.inputs import Array
from .equations.system import System

# The populations (rows) at the times (columns), when each extinct one died, and the engine used.
Outcome = tuple[Array, dict[int, float], str]
# Warning filters are shared between threads, so one run at a time may change them.
_ONE_AT_A_TIME = threading.Lock()


def run(
    model: System,
    x: list[float],
    p: list[float],
    times: Array,
    engine: str | None,
    tolerance: float | None = None,
    max_steps: int | None = None,
) -> Outcome:
    """Run a map or a flow. A hurried caller may limit the steps, and loosen LSODA's tolerance."""
    fast = tries_heyoka(engine)
    if model.discrete:
        return *generations.iterate(model, x, p, times), "iteration"
    return follow(model, x, p, times, fast, tolerance, max_steps)


def _pieces(model: System, start: list[float], p: list[float], end: float) -> list[Piece]:
    """The run, cut at each switch that depends on time alone."""
    if not model.may_switch_with_time:
        return [Piece(model, p, end)]
    from .events import timetable

    return timetable.pieces(model, start, p, end)


def _portable(job: Job) -> Stretch:
    """LSODA in one call if nothing happens on the way, and otherwise one step at a time."""
    if stretch := lsoda.advance(job):
        return stretch
    from .events import stepwise

    return stepwise.advance(job)


@np.errstate(all="ignore")
def follow(
    model: System,
    start: list[float],
    p: list[float],
    times: Array,
    fast: bool,
    tolerance: float | None = None,
    max_steps: int | None = None,
    portable: Callable[[Job], Stretch] = _portable,
) -> Outcome:
    """Run a flow. Once heyoka fails on a stretch, `portable` redoes that one and does the rest.

    The populations are `x` at the time `now`, by which `done` of the times have been reported.
    """
    rows, extinct = np.zeros((len(start), len(times))), dict[int, float]()
    x, now, done = np.array(start), 0.0, int(times[0] == 0)
    logs, pace = np.log(x), Pace(times[-1], model.operations, max_steps)
    pieces = _pieces(model, start, p, times[-1])
    fast = fast and len({piece.system for piece in pieces}) <= taylor.MOST_SYSTEMS
    for piece in pieces:
        while now < piece.end:
            # Each stretch follows only those who are alive at its start.
            present = (logs > -np.inf).tolist()
            system, alive = piece.system.living(present, piece.p, frozenset(extinct))
            due = int(times.searchsorted(piece.end, side="right"))
            if not alive:
                now, done = piece.end, due
                break
            if model.clock is not None:  # the time, carried as one more population
                x[model.clock] = start[model.clock] + now
                logs[model.clock] = np.log(x[model.clock])
            # The engine reports at the times that are due, and at the end of the piece.
            stops = times[done:due] - now
            if due == done or times[due - 1] < piece.end:
                stops = np.append(stops, piece.end - now)
            own = alive if len(alive) < len(x) else slice(None)  # a slice is much quicker
            state = x[own].copy(), logs[own].copy()
            job = Job(system, alive, *state, list(piece.p), stops, now, pace, tolerance)
            stretch = taylor.advance(job) if fast and taylor.accepts(system) else None
            if stretch is None:
                # scipy's warnings are replaced by the diagnoses in `events.stepwise`.
                with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
                    fast, stretch = False, portable(job)
            # The stretch has ended with the piece, or earlier with a death.
            reached = min(due, done + stretch.rows.shape[1])
            rows[own, done:reached] = stretch.rows[:, : reached - done]
            x[own], logs[own] = stretch.x, stretch.logs
            finished = stretch.rows.shape[1] == len(stops)
            now, done = piece.end if finished else now + stretch.time, reached
            for i in (alive[k] for k in stretch.died):
                extinct[i], x[i], logs[i] = float(now), 0, -np.inf
    if times[0] == 0:
        rows[:, 0] = start  # exactly, with no trip through logarithms
    if model.clock is not None:
        rows[model.clock] = start[model.clock] + times
    return rows, extinct, "heyoka" if fast else "portable"
