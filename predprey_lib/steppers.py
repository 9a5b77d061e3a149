"""Three fixed-step methods, written to be read. For accurate answers use `model.simulate`."""

from collections.abc import Callable

import numpy as np

from .equations import inputs
from .equations.inputs import Array, Values
from .equations.system import TRACE, without_traces
from .model import Model
from .results import BlowUpError, Run, undefined_at

Rates = Callable[[Array], Array]
MAX_STEPS = 1_000_000


def euler_step(f: Rates, x: Array, h: float) -> Array:
    """Follow the slope at the start for the whole step."""
    return x + h * f(x)


def rk4_step(f: Rates, x: Array, h: float) -> Array:
    """Follow a weighted mean of four slopes: at the start, twice midway, and at the end."""
    k1 = f(x)
    k2 = f(x + h / 2 * k1)
    k3 = f(x + h / 2 * k2)
    k4 = f(x + h * k3)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def symplectic_step(per_capita: Rates, x: Array, h: float) -> Array:
    """Let the two populations take turns to grow exponentially while the other is held still."""
    x = x.copy()
    x[0] *= np.exp(h / 2 * per_capita(x)[0])
    x[1] *= np.exp(h * per_capita(x)[1])
    x[0] *= np.exp(h / 2 * per_capita(x)[0])
    return x


def _march(
    rule: Callable[[Rates, Array, float], Array],
    model: Model,
    params: Values,
    start: Values,
    t: float,
    step: float,
) -> Run:
    if model.discrete:
        raise TypeError("A Map has no step size to choose; call its simulate method.")
    p, x = model.parameter_values(params), np.array(model.initial_state(start))
    end, step = inputs.number(t, "t"), inputs.number(step, "step")
    if end <= 0 or step <= 0:
        raise ValueError("t and step must both be greater than zero.")
    steps = inputs.count(np.ceil(end / step * (1 - 1e-12)), "The number of steps", MAX_STEPS)
    times = np.append(step * np.arange(steps), end)
    system = model.system
    evaluate = system.evaluate_per_capita if rule is symplectic_step else system.evaluate
    rows, alive = [x], (x > 0) | ~np.array(system.invariant)  # invariant: zero stays zero
    extinct: dict[int, float] = {}

    def rates(x: Array) -> Array:
        values = evaluate(x, p)
        if np.isnan(values).any():  # a trial point is below zero, where sqrt has no value
            # Take the rates just above zero instead, and ignore whatever that trace adds to them.
            values = without_traces(evaluate(np.maximum(x, TRACE), p))
            if np.isnan(values[alive]).any() and np.abs(x).max() < 1e30:  # and not by overflow
                raise undefined_at(now)
        return np.where(alive, values, 0)

    with np.errstate(all="ignore"):
        for now, h in zip(times[1:], np.diff(times)):
            x = rule(rates, x, h)
            if not np.isfinite(x).all():
                raise BlowUpError.at(now)
            for i in np.flatnonzero(x < 0):
                x[i], alive[i], extinct[int(i)] = 0, False, float(now)
            rows.append(x)
    return model.make_run(times, np.transpose(rows), extinct, rule.__name__.removesuffix("_step"))


def euler(model: Model, params: Values, start: Values, t: float, step: float) -> Run:
    """Simulate a Flow to time `t` by Euler's method, of order 1, in up to a million steps.

    A step that overshoots zero leaves that population extinct.

    >>> x = sp.symbols("x")
    >>> pp.euler(pp.Flow({x: x}), {}, {x: 1}, t=1, step=0.5)[x]
    array([1.  , 1.5 , 2.25])
    """
    return _march(euler_step, model, params, start, t, step)


def rk4(model: Model, params: Values, start: Values, t: float, step: float) -> Run:
    """Like `euler`, by the classical Runge-Kutta method, of order 4.

    >>> x = sp.symbols("x")
    >>> round(pp.rk4(pp.Flow({x: x}), {}, {x: 1}, t=1, step=0.1).end["x"], 5)
    2.71828
    """
    return _march(rk4_step, model, params, start, t, step)


def symplectic(model: Model, params: Values, start: Values, t: float, step: float) -> Run:
    """Like `euler`, but two populations take turns to grow while the other is held still.

    This is the Störmer-Verlet method in log coordinates, of order 2. With a short enough step, an
    orbit that should be closed stays very close to its curve. Each per-capita rate must depend
    only on the other population, as in the Lotka-Volterra model.

    >>> x, y = sp.symbols("x y")
    >>> model = pp.Flow({x: x - x*y, y: x*y - y})
    >>> round(float(pp.symplectic(model, {}, {x: 2, y: 1}, t=500, step=0.1)[x].max()), 2)
    2.0
    """
    system = model.system
    if len(system.states) != 2 or any(g.has(x) for x, g in zip(system.states, system.per_capita)):
        raise ValueError(
            "The symplectic step needs two populations, each with a per-capita rate that depends "
            "only on the other. Use rk4 for this model."
        )
    return _march(symplectic_step, model, params, start, t, step)
