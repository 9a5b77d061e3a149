"""The fast engine: heyoka's Taylor method, compiled for each model, in log coordinates.

Euler's method keeps the first two terms of the solution's Taylor series. This one keeps about
eighteen, found by differentiating the equations again and again, and takes the longest step
for which the last term is below the tolerance.

A series cannot reach past a time at which a rate is infinite. So the brake (see `coordinates`) is
given a rate that is infinite at a ceiling, and a rising logarithm approaches that step by step.

It takes smooth models whose populations are positive, or are at once filled by an inflow. A run
that it cannot finish (extinction, a vast population, stiffness) goes to the portable engine.
"""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..equations import abrupt_changes
from ..equations.system import System
from .stretch import Job, Stretch

try:
    import heyoka

    heyoka.set_logger_level_critical()
except ImportError:
    heyoka = None

FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tanh", "atan")
CEILING = 45.0  # the logarithm of the largest population that this engine follows
FIRST_STEPS = 500  # then a run is looked at, and again each time that the count has quadrupled
FAIR_TRIAL = 100_000  # steps, before its pace is held against it
STEPS_FOR_ONE = 2  # how many steps here count as one against the limit
MOST_SYSTEMS = 12  # in one run, since each takes a moment to compile


@lru_cache(maxsize=256)
def accepts(system: System) -> bool:
    """Whether heyoka is installed and has every function that the system uses."""
    known = {sp.Add, sp.Mul, sp.Pow, *(getattr(sp, name) for name in FUNCTIONS)}
    parts = (part for rate in system.per_capita for part in sp.preorder_traversal(rate))
    return heyoka is not None and all(
        (part.func in known and not (part.is_Pow and part.base.is_nonpositive))
        or (part.is_Atom and part.is_real)
        for part in parts
    )


def _constants_worked_out(rate: sp.Expr) -> sp.Expr:
    """The rate with its constants worked out. heyoka cannot raise a plain number to a power."""

    def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        return sp.exp(sp.log(base) * exponent) if base.is_number else base**exponent

    rate = rate.replace(lambda part: part.is_Pow and not part.is_number, lambda p: power(*p.args))
    return rate.replace(lambda part: part.is_number and not part.is_Rational, lambda n: n.evalf(17))


def equations(system: System) -> list[tuple[Any, Any]]:
    """Each of heyoka's variables with its rate: the populations' logarithms, then the brake."""
    logs = [heyoka.expression(f"u{i}") for i in range(len(system.states))]
    params = [heyoka.par[i] for i in range(len(system.params))]
    namespace = {name: getattr(heyoka, name) for name in FUNCTIONS}
    # A series cannot feel a steep rise such as 1/(1 + exp(-z)) coming, and would leap it. So the
    # brake gets a ripple, sin(z/5), which it can follow only if z changes by about ten a step.
    # In place of z/5 stands 150 atan(z/750), which levels off where exp(z) overflows anyway.
    steep = abrupt_changes.exponents(sp.Tuple(*system.per_capita), system.states)
    ripple = sp.Add(*(sp.sin(150 * sp.atan(part / 750)) / 1000 for part in steep))
    symbols = sp.symbols(f"u:{len(logs)}")
    ripple = ripple.xreplace({sp.log(x): u for x, u in zip(system.states, symbols)})
    rates = [_constants_worked_out(rate) for rate in (*system.per_capita, ripple)]
    function = sp.lambdify([system.states, symbols, system.params], rates, [namespace, "math"])
    values = function([heyoka.exp(u) for u in logs], logs, params)
    *slopes, rippling = (heyoka.expression(0.0) + value for value in values)
    brake = sum((0.5 / (CEILING - u) for u in logs), rippling)
    return [*zip(logs, slopes), (heyoka.expression("brake"), brake)]


def options(system: System) -> dict[str, bool]:
    """How heyoka is to compile the system."""
    return {
        "fast_math": True,
        "force_avx512": True,  # only where the chip has it
        "compact_mode": len(system.states) > 6,  # or a food web would take minutes to compile
    }


@lru_cache(maxsize=64)
def _single(system: System) -> tuple[Any, threading.Lock]:
    state = np.zeros(len(system.states) + 1)
    integrator = heyoka.taylor_adaptive(equations(system), state, tol=1e-14, **options(system))
    return integrator, threading.Lock()


def advance(job: Job) -> Stretch | None:
    """The whole job, or None if it needs the other engine."""
    logs = job.logs.tolist()
    if -np.inf in logs:  # a zero has no logarithm, so give it a moment's inflow
        seeds = job.system.seeded(job.x, job.p, job.times)
        logs = np.where(job.logs > -np.inf, logs, np.log(seeds)).tolist()
    if not all(-np.inf < log < CEILING for log in logs):
        return None
    grid, end = np.concatenate([[0.0], job.times]), job.times[-1]
    states = np.empty((len(grid), len(logs) + 1))
    states[0] = [*logs, 0]
    done, steps, most_steps = 0, FIRST_STEPS, STEPS_FOR_ONE * job.pace.limit
    integrator, lock = _single(job.system)
    with lock:
        integrator.pars[:] = job.p[: len(integrator.pars)]
        while done < len(job.times):
            integrator.time, integrator.state[:] = grid[done], states[done]
            try:
                outcome, *_, part = integrator.propagate_grid(grid[done:], max_steps=steps)
            except ValueError:  # two times have been rounded together
                return None
            if outcome == heyoka.taylor_outcome.step_limit:
                pace = (integrator.time - grid[done]) / steps
                hopeless = steps > FAIR_TRIAL and end - integrator.time > pace * most_steps
                if hopeless or steps >= most_steps or _is_stiff(integrator, end):
                    return None
            elif outcome != heyoka.taylor_outcome.time_limit:
                return None
            states[done : done + len(part)] = part
            done, steps = done + len(part) - 1, min(4 * steps, most_steps)
    states[:, -1] = 0  # the brake, which could overflow
    populations = np.exp(states).T[:-1, 1:]
    return Stretch(populations, end, populations[:, -1], states[-1, :-1])


def _is_stiff(integrator: Any, end: float) -> bool:
    """Whether the next steps hardly move the populations, and many more are still to come."""
    moved = 0.0
    for _ in range(3):
        before = integrator.state[:-1].copy()
        integrator.step()
        moved = max(moved, np.abs(integrator.state[:-1] - before).max())
    return moved < 1e-3 and end - integrator.time > 10 * FIRST_STEPS * integrator.last_h
