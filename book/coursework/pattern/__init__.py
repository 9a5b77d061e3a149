"""A living pattern: a model on a square of cells, run in the browser and disturbed by touch."""

import html
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import numpy as np
import sympy as sp
import traitlets

import predprey_lib as pp
from predprey_lib.equations import inputs
from predprey_lib.equations.inputs import Values
from predprey_lib.explorer import assets, javascript
from predprey_lib.explorer.still import data_url
from predprey_lib.results import Named
from predprey_lib.space import grids

from . import still
from .still import plot_map

__all__ = ["LivingPattern", "page_script", "page_style", "plot_map"]

FOLDER = Path(__file__).parent
CELLS = 128


def page_script() -> str:
    """A deferred script that brings to life every element of class `pp-pattern` on a page."""
    return assets.bundle(FOLDER / "page.js") + ";\n"


def page_style() -> str:
    """The style sheet that goes with `page_script`."""
    return assets.page_style() + (FOLDER / "pattern.css").read_text("utf-8")


class _Player(anywidget.AnyWidget):
    _esm = f"export default {assets.bundle(FOLDER / 'widget.js')};\n"
    _css = page_style()
    spec = traitlets.Dict().tag(sync=True)


class LivingPattern:
    """Display this for maps of the populations on 128 by 128 cells, changing as you watch.

    Args:
        model: A Flow with no time or delay, whose rates of growth stay below about 50.
        params: The value of each parameter, including any that `diffusion` uses.
        start: The level of each population, to which a little noise is added.
        diffusion: Each population's rate of diffusion: a number, or a formula in parameters.
        length: The length of the square's side.
        sliders: For each parameter to vary, (low, high).
        presets: Named changes to `params`.
        labels: Plain words for parameters that the model does not label.
        description: Alternative text for the still picture.

    Attributes:
        sliders: The ipywidgets slider of each parameter that has one.
    """

    def __init__(
        self,
        model: pp.Flow,
        params: Values,
        start: Values,
        diffusion: Values,
        length: float,
        sliders: Values | None = None,
        presets: Mapping[str, Values] | None = None,
        labels: Values | None = None,
        description: str = "Maps of the populations over a square.",
    ) -> None:
        if not isinstance(model, pp.Flow) or model.system.clock is not None:
            raise TypeError("A living pattern needs a Flow with no time in its rates.")
        self.model, self.description = model, description
        self._start = np.array(model.start_values(start))
        if not self._start.all():
            raise ValueError("Each population must start above zero.")
        self._width = float(grids.widths(length, (CELLS,))[0])
        given = inputs.by_name(diffusion, model.state_names, "population")
        self._diffusion = {
            x: sp.sympify(rate, strict=True) for x, rate in given.items()
        }
        used = {s.name: s for f in self._diffusion.values() for s in f.free_symbols}
        self._names = list(dict.fromkeys([*model.parameter_names, *sorted(used)]))

        opening = inputs.by_name(params, self._names, "parameter")
        self._presets = {
            str(name): self._numbers(opening | self._by_name(changes))
            for name, changes in (presets or {}).items()
        }
        self._opening = self._numbers(opening)
        words = {**model.labels, **self._by_name(labels or {})}
        safe = {s: sp.Symbol(f"p{self._names.index(name)}") for name, s in used.items()}
        self.spec: dict[str, Any] = {
            "cells": CELLS,
            "length": CELLS * self._width,
            "populations": [
                {"symbol": x, "meaning": words.get(x, ""), "start": level}
                | {"colours": still.ramp(model.colours[x])}
                for x, level in zip(model.state_names, self._start.tolist())
            ],
            "rates": [javascript.expression(f) for f in model.system.accurate_rates],
            "diffusion": [
                javascript.expression(f.xreplace(safe))
                for f in self._diffusion.values()
            ],
            "values": self._opening,
            "sliders": [
                self._slider(name, str(words.get(name, "")), ends)
                for name, ends in self._by_name(sliders or {}).items()
            ],
            "presets": [{"name": n, "values": v} for n, v in self._presets.items()],
        }
        self.widget = self._controls()

    def _by_name(self, mapping: Values) -> dict[str, Any]:
        return inputs.by_name(mapping, self._names, "parameter", partial=True)

    def _numbers(self, named: Values) -> list[float]:
        """The parameters in order, once it is clear that no diffusion is negative with them."""
        values = {
            n: inputs.number(named[n], f"The parameter '{n}'") for n in self._names
        }
        grids.diffusion_rates(self._rates(values), self.model.state_names)
        return list(values.values())

    def _rates(self, values: Values) -> dict[str, Any]:
        return {
            x: rate.subs({s: values[s.name] for s in rate.free_symbols})
            for x, rate in self._diffusion.items()
        }

    def _slider(self, name: str, meaning: str, given: Any) -> dict[str, Any]:
        """A slider, widened to hold the values of the call and its presets."""
        key = self._names.index(name)
        ends = inputs.interval(given, f"The slider for '{name}'")
        for end in ends:
            self._numbers(dict(zip(self._names, self._opening)) | {name: end})
        held = [*ends, *(p[key] for p in (self._opening, *self._presets.values()))]
        about = {"key": key, "symbol": name, "meaning": meaning}
        return about | {"low": min(held), "high": max(held)}

    def _controls(self) -> widgets.Box:
        self._player = _Player(spec=self.spec)
        traits = {
            f"p{k}": traitlets.Float(x).tag(sync=True)
            for k, x in enumerate(self._opening)
        }
        self._player.add_traits(**traits)
        self._menu = widgets.Dropdown(
            options=list(self._presets), value=None, description="Preset"
        )
        self.sliders: Named[Any] = Named()
        for about in self.spec["sliders"]:
            slider = self.sliders[about["symbol"]] = widgets.FloatSlider(
                self._opening[about["key"]],
                min=about["low"],
                max=about["high"],
                step=None,
                description=f"{about['symbol']}\u2002{about['meaning']}",
                readout_format=".4",
            )
            # Linked in the browser, a drag never waits for the kernel.
            widgets.jslink((slider, "value"), (self._player, f"p{about['key']}"))
            slider.observe(self._name_preset, "value")
        self._name_preset()
        self._menu.observe(self._choose_preset, "value")
        top = (
            [widgets.Box([self._menu], _dom_classes=["pp-row"])]
            if self._presets
            else []
        )
        bank = widgets.Box(list(self.sliders.values()), _dom_classes=["pp-sliders"])
        return widgets.Box([*top, self._player, bank], _dom_classes=["pp-card"])

    def _matches(self, preset: str) -> bool:
        return np.allclose(
            self._presets[preset], list(self.params.values()), 1e-12, 1e-14
        )

    def _name_preset(self, _: object = None) -> None:
        """Keep the menu honest: it names a preset only while the sliders match it."""
        self._menu.value = next(filter(self._matches, self._presets), None)

    def _choose_preset(self, change: Any) -> None:
        if change.new is not None and not self._matches(change.new):
            for key, value in enumerate(self._presets[change.new]):
                setattr(self._player, f"p{key}", value)
                if slider := self.sliders.get(self._names[key]):
                    slider.value = value
            self._player.send("start again")

    @property
    def params(self) -> Named[float]:
        """Every parameter's present value."""
        held = {n: getattr(self._player, f"p{k}") for k, n in enumerate(self._names)}
        return Named(
            held | {name: slider.value for name, slider in self.sliders.items()}
        )

    def html(self) -> str:
        """The present setting, for a web page that also has `page_script` and `page_style`."""
        values = self.params
        own = {name: values[name] for name in self.model.parameter_names}
        figure = still.draw(
            self.model, own, self._start, self._rates(values), self._width
        )
        described = json.dumps(self.spec | {"values": list(values.values())})
        return (
            f'<div class="pp-pattern mathjax_ignore" data-pattern="{html.escape(described)}">'
            f'<img class="pp-still" src="{data_url(figure)}" alt="{html.escape(self.description)}">'
            "</div>"
        )

    def __repr__(self) -> str:
        return f"LivingPattern(params={self.params})"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        plain = {"text/plain": repr(self), "text/html": self.html()}
        if (
            "google.colab" in sys.modules
        ):  # It cannot be relied on to draw ipywidgets 8.
            live = f"<style>{page_style()}</style><script>{page_script()}</script>"
            return plain | {"text/html": plain["text/html"] + live}
        return self.widget._repr_mimebundle_(**options) | plain
