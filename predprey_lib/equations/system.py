"""A model's equations in safe symbols, and the numerical functions made from them."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy
import sympy as sp

from . import abrupt_changes
from .inputs import Array
from .safe_forms import (
    at_zero,
    denominator,
    derivative,
    divide,
    mix,
    ramp,
    tamed,
    without_cancellation,
)

# A population beyond exp(690), about 1e300, counts as having blown up.
LARGEST_LOG = 690.0
# So does one that passes this size in an instant.
VAST = 1e100
# Below this a population is lost in the computer's underflow.
UNDERFLOW = 1e-290
# What stands in for zero, where a rate such as x/(x + y) has no value.
TRACE = 1e-300
# The share of a stretch of time that is too short to matter.
MOMENT = 1e-14


def _lambert(z: Any, branch: int = 0) -> Any:
    """scipy's is complex even where it is real."""
    w = scipy.special.lambertw(z, branch)
    return np.where(w.imag == 0, w.real, np.nan)[()]


MODULES = [{"lambertw": _lambert, "LambertW": _lambert, "mix": mix}, "scipy"]


def without_traces(rates: Any) -> Array:
    """Rates that were taken at a TRACE in place of zero, without the inflow that this makes.

    Two empty populations that feed each other would otherwise breed from nothing.
    """
    return np.where(np.abs(rates) < UNDERFLOW, 0, rates)


def vectorise(expressions: Sequence[sp.Expr], *groups: Sequence[sp.Symbol]) -> Callable[..., Array]:
    """A numpy function with one argument per group of symbols, and one row per expression."""
    function = sp.lambdify(groups, list(expressions), MODULES, cse=True, docstring_limit=0)

    def evaluate(*arguments: Any) -> Array:
        arrays = [np.asarray(argument, float) for argument in arguments]
        shapes = {array.shape[1:] for array in arrays}
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else shapes.pop()
        rows = np.empty((len(expressions), *shape))
        with np.errstate(all="ignore"):
            for i, row in enumerate(function(*arrays)):
                rows[i] = row
        return rows

    return evaluate


@lru_cache(maxsize=512)
def compiled(system: "System", rates: tuple[sp.Expr, ...]) -> Callable[..., list[Any]]:
    """A function of (populations, parameters) that lists these rates, for an innermost loop."""
    return sp.lambdify([system.states, system.params], list(rates), MODULES, cse=True)


class System:
    """The rates of `states`, given `params`. The engines see only this, never a user's names."""

    def __init__(
        self,
        states: Sequence[sp.Symbol],
        params: Sequence[sp.Symbol],
        rates: Sequence[sp.Expr],
        clock: int | None = None,
        discrete: bool = False,
    ) -> None:
        self.states, self.params, self.rates = tuple(states), tuple(params), tuple(rates)
        self.clock = clock  # which of the states counts the time, if any rate depends on it
        self.discrete = discrete  # for a map, whose "rates" are the next generation
        self._restrictions: dict[tuple[frozenset[int], frozenset[int]], System] = {}

    @cached_property
    def jacobian(self) -> sp.Matrix:
        """The matrix of partial derivatives of the rates."""
        return sp.Matrix([[derivative(rate, x) for x in self.states] for rate in self.rates])

    @cached_property
    def rates_at_zero(self) -> tuple[sp.Expr, ...]:
        """Each rate in the limit where its own population is zero."""
        limits = []
        for x, rate in zip(self.states, self.rates):
            exponents = {s for power in rate.atoms(sp.Pow) for s in power.exp.free_symbols}
            others = (exponents & set(self.params)) | (set(self.states) - {x})
            positive = {s: sp.Dummy(positive=True) for s in others}
            limit = rate.xreplace(positive).subs(x, 0)
            undecided = any(power.base == 0 for power in limit.atoms(sp.Pow))
            if undecided or limit.has(sp.nan, sp.zoo):  # x log x, or x**(1 - m): look from close by
                symbols = sorted(rate.free_symbols, key=str)
                nearby = (
                    rate.xreplace(
                        {s: whole + sp.Rational(1, i + 3) for i, s in enumerate(symbols)}
                        | {x: sp.Float("1e-9999")}
                    )
                    for whole in (0, 1)
                )
                limit = sp.S.Zero if any(f.is_finite and abs(f) < 1e-99 for f in nearby) else rate
            limits.append(limit.xreplace({dummy: s for s, dummy in positive.items()}))
        return tuple(limits)

    @cached_property
    def invariant(self) -> tuple[bool, ...]:
        """For each population, whether zero stays zero; these are integrated as logarithms."""
        return tuple(bool(sp.expand_mul(limit).is_zero) for limit in self.rates_at_zero)

    @cached_property
    def can_dwindle(self) -> tuple[bool, ...]:
        """For each population, whether it is invariant or is fed by others, which may be rare."""
        others = [x for i, x in enumerate(self.states) if i != self.clock]
        return tuple(
            stays or f.has(*others) for stays, f in zip(self.invariant, self.rates_at_zero)
        )

    @cached_property
    def accurate_rates(self) -> tuple[sp.Expr, ...]:
        """The rates without forms such as 1 - exp(-x), which lose all their digits for tiny x."""
        return tuple(without_cancellation(rate, self.states) for rate in self.rates)

    @cached_property
    def operations(self) -> int:
        """About how much arithmetic the rates take."""
        return sum(not part.is_Atom for part in sp.preorder_traversal(sp.Tuple(*self.rates)))

    def _varies(self, *kinds: type) -> bool:
        """Whether the rates have a part of these kinds that depends on the populations."""
        return any(part.has(*self.states) for part in sp.Tuple(*self.rates).atoms(*kinds))

    @cached_property
    def has_jumps(self) -> bool:
        """Whether a rate may change abruptly."""
        return self._varies(sp.Rel, sp.floor, sp.ceiling, sp.Mod)

    @cached_property
    def landmarks(self) -> tuple[sp.Expr, ...]:
        """Quantities that no step should change by much: see `abrupt_changes.landmarks`."""
        return tuple(abrupt_changes.landmarks(sp.Tuple(*self.rates), self.states))

    @cached_property
    def has_switches(self) -> bool:
        """Whether a rate may change abruptly, or have a kink."""
        return self.has_jumps or self._varies(sp.Min, sp.Max, sp.Abs)

    @property
    def may_switch_with_time(self) -> bool:
        """Whether it is worth looking for switches that depend on time alone."""
        return self.clock is not None and self.has_switches

    @cached_property
    def denominators(self) -> tuple[sp.Expr, ...]:
        """For each rate, what must not be zero if the rate is to have a value."""
        return tuple(map(denominator, self.rates))

    @cached_property
    def per_capita(self) -> tuple[sp.Expr, ...]:
        """Each rate divided by its own population: the rate of the population's logarithm."""
        return tuple(divide(rate, x) for x, rate in zip(self.states, self.accurate_rates))

    @cached_property
    def working_rates(self) -> tuple[sp.Expr, ...]:
        """Per-capita rates for the invariant populations, plain rates for the others."""
        return tuple(
            g if log else f
            for f, g, log in zip(self.accurate_rates, self.per_capita, self.invariant)
        )

    @cached_property
    def balances(self) -> tuple[sp.Expr, ...]:
        """What is zero where a population is steady, without the root at its own absence."""
        return tuple(
            rate - (0 if not self.discrete else 1 if log else x)
            for x, rate, log in zip(self.states, self.working_rates, self.invariant)
        )

    @cached_property
    def ramped_rates(self) -> tuple[sp.Expr, ...]:
        """The working rates without jumps."""
        return tuple(ramp(rate, self.states) for rate in self.working_rates)

    @cached_property
    def evaluate(self) -> Callable[..., Array]:
        """The rates as a function of (populations, parameters); columns are separate cases."""
        return vectorise(self.accurate_rates, self.states, self.params)

    @cached_property
    def evaluate_per_capita(self) -> Callable[..., Array]:
        """The per-capita rates, likewise."""
        return vectorise(self.per_capita, self.states, self.params)

    def vanishing(self, x: Array, p: Any, now: Any) -> np.ndarray:
        """Which populations are an instant from zero: falling very fast, and ever faster."""
        x = np.maximum(x, UNDERFLOW)
        rates, lower = self.evaluate_per_capita(x, p), np.empty_like(x)
        for i in range(len(x)):
            halved = x.copy()
            halved[i] /= 2
            lower[i] = self.evaluate_per_capita(halved, p)[i]
        return (rates * now < -1e7) & (lower < 1.001 * rates)

    def seeded(self, x: Any, p: Any, times: Array) -> Array:
        """x with each zero replaced by a moment's inflow, so that it has a logarithm.

        A population that is drained from the outset comes out negative.
        """
        moment = MOMENT * np.where(times > 0, times, np.inf).min(axis=-1)
        x, moment = np.asarray(x, float), np.where(moment < np.inf, moment, MOMENT)
        # A rate that starts out infinite can do a great deal in a moment.
        moment = np.where(np.isfinite(self.evaluate(x, p)).all(axis=0), moment, np.nan)
        for _ in self.states:  # one empty population may feed another
            x = np.where(x == 0, moment * self.evaluate(np.maximum(x, 0), p), x)
        return np.nan_to_num(x, posinf=0, neginf=0)

    def evaluate_jacobian(self, x: Any, p: Any) -> Array:
        """The Jacobian, with the matrix in the last two axes."""
        entries = np.moveaxis(self._jacobian_entries(x, p), 0, -1)
        return entries.reshape(*entries.shape[:-1], *self.jacobian.shape)

    @cached_property
    def safe_jacobian(self) -> list[sp.Expr]:
        """The Jacobian's entries, row after row, in the form to evaluate."""
        # Cancelling x**n/x keeps the derivative of a power finite at x = 0.
        return [tamed(sp.powsimp(entry)) for entry in self.jacobian]

    @cached_property
    def _jacobian_entries(self) -> Callable[..., Array]:
        return vectorise(self.safe_jacobian, self.states, self.params)

    @cached_property
    def _inflow_params(self) -> list[int]:
        inflow = [r for r, log in zip(self.rates_at_zero, self.invariant) if not log]
        return [i for i, p in enumerate(self.params) if any(rate.has(p) for rate in inflow)]

    @cached_property
    def keeps_time(self) -> bool:
        """Whether any rate still depends on the clock."""
        return self.clock is not None and sp.Tuple(*self.rates).has(self.states[self.clock])

    def drivers(self) -> list[int]:
        """The states that advance steadily and force the others: a clock, or a season's phase."""
        return [
            i
            for i, (x, rate) in enumerate(zip(self.states, self.rates))
            if (advance := rate - x if self.discrete else rate) != 0
            and not advance.has(*self.states)
            if sp.Tuple(*self.rates[:i], *self.rates[i + 1 :]).has(x)
        ]

    def restricted(
        self, dead: frozenset[int] = frozenset(), zeros: frozenset[int] = frozenset()
    ) -> "System":
        """The system without the `dead` populations, and with the `zeros` parameters at zero."""
        if not dead and not zeros:
            return self
        if (dead, zeros) not in self._restrictions:
            gone, unused = [self.states[i] for i in dead], {self.params[i]: 0 for i in zeros}
            alive = [i for i in range(len(self.states)) if i not in dead]
            rates = [at_zero(sp.sympify(self.rates[i].xreplace(unused)), gone) for i in alive]
            states = [self.states[i] for i in alive]
            clock = alive.index(self.clock) if self.clock in alive else None
            self._restrictions[dead, zeros] = System(
                states, self.params, rates, clock, self.discrete
            )
        return self._restrictions[dead, zeros]

    def living(
        self, x: Sequence[float], p: Sequence[float], dead: frozenset[int] = frozenset()
    ) -> tuple["System", list[int]]:
        """The system of those populations that are present or may yet appear, and their indices."""
        # A harvest set to zero is no harvest, and logarithms apply again.
        zeros = frozenset(i for i in self._inflow_params if p[i] == 0)
        while True:
            system = self.restricted(dead, zeros)
            alive = [i for i in range(len(x)) if i not in dead]
            absent = {i for i, stays in zip(alive, system.invariant) if stays and x[i] == 0}
            if system.clock is not None and not system.keeps_time:
                absent.add(alive[system.clock])
            if not absent:
                return system, alive
            dead |= absent
