"""Run a model for whole arrays of parameters and starts, on every core.

The runs are dealt out in chunks, one to a thread. A chunk of a map goes to `maps`. One of a flow
goes to `batches`, which shares it between `taylor_batches`, `dop853` and single runs.
"""

import math
import threading
import warnings
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np

from ..engines import taylor
from ..equations.inputs import MAX_BYTES, Array
from ..equations.system import System
from ..progress import progress_bar
from . import batches, maps
from .cores import usable_cores
from .taylor_batches import BATCH

TAYLOR_CHUNK = 4096
ARRAY_CHUNK = 20_000  # on shorter arrays, numpy's threads only take turns


def sweep(
    model: System,
    starts: list[Array],
    params: list[Array],
    end: Array,
    offsets: Array,
    fast: bool,
    progress: bool,
) -> Array:
    """Populations[species, *shape, sample] at the times `end + offsets`."""
    inputs = [*starts, *params, end]
    try:
        shape = np.broadcast_shapes(*(values.shape for values in inputs))
    except ValueError:
        shapes = " and ".join(str(values.shape) for values in inputs if values.ndim)
        raise ValueError(
            f"Arrays of shapes {shapes} do not broadcast together. For every combination of "
            "two arrays, make one a column: values[:, None]."
        ) from None
    cases = math.prod(shape)
    needed = 8 * len(starts) * cases * len(offsets)
    if needed > MAX_BYTES:
        raise ValueError(
            f"This sweep is too large: its {cases:,} runs need {needed / 1e9:,.1f} GB of memory, "
            f"and the limit is {MAX_BYTES / 1e9:g} GB. Use a coarser grid, or sweep in parts."
        )
    size, cores = ARRAY_CHUNK, usable_cores()
    if fast and taylor.accepts(model) and not model.discrete:
        size = min(TAYLOR_CHUNK, max(4 * BATCH, math.ceil(cases / cores)))
    size = max(BATCH, min(size, 2_000_000 // (len(starts) * len(offsets))))
    out = np.empty((len(starts), cases, len(offsets)))
    bar = progress_bar(cases, "run", progress)
    counting, stopped = threading.Lock(), threading.Event()

    def done(runs: int) -> None:
        if stopped.is_set():
            raise CancelledError
        with counting:
            bar.update(runs)

    def work(first: int) -> None:
        part = slice(first, first + size)
        values = np.array([np.broadcast_to(a, shape).flat[part] for a in inputs])
        x, p, times = values[: len(starts)], values[len(starts) : -1], values[-1, :, None] + offsets
        if model.discrete:
            out[:, part] = maps.iterate_many(model, x, p, times)
            done(len(times))
        else:
            out[:, part] = batches.run(model, x, p, times, fast, done)

    pool = ThreadPoolExecutor(cores)
    try:
        list(pool.map(work, range(0, cases, size)))
    finally:  # an interrupt must stop the threads too
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)
        bar.close()
    if failed := int(np.isnan(out[0, :, -1]).sum()):
        warnings.warn(
            f"{failed:,} of {cases:,} runs blew up or could not be finished, and are NaN. "
            "Call simulate on one of them to see why and when.",
            RuntimeWarning,
            stacklevel=3,
        )
    return out.reshape(len(starts), *shape, len(offsets))
