"""Iterate a map for whole arrays of starts, by the rules of `engines.generations`."""

import numpy as np

from ..equations.inputs import Array
from ..equations.system import System


def iterate_many(system: System, x: Array, p: Array, times: Array) -> Array:
    """Populations[species, case, time] for times[case, time]; NaN after a blow-up."""
    out = np.empty((len(x), *times.shape))
    invariant = np.array(system.invariant)[:, None]
    dead, broken = np.zeros(x.shape, bool), np.zeros(len(times), bool)
    sample, first = np.zeros(len(times), int), times.min()
    everyone = np.arange(len(times))
    for n in range(int(times.max()) + 1):
        if n >= first:
            due = times[everyone, sample] == n
            out[:, due, sample[due]] = np.where(broken[due], np.nan, x[:, due])
            sample = np.minimum(sample + due, times.shape[1] - 1)
        dead |= invariant & (x == 0)
        x = system.evaluate(x, p)
        dead |= x < 0
        x[dead] = 0
        broken |= ~np.isfinite(x).all(axis=0)
    return out
