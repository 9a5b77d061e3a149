"""Models with a delay, against closed forms: the method of steps, and Lambert's W."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.special import lambertw

import predprey_lib as pp
from predprey_lib import past
from predprey_lib.delay import history

x, y, r, tau, t = sp.symbols("x y r tau t")
HUTCHINSON = pp.Flow({x: r * x * (1 - past(x, tau))})
MAY = pp.Flow({x: x * (1 - past(x, tau) - y), y: y * (2 * x - 1)})


def delayed_exponential(rate, lag, time):
    """The solution of x' = rate x(t - lag) from 1, by the method of steps."""
    terms = range(int(time / lag) + 2)
    return sum((rate * (time - (k - 1) * lag)) ** k / math.factorial(k) for k in terms)


def test_the_two_classic_models():
    assert HUTCHINSON.simulate({r: 1.8, tau: 1}, {x: 0.5}, 20).end[x] == pytest.approx(0.2053006)
    end = MAY.simulate({tau: 2}, {x: 0.4, y: 0.4}, 40).end
    assert [end[x], end[y]] == pytest.approx([1.0113897, 0.0395110], abs=1e-7)


@pytest.mark.parametrize("size", [1, 1e-200, 1e12])
@pytest.mark.parametrize("lag", [1, sp.Rational(1, 4), 2 * tau, sp.sqrt(tau), 50])
def test_method_of_steps_at_any_scale(lag, size):
    model = pp.Flow({x: past(x, lag)})
    run = model.simulate(dict.fromkeys(model.parameters, 0.3), {x: size}, [0, 0.1, 2.5, 5])
    lag = float(sp.sympify(lag).subs(tau, 0.3))
    assert run[x] / size == pytest.approx([delayed_exponential(1, lag, s) for s in run.t], 1e-9)


def test_several_delays_and_a_population_that_starts_empty():
    run = pp.Flow({x: 1, y: past(x, 1) + past(x, 2) ** 2}).simulate({}, {x: 0, y: 0}, [0.5, 1.5, 4])
    assert run[y] == pytest.approx([0, 0.5**2 / 2, 3**2 / 2 + 2**3 / 3], abs=1e-9)


def test_the_past_of_an_expression_of_the_past_and_of_time():
    model = pp.Flow({x: 1, y: past(t * past(x, 1), 2)}, time=t)
    # The integral of (t - 2) x(t - 3), where x is 1 until time 0 and then 1 + t.
    exact = sp.integrate(t - 2, (t, 0, 3)) + sp.integrate((t - 2) ** 2, (t, 3, 5))
    assert model.simulate({}, {x: 1, y: 9}, 5).end[y] == pytest.approx(9 + float(exact), 1e-9)


@pytest.mark.parametrize("lag", [0, 1e-300, 1e-12, 1e-7])
def test_a_vanishing_delay_leaves_the_logistic(lag):
    run = HUTCHINSON.simulate({r: 2, tau: lag}, {x: 0.1}, 30)
    assert run[x] == pytest.approx(1 / (1 + 9 * np.exp(-2 * run.t)), rel=1e-9 + 3 * lag)
    empty, full = HUTCHINSON.equilibria({r: 2, tau: lag})
    assert (empty.kind, full.kind) == ("unstable node", "stable node")
    assert full.eigenvalues[0] == pytest.approx(-2)


def test_a_delay_shorter_than_the_steps_still_counts():
    late = pp.Flow({x: past(x, 0.001)}).simulate({}, {x: 1}, [5, 15])[x]
    assert np.log(late[1] / late[0]) / 10 == pytest.approx(lambertw(0.001).real / 0.001, 1e-9)


def test_a_stiff_follower_is_the_past_itself():
    stiff = pp.Flow({x: 1.8 * x * (1 - y), y: 1e9 * (past(x, 1) - y)})
    assert stiff.simulate({}, {x: 0.5, y: 0.5}, 20).end[x] == pytest.approx(0.2053006, 1e-6)
    assert stiff.equilibria({})[-1].eigenvalues[0] == pytest.approx(lambertw(-1.8), 1e-7)


def test_a_deep_trough_keeps_its_digits_and_ends():
    run = HUTCHINSON.simulate({r: 5, tau: 1}, {x: 0.5}, np.linspace(0, 60, 6001))
    # ln x gains r for each unit of time, and loses r times the area under x a delay earlier.
    area = 0.5 + np.trapezoid(run[x][:901], run.t[:901])
    assert np.log(run[x][1000] / 0.5) == pytest.approx(5 * (10 - area), 1e-4)
    assert run[x].min() < 1e-30 and run[x][2000:].max() > 50


def test_a_pulse_is_not_leapt_when_it_comes_round_again():
    pulse = sp.exp(-((10 * (t - 30)) ** 2))
    model = pp.Flow({x: pulse, y: past(x, 100)}, time=t)
    end = model.simulate({}, {x: 1, y: 1}, 400).end
    assert end[y] == pytest.approx(401 + 270 * math.sqrt(math.pi) / 10, 1e-8)


def test_extinction_absence_and_a_run_of_no_length():
    run = pp.Flow({x: -2 * past(x, 1), y: past(x, 1)}).simulate({}, {x: 1, y: 0}, 5)
    assert run.extinct == {"x": pytest.approx(0.5)} and run.end[x] == 0
    assert run.end[y] == pytest.approx(1.25)
    assert not MAY.simulate({tau: 1}, {x: 0.5, y: 0}, 5)[y].any()
    assert MAY.simulate({tau: 1}, {x: 0.3, y: 0.1}, 0).end == {"x": 0.3, "y": 0.1}
    drained = pp.Flow({x: -sp.sqrt(x) * past(x, 5)}).simulate({}, {x: 1}, 4)
    assert drained.extinct == {"x": pytest.approx(2, 1e-5)}


@pytest.mark.parametrize(
    "rates",
    [
        {x: 20 * past(x, 1) * sp.exp(-past(x, 1)) - x},
        {x: 20 * past(y, 1) - x, y: 5 * x - y - y**2},
    ],
)
def test_an_empty_habitat_stays_empty(rates):
    run = pp.Flow(rates).simulate({}, dict.fromkeys(rates, 0), 2000)
    assert not run[x].any() and not run.extinct


def test_a_faint_disturbance_grows_as_the_rightmost_root_says():
    run = HUTCHINSON.simulate({r: 1.8, tau: 1}, {x: 1 + 1e-8}, np.linspace(0, 120, 12001))
    root = lambertw(-1.8)
    wait = 20 * np.pi / root.imag  # ten turns
    swing = [np.abs(run[x] - 1)[(run.t > s) & (run.t < s + 4)].max() for s in (70, 70 + wait)]
    assert swing[1] / swing[0] == pytest.approx(np.exp(root.real * wait), rel=0.01)


def test_a_threshold_holds_the_run_until_the_past_lets_it_go():
    """y grows as exp(t) to 2, where a cull holds it until x(t - 1) = 2, at t = 3."""
    cull = sp.Piecewise((3 * y, y > 2), (0, True))
    gate = sp.Min(1, 2 - past(x, 1))
    model = pp.Flow({x: 1, y: gate * y - cull})
    run = model.simulate({}, {x: 0, y: 1}, [0.5, 1, 2.9, 4, 5])
    assert run[y] == pytest.approx([np.exp(0.5), 2, 2, 2 * np.exp(-0.5), 2 * np.exp(-2)], 1e-8)


def test_runs_that_cannot_go_on(monkeypatch):
    with pytest.raises(pp.BlowUpError) as caught:
        pp.Flow({x: x**2 * past(x, 5)}).simulate({}, {x: 1}, 2)
    assert caught.value.time == pytest.approx(1)
    with pytest.raises(pp.SimulationError, match="undefined at t = 2"):
        pp.Flow({x: 1, y: sp.sqrt(1 - past(x, 1))}).simulate({}, {x: 0, y: 1}, 5)
    monkeypatch.setattr(history, "MAX_STEPS", 50)
    with pytest.raises(pp.SimulationError, match="limit"):
        HUTCHINSON.simulate({r: 2, tau: 1}, {x: 0.5}, 50)


@pytest.mark.parametrize(
    "rate, lag, kind",
    [
        (0.2, 1, "stable node"),
        (1, 1, "stable spiral"),
        (math.pi / 2, 1, "non-hyperbolic (linear centre)"),
        (1.8, 1, "unstable spiral"),
        (1.8e-6, 1e6, "unstable spiral"),
        (1e4, 0.01, "unstable spiral"),
    ],
)
def test_roots_are_the_branches_of_lamberts_w(rate, lag, kind):
    empty, full = HUTCHINSON.equilibria({r: rate, tau: lag})
    exact = sorted(lambertw(-rate * lag, np.arange(-40, 40)) / lag, key=lambda z: -z.real)
    count = max(6, sum(z.real > 0 for z in exact))
    assert full.eigenvalues.real == pytest.approx(np.real(exact[:count]), abs=1e-10 / lag)
    assert abs(full.eigenvalues.imag) == pytest.approx(abs(np.imag(exact[:count])), abs=1e-10 / lag)
    assert full.kind == kind and list(empty.eigenvalues) == [pytest.approx(rate)]


def test_a_double_root_and_two_delays():
    roots = HUTCHINSON.equilibria({r: 1 / math.e, tau: 1})[1].eigenvalues
    assert roots[:2] == pytest.approx([-1, -1], abs=1e-6)
    two = pp.Flow({x: x * (1 - past(x, 2)), y: y * (1 - past(y, 0.5))})
    exact = [lambertw(-2) / 2, lambertw(-2, -1) / 2, lambertw(-2, 1) / 2]
    assert two.equilibria({})[-1].eigenvalues[:3] == pytest.approx(exact)


def test_mays_equilibria():
    kinds = [[e.kind for e in MAY.equilibria({tau: lag})] for lag in (1.5, 1.6)]
    assert kinds == [["saddle", "stable spiral", "saddle"], ["saddle", *["unstable spiral"] * 2]]


def found(model, params, vary, between):
    return [(b.kind, b.value, *b.state.values()) for b in model.bifurcations(params, vary, between)]


def near(*points):
    return [pytest.approx(point, abs=1e-8) for point in points]


def test_hopf_points():
    pi = math.pi
    exact = [("hopf", pi / 2 + 2 * pi * k, 1) for k in range(3)]
    assert found(HUTCHINSON, {tau: 1}, r, (0.1, 20)) == near(*exact)
    assert found(HUTCHINSON, {r: 100}, tau, (0, 0.05)) == near(("hopf", pi / 200, 1))
    assert found(HUTCHINSON, {r: 1}, tau, (0, 1.5)) == []
    # The prey alone turns at pi/2 too. With predators, omega is 1 and then 1/2.
    points = sorted(found(MAY, {}, tau, (0.1, 10)), key=lambda p: (round(p[2], 3), p[1]))
    both = [("hopf", k * pi / 2, 0.5, 0.5) for k in (1, 5, 6)]
    assert points == near(*both, ("hopf", pi / 2, 1, 0), ("hopf", 5 * pi / 2, 1, 0))


def test_a_delay_that_also_moves_the_equilibrium():
    model = pp.Flow({x: 3 * sp.exp(-tau) * past(x, tau) - x - x**2})
    assert found(model, {}, tau, (0, 2)) == near(("transcritical", math.log(3), 0))
    blowflies = pp.Flow({x: r * past(x, tau) * sp.exp(-past(x, tau)) - x})
    (point,) = blowflies.bifurcations({r: math.e**3}, tau, (0.1, 3))
    assert point.value == pytest.approx(2 * math.pi / 3 / math.sqrt(3)) and point.direction is None
    assert point.eigenvalues[0] == pytest.approx(math.sqrt(3) * 1j)


def test_a_centre_that_the_delay_leaves_alone_is_no_hopf_point():
    z = sp.Symbol("z")
    model = pp.Flow({x: x - x * y, y: x * y - y, z: 1 - past(z, tau)})
    assert found(model, {}, tau, (0.1, 1)) == []


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: past(x, -1),
        lambda: past(x, sp.oo),
        lambda: past(x, math.nan),
        lambda: pp.Flow({x: past(x, x)}),
        lambda: pp.Flow({x: past(tau, x)}),
        lambda: pp.Flow({x: past(r, 1)}),
        lambda: pp.Flow({x: past(x, t)}, time=t),
        lambda: pp.Map({x: past(x, 1)}),
        lambda: MAY.simulate({tau: -1}, {x: 1, y: 1}, 1),
        lambda: MAY.equilibria({tau: -1}),
        lambda: MAY.equilibria({tau: 1e5}),
        lambda: MAY.bifurcations({}, tau, (-1, 1)),
    ],
)
def test_bad_delays(mistake):
    with pytest.raises(ValueError, match="delay"):
        mistake()


START, COUNTS = {x: 0.4, y: 0.4}, {"t": [0, 1, 2, 3], "x": [1, 2, 1, 2], "y": [2, 1, 2, 1]}
REFUSALS = {
    "jacobian": lambda: MAY.jacobian,
    "sweep": lambda: MAY.sweep({tau: [1, 2]}, START, 5),
    "period": lambda: MAY.period({tau: 2}, START, 200),
    "lyapunov": lambda: MAY.lyapunov({tau: 2}, START, 200),
    "diffuse": lambda: MAY.diffuse({tau: 2}, {x: [1, 2], y: 1}, 1, {x: 1, y: 1}, 1),
    "euler": lambda: pp.euler(MAY, {tau: 2}, START, 1, 0.1),
    "rk4": lambda: pp.rk4(MAY, {tau: 2}, START, 1, 0.1),
    "symplectic": lambda: pp.symplectic(MAY, {tau: 2}, START, 1, 0.1),
    "fit": lambda: pp.fit(MAY, COUNTS, "t", {x: "x", y: "y"}, {tau: 2}),
    "plot_phase": lambda: pp.plot_phase(MAY, {tau: 2}),
    "plot_bifurcations": lambda: pp.plot_bifurcations(MAY, {}, tau, (1, 2)),
    "plot_orbits": lambda: pp.plot_orbits(MAY, {}, START, tau, [1, 2], t=5),
    "plot_regimes": lambda: pp.plot_regimes(HUTCHINSON, {}, {x: 1}, {r: (1, 2), tau: (1, 2)}, 5),
    "trace-determinant": lambda: pp.explore(MAY, {tau: 2}, START, view="trace-determinant"),
    "plot_basins": lambda: pp.plot_basins(MAY, {tau: 2}, {x: (0, 1), y: (0, 1)}, t=5),
}


@pytest.mark.parametrize("call", REFUSALS)
def test_a_call_that_cannot_follow_a_delay_says_so(call):
    with pytest.raises(ValueError, match="delay"):
        REFUSALS[call]()


def test_shown_and_stored():
    assert r"x{\left(t - \tau\right)}" in MAY._repr_latex_()
    assert sp.latex(past(x, tau + 1) ** 2) == r"x{\left(t - \left(\tau + 1\right)\right)}^{2}"
    assert pickle.loads(pickle.dumps(MAY)).delays.lags == MAY.delays.lags
    assert MAY.food_chain == (x, y) and past(x, 0) == x
