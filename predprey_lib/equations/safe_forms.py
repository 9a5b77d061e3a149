"""Rewrite a model's rates into forms that a computer can evaluate safely."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

# Relative width of the ramp that stands in for a jump in a rate.
RAMP = 1e-9


def standard(rate: sp.Expr) -> sp.Expr:
    """The rate with each kind of jump written in one way."""
    rate = _rejoined(rate).rewrite([sp.Heaviside, sp.sign], sp.Piecewise)
    return rate.replace(sp.frac, lambda value: sp.Mod(value, 1))


def _rejoined(rate: sp.Expr) -> sp.Expr:
    """Undo sympy's splitting of exp(900.0 - x) into two factors that no float can hold."""

    def joined(*factors: sp.Expr) -> sp.Expr:
        number, product = factors[0], sp.Mul(*factors)
        power = next((factor for factor in factors if isinstance(factor, sp.exp)), None)
        if not (power and number.is_Float and abs(sp.log(abs(number))) > 200):
            return product
        exponent = sp.Rational(float(sp.log(abs(number))))
        others = (factor for factor in factors[1:] if factor != power)
        return sp.Mul(sp.sign(number), sp.exp(exponent + power.exp), *others)

    return rate.replace(sp.Mul, joined) if rate.has(sp.exp) else rate


def at_zero(rate: sp.Expr, absent: Iterable[sp.Symbol]) -> sp.Expr:
    """The rate with these symbols at zero; NaN at a pole."""
    rate = sp.sympify(rate.xreplace(dict.fromkeys(absent, sp.S.Zero)))
    rate = rate.replace(
        lambda part: part.is_Pow and part.base == 0,
        lambda part: sp.Piecewise((0, part.exp > 0), (1, part.exp >= 0), (1e300, True)),
    )
    return sp.nan if rate.has(sp.zoo) else rate


def denominator(rate: sp.Expr) -> sp.Expr:
    """What must not be zero. A power such as y**(1 - m) is no fraction."""
    masks = {power: sp.Dummy() for power in rate.atoms(sp.Pow, sp.exp) if not power.exp.is_number}
    bottom = sp.denom(sp.together(rate.xreplace(masks)))
    return bottom.xreplace({mask: power for power, mask in masks.items()})


def derivative(rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The derivative between any steps, which sympy would leave unevaluated or make infinite."""
    rate = rate.replace(lambda e: isinstance(e, sp.Mod), lambda e: e.rewrite(sp.floor, deep=False))
    steps = {step: sp.Dummy(real=True) for step in rate.atoms(sp.floor, sp.ceiling)}
    slope = rate.xreplace(steps).diff(x).xreplace({mask: step for step, mask in steps.items()})
    return slope.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


def tamed(slope: sp.Expr) -> sp.Expr:
    """The slope with its exponentials capped, or the tail of a sigmoid would be inf/inf."""
    return slope.replace(sp.exp, lambda power: sp.exp(sp.Min(power, 300, evaluate=False)))


def without_cancellation(rate: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    """The rate with expm1 and log1p. sympy's own rewriting hangs on exp(5000 - x)."""

    def logarithm(value: sp.Expr) -> sp.Expr:
        return log1p(value - 1) if value.is_Add and 1 in value.args else sp.log(value)

    def paired(total: sp.Add) -> sp.Expr:
        for term in total.args:
            for factor in sp.Mul.make_args(term):
                base, power = factor.as_base_exp()
                near_one = base.is_Add and 1 in base.args and not power.is_Integer
                if near_one or (power.has(*states) and not base.has(*states)):
                    rest = sp.Mul(*(other for other in sp.Mul.make_args(term) if other != factor))
                    if -rest in total.args:
                        return total - term + rest + rest * expm1(power * logarithm(base))
        return total

    return rate.replace(lambda part: part.is_Add, paired).replace(sp.log, logarithm)


def divide(rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """rate / x, cancelled inside sums and branches so that it stays accurate for tiny x."""
    if rate.is_Add or isinstance(rate, (sp.Min, sp.Max)):
        return rate.func(*(divide(term, x) for term in rate.args))
    if isinstance(rate, sp.Piecewise):
        return sp.Piecewise(*((divide(value, x), when) for value, when in rate.args))
    if rate.is_Mul:
        for i, factor in enumerate(rate.args):
            if factor.has(x) and factor.subs(x, 0) == 0:
                return sp.Mul(*rate.args[:i], divide(factor, x), *rate.args[i + 1 :])
    return sp.powsimp(rate / x) if rate.is_Pow else rate / x


def relative_gap(gap: sp.Expr) -> sp.Expr:
    """The difference between an inequality's sides, as a share of the sizes of its terms."""
    return gap / (sum(abs(term) for term in sp.Add.make_args(gap)) + 1e-300)


def _weight(condition: Any) -> sp.Expr:
    """1 where the condition is true and 0 where it is false, with a smooth ramp between."""
    if isinstance(condition, sp.And):
        return sp.Mul(*map(_weight, condition.args))
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - _weight(part) for part in condition.args))
    if not hasattr(condition, "gts"):
        return sp.Piecewise((1, condition), (0, True))
    # The ramp lies on the strict side, so the threshold itself keeps its exact value.
    s = relative_gap(condition.gts - condition.lts) / RAMP + int("=" in condition.rel_op)
    return sp.Piecewise((0, s <= 0), (1, s >= 1), (s**2 * (3 - 2 * s), True), evaluate=False)


def ramp(rate: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    """The rate with its jumps made into steep ramps, along which a stiff solver can slide."""
    if not rate.has(sp.Piecewise):
        return rate
    if not isinstance(rate, sp.Piecewise):
        return rate.func(*(ramp(part, states) for part in rate.args))
    blend = ramp(rate.args[-1][0], states) if rate.args[-1][1] is sp.true else sp.nan
    for value, when in reversed(rate.args):
        if when is not sp.true:
            value = ramp(value, states)
            if blend is sp.nan or not when.has(*states):
                blend = sp.Piecewise((value, when), (blend, True), evaluate=False)
            else:
                blend = sp.Function("mix")(_weight(when), value, blend)
    return blend


def mix(weight: float, value: float, other: float) -> float:
    """What a ramp's `mix` means. A branch that is not in use may well be NaN."""
    return value if weight >= 1 else other if weight <= 0 else other + weight * (value - other)
