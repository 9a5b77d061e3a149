"""Pictures of many runs at once: bifurcation and orbit diagrams, basin and regime maps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import color_sequences
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from . import engines, sweeps
from .analysis import bifurcations
from .analysis.equilibria import growth
from .equations import inputs
from .equations.inputs import Array, Key, Values
from .model import Model
from .plots import feasible_equilibria, label, legend_below, mark_equilibria, new_axes, plane
from .results import Bifurcation

FILLS = ("#f5eea0", "#8fcfb8", "#e5bcd3", "#b9b9e0", "#d5c2a5", "#7fa6a0", "#9ecae1", "#f4b183")
MOST_IN_REGIMES = 8  # populations; each further one doubles the possible regimes
MARKERS = {"fold": "o", "transcritical": "s", "pitchfork": "v", "flip": "^"}


def _shown(model: Model, show: Key | None) -> str:
    return inputs.name_of(show or model.food_chain[0], model.state_names, "population")


def _segments(values: Array, x: Array, joints: Array) -> list[tuple[int, int]]:
    """Pairs of equilibria at neighbouring parameter values that are each other's nearest."""
    scaled = x / (np.abs(x).max(axis=1, keepdims=True) + 1e-300)
    pairs = []
    for left, right in zip(joints, joints[1:]):
        here, there = np.flatnonzero(values == left), np.flatnonzero(values == right)
        gaps = np.abs(scaled[:, here, None] - scaled[:, None, there]).sum(axis=0)
        for i, row in enumerate(gaps if gaps.size else []):
            if gaps[:, row.argmin()].argmin() == i and row.min() < 0.3:
                pairs.append((here[i], there[row.argmin()]))
    return pairs


def _mark_bifurcations(ax: Axes, points: Sequence[Bifurcation], shown: str) -> None:
    """A shape for each kind of point, hollow if subcritical: the cycle born there is unstable."""
    for kind, direction in dict.fromkeys((point.kind, point.direction) for point in points):
        at = [(b.value, b[shown]) for b in points if (b.kind, b.direction) == (kind, direction)]
        words = kind.title() if kind in ("hopf", "neimark-sacker") else kind
        ax.plot(
            *np.transpose(at),
            MARKERS.get(kind, "D"),
            color="black",
            markerfacecolor="white" if direction == "subcritical" else "black",
            markersize=6,
            label=f"{direction} {words}" if direction else words,
        )


def plot_bifurcations(
    model: Model,
    params: Values,
    vary: Key,
    between: tuple[float, float],
    show: Key | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the equilibria against one parameter: solid where stable, dotted where not.

    The arguments are those of `Model.bifurcations`. `show` is the population to plot, by
    default the prey. The legend gives each point's direction, and a subcritical one is hollow.

    >>> x, h = sp.symbols("x h")
    >>> ax = pp.plot_bifurcations(pp.Flow({x: x*(1 - x) - h}), {}, vary=h, between=(0.05, 0.3))
    >>> ax.get_legend_handles_labels()[1]
    ['stable', 'unstable', 'fold']
    """
    system = model.system  # refuses a delay, before the search rather than after
    shown, points = _shown(model, show), model.bifurcations(params, vary, between)
    between = inputs.interval(between, "between")
    name, named = model.varying(params, vary, between[0])
    index, row = model.parameter_names.index(name), model.state_names.index(shown)
    # Crowd the grid around each bifurcation, where branches turn sharply.
    offsets = (between[1] - between[0]) * np.geomspace(1e-7, 3e-3, 8)
    near = [point.value + side * offsets for point in points for side in (-1, 1)]
    grid = np.unique(np.clip(np.concatenate([np.linspace(*between, 200), *near]), *between))
    ax, colour = new_axes(ax), model.colours[shown]
    lines: dict[str, list[list[tuple[float, float]]]] = {
        "stable": [],
        "unstable": [],
        "neutral": [],
    }
    p = model.parameter_values(named)
    for face, roots in bifurcations.branches(system, p, index, grid):
        x, columns = face.states(roots), roots[len(face.alive) :]
        matrices = np.nan_to_num(system.evaluate_jacobian(x, columns), posinf=1e9, neginf=-1e9)
        worst = growth(np.linalg.eigvals(matrices), model.discrete).max(axis=1)
        for i, j in _segments(columns[index], x, grid) if roots.size else []:
            kind = "stable" if worst[i] + worst[j] < 0 else "unstable"
            kind = "neutral" if np.abs(worst[[i, j]]).max() < 1e-12 else kind
            a, b = ((columns[index, k], x[row, k]) for k in (i, j))
            # Joined into long paths, so that the dashes run on evenly.
            path = next((path for path in lines[kind] if path[-1] == a), None)
            lines[kind].append([a, b]) if path is None else path.append(b)
    for (kind, paths), dashes, width in zip(lines.items(), ("-", ":", "-."), (2.2, 1.5, 1.5)):
        if paths:
            style: Any = {"colors": colour, "linestyles": dashes, "linewidths": width}
            ax.add_collection(LineCollection(paths, label=kind, **style))
    _mark_bifurcations(ax, points, shown)
    ax.autoscale_view()
    ax.set(xlim=between, xlabel=label(model, name), ylabel=label(model, shown))
    legend_below(ax)
    return ax


def _samples(
    model: Model, params: Values, start: Values, t: float, samples: int, spacing: float, bar: bool
) -> Array:
    """A sweep as x[state, ..., sample], with a last row for the time if the equations use it."""
    end = model.sweep(params, start, t, samples=samples, spacing=spacing, progress=bar)
    rows = list(end.state.values())
    if len(model.system.states) > len(rows):
        rows.append(np.add.outer(t, float(spacing) * np.arange(samples)).astype(float))
    return np.array(np.broadcast_arrays(*rows))


def _onward(model: Model, params: Values, x: Array, times: np.ndarray) -> Array:
    """Further samples, at these times after the states x. The clock runs on from where it was."""
    p = [np.asarray(params[name], float) for name in model.parameter_names]
    fast = engines.tries_heyoka(None)
    return sweeps.sweep(model.system, list(x), p, np.zeros(()), times, fast, False)


def _peaks(model: Model, params: Values, x: Array, row: int, spacing: float) -> tuple[Array, Array]:
    """The run and height of each peak of x[row, run, sample]; or a flat run's last level."""
    here = x[row, :, 1:-1]
    peak = (here > x[row, :, :-2]) & (here >= x[row, :, 2:])
    runs, samples = np.nonzero(peak)
    around = x[:, runs[:, None], samples[:, None] + np.arange(3)]
    for _ in range(5):  # look closer at each peak that the samples are too coarse to show
        sharp = np.flatnonzero(np.ptp(around[row], axis=1) > 0.01 * around[row, :, 1])
        values = {k: np.broadcast_to(v, x.shape[1])[runs[sharp]] for k, v in params.items()}
        spacing /= 8
        closer = _onward(model, values, around[:, sharp, 0], float(spacing) * np.arange(17))
        top = closer[row].argmax(axis=1).clip(1, 15)
        around[:, sharp] = closer[:, np.arange(len(top))[:, None], top[:, None] + [-1, 0, 1]]
    before, here, after = around[row].T
    heights = here + (after - before) ** 2 / (8 * ((here - before) + (here - after)) + 1e-300)
    flat = np.flatnonzero(~peak.any(axis=1))
    return np.append(runs, flat), np.append(heights, x[row, flat, -1])


def plot_orbits(
    model: Model,
    params: Values,
    start: Values,
    vary: Key,
    values: Any,
    t: float,
    show: Key | None = None,
    samples: int = 200,
    spacing: float = 1,
    ax: Axes | None = None,
) -> Axes:
    """Plot an orbit diagram: where a population goes in the long run, against one parameter.

    Each run settles until time `t`, then gives `samples` states `spacing` apart. For a Map all
    are drawn. For a Flow the peaks are, so let the samples cover many turns, several to a turn.

    >>> x, r = sp.symbols("x r")
    >>> model = pp.Map({x: r*x*(1 - x)})
    >>> ax = pp.plot_orbits(model, {}, {x: 0.3}, vary=r, values=np.linspace(2.8, 4, 300), t=500)
    """
    shown, values = _shown(model, show), inputs.numbers(values, "values").ravel()
    name, named = model.varying(params, vary, values)
    x = _samples(model, named, start, t, samples, spacing, False)
    row = model.state_names.index(shown)
    if model.discrete:
        rows, heights = np.indices(x[row].shape)[0].ravel(), x[row].ravel()
    else:
        rows, heights = _peaks(model, named, x, row, spacing)
    ax = new_axes(ax)
    style: Any = {"markersize": 1.2 if model.discrete else 3, "markeredgewidth": 0}
    ax.plot(values[rows], heights, ".", color=model.colours[shown], **style)
    ax.set(xlabel=label(model, name))
    ax.set(ylabel=("" if model.discrete else "peaks of ") + label(model, shown))
    ax.margins(x=0)
    return ax


def _grid(ranges: Values, names: Sequence[str], what: str, size: int) -> dict[str, Array]:
    """The middles of size × size cells: the first range along a row, the second down a column."""
    chosen = inputs.by_name(ranges, names, what, partial=True)
    if len(chosen) != 2:
        raise ValueError(f"Give a range (low, high) for exactly two of: {', '.join(names)}.")
    size = inputs.count(size, "size", 2000)
    grid = {}
    for key, shape in zip(ranges, [(1, size), (size, 1)]):
        name = inputs.name_of(key, names, what)
        low, high = inputs.interval(chosen[name], f"The range of '{name}'")
        grid[name] = (low + (high - low) * (np.arange(size) + 0.5) / size).reshape(shape)
    return grid


def _paint(
    ax: Axes, model: Model, grid: dict[str, Array], index: Any, names: list[str]
) -> list[Any]:
    """Colour each cell by its index into `names`, the last of them grey; return a legend's keys."""
    (across, xs), (up, ys) = grid.items()
    colours: list[Any] = [*FILLS, *color_sequences["tab20b"]]
    fills = [colours[i % len(colours)] for i in range(len(names) - 1)] + ["#dddddd"]
    style: Any = {"cmap": ListedColormap(fills), "vmin": -0.5, "vmax": len(names) - 0.5}
    ax.pcolormesh(xs.ravel(), ys.ravel(), index, rasterized=True, **style)
    ax.set(xlabel=label(model, across), ylabel=label(model, up))
    return [Patch(color=fills[i], label=names[i]) for i in np.unique(index)]


def plot_basins(
    model: Model, params: Values, ranges: Values, t: float, size: int = 200, ax: Axes | None = None
) -> Axes:
    """Colour each start by the stable equilibrium that it is close to at time `t`.

    `ranges` gives (low, high) for both populations, and `size` the number of starts along each.

    >>> x, y = sp.symbols("x y")
    >>> rivals = pp.Flow({x: x*(1 - x - 2*y), y: y*(1 - y - 2*x)})
    >>> ax = pp.plot_basins(rivals, {}, {x: (0, 1.5), y: (0, 1.2)}, t=100, size=40)
    """
    across, up = plane(model)
    if model.system.clock is not None:
        raise ValueError(
            "This model's equations change with time, so it has no equilibria to have basins. "
            "Use model.sweep to see where each start is at one time."
        )
    named = inputs.by_name(ranges, model.state_names, "population")
    named = {name: inputs.interval(ends, f"The range of '{name}'") for name, ends in named.items()}
    grid = _grid(
        {x.name: named[x.name] for x in (across, up)}, model.state_names, "population", size
    )
    end, points = model.sweep(params, grid, t), feasible_equilibria(model, params)
    sinks = [e for e in points if e.stable]
    index = np.full(end[across].shape, len(sinks))
    nearest = np.full(index.shape, 0.01)
    for i, e in enumerate(sinks + [e for e in points if not e.stable]):
        gap = np.hypot(*((end[name] - e[name]) / np.ptp(named[name]) for name in grid))
        index[gap < nearest], nearest = min(i, len(sinks)), np.fmin(gap, nearest)
    names = [f"ends at ({e[across]:.3g}, {e[up]:.3g})" for e in sinks] + ["elsewhere"]
    ax = new_axes(ax, (5.6, 4.4))
    keys = _paint(ax, model, grid, index, names)
    ax.set(xlim=named[across.name], ylim=named[up.name])
    mark_equilibria(ax, points, across, up)
    legend_below(ax, keys + ax.get_legend_handles_labels()[0])
    return ax


def plot_regimes(
    model: Model,
    params: Values,
    start: Values,
    ranges: Values,
    t: float,
    size: int = 100,
    ax: Axes | None = None,
) -> Axes:
    """Colour each pair of parameter values by who survives, and whether they settle.

    `ranges` gives (low, high) for two parameters, the horizontal one first. Each run is watched
    from `t` to 1.25 `t`. A population counts as lost if it stays under a millionth of its start
    and is not recovering, and as steady if it varies by under 1%. Raise `t` to sharpen the borders.
    The model may have up to 8 populations.

    >>> x, r, h = sp.symbols("x r h")
    >>> model = pp.Map({x: r*x*(1 - x) - h*x})
    >>> ax = pp.plot_regimes(model, {}, {x: 0.2}, {r: (0.5, 3.9), h: (0, 0.4)}, t=400, size=40)
    """
    chain = model.populations
    if len(chain) > MOST_IN_REGIMES:
        raise ValueError(
            f"Regimes can be mapped for at most {MOST_IN_REGIMES} populations, not {len(chain)}. "
            "Use model.sweep, and plot the populations that you want."
        )
    grid = _grid(ranges, model.parameter_names, "parameter", size)
    named = inputs.by_name(params, model.parameter_names, "parameter", partial=True)
    spacing = inputs.number(t, "t") / 4 / 31
    spacing = max(1, spacing // 1) if model.discrete else spacing
    x = _samples(model, named | grid, start, t, 32, spacing, True)
    # Evenly spaced samples can all fall at one phase of a cycle, so add some closer together.
    closer = 1.0 if model.discrete else 0.09 * spacing
    more = _onward(model, named | grid, np.nan_to_num(x[..., -1]), closer * np.arange(1, 9))
    x = np.concatenate([x, more], axis=-1)[[model.states.index(s) for s in chain]]
    first = dict(zip(model.states, model.start_values(start)))
    usual = np.array([first[s] or max(first.values()) or 1 for s in chain])
    present = x.max(axis=-1) > 1e-6 * usual[:, None, None]
    recovering = (~present & (x[..., -1] > 1.01 * x[..., 24:32].max(axis=-1))).any(axis=0)
    swinging = (present & (np.ptp(x, axis=-1) > 0.01 * x.max(axis=-1))).any(axis=0)
    # A population that only ever falls or rises is on its way somewhere, not oscillating.
    slopes = np.diff(x, axis=-1)
    turning = (present & (slopes > 0).any(axis=-1) & (slopes < 0).any(axis=-1)).any(axis=0)
    motion = np.where(swinging, np.where(turning, 1, 2), 0)
    codes = 3 * np.tensordot(2 ** np.arange(len(x)), present, 1) + motion
    settled = (motion < 2) & ~recovering & ~np.isnan(x).any(axis=(0, -1))
    found = np.unique(codes[settled])[::-1]
    names = []
    for code in found:
        who = [model.labels.get(s, s.name) for i, s in enumerate(chain) if code // 3 >> i & 1]
        words = "all" if len(who) == len(x) > 1 else "only " * (len(x) > 1) + " and ".join(who)
        names.append(f"{words}, {('steady', 'oscillating')[code % 3]}" if who else "none survive")
    index = np.where(settled, (codes[..., None] < found).sum(axis=-1), len(found))
    ax = new_axes(ax, (5.6, 4.4))
    legend_below(ax, _paint(ax, model, grid, index, [*names, "not settled"]))
    return ax
