"""Locate the parameter values at which an equilibrium meets another or changes stability.

Equilibria on a grid of parameter values seed Newton's method on the equilibrium equations
together with a test function: a determinant that is zero at one kind of bifurcation.
"""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..equations.inputs import Array
from ..equations.system import System
from . import newton
from .direction import direction
from .equilibria import growth

MOST_POPULATIONS = 5
GRID = 120
AS_GOOD_AS_ZERO = 1e-10  # in hundredths of the range
PROBES = 1e-5 * np.array([1, -1, 3.7, -3.7])  # steps along a branch, to see what changes
Point = tuple[float, str, Array, Array]


def varied(p: list[float], vary: int, values: Array | list[float]) -> Array:
    """The parameters, in a column for each value of the one that varies."""
    grid = np.tile(np.array(p)[:, None], len(values))
    grid[vary] = values
    return grid


def branches(
    system: System, p: list[float], vary: int, values: Array
) -> Iterator[tuple[newton.Face, Array]]:
    """Each face with its feasible equilibria, as columns, at each value of one parameter."""
    grid = varied(p, vary, values)
    for face in newton.faces(system):
        n = len(face.alive)
        roots = face.roots(grid, 8 + 8 * n)
        if roots.shape[1] > 12 * len(values):  # a continuum has no isolated branch to follow
            roots = roots[:, :0]
        for shift in (1, -1, 3, -3):  # each root also seeds its neighbours on the grid
            seeds = roots.copy()
            at = np.searchsorted(values, seeds[n + vary]) + shift
            seeds[n + vary] = values[np.clip(at, 0, len(values) - 1)]
            more = newton.newton(face.evaluate, seeds, n, list(range(n)))
            roots = newton.distinct(np.hstack([roots, more]))
        yield face, roots


def _pairwise(matrix: Array, discrete: bool) -> Array:
    """The matrix whose eigenvalues are the products (maps) or sums (flows) of pairs of these."""
    i, j = np.array(list(itertools.combinations(range(matrix.shape[-1]), 2))).T

    def wedge(a: Array, b: Array) -> Array:
        return (
            a[..., i[:, None], i] * b[..., j[:, None], j]
            - a[..., i[:, None], j] * b[..., j[:, None], i]
        )

    identity = np.eye(matrix.shape[-1])
    if discrete:
        return wedge(matrix, matrix) - np.eye(len(i))
    return wedge(matrix, identity) + wedge(identity, matrix)


def _crosses(spectra: np.ndarray, discrete: bool) -> bool:
    """Whether an eigenvalue crosses the boundary of stability, and does not merely touch it."""
    ahead, behind, far_ahead, far_behind = np.sort(growth(spectra[1:], discrete))
    # A slow direction changes by less than a fast one's rounding, but in step with distance.
    change, ratio = ahead - behind, PROBES[2] / PROBES[0]
    in_step = np.abs(far_ahead - far_behind - ratio * change) < 0.01 * np.abs(change)
    real = in_step | (np.abs(change) > 1e-13 * np.abs(spectra[0]).max())
    return ((ahead * behind < 0) & real).any()


def _turns(spectra: np.ndarray, discrete: bool) -> bool:
    """Whether a neutral pair of eigenvalues is really complex.

    The test function is also zero at a neutral saddle, whose eigenvalues are real, and at a
    double root, whose imaginary parts are mere rounding and do not persist.
    """
    roots, ahead = spectra[:2]
    drift = np.abs(roots.imag[:, None] - ahead.imag).min(axis=1)
    turning = np.abs(roots.imag) > 10 * drift + 1e-6 * np.abs(roots)
    return (turning & (np.abs(growth(roots, discrete)) < 1e-7 * np.abs(roots))).any()


class _Hunt:
    """The search on one face. Points are columns of living populations, then parameters."""

    def __init__(self, face: newton.Face, vary: int, unit: float) -> None:
        self.face, self.discrete, self.unit = face, face.system.discrete, unit
        self.n = len(face.alive)
        self.row = self.n + vary
        self.free = [*range(self.n), self.row]

    def scale(self, z: Array) -> Array:
        return np.abs(z[self.free]) + self.unit * (np.array(self.free) == self.row)[:, None]

    def jacobian(self, z: Array) -> Array:
        return self.face.system.evaluate_jacobian(self.face.states(z), z[self.n :])

    def minors(self, z: Array) -> Array:
        """Determinants of the slopes, leaving out each free variable; the parameter last."""
        slopes = self.face.evaluate(z)[2][: self.n, self.free].transpose(2, 0, 1)
        return np.array([np.linalg.det(np.delete(slopes, k, 2)) for k in range(self.n + 1)])

    def invasion(self, i: int, z: Array) -> Array:
        return self.jacobian(z)[None, :, i, i] - self.discrete

    def tests(self) -> Iterator[tuple[str, newton.Test]]:
        system, species = self.face.system, len(self.face.system.states)
        if self.n and len(self.face.equations) == self.n:
            yield "crossing", self.minors
            yield "fold", lambda z: self.minors(z)[-1:]
        for i in set(range(species)) - set(self.face.alive):
            if system.invariant[i]:  # an absent population becomes able to invade
                yield "transcritical", partial(self.invasion, i)
        if len(self.face.equations) > self.n:  # or several do, feeding one another
            shift = np.eye(species) * self.discrete
            yield "transcritical", lambda z: np.linalg.det(self.jacobian(z) - shift)[None]
        if self.discrete:
            yield "flip", lambda z: np.linalg.det(self.jacobian(z) + np.eye(species))[None]
        if species > 1:
            kind = "neimark-sacker" if self.discrete else "hopf"
            yield kind, lambda z: np.linalg.det(_pairwise(self.jacobian(z), self.discrete))[None]

    def along(self, z: Array, heading: Array, distances: list[float]) -> Array:
        moved = np.tile(z, len(distances))
        moved[self.free] += np.outer(heading, distances) * self.scale(z)
        return moved

    def name(self, kind: str, z: Array) -> str | None:
        """What really happens at a zero of the test function, if anything does."""
        if not np.isfinite(self.jacobian(z)).all():
            return None
        _, sizes, slopes = self.face.evaluate(z)
        slopes = slopes[:, self.free, 0] * self.scale(z)[:, 0]
        weights = sizes + np.abs(slopes).sum(axis=1, keepdims=True) + 1e-300
        left, singular, right = np.linalg.svd(slopes / weights)
        if kind == "crossing":
            across = np.append(np.linalg.svd(slopes[:, :-1] / weights)[2][-1], 0)
            return self.name_crossing(z, across, left[:, -1] / weights[:, 0])
        if self.n and singular[self.n - 1] < 1e-7:
            return None  # no single branch passes through this point
        if len(singular) > self.n and singular[self.n] > 1e-7:  # the branch leaves this face
            return "fold" if kind == "transcritical" and self.leading_power(z) == 2 else None
        spectra = self.spectra(z, right[-1])
        if spectra is None or not _crosses(spectra, self.discrete):
            return None
        if kind in ("hopf", "neimark-sacker"):
            return kind if _turns(spectra, self.discrete) else None
        return "pitchfork" if kind == "transcritical" and self.leading_power(z) == 3 else kind

    def name_crossing(self, z: Array, across: Array, blend: Array) -> str | None:
        """Where two branches cross, it is a pitchfork if the rates are odd in the direction
        `across` them: one branch is then at right angles to the parameter."""
        for reach in (1e-3, 3e-2):
            ahead, behind = blend @ self.face.evaluate(self.along(z, across, [reach, -reach]))[0]
            if abs(ahead) + abs(behind) > 1e-14:
                return "transcritical" if ahead * behind > 0 else "pitchfork"
        return None  # a line of equilibria at this one value

    def spectra(self, z: Array, tangent: Array) -> np.ndarray | None:
        """The eigenvalues at z, then at the PROBES along its branch; None if the branch ends."""
        # Return to the branch while holding still the variable that changes most along it.
        held = self.free[int(np.argmax(np.abs(tangent)))]
        free = [k for k in self.free if k != held]
        points = [z] + [
            newton.newton(self.face.evaluate, self.along(z, tangent, [d]), self.n, free, self.unit)
            for d in PROBES
        ]
        whole = all(point.size for point in points)
        return np.linalg.eigvals(self.jacobian(np.hstack(points))) if whole else None

    def leading_power(self, z: Array) -> int | None:
        """Whether the rates go as the square or the cube along a single neutral direction."""
        x = self.face.states(z)
        left, singular, right = np.linalg.svd(self.jacobian(z)[0] - self.discrete * np.eye(len(x)))
        if (singular[:-1] <= 1e-9 * singular[0]).any():
            return None
        moved = x + np.outer(right[-1], [1e-3, -1e-3, 2e-3]) * (x.max() or 1)
        rates = self.face.system.evaluate(moved, z[self.n :]) - self.discrete * moved
        ahead, *others = left[:, -1] @ rates
        for power in (2, 3):
            if ahead and np.allclose(others, ahead * np.array([-1, 2]) ** power, 0.02, 0):
                return power
        return None


def _on_grid(
    system: System, p: list[float], vary: int, values: Array, unit: float
) -> Iterator[Point]:
    """The bifurcations that Newton's method reaches from the equilibria at these values."""
    for face, seeds in branches(system, p, vary, values):
        hunt = _Hunt(face, vary, unit)
        if not face.alive:  # with an inflow, the empty state rests only between the grid's values
            seeds = varied(p, vary, values)
        for kind, test in hunt.tests():
            problem = newton.with_test(face.evaluate, test, hunt.free, hunt.scale)
            points = newton.newton(problem, seeds.copy(), hunt.n, hunt.free, unit)
            points[hunt.row, np.abs(points[hunt.row]) < AS_GOOD_AS_ZERO * unit] = 0
            at, slack = points[hunt.row], 1e-12 * (np.abs(points[hunt.row]) + unit)
            inside = (at + slack >= values[0]) & (at - slack <= values[-1])
            for z in newton.distinct(points[:, inside]).T[:, :, None]:
                if name := hunt.name(kind, z):
                    roots = np.linalg.eigvals(hunt.jacobian(z)[0])
                    yield float(z[hunt.row, 0]), name, face.states(z)[:, 0], roots


def _on_one_side(system: System, p: list[float], vary: int, low: float, high: float) -> list[Point]:
    """The bifurcations in a range that leaves out zero, each to the same relative accuracy."""
    values = np.linspace(low, high, GRID)
    if not 0.1 < high / low < 10:
        values = np.union1d(values, np.geomspace(low, high, GRID // 2))
    points = list(_on_grid(system, p, vary, values, 0))
    if points:  # a branch too brief for the grid usually begins at a bifurcation: look again there
        offsets = np.outer([-1, 1], np.geomspace(1e-5, 0.1, 7))
        near = np.ravel([value * (1 + offsets) for value, *_ in points])
        values = np.union1d(np.clip(near, low, high), [low, high])
        points += _on_grid(system, p, vary, values, 0)
    return points


def find(
    system: System, p: list[float], vary: int, low: float, high: float
) -> list[tuple[float, str, Array, Array, str | None]]:
    """Each bifurcation's parameter value, kind, populations, eigenvalues and direction."""
    newton.check_size(system, MOST_POPULATIONS, "Bifurcations")
    sides, points = [(low, high)], []
    with np.errstate(all="ignore"):
        if low <= 0 <= high:
            unit = 0.01 * (high - low)
            sides = [(low, -AS_GOOD_AS_ZERO * unit), (AS_GOOD_AS_ZERO * unit, high)]
            values = np.unique(np.clip(unit * np.sinh(np.linspace(-5, 5, 21)), low, high))
            points = [at for at in _on_grid(system, p, vary, values, unit) if at[0] == 0]
        for start, end in sides:
            points += _on_one_side(system, p, vary, start, end) if start < end else []
    found: list[Point] = []
    for value, name, x, roots in points:
        if not any(
            name == other
            and abs(value - v) <= 1e-8 * abs(value)
            and np.allclose(x, y, 1e-5, 1e-9 * x.max())
            for v, other, y, _ in found
        ):
            found.append((value, name, x, roots))
    return [
        (value, name, x, roots, direction(system, name, x, varied(p, vary, [value])[:, 0]))
        for value, name, x, roots in sorted(found, key=lambda point: point[0])
    ]
