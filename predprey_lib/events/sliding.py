"""Where a rate jumps, and how a run slides along the jump when both sides push it back.

Suppose that fish are caught only while x > 1. Below 1 they increase, and above it they may fall,
so the run stays at 1. Such a switch is replaced by a very narrow ramp, to give the solver
somewhere to land. From there the run follows a blend of the two sides' rates, until one stops
pushing. The jumps of `floor` and `Mod` are watched in the same way, but get no ramp.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..equations import abrupt_changes
from ..equations.inputs import Array
from ..equations.safe_forms import RAMP, derivative
from ..equations.system import System, compiled
from ..results import SimulationError, listed

MAX_SWITCHES = 5000  # each takes one or two hundred steps
MOST_STEPS_ON_A_RAMP = 500
# Maps populations and parameters to the working rates: per capita for those held as logarithms.
Rates = Callable[[Array, Array], Any]


class Straddle(NamedTuple):
    """The states just either side of a threshold, their rates, and their pushes towards it."""

    states: Array
    rates: Array
    pushes: Array

    def blend(self, values: Array) -> Array:
        """Filippov's rule: weight each side by the other's push, so that the pushes cancel."""
        return self.pushes[::-1] @ values / self.pushes.sum()


class Threshold:
    """The states at which a relative `gap` is zero, such as (x - 1)/(x + 1) for x > 1."""

    def __init__(self, system: System, gap: sp.Expr) -> None:
        self._log = np.array(system.invariant)
        self._gap = compiled(system, (gap,))
        self._normal = compiled(system, tuple(derivative(gap, x) for x in system.states))

    def touches(self, x: Array, p: Array) -> bool:
        """Whether the state is on the ramp that stands in for the jump."""
        return abs(self._gap(x, p)[0]) < 1.5 * RAMP

    def straddle(self, x: Array, p: Array, working_rates: Rates) -> Straddle:
        """Look to either side of the ramp, by the least relative change in the populations.

        `normal` is the gradient of the gap, and a push is the speed at which the gap closes.
        """
        (gap,), normal = self._gap(x, p), np.array(self._normal(x, p))
        tilt, sides = normal * x, np.array([-1, 1])
        states = x * (1 + np.outer(2 * RAMP * sides - gap, tilt / (tilt @ tilt)))
        rates = np.array([working_rates(state, p) for state in states], float)
        return Straddle(states, rates, -sides * (rates @ (normal * np.where(self._log, x, 1))))


@lru_cache(maxsize=256)
def _thresholds(system: System) -> list[Threshold]:
    gaps = abrupt_changes.jumps(sp.Tuple(*system.rates), system.states)
    return [Threshold(system, gap) for gap in gaps]


class Switching:
    """One run's dealings with the thresholds: crossing them, sliding along one, or neither."""

    def __init__(self, system: System, p: Array, working_rates: Rates) -> None:
        self._thresholds, self._p, self._rates = _thresholds(system), p, working_rates
        self.held: Threshold | None = None  # the one that the run is sliding along
        self._steps_on_ramp = 0
        self._switches: list[float] = []

    @property
    def on_ramp(self) -> bool:
        """Whether the last step ended on a ramp, other than the one that holds the run."""
        return self._steps_on_ramp > 0

    @property
    def stuck(self) -> bool:
        """Whether the run stays on a ramp without simply sliding, as where two thresholds meet."""
        return self._steps_on_ramp > MOST_STEPS_ON_A_RAMP

    def sides(self, x: Array) -> Straddle:
        """The two sides of the threshold that holds the run."""
        assert self.held
        return self.held.straddle(x, self._p, self._rates)

    def let_go(self, x: Array) -> Array:
        """Stop sliding, and return the populations on the side that no longer pushes."""
        sides, self.held = self.sides(x), None
        return sides.states[sides.pushes.argmin()]

    def changes_after(self, x: Array, t: float, time_left: float) -> bool:
        """Note where a step has ended. True if the run now needs another kind of solver."""
        before = self.held, self.stuck
        touched = [h for h in self._thresholds if h is not self.held and h.touches(x, self._p)]
        self._steps_on_ramp = self._steps_on_ramp + 1 if touched else 0
        if self._steps_on_ramp == 1:
            self._count_switch(x, t, time_left)
        if self.stuck:
            self.held = None
        elif touched and not self.held:
            pushes = touched[0].straddle(x, self._p, self._rates).pushes
            self.held = touched[0] if pushes.min() > 0 else None
        return (self.held, self.stuck) != before

    def _count_switch(self, x: Array, t: float, time_left: float) -> None:
        """Give up early on a run that switches so often that it could never reach its end."""
        self._switches.append(t)
        if len(self._switches) > 40 and 40 * time_left > MAX_SWITCHES * (t - self._switches[-41]):
            raise SimulationError(
                f"By t = {t:.6g} the run chatters to and fro across a jump in its rates, near "
                f"({listed(x)}), and would need over {MAX_SWITCHES:,} more switches. Choose an "
                "earlier end, or a smooth switch such as tanh.",
                t,
            )
