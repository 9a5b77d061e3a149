"""Time as an argument, and as a population named t, against closed forms."""

import pickle

import numpy as np
import pytest
import sympy as sp
from models import h, k, r, x, y
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import predprey_lib as pp
from predprey_lib.events import stepwise

t = sp.Symbol("t")
FISHERY = {x: 2 * x * (1 - x) - 0.3 * (1 + sp.sin(2 * sp.pi * t))}


@pytest.fixture(params=pp.available_engines())
def engine(request):
    return request.param


@pytest.fixture(params=["time=t", "t: 1"])
def forced(request):
    """Makes a model and its start, in one of the two spellings."""

    def make(equations, start, kind=pp.Flow):
        if request.param == "time=t":
            return kind(equations, time=t), start
        return kind({t: t + 1 if kind is pp.Map else 1} | equations), start | {t: 0}

    return make


def during(condition, then, otherwise=0):
    return sp.Piecewise((then, condition), (otherwise, True))


def culled(size, cull, length, weeks):
    """Logistic growth at the rate 0.1, less a cull at the start of each week, solved exactly."""
    for _ in range(weeks):
        for rate, time in ((0.1 - cull, length), (0.1, 7 - length)):
            size = size * np.exp(rate * time) / (1 + 0.1 * size * np.expm1(rate * time) / rate)
    return size


def test_time_is_no_population_and_no_parameter():
    model = pickle.loads(pickle.dumps(pp.Flow({x: r * x * sp.cos(t)}, time=t)))
    assert (model.states, model.parameters, model.time) == ((x,), (r,), t)
    run = model.simulate({r: 2}, {x: 1}, 5)
    assert list(run.end) == ["x"]
    assert_allclose(run[x], np.exp(2 * np.sin(run.t)), rtol=1e-9)
    assert_allclose(pp.rk4(model, {r: 2}, {x: 1}, 5, 0.01).end["x"], run.end["x"], rtol=1e-7)


@pytest.mark.parametrize(
    "equations, time, message",
    [
        ({x: x * t}, "t", "must be a sympy symbol"),
        ({x: x * t, t: 1}, t, "needs no equation"),
        ({x: x * t}, sp.Symbol("t", positive=True), "both named 't'"),
    ],
)
def test_mistakes_with_time(equations, time, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pp.Flow(equations, time=time)


def test_a_seasonal_harvest(forced, engine):
    model, start = forced(FISHERY, {x: 0.6})
    assert model.period({}, start, 40, engine) == pytest.approx(1, rel=1e-8)

    def with_stretch(t, s):
        return [2 * s[0] * (1 - s[0]) - 0.3 * (1 + np.sin(2 * np.pi * t)), 2 - 4 * s[0]]

    stretch = solve_ivp(with_stretch, (0, 21), [0.6, 0], "DOP853", [20, 21], rtol=1e-10).y[1]
    assert np.diff(stretch)[0] == pytest.approx(-1.25796, abs=1e-5)
    assert model.lyapunov({}, start, 200, engine) == pytest.approx(-1.25796, abs=1e-5)


def test_a_forced_cycle_with_two_humps(forced, engine):
    model, start = forced({x: 3 - x + sp.sin(t) / 3 + 2 * sp.sin(2 * t)}, {x: 1})
    assert model.period({}, start, 200, engine) == pytest.approx(2 * np.pi, rel=1e-8)


def test_two_seasons_out_of_step_have_no_period(forced, engine):
    model, start = forced({x: 3 - x + sp.sin(t) + sp.sin(sp.sqrt(2) * t)}, {x: 1})
    with pytest.raises(ValueError, match="not settled"):
        model.period({}, start, 200, engine)


def test_a_phase_is_a_clock_too(engine):
    model = pp.Flow({x: 2 - x + sp.sin(y), y: k})
    assert model.period({k: 3}, {x: 1, y: 0}, 80, engine) == pytest.approx(2 * np.pi / 3)
    assert model.lyapunov({k: 3}, {x: 1, y: 0}, 80, engine) == pytest.approx(-1)


def test_pulses_are_stepped_to(forced, engine, monkeypatch):
    monkeypatch.delattr(stepwise, "advance")  # the engine that searches
    model, start = forced({x: 0.1 * x * (1 - x) - during(sp.Mod(t, 7) < k, h * x)}, {x: 0.5})
    run = model.simulate({k: 0.1, h: 3}, start, 700, engine)
    assert run.engine == engine and run[x][-1] == pytest.approx(0.6538120657, rel=1e-9)
    assert model.period({k: 0.1, h: 3}, start, 700, engine) == pytest.approx(7, rel=1e-8)
    # 1/x obeys a linear equation, which shrinks a disturbance by exp(-0.4) a week.
    assert model.lyapunov({k: 0.1, h: 3}, start, 7 * 300, engine) == pytest.approx(-0.4 / 7, 1e-4)
    culls, lengths = np.linspace(1, 3, 6), np.array([1e-6, 0.1, 0.2, 3])[:, None]
    end = model.sweep({k: lengths, h: culls}, start, 21, engine, samples=2, spacing=7)
    for sample, weeks in enumerate([3, 4]):
        assert_allclose(end[x][..., sample], culled(0.5, culls, lengths, weeks), rtol=1e-9)


@pytest.mark.parametrize(
    "rate, integral",
    [
        (during(sp.sin(2 * sp.pi * t) > sp.cos(1e-3), 1000), 20 / np.pi),
        (during((t - 7.3) ** 2 < 1e-10, 1e5), 2),
        (during(abs(t - 7.3) < 1e-5, 1e5), 2),
        (during(sp.Eq(sp.Mod(sp.floor(t), 4), 0), 1), 5),
        (
            during(sp.Mod(t**2, 100) < 1, 1),
            sum((100 * n + 1) ** 0.5 - 10 * n**0.5 for n in range(4)),
        ),
        (abs(sp.sin(sp.pi * t)), 40 / np.pi),
        (sp.ceiling(t / 5) / 10, 5),
        (sp.Min(1, sp.Max(0, t - 18.5)), 1),
    ],
    ids=str,
)
def test_every_timed_switch_is_found(rate, integral, engine):
    run = pp.Flow({x: x * rate}, time=t).simulate({}, {x: 1}, [20], engine)
    assert np.log(run[x][0]) == pytest.approx(integral, rel=1e-8)


def test_a_clock_that_starts_late(engine):
    run = pp.Flow({x: during(t > 2020, x), t: 1}).simulate({}, {x: 1, t: 2018.5}, 3, engine)
    assert_allclose([run[x], run[t]], [np.exp(np.maximum(run.t - 1.5, 0)), 2018.5 + run.t])


def test_a_season_with_a_threshold(engine):
    model = pp.Flow({x: x - during((t > 2) & (x > 3), 4 * x)}, time=t)
    run = model.simulate({}, {x: 1}, [2, 2.1, 9], engine)
    assert_allclose(run[x], [np.exp(2), np.exp(1.7), 3], rtol=1e-8)


def test_the_extinct_do_not_return_in_a_later_season(engine):
    model, takes = pp.Flow({x: during(t < 1, -h, 1)}, time=t), np.linspace(0.1, 2.1, 18)
    assert model.simulate({h: 2}, {x: 1}, 3, engine).extinct == pytest.approx({"x": 0.5})
    end = model.sweep({h: takes}, {x: 1}, 3, engine)
    assert_allclose(end[x], np.where(takes < 1, 3 - takes, 0), rtol=1e-9)


def test_recovery_from_below_the_smallest_float_in_a_later_season(engine):
    model, falls = pp.Flow({x: x * during(t < 1, -h, h)}, time=t), np.linspace(600, 900, 18)
    assert_allclose(model.sweep({h: falls}, {x: 1}, 2, engine)[x], 1, rtol=1e-8)


def test_too_many_switches_are_refused():
    with pytest.raises(ValueError, match="100,000 times"):
        pp.Flow({x: during(sp.Mod(t, 1) < 0.5, -x, x)}, time=t).simulate({}, {x: 1}, 1e9)


def test_a_forced_map(forced):
    model, start = forced({x: x / 2 + during(sp.Mod(t, 3) < 1, 1)}, {x: 0}, pp.Map)
    assert model.simulate({}, start, 4)[x].tolist() == [0, 1, 0.5, 0.25, 1.125]
    assert model.sweep({}, start | {x: [0, 16]}, 4)[x].tolist() == [1.125, 2.125]
    assert model.period({}, start, 200) == 3
    assert model.lyapunov({}, start, 200) == pytest.approx(np.log(0.5))


def test_a_forced_map_that_pauses(forced):
    model, start = forced({x: during(sp.Mod(t, 12) < 2, 3, 1)}, {x: 1}, pp.Map)
    assert model.period({}, start, 202) == 12


@pytest.mark.parametrize("kind", [pp.Flow, pp.Map])
def test_a_forced_model_says_why_it_has_no_equilibria(forced, kind):
    model, _ = forced({x: r * x * (1 - x) - 0.1 * sp.sin(t)}, {x: 1}, kind)
    with pytest.raises(ValueError, match="change with time"):
        model.equilibria({r: 1})
    with pytest.raises(ValueError, match="change with time"):
        model.bifurcations({}, r, (1, 2))
