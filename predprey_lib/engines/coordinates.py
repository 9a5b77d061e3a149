"""The equations as LSODA sees them: in logarithms where possible, and with a brake.

If u = log x then u' = x'/x, the per-capita rate. An error in u is a relative error in x, so a
population of 1e-40 keeps as many digits as one of 1, and it can never go negative.

The brake is an extra variable on which nothing depends. The solver must keep its error small
too, so it takes short steps wherever the brake's rate bends.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from ..equations.inputs import Array
from ..equations.safe_forms import derivative, mix, ramp, tamed
from ..equations.system import TRACE, System, vectorise

Quick = Callable[[list[float], list[float], float], list[float]]
LENGTH = sp.Symbol("length")
# What Python's floats raise, or a function that only scipy knows.
UNUSUAL = (ArithmeticError, ValueError, TypeError, NameError, NotImplementedError)


def brake(logs: Iterable[Any]) -> Any:
    """The brake's rate, from the populations' logarithms.

    A very rare population's logarithm is a straight line to all orders, so a solver would leap
    over its recovery in one step. This rate bends on the way up, near exp(-20), and rules that out.
    """
    return sum([20.0 * u / (400.0 + u**2) for u in logs])


def ripple(system: System) -> sp.Expr:
    """A further rate for the brake, which the solver cannot follow if it leaps a landmark.

    A landmark is a quantity that no step should change by much, such as the phase of a season.
    Divide this rate by the length of the run, so that the unit of time does not matter.
    """
    return sp.Add(*(sp.sin(mark + k) / 10 for k, mark in enumerate(system.landmarks)))


def _unless_negative(x: float) -> float:
    if x < 0:
        raise ValueError("a population has crossed zero")
    return x


class Printer(PythonCodePrinter):
    """Writes formulas for single numbers, on which Python's own operations beat numpy's."""

    def __init__(self) -> None:
        super().__init__({"fully_qualified_modules": False, "allow_unknown_functions": True})

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp == 2 and power.base.is_Symbol:
            return f"({power.base}*{power.base})"
        return super()._print_Pow(power, rational)

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))  # sympy would keep only 15 digits


class Coordinates:
    """A system in the variables u: the logarithm where `log` is true, else the population."""

    def __init__(self, system: System, log: tuple[bool, ...]) -> None:
        self.system, self.log = system, np.array(log)
        self._u = sp.symbols(f"u:{len(log) + 1}")
        both = zip(system.accurate_rates, system.per_capita, log)
        self.rates = [per_capita if is_log else plain for plain, per_capita, is_log in both]

    def populations(self, u: Array) -> Array:
        """x from u, with one population to a row."""
        return np.where(self.log, np.exp(u.T), np.maximum(u.T, 0)).T

    def logs(self, u: Array) -> Array:
        """The logarithm of x, even where x itself is too small to hold."""
        return np.where(self.log, u, np.log(np.maximum(u, 0)))

    def positive(self, u: Array) -> Array:
        """x from a trial step, which may overshoot far and must stay finite to be rejected."""
        x = np.exp(np.minimum(np.maximum(u, -700.0), 700.0))
        return x if self.log.all() else np.where(self.log, x, np.maximum(u, TRACE))

    def first_step(self, u: Array, slope: Any, length: float) -> float:
        """A step far too short for anything to change much; the solver soon lengthens it."""
        fastest = np.max(np.abs(slope) / np.where(self.log | (u <= 0), 1, u))
        return 1e-9 * min(length, 1 / fastest)

    def _in_floats(self, expressions: list[sp.Expr]) -> Quick:
        """A function of (u and the brake, the parameters, the length of the run).

        It works in Python's own floats, which are quick, and raise an error at anything unusual.
        """
        first = [
            (x, sp.exp(u) if log else sp.Function("unless_negative")(u))
            for x, u, log in zip(self.system.states, self._u, self.log)
        ]
        if not self.system.has_switches:  # what two branches share may have no value outside them
            shared, expressions = sp.cse(expressions, sp.numbered_symbols("shared"))
            first += shared
        return sp.lambdify(
            [self._u, self.system.params, LENGTH],
            expressions,
            [{"mix": mix, "unless_negative": _unless_negative}, "math"],
            printer=Printer(),
            cse=lambda expressions: (first, expressions),
            use_imps=False,
            docstring_limit=0,
        )

    @cached_property
    def quick_slope(self) -> Quick:
        """The rates of u and of the brake, with each switch smoothed into a very narrow ramp."""
        braking = brake(u for u, log in zip(self._u, self.log) if log)
        rates = [ramp(rate, self.system.states) for rate in self.rates]
        return self._in_floats([*rates, braking + ripple(self.system) / LENGTH])

    @cached_property
    def _derivatives(self) -> list[sp.Expr]:
        """The Jacobian of u and the brake, row after row. The brake affects nothing."""
        matrix = sp.zeros(len(self._u))
        for i, rate in enumerate(self.rates):
            for j, (x, log) in enumerate(zip(self.system.states, self.log)):
                matrix[i, j] = tamed(sp.powsimp(derivative(rate, x) * (x if log else 1)))
        return list(matrix)

    @cached_property
    def _quick_derivatives(self) -> Quick:
        return self._in_floats(self._derivatives)

    @cached_property
    def _careful_derivatives(self) -> Callable[..., Array]:
        return vectorise(self._derivatives, self.system.states, self.system.params)

    def jacobian(self, u: Array, p: Any) -> Array:
        """The derivatives of the rates of u, exact except on a ramp. The brake's row is zero.

        LSODA's own estimate nudges each variable in proportion to its size. That is pure noise
        at u = 0, and scaled models rest there, at x = 1, all the time.
        """
        try:
            entries = self._quick_derivatives(u.tolist(), p, 1.0)
            if math.isfinite(sum(entries)):
                return np.array(entries, float).reshape(len(u), len(u))
        except UNUSUAL:
            pass
        careful = self._careful_derivatives(self.positive(u[:-1]), p)
        matrix = np.where(np.isfinite(careful), careful, 0).reshape(len(u), len(u))
        matrix[:, np.flatnonzero(~self.log & (u[:-1] <= 0))] = 0  # no rate changes below zero
        return matrix


coordinates = lru_cache(maxsize=256)(Coordinates)
