"""Find equilibria numerically, by Newton's method from many starts at once."""

import itertools
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
import sympy as sp

from ..equations.inputs import Array
from ..equations.safe_forms import at_zero, derivative, tamed
from ..equations.system import System, vectorise

# Maps points (columns) to their residuals, the residuals' natural sizes, and derivatives.
Problem = Callable[[Array], tuple[Array, Array, Array]]
Test = Callable[[Array], Array]
# The size given to a term that is exactly zero, to tell it from one that has underflowed.
NOTHING = 1e-200


def magnitude(expression: sp.Expr) -> sp.Expr:
    """How large the expression would be if its terms did not cancel."""
    if expression == 0:
        return sp.Float(NOTHING)
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(magnitude, expression.args))
    switched_off = NOTHING if isinstance(expression, (sp.Piecewise, sp.Min, sp.Max)) else 0
    return sp.Abs(expression, evaluate=False) + switched_off


def imbalance(residuals: Array, sizes: Array, slopes: Array) -> Array:
    """Each column's worst residual, as a share of what could have made it by rounding.

    That is the size of its terms, and how far it moves with the unknowns: `slopes` is per
    relative change. Where all of these have underflowed, the share is infinite.
    """
    with np.errstate(all="ignore"):
        shares = (np.abs(residuals) + 1e-250) / (sizes + np.abs(slopes).sum(axis=1))
    return shares.max(axis=0, initial=0)


class Face:
    """The states in which some populations are zero and the rest, `alive`, are not."""

    def __init__(self, system: System, alive: tuple[int, ...]) -> None:
        self.system, self.alive = system, list(alive)
        absent = [x for i, x in enumerate(system.states) if i not in alive]
        needed = [i for i, stays in enumerate(system.invariant) if i in alive or not stays]
        self.equations = [at_zero(system.balances[i], absent) for i in needed]
        self.unknowns = [system.states[i] for i in alive]
        self.symbols = [*self.unknowns, *system.params]
        self._values = vectorise([*self.equations, *map(magnitude, self.equations)], self.symbols)
        slopes = [tamed(derivative(e, s)) for e in self.equations for s in self.symbols]
        self._slopes = vectorise(slopes, self.symbols)

    def evaluate(self, values: Array) -> tuple[Array, Array, Array]:
        """Residuals, sizes and derivatives, for columns of living populations then parameters."""
        residuals, sizes = np.split(self._values(values), 2)
        shape = (len(self.equations), len(self.symbols), values.shape[1])
        return residuals, sizes, self._slopes(values).reshape(shape)

    def _imbalance(self, values: Array) -> Array:
        residuals, sizes, slopes = self.evaluate(values)
        n = len(self.alive)
        return imbalance(residuals, sizes, slopes[:, :n] * values[:n])

    def states(self, values: Array) -> Array:
        """All the populations, zeros included."""
        x = np.zeros((len(self.system.states), values.shape[1]))
        x[self.alive] = values[: len(self.alive)]
        return x

    def roots(self, p: Array, starts: int, signed: bool = False) -> Array:
        """The distinct equilibria for each column of p, as columns of populations then p."""
        n, random = len(self.alive), np.random.default_rng(0)
        total = starts * p.shape[1] if n else p.shape[1]
        spread = random.choice([1, 2.5, 6], total)  # in powers of ten
        x = 10 ** (spread * random.normal(size=(n, total)))
        x *= random.choice([-1, 1], x.shape) if signed else 1
        guesses = np.vstack([x, np.tile(p, total // p.shape[1])])
        if n == len(self.equations) == 1:
            guesses = np.hstack([guesses, self._sign_changes(p, 4 * starts)])
        z = distinct(newton(self.evaluate, guesses, n, list(range(n)), patience=35))
        if self.system.has_switches:  # a piece's root may lie at the end that the piece leaves out
            rounded = np.char.mod("%.11g", z).astype(float)
            z = z[:, ~(self._imbalance(rounded) > 1e-8)]
        return z

    def _sign_changes(self, p: Array, points: int) -> Array:
        """With one population, bisection finds the roots in steep places that Newton leaps over."""
        sizes = np.geomspace(1e-12, 1e12, points)
        z = np.vstack([np.tile(sizes, p.shape[1]), p.repeat(points, axis=1)])
        signs = np.sign(self._values(z)[0])
        changes = np.flatnonzero((signs[:-1] * signs[1:] < 0) & (z[0, :-1] < z[0, 1:]))
        z, low, high = z[:, changes], z[0, changes], z[0, changes + 1]
        for _ in range(30):
            z[0] = (low + high) / 2
            same = np.sign(self._values(z)[0]) == signs[changes]
            low, high = np.where(same, z[0], low), np.where(same, high, z[0])
        return z

    def blurs(self, roots: Array) -> Iterator[Array]:
        """The roots in groups, each of them one repeated root that rounding has spread out."""
        n = len(self.alive)
        while roots.shape[1]:
            first = roots[:, :1]
            same = close(roots[:n], first[:n]) & (self._imbalance((first + roots) / 2) <= 1e-15)
            same[0] = True
            yield roots[:, same]
            roots = roots[:, ~same]


def close(points: Array, other: Array) -> np.ndarray:
    """Which columns are within a thousandth of the other point, on the scale of the larger."""
    return np.abs(points - other).max(axis=0, initial=0) <= 1e-3 * np.abs(other).max(initial=0)


def check_size(system: System, most: int, what: str) -> None:
    """Refuse a search that would take minutes: each further population doubles the faces."""
    if len(system.states) > most:
        raise ValueError(
            f"{what} can be found for at most {most} populations, not {len(system.states)}. "
            "Study a part of the model, or simulate the whole to see where it settles."
        )


@lru_cache(maxsize=64)
def faces(system: System) -> list[Face]:
    """A face for every choice of which populations are present."""
    indices = range(len(system.states))
    choices = (itertools.combinations(indices, size) for size in range(len(indices) + 1))
    return [Face(system, alive) for alive in itertools.chain(*choices)]


def with_test(problem: Problem, test: Test, free: list[int], scale: Test) -> Problem:
    """The problem with further equations: that each row of `test` is zero.

    Their slopes are differences, taken by nudging each `free` row in proportion to its `scale`.
    """

    def augmented(z: Array) -> tuple[Array, Array, Array]:
        residuals, sizes, slopes = problem(z)
        steps = 1e-6 * scale(z)
        nudges = np.eye(len(z))[free, :, None] * steps[:, None]
        values = test(np.hstack([z, *(z + nudges), *(z - nudges)]))
        values = values.reshape(len(values), 1 + 2 * len(steps), z.shape[1])
        value, (ahead, behind) = values[:, 0], np.split(values[:, 1:], 2, axis=1)
        gradient = np.zeros((len(value), *z.shape))
        gradient[:, free] = (ahead - behind) / (2 * steps)
        return (
            np.vstack([residuals, value]),
            np.vstack([sizes, 0 * value + NOTHING]),
            np.vstack([slopes, gradient]),
        )

    return augmented


def _least_squares(slopes: Array, residuals: Array) -> Array:
    """Newton's step for each case, even with surplus equations or a singular matrix."""
    rows = np.abs(slopes).max(axis=1) + 1e-300
    slopes = slopes / rows[:, None]
    columns = np.abs(slopes).max(axis=0) + 1e-300
    matrix = (slopes / columns).transpose(2, 0, 1)
    normal = matrix.mT @ matrix + 1e-14 * np.eye(len(columns))
    step = np.linalg.solve(normal, matrix.mT @ (-residuals / rows).T[..., None])
    return step[..., 0].T / columns


def newton(
    problem: Problem,
    z: Array,
    populations: int,
    free: list[int],
    unit: float = 0,
    patience: int = 12,
) -> Array:
    """The columns of z that converge when the `free` rows move. Populations keep their sign.

    The first rows are populations; `unit` is the least scale of any other free row.
    After `patience` steps, columns that still move far are given up.
    """
    found = []
    with np.errstate(all="ignore"):
        for iteration in range(80):
            residuals, sizes, slopes = problem(z)
            scale = np.abs(z[free])
            scale[np.array(free, int) >= populations] += unit
            slopes = slopes[:, free] * scale
            sound = np.isfinite(slopes).all(axis=(0, 1)) & np.isfinite(residuals).all(axis=0)
            z, residuals, sizes, slopes, scale = (
                a[..., sound] for a in (z, residuals, sizes, slopes, scale)
            )
            step = _least_squares(slopes, residuals) if free else scale
            # A double root is only ever found to half the digits.
            moved = np.abs(step).max(axis=0, initial=0)
            still = moved < (1e-12 if iteration < 70 else 1e-6)
            # A rate that has merely flattened out at zero, as exp(-x) does, has no root there.
            reach = np.abs(slopes).sum(axis=1)
            flat = (reach <= 1e-13 * sizes).all(axis=0) & (sizes > NOTHING).any(axis=0) & bool(free)
            found.append(z[:, still & (imbalance(residuals, sizes, slopes) <= 1e-11) & ~flat])
            z[free] += scale * np.clip(step, -0.9, 9)
            sized = (np.abs(np.log10(np.abs(z[:populations]))) < 30).all(axis=0)
            hopeful = (moved < 1e-2) | (iteration < patience)
            z = z[:, ~still & sized & hopeful]
            if not z.shape[1]:
                break
    return np.hstack(found)


def distinct(z: Array) -> Array:
    """The columns of z, keeping one of any that agree to six digits."""
    if not z.size:
        return z[:, :1]
    rounded = np.sign(z) * (1000 + np.round(np.log(np.abs(z) + 1e-300), 8))
    z = z[:, np.unique(rounded, axis=1, return_index=True)[1]]
    keep = np.ones(z.shape[1], bool)
    for i in range(z.shape[1]):
        if keep[i]:
            here = z[:, i, None]
            keep[i + 1 :] &= (np.abs(z[:, i + 1 :] - here) > 1e-6 * np.abs(here)).any(axis=0)
    return z[:, keep]
