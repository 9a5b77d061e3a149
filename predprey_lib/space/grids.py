"""Check the grid of a run in space: its starts, its lengths and its diffusion rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..equations import inputs
from ..equations.inputs import Array, Values

MAX_CELLS = 1024**2
FRAMES = 51


def starts(start: Values, names: Sequence[str]) -> Array:
    """One grid for each population, along a first axis. A single number fills its grid."""
    grids = inputs.start_arrays(start, names)
    shapes = {grid.shape for grid in grids} - {()}
    if len(shapes) != 1 or len(shape := min(shapes)) > 2:
        raise ValueError(
            "The starts must be arrays of one shape, with one axis for a line or two for a "
            f"rectangle. Their shapes are {', '.join(str(grid.shape) for grid in grids)}."
        )
    inputs.count(np.prod(shape), "The number of cells", MAX_CELLS)
    return np.array(np.broadcast_arrays(*grids))


def frame_times(t: Any) -> Array:
    """The times at which to report. An end time gives only a few, since each is a whole grid."""
    times = inputs.output_times(t, discrete=False)
    return times if np.ndim(t) else np.linspace(0, times[-1], min(len(times), FRAMES))


def widths(length: Any, shape: tuple[int, ...]) -> Array:
    """A cell's width along each axis."""
    sides = inputs.numbers(length, "length")
    if sides.shape not in ((), (len(shape),)) or sides.min() <= 0:
        raise ValueError(
            "length must be greater than zero: one number, or one for each axis of the start."
        )
    return sides / np.array(shape)


def diffusion_rates(diffusion: Values, names: Sequence[str]) -> list[float]:
    """Each population's rate of diffusion."""
    named = inputs.by_name(diffusion, names, "population", partial=True)
    rates = []
    for name in names:
        if name not in named:
            raise ValueError(f"No diffusion is given for '{name}'; give 0 if it stays put.")
        rates.append(inputs.number(named[name], f"The diffusion of '{name}'"))
        if rates[-1] < 0:
            raise ValueError(f"The diffusion of '{name}' is negative; give zero or more.")
    return rates
