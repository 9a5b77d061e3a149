"""The fast engine for sweeps: the method of `engines.taylor`, on sixteen runs at a time.

A processor can do the same arithmetic on several numbers in one instruction, and heyoka compiles
a batch of runs to make use of that.
"""

import copy
import threading
from functools import lru_cache
from typing import Any

import numpy as np

from ..engines.taylor import CEILING, equations, heyoka, options
from ..equations.inputs import Array
from ..equations.system import System

BATCH = 16
MAX_STEPS = 50_000
_COMPILING = threading.Lock()


@lru_cache(maxsize=64)
def _batch(system: System) -> tuple[Any, threading.local]:
    state = np.zeros((len(system.states) + 1, BATCH))
    integrator = heyoka.taylor_adaptive_batch(
        equations(system), state, tol=1e-12, **options(system)
    )
    return integrator, threading.local()


def _own_batch(system: System) -> Any:
    """This thread's copy of the batch integrator."""
    with _COMPILING:  # or every thread would compile a new model for itself
        original, own = _batch(system)
    if not hasattr(own, "integrator"):
        own.integrator = copy.copy(original)
    return own.integrator


def integrate_many(system: System, x: Array, p: Array, times: Array) -> Array:
    """Populations[species, case, time] for times[case, time]; NaN for a case left unfinished."""
    cases, samples = times.shape
    batches = -(-cases // BATCH)

    def batched(rows: Array) -> Array:
        padded = np.pad(rows, [(0, 0), (0, batches * BATCH - cases)], mode="edge")
        return padded.reshape(len(rows), batches, BATCH).swapaxes(0, 1).copy()

    integrator = _own_batch(system)
    state, pars, clock = integrator.state, integrator.pars, integrator.time
    starts = batched(np.log(np.vstack([x, np.ones(cases)])))
    grids = batched(times.T)
    logs = np.empty((batches, samples, *state.shape))
    reached = np.empty((batches, BATCH))
    for i, (start, values, ends) in enumerate(
        zip(starts, batched(p[: len(pars)]), grids[:, 0].tolist())
    ):
        integrator.set_time(0.0)
        state[:], pars[:] = start, values
        integrator.propagate_until(ends, max_steps=MAX_STEPS)
        logs[i] = state
        if samples > 1 and clock.tolist() == ends:
            integrator.set_time(ends)
            logs[i] = integrator.propagate_grid(grids[i], max_steps=MAX_STEPS)[1]
        reached[i] = clock
    # One failing case stops its whole batch short.
    logs[(reached != grids[:, -1]).any(axis=1)] = np.nan
    logs = logs.transpose(2, 0, 3, 1).reshape(len(state), -1, samples)[:-1, :cases]
    return np.exp(np.where(logs < CEILING, logs, np.nan))
