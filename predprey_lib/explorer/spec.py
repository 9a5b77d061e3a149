"""Check the arguments of `explore`, and describe the explorer to the browser."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..equations import inputs
from ..equations.inputs import Values
from ..model import Model
from . import javascript

MOST_POPULATIONS = 4
LONGEST_TIME = 1_000_000
MOST_GENERATIONS = 20_000
SHORTEST_TIME = 1e-9
LARGEST_START = 1e100
VIEWS = ("time-series", "trace-determinant")

# Settings are flat: parameters p0, p1, ..., starts x0, x1, ..., and t and log.
Settings = dict[str, Any]


def keys(model: Model) -> dict[str, str]:
    """The key in Settings of each parameter's and population's name."""
    groups = {"p": model.parameter_names, "x": model.state_names}
    return {name: f"{kind}{i}" for kind, names in groups.items() for i, name in enumerate(names)}


def changed(model: Model, settings: Settings, parts: Mapping[str, Any]) -> Settings:
    """The settings with any of "params", "start", "t" and "log" laid over them, and checked."""
    parts = inputs.by_name(parts, ["params", "start", "t", "log"], "preset part", partial=True)
    key, new = keys(model), dict(settings)
    for part, names, what in (
        ("params", model.parameter_names, "parameter"),
        ("start", model.state_names, "population"),
    ):
        given = inputs.by_name(parts.get(part, {}), names, what, partial=bool(settings))
        new |= {key[name]: inputs.number(x, f"The {what} '{name}'") for name, x in given.items()}
    for name in model.state_names:
        inputs.check_start(name, new[key[name]])
        if new[key[name]] > LARGEST_START:
            raise ValueError(f"In the explorer, '{name}' can start at {LARGEST_START:g} at most.")
    if "t" in parts and model.discrete:
        new["t"] = inputs.count(parts["t"], "t, the number of generations,", MOST_GENERATIONS)
    elif "t" in parts:
        new["t"] = inputs.number(parts["t"], "t")
        if not SHORTEST_TIME <= new["t"] <= LONGEST_TIME:
            raise ValueError(f"Give an end time t from {SHORTEST_TIME:g} to {LONGEST_TIME:,}.")
    if "log" in parts:
        new["log"] = bool(parts["log"])
    return new


def _slider(name: str, given: Any, values: list[float]) -> dict[str, Any]:
    """A slider's range, widened to hold the values that the call and its presets give it."""
    if given is None:
        given = sorted(float(f"{values[0] * k:.2g}") for k in (0.1, 3)) if values[0] else (0, 1)
    if not isinstance(given, (tuple, list)) or list(given[2:]) not in ([], ["log"]):
        raise ValueError(f"Give the slider for '{name}' as (low, high) or (low, high, 'log').")
    low, high = inputs.interval(given[:2], f"The slider for '{name}'")
    low, high, log = min(low, *values), max(high, *values), len(given) == 3
    if log and low <= 0:
        raise ValueError(f"A 'log' slider cannot reach {name} = {low:g}; give (low, high) alone.")
    return {"low": low, "high": high, "log": log}


def _printed(name: str) -> str:
    """alpha_12 as α₁₂; a name that is no ordinary symbol stays as it is."""
    ordinary = re.fullmatch(r"[\w\\{}]+", name)
    bare = re.sub(r"[\\{}]", "", name)
    return sp.pretty(sp.Symbol(bare), use_unicode=True) if ordinary and bare else name


def describe(
    model: Model,
    values: Settings,
    sliders: Values | None,
    presets: Mapping[str, Mapping[str, Any]],
    view: str,
    description: str,
) -> dict[str, Any]:
    """All that the browser knows of an explorer, ready for JSON."""
    inputs.name_of(view, VIEWS, "view")
    # With a delay, runs follow one system, and equilibria belong to another.
    delays, steady = model.delays, model.steady
    system = delays.system if delays else steady
    forced = len(system.states) > len(model.states)
    if view == "trace-determinant" and (
        model.discrete or len(model.states) != 2 or forced or delays
    ):
        raise ValueError(
            "The trace-determinant view needs a Flow of two populations, with no time or delay."
        )
    if not isinstance(presets, Mapping):
        raise TypeError('Give presets as a dictionary, such as {"Figure 2": {"t": 5}}.')
    named = {str(name): changed(model, values, parts) for name, parts in presets.items()}
    key, names = keys(model), model.parameter_names
    sliders = dict.fromkeys(names) if sliders is None else sliders
    ranges = inputs.by_name(sliders, names, "parameter", partial=True)
    in_order = [inputs.name_of(slider, names, "parameter") for slider in sliders]
    settings = [values, *named.values()]

    def entry(name: str) -> dict[str, Any]:
        meaning = model.labels.get(name, "")
        return {"key": key[name], "name": name, "symbol": _printed(name), "meaning": meaning}

    populations = " and ".join(model.labels.get(x.name, x.name) for x in model.food_chain)
    return {
        "description": str(description) or f"Plots of how {populations} change with time.",
        "discrete": model.discrete,
        "rational": all(rate.is_rational_function(*steady.states) for rate in steady.rates),
        "switches": steady.has_switches,
        "forced": forced,
        "logged": system.invariant[: len(model.states)],
        "lagged": [i for i, _ in delays.lags] if delays else [],
        "delays": [str(length) for _, length in delays.lags] if delays else [],
        "view": view,
        "timeLabel": model.time_label,
        "longest": MOST_GENERATIONS if model.discrete else LONGEST_TIME,
        "states": [
            entry(name) | {"colour": model.colours[name], "invariant": invariant}
            for name, invariant in zip(model.state_names, steady.invariant)
        ],
        "foodChain": [model.states.index(x) for x in model.food_chain],
        "series": [model.states.index(x) for x in model.populations],
        "parameters": [entry(name) for name in names],
        "sliders": [
            {"key": key[name], **_slider(name, ranges[name], [s[key[name]] for s in settings])}
            for name in in_order
        ],
        "values": values,
        "presets": [{"name": name, "values": preset} for name, preset in named.items()],
        "equations": [str(rate) for rate in system.rates[: len(model.states)]],
        "code": javascript.functions(steady) | javascript.motion(system, delays),
    }
