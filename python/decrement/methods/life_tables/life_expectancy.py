"""Life expectancy in NumPy, for inner loops. A test holds it equal to the ibis life table."""

import numpy as np

from decrement.methods.arrays import Floats, Ints


def life_expectancy(rates: Floats, age_from: Ints, widths: Floats, method: str) -> Floats:
    """Life expectancy at the start of each band, for `rates` of shape (ages, ...).

    `widths` is infinite for an open band. With no open band the result is the years lived up to
    the end of the last one. If the open band's rate is 0, the last band with deaths is open in its
    place, and the result above it is NaN.
    """
    expectancy = np.empty(rates.shape)
    later = np.full(rates.shape[1:], np.nan if np.isinf(widths[-1]) else 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        for band in reversed(range(len(age_from))):
            rate, width = rates[band], widths[band]
            if np.isfinite(width):
                dying = death_probability(rate, age_from[band], width, method)
                later = np.where(rate > 0, dying / rate, width) + (1 - dying) * later
            if (is_open := np.isnan(later)).any():
                later = np.where(is_open & (rate > 0), 1 / rate, later)
            expectancy[band] = later
    return expectancy


def yearly_forces(rates: Floats, age_from: Ints, widths: Floats, method: str) -> Floats:
    """The force in each year of age, from (bands, paths) `rates`. An open band has one year.

    Within a band survivors fall as `method` has them fall over the whole of it. Bands are opened
    as in `life_expectancy`.
    """
    counts = np.where(np.isfinite(widths), widths, 1).astype(int)
    forces = np.repeat(rates, counts, axis=0)
    for band in np.flatnonzero(np.isfinite(widths)) if method == "chiang" else ():
        # A rate of up to 1 / width acts in a straight line, and the rest as a force.
        start, width = counts[:band].sum(), int(counts[band])
        straight = np.minimum(rates[band], 1 / width)
        step = death_probability(straight, age_from[band], width, method) / width
        for year in range(width):
            forces[start + year] -= straight + np.log1p(step / (year * step - 1))
    if np.isinf(widths[-1]) and not (rates[-1] > 0).all():
        last = len(rates) - 1 - (rates[::-1] > 0).argmax(axis=0, keepdims=True)
        is_open = np.repeat(np.arange(len(rates)), counts)[:, None] >= last
        forces = np.where(is_open, np.take_along_axis(rates, last, axis=0), forces)
    return forces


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
