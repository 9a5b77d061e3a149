"""Tell whether the oscillation born at a Hopf, Neimark-Sacker or flip point starts gently.

Close to such a point, a small swing of size z grows or shrinks in proportion to z³. If it shrinks,
the swing levels off at a small size: the point is supercritical. If it grows, it is subcritical.
One formula gives that term for all three kinds, in any dimension: the projection method of
Kuznetsov's Elements of Applied Bifurcation Theory, chapter 5.
"""

import itertools
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..equations.inputs import Array
from ..equations.safe_forms import derivative, tamed
from ..equations.system import System, vectorise
from .equilibria import growth

# How many eigenvalues reach the boundary of stability at each kind of point.
CRITICAL = {"hopf": 2, "neimark-sacker": 2, "flip": 1}
DOUBT = 1e-11  # the relative error that a point's position may have, with room to spare


@lru_cache(maxsize=64)
def _derivatives(system: System, order: int) -> Callable[..., Array]:
    """All the rates' partial derivatives of one order, as a function of (populations, params)."""
    known: dict[tuple[int, ...], tuple] = {(): system.rates}
    for size in range(1, order + 1):
        for by in itertools.combinations_with_replacement(range(len(system.states)), size):
            known[by] = tuple(derivative(rate, system.states[by[-1]]) for rate in known[by[:-1]])
    every = itertools.product(range(len(system.states)), repeat=order)
    entries = [tamed(entry) for by in every for entry in known[tuple(sorted(by))]]
    return vectorise(entries, system.states, system.params)


def _cubic_terms(system: System, x: Array, p: Array, near: complex) -> np.ndarray:
    """The three terms whose sum's real part is the growth of a swing, over its size cubed."""
    n, jacobian = len(x), system.evaluate_jacobian(x, p)
    second = _derivatives(system, 2)(x, p).reshape(n, n, n)
    third = _derivatives(system, 3)(x, p).reshape(n, n, n, n)
    roots, vectors = np.linalg.eig(jacobian)
    i = np.abs(roots - near).argmin()
    root, q = roots[i], vectors[:, i]
    left = np.linalg.svd(jacobian - root * np.eye(n))[0][:, -1].conj()

    def quadratic(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.einsum("jki,j,k", second, u, v)

    # The quadratic terms shift the swing's centre and add an overtone, and both act back on it.
    still, doubled = (1, root**2) if system.discrete else (0, 2 * root)
    shift = np.linalg.solve(still * np.eye(n) - jacobian, quadratic(q, q.conj()))
    overtone = np.linalg.solve(doubled * np.eye(n) - jacobian, quadratic(q, q))
    cubic = np.einsum("jkli,j,k,l", third, q, q, q.conj())
    terms = np.array([cubic, 2 * quadratic(q, shift), quadratic(q.conj(), overtone)])
    return terms @ left / (q @ left) / (root if system.discrete else 1)


def _neutral_roots(system: System, x: Array, p: Array) -> np.ndarray:
    """The eigenvalues on the boundary of stability."""
    roots = np.linalg.eigvals(system.evaluate_jacobian(x, p))
    rounding = 1e-7 * np.abs(roots) + 1e-13 * np.abs(roots).max()
    return roots[np.abs(growth(roots, system.discrete)) <= rounding]


def direction(system: System, kind: str, x: Array, p: Array) -> str | None:
    """Whether the point is supercritical or subcritical; None if the cubic term cannot decide."""
    if kind not in CRITICAL:
        return None
    # A swing that leaves the absent populations at zero does not depend on their equations.
    living, alive = system.living(x.tolist(), p.tolist())
    if alive and len(_neutral_roots(living, x[alive], p)) >= CRITICAL[kind]:
        system, x = living, x[alive]
    neutral = _neutral_roots(system, x, p)
    if len(neutral) != CRITICAL[kind]:
        return None  # two bifurcations at once
    root = neutral[0]
    if kind == "neimark-sacker" and np.abs(root ** np.arange(1, 5) - 1).min() < 1e-6:
        return None  # a strong resonance: a turn in four steps or fewer brings in other terms
    # The sign counts only if it survives rounding, and a nudge to any population or parameter.
    here, n = np.append(x, p), len(x)
    nudges = DOUBT * np.vstack([0 * here, np.diag(here), -np.diag(here)])
    terms = np.array([_cubic_terms(system, z[:n], z[n:], root) for z in here + nudges])
    values = terms.sum(axis=1).real
    if not abs(values[0]) > 5 * np.ptp(values) + DOUBT * np.abs(terms[0]).sum():
        return None
    return "supercritical" if values[0] < 0 else "subcritical"
