"""The period of the cycle that a run settles on, from the times at which it repeats itself."""

from collections.abc import Callable

import numpy as np
import scipy

from .. import simulation
from ..equations.inputs import Array
from ..equations.system import System

# Maps a start and times to the populations (rows) at those times (columns).
Simulate = Callable[[Array, Array], Array]


def _shortest_repeat(states: Array, lag: int) -> int:
    """The visits in one period, for states that repeat after `lag`; 0 if it is too soon to tell.

    A run that closes in on its cycle from alternate sides first repeats after two periods.
    """
    for part in range(1, lag):
        if lag % part or len(states) <= 2 * lag + part:
            continue
        first, second, gap = np.abs(states[part:] - states[:-part]).max(axis=1)[-1 - 2 * lag :: lag]
        if abs(gap - second) > 1e-8 * gap:
            # Aitken's rule for how much more of the gap will close.
            closing = (gap - second) ** 2 / (abs(gap - 2 * second + first) + 1e-300)
            if closing > 0.1 * gap:
                return part if gap < second and abs(closing - gap) < 0.1 * gap else 0
    return lag


def _crossings(simulate: Simulate, times: Array, x: Array, i: int) -> tuple[Array, Array]:
    """When population i last rose through its mid-range, and the logarithms of all at each time."""
    logs = np.log(x[i] + 1e-300)
    level = (logs[len(logs) // 2 :].min() + logs[len(logs) // 2 :].max()) / 2

    def ahead(wait: float, k: int) -> Array:
        return np.log(simulate(x[:, k], np.array([wait]))[:, 0] + 1e-300)

    visits, states = [], []
    for k in np.flatnonzero((logs[:-1] < level) & (logs[1:] >= level))[-33:]:
        wait = scipy.optimize.brentq(
            lambda s, k: ahead(s, k)[i] - level, 0, 1.001 * times[1], (k,), xtol=1e-14 * times[-1]
        )
        visits.append(times[k] + wait)
        states.append(ahead(wait, k))
    return np.array(visits), np.reshape(states, (-1, len(x)))


def period(
    system: System, start: list[float], p: list[float], t: float, engine: str | None
) -> float:
    """The time between the run's last state and its previous visit to that state."""

    def simulate(x: Array, times: Array) -> Array:
        return simulation.run(system, list(x), p, times, engine)[0]

    unsettled = f"The run has not settled on a cycle by t = {t:g}: "
    times = np.arange(t + 1) if system.discrete else np.linspace(0, t, 50_001)
    x = simulate(np.array(start), times)
    logs = np.log(x + 1e-300)
    earlier, last = np.array_split(logs[:, len(times) // 2 :], 2, axis=1)
    # A population on its way out takes no part in the cycle, and nor does a clock.
    fading = last.max(axis=1, initial=-np.inf) < np.minimum(
        logs.max(axis=1) - 20, earlier.max(axis=1) - 1
    )
    present, clocks = ~fading & (x[:, -1] > 0), system.drivers()
    present[clocks] = False
    swings = np.where(present, np.ptp(last, axis=1), 0)
    if (swing := swings.max()) < 1e-7:
        raise ValueError(unsettled + "it is at rest, at an equilibrium or extinct.")
    if system.discrete:
        visits, states = times, logs[present].T
    else:
        visits, states = _crossings(simulate, times, x, int(swings.argmax()))
        if clocks and len(visits) > 1:
            # Under forcing the same state can lead to different futures, so compare those too.
            gaps = np.diff(visits)
            midway = [simulate(np.exp(u), gap[None] / 2)[:, 0] for u, gap in zip(states, gaps)]
            futures = np.log(np.array(midway)[:, present] + 1e-300), swing * np.log(gaps)[:, None]
            visits, states = visits[:-1], np.hstack([states[:-1, present], *futures])
        else:
            states = states[:, present]
    returns = np.flatnonzero(np.abs(states[:-1] - states[-1:]).max(axis=1) < 1e-6 * swing)
    # A forced run may also pass through a state, or pause there, before its cycle is over.
    for same in returns[::-1][: 1000 if clocks else 1]:
        # Chaos too comes back now and then, but by a different route.
        lag = len(states) - 1 - same
        route = max(lag, len(states) // 4) if clocks else lag
        repeats = np.abs(states[lag:] - states[:-lag])[-route:].max() < 1e-5 * swing
        if repeats and (turns := _shortest_repeat(states, lag)) > system.discrete:
            return float((visits[-1] - visits[same]) * turns / lag)
    raise ValueError(unsettled + "it may need longer, be spiralling in, or be chaotic.")
