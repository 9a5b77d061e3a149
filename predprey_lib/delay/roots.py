"""Stability and Hopf points of a model with delays, from its characteristic equation.

A disturbance that goes as exp(zt) needs det(zI - sum of J exp(-z delay)) = 0, with one Jacobian J
for each delay. There are infinitely many roots, but only a few lie far enough right to matter.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from ..analysis import bifurcations, equilibria, newton
from ..equations.inputs import Array
from ..results import Equilibria
from .systems import Delays

SHOWN = 6  # roots listed at least, where there are so many
NODES = (24, 48, 96, 192, 384)
GRID = 40


def _determinant(z: Any, lags: Array, jacobians: Array) -> tuple[Any, Any]:
    """The characteristic function at each z, and its derivative."""
    exponents, identity = -z[:, None] * lags, np.eye(jacobians.shape[-1])
    terms = np.exp(exponents.real.clip(max=500) + 1j * exponents.imag)[..., None, None] * jacobians
    matrix = z[:, None, None] * identity - terms.sum(axis=1)
    slope = identity + (lags[..., None, None] * terms).sum(axis=1)
    # A determinant is differentiated one row at a time.
    rows = np.where(identity[:, None, :, None], slope, matrix)
    return np.linalg.det(matrix), np.linalg.det(rows).sum(axis=0)


def _nodes(lags: Array, jacobians: Array) -> int:
    """How many samples of the past resolve the fastest oscillation that could be unstable."""
    damping = np.diag(jacobians[0]).clip(max=0)
    gain = np.abs(jacobians).sum(axis=0) + np.diag(damping)
    for nodes in NODES:
        response = gain / np.hypot(0.8 * nodes / lags.max(), damping)[:, None]
        if np.abs(np.linalg.eigvals(response)).max() < 1:
            return nodes
    raise ValueError(
        f"A delay of {lags.max():g} is too long to analyse: it can be at most about 300 times "
        "the time in which the populations respond."
    )


def _estimates(lags: Array, jacobians: Array) -> Any:
    """The eigenvalues of an ordinary system that carries the past as samples at Chebyshev nodes.

    Those of the undelayed model come last: a tiny delay's slow roots are otherwise rounded away.
    """
    n, longest, undelayed = jacobians.shape[1], lags.max(), np.linalg.eigvals(jacobians.sum(axis=0))
    if not jacobians[lags > 0].any():
        return undelayed + 0j
    nodes = (np.cos(np.linspace(0, np.pi, _nodes(lags, jacobians) + 1)) - 1) / 2
    weights = (-1.0) ** np.arange(len(nodes)) * np.r_[0.5, np.ones(len(nodes) - 2), 0.5]
    basis = scipy.interpolate.BarycentricInterpolator(nodes, np.eye(len(nodes)), wi=weights)
    matrix = np.kron(basis.derivative(nodes), np.eye(n))  # the past slides along
    matrix[:n] = longest * sum(map(np.kron, basis(-lags / longest), jacobians))
    return np.append(np.linalg.eigvals(matrix) / longest, undelayed + 0j)


def rightmost(lags: Array, jacobians: Array) -> Any:
    """The roots that can be found, largest real part first. They include every unstable one."""
    with np.errstate(all="ignore"):
        z = guesses = _estimates(lags, jacobians)
        if len(z) == (n := jacobians.shape[1]):  # no delay has any effect
            return np.sort(z)[::-1]
        for _ in range(12):  # Newton's method
            value, slope = _determinant(z, lags, jacobians)
            z = z - (step := np.where(value == 0, 0, value / slope))
        close = 1e-6 * np.abs(z) + 1e-7 * min(1 / lags.max(), np.abs(jacobians).max())
        stayed = (np.abs(z - guesses) <= close) & (np.arange(len(z)) < len(z) - n)
        found = list(z[stayed])  # a double root is here twice
        for i in np.flatnonzero(~stayed & (np.abs(step) <= 1e-3 * close)):
            found += [] if np.any(np.abs(z[i] - found) <= close[i]) else [z[i]]
    roots = np.array(found, complex)
    roots.imag[np.abs(roots.imag) < 1e-7 * np.abs(roots)] = 0
    return np.sort(np.append(roots[roots.imag >= 0], roots[roots.imag > 0].conj()))[::-1]


def _stability(delays: Delays, x: Array, p: Array) -> tuple[np.ndarray, str, bool | None]:
    """The roots to list, and the kind implied by as many of them as there are populations."""
    (lags,), (jacobians,) = delays.linearised(x[:, None], p[:, None])
    if not np.isfinite(jacobians).all():
        return np.full(len(x), np.nan), "not differentiable", None
    roots = rightmost(lags, jacobians)
    last = roots.real[: max(SHOWN, len(x))][-1]
    roots = roots[roots.real >= min(last, 0)]
    noise = 1e-13 * np.abs(jacobians.diagonal(0, 1, 2)).max() + 1e-30
    _, kind, stable = equilibria.classify(roots[: len(x)], False, noise)
    return equilibria.classify(roots, False, noise)[0], kind, stable


def with_delay(found: Equilibria, delays: Delays, p: list[float]) -> Equilibria:
    """The steady system's equilibria, with their stability put right."""
    delays.lengths(p)
    for e in found:
        if e.kind != "not differentiable":
            x = np.array(list(e.state.values()))
            e.eigenvalues, kind, e.stable = _stability(delays, x, np.array(p))
            e.kind = e.kind if e.kind == equilibria.LINE else kind
    return found


def _among_living(delays: Delays, face: newton.Face, z: Array) -> tuple[Array, Array]:
    """The linearisation without the absent populations, which cannot swing to either side of 0."""
    lags, jacobians = delays.linearised(face.states(z), z[len(face.alive) :])
    return lags, jacobians[:, :, face.alive][..., face.alive]


def _neutral(delays: Delays, face: newton.Face, free: list[int], unit: float) -> newton.Problem:
    """The equations of an equilibrium with a root i omega. A point's last row is omega."""

    def gap(z: Array) -> Array:
        value = _determinant(1j * z[-1], *_among_living(delays, face, z[:-1]))[0]
        return np.array([value.real, value.imag])

    def at_rest(z: Array) -> tuple[Array, Array, Array]:
        residuals, sizes, slopes = face.evaluate(z[:-1])
        return residuals, sizes, np.pad(slopes, [(0, 0), (0, 1), (0, 0)])

    least = unit * np.c_[np.equal(free, free[-2])]  # the parameter may be zero
    return newton.with_test(at_rest, gap, free, lambda z: np.abs(z[free]) + least)


def _hopf(delays: Delays, p: list[float], vary: int, values: Array) -> Iterator[tuple[float, Any]]:
    """The value and populations at which each pair of roots crosses the imaginary axis."""
    low, high, unit = values[0], values[-1], 1e-3 * np.abs(values[values != 0]).min()
    for face, points in bifurcations.branches(delays.steady, p, vary, values):
        n = len(face.alive)
        seeds = [
            [*point, root.imag]
            for point, lags, jacobians in zip(points.T, *_among_living(delays, face, points))
            if np.isfinite(jacobians).all()
            for root in _estimates(lags, jacobians)
            if abs(root.real) < root.imag and root.real * lags.max() > -2
        ]
        if not seeds:
            continue
        free = [*range(n), n + vary, len(points)]
        slowest = 1e-6 * min(seed[-1] for seed in seeds)  # any slower is a root at zero
        problem = _neutral(delays, face, free, unit)
        for z in newton.distinct(newton.newton(problem, np.transpose(seeds), n, free, unit)).T:
            _, sizes, slopes = problem(z[:, None])
            scaled = slopes[:, free, 0] * np.abs(z[free])
            scaled /= sizes + np.abs(scaled).sum(axis=1, keepdims=True)
            # These are singular where a pair only touches the axis, or stays on it.
            crosses = z[-1] > slowest and np.linalg.svd(scaled)[1][-1] > 1e-8
            if crosses and low - 1e-9 * unit <= z[n + vary] <= high + 1e-9 * unit:
                yield float(z[n + vary]), face.states(z[:, None])[:, 0]


def find(delays: Delays, p: list[float], vary: int, low: float, high: float) -> list[Any]:
    """Each bifurcation's parameter value, kind, populations and rightmost roots."""
    values = np.linspace(low, high, GRID)
    values = np.union1d(values, low + (high - low) * np.geomspace(1e-5, 0.1, GRID // 4))
    delays.lengths(bifurcations.varied(p, vary, values))
    # A root passes through zero wherever it would without the delay, since exp(0) = 1.
    steady = bifurcations.find(delays.steady, p, vary, low, high)
    points = [(value, kind, x) for value, kind, x, *_ in steady if kind != "hopf"]
    with np.errstate(all="ignore"):
        points += [(value, "hopf", x) for value, x in _hopf(delays, p, vary, values)]
    points.sort(key=lambda point: (float(f"{point[0]:.9g}"), -np.count_nonzero(point[2])))
    at = bifurcations.varied(p, vary, [value for value, *_ in points]).T
    return [(v, kind, x, _stability(delays, x, q)[0]) for (v, kind, x), q in zip(points, at)]
