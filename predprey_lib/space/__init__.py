"""Populations that diffuse: `grids` checks what was asked for, and `diffusion` integrates it."""

from typing import Any

import numpy as np

from ..equations.inputs import Values
from ..equations.system import System
from ..results import Field, Named
from . import grids
from .diffusion import spread_out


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
    x, times = grids.starts(start, names), grids.frame_times(t)
    rates, widths = grids.diffusion_rates(diffusion, names), grids.widths(length, x.shape[1:])
    frames = spread_out(system, p, x, rates, widths, times, progress)
    centres = tuple((np.arange(n) + 0.5) * width for n, width in zip(x.shape[1:], widths))
    return Field(times, centres, Named(zip(names, frames)))
