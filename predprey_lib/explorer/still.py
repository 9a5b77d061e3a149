"""The explorer's still picture, for print and for readers without JavaScript."""

import base64
import io

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from .. import plots
from ..equations.inputs import Values
from ..model import Model
from ..results import Run, SimulationError

WIDTH, HEIGHT, DPI = 8.4, 3.5, 150


def _run(model: Model, params: Values, start: Values, t: float) -> tuple[Run, str]:
    """As much of the run as can be drawn, and a note if that is not all of it."""
    note = ""
    for _ in range(3):
        times = t if model.discrete else np.linspace(0, t, 4001)
        try:
            return model.simulate(params, start, times), note
        except SimulationError as error:
            note = note or f"The run cannot go beyond t = {error.time:.4g}"
            t = int(0.9 * error.time) if model.discrete else 0.98 * error.time
            if not t > 0:
                break
    return model.make_run(np.zeros(1), np.c_[model.start_values(start)], {}, ""), note


def _trace_determinant(model: Model, params: Values, ax: Axes) -> None:
    roots = [e.eigenvalues for e in plots.feasible_equilibria(model, params)]
    points = np.array([(z.sum().real, z.prod().real) for z in roots]).reshape(-1, 2)
    wide = 1.3 * np.nanmax([*abs(points[:, 0]), *2 * abs(points[:, 1]) ** 0.5, 0]) or 1
    trace, tall = np.linspace(-wide, wide, 101), wide**2 / 4
    ax.plot(trace, trace**2 / 4, [-wide, wide], [0, 0], [0, 0], [0, tall], color="grey", lw=1)
    ax.plot(*points.T, "o", color="black")
    for side, word in ((-1, "stable"), (1, "unstable")):
        ax.text(0.42 * side * wide, 0.9 * tall, f"{word} spirals", ha="center", size="small")
        ax.text(0.8 * side * wide, 0.07 * tall, f"{word}\nnodes", ha="center", size="small")
    ax.text(0, -0.3 * tall, "saddles", ha="center", size="small")
    plots.new_axes(ax).set(xlabel="trace", ylabel="determinant")
    ax.set(xlim=(-wide, wide), ylim=(-0.7 * tall, tall))


def _growth_curve(model: Model, params: Values, run: Run, ax: Axes) -> None:
    (x,) = model.states
    resting = plots.feasible_equilibria(model, params)
    sizes = np.linspace(0, 1.15 * max([run[x].max(), *(e[x] for e in resting)]) or 1, 300)
    ax.axhline(0, color="grey", linewidth=1)
    rates = model.system.evaluate([sizes], model.parameter_values(params))[0]
    ax.plot(sizes, rates, color=model.colours[x.name])
    for e in resting:
        ax.plot(e[x], 0, "o", color="black", markerfacecolor="black" if e.stable else "white")
    plots.new_axes(ax).set(xlabel=plots.label(model, x), ylabel="rate of change")


def _path_of_one(model: Model, run: Run, ax: Axes) -> None:
    """With time or delay in the equation, no one curve holds the rule, so show what the run did."""
    (x,) = model.states
    if model.discrete:
        ax.plot(run[x][:-1], run[x][1:], ".", color=plots.INK)
    elif len(run.t) > 1:
        ax.plot(run[x], np.gradient(run[x], run.t), color=plots.INK, linewidth=0.7)
    up = "next generation" if model.discrete else "rate of change"
    plots.new_axes(ax).set(xlabel=plots.label(model, x), ylabel=up)


def draw(model: Model, params: Values, start: Values, t: float, log: bool, view: str) -> Figure:
    """The explorer's two panels in matplotlib."""
    run, note = _run(model, params, start, t)
    log = log and any(values.any() for values in run.state.values())
    figure, (left, right) = plt.subplots(1, 2, figsize=(WIDTH, HEIGHT), layout="constrained")
    plt.close(figure)  # or a notebook would show it beside the explorer
    if view == "trace-determinant":
        _trace_determinant(model, params, left)
    else:
        plots.plot_series(run, ax=left, log=log)
    has_field = not model.delays and model.system.clock is None
    if len(model.states) == 2 and has_field:
        plots.plot_phase(model, params, run, ax=right, log=log)
    elif len(model.states) > 1:
        across, up = model.food_chain[:2]
        scale = "log" if log and run[across].any() and run[up].any() else "linear"
        plots.new_axes(right).plot(run[across], run[up], color=plots.INK, linewidth=0.7)
        right.set(xlabel=plots.label(model, across), ylabel=plots.label(model, up))
        right.set(xscale=scale, yscale=scale)
    elif not has_field:
        _path_of_one(model, run, right)
    elif model.discrete:
        plots.plot_cobweb(model, params, run, ax=right)
    else:
        _growth_curve(model, params, run, right)
    if note:
        figure.suptitle(note, size="medium")
    return figure


def data_url(figure: Figure) -> str:
    """The figure as a PNG of few colours, a third of the usual size."""
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=DPI, facecolor="white")
    Image.open(full).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()
