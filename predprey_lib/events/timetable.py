"""Cut a run at the switches that depend on time alone, such as seasons and pulses.

Their times are found before the run starts: sample each switch, and keep halving any interval in
which it changes. Between two of those times the model has no such switch left in it, so an
integrator steps straight to the next and never has to search.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..engines.stretch import Piece
from ..equations.inputs import Array
from ..equations.safe_forms import derivative
from ..equations.system import System, vectorise

MAX_SWITCHES = 100_000


def pieces(system: System, x: Sequence[float], p: Sequence[float], end: float) -> list[Piece]:
    """The run from x until `end`, in order. A model with no timed switch is all one piece."""
    if (table := timetable(system)) is None:
        return [Piece(system, p, end)]
    timing = tuple(p[i] if i in table.timing_params else 0 for i in range(len(p)))
    cut = _cut(table, x[table.clock], timing, end)
    return [Piece(piece.system, [*p, *piece.p], piece.end) for piece in cut]


@lru_cache(maxsize=256)
def timetable(system: System) -> "Timetable | None":
    """The system's timed switches, if it has any."""
    if not system.may_switch_with_time:
        return None
    table = Timetable(system)
    return table if table.stairs or table.conditions else None


class Timetable:
    """A system's timed switches: `stairs`, such as floor(t/7), and `conditions`, such as t < 3."""

    def __init__(self, system: System) -> None:
        clock = system.clock
        assert clock is not None
        self.system, self.clock = system, clock
        t, others = system.states[clock], system.states[:clock] + system.states[clock + 1 :]

        def timed(part: sp.Basic, *kinds: Any) -> bool:
            return isinstance(part, kinds) and part.has(t) and not part.has(*others)

        self._rates = (
            sp.Tuple(*system.rates)
            .replace(lambda e: timed(e, sp.Mod), lambda e: e.rewrite(sp.floor, deep=False))
            .replace(lambda e: timed(e, sp.Abs, sp.Min, sp.Max), lambda e: e.rewrite(sp.Piecewise))
        )
        inner_first = dict.fromkeys(sp.postorder_traversal(self._rates))
        switches = [part for part in inner_first if timed(part, sp.floor, sp.ceiling, sp.Rel)]
        self.stairs = [part for part in switches if not isinstance(part, sp.Rel)]
        self.conditions = [part for part in switches if isinstance(part, sp.Rel)]
        self.timing_params = [i for i, p in enumerate(system.params) if sp.Tuple(*switches).has(p)]
        self.settings = vectorise([*self.stairs, *self.conditions], [t], system.params)
        self.signals = [
            vectorise([signal], [t], system.params)
            for switch in switches
            for signal in _signals(switch, t)
        ]
        self._frozen: dict[tuple[bool, ...], System] = {}

    def frozen(self, truths: tuple[bool, ...]) -> System:
        """The system with its conditions decided, and with each stair as one more parameter."""
        if truths not in self._frozen:
            held = sp.symbols(f"q:{len(self.stairs)}", real=True)
            decided = dict(zip(self.conditions, map(sp.S, truths))) | dict(zip(self.stairs, held))
            states, params = self.system.states, self.system.params + held
            self._frozen[truths] = System(states, params, self._rates.xreplace(decided), self.clock)
        return self._frozen[truths]


def _signals(switch: sp.Basic, t: sp.Symbol) -> list[sp.Basic]:
    """What to find the changes of, in order, ending with the switch itself.

    Halving would miss a switch that turns on and off between two samples. So samples are first
    added at each sixteenth of a wave, and wherever the switch's input turns round.
    """
    cause = switch.lhs - switch.rhs if isinstance(switch, sp.Rel) else switch.args[0]
    waves = sorted(cause.atoms(sp.sin, sp.cos, sp.tan), key=sp.count_ops)
    slope = derivative(cause, t)
    turns = [sp.sign(slope, evaluate=False)] if slope.has(t) else []
    return [*(sp.floor(8 * w.args[0] / sp.pi) for w in waves if w.has(t)), *turns, switch]


def _changes(signal: Callable[[Array], Array], times: Array) -> Array:
    """The times just before and just after each change of the signal, found by halving."""
    low, high = times[:-1], times[1:]
    for _ in range(80):
        changing = signal(low) != signal(high)
        low, high = low[changing], high[changing]
        if len(low) > 8 * MAX_SWITCHES:
            raise _too_many()
        middle = (low + high) / 2
        if not ((low < middle) & (middle < high)).any():
            break
        low, high = np.append(low, middle), np.append(middle, high)
    return np.append(low, high)


def _too_many() -> ValueError:
    return ValueError(
        f"The seasons or pulses switch more than {MAX_SWITCHES:,} times in this run, which is "
        "the limit. Choose an earlier end, or replace them by their mean."
    )


@lru_cache(maxsize=64)
def _cut(table: Timetable, start: float, p: tuple[float, ...], end: float) -> list[Piece]:
    """The pieces of a run whose clock starts at `start`, with the stairs' values as parameters."""

    def at(function: Callable[..., Array], times: Array) -> Any:
        return np.nan_to_num(function([start + times], p))

    times = np.linspace(0, end, 1001)
    for signal in table.signals:
        times = np.union1d(times, _changes(lambda t, signal=signal: at(signal, t)[0], times))  # type: ignore[misc]
    switched = np.diff(at(table.settings, times)).any(axis=0)
    cuts = np.append(times[1:][switched], end)
    # Two switches that only rounding sets apart are one.
    cuts = cuts[np.append(np.diff(cuts) > 1e-14 * (start + cuts[1:]), True)]
    if len(cuts) > MAX_SWITCHES:
        raise _too_many()
    settings = at(table.settings, (np.append(0, cuts[:-1]) + cuts) / 2).T.tolist()
    n = len(table.stairs)
    return [
        Piece(table.frozen(tuple(map(bool, setting[n:]))), setting[:n], cut)
        for setting, cut in zip(settings, cuts.tolist())
    ]
