"""Rewrite a model whose rates depend on earlier populations as systems with no delay."""

from typing import Any

import numpy as np
import sympy as sp

from ..equations.delays import past
from ..equations.inputs import Array
from ..equations.system import System, vectorise


class Delays:
    """A delayed model, as two ordinary systems. Neither alone says how a run goes.

    Attributes:
        system: The rates, with each lagged value as one more parameter after the model's own.
        lags: For each lagged value, the index of its population, and its delay.
        steady: The rates when nothing changes, so that the past is the same as the present.
    """

    def __init__(self, written: System, time: sp.Symbol | None) -> None:
        states, params, clock = written.states, written.params, written.clock

        def earlier(value: sp.Expr, delay: sp.Expr) -> sp.Expr:
            """The past of an expression, in terms of the past of each population."""
            if delay.has(*states) or not value.has(*states):
                raise ValueError(
                    "In past(x, tau), x must be a population, and the delay tau a constant: "
                    "a number or an expression in parameters."
                )
            then = {x: x - delay if x == time else past(x, delay) for x in states}
            then |= {old: past(old.args[0], old.args[1] + delay) for old in value.atoms(past)}
            return value.xreplace(then)

        rates = sp.Tuple(*written.rates).replace(past, earlier)
        terms = sorted(rates.atoms(past), key=str)
        lagged = [sp.Symbol(f"p{len(params) + j}", real=True) for j in range(len(terms))]
        self.lags = tuple((states.index(term.args[0]), term.args[1]) for term in terms)
        # It names no clock: a switch may hang on the past too, so none can be timed beforehand.
        self.system = System(states, [*params, *lagged], rates.xreplace(dict(zip(terms, lagged))))
        self.steady = System(states, params, rates.replace(past, lambda x, _: x), clock)
        self._both = System([*states, *lagged], params, self.system.rates)  # for its Jacobian
        self.sources = [i for i, _ in self.lags]
        self._lengths = vectorise([delay for _, delay in self.lags], params)

    @property
    def slopes(self) -> sp.Matrix:
        """The derivatives of the rates with respect to the lagged values."""
        return self._both.jacobian[:, len(self.system.states) :]

    def lengths(self, p: Any) -> Array:
        """The delays as numbers, which must not reach into the future."""
        lengths = self._lengths(p)
        if (wrong := lengths[~(np.isfinite(lengths) & (lengths >= 0))]).size:
            raise ValueError(f"A delay must be zero or more, and finite, but one is {wrong[0]:g}.")
        return lengths

    def linearised(self, x: Array, p: Array) -> tuple[Array, Array]:
        """For equilibria in columns: a row of delays each, 0 first, and each delay's Jacobian."""
        x = np.where(x == 0, 1e-100, x)  # the limit on an axis
        slopes, (n, cases) = self._both.evaluate_jacobian([*x, *x[self.sources]], p), x.shape
        jacobians = np.zeros((cases, 1 + len(self.lags), n, n))
        jacobians[:, 0] = slopes[..., :n]
        for j, source in enumerate(self.sources):
            jacobians[:, 1 + j, :, source] = slopes[..., n + j]
        return np.vstack([np.zeros(cases), self._lengths(p)]).T, jacobians
