"""The largest Lyapunov exponent: how fast a run stretches a small disturbance.

Each short step multiplies the disturbance by a matrix, which comes from the Jacobian along the
run. The exponent is the growth rate of the product of all those matrices.
"""

from collections.abc import Iterator

import numpy as np

from .. import simulation
from ..equations.inputs import Array
from ..equations.system import System
from ..events import timetable

MAX_STEPS = 1_000_000
ENTRIES_AT_ONCE = 1_000_000  # of the matrices, which would otherwise fill the memory
GAUSS_POINTS = 0.5 + np.array([-1, 1]) / np.sqrt(12)


def lyapunov(
    system: System, names: list[str], x: list[float], p: list[float], t: float, engine: str | None
) -> float:
    """The exponent of the run from x. A clock is left out: it is never disturbed."""
    free = [i for i in range(len(x)) if i not in system.drivers()]

    def simulate(times: Array) -> Array:
        rows, extinct, _ = simulation.run(system, x, p, times, engine)
        for i, when in extinct.items():
            raise ValueError(
                f"'{names[i]}' is driven to zero at t = {when:.6g}, where the model "
                "stops being smooth, so this run has no Lyapunov exponent."
            )
        return rows

    def jacobians(states: Array) -> Iterator[Array]:
        """For states[species, step, ...], a few thousand steps at a time."""
        parts = min(states.shape[1], 1 + len(x) * states.size // ENTRIES_AT_ONCE)
        for part in np.array_split(states, parts, axis=1):
            matrices = system.evaluate_jacobian(part, p)[..., free, :][..., free]
            if not np.isfinite(matrices).all():
                raise ValueError("The model has no derivative on this run, so no exponent.")
            yield matrices

    def growth(states: Array, lengths: Array) -> float:
        """The growth rate over steps of these lengths, leaving out the first tenth."""
        settled = max(1, int(np.searchsorted(np.cumsum(lengths), t / 10, side="right")))
        direction, total, done = np.eye(len(free)), 0.0, 0
        for counted, stage in enumerate(np.split(states, [settled], axis=1)):
            for part in jacobians(stage):
                steps = part if system.discrete else _magnus(part, lengths[done : done + len(part)])
                direction, size = _product(np.concatenate([direction[None], steps]))
                total, done = total + size if counted else 0, done + len(part)
                if size == -np.inf and not counted:
                    # A start such as the logistic map's x = 1/2 flattens every direction.
                    direction = np.eye(len(free))
        return float(total / lengths[settled:].sum())

    if system.discrete:
        return growth(simulate(np.arange(t)), np.ones(int(t)))
    pieces = timetable.pieces(system, x, p, t)
    if any(piece.system.has_jumps for piece in pieces):
        raise ValueError(
            "A jump in a flow's rate stretches disturbances in a way that the Jacobian does not "
            "show. For a Lyapunov exponent, write the model with Min, Max or a smooth switch."
        )
    steps = 5000
    while 2 * steps <= MAX_STEPS:
        # One run, cut into steps and into half steps, shows whether the steps are short enough.
        coarse = np.union1d(np.linspace(0, t, steps + 1), [piece.end for piece in pieces])
        grids = coarse, np.union1d(coarse, coarse[:-1] + np.diff(coarse) / 2)
        points = [grid[:-1, None] + np.diff(grid)[:, None] * GAUSS_POINTS for grid in grids]
        times = np.union1d(*points)
        states = simulate(times)
        with np.errstate(all="ignore"):
            rough, fine = (
                growth(states[:, times.searchsorted(at)], np.diff(grid))
                for at, grid in zip(points, grids)
            )
        if abs(fine - rough) < 1e-3 * abs(fine) + 1 / t:
            return fine
        steps *= 3
    raise ValueError(f"The run changes too fast to follow in {MAX_STEPS:,} steps; shorten t.")


def _magnus(jacobians: Array, lengths: Array) -> Array:
    """What each step does to a disturbance, from two Jacobians in it, to fourth order."""
    early, late, h = jacobians[:, 0], jacobians[:, 1], lengths[:, None, None]
    return _exponentials(h / 2 * (early + late) + h**2 / 48**0.5 * (late @ early - early @ late))


def _exponentials(matrices: Array) -> Array:
    """By scaling and squaring; scipy's expm takes them one at a time, which is far slower."""
    size = np.linalg.norm(matrices, np.inf, axis=(1, 2))
    halvings = np.ceil(np.log2(size + 1e-300) + 3).clip(0, 100)
    small, identity = matrices / 2 ** halvings[:, None, None], np.eye(matrices.shape[1])
    result = identity + small / 7
    for n in range(6, 0, -1):
        result = identity + small @ result / n
    for n in range(int(halvings.max())):
        more = halvings > n
        result[more] = result[more] @ result[more]
    return result


def _product(matrices: Array) -> tuple[Array, float]:
    """The product of the matrices, the last leftmost, scaled to size 1; and the scale's log."""
    total = 0.0
    while True:
        sizes = np.abs(matrices).max(axis=(1, 2))
        if not sizes.all():
            return 0 * matrices[0], -np.inf
        total += np.log(sizes).sum()
        matrices = matrices / sizes[:, None, None]
        if len(matrices) == 1:
            return matrices[0], total
        paired = matrices[1::2] @ matrices[:-1:2]
        matrices = np.concatenate([paired, matrices[2 * len(paired) :]])
