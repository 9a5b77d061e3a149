"""LSODA one step at a time, for the runs in which something happens.

Each step also yields a polynomial, which gives the state at any time within it. So if a step
takes a population through zero, makes one too large to hold, or frees the run from a threshold,
a root finder can tell exactly when. Catching on a threshold is noticed at the end of a step.

A population held as a logarithm cannot pass through zero. Its death shows as a stall: the
logarithm plunges ever faster, and the steps shrink to nothing.

Where LSODA cannot cope, Radau takes over: a Runge-Kutta method whose every step is implicit.
"""

import itertools
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import scipy
import sympy as sp

from ..engines.coordinates import Printer, brake, coordinates, ripple
from ..engines.lsoda import BRAKE_TOLERANCE, GLANCE, Drowned, Stalled, Watch, tolerances
from ..engines.stretch import Job, Stretch
from ..equations.inputs import Array
from ..equations.safe_forms import RAMP, mix
from ..equations.system import LARGEST_LOG, MODULES, TRACE, VAST, System, vectorise, without_traces
from ..results import BlowUpError, SimulationError, listed
from .sliding import Switching

RADAU_TOLERANCE = 1e-11
MAX_RESTARTS = 200
COST = 10  # a step here takes as long as this many in compiled code
RADAU_COST = 50
# The `atol` of a population that is not held as a logarithm, as a share of the largest one.
# Each stall, as when an inflow switches on, moves to the next.
FLOORS = (1e-60, 1e-20, 1e-14, 1e-12)
ROUGH_STEPS = 100  # enough to get past a jump


def advance(job: Job) -> Stretch:
    """The job, as far as its end or the first death."""
    return finish(Stepper(job))


def finish(run: "Stepper") -> Stretch:
    """Step to the end or the first death, or raise the error that says why that cannot be done.

    Where a rate becomes infinite, the steps get too short to add to the time, and the solver
    stalls. Unless that is a death, it is started again with its clock at zero, where floats lie
    closer together. If time still stands still, a growing population has blown up; otherwise the
    rates are undefined.
    """
    job = run.job
    stalls, before_instant = 0, job.x.max()
    for restarts in range(MAX_RESTARTS):
        run.began = run.time
        if not np.isfinite(run.slope(run.recall(0, run.u))).all():
            break
        before = run.x.max()
        elapsed, died = run.until_event(FLOORS[min(restarts, len(FLOORS) - 1)])
        if died.any() or run.done == len(job.times):
            rows, logs = run.rows[:, : run.done], run.variables.logs(run.u)
            return Stretch(rows, run.time, run.x, logs, np.flatnonzero(died))
        if elapsed > 1e-9 * run.now:
            stalls, before_instant = 0, run.x.max()
        elif run.x.max() < 2 * before:  # a sudden rise may yet level off, so it is followed
            stalls += 1
        if stalls == 4 or (elapsed <= 1e-9 * run.now and run.x.max() > VAST):
            break
    if run.x.max() > min(1.1 * before_instant, VAST):  # it grew, though time stood still
        raise BlowUpError.at(run.now)
    raise SimulationError(
        f"The rates are infinite or undefined at t = {run.now:.6g}, where the populations are "
        f"({listed(run.x)}). Look for a division by zero, or a root or logarithm of a negative "
        "number.",
        run.now,
    )


def _jump_size(rate: sp.Expr) -> sp.Expr:
    """About how much the rate's switches can add to it."""
    on = rate.replace(sp.Piecewise, lambda *cases: sp.Add(*(abs(case[0]) for case in cases)))
    return on - rate.replace(sp.Piecewise, lambda *_: sp.S.Zero)


@lru_cache(maxsize=256)
def _functions(system: System) -> tuple[Callable[..., Any], ...]:
    """The rates of u (see `Coordinates`), the ripple and the sizes of the jumps."""
    options: dict[str, Any] = {"modules": MODULES}
    if system.has_switches:
        names = {"min": min, "max": max, "mix": mix, "asinh": math.asinh}
        options = {
            "modules": [names, *MODULES],
            "printer": Printer(),
            "use_imps": False,
        }
    symbols = system.states, system.params
    return (
        sp.lambdify(symbols, list(system.ramped_rates), **options),
        sp.lambdify(symbols, ripple(system), **options),
        vectorise([_jump_size(rate) for rate in system.rates], *symbols),
    )


class Stepper:
    """A job in progress: `u` is its state at `time`, and `done` of its `rows` are filled."""

    def __init__(self, job: Job) -> None:
        self.job, self.system, self.p = job, job.system, np.array(job.p)
        self.variables = coordinates(job.system, job.system.invariant)
        self.log, self.positive = self.variables.log, self.variables.positive
        self.all_logs = self.log.all()
        self._rates, self._ripple, self._jump_sizes = _functions(job.system)
        self.switching = Switching(job.system, self.p, self.rates)
        self.tolerances = tolerances(job)
        self.u, self.time = np.where(self.log, job.logs, job.x), 0.0
        self.began = 0.0  # the time at which the solver's clock read zero
        # `atol` is the absolute error allowed in a step. If an inflow of 1 switches on at t = 10,
        # floats fix that time only to about 1e-15, so the population has noise of that size, and
        # `atol` must allow it. A population too rare for that keeps the fine `atol`, except for a
        # few rough steps whenever the solver fails with it.
        self.noise = np.zeros(len(job.x))  # the error that crossing a jump makes in each population
        self.rough_steps = 0  # how many more steps must put up with that error
        self.fine = np.zeros(len(job.x), bool)  # who was `below_noise` when the solver was made
        self.rows, self.done = np.zeros((len(job.x), len(job.times))), 0

    @property
    def x(self) -> Array:
        return self.variables.populations(self.u)

    @property
    def now(self) -> float:
        return self.job.now + self.time

    @property
    def by_radau(self) -> bool:
        return self.switching.stuck or not self.tolerances

    # What the solver integrates.

    def recall(self, t: float, u: Array) -> Array:
        """Return u, with the parameters set for the solver's time t. Only a delay changes them."""
        return u

    def rates(self, x: Array, p: Array) -> Any:
        """The rates of u, with exact zeros for the populations that began this step empty.

        A TRACE will not do for them: its square root is 1e-150, which is enough to breed from.
        A parameter that equals TRACE is the past of an empty population, in a run with a delay.
        """
        if self.all_logs or not (empty := ~self.log & (self.u <= 0) & (x <= TRACE)).any():
            return self._rates(x, p)
        exact = np.array(self._rates(np.where(empty, 0, x), np.where(p == TRACE, 0, p)), float)
        near = np.array(self._rates(x, p), float)
        # A harvest that stops only at zero can take an inflow faster than it comes.
        drained = empty & (near < 0) & (exact > 0)
        return np.where(np.isfinite(exact) & ~drained, exact, near)

    def slope(self, u: Array) -> Any:
        if self.switching.held:
            sides = self.switching.sides(self.positive(u))
            rates = sides.blend(sides.rates)
        else:
            rates = self.rates(self.positive(u), self.p)
        return rates if self.all_logs else without_traces(rates)

    def waves(self, u: Array) -> float:
        """The part of the brake's rate that keeps the solver from leaping a landmark."""
        return self._ripple(self.positive(u), self.p) if self.system.landmarks else 0

    def braked_slope(self, t: float, u: Array) -> list[float]:
        u = self.recall(t, u[:-1])
        waves = self.waves(u)
        waves = waves / self.job.times[-1] if math.isfinite(waves) else 0
        return [*self.slope(u), brake(u[self.log]) + waves]

    def close_jacobian(self, t: float, u: Array) -> Array:
        """Differences taken closely enough to see the ramps, which scipy's own would straddle."""
        steps = RAMP / 1000 * np.where(np.append(self.log, True), 1, np.abs(u) + 1e-60)
        changes = [
            np.subtract(self.braked_slope(t, u + h), self.braked_slope(t, u - h))
            for h in np.diag(steps)
        ]
        return np.nan_to_num(np.transpose(changes) / (2 * steps))

    def below_noise(self, u: Array) -> np.ndarray:
        """Which populations are so rare that, away from a jump, its noise must not be allowed."""
        rough = self.rough_steps > 0 or self.switching.on_ramp
        return ~self.log & (u > 0) & (u < 1e8 * self.noise) & (not rough)

    def solver(self, t: float, u: Array, end: float, floor: float) -> Any:
        """A new solver, of the kind that suits the run at this moment."""
        if not self.by_radau:
            method, tolerance = scipy.integrate.LSODA, self.tolerances[0]
        else:  # Radau is slower, but always implicit, so it settles where LSODA overshoots
            method, tolerance = scipy.integrate.Radau, max(RADAU_TOLERANCE, self.job.tolerance or 0)
        at_threshold = self.switching.stuck or self.switching.held
        floors = np.full(len(u), floor)
        if self.system.has_jumps:  # on a ramp, a rate is only as exact as the position on it
            x = self.variables.populations(u)
            self.noise = 1e-15 * end * np.nan_to_num(np.abs(self._jump_sizes(x, self.p)), posinf=0)
            self.fine = self.below_noise(u)
            empty = 1e-13 * (x.max() or 1) * (x == 0)
            floors = np.where((self.noise > 0) & ~self.fine, self.noise, np.maximum(floor, empty))
        first = self.variables.first_step(u, self.slope(u), end)
        return method(
            self.braked_slope,
            t,
            np.append(u, 0),
            end,
            first_step=min(max(first, 1e-14 * t), end - t),
            rtol=tolerance,
            atol=np.append(np.where(self.log, tolerance, floors), max(BRAKE_TOLERANCE, tolerance)),
            jac=self.close_jacobian
            if at_threshold
            else lambda t, u: self.variables.jacobian(u, self.p.tolist()),
        )

    # The events. Each of the next three turns negative when its event has happened.

    def margin(self, u: Array) -> Array:
        """Negative for a population that has been pushed through zero, not merely rounded there."""
        return np.where(self.log, 1.0, np.maximum(u, self.slope(u)) + 1e-300)

    def headroom(self, u: Array) -> Array:
        """Negative for a population too large to hold."""
        return np.where(self.log, LARGEST_LOG - u, 1 - u / np.exp(LARGEST_LOG))

    def grip(self, u: Array) -> Array:
        """Negative for a side that no longer pushes the run back on to its threshold."""
        return self.switching.sides(self.positive(u)).pushes

    def let_go(self, u: Array) -> Array:
        """Stop sliding, and return the state just clear of the threshold."""
        x = self.positive(u)
        moved = self.switching.let_go(x) / x
        return np.where(self.log, u + np.log(moved), u * moved)

    def crossing(self, distance: Callable[[Array], Array], solver: Any, end: float) -> float:
        """The time in the last step, up to `end`, at which the least distance reaches zero."""

        def least(t: float) -> float:
            return distance(self.recall(t, _within(solver, t))).min()

        if least(solver.t_old) <= 0:
            return solver.t_old
        return scipy.optimize.brentq(least, solver.t_old, end, xtol=1e-300, disp=False)

    def first_death(self, solver: Any, end: float, crossed: Any) -> tuple[float, Array, Any]:
        """When the first of those that have `crossed` zero got there, the state, and who it was."""
        t = self.crossing(lambda u: self.margin(u)[crossed], solver, end)
        margins = self.margin(u := self.recall(t, _within(solver, t)))
        return t, u, crossed & (margins <= max(margins[crossed].min(), 0))

    def remember(self, solver: Any) -> None:
        """Called after each step. Only a run with a delay has any use for its past."""

    def accept_step(self, solver: Any) -> tuple[float, np.ndarray | None, bool]:
        """Move to the end of the solver's last step, or to the first event in it.

        Returns the solver's time there, who died if anyone did, and whether sliding has ended.
        """
        t, u, died = solver.t, solver.y[:-1], None
        if u.max() > LARGEST_LOG and self.headroom(u).min() < 0:
            when = self.crossing(self.headroom, solver, t)
            raise BlowUpError.at(self.job.now + self.began + when)
        if released := bool(self.switching.held and self.grip(u).min() < 0):
            t = self.crossing(self.grip, solver, t)
            u = _within(solver, t)
        if not self.all_logs and u.min() < 0 and self.margin(u).min() < 0:
            t, u, died = self.first_death(solver, t, self.margin(u) < 0)
        self.u, self.time = u, self.began + t
        self.remember(solver)
        return t, died, released

    def report(self, solver: Any, t: float, times: Array) -> None:
        """Fill in the populations at those of the times that the run has now passed."""
        if t >= times[self.done]:
            due = slice(self.done, int(np.searchsorted(times, t, side="right")))
            self.rows[:, due] = self.variables.populations(_within(solver, times[due]))
            self.done = due.stop

    def until_event(self, share: float) -> tuple[float, np.ndarray]:
        """Step until the end, a death or a stall. Return the time taken, and who died."""
        times, floor, t = self.job.times - self.began, share * (self.x.max() or 1), 0.0
        end = times[-1]
        solver = self.solver(t, self.u, end, floor)
        watch = Watch(self.variables, self.job, end)
        for steps in itertools.count(1):
            solver.step()
            if solver.status == "failed" or solver.t == t or not np.isfinite(solver.y[:-1].sum()):
                if not self.fine.any():
                    break
                self.rough_steps = ROUGH_STEPS
                solver = self.solver(t, self.u, end, floor)
                continue
            self.rough_steps -= 1
            t, died, released = self.accept_step(solver)
            self.report(solver, t, times)
            if died is not None or self.done == len(times):
                return t, np.zeros(len(self.u), bool) if died is None else died
            self.job.pace.count(RADAU_COST if self.by_radau else COST, self.now)
            try:
                if steps % GLANCE == 0 and not self.by_radau:
                    watch.glance(t, solver.y, len(self.tolerances) > 1)
            except Drowned:
                del self.tolerances[:1]
                solver = self.solver(t, self.u, end, floor)
            except Stalled:
                break
            if released:
                solver = self.solver(t, self.let_go(self.u), end, floor)
            elif self.system.has_jumps and (
                self.switching.changes_after(self.positive(self.u), self.now, end - t)
                or (self.below_noise(self.u) != self.fine).any()
            ):
                solver = self.solver(t, self.u, end, floor)
        return t, self.system.vanishing(self.x, self.p, self.now)


def _within(solver: Any, t: Any) -> Array:
    """The state, without the brake, at times within the last step."""
    return solver.dense_output()(t)[:-1]
