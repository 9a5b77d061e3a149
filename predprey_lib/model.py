"""Flow and Map: a population model written in sympy, and the questions that it answers.

Each method checks its input and hands it on. Whatever a single run does not need is imported by
the method that uses it, so `import predprey_lib` loads only the core.
"""

import warnings
from collections.abc import Mapping
from functools import cached_property
from itertools import cycle, product
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from . import engines, simulation
from .equations import inputs
from .equations.delays import past
from .equations.inputs import Array, Key, Values
from .equations.safe_forms import standard
from .equations.system import System
from .palette import COLOURS
from .results import (
    Bifurcation,
    Bifurcations,
    Equilibria,
    Field,
    IncompleteWarning,
    Named,
    Run,
    Sweep,
)

if TYPE_CHECKING:
    from .delay.systems import Delays


class Model:
    """What Flow and Map share.

    Args:
        equations: Each population's symbol, with its equation. All other symbols are parameters.
        labels: Plain words for populations and parameters, used on plots and sliders.
        time_unit: The unit of time, such as "months".
        time: The symbol that stands for time, or for the generation, if the equations have one.
            It is no population, and needs no start.
    """

    discrete: bool

    def __init__(
        self,
        equations: Mapping[sp.Symbol, Any],
        labels: Values | None = None,
        time_unit: str = "",
        time: sp.Symbol | None = None,
    ) -> None:
        self.equations = inputs.equations(equations)
        self.states = tuple(self.equations)
        if time is not None and not isinstance(time, sp.Symbol):
            raise TypeError(f"time must be a sympy symbol, such as sp.Symbol('t'), not {time!r}.")
        if time in self.states:
            raise ValueError(f"{time} is the time, so it needs no equation; leave that out.")
        self.time = time
        used = set().union(*(rate.free_symbols for rate in self.equations.values()))
        self.parameters = tuple(sorted(used - {*self.states, time}, key=lambda s: s.name))
        self.state_names = [x.name for x in self.states]
        self.parameter_names = [p.name for p in self.parameters]
        names = self.state_names + self.parameter_names + ([time.name] if time else [])
        for name in names:
            if names.count(name) > 1:
                raise ValueError(
                    f"Two different symbols are both named '{name}', probably made with "
                    "different assumptions. Make it once, then write the equations again."
                )
        words = inputs.by_name(labels or {}, names, "symbol", partial=True)
        self.labels = Named({name: str(text) for name, text in words.items()})
        self.time_unit = time_unit
        # To the engines, time is one more variable: a clock that ticks at a steady rate.
        moving = self.equations | ({time: self._tick(time)} if time in used else {})
        states = sp.symbols(f"x:{len(moving)}", real=True)
        params = sp.symbols(f"p:{len(self.parameters)}", real=True)
        safe = dict(zip((*moving, *self.parameters), states + params))
        rates = [standard(rate.xreplace(safe)) for rate in moving.values()]
        ticking = [i for i, (x, rate) in enumerate(moving.items()) if rate == self._tick(x)]
        clocks = [i for i in ticking if any(r.has(states[i]) for r in rates[:i] + rates[i + 1 :])]
        written = System(states, params, rates, clocks[-1] if clocks else None, self.discrete)
        self.delays: Delays | None = None
        if sp.Tuple(*rates).has(past):
            from .delay import systems

            self.delays = systems.Delays(written, safe.get(time))
        if self.delays and self.discrete:
            raise ValueError(
                "A Map cannot handle a delay. Keep the last generation as one more population "
                "instead, as in {x: r*x*(1 - y), y: x}."
            )
        # The system when nothing changes, for which a delay makes no difference.
        self.steady = self.delays.steady if self.delays else written

    @property
    def system(self) -> System:
        """The equations for the engines. Whatever knows nothing of delay is stopped here.

        :meta private:
        """
        self._refuse_delay()
        return self.steady

    def _refuse_delay(self) -> None:
        if self.delays:
            raise ValueError(
                "This call cannot handle a delay, and the model has one. "
                "simulate, equilibria, bifurcations, plot_phase and explore can."
            )

    def _tick(self, clock: sp.Symbol) -> sp.Expr:
        """The equation of a variable that counts the time."""
        return clock + 1 if self.discrete else sp.S.One

    def __repr__(self) -> str:
        time = f", time={self.time}" if self.time else ""
        return f"{type(self).__name__}({self.equations}{time})"

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (self.equations, dict(self.labels), self.time_unit, self.time)

    def _repr_latex_(self) -> str:
        form = r"{0} &\mapsto {1}" if self.discrete else r"\frac{{d{{{0}}}}}{{d{2}}} &= {1}"
        t = "{" + sp.latex(self.time) + "}" if self.time else "t"
        lines = [form.format(sp.latex(x), sp.latex(rate), t) for x, rate in self.equations.items()]
        return r"$\displaystyle\begin{aligned}" + r"\\[4pt]".join(lines) + r"\end{aligned}$"

    @property
    def time_label(self) -> str:
        """The words for a time axis."""
        label = "generation" if self.discrete else "time"
        return f"{label} ({self.time_unit})" if self.time_unit else label

    @cached_property
    def jacobian(self) -> sp.Matrix:
        """The matrix of the equations' partial derivatives with respect to the populations."""
        self._refuse_delay()
        return sp.Matrix(list(self.equations.values())).jacobian(self.states)

    @cached_property
    def food_chain(self) -> tuple[sp.Symbol, ...]:
        """The populations, prey first. One eats another if it gains while the other loses."""
        n = len(self.states)
        somewhere = np.full(len(self.steady.states), 0.3), np.full(len(self.parameters), 0.7)
        effect = self.steady.evaluate_jacobian(*somewhere)
        level = [0] * n
        for _, eater, eaten in product(range(n), repeat=3):
            if effect[eater, eaten] > 0 > effect[eaten, eater]:
                level[eater] = max(level[eater], level[eaten] + 1)
        order = [self.states[i] for i in np.argsort(level, kind="stable")]
        return tuple(sorted(order, key=self._is_clock))

    def _is_clock(self, x: sp.Symbol) -> bool:
        return x.name == "t" and self.equations[x] == self._tick(x)

    @cached_property
    def populations(self) -> tuple[sp.Symbol, ...]:
        """The food chain without any clock: a symbol named t that simply counts the time."""
        return tuple(x for x in self.food_chain if not self._is_clock(x)) or self.states

    @property
    def colours(self) -> Named[str]:
        """Each population's colour: prey are always blue, and their predators orange."""
        return Named({x.name: colour for x, colour in zip(self.food_chain, cycle(COLOURS))})

    def parameter_values(self, params: Values) -> list[float]:
        """The parameters as checked numbers, in the order of `parameters`."""
        named = inputs.by_name(params, self.parameter_names, "parameter")
        return [inputs.number(value, f"The parameter '{name}'") for name, value in named.items()]

    def start_values(self, start: Values) -> list[float]:
        """The start as checked numbers, in the order of `states`."""
        named = inputs.by_name(start, self.state_names, "population")
        values = [inputs.number(value, f"The start of '{name}'") for name, value in named.items()]
        for name, value in zip(named, values):
            inputs.check_start(name, value)
        return values

    def initial_state(self, start: Values) -> list[float]:
        """The start for `system`: the populations, then the time if the equations use it.

        :meta private:
        """
        return self.start_values(start) + [0.0] * (len(self.steady.states) - len(self.states))

    def _refuse_forcing(self, what: str) -> None:
        if self.steady.clock is not None or len(self.populations) < len(self.states):
            raise ValueError(
                f"This model has no {what} to find: its equations change with time, while an "
                "equilibrium needs them to stay the same. Replace the forcing by its mean, or "
                "ask for the period or the Lyapunov exponent of a run."
            )

    def varying(self, params: Values, vary: Key, value: Any) -> tuple[str, dict[str, Any]]:
        """The name of one parameter, and `params` by name with that one set to `value`.

        :meta private:
        """
        name = inputs.name_of(vary, self.parameter_names, "parameter")
        named = inputs.by_name(params, self.parameter_names, "parameter", partial=True)
        return name, named | {name: value}

    def make_run(self, times: Array, rows: Array, extinct: dict[int, float], engine: str) -> Run:
        """A Run from one row of populations per state, and extinction times by row.

        :meta private:
        """
        deaths = Named({self.state_names[i]: when for i, when in extinct.items()})
        return Run(self, times, Named(zip(self.state_names, rows)), deaths, engine)

    def simulate(self, params: Values, start: Values, t: Any, engine: str | None = None) -> Run:
        """Follow the populations from `start`, which holds at time 0.

        Args:
            params: The value of each parameter. Keys are symbols or their names, everywhere.
            start: The size of each population.
            t: An end time, or increasing times at which to report. For a Map, generations.
            engine: "heyoka" or "portable". By default the faster one that is installed. The
                portable engine takes over any run that heyoka cannot finish, or that has a delay.

        Raises:
            BlowUpError: If a population grows without bound.

        >>> x, r = sp.symbols("x r")
        >>> run = pp.Flow({x: r*x - 1}).simulate({r: 1}, {x: 0.5}, t=2)
        >>> round(run.extinct["x"], 6)
        0.693147
        """
        p, x = self.parameter_values(params), self.initial_state(start)
        times = inputs.output_times(t, self.discrete)
        if self.delays:
            from .delay import history

            engines.tries_heyoka(engine)  # a delay cannot use it, but a wrong name is still wrong
            return self.make_run(times, *history.run(self.delays, x, p, times))
        outcome = simulation.run(self.system, x, p, times, engine)
        return self.make_run(times, *outcome)

    def equilibria(self, params: Values, feasible: bool = True) -> Equilibria:
        """The states that do not change, each with its eigenvalues and kind.

        For a polynomial or rational model these are all of them, by exact algebra. For other
        models, or if the algebra takes over ten seconds, they come from a numerical search, with
        an IncompleteWarning.

        Args:
            params: The value of each parameter.
            feasible: If False, include equilibria with a negative population.

        >>> x, r = sp.symbols("x r")
        >>> [(e[x], e.kind) for e in pp.Flow({x: r*x*(1 - x/5)}).equilibria({r: 2})]
        [(0.0, 'unstable node'), (5.0, 'stable node')]
        """
        self._refuse_forcing("equilibria")
        found = self.quiet_equilibria(params, feasible)
        if not found.complete:
            message = "These equilibria come from a numerical search; the list may be incomplete."
            warnings.warn(message, IncompleteWarning, stacklevel=2)
        return found

    def quiet_equilibria(self, params: Values, feasible: bool = True) -> Equilibria:
        """`equilibria` with no warning, for a picture, which makes no promise to show them all.

        :meta private:
        """
        from .analysis import equilibria

        p = self.parameter_values(params)
        found = equilibria.find(self.steady, p, self.states, feasible)
        if self.delays:
            from .delay import roots

            return roots.with_delay(found, self.delays, p)
        return found

    def bifurcations(self, params: Values, vary: Key, between: tuple[float, float]) -> Bifurcations:
        """Where feasible equilibria meet or change stability as one parameter varies.

        The search is numerical. It starts from the equilibria at 120 or more values across the
        range, so narrow the range to look for a branch that exists only very briefly.
        It cannot see a change at a kink or a jump in a rate, and warns if there is one.

        Args:
            params: The values of the other parameters.
            vary: The parameter to vary.
            between: Its lowest and highest value.

        >>> x, r = sp.symbols("x r")
        >>> points = pp.Map({x: r*x*(1 - x)}).bifurcations({}, vary=r, between=(0.5, 3.5))
        >>> [(point.kind, round(point.value, 7)) for point in points]
        [('transcritical', 1.0), ('flip', 3.0)]
        """
        from .analysis import bifurcations

        self._refuse_forcing("bifurcations of equilibria")
        low, high = inputs.interval(between, "between")
        name, named = self.varying(params, vary, low)
        p, index = self.parameter_values(named), self.parameter_names.index(name)
        if self.steady.has_switches:
            message = "The rates have a kink or a jump; bifurcations on it are not found."
            warnings.warn(message, IncompleteWarning, stacklevel=2)
        if self.delays:
            from .delay import roots

            points = roots.find(self.delays, p, index, low, high)
        else:
            points = bifurcations.find(self.system, p, index, low, high)
        return Bifurcations(
            Bifurcation(kind, name, value, Named(zip(self.state_names, x.tolist())), *rest)
            for value, kind, x, *rest in points
        )

    def sweep(
        self,
        params: Values,
        start: Values,
        t: Any,
        engine: str | None = None,
        samples: int | None = None,
        spacing: float = 1,
        progress: bool = True,
    ) -> Sweep:
        """The populations at time `t` for many runs at once.

        Any value in `params` and `start` may be an array, and so may `t`; they broadcast. A run
        that blows up gives NaN, with a warning. The result may take up to 2 GB.

        Args:
            params: The value or values of each parameter.
            start: The size or sizes of each population.
            t: The end time.
            engine: As in `simulate`.
            samples: If given, carry on from `t` and keep this many states, along a last axis.
            spacing: The time between those states.
            progress: Show a progress bar once the work has taken three seconds.

        >>> x, K = sp.symbols("x K")
        >>> pp.Flow({x: x*(1 - x/K)}).sweep({K: [2, 3, 4]}, {x: 1}, t=50)[x].round(6)
        array([2., 3., 4.])
        """
        from . import sweeps

        named = inputs.by_name(params, self.parameter_names, "parameter")
        p = [inputs.numbers(values, f"The parameter '{name}'") for name, values in named.items()]
        x = inputs.start_arrays(start, self.state_names)
        x += [np.zeros(())] * (len(self.system.states) - len(x))  # the time starts at zero
        if inputs.number(spacing, "spacing") <= 0:
            raise ValueError("spacing must be greater than zero.")
        kept = 1 if samples is None else inputs.count(samples, "samples", 1_000_000)
        end, offsets = inputs.numbers(t, "t"), np.arange(kept, dtype=np.float64) * float(spacing)
        for times in (end, offsets):
            inputs.check_times(times, self.discrete)
        fast = engines.tries_heyoka(engine)
        rows = sweeps.sweep(self.system, x, p, end, offsets, fast, progress)
        return Sweep(Named(zip(self.state_names, rows if samples else rows[..., 0])))

    def diffuse(
        self,
        params: Values,
        start: Values,
        t: Any,
        diffusion: Values,
        length: Any,
        progress: bool = True,
    ) -> Field:
        """Follow populations that diffuse along a line or over a rectangle, with closed edges.

        There may be up to 1,048,576 equal cells, and the result may take up to 2 GB.

        Args:
            params: The value of each parameter.
            start: Each population at the cells' centres, in an array with one axis or two.
            t: An end time, which gives 51 frames, or increasing times at which to report.
            diffusion: Each population's rate of diffusion, from zero up.
            length: The length of every side, or a pair: one for each axis of the start.
            progress: Show a progress bar once the work has taken three seconds.

        >>> x = sp.symbols("x")
        >>> pp.Flow({x: 0}).diffuse({}, {x: [3, 0, 0]}, 50, {x: 1}, length=3)[x][-1].round(3)
        array([1., 1., 1.])
        """
        from .space.diffusion import diffuse

        if self.discrete:
            raise TypeError("Diffusion goes on in continuous time, so it needs a Flow, not a Map.")
        system, p = self.system, self.parameter_values(params)
        return diffuse(system, self.state_names, p, start, t, diffusion, length, progress)

    def lyapunov(self, params: Values, start: Values, t: float, engine: str | None = None) -> float:
        """The largest Lyapunov exponent: the rate at which nearby runs part, positive in chaos.

        The first tenth of the run is left out. The error shrinks roughly as 1/t, or as
        1/sqrt(t) in chaos. The arguments are those of `simulate`, with `t` an end time.

        >>> x, r = sp.symbols("x r")
        >>> round(pp.Map({x: r*x*(1 - x)}).lyapunov({r: 4}, {x: 0.3}, t=5000), 2)
        0.69
        """
        from .analysis.lyapunov import lyapunov

        p, x = self.parameter_values(params), self.initial_state(start)
        return lyapunov(self.system, self.state_names, x, p, self._duration(t), engine)

    def period(self, params: Values, start: Values, t: float, engine: str | None = None) -> float:
        """The period of the cycle that the run is on at time `t`.

        Let `t` cover the approach to the cycle and then at least three turns. If the run is not
        repeating itself by then, a ValueError says so.

        >>> x, r = sp.symbols("x r")
        >>> pp.Map({x: r*x*(1 - x)}).period({r: 3.5}, {x: 0.3}, t=500)
        4.0
        """
        from .analysis.period import period

        p, x = self.parameter_values(params), self.initial_state(start)
        return period(self.system, x, p, self._duration(t), engine)

    def _duration(self, t: float) -> float:
        end = inputs.number(t, "t")
        inputs.check_times(np.array(end), self.discrete)
        if end <= self.discrete:
            raise ValueError(f"t = {end:g} is too short to measure anything; give a later end.")
        return end


class Flow(Model):
    """A model in continuous time: each equation gives a population's rate of change.

    >>> x, y, a, b, p, q = sp.symbols("x y a b p q")
    >>> model = pp.Flow({x: a*x - b*x*y, y: -p*y + q*x*y}, labels={x: "rabbits", y: "foxes"})
    >>> model.parameters
    (a, b, p, q)
    """

    discrete = False


class Map(Model):
    """A model in generations: each equation gives a population's size in the next one.

    >>> x = sp.symbols("x")
    >>> pp.Map({x: 2*x}).simulate({}, {x: 1}, t=3)[x]
    array([1., 2., 4., 8.])
    """

    discrete = True
