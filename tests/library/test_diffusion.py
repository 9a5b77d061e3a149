"""Runs in space, against closed forms and against scipy on the same grid."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.ndimage import correlate1d

import predprey_lib as pp
from predprey_lib.space import diffusion

u, v, t = sp.symbols("u v t")
SEGEL = pp.Flow({u: u * (1 + u / 2) - u * v, v: u * v - v**2})
STILL, FISHER = pp.Flow({u: 0}), pp.Flow({u: u * (1 - u)})


def wave(cells, halves):
    return np.cos(halves * np.pi * (np.arange(cells) + 0.5) / cells)


def by_scipy(rates, start, end, rates_of_diffusion, widths):
    def slope(_, flat):
        grids = flat.reshape(start.shape)
        change = np.array(rates(*grids))
        for i, rate in enumerate(rates_of_diffusion):
            for axis, width in enumerate(widths):
                change[i] += rate * correlate1d(grids[i], [1, -2, 1], axis) / width**2
        return change.ravel()

    run = solve_ivp(slope, (0, end), start.ravel(), t_eval=[end], rtol=1e-8, atol=1e-40)
    return run.y.reshape(start.shape)


@pytest.mark.parametrize("size", [1e-4, 1e-8])
@pytest.mark.parametrize("D", [10, 6 + 4 * 2**0.5, 15])
def test_a_small_mode_follows_the_dispersion_relation(D, size):
    k, mode = 0.6435943, wave(400, 2)
    rates, shapes = np.linalg.eig([[1 - k**2, -2], [2, -2 - D * k**2]])
    a, b = size * shapes[:, rates.argmax()]
    start = {u: 2 + a * mode, v: 2 + b * mode}
    field = SEGEL.diffuse({}, start, [0, 10], {u: 1, v: D}, length=2 * np.pi / k)
    first, last = (field[u] - 2) @ mode
    assert np.log(last / first) / 10 == pytest.approx(rates.max(), abs=2e-5)


@pytest.mark.parametrize("D", [0, 1e-310, 1e-3, 1, 1e6, 1e30, 1e308])
@pytest.mark.parametrize("shape", [(40,), (9, 14), (1,), (2, 1)])
@pytest.mark.parametrize("floor", [0, 1])
def test_diffusion_alone_keeps_the_total_at_any_rate(D, shape, floor):
    start = np.full(shape, float(floor))
    start.flat[0] = 5
    frames = STILL.diffuse({}, {u: start}, [0, 1, 2], {u: D}, length=10)[u]
    assert frames.reshape(3, -1).sum(axis=1) == pytest.approx(start.sum(), rel=1e-11)
    assert frames.min() >= 0 and frames.max() <= 5 + 1e-9
    if D >= 1e6 or D < 1e-300:
        assert frames[-1] == pytest.approx(start if D < 1 else 0 * start + start.mean(), abs=1e-7)


def test_a_rectangle_with_unequal_sides():
    mode = np.outer(wave(12, 1), wave(30, 2))
    field = STILL.diffuse({}, {u: 2 + mode}, 3, {u: 0.5}, length=(6, 10))
    # Each axis's rate of fading, for cells of widths 1/2 and 1/3.
    fading = (4 * np.sin(np.pi / 24)) ** 2 + (6 * np.sin(np.pi / 30)) ** 2
    assert field[u][-1] == pytest.approx(2 + mode * np.exp(-1.5 * fading), abs=1e-6)
    assert field[u].shape == (51, 12, 30) and field.t[-1] == 3
    assert [centres[0] for centres in field.centres] == pytest.approx([1 / 4, 1 / 6])


def test_a_pattern_agrees_with_scipy():
    start = 2 + 0.3 * np.random.default_rng(1).uniform(-1, 1, (2, 12, 16))
    end = SEGEL.diffuse({}, dict(zip((u, v), start)), 15, {u: 1, v: 15}, (12, 20)).end
    exact = by_scipy(
        lambda u, v: [u + u * u / 2 - u * v, u * v - v * v], start, 15, [1, 15], [1, 1.25]
    )
    assert np.array([end[u], end[v]]) == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("shape", [(300,), (300, 3)])
def test_nothing_breeds_ahead_of_a_front(shape):
    """Rounding errors of 1e-16 in the empty cells would fill them all by t = 40."""
    start = np.zeros(shape)
    start[:5] = 1
    end = FISHER.diffuse({}, {u: start}, [50], {u: 1}, length=150).end[u].reshape(300, -1)[:, 0]
    line = 1e-30 + (np.arange(300) < 5)
    (exact,) = by_scipy(lambda u: [u * (1 - u)], line[None], 50, [1], [0.5])
    assert end == pytest.approx(exact, abs=1e-3) and end[-1] < 1e-15


def test_without_diffusion_each_cell_is_a_run_of_its_own():
    start = np.array([0, 1e-100, 0.01, 3])
    field = FISHER.diffuse({}, {u: start}, 10, {u: 0}, 1)
    assert field.end[u] == pytest.approx(start / (start + (1 - start) * np.exp(-10)), 1e-4, 0)


def test_with_vast_diffusion_all_cells_are_one_run():
    end = FISHER.diffuse({}, {u: [0, 0, 0.3]}, 2, {u: 1e12}, 1).end[u]
    assert end == pytest.approx(1 / (1 + 9 * np.exp(-2)), 1e-6)


def test_an_even_field_stays_even_though_it_is_unstable():
    end = SEGEL.diffuse({}, {u: np.full(37, 2.1), v: 2}, 200, {u: 1, v: 30}, 40).end[u]
    assert np.ptp(end) == 0 and end[0] == pytest.approx(2, 1e-4)


def test_seasons_and_a_brief_pulse():
    pulse = sp.Piecewise((5, (t > 7.03) & (t < 7.13)), (0, True))
    model = pp.Flow({u: u * (sp.cos(t) + pulse)}, time=t)
    end = model.diffuse({}, {u: [1, 3]}, [20], {u: 1}, 1).end
    assert list(end) == ["u"] and end[u] == pytest.approx(2 * np.exp(np.sin(20) + 0.5), 1e-5)


def test_harvests_and_rates_with_no_value_at_zero():
    assert pp.Flow({u: -1}).diffuse({}, {u: [1, 3]}, 2, {u: 0}, 1).end[u] == pytest.approx([0, 1])
    end = pp.Flow({u: -u * sp.log(u)}).diffuse({}, {u: [0, 2]}, 1, {u: 0}, 1).end[u]
    assert end == pytest.approx([0, 2 ** np.exp(-1)])


def test_runs_that_cannot_go_on(monkeypatch):
    with pytest.raises(pp.BlowUpError) as caught:
        pp.Flow({u: u**2}).diffuse({}, {u: [1, 1]}, 2, {u: 1}, 1)
    assert caught.value.time == pytest.approx(1, 1e-4)
    with pytest.raises(pp.SimulationError, match="undefined"):
        pp.Flow({u: sp.sqrt(u - 2)}).diffuse({}, {u: [1, 3]}, 2, {u: 1}, 1)
    monkeypatch.setattr(diffusion, "MAX_STEPS", 5)
    with pytest.raises(pp.SimulationError, match="limit"):
        FISHER.diffuse({}, {u: [0.1, 0]}, [50], {u: 1}, 1)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"start": {u: 1, v: 1}}, "arrays of one shape"),
        ({"start": {u: np.ones(3), v: np.ones((3, 3))}}, "arrays of one shape"),
        ({"start": {u: np.ones((2, 2, 2)), v: 1}}, "arrays of one shape"),
        ({"start": {u: [], v: 1}}, "number of cells"),
        ({"start": {u: np.ones(2**20 + 1), v: 1}}, "at most 1,048,576"),
        ({"start": {u: np.ones(2**20), v: 1}, "t": np.arange(200)}, "2 GB"),
        ({"start": {u: [1, -1], v: 1}}, "negative"),
        ({"start": {u: [1, np.nan], v: 1}}, "NaN"),
        ({"diffusion": {u: 1}}, "give 0"),
        ({"diffusion": {u: 1, v: -1}}, "negative"),
        ({"diffusion": {u: 1, v: [1, 2]}}, "one number"),
        ({"diffusion": 1}, "dictionary"),
        ({"length": 0}, "length"),
        ({"length": (1, 2)}, "length"),
        ({"t": -1}, "negative"),
    ],
)
def test_bad_input(change, words):
    good = {"start": {u: [1, 2], v: 1}, "t": 1, "diffusion": {u: 1, v: 1}, "length": 1}
    with pytest.raises((TypeError, ValueError), match=words):
        SEGEL.diffuse({}, **good | change)


def test_a_map_is_refused_and_no_time_changes_nothing():
    with pytest.raises(TypeError, match="Flow"):
        pp.Map({u: u}).diffuse({}, {u: [1, 2]}, 1, {u: 1}, 1)
    assert FISHER.diffuse({}, {u: [1, 2]}, 0, {u: 1}, 1)[u].tolist() == [[1, 2]]
