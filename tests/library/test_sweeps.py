"""Sweeps against closed forms and single runs, on every engine."""

import math
import threading
import time
from concurrent.futures import Future

import numpy as np
import pytest
import scipy.integrate
import sympy as sp
from models import (
    FIG2,
    FIG2_START,
    ISLAM,
    LOTKA,
    MIMI,
    N2,
    RAJ,
    K,
    alpha,
    c,
    d,
    h,
    k,
    r,
    w,
    x,
    y,
    z,
)
from numpy.testing import assert_allclose

import predprey_lib as pp
from predprey_lib import simulation
from predprey_lib.sweeps import dop853

pytestmark = pytest.mark.parametrize("engine", pp.available_engines())
LOGISTIC = pp.Flow({x: r * x * (1 - x / K)})


def test_broadcasting_across_chunks(engine):
    rates, starts = np.linspace(0, 2, 30)[:, None, None], np.linspace(0, 9, 301)
    t = np.array([0, 1, 4])[:, None]
    end = LOGISTIC.sweep({r: rates, K: 5}, {x: starts}, t, engine)
    grown = starts * np.exp(rates * t)
    assert end[x].shape == (30, 3, 301)
    assert_allclose(end["x"], 5 * grown / (5 - starts + grown), rtol=1e-9)


def test_scalars_and_empty_arrays(engine):
    assert LOGISTIC.sweep({r: 1, K: 5}, {x: 5}, 1, engine)[x].shape == ()
    assert LOGISTIC.sweep({r: [], K: 5}, {x: 5}, 1, engine)[x].shape == (0,)


def test_samples(engine):
    starts = np.linspace(1, 2, 20)
    end = pp.Flow({x: -x}).sweep({}, {x: starts}, 2, engine, samples=5, spacing=0.5)
    assert_allclose(end[x], np.outer(starts, np.exp(-2 - 0.5 * np.arange(5))), rtol=1e-9)


def test_the_tiny_deer_survive_a_sweep(engine):
    end = ISLAM.sweep(FIG2 | {alpha: np.linspace(0.01, 0.1, 20)}, FIG2_START, 90, engine)
    assert_allclose(end[N2][[0, -1]], [49.997361, 4.807667e-10], rtol=1e-6)


def test_axes(engine):
    end = LOTKA.sweep(MIMI, {x: [0, 0, 3] * 20, y: [0, 7, 0] * 20}, 1, engine)
    assert_allclose(end[x], [0, 0, 3 * np.exp(2)] * 20, rtol=1e-9)
    assert_allclose(end[y], [0, 7 * np.exp(-10), 0] * 20, rtol=1e-9)


def test_extinction_in_some_runs(engine):
    harvest = np.linspace(0, 3, 40)
    end = pp.Flow({x: x - h}).sweep({h: harvest}, {x: 1}, 1, engine)
    assert_allclose(end[x], np.maximum(harvest + (1 - harvest) * np.e, 0), rtol=1e-8)


def test_empty_stages_fill_up_together(engine, monkeypatch):
    # Each stage feeds the next, so the n-th holds the n-th term of a Poisson distribution.
    monkeypatch.delattr(simulation, "follow")
    model = pp.Flow({x: -r * x, y: r * (x - y), z: r * (y - z), w: r * (z - w)})
    rates, start = np.geomspace(0.01, 5, 40), {x: 1, y: 0, z: 0, w: 0}
    end = model.sweep({r: rates}, start, 0, engine, samples=4)
    mean = np.outer(rates, range(4))
    for n, stage in enumerate(model.states):
        assert_allclose(end[stage], mean**n * np.exp(-mean) / math.factorial(n), rtol=1e-9)


def test_an_empty_population_is_stocked_or_stays_dead(engine, monkeypatch):
    # y rises as 2t, but that comes too late for an x that was drained at the start.
    monkeypatch.delattr(simulation, "follow")
    inflow = np.linspace(-1, 1, 60)
    end = pp.Flow({x: h + y, y: 2}).sweep({h: inflow}, {x: 0, y: 0}, 3, engine)
    assert_allclose(end[x], np.where(inflow > 0, 3 * inflow + 9, 0), rtol=1e-9)
    assert_allclose(end[y], 6, rtol=1e-9)


def test_an_inflow_that_begins_later(engine):
    delays = np.linspace(0.5, 2, 20)
    end = pp.Flow({x: sp.Max(y - d, 0), y: 1}).sweep({d: delays}, {x: 0, y: 0}, 3, engine)
    assert_allclose(end[x], (3 - delays) ** 2 / 2, rtol=1e-8)


def test_blow_up_in_some_runs(engine):
    starts = np.linspace(0.05, 1.95, 20)
    with pytest.warns(RuntimeWarning, match="10 of 20 runs blew up"):
        end = pp.Flow({x: x**2}).sweep({}, {x: starts}, 1, engine)
    assert_allclose(end[x], np.where(starts < 1, starts / (1 - starts), np.nan), rtol=1e-8)


def test_blow_ups_are_settled_together(engine, monkeypatch):
    # With equal starts x = y, so x' = x(1 + (k - 1)x), which blows up by t = 3 if k > 1.0524.
    monkeypatch.delattr(simulation, "follow")
    model = pp.Flow({x: x * (1 - x + k * y), y: y * (1 - y + k * x)})
    aid = np.linspace(0.01, 3, 300)
    exact = 1 / (aid * np.exp(-3) + 1 - aid)
    with pytest.warns(RuntimeWarning, match=f"{(exact < 0).sum()} of 300 runs blew up"):
        end = model.sweep({k: aid}, {x: 1, y: 1}, 3, engine)
    assert_allclose(end[y], np.where(exact > 0, exact, np.nan), rtol=1e-8)


def test_a_sudden_rise_to_a_vast_ceiling_is_no_blow_up(engine):
    near = 1e30 * np.linspace(0.98, 1.02, 8)
    ceilings = np.concatenate([np.geomspace(1e12, 1e30, 20), near, np.geomspace(1e35, 1e99, 5)])
    end = pp.Flow({x: x**2 * (1 - x / K)}).sweep({K: ceilings}, {x: 1}, 2, engine)
    assert_allclose(end[x], ceilings, rtol=1e-8)


def test_an_interrupt_stops_the_runs(engine, monkeypatch):
    runs, resume = [], threading.Event()

    def slow_run(*arguments):
        runs.append(threading.current_thread())
        assert resume.wait(60)
        return np.zeros((1, 1)), {}

    def interrupt(*arguments):
        while not runs:
            time.sleep(0.01)
        raise KeyboardInterrupt

    monkeypatch.setattr(simulation, "follow", slow_run)
    monkeypatch.setattr(Future, "result", interrupt)
    with pytest.raises(KeyboardInterrupt):
        pp.Flow({x: sp.Max(h, x)}).sweep({h: np.arange(1, 9)}, {x: 1}, 1, engine)
    resume.set()
    runs[0].join(60)
    assert len(runs) == 1


def test_stiff_and_sliding_runs(engine):
    end = LOGISTIC.sweep({r: np.geomspace(1, 1e8, 20), K: 5}, {x: 1}, 40, engine)
    assert_allclose(end[x], 5, rtol=1e-9)
    model, levels = pp.Flow({x: x - sp.Piecewise((3 * x, x > k), (0, True))}), np.arange(2, 20)
    assert_allclose(model.sweep({k: levels}, {x: 1}, 9, engine)[x], levels, rtol=1e-8)


def test_map_against_single_runs(engine):
    values = np.linspace(0.1, 3.4, 12)
    end = RAJ.sweep({r: values, c: 0.9, d: 0.3}, {x: 0.6, y: 0.3}, 20, engine, samples=3)
    for value, row in zip(values, end[x]):
        run = RAJ.simulate({r: value, c: 0.9, d: 0.3}, {x: 0.6, y: 0.3}, 22)
        assert_allclose(row, run[x][-3:], rtol=1e-9)
    assert pp.Map({x: x - 1}).sweep({}, {x: 2.5}, [0, 2, 4], engine)[x].tolist() == [2.5, 0.5, 0]


def test_the_survivors_carry_on_after_an_extinction(engine):
    # x falls in a straight line to zero, and y collects the area under it.
    harvest = np.linspace(1, 3, 40)
    end = pp.Flow({x: -h, y: x * y}).sweep({h: harvest}, {x: 1, y: 1}, 5, engine)
    assert not end[x].any()
    assert_allclose(np.log(end[y]), 1 / (2 * harvest), rtol=1e-8)


def test_a_sweep_needs_nothing_undocumented_from_scipy(engine, monkeypatch):
    monkeypatch.setattr(scipy.integrate.DOP853, "B", scipy.integrate.DOP853.B[::-1])
    monkeypatch.setattr(dop853, "tableau", dop853.tableau.__wrapped__)
    starts = np.linspace(1, 2, 20)
    with pytest.warns(UserWarning, match="one at a time"):
        end = pp.Flow({x: -sp.Min(x, 5)}).sweep({}, {x: starts}, 2, engine)
    assert_allclose(end[x], starts * np.exp(-2), rtol=1e-9)
