"""The portable engine: scipy's LSODA, asked for the whole run in one call.

Where Runge-Kutta takes several new slopes in each step, LSODA fits a polynomial to the slopes
of the last few steps, and integrates that over the next one.

A run is stiff if some change is far faster than the rest. For x' = -1000 x, Euler's method
explodes unless h < 0.002, even once x has settled. Solving x_next = x + h f(x_next) for x_next,
an implicit step, is safe for any h. LSODA turns to such steps by itself; they need the Jacobian.

Anything unusual (a death, a blow-up, sliding along a threshold) is left to `events.stepwise`.
"""

import numpy as np
import scipy  # its subpackages load on first use, which keeps our import quick

from ..equations.inputs import Array
from ..equations.system import LARGEST_LOG
from ..results import SimulationError
from .coordinates import UNUSUAL, Coordinates, coordinates
from .stretch import Job, Stretch

# In a stiff run, rounding errors can drown a fine tolerance. Beside each tolerance stands the
# most stiffness that it is tried on: minus the Jacobian's trace, times the length of the run.
TOLERANCES = {3e-14: 1e6, 1e-12: 1e12, 1e-10: np.inf}
BRAKE_TOLERANCE = 1e-9
STEPS_WITH_JUMPS = 3000  # between two outputs; a run that slides along a jump would never finish
GLANCE = 50  # the steps between two looks at a run


class Drowned(Exception):
    """The run is stiff, and rounding errors in its rates are larger than the tolerance."""


class Stalled(ArithmeticError):
    """The run is getting nowhere, for some other reason than stiffness."""


class Watch:
    """Notices when a solver takes hundreds of steps that move nothing, with thousands to come."""

    def __init__(self, variables: Coordinates, job: Job, end: float) -> None:
        self._variables, self._p, self._end = variables, job.p, end
        self._u, self._t = np.zeros(len(job.x)), 0.0  # at the last glance
        self._idle = 0  # how many glances in a row have found no population changed by 2%

    def glance(self, t: float, u: Array, can_loosen: bool) -> None:
        """Look at the run, with the brake last in u. Raises Drowned or Stalled."""
        sizes = np.where(self._variables.log, 1, np.abs(self._u) + 1e-300)
        moved = (np.abs(u[:-1] - self._u) / sizes).max()
        self._idle = self._idle + 1 if moved < 0.02 else 0
        step, self._t, self._u = (t - self._t) / GLANCE, t, u[:-1].copy()
        far_to_go = self._end - t > 20_000 * step
        if self._idle < 10 or not far_to_go:
            return
        self._idle = 0
        # Eigenvalues times the step: real parts are growth in a step, imaginary parts turning.
        motions = np.linalg.eigvals(self._variables.jacobian(u, self._p)) * (step or 1e-16 * t)
        decay, turning = -motions.real.min(), np.abs(motions.imag).max()
        # Steps far longer than the fastest decay are implicit, and only loosening can help them.
        stiff, implicit = 0.1 < decay < np.inf, decay >= 100
        if stiff and (can_loosen or not implicit):
            raise Drowned
        hopeless = self._end - t > 1e7 * step
        if hopeless and turning < 0.01:  # a small, fast oscillation would be reason for short steps
            raise Stalled


def tolerances(job: Job) -> list[float]:
    """The tolerances to try, finest first."""
    finest = max(job.tolerance or 0, min(TOLERANCES))
    return [finest, *(tolerance for tolerance in TOLERANCES if tolerance > finest)]


def advance(job: Job) -> Stretch | None:
    """The whole job, or None if it needs following step by step."""
    system = job.system
    # Logarithms suit all that can dwindle, but an empty population has none.
    filled = all(log > -np.inf for log, wanted in zip(job.logs, system.can_dwindle) if wanted)
    variables = coordinates(system, system.can_dwindle if filled else system.invariant)
    for tolerance in tolerances(job):
        try:
            return _in_one_call(job, variables, tolerance)
        except Drowned:
            continue
        except SimulationError:
            raise
        except UNUSUAL:
            break
    return None


def _in_one_call(job: Job, variables: Coordinates, tolerance: float) -> Stretch | None:
    rates, p, length = variables.quick_slope, job.p, float(job.times[-1])
    watch, calls, earlier, too_stiff = Watch(variables, job, length), 0, 0.0, False

    def slope(t: float, u: Array) -> list[float]:
        nonlocal calls, earlier
        calls += 1
        if too_stiff or calls == 2 * GLANCE:  # there are about two calls to a step
            if too_stiff:
                raise Drowned  # better now than after thousands of steps
            if t == earlier:
                raise Stalled
            calls, earlier = 0, t
            watch.glance(t, u, tolerance < max(TOLERANCES))
            job.pace.count(GLANCE, job.now + min(t, length))
        return rates(u.tolist(), p, length)

    def jacobian(t: float, u: Array) -> Array:
        nonlocal too_stiff
        matrix = variables.jacobian(u, p)
        too_stiff = -sum(matrix.diagonal().tolist()) * length > TOLERANCES.get(tolerance, np.inf)
        return matrix

    floor = np.where(job.x > 0, 1e-300, 1e-60 * (job.x.max() or 1))
    u = np.append(np.where(variables.log, job.logs, job.x), 0)
    u, report = scipy.integrate.odeint(
        slope,
        u,
        np.append(0, job.times),
        Dfun=jacobian,
        tfirst=True,
        rtol=tolerance,
        atol=np.append(np.where(variables.log, tolerance, floor), max(BRAKE_TOLERANCE, tolerance)),
        h0=variables.first_step(u[:-1], slope(0, u)[:-1], length),
        mxstep=STEPS_WITH_JUMPS if job.system.has_jumps else 2**30,
        full_output=True,
    )
    u = u[1:, :-1].T
    rows = variables.populations(u)
    if report["message"] != "Integration successful." or not rows.max() < np.exp(LARGEST_LOG):
        return None
    job.pace.count(calls / 2, job.now + length)
    return Stretch(rows, length, rows[:, -1], variables.logs(u[:, -1]))
