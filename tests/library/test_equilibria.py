"""Equilibria against the papers' independently computed values and against closed forms."""

import numpy as np
import pytest
import sympy as sp
from models import (
    AKTER,
    EXAMPLE_1,
    EXAMPLE_2,
    FIG2,
    FOOD_CHAIN,
    HARVEST,
    ISLAM,
    KUMAR,
    LOTKA,
    MIMI,
    RAJ,
    K,
    a,
    akter,
    alpha,
    b,
    beta,
    c,
    d,
    delta,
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
from predprey_lib.analysis import equilibria, exact_roots

CYCLE = {"a1": 1, "k": 1, "a2": 0.02, "alpha12": 0.5, "alpha21": 0.5, "L2": 0.5, "L1": 10}
CASES = [
    (LOTKA, MIMI, (0, 0), "saddle", 2),
    (LOTKA, MIMI, (5000, 2000), "non-hyperbolic (linear centre)", 20**0.5 * 1j),
    (HARVEST, MIMI | {h: 500}, (250, 0), "saddle", 2),
    (HARVEST, MIMI | {h: 500}, (5000, 1900), "unstable spiral", 0.05 + 18.9975**0.5 * 1j),
    (ISLAM, FIG2, (237.5, 50), "stable spiral", -0.125 + 1.536026j),
    (ISLAM, FIG2 | {alpha: 0.1}, (248.75, 5), "stable spiral", -0.0125 + 1.577131j),
    (ISLAM, FIG2 | {beta: 0.2}, (23.75, 50), "stable spiral", -0.125 + 1.536026j),
    (ISLAM, FIG2 | {delta: 500}, (112.5, 50), "stable spiral", -0.125 + 1.053269j),
    (AKTER, akter(6, 4, 3, 5, 2, 8), (5 / 3, 2 / 3), "stable spiral", -4.333333 + 4.606758j),
    (AKTER, akter(2, 4, 3, 5, 6, 4), (1 / 3, 0), "stable node", -4 / 3),
    (AKTER, akter(1, 1, 1, 1, 1, 1), (1, 0), "non-hyperbolic", 0),
    (AKTER, akter(2, 1, 1, 1, 0, 0), (1, 2), "non-hyperbolic (linear centre)", 2**0.5 * 1j),
    (AKTER, akter(2, 1, 1, 1, 1, 1), (1.5, 0.5), "stable spiral", -1 + 0.707107j),
    (KUMAR, EXAMPLE_1, (0, 10), "stable node", -0.1),
    (KUMAR, EXAMPLE_1, (0.0402791, 10.478554), "saddle", None),
    (KUMAR, EXAMPLE_1, (9.843790, 11.649889), "stable node", None),
    (KUMAR, EXAMPLE_2, (2.218063, 5.189503), "saddle", None),
    (KUMAR, EXAMPLE_2, (5.616975, 5.274995), "stable spiral", None),
    (KUMAR, CYCLE, (0.167840, 2.296478), "unstable spiral", 0.016331 + 0.220893j),
    (RAJ, {r: 0.5, c: 0.9, d: 0.3}, (1 / 3, 10 / 27), "stable spiral", 0.916667 + 0.305050j),
    (RAJ, {r: 3.5, c: 0.55, d: 0.5}, (10 / 11, 70 / 121), "saddle", -2.131007),
    (RAJ, {r: 0.5, c: 1.3, d: 0.3}, (3 / 13, 50 / 169), "non-hyperbolic (linear centre)", None),
    (RAJ, {r: 2, c: 0.1, d: 0.3}, (1, 0), "non-hyperbolic", -1),
]


@pytest.fixture(params=["algebra", "search"])
def find(request, monkeypatch):
    """`equilibria`, once as it is and once with the exact solver taken away."""
    if request.param == "algebra":
        return lambda model, *args, **kwargs: model.equilibria(*args, **kwargs)
    monkeypatch.setattr(equilibria, "_exactly", lambda *args: None)
    return searched


def searched(model, *args, **kwargs):
    with pytest.warns(pp.IncompleteWarning):
        found = model.equilibria(*args, **kwargs)
    assert not found.complete and "may be incomplete" in found._repr_markdown_()
    return found


def points(found):
    return [tuple(e.state.values()) for e in found]


@pytest.mark.parametrize("model, params, point, kind, eigenvalue", CASES)
def test_papers(find, model, params, point, kind, eigenvalue):
    (e,) = [e for e in find(model, params) if np.allclose(points([e])[0], point, 1e-6, 5e-7)]
    assert e.kind == kind
    assert e.stable is (None if "non-" in kind else kind.startswith("stable"))
    if eigenvalue is not None:
        assert_allclose(e.eigenvalues[0], eigenvalue, rtol=1e-6, atol=7e-7)


def test_counts_and_infeasible_points(find):
    assert len(find(KUMAR, EXAMPLE_1)) == len(find(KUMAR, EXAMPLE_2)) == 5
    assert len(find(AKTER, akter(1, 1, 1, 1, 1, 1))) == 2
    found = find(AKTER, akter(2, 4, 3, 5, 6, 4), feasible=False)
    assert_allclose(points(found), [(0, -0.75), (0, 0), (1 / 3, 0), (5 / 11, -2 / 11)])


def test_repeated_root(find):
    (e,) = find(pp.Flow({x: x * (1 - x) - h}), {h: 0.25})
    assert e[x] == pytest.approx(0.5) and e.kind == "non-hyperbolic" and e.stable is None


def test_roots_almost_touching_each_other_or_an_axis():
    model = pp.Flow({x: x * (1 - x) - h})
    assert_allclose(points(model.equilibria({h: 0.25 - 1e-14})), [[0.5 - 1e-7], [0.5 + 1e-7]], 1e-9)
    assert model.equilibria({h: 0.25 + 1e-14}) == []
    found = pp.Flow({x: x * (x - a) * (1 - x)}).equilibria({a: 1e-15})
    assert [(e[x], e.stable) for e in found] == [(0, True), (1e-15, False), (1, True)]


def test_none_at_a_pole(find):
    leslie = pp.Flow({x: x * (1 - x - y), y: y * (1 - y / x)})
    assert_allclose(points(find(leslie, {})), [(0.5, 0.5), (1, 0)])
    ratio = pp.Flow({x: x * (1 - x) - x * y / (x + y), y: x * y / (x + y) - y / 2})
    assert_allclose(points(find(ratio, {})), [(0.5, 0.5), (1, 0)])


def test_lines(find):
    found = find(pp.Flow({x: x * (1 - x - y), y: 2 * y * (1 - x - y)}), {})
    lines = [e for e in found if e.kind == "line of equilibria"]
    assert len(lines) == 1 and lines[0].stable is None
    assert lines[0][x] + lines[0][y] == pytest.approx(1)


def test_a_line_names_its_equation_and_absorbs_its_points():
    (line,) = pp.Flow({x: -b * x * y, y: b * x * y - y}).equilibria({b: 2})
    assert line.kind == "line of equilibria" and line.equations == (y,)
    assert pp.Flow({x: 0, y: 0}).equilibria({})[0].kind == "line of equilibria"


def test_four_competitors_have_sixteen():
    everyone = x + y + z + w
    found = pp.Flow({s: s * (1 - s - everyone) for s in (x, y, z, w)}).equilibria({})
    assert len(found) == 16 and found.complete
    assert points(e for e in found if e.stable) == [(0.2,) * 4]


def test_food_chain(find):
    inner = [e for e in find(FOOD_CHAIN, {b: 3}) if e[z] > 0]
    # y = 1/8 from the top equation; then (1 - x)(1 + 3x) = 5/8.
    assert_allclose(points(inner)[0][:2], [(2 + 8.5**0.5) / 6, 0.125])
    assert len(inner) == 1


def test_exponentials_and_powers():
    bailey = pp.Map({x: r * x * sp.exp(-y), y: x * (1 - sp.exp(-y))})
    found = searched(bailey, {r: 2})
    assert_allclose(points(found), [(0, 0), (2 * np.log(2), np.log(2))])
    assert [e.kind for e in found] == ["saddle", "unstable spiral"]
    herd = pp.Flow({x: x * (1 - x) - sp.sqrt(x) * y, y: sp.sqrt(x) * y - 0.8 * y})
    found = searched(herd, {})
    assert_allclose(points(found), [(0, 0), (0.64, 0.288), (1, 0)])
    assert [e.kind for e in found] == ["not differentiable", "stable spiral", "saddle"]
    found = searched(pp.Flow({x: x * (1 - (x / K) ** k)}), {K: 3e7, k: 1.5})
    assert [(e[x], e.stable) for e in found] == [(0, False), (pytest.approx(3e7), True)]
    found = searched(pp.Flow({x: x * sp.log(K / x)}), {K: 1e-6})
    assert_allclose(points(found), [[0], [1e-6]])


def test_a_rate_that_only_tends_to_zero_has_no_root():
    assert searched(pp.Flow({x: sp.exp(-x)}), {}) == []


def test_kinks():
    found = searched(pp.Flow({x: sp.Min(x, 1) - x**2}), {})
    assert [(round(e[x], 9), e.kind) for e in found] == [
        (0, "unstable node"),
        (1, "not differentiable"),
    ]


def test_slow_algebra_gives_way_to_the_search(monkeypatch):
    def forever(*args):
        while True:
            sp.expand((x + y + 1) ** 5)

    monkeypatch.setattr(equilibria, "ALGEBRA_SECONDS", 0.05)
    monkeypatch.setattr(exact_roots, "solve", forever)
    assert_allclose(points(searched(LOTKA, MIMI)), [(0, 0), (5000, 2000)])


def test_a_chain_of_four_is_solved_exactly():
    first, second, third = 5 * x / (1 + 3 * x), y / (10 + 20 * y), z / (20 + 14 * z)
    rates = {
        x: x * (1 - x) - first * y,
        y: first * y - second * z - 0.4 * y - 0.01 * y**2,
        z: second * z - third * w - 0.01 * z - 0.001 * z**2,
        w: third * w - 0.002 * w - 0.001 * w**2,
    }
    model = pp.Flow(rates)
    other = equilibria._numerically(model.system, [], model.states, True)
    exact = equilibria._exactly(model.system, [], model.states)
    assert exact.complete
    assert_allclose(sorted(p for p in points(exact) if min(p) >= 0), sorted(points(other)))


@pytest.mark.parametrize("inflow", [sp.Max(x - 2, 0), sp.Piecewise((1, x > 2), (0, True))])
def test_an_inflow_that_is_switched_off_lets_a_population_rest_at_zero(inflow):
    model = pp.Flow({x: x * (1 - x), y: inflow - y})
    assert_allclose(points(searched(model, {})), [(0, 0), (1, 0)])


def test_a_fast_direction_does_not_hide_a_slow_one():
    model = pp.Flow({x: 1e6 * x * (1 - x - y), y: y * (sp.tanh(x) - 0.8)})
    prey_alone = searched(model, {})[-1]
    assert prey_alone.kind == "stable node"
    assert_allclose(prey_alone.eigenvalues, [np.tanh(1) - 0.8, -1e6])


@pytest.mark.parametrize("threshold", [800, 5000])
def test_a_steep_sigmoid(threshold):
    # A harvest that switches on at 0.8 K, where the growth of 0.2 is a quarter of it.
    capacity = 1.25 * threshold
    model = pp.Flow({x: x * (1 - x / capacity) - 0.8 * x / (1 + sp.exp(threshold - x))})
    empty, held = searched(model, {})
    assert (empty.kind, held.kind) == ("unstable node", "stable node")
    assert held[x] == pytest.approx(threshold - np.log(3), abs=0.02)


def test_a_numerical_search_exactly_at_a_transcritical_point():
    eaten = 1 - sp.exp(-x)
    found = searched(
        pp.Flow({x: x * (1 - x / K) - y * eaten, y: y * (eaten - 0.5)}), {K: np.log(2)}
    )
    assert [e.kind for e in found] == ["saddle", "non-hyperbolic"]


def test_a_triple_root_is_one_point():
    (point,) = searched(pp.Flow({x: sp.tanh(x - 1) - (x - 1)}), {})
    assert (point[x], point.kind) == (pytest.approx(1, abs=1e-4), "non-hyperbolic")


@pytest.mark.parametrize("hunters", [y ** (1 - a), y * y**-a, y**a])
def test_interference_written_any_way(hunters):
    model = pp.Flow({x: x * (1 - x) - x * hunters, y: x * hunters - y})
    assert_allclose(points(searched(model, {a: 0.5})), [(0, 0), (0.5, 0.25), (1, 0)])
    assert not model.simulate({a: 0.5}, {x: 0.5, y: 0}, 10)[y].any()


def test_whole_numbers_of_animals():
    assert_allclose(points(searched(pp.Map({x: sp.floor(x / 2) + 3}), {})), [(5,), (6,)])


def test_a_repeated_eigenvalue_with_a_single_direction():
    species = sp.symbols("n:4")
    crowding = np.ones((4, 4), int) + np.diag([1, 2, 3, 4])
    rates = {n: n * (1 - row @ species) for n, row in zip(species, crowding)}
    found = pp.Flow(rates).equilibria({})
    assert len(found) == 16
    (point,) = [e for e in found if [e[n] > 0 for n in species] == [True, True, False, True]]
    sizes = np.array([4, 2, 0, 1]) / 11
    jacobian = np.diag(1 - crowding @ sizes) - sizes[:, None] * crowding
    assert np.poly(point.eigenvalues) == pytest.approx(np.poly(jacobian))
