"""Find a model's equilibria, and say what kind each is."""

from collections.abc import Sequence
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from ..equations.inputs import Array
from ..equations.system import System, vectorise
from ..results import Equilibria, Equilibrium, Named
from . import exact_roots, newton

MOST_POPULATIONS = 6
ALGEBRA_SECONDS = 10.0
LINE = "line of equilibria"


def growth(eigenvalues: Any, discrete: bool) -> Any:
    """Positive for a direction in which a disturbance grows, negative where it shrinks."""
    return abs(eigenvalues) - 1 if discrete else eigenvalues.real


def classify(
    eigenvalues: Sequence[Any], discrete: bool, noises: float | Array
) -> tuple[np.ndarray, str, bool | None]:
    """The eigenvalues, least stable first, with the kind and stability that they imply."""
    tidy = []
    for z, noise in zip(eigenvalues, np.broadcast_to(noises, len(eigenvalues)).tolist()):
        # Parameters are floats, so a pair this close to the boundary is on it.
        rate = growth(z, discrete)
        sign = 0 if abs(rate) <= noise + 1e-14 * abs(z) else 1 if rate > 0 else -1
        real = z.real if sign or discrete else 0
        tidy.append((sign, complex(real, z.imag if abs(z.imag) > noise else 0)))
    tidy.sort(key=lambda pair: (-growth(pair[1], discrete), -pair[1].imag))
    signs, values = {sign for sign, _ in tidy}, np.array([z for _, z in tidy])
    stable = False if 1 in signs else None if 0 in signs else True
    if signs == {0} and values.imag.all():
        kind = "non-hyperbolic (linear centre)"
    elif 0 in signs:
        kind = "non-hyperbolic"
    elif len(signs) == 2:
        kind = "saddle"
    else:
        kind = ("stable" if stable else "unstable") + (" spiral" if values.imag.any() else " node")
    return values if values.imag.any() else values.real, kind, stable


def _eigenvalues(matrix: mpmath.matrix) -> list[Any]:
    try:
        return mpmath.eig(matrix)[0]
    except RuntimeError:  # A repeated root can stall it. With more digits, rounding parts the two.
        with mpmath.extradps(exact_roots.DIGITS):
            return mpmath.eig(matrix)[0]


def _exactly(system: System, p: list[float], symbols: Sequence[sp.Symbol]) -> Equilibria | None:
    """The equilibria of a rational model; None for any other."""
    values = dict(zip(system.params, map(exact_roots.exact, p)))

    def substituted(expression: sp.Expr) -> sp.Expr:
        expression = sp.sympify(expression.xreplace(values))
        # Floats, and constants such as exp(-0.3), become fractions.
        return expression.replace(
            lambda part: part.is_number and part.is_real and not part.is_Rational,
            lambda part: exact_roots.exact(float(part)),
        )

    rates = sp.Matrix([substituted(rate) for rate in system.rates])
    if rates.has(sp.nan, sp.zoo, sp.I):
        raise ValueError("The rates are undefined for these parameters; is one of them zero?")
    if not all(rate.is_rational_function(*system.states) for rate in rates):
        return None
    bottoms = [power.base for power in rates.atoms(sp.Pow) if power.exp < 0]
    change = rates - sp.Matrix(system.states) if system.discrete else rates
    solutions, complete = exact_roots.solve(list(change), system.states, bottoms)
    jacobian, found = rates.jacobian(system.states), Equilibria()
    found.complete = complete
    for point, line in solutions:
        matrix = jacobian.xreplace(dict(zip(system.states, point))).evalf(exact_roots.DIGITS)
        with mpmath.workdps(exact_roots.DIGITS):
            roots = _eigenvalues(mpmath.matrix(matrix.tolist()))
            noise = 1e-24 * float(max(map(abs, roots))) + 1e-35
            eigenvalues, kind, stable = classify(roots, system.discrete, noise)
        state = Named({s.name: float(x) for s, x in zip(symbols, point)})
        sides = tuple(sp.sympify(side.xreplace(dict(zip(system.states, symbols)))) for side in line)
        found.append(Equilibrium(state, eigenvalues, LINE if line else kind, stable, sides))
    return found


def _linearise(system: System, blur: Array, p: list[float]) -> tuple[np.ndarray, str, bool | None]:
    x = blur.mean(axis=1)
    # Looking from all sides gives the limit of x log x on an axis, and exposes a kink.
    nudges = 1e-8 * np.hstack([np.eye(len(x)), -np.eye(len(x))])
    here = np.where(x == 0, 1e-100, x)[:, None]
    around = system.evaluate_jacobian(np.hstack([here, here * (1 + nudges)]), p)
    closer = system.evaluate_jacobian(np.where(np.diag(x == 0), 1e-280, here), p)
    matrix, size = around[0], np.abs(around).max()
    if not np.abs(np.array([*around, *closer]) - matrix).max() <= 1e-4 * size + 1e-6:
        return np.full(len(x), np.nan), "not differentiable", None
    roots = sorted(np.linalg.eigvals(matrix), key=abs)
    around = np.vstack([around, system.evaluate_jacobian(np.where(blur == 0, 1e-100, blur), p)])
    # Each root is no surer than its change under the nudges, which is large at a double root.
    drift = np.abs(np.sort(np.abs(np.linalg.eigvals(around))) - np.abs(roots)).max(axis=0)
    return classify(roots, system.discrete, 10 * drift + 1e-12 * np.abs(roots).max() + 1e-30)


def _distance_from_one(e: Equilibrium) -> float:
    return np.abs(np.log(np.abs(list(e.state.values())) + 1e-9)).sum()


def _numerically(
    system: System, p: list[float], symbols: Sequence[sp.Symbol], feasible: bool
) -> Equilibria:
    found = Equilibria()
    found.complete = False
    denominators = vectorise(system.denominators, system.states, system.params)
    for face in newton.faces(system):
        roots = face.roots(np.array(p).reshape(-1, 1), 1500, signed=not feasible)
        points = []
        for blur in map(face.states, face.blurs(roots)):
            x = blur.mean(axis=1)
            state = Named({s.name: float(value) for s, value in zip(symbols, x)})
            point = Equilibrium(state, *_linearise(system, blur, p))
            # Where two equilibria cross on a boundary, only rounding keeps a copy off it.
            earlier = np.reshape([list(e.state.values()) for e in found], (-1, len(x))).T
            copy = point.kind == "non-hyperbolic" and newton.close(earlier, x[:, None]).any()
            if denominators(x, p).all() and not copy:
                points.append(point)
        neutral = [e for e in points if e.kind == "non-hyperbolic"]
        if len(neutral) > 20:  # every start found a different one
            typical = min(neutral, key=_distance_from_one)
            typical.kind = LINE
            points = [e for e in points if e.kind != "non-hyperbolic"]
        found += points
    return found


def find(
    system: System, p: list[float], symbols: Sequence[sp.Symbol], feasible: bool
) -> Equilibria:
    """Exact algebra where it applies and finishes in time, a numerical search otherwise."""
    newton.check_size(system, MOST_POPULATIONS, "Equilibria")
    precision = mpmath.mp.prec
    try:
        with exact_roots.time_limit(ALGEBRA_SECONDS):
            found = _exactly(system, p, symbols)
    except exact_roots.OutOfTime:
        found, mpmath.mp.prec = None, precision
    if found is None:
        found = _numerically(system, p, symbols, feasible)
    kept = [e for e in found if not feasible or min(e.state.values()) >= 0]
    found[:] = sorted(kept, key=lambda e: tuple(e.state.values()))
    return found
