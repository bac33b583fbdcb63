"""Split closed age bands into single ages, along a smooth curve that keeps each band's deaths."""

import numpy as np
import scipy

from decrement.methods.arrays import Floats, Ints
from decrement.methods.convergence import steps

_SMOOTH_STEPS, _MOST_STEPS = 40, 400
_SETTLED, _NEARLY = 1e-10, 0.01


def person_years(rates: Floats) -> Floats:
    """Lived at each age by one life at the first, at a constant force in each. Ages come first."""
    return np.asarray(np.exp(rates - rates.cumsum(axis=0)) * -np.expm1(-rates) / rates)


def split_bands(shape: Floats, edges: Ints, band_rates: Floats) -> Floats:
    """Bend `shape`, which is (single ages, years), until it has `band_rates`, (bands, years).

    `edges` are the first age of each band, and then the age after the last. The bend is a natural
    cubic spline in the log rate. In the life table of the result, each band's deaths over its
    person-years are its rate.
    """
    starts, ages = edges[:-1] - edges[0], np.arange(edges[0], edges[-1])
    band = np.repeat(np.arange(len(starts)), np.diff(edges))
    if len(starts) == len(ages):
        return band_rates

    def band_means(values: Floats, weights: Floats) -> Floats:
        return np.add.reduceat(values * weights, starts) / np.add.reduceat(weights, starts)

    def misses(rates: Floats) -> Floats:
        # Each band starts with one life, so that no rate is high enough to leave a later one empty.
        lived = np.vstack([person_years(part) for part in np.split(rates, starts[1:])])
        return np.log(band_rates / band_means(rates, lived))

    # A knot stands where its band's deaths do, which in a band of 0-4 is near birth.
    knots = band_means(ages.astype(float), shape[:, -1])
    bend = _spline(knots, ages)
    rates = shape
    for step in steps(_MOST_STEPS, "the splitting of bands into single ages"):
        if np.abs(miss := misses(rates)).max() < _SETTLED:
            break
        if step == _SMOOTH_STEPS:
            # A spline may never meet rates that leap about. To scale each band on its own does.
            rates = np.where(np.abs(miss).max(axis=0) < _NEARLY, rates, shape)
        else:
            rates = rates * np.exp(bend @ miss if step < _SMOOTH_STEPS else miss[band])
    return np.asarray(rates * np.exp(miss)[band])


def _spline(knots: Floats, ages: Ints) -> Floats:
    """(ages, knots): the weights of a natural spline, which is straight past its end knots."""
    if len(knots) == 1:
        return np.ones((len(ages), 1))
    spline = scipy.interpolate.CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    within = np.clip(ages, knots[0], knots[-1])
    return np.asarray(spline(within) + spline(within, 1) * (ages - within)[:, None])
