"""Bend a forecast towards a long-term rate of improvement."""

from dataclasses import replace

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.forecast.ages import fade
from decrement.methods.forecast.forecast import Forecast


def converge(forecast: Forecast, change: Floats, begin: int, end: int) -> Forecast:
    """Blend the yearly change in the trend into `change`, from `begin` to `end` years on."""
    path = forecast.onward
    progress = np.clip((np.arange(1, path.shape[-1]) - begin) / (end - begin), 0, 1)
    weight = progress**2 * (3 - 2 * progress)
    shift = np.cumsum(weight * (change[..., None] - np.diff(path)), axis=-1)
    return replace(forecast, future=forecast.future + shift)


def towards_rate(forecast: Forecast, ages: Floats, improvement: float, years: int) -> Forecast:
    """After `years`, rates fall by the fraction `improvement` a year, and by less past age 85."""
    return converge(forecast, np.log1p(-improvement * fade(ages)), 0, years)
