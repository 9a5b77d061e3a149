"""How far a model is from the counts, as a function of the values that a fit may adjust."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import simulation
from ..equations.inputs import Array
from ..model import Model
from ..results import SimulationError
from .observations import Observations

TINY = 1e-300
# A parameter that may change sign is in proportion to sinh(u - ZERO), which grows like exp(u).
ZERO = -3.0


@dataclass
class Problem:
    """Counts, and the values (parameters, then start) of which the `free` are to match them.

    A search works on u, which measures steps away from `values`: each unit is a factor of about e.
    """

    model: Model
    data: Observations
    values: Array
    free: NDArray[np.bool_]

    def __post_init__(self) -> None:
        sizes, model = self.data.sizes, self.model
        self.system = model.system
        self.scale = 1.0 if self.data.log else float(sizes.mean()) or 1.0
        self.names = np.array(model.parameter_names + model.state_names)[self.free]
        self.parameters = int(self.free[: len(model.parameters)].sum())  # these lead u
        signed = [not p.is_nonnegative for p in model.parameters] + [False] * len(model.states)
        self.signed = np.array(signed)[self.free]
        if len(sizes) < len(self.names):
            raise ValueError(
                f"{len(sizes)} counts cannot determine {len(self.names)} unknowns. "
                "Add counts, or hold some values with fixed={...}."
            )

    def unpack(self, u: Array) -> tuple[list[float], list[float]]:
        """The start and the parameters at u."""
        values, base = self.values.copy(), self.values[self.free]
        through_zero = np.where(base, base * np.sinh(u - ZERO) / np.sinh(-ZERO), np.sinh(u) / 10)
        values[self.free] = np.where(self.signed, through_zero, base * np.exp(u))
        count = len(self.model.parameters)
        return values[count:].tolist(), values[:count].tolist()

    def with_clock(self, x: Array, times: Array) -> Array:
        """The populations (rows), and below them the times if the equations use them."""
        return np.vstack([x, times])[: len(self.system.states)]

    def path(self, u: Array, times: Array, tolerance: float) -> Array:
        """The populations (rows) at the times; NaN if the run is not worth finishing.

        A search makes thousands of runs, some absurd, so it cannot afford the care of `simulate`.
        """
        x, p = self.unpack(u)
        start = x + [0.0] * (len(self.system.states) - len(x))
        steps = (5000 + 500 * len(times)) * (1 if tolerance > 1e-9 else 10)
        try:
            if np.isfinite(x + p).all():
                run = simulation.run(self.system, start, p, times, None, tolerance, steps)
                return run[0][: len(x)]
        except SimulationError:
            pass
        return np.full((len(x), len(times)), np.nan)

    def compare(self, path: Array) -> Array:
        """Count minus model, for the counts within the time that `path` covers."""
        data = self.data
        keep = data.when < path.shape[-1]
        fitted, sizes = path[data.species[keep], data.when[keep]], data.sizes[keep]
        return np.log(sizes) - np.log(fitted + TINY) if data.log else sizes - fitted

    def misfit(self, u: Array, tolerance: float, window: int | None = None) -> Array:
        """The residuals at the first `window` times."""
        return self.compare(self.path(u, self.data.times[:window], tolerance)) / self.scale

    def step_misfit(self, u: Array) -> Array:
        """Observed growth from each time to the next, less the model's; this needs no runs."""
        data = self.data
        x = np.full((len(self.model.states), len(data.times)), np.nan)
        x[data.species, data.when] = data.sizes
        whole = (x > 0).all(axis=0)
        x, times = x[:, whole], data.times[whole]
        rates = self.system.evaluate_per_capita(self.with_clock(x, times), self.unpack(u)[1])
        rates, growth, gaps = rates[: len(x)], np.diff(np.log(x)), np.diff(times)
        if self.model.discrete:
            errors = (growth - np.log(np.maximum(rates[:, :-1], TINY))) * (gaps == 1)
        else:  # the trapezium rule, which long gaps would spoil
            errors = growth - gaps * (rates[:, 1:] + rates[:, :-1]) / 2
            errors /= np.maximum(gaps / np.median(gaps), 1) ** 3
        return errors.ravel()
