"""Minimise many small functions at once, by BFGS."""

from collections.abc import Callable

import numpy as np

from decrement.methods.arrays import Bools, Floats, Ints

# Takes the numbers of some problems and a point for each, and gives their values.
Objective = Callable[[Ints, Floats], Floats]

_MOST_STEPS = 100
_NUDGE = 1e-6
_TOLERANCE = 1e-7


def minimise(objective: Objective, start: Floats, is_free: Bools) -> tuple[Floats, Floats, Bools]:
    """The best point found for each row of `start`, its value, and whether the search converged.

    Coordinates should be of order 1, and the objective's curvature too. Those that are not
    `is_free` stay as they start.
    """
    point, size = start.copy(), start.shape[1]
    value, slope = _with_slope(objective, np.arange(len(start)), point, is_free)
    inverse = np.tile(np.eye(size), (len(start), 1, 1))
    reach = np.ones(len(start))
    active = np.flatnonzero(is_free.any(axis=1))
    for _ in range(_MOST_STEPS):
        if not active.size:
            break
        step = -(inverse[active] @ slope[active, :, None])[..., 0]
        step *= (reach[active] / np.maximum(2 * np.abs(step).max(axis=1), 1))[:, None]
        promised = -(step * slope[active]).sum(axis=1)
        trial, trial_slope = _with_slope(objective, active, point[active] + step, is_free[active])
        is_better = trial < value[active] - 1e-4 * promised
        moved = active[is_better]
        change = trial_slope[is_better] - slope[moved]
        inverse[moved] = _updated(inverse[moved], step[is_better], change)
        point[moved] += step[is_better]
        value[moved], slope[moved] = trial[is_better], trial_slope[is_better]
        reach[active] = np.where(is_better, 1, reach[active] / 4)
        active = active[promised > _TOLERANCE]
    return point, value, ~np.isin(np.arange(len(start)), active)


def _with_slope(
    objective: Objective, problems: Ints, points: Floats, is_free: Bools
) -> tuple[Floats, Floats]:
    rows, coordinates = np.nonzero(is_free)
    nudged = points[rows] + _NUDGE * np.eye(points.shape[1])[coordinates]
    values = objective(np.append(problems, problems[rows]), np.vstack([points, nudged]))
    value, slope = values[: len(points)], np.zeros(points.shape)
    slope[rows, coordinates] = (values[len(points) :] - value[rows]) / _NUDGE
    return value, slope


def _updated(inverse: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update of the inverse Hessian. Where the step met no curvature, go further."""
    curvature = (step * change).sum(axis=1)[:, None, None]
    is_convex = curvature > 1e-14
    scaled = step[:, :, None] / np.where(is_convex, curvature, np.inf)
    turn = np.eye(step.shape[1]) - scaled * change[:, None]
    return np.where(is_convex, turn @ inverse @ turn.mT + scaled * step[:, None], 2 * inverse)
