"""Iterate a map: apply its rule to one generation to get the next. There is no step to choose."""

import numpy as np

from ..equations.inputs import Array
from ..equations.system import UNDERFLOW, VAST, System, compiled
from ..results import BlowUpError, undefined_at


def iterate(
    system: System, start: list[float], p: list[float], times: Array
) -> tuple[Array, dict[int, float]]:
    """The populations (rows) at the generations (columns), and the time of each extinction."""
    rule, values = compiled(system, system.accurate_rates), list(np.array(p))
    path = np.empty((int(times[-1]) + 1, len(start)))
    path[0] = start
    extinct: dict[int, float] = {}
    with np.errstate(all="ignore"):
        for n in range(1, len(path)):
            before = path[n - 1]
            for i, x in enumerate(rule(before, values)):
                if i in extinct or (before[i] == 0 and system.invariant[i]):
                    x = 0
                elif x < 0 or (x == 0 and before[i] > UNDERFLOW and system.invariant[i]):
                    x, extinct[i] = 0, n  # the model's doing, and no underflow
                elif not x < np.inf:
                    if x > 0 and before.max() > max(start) or before.max() > VAST:
                        raise BlowUpError.at(n)
                    raise undefined_at(n)
                path[n, i] = x
    return path[times.astype(int)].T, extinct
