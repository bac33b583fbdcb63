"""Inequality between strata in NumPy. A test holds it equal to models/rates/inequality.sql.

Each statistic sets a high end against a low end, and both ends are weighted sums of the strata.
"""

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.confidence import Limits, Z, limits_of_draws, lognormal_limits


def end_weights(people: Floats) -> Floats:
    """(first end and last, extreme strata and line, *people.shape), for `people` by stratum first.

    The line is fitted through each stratum's ridit by least squares, weighted by its people.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = people / people.sum(axis=0)
        ridit = shares.cumsum(axis=0) - shares / 2 - 0.5
        slope = shares * ridit / (shares * ridit**2).sum(axis=0)
    extreme = np.zeros((2, *shares.shape))
    extreme[0, 0] = extreme[1, -1] = 1
    return np.stack([extreme, [shares - slope / 2, shares + slope / 2]], axis=1)


def ratio_of(high: Floats, low: Floats, undefined: float = np.nan) -> Floats:
    """A steep line can end below 0."""
    has_ratio = (low > 1e-9 * high) & (high >= 0)
    return np.where(has_ratio, high / np.where(has_ratio, low, 1), undefined)


def simulated_limits(ends: Floats, draws: Floats) -> tuple[Limits, Limits]:
    """Of the difference and the ratio of the (high and low, ...) `ends`, from their `draws`."""
    (high, low), (high_draws, low_draws) = ends, draws
    return (
        limits_of_draws(high - low, high_draws - low_draws),
        # A draw whose divisor is 0 or less has no upper bound.
        limits_of_draws(ratio_of(high, low), ratio_of(high_draws.clip(0), low_draws, np.inf)),
    )


def normal_limits(ends: Floats, loadings: Floats) -> tuple[Limits, Limits]:
    """The same, from their `loadings` on independent standard normals, by the delta method."""
    high, low = ends
    margin = Z * np.linalg.norm(loadings[0] - loadings[1], axis=-1)
    in_logs = loadings / np.where(ends > 0, ends, np.nan)[..., None]
    return (
        {"ci_lower": high - low - margin, "ci_upper": high - low + margin},
        lognormal_limits(ratio_of(high, low), ((in_logs[0] - in_logs[1]) ** 2).sum(axis=-1)),
    )
