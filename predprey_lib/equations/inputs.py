"""Check what the user typed, and say what to change when it cannot be right."""

import difflib
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.core.function import AppliedUndef

Array = NDArray[np.float64]
Key: TypeAlias = sp.Symbol | str
Values = Mapping[Any, Any]

MAX_POPULATIONS = 50
MAX_TIMES = 10_000_000
MAX_BYTES = 2 * 10**9  # of a result
OUTPUT_TIMES = 1001


def equations(given: Mapping[sp.Symbol, Any]) -> dict[sp.Symbol, sp.Expr]:
    """Each population's symbol with its equation, as a real sympy expression."""
    if not isinstance(given, Mapping):
        raise TypeError("Give the model as a dictionary, such as {x: r*x*(1 - x)}.")
    if not 1 <= len(given) <= MAX_POPULATIONS:
        raise ValueError(f"A model has 1 to {MAX_POPULATIONS} populations, not {len(given)}.")
    checked = {}
    for x, value in given.items():
        if not isinstance(x, sp.Symbol):
            raise TypeError(f"The key {x!r} must be a sympy symbol; make one with sp.symbols.")
        rate = sp.sympify(value) if isinstance(value, (int, float, np.number)) else value
        if not isinstance(rate, sp.Expr) or rate.is_Matrix:
            raise TypeError(f"The equation for {x} must be a sympy expression, not {value!r:.60}.")
        if unknown := rate.atoms(AppliedUndef, sp.Derivative, sp.Integral):
            raise ValueError(f"The equation for {x} contains {unknown.pop()}; write it out.")
        if rate.has(sp.DiracDelta):
            raise ValueError(
                f"The equation for {x} contains DiracDelta. Write a short pulse with Piecewise."
            )
        if rate.has(sp.I, sp.nan, sp.zoo):
            raise ValueError(
                f"The equation for {x} contains NaN or the imaginary unit. For a population "
                "named I, make a symbol: sp.symbols('I')."
            )
        checked[x] = rate
    return checked


def name_of(key: Key, names: Sequence[str], what: str) -> str:
    """The name that a symbol or string stands for, which must be one of `names`."""
    name = key.name if isinstance(key, sp.Symbol) else key
    if not isinstance(name, str):
        raise TypeError(f"A {what} is named by its symbol or by a string, not by {key!r}.")
    if name not in names:
        near = [other for other in names if other.lower() == name.lower()]
        near = near or difflib.get_close_matches(name, names, n=1, cutoff=0.5)
        guess = f" Did you mean '{near[0]}'?" if near else ""
        raise ValueError(f"There is no {what} '{name}'.{guess} There are: {', '.join(names)}.")
    return name


def by_name(
    mapping: Values, names: Sequence[str], what: str, partial: bool = False
) -> dict[str, Any]:
    """The mapping with names for keys, in the order of `names`; complete unless `partial`."""
    if not isinstance(mapping, (dict, Mapping)):  # the first is the quick test
        raise TypeError(
            f"Give a dictionary from each {what} to its value, not a {type(mapping).__name__}."
        )
    found: dict[str, Any] = {}
    for key, value in mapping.items():
        name = name_of(key, names, what)
        if name in found:
            raise ValueError(f"The {what} '{name}' is given twice; keep one.")
        found[name] = value
    missing = [name for name in names if name not in found]
    if missing and not partial:
        message = f"No value is given for the {what} {', '.join(map(repr, missing))}."
        if what == "parameter" and "t" in missing:
            message += " If t is time, say so when you make the model: pp.Flow({...}, time=t)."
        raise ValueError(message)
    return {name: found[name] for name in names if name in found}


def numbers(value: Any, what: str) -> Array:
    """The value as an array of finite real numbers."""
    try:
        if value is None or np.asarray(value).dtype.kind in "USc":
            raise TypeError
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{what} must be a real number, not {value!r:.60}.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{what} is NaN or infinite; give a finite number.")
    return array


def number(value: Any, what: str) -> float:
    """The value as one finite real number."""
    if type(value) in (int, float) and abs(value) < 1e308:
        return float(value)
    array = numbers(value, what)
    if array.ndim:
        raise TypeError(f"{what} must be one number here; `sweep` is the call that takes arrays.")
    return float(array)


def count(value: Any, what: str, most: float = math.inf) -> int:
    """The value as a whole number from 1 to `most`."""
    size = number(value, what)
    if size != int(size) or size < 1:
        raise ValueError(f"{what} must be a whole number, 1 or more, not {value}.")
    if size > most:
        raise ValueError(f"{what} can be at most {most:,}, not {int(size):,}.")
    return int(size)


def check_start(name: str, lowest: float) -> None:
    """Refuse a population below zero."""
    if lowest < 0:
        raise ValueError(f"The start of '{name}' is negative ({lowest:g}); give zero or more.")


def start_arrays(start: Values, names: Sequence[str]) -> list[Array]:
    """Each population's start or starts, in the order of `names`."""
    named = by_name(start, names, "population")
    arrays = [numbers(values, f"The start of '{name}'") for name, values in named.items()]
    for name, values in zip(names, arrays):
        check_start(name, values.min(initial=0))
    return arrays


def check_times(times: Array, discrete: bool) -> None:
    """Refuse times before the start, and fractions of a generation."""
    if times.size and times.min() < 0:
        raise ValueError(f"t is negative ({times.min():g}); runs start at t = 0 and go forward.")
    if discrete and (times % 1).any():
        raise ValueError("For a Map, t counts generations, so it must be a whole number.")
    if discrete and times.size and times.max() > MAX_TIMES:
        raise ValueError(f"t can be at most {MAX_TIMES:,} generations.")


def output_times(t: Any, discrete: bool) -> Array:
    """The times at which a run is reported, from an end time or an array of times."""
    usual = isinstance(t, np.ndarray) and t.dtype == float and t.ndim == 1 and not discrete
    # Increasing times are all sound if their ends are, which is much quicker to check.
    if (
        usual
        and 0 < t.size <= MAX_TIMES
        and 0 <= t[0] <= t[-1] < math.inf
        and (t[1:] > t[:-1]).all()
    ):
        return t.copy()
    times = numbers(t, "t")
    if times.ndim > 1 or not 0 < times.size <= MAX_TIMES:
        raise ValueError(f"t must be an end time, or a flat list of 1 to {MAX_TIMES:,} times.")
    check_times(times, discrete)
    if times.ndim == 0:
        if discrete or times == 0:
            return np.arange(float(times) + 1)
        return np.linspace(0, float(times), OUTPUT_TIMES)
    forward = times[1:] > times[:-1]
    if not forward.all():
        i = int(np.argmin(forward))
        raise ValueError(
            f"The times are out of order: {times[i + 1]:g} follows {times[i]:g}. "
            "They must be increasing."
        )
    return times.copy()


def interval(between: Any, what: str) -> tuple[float, float]:
    """The value as a pair (low, high)."""
    ends = numbers(between, what)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ValueError(f"{what} must be a pair (low, high) with low < high, not {between!r}.")
    return float(ends[0]), float(ends[1])
