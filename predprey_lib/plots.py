"""Pictures of runs: time series, phase planes and cobwebs."""

import re
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from .analysis import equilibria
from .equations.inputs import Array, Key, Values, by_name, interval, name_of
from .model import Model
from .results import Equilibrium, Run

INK = "#333333"
# Eight patterns and seven colours, taken in turn, give each of 56 populations its own pair.
DASHES = (
    "-",
    "--",
    "-.",
    ":",
    (0, (8, 2)),
    (0, (5, 1, 1, 1, 1, 1)),
    (0, (2, 3)),
    (0, (7, 1, 3, 1)),
)
DOTS = "os^vD<>p"  # the same for a Map, whose lines are too thin to show a pattern


def new_axes(ax: Axes | None, size: tuple[float, float] = (6.8, 3.4)) -> Axes:
    """The given axes, or those of a new figure."""
    ax = ax or plt.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(model: Model, symbol: Key) -> str:
    """A symbol with its meaning, for an axis or legend."""
    name = name_of(symbol, model.state_names + model.parameter_names, "symbol")
    text = f"${sp.latex(sp.Symbol(name))}$" if re.fullmatch(r"[^\W_]+(_[^\W_]+)?", name) else None
    words = [part.replace("$", r"\$") for part in (model.labels.get(name, ""), name)]
    return f"{words[0]} {text or words[1]}".strip()


def legend_below(ax: Axes, handles: list[Any] | None = None) -> None:
    """Put the legend where it can hide nothing: under the axis label."""
    handles = handles or ax.get_legend_handles_labels()[0]
    if not handles:
        return
    columns = max(2, int(ax.bbox.width / ax.figure.dpi / 1.3))
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans),
        ncols=columns,
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        columnspacing=1.2,
        handlelength=3.2 if len(handles) > 7 else 2,  # long enough to tell dashes apart
    )


def mark_equilibria(ax: Axes, points: Iterable[Equilibrium], across: Key, up: Key) -> None:
    """As in the explorer: filled if stable, hollow if not, half for a saddle, else a diamond."""
    seen = set(ax.get_legend_handles_labels()[1])
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    for e in points:
        if not (left <= e[across] <= right and bottom <= e[up] <= top):
            continue
        name = "centre (linear)" if "centre" in e.kind else e.kind
        ax.plot(
            e[across],
            e[up],
            marker="D" if e.kind.startswith("no") else "o",
            fillstyle="left" if e.kind == "saddle" else "full",
            markerfacecolor="black" if e.stable or e.kind == "saddle" else "white",
            markerfacecoloralt="white",
            markeredgecolor="black",
            markersize=7,
            linestyle="",
            clip_on=False,
            zorder=5,
            label=None if name in seen else name,
        )
        seen.add(name)


def feasible_equilibria(model: Model, params: Values) -> list[Equilibrium]:
    """Isolated equilibria for a picture, which makes no promise to show them all."""
    if model.steady.clock is not None or len(model.states) > equilibria.MOST_POPULATIONS:
        return []
    return [e for e in model.quiet_equilibria(params) if e.kind != equilibria.LINE]


def plane(model: Model) -> tuple[sp.Symbol, sp.Symbol]:
    """The populations on the horizontal and vertical axes: prey, then predator."""
    shown = model.populations if len(model.states) > 2 else model.food_chain
    if len(shown) != 2:
        raise ValueError(f"This plot needs two populations; the model has {len(shown)}.")
    return shown[0], shown[1]


def _checked(run: Any) -> Run:
    if not isinstance(run, Run):
        raise TypeError(
            f"This plot needs a run, from model.simulate(params, start, t), not {run!r:.60}."
        )
    return run


def plot_series(run: Run, ax: Axes | None = None, log: bool = False, legend: bool = True) -> Axes:
    """Plot each population against time, on a logarithmic scale if `log`.

    >>> x = sp.symbols("x")
    >>> pp.plot_series(pp.Flow({x: x*(1 - x)}).simulate({}, {x: 0.1}, t=10)).get_xlabel()
    'time'
    """
    model = _checked(run).model
    legend_rows = (len(model.populations) - 1) // 4
    ax = new_axes(ax, (6.8, 3.4 + 0.2 * legend_rows))
    for x, dashes, dot in zip(model.populations, cycle(DASHES), cycle(DOTS)):
        style: dict[str, Any] = {"linestyle": dashes}
        if model.discrete:
            style |= {"marker": dot, "markersize": 3 if len(run.t) < 150 else 1, "linewidth": 0.6}
        ax.plot(run.t, run[x], color=model.colours[x.name], label=label(model, x), **style)
        if x.name in run.extinct and not log:
            ax.plot(run.extinct[x.name], 0, "x", color=model.colours[x.name], clip_on=False)
    ax.set(xlabel=model.time_label, ylabel="population")
    ax.margins(x=0)
    if log:
        ax.set_yscale("log", nonpositive="mask")
    else:
        ax.update_datalim([(run.t[0], 0)])
        ax.set_ylim(0, None, auto=None)
    if legend:
        legend_below(ax)
    return ax


def _arrow(ax: Axes, x: Array, y: Array, colour: Any) -> None:
    """One arrowhead, a little way along the visible path."""
    points = ax.transAxes.inverted().transform(ax.transData.transform(np.column_stack([x, y])))
    inside = np.abs(points - 0.5).max(axis=1) <= 0.5
    travelled = np.cumsum(np.nan_to_num(np.hypot(*np.diff(points, axis=0).T)) * inside[1:])
    if travelled.size and travelled[-1] > 0.05:
        i = int(np.searchsorted(travelled, min(0.3, travelled[-1] / 2)))
        head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0}
        ax.annotate("", (x[i + 1], y[i + 1]), (x[i], y[i]), arrowprops=head, size=16)


def _draw_field(ax: Axes, model: Model, p: list[float], field: bool, nullclines: bool) -> None:
    across, up = plane(model)
    order = [model.states.index(across), model.states.index(up)]
    log = ax.get_xscale() == "log"

    def growth_on_grid(size: int, inset: float) -> tuple[Array, Array]:
        share = np.linspace(inset, 1 - inset, size)
        ends = np.array([ax.get_xlim(), ax.get_ylim()])
        low, high = (np.log(ends) if log else ends).T
        grid = np.array(np.meshgrid(*(low[:, None] + (high - low)[:, None] * share)))
        grid = np.exp(grid) if log else grid
        rates = model.system.evaluate_per_capita(grid[order], p)[order] - model.discrete
        return grid, rates / (high - low)[:, None, None]

    if field:
        grid, rates = growth_on_grid(15, 0.035)
        with np.errstate(all="ignore"):
            arrows = rates * (1 if log else grid) * np.reshape(ax.bbox.size, (2, 1, 1))
            arrows /= np.hypot(*arrows)
        ax.quiver(*grid, *arrows, color="#c4c4c4", pivot="mid", scale=30, width=0.004)
    if nullclines:
        grid, rates = growth_on_grid(300, 1e-6)
        for x, rate in zip((across, up), rates):
            if (rate < 0).any() and (rate > 0).any():
                colour = model.colours[x.name]
                ax.contour(*grid, rate, [0], colors=colour, linestyles="--", linewidths=1.2)
                name = f"{model.labels.get(x.name, x.name)} nullcline".replace("$", r"\$")
                ax.plot([], [], "--", color=colour, linewidth=1.2, label=name)


def plot_phase(
    model: Model,
    params: Values,
    runs: Run | Iterable[Run] = (),
    ax: Axes | None = None,
    log: bool = False,
    limits: Values | None = None,
    field: bool = True,
    nullclines: bool = True,
    legend: bool = True,
) -> Axes:
    """Plot predators against prey, with the direction field, nullclines and equilibria.

    Where the equations change with time, those three do not stand still: only the runs are drawn.
    With a delay, the present does not fix the direction: the runs and equilibria are drawn.

    Args:
        model: A model of two populations.
        params: The value of each parameter.
        runs: A run or several, each drawn from a small square at its start.
        ax: The axes to draw on. All plots take this, and return their axes.
        log: Use logarithmic axes.
        limits: The range (low, high) to show of either population. By default, all the runs.
        field: Draw arrows showing the direction of change.
        nullclines: Draw the curves on which one population does not change.
        legend: Name the nullclines and the kinds of equilibrium.

    >>> x, y = sp.symbols("x y")
    >>> model = pp.Flow({x: x - x*y, y: x*y - y}, labels={y: "foxes"})
    >>> pp.plot_phase(model, {}, model.simulate({}, {x: 2, y: 1}, t=7)).get_ylabel()
    'foxes $y$'
    """
    (across, up), p = plane(model), model.parameter_values(params)
    several = isinstance(runs, Iterable) and not isinstance(runs, (Run, Mapping))
    runs = [_checked(run) for run in cast(Any, runs if several else [runs])]
    has_field = not model.delays and len(model.system.states) == 2
    if not (has_field or runs):
        reason = "have a delay" if model.delays else "change with time"
        raise ValueError(
            f"This model's equations {reason}, so it has no fixed direction field or nullclines. "
            "Give a run to draw."
        )
    chosen = by_name(limits or {}, model.state_names, "population", partial=True)
    points, ax = feasible_equilibria(model, params), new_axes(ax, (5.6, 4.4))
    ax.set(xlabel=label(model, across), ylabel=label(model, up))
    if log:
        ax.set(xscale="log", yscale="log")
    for x, set_limits in ((across, ax.set_xlim), (up, ax.set_ylim)):
        sizes = np.concatenate([run[x] for run in runs] or [[1.5 * e[x] for e in points]])
        near = [e[x] for e in points if e[x] < 2 * sizes.max()]
        sizes = np.append(sizes, near)
        sizes = sizes[sizes > 0] if sizes.any() else np.ones(1)
        default = (sizes.min() / 3, 3 * sizes.max()) if log else (0, 1.08 * sizes.max())
        set_limits(*interval(chosen.get(x.name, default), "A limit"))
    if has_field:
        _draw_field(ax, model, p, field and not model.discrete, nullclines)
    for run in runs:
        style: Any = {"linewidth": 1.2}
        if model.discrete:  # many joined dots would be a smudge
            style = {"marker": ".", "markersize": 2.5, "linewidth": 0.3 * (len(run.t) < 200)}
        ax.plot(run[across], run[up], color=INK, **style)
        ax.plot(run[across][0], run[up][0], "s", color=INK, markersize=4)
        if not model.discrete:
            _arrow(ax, run[across], run[up], INK)
    mark_equilibria(ax, points, across, up)
    if legend:
        legend_below(ax)
    return ax


def plot_cobweb(
    model: Model, params: Values, run: Run, ax: Axes | None = None, legend: bool = True
) -> Axes:
    """Plot a one-population Map's rule, and a run bouncing between it and the diagonal.

    >>> x, r = sp.symbols("x r")
    >>> model = pp.Map({x: r*x*(1 - x)})
    >>> pp.plot_cobweb(model, {r: 3.2}, model.simulate({r: 3.2}, {x: 0.1}, t=30)).get_xlabel()
    '$x$ now'
    """
    if not model.discrete or len(model.states) != 1:
        raise ValueError("A cobweb needs a Map of one population.")
    if model.system.clock is not None:
        raise ValueError(
            "A cobweb needs one rule, and this one changes with time. Use plot_series."
        )
    (x,), run, ax = model.states, _checked(run), new_axes(ax, (4.6, 4.4))
    top = 1.15 * run[x].max() or 1
    sizes = np.linspace(0, top, 400)
    rule = model.system.evaluate([sizes], model.parameter_values(params))[0]
    ax.plot(sizes, rule, color=model.colours[x.name], label="the rule")
    ax.plot(sizes, sizes, ":", color="grey", label="no change")
    corners = np.repeat(run[x], 2)
    ax.plot(corners[:-1], [0, *corners[2:]], color=INK, linewidth=0.7)
    name = label(model, x)
    ax.set(xlim=(0, top), ylim=(0, top), xlabel=f"{name} now", ylabel=f"{name} next")
    mark_equilibria(ax, feasible_equilibria(model, params), x, x)
    if legend:
        legend_below(ax)
    return ax
