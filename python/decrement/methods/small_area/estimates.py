"""Figures of each area's smoothed rates, with their errors by the delta method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.small_area.broken_lines import BrokenLines

_NUDGE = 1e-5


@dataclass(frozen=True)
class Estimate:
    """Each is (areas, figures)."""

    value: Floats
    standard_error: Floats
    own_weight: Floats


def estimate(fit: BrokenLines, figures: Callable[[Floats], Floats]) -> Estimate:
    """`figures` takes rates of shape (areas, ages), and gives (areas, figures)."""
    value = figures(fit.rates)
    nudged = np.stack([figures(fit.rates * np.exp(_NUDGE * hat)) for hat in fit.basis.T], axis=-1)
    gradient = (nudged - value[..., None]) / _NUDGE
    variance, prior_variance = (
        ((gradient @ covariance) * gradient).sum(-1)
        for covariance in (fit.covariance, fit.prior_covariance)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return Estimate(value, np.sqrt(variance), (1 - variance / prior_variance).clip(0, 1))


def mean_rates(fit: BrokenLines) -> Floats:
    """(areas, ages): the posterior mean of each rate, which is above its median."""
    log_variance = ((fit.basis @ fit.covariance) * fit.basis).sum(-1)
    rates: Floats = fit.rates * np.exp(log_variance / 2)
    return rates
