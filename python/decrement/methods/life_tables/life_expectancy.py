"""Life expectancy in NumPy, for inner loops. A test holds it equal to the ibis life table."""

import numpy as np

from decrement.methods.arrays import Floats, Ints


def life_expectancy(rates: Floats, age_from: Ints, widths: Floats, method: str) -> Floats:
    """Life expectancy at the start of each band, for `rates` of shape (ages, ...).

    `widths` is infinite for an open band. With no open band the result is the years lived up to
    the end of the last one. If the open band's rate is 0, the last band with deaths is open in its
    place, and the result above it is NaN.
    """
    expectancy = np.empty_like(rates, np.result_type(rates, 1.0))
    later = np.full_like(expectancy[0], np.nan if np.isinf(widths[-1]) else 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        for band in reversed(range(len(age_from))):
            rate, width = rates[band], float(widths[band])
            if np.isfinite(width):
                dying = death_probability(rate, age_from[band], width, method)
                lived = (
                    dying / rate if (rate > 0).all() else np.where(rate > 0, dying / rate, width)
                )
                later = lived + (1 - dying) * later
            if (is_open := np.isnan(later)).any():
                later = np.where(is_open & (rate > 0), 1 / rate, later)
            expectancy[band] = later
    return expectancy


def death_probability(rate: Floats, age_from: int, width: float, method: str) -> Floats:
    """The chance of dying within a closed band.

    Chiang's formula holds up to a hazard of 1. Any excess acts as a constant force, so that the
    chance is continuous, rises with the rate, and never reaches 1.
    """
    hazard = width * rate
    if method == "constant_force":
        return -np.expm1(-hazard)
    fraction_lived = 0.1 if age_from == 0 and width == 1 else 0.5
    if not (hazard > 1).any():
        return hazard / (1 + (1 - fraction_lived) * hazard)
    capped = np.minimum(hazard, 1)
    dying = capped / (1 + (1 - fraction_lived) * capped)
    return dying - (1 - dying) * np.expm1(capped - hazard)
