"""Runs against closed forms and published values, on every engine."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from models import (
    AKTER,
    EXAMPLE_1,
    EXAMPLE_2,
    FIG2,
    FIG2_START,
    HARVEST,
    ISLAM,
    KUMAR,
    LOGISTIC_MAP,
    LOTKA,
    MIMI,
    N1,
    N2,
    ONES,
    RAJ,
    ROSENZWEIG,
    K,
    a,
    akter,
    alpha,
    c,
    d,
    delta,
    h,
    k,
    r,
    x,
    y,
    z,
)
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import predprey_lib as pp
from predprey_lib.engines import stretch
from predprey_lib.events import stepwise


@pytest.fixture(params=pp.available_engines())
def engine(request):
    return request.param


@pytest.mark.parametrize(
    "change, tigers, deer",
    [
        ({}, 237.501538, 49.997361),
        ({alpha: 0.1}, 265.798699, 4.807667e-10),
        ({delta: 10000}, 2487.481561, 49.983011),
    ],
)
def test_islam_and_ahmed_at_day_90(engine, change, tigers, deer):
    run = ISLAM.simulate(FIG2 | change, FIG2_START, 90, engine=engine)
    assert_allclose([run[N1][-1], run["N2"][-1]], [tigers, deer], rtol=1e-6)
    assert run.engine == engine and not run.extinct


@pytest.mark.parametrize("change, least", [({alpha: 0.1}, 1.53e-37), ({delta: 10000}, 1.51e-29)])
def test_deer_troughs(engine, change, least):
    run = ISLAM.simulate(FIG2 | change, FIG2_START, np.linspace(0, 20, 20001), engine)
    assert_allclose(run[N2].min(), least, rtol=4e-3)


@pytest.mark.parametrize(
    "params, start, end",
    [
        (EXAMPLE_1, (7, 1), (9.843790, 11.649889)),
        (EXAMPLE_2, (7, 1), (5.616975, 5.274995)),
        (EXAMPLE_2, (0.5, 5), (0, 2)),
    ],
)
def test_kumar(engine, params, start, end):
    run = KUMAR.simulate(params, dict(zip((N1, N2), start)), 2000, engine)
    assert_allclose(list(run.end.values()), end, rtol=1e-6, atol=1e-100)
    assert not run.extinct


def test_akter_predators_decay_algebraically(engine):
    run = AKTER.simulate(akter(1, 1, 1, 1, 1, 1), {x: 2, y: 1}, 1e5, engine)
    assert_allclose(run[y][-1], 1 / 2e5, rtol=1e-3)


def test_conserved_quantity(engine):
    run = LOTKA.simulate(ONES, {x: 30, y: 1}, 200, engine)
    assert_allclose(np.log(run[x] * run[y]) - run[x] - run[y], np.log(30) - 31, rtol=1e-8)


@pytest.mark.parametrize("start", [1e-3, 1e-40, 1e-90, 1e-290])
def test_recovery_from_rarity_is_not_stepped_over(engine, start):
    model, t = pp.Flow({x: x * (1 - x)}), 1 - np.log(start)
    expected = 1 / (1 + (1 - start) / np.e)
    assert_allclose(model.simulate({}, {x: start}, [t], engine)[x], expected, rtol=1e-9)
    assert_allclose(model.sweep({}, {x: [start] * 20}, t, engine)[x], expected, rtol=1e-8)


def test_recovery_from_below_the_smallest_float(engine):
    run = LOTKA.simulate(ONES, {x: 900, y: 1}, np.linspace(0, 1500, 3001), engine)
    swept = LOTKA.sweep(ONES, {x: 900, y: [1] * 20}, 1500, engine)
    assert_allclose(np.log(swept[x]), np.log(run[x][-1]), rtol=1e-6)
    assert run[x].min() == 0 and not run.extinct
    assert run[x].max() == pytest.approx(900)
    seen = (run[x] > 1e-300) & (run[y] > 1e-300)
    assert run[x][run.t > 10].max() > 100
    held = np.log(run[x][seen]) + np.log(run[y][seen]) - run[x][seen] - run[y][seen]
    assert_allclose(held, np.log(900) - 901, rtol=1e-8)


def test_zero_stays_zero(engine):
    run = LOTKA.simulate(MIMI, {x: 4000, y: 0}, 3, engine)
    assert_allclose(run[x], 4000 * np.exp(2 * run.t), rtol=1e-10)
    assert not run[y].any() and not run.extinct
    assert not LOTKA.simulate(MIMI, {x: 0, y: 0}, 3, engine)[x].any()


def test_harvest_extinction(engine):
    run = HARVEST.simulate(MIMI | {h: 500}, {x: 4000, y: 100}, 15, engine)
    assert run.extinct == {"x": pytest.approx(13.397448, rel=1e-7)}
    after = run.t > run.extinct[x]
    assert not run[x][after].any() and run[x][~after].all()
    assert_allclose(np.diff(np.log(run[y][after])) / np.diff(run.t[after]), -10)


def test_harvest_of_zero_is_no_harvest(engine):
    run = HARVEST.simulate(ONES | {h: 0}, {x: 100, y: 1}, 150, engine)
    assert_allclose(np.log(run[x] * run[y]) - run[x] - run[y], np.log(100) - 101, rtol=1e-8)


@pytest.mark.parametrize("power", [0.2, 0.5, 0.9])
def test_fractional_loss_reaches_zero(engine, power):
    run = pp.Flow({x: -(x**k)}).simulate({k: power}, {x: 1}, 12, engine)
    assert_allclose(run.extinct["x"], 1 / (1 - power), rtol=1e-7)
    assert run[x][-1] == 0


def test_two_extinctions(engine):
    run = pp.Flow({x: -1, y: -2, z: -1}).simulate({}, {x: 1, y: 5, z: 1}, 4, engine)
    assert run.extinct == pytest.approx({"x": 1, "y": 2.5, "z": 1})


def test_inflow_fills_an_empty_population_and_keeps_its_digits(engine):
    run = pp.Flow({x: -x, y: x - y, z: y - z}).simulate({}, {x: 1, y: 0, z: 0}, 80, engine)
    assert_allclose(run[z], run.t**2 / 2 * np.exp(-run.t), rtol=1e-8)
    assert not run.extinct


def test_inflow_that_switches_on_late(engine):
    model = pp.Flow({x: 1, y: sp.Piecewise((1, x > 5), (0, True)) - y})
    run = model.simulate({}, {x: 0, y: 0}, [4, 7], engine)
    assert_allclose(run[y], [0, 1 - np.exp(-2)], rtol=1e-7)


@pytest.mark.parametrize(
    "equations, when",
    [
        ({x: x**2}, 1),
        ({x: x**3}, 0.5),
        ({x: 1 + x**2}, np.pi / 4),
        ({x: x * y, y: x * y}, 1),
        ({x: sp.exp(x)}, np.exp(-1)),
        ({x: x}, 690),
        ({x: x + 1}, 690 - np.log(2)),
    ],
)
def test_blow_up_names_the_time(engine, equations, when):
    with pytest.raises(pp.BlowUpError, match="blows up at t = ") as error:
        pp.Flow(equations).simulate({}, dict.fromkeys(equations, 1), 1000, engine)
    assert_allclose(error.value.time, when, rtol=1e-6)


@pytest.mark.parametrize("rate", [x / (2 - x), x * sp.sqrt(2 - x) + 1, x / (x - 1)])
def test_undefined_rate_is_an_error(engine, rate):
    with pytest.raises(pp.SimulationError, match="undefined at t = "):
        pp.Flow({x: rate}).simulate({}, {x: 1}, 10, engine)


def test_stiff(engine):
    run = pp.Flow({x: 1e7 * x * (y - x), y: -y / 10}).simulate({}, {x: 3, y: 1}, 30, engine)
    assert_allclose(run[x][1:], np.exp(-run.t[1:] / 10) + 1e-8, rtol=1e-9)


def test_kink(engine):
    run = pp.Flow({x: sp.Min(x, 2)}).simulate({}, {x: 1}, 3, engine)
    exact = np.where(run.t < np.log(2), np.exp(run.t), 2 + 2 * (run.t - np.log(2)))
    assert_allclose(run[x], exact, rtol=1e-9)


@pytest.mark.parametrize(
    "loss",
    [
        sp.Piecewise((3 * x, x > 2), (0, True)),
        3 * x * sp.Heaviside(x - 2),
        sp.Piecewise((0, x <= 2), (7, True)),
    ],
)
def test_threshold_harvest_slides_along_the_threshold(engine, loss):
    run = pp.Flow({x: x - loss}).simulate({}, {x: 1}, 50, engine)
    assert_allclose(run[x], np.minimum(np.exp(run.t), 2), rtol=1e-8)


def test_sliding_ends_when_the_harvest_can_no_longer_hold(engine):
    # y = t; x is held at 1 until t = 2, when its growth rate y passes the harvest rate.
    model = pp.Flow({x: x * y - sp.Piecewise((2 * x, x > 1), (0, True)), y: 1})
    run = model.simulate({}, {x: 1, y: 0}, 4, engine)
    assert_allclose(run[x], np.exp(np.maximum(run.t - 2, 0) ** 2 / 2), rtol=1e-7)


def test_predators_hold_their_prey_at_a_refuge_then_let_go(engine, monkeypatch):
    # While x = 1 the predators eat just its growth, so y' = 1/4 - y. That fails at y = 1/2.
    monkeypatch.setattr(stretch, "MAX_STEPS", 2000 * stepwise.COST)
    eaten = sp.Piecewise((2 * x * y, x > 1), (0, True))
    model, release = pp.Flow({x: x - eaten, y: eaten / 4 - y}), np.log(11)
    run = model.simulate({}, {x: 1, y: 3}, release + 1, engine)
    held = run.t < release
    assert_allclose(run[x][held], 1, rtol=1e-8)
    assert_allclose(run[y][held], 0.25 + 2.75 * np.exp(-run.t[held]), rtol=1e-8)
    conserved = run[x] / 2 - np.log(run[x]) + 2 * run[y] - np.log(run[y])
    assert_allclose(conserved[~held], 1.5 + np.log(2), rtol=1e-8)
    assert run[x][-1] > 1.2


def test_sliding_along_a_curve(engine):
    model = pp.Flow({x: -x / 4, y: y - sp.Piecewise((5 * y, y > x**2), (0, True))})
    run = model.simulate({}, {x: 2, y: 1}, 30, engine)
    assert_allclose(run[y], np.minimum(np.exp(run.t), 4 * np.exp(-run.t / 2)), rtol=1e-8)


def test_sliding_along_two_thresholds_at_once(engine):
    first, second = (sp.Piecewise((3 * n, n > level), (0, True)) for n, level in ((x, 2), (y, 5)))
    model = pp.Flow({x: x - first, y: y - second, z: first + second})
    run = model.simulate({}, {x: 1, y: 1, z: 0}, 10, engine)
    assert_allclose([run[x], run[y]], np.minimum(np.exp(run.t), [[2], [5]]), rtol=1e-8)
    assert_allclose(run[z][-1], 2 * (10 - np.log(2)) + 5 * (10 - np.log(5)), rtol=1e-8)


@pytest.mark.parametrize("above", [x > 1, x >= 1])
def test_extinction_while_sliding(engine, above):
    # Holding x at 1 keeps the switch on for a third of the time.
    switch = sp.Piecewise((3, above), (0, True))
    run = pp.Flow({x: 1 - switch, y: -switch}).simulate({}, {x: 0.5, y: 2}, 4, engine)
    assert dict(run.extinct) == pytest.approx({"y": 2.5}, rel=1e-8)


def test_endless_chatter_is_named(engine):
    # A damped spring pushed by sign(x - 2) closes in on (2, 2), switching ever faster.
    model = pp.Flow({x: y - 2, y: -sp.sign(x - 2) - (y - 2)})
    with pytest.raises(pp.SimulationError, match=r"chatters .* near \(2, (1\.9|2\.0)"):
        model.simulate({}, {x: 2.5, y: 2}, 100, engine)


def test_steady_switching_is_followed(engine):
    # Without damping, each quarter turn takes one unit of time.
    model = pp.Flow({x: y - 2, y: -sp.sign(x - 2)})
    run = model.simulate({}, {x: 2.5, y: 2}, [100, 202], engine)
    assert_allclose([run[x], run[y]], [[2.5, 1.5], [2, 2]], rtol=1e-6)


def test_an_inflow_that_rises_from_nothing(engine):
    run = pp.Flow({x: sp.Max(y - 1, 0), y: 1}).simulate({}, {x: 0, y: 0}, [0.5, 2, 3], engine)
    assert_allclose(run[x], [0, 0.5, 2], rtol=1e-9)


def test_gompertz(engine):
    model = pp.Flow({x: x * sp.log(K / x)})
    run = model.simulate({K: 5}, {x: 1e-20}, 10, engine)
    assert_allclose(run[x], 5 * (1e-20 / 5) ** np.exp(-run.t), rtol=1e-9)
    assert not model.simulate({K: 5}, {x: 0}, 10, engine)[x].any()


def test_ivlev_response_at_tiny_sizes(engine):
    run = pp.Flow({x: -a * (1 - sp.exp(-x))}).simulate({a: 2}, {x: 1}, 60, engine)
    assert_allclose(run[x], np.log1p(np.expm1(1) * np.exp(-2 * run.t)), rtol=1e-9)


def test_type_one_response_against_scipy(engine):
    model = pp.Flow({x: x * (1 - x / 5) - y * sp.Min(x, 1), y: y * (sp.Min(x, 1) - 0.6)})
    run = model.simulate({}, {x: 3, y: 0.5}, 40, engine)

    def rates(t, s):
        return [s[0] * (1 - s[0] / 5) - s[1] * min(s[0], 1), s[1] * (min(s[0], 1) - 0.6)]

    other = solve_ivp(rates, (0, 40), [3, 0.5], "DOP853", run.t, rtol=1e-13, atol=1e-15)
    assert_allclose([run[x], run[y]], other.y, rtol=1e-7)


def test_an_endless_run_is_refused(engine, monkeypatch):
    monkeypatch.setattr(stretch, "MAX_STEPS", 1000)
    with pytest.raises(pp.SimulationError, match="earlier end"):
        LOTKA.simulate(ONES, {x: 2, y: 1}, 1e9, engine)


def test_times_need_not_begin_at_the_start(engine):
    model = pp.Flow({x: -x})
    assert_allclose(model.simulate({}, {x: 1}, [2, 3], engine)[x], np.exp([-2, -3]))
    assert model.simulate({}, {x: 3}, 0, engine)[x].tolist() == [3]


@pytest.mark.parametrize("name", ["lambda", "N", "E", "S", "gamma", "α", "exp", "x0", "a b", "t"])
def test_any_name_will_do(engine, name):
    odd = sp.Symbol(name)
    assert_allclose(
        pp.Flow({x: -odd * x}).simulate({name: 2}, {x: 1}, 1, engine)[x][-1], np.exp(-2)
    )
    model = pp.Flow({odd: odd * (sp.E - odd)})
    assert_allclose(model.simulate({}, {name: 1}, 30, engine)[name][-1], np.e)
    assert_allclose(model.equilibria({})[1][odd], np.e)


@pytest.mark.parametrize(
    "start, period", [((4000, 100), 1.7188822), ((2000, 100), 1.9335243), ((200, 1000), 2.9877865)]
)
def test_lotka_volterra_periods(engine, start, period):
    assert_allclose(LOTKA.period(MIMI, dict(zip((x, y), start)), 10, engine), period, rtol=1e-7)


def test_period_just_past_a_hopf_point(engine):
    # At the Hopf point K = 3, x = 1, the determinant is 1/3.
    period = ROSENZWEIG.period({K: 3.01, c: 2, d: 1}, {x: 1.1, y: 1.3}, 20000, engine)
    assert_allclose(period, 2 * np.pi * np.sqrt(3), rtol=5e-3)


@pytest.mark.parametrize("t, reason", [(90, "spiralling"), (900, "at rest")])
def test_a_spiral_has_no_period(engine, t, reason):
    with pytest.raises(ValueError, match=reason):
        ISLAM.period(FIG2, FIG2_START, t, engine)


@pytest.mark.parametrize("growth", [2.703, 2.85])
def test_a_chance_return_in_chaos_is_no_period(growth):
    model = pp.Map({x: x + r * x * (1 - x)})
    assert model.lyapunov({r: growth}, {x: 0.1}, 5000) > 0
    with pytest.raises(ValueError, match="chaotic"):
        model.period({r: growth}, {x: 0.1}, 5000)


def test_lyapunov_exponents_of_flows(engine):
    assert_allclose(ISLAM.lyapunov(FIG2, FIG2_START, 3000, engine), -0.125, atol=2e-3)
    # With the prey gone the slower eigenvalue is -a2, which logarithms alone would miss.
    assert_allclose(KUMAR.lyapunov(EXAMPLE_2, {N1: 0.5, N2: 5}, 3000, engine), -0.04, atol=1e-5)
    assert abs(ROSENZWEIG.lyapunov({K: 4, c: 2, d: 1}, {x: 1, y: 1}, 2000, engine)) < 2e-3


def test_lyapunov_exponent_of_the_lorenz_system(engine):
    # Shifted by 100 to be positive. The published value is 0.9056.
    u, v, s = x - 100, y - 100, z - 100
    lorenz = pp.Flow({x: 10 * (v - u), y: u * (28 - s) - v, z: u * v - 8 * s / 3})
    assert_allclose(lorenz.lyapunov({}, {x: 101, y: 101, z: 120}, 600, engine), 0.9056, atol=0.03)


def test_lyapunov_exponents_of_maps():
    assert_allclose(LOGISTIC_MAP.lyapunov({r: 4}, {x: 0.3}, 20000), np.log(2), atol=1e-3)
    assert_allclose(LOGISTIC_MAP.lyapunov({r: 3.2}, {x: 0.5}, 2000), np.log(0.16) / 2, atol=1e-3)
    spiral = RAJ.lyapunov({r: 0.5, c: 0.9, d: 0.3}, {x: 0.85, y: 0.3}, 5000)
    assert_allclose(spiral, np.log(0.966092), atol=3e-4)


def test_map_generations_and_overshoot():
    run = RAJ.simulate({r: 0.5, c: 0.9, d: 0.3}, {x: 0.85, y: 0.3}, 600)
    assert_allclose([run[x][1], run[y][1]], [0.68425, 0.4395])
    assert_allclose(list(run.end.values()), [1 / 3, 10 / 27], rtol=1e-6)
    crash = RAJ.simulate({r: 0.5, c: 0.9, d: 0.3}, {x: 1, y: 2}, 5)
    assert crash.extinct == {"x": 1} and not crash[x][1:].any()
    assert_allclose(crash[y][1:], 3.2 * 0.7 ** np.arange(5))


def test_map_decay_is_not_extinction_and_growth_is_blow_up():
    assert not pp.Map({x: x / 10}).simulate({}, {x: 1}, 400).extinct
    with pytest.raises(pp.BlowUpError, match="t = 10:"):
        pp.Map({x: x**2}).simulate({}, {x: 2}, 50)


@pytest.mark.parametrize("method, order", [(pp.euler, 1), (pp.symplectic, 2), (pp.rk4, 4)])
def test_fixed_step_orders(method, order):
    exact = LOTKA.simulate(ONES, {x: 2, y: 1}, 3).end["x"]
    errors = [abs(method(LOTKA, ONES, {x: 2, y: 1}, 3, s).end["x"] - exact) for s in (0.01, 0.005)]
    assert_allclose(np.log2(errors[0] / errors[1]), order, atol=0.1)


def test_fixed_steps_end_on_time_and_never_go_negative():
    run = pp.euler(pp.Flow({x: -3 * x}), {}, {x: 1}, 1.2, 0.5)
    assert run.t.tolist() == [0, 0.5, 1, 1.2] and run[x].tolist() == [1, 0, 0, 0]
    assert run.extinct == {"x": 0.5}
    with pytest.raises(ValueError, match="only on the other"):
        pp.symplectic(ISLAM, FIG2, FIG2_START, 1, 0.1)


def test_a_used_model_and_its_run_can_be_pickled():
    run = pickle.loads(pickle.dumps(ISLAM.simulate(FIG2, FIG2_START, 90)))
    assert_allclose(run.model.simulate(FIG2, FIG2_START, 90)[N1], run[N1])


def test_a_map_keeps_the_digits_of_a_rare_parasitoid():
    run = pp.Map({x: x, y: x * (1 - sp.exp(-y))}).simulate({}, {x: 2, y: 1e-30}, 3)
    assert_allclose(run[y], 1e-30 * 2 ** np.arange(4))


def test_a_function_that_only_scipy_knows(engine):
    # Lambert's W(e) = 1.
    run = pp.Flow({x: -x * sp.LambertW(y), y: 0}).simulate({}, {x: 1, y: np.e}, 2, engine)
    assert_allclose(run[x], np.exp(-run.t))


def test_a_number_raised_to_a_power(engine):
    run = pp.Flow({x: x * 2 ** (a / 10), y: 10**-y}).simulate({a: 10}, {x: 1, y: 1}, 2, engine)
    assert run.engine == engine
    assert_allclose([run[x], 10 ** run[y]], [np.exp(2 * run.t), 10 + np.log(10) * run.t], rtol=1e-9)


@pytest.mark.parametrize("growth, t", [(3.44, 450), (3.449, 5000)])
def test_an_approach_from_alternate_sides_does_not_double_the_period(growth, t):
    assert LOGISTIC_MAP.period({r: growth}, {x: 0.3}, t) == 2  # up to 1 + sqrt(6)


def test_nor_does_it_in_a_flow(engine):
    rossler = pp.Flow({x: 30 - y - z, y: x - 30 + 0.2 * (y - 30), z: 0.2 + z * (x - 32.8)})
    early, late = (rossler.period({}, {x: 31, y: 31, z: 1}, t, engine) for t in (1500, 4000))
    assert early == pytest.approx(late, rel=1e-6) and late == pytest.approx(5.76792, rel=1e-5)


def test_a_fixed_step_through_a_square_root_is_an_extinction():
    run = pp.rk4(pp.Flow({x: -sp.sqrt(x)}), {}, {x: 1}, 3, 0.1)
    assert run.extinct["x"] == pytest.approx(2, abs=0.11)
    assert not pp.euler(pp.Flow({x: -x * sp.log(x)}), {}, {x: 0}, 1, 0.1)[x].any()
    with pytest.raises(pp.SimulationError, match="undefined"):
        pp.euler(pp.Flow({x: -sp.sqrt(x - 1) - 1}), {}, {x: 2}, 3, 0.1)


@pytest.mark.skipif("heyoka" not in pp.available_engines(), reason="needs heyoka")
def test_a_very_long_run_stays_on_the_fast_engine():
    run = LOTKA.simulate(ONES, {x: 2, y: 1}, 5e5, "heyoka")
    assert run.engine == "heyoka"
    assert_allclose(run[x] + run[y] - np.log(run[x] * run[y]), 3 - np.log(2), rtol=1e-6)


def test_a_stiff_run_is_handed_over_instead_of_ground_out(engine):
    model = pp.Flow({x: 1e6 * x * (1 - x - y), y: y * (2 * x - 1)})
    assert model.simulate({}, {x: 0.2, y: 0.1}, 50, engine).engine == "portable"


def test_a_surd_inside_a_function(engine):
    run = pp.Flow({x: x * sp.cos(sp.sqrt(2) * y), y: 1}).simulate({}, {x: 1, y: 0}, 9, engine)
    assert_allclose(np.log(run[x]), np.sin(2**0.5 * run.t) / 2**0.5, atol=1e-9)


def test_time_in_an_equation(engine):
    t = sp.Symbol("t")
    with pytest.raises(ValueError, match="If t is time"):
        pp.Flow({x: x * sp.cos(t)}).simulate({}, {x: 1}, 9, engine)
    run = pp.Flow({x: x * sp.cos(t), t: 1}).simulate({}, {x: 1, t: 0}, 9, engine)
    assert_allclose(run[x], np.exp(np.sin(run.t)), rtol=1e-9)


@pytest.mark.parametrize(
    "switch",
    [
        1 / (1 + sp.exp(500 - 50 * x)),
        1 / (1 + sp.exp(-20.0 * (x - 10))),
        1 / (1 + sp.exp(-300.0 * (x - 10))),
        (1 + sp.tanh(1000 * (x - 10))) / 2,
        (1 + sp.tanh(1e6 * (x - 10))) / 2,
        1 / (1 + 2 ** (500 - 50 * x)),
        x**100 / (10.0**100 + x**100),
        (x / 10) ** h / (1 + (x / 10) ** h),
    ],
    ids=str,
)
def test_a_steep_switch_is_not_leapt_over(engine, switch):
    # The time to reach each size is an integral, taken in pieces that crowd round the switch.
    model, params = pp.Flow({x: x * (1 - 0.9 * switch)}), {h: 80} if switch.has(h) else {}
    delay = sp.lambdify(x, 1 / model.equations[x].subs(params), "mpmath")
    t = float(mpmath.quad(delay, [1, 8, *(10 + np.sinh(np.linspace(-15, 15, 31)) / 1e6), 12]))
    assert model.simulate(params, {x: 1}, t, engine)[x][-1] == pytest.approx(12, rel=1e-8)
    assert_allclose(model.sweep(params, {x: [1] * 20}, t, engine)[x], 12, rtol=1e-8)


@pytest.mark.parametrize("step", [0.03, 0.1, 0.2, 0.5])
def test_a_fixed_step_that_overflows_is_a_blow_up(step):
    with pytest.raises(pp.BlowUpError):
        pp.rk4(pp.Flow({x: x**2 - x}), {}, {x: 2}, 9, step)
