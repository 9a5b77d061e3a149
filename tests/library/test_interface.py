"""What the first release offered is still there, and the core loads only what it needs."""

import importlib
import inspect
import json
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest
from models import x

import predprey_lib as pp

RELEASED = json.loads(Path(__file__).with_name("released_interface.json").read_text("utf-8"))
ONLY_THE_CORE = """
import sys, sympy as sp, predprey_lib as pp
x = sp.Symbol("x")
model = pp.Flow({x: x * (1 - x)})
for engine in pp.available_engines():
    model.simulate({}, {x: 0.5}, 1, engine)
model.sweep({}, {x: [0.5, 2]}, 1, "portable"), model.equilibria({}), pp.rk4(model, {}, {x: 2}, 1, 1)
print(*{"matplotlib", "pandas", "ipywidgets", "anywidget", "IPython"} & set(sys.modules))
assert set(pp.__all__) <= set(dir(pp)) and pp.plots.plot_series is pp.plot_series
"""
UNEVENTFUL_RUNS = """
import sys, sympy as sp, predprey_lib as pp
x, y, t = sp.symbols("x y t")
seasonal = pp.Flow({x: x * (1 + sp.sin(t) - y), y: y * (x - 1)}, time=t)
for engine in pp.available_engines():
    seasonal.simulate({}, {x: 2, y: 1}, 20, engine)
pp.rk4(seasonal, {}, {x: 2, y: 1}, 1, 0.1), pp.Map({x: 3 * x * (1 - x)}).simulate({}, {x: 0.2}, 9)
print(*{name.split(".")[1] for name in sys.modules if name.startswith("predprey_lib.")})
"""


def takes(function, arguments):
    """Whether a call written for these arguments, by position or by name, still fits."""
    found = list(inspect.signature(function).parameters.values()) if arguments else []
    added = [p for p in found if p.name not in arguments]
    ordered = [p.name for p in found if not (p in added and p.kind == p.KEYWORD_ONLY)]
    optional = all(p.default is not p.empty or p.name[0] == "_" for p in added)
    return ordered[: len(arguments)] == arguments and optional


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_is_where_it_was(name):
    released = RELEASED[name]
    found = getattr(importlib.import_module(released["module"]), name)
    assert name.startswith("page_") or getattr(pp, name) is found
    assert takes(found, released["arguments"])
    model = pp.Flow({x: x * (1 - x)})
    examples = dict.fromkeys(["Model", "Flow", "Map"], model)
    if name == "Explorer":
        examples[name] = pp.explore(model, {}, {x: 0.5})
    present = {*dir(examples.get(name, found)), *getattr(found, "__dataclass_fields__", [])}
    for member, arguments in released.get("members", {}).items():
        assert member in present
        assert arguments is None or takes(getattr(found, member), arguments), member


def test_the_core_loads_no_pictures_tables_or_widgets():
    loaded = subprocess.check_output([sys.executable, "-c", ONLY_THE_CORE], text=True)
    assert loaded.split() == []


def test_an_uneventful_run_loads_the_core_of_the_map_and_nothing_else():
    manual = Path(__file__).parents[2].joinpath("docs", "library.md").read_text("utf-8")
    in_bold = re.findall(r"\*\*`(\w+)(?:/|\.py)`\*\*", manual)
    loaded = subprocess.check_output([sys.executable, "-c", UNEVENTFUL_RUNS], text=True)
    assert sorted(loaded.split()) == sorted(in_bold)


def test_help_shows_the_names_that_load_on_first_use():
    manual = pydoc.render_doc(pp, renderer=pydoc.plaintext)
    assert [name for name in pp.__all__ if f"{name}(" not in manual] == []
    with pytest.raises(AttributeError, match="no attribute 'plot'"):
        pp.plot  # noqa: B018
