"""An overdispersed Poisson trend for each age, carried on to later years."""

from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div, stdtrit

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.confidence import TAIL, Z
from decrement.methods.convergence import steps

# With fewer deaths in the baseline, a slope's error would outweigh any real trend.
_DEATHS_FOR_A_SLOPE = 100
# A year, in the log rate. It binds only where nearly all deaths are at one end of the baseline.
_STEEPEST = 0.5
_MOST_STEPS = 100


@dataclass(frozen=True)
class Baseline:
    """Sums over ages."""

    expected: Floats  # (series, years), in the baseline and outside it
    variance: Floats  # of the expected deaths, if deaths were Poisson
    deviance: Floats  # (series,)


def fit_baseline(deaths: Floats, exposure: Floats, years: Ints, in_baseline: Bools) -> Baseline:
    """Fit log(rate) = level(age) + slope(age) * year, by Poisson likelihood.

    `deaths` is (series, ages, years) and `exposure` is (ages, years). Bands with few deaths share
    one slope, and have none if they have few between them. A year in which people are in a band
    that was empty in the baseline has no expected deaths.
    """
    time = years - years[in_baseline].mean()
    past, exposed = time[in_baseline], exposure[:, in_baseline]
    dead = deaths[..., in_baseline] * (exposed > 0)
    totals = dead.sum(axis=2)
    is_few = totals < _DEATHS_FOR_A_SLOPE

    def pooled(values: Floats) -> Floats:
        """Each band's own value, or the sum over those with few deaths."""
        return np.where(is_few, (values * is_few).sum(axis=1, keepdims=True), values)

    has_slope = pooled(totals) >= _DEATHS_FOR_A_SLOPE
    slope = np.zeros_like(totals)
    # The levels have a closed form, which leaves Newton's method one unknown for each slope.
    for _ in steps(_MOST_STEPS, "the baseline's trend"):
        shares = exposed * np.exp(slope[..., None] * past)
        scale = _over(np.ones_like(totals), shares.sum(axis=2))
        mean = shares @ past * scale
        information = pooled(totals * (shares @ past**2 * scale - mean**2))
        slope_variance = _over(has_slope.astype(np.float64), information * (information > 1e-9))
        step = (pooled(dead @ past - totals * mean) * slope_variance).clip(-0.1, 0.1)
        moved = (slope + step).clip(-_STEEPEST, _STEEPEST)
        if np.abs(moved - slope).max() < 1e-10:
            break
        slope = moved

    expected = (totals * scale)[..., None] * exposure * np.exp(slope[..., None] * time)
    # Measured from its own mean year, a band's level is independent of its slope.
    by_slope = expected * (time - mean[..., None]) * np.sqrt(slope_variance)[..., None]
    variance = (
        _over(expected**2, totals[..., None]).sum(axis=1)
        + (by_slope**2 * ~is_few[..., None]).sum(axis=1)
        + (by_slope * is_few[..., None]).sum(axis=1) ** 2
    )
    is_unknown = exposure[~exposed.any(axis=1)].any(axis=0)
    deviance = 2 * kl_div(dead, expected[..., in_baseline]).sum(axis=(1, 2))
    return Baseline(np.where(is_unknown, np.nan, expected.sum(axis=1)), variance, deviance)


def _over(top: Floats, bottom: Floats) -> Floats:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), 0)


def prediction_limits(
    deaths: Floats, baseline: Baseline, in_baseline: Bools, straying: Floats | float = 0
) -> tuple[Floats, Floats]:
    """The 95% limits of `deaths`, which is (series, years), had the baseline gone on.

    A bad winter strikes every age at once, so the dispersion is that of the yearly totals. It has
    few degrees of freedom, hence Student's t. The limits are never narrower than Poisson's.
    `straying` is the variance that turns of the trend add to the log of a year's deaths.
    """
    freedom = int(in_baseline.sum()) - 2
    pearson = _over((deaths - baseline.expected) ** 2, baseline.expected)[:, in_baseline]
    dispersion = pearson.sum(axis=1, keepdims=True) / freedom
    factor = np.maximum(stdtrit(freedom, 1 - TAIL) * np.sqrt(dispersion), Z)
    margin = factor * np.sqrt(baseline.expected + baseline.variance)
    turns = Z * np.sqrt(straying) * baseline.expected
    return count_limits(baseline.expected, np.hypot(margin, turns))


def count_limits(expected: Floats, margin: Floats) -> tuple[Floats, Floats]:
    """`margin` either side, on the power 2/3, in which a Poisson count is near symmetric."""
    step = 2 / 3 * _over(margin, expected)
    lower, upper = (expected * (1 + way * step).clip(min=0) ** 1.5 for way in (-1, 1))
    return lower, upper
