"""Seeded random models: what must be true of any answer."""

import numpy as np
import pytest
import sympy as sp
from models import x, y, z
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import predprey_lib as pp
from predprey_lib.analysis import equilibria

pytestmark = pytest.mark.parametrize("seed", range(12))


def random_chain(seed):
    """A food chain of one to three self-limited species, with saturating appetites."""
    random = np.random.default_rng(seed)
    species = (x, y, z)[: 1 + seed % 3]

    def draw(low, high):
        return round(random.uniform(low, high), 2)

    rates = {s: s * (draw(-0.4, 0.3) + (s == x) - draw(0.05, 0.5) * s) for s in species}
    for prey, predator in zip(species, species[1:]):
        eaten = draw(0.3, 2) * prey * predator / (1 + draw(0, 2) * prey)
        rates[prey] -= eaten
        rates[predator] += draw(0.3, 1) * eaten
    function = sp.lambdify([species], list(rates.values()))
    return pp.Flow(rates), lambda s: np.array(function(s)), {s: draw(0.1, 3) for s in species}


def test_residuals_and_eigenvalues(seed):
    model, rates, _ = random_chain(seed)
    found = model.equilibria({}, feasible=False)
    assert found.complete and len(found) >= 2
    for e in found:
        point = np.array(list(e.state.values()))
        assert_allclose(rates(point), 0, atol=1e-9)
        slopes = [(rates(point + h) - rates(point - h)) / 2e-7 for h in 1e-7 * np.eye(len(point))]
        assert_allclose(np.poly(e.eigenvalues), np.poly(np.array(slopes)), rtol=1e-5, atol=1e-6)


def test_search_against_algebra(seed):
    model, _, _ = random_chain(seed)
    searched = equilibria._numerically(model.system, [], model.states, True)
    searched.sort(key=lambda e: np.round(list(e.state.values()), 8).tolist())
    exact = model.equilibria({})
    assert [e.kind for e in searched] == [e.kind for e in exact]
    assert [e.state for e in searched] == [pytest.approx(e.state) for e in exact]


def test_every_engine_against_scipy(seed):
    model, rates, start = random_chain(seed)
    other = solve_ivp(
        lambda t, s: rates(s), (0, 20), list(start.values()), "DOP853", rtol=1e-13, atol=1e-200
    )
    for engine in pp.available_engines():
        run = model.simulate({}, start, 20, engine)
        swept = model.sweep({}, start, [20] * 20, engine)
        assert_allclose(list(run.end.values()), other.y[:, -1], rtol=1e-9)
        assert_allclose([swept[s][0] for s in start], other.y[:, -1], rtol=1e-8)
