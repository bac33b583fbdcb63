"""Reduce the many sources of a forecast's error to the few factors of a `Spread`."""

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.forecast.ages import stretched
from decrement.methods.forecast.spread import Spread

# Errors are kept at ages this far apart on the stretched scale, and are smooth between them.
_KNOT_SPACING = 5
_SPARE_DIRECTIONS = 8
_SHOCKS = 3


def knots(ages: Floats) -> Ints:
    """The positions of the ages at which errors are kept, the first and last among them."""
    places, kept = stretched(ages), [0]
    for position in range(1, len(ages)):
        if places[position] - places[kept[-1]] >= _KNOT_SPACING or position == len(ages) - 1:
            kept.append(position)
    return np.array(kept)


def leading(loadings: Floats, scale: Floats, count: int) -> Floats:
    """The `count` principal components of (..., factors) `loadings`, in units of (...) `scale`.

    They are found by subspace iteration (Halko, Martinsson and Tropp 2011), from a fixed start.
    """
    if loadings.shape[-1] <= count:
        return loadings
    matrix = (loadings / scale[..., None]).reshape(-1, loadings.shape[-1])
    basis = np.random.default_rng(0).standard_normal((matrix.shape[1], count + _SPARE_DIRECTIONS))
    for _ in range(2):
        basis = np.linalg.qr(((matrix @ basis).T @ matrix).T)[0]
    reduced = matrix @ basis
    components = reduced @ np.linalg.eigh(reduced.T @ reduced)[1][:, ::-1][:, :count]
    components *= np.where(components.sum(axis=0) < 0, -1, 1)
    return np.asarray(components.reshape(*scale.shape, -1) * scale[..., None])


def accumulate(responses: Floats) -> Floats:
    """From the (sexes, ages, years since, factors) effects of a year's innovations, all years'."""
    *cells, years, factors = responses.shape
    loadings = np.zeros((*cells, years, years, factors))
    for year in range(years):
        loadings[..., year:, year, :] = responses[..., : years - year, :]
    return loadings.reshape(*cells, years, -1)


def as_spreads(
    ages: Floats, loadings: Floats, shocks: Floats, variance: Floats, count: int
) -> tuple[Spread, ...]:
    """One for each sex. What the factors kept leave of each cell's `variance` becomes its noise.

    `variance` is (sexes, ages, years), `loadings` (sexes, ages, years, factors) and `shocks`
    (sexes, ages, factors).
    """
    scale = np.sqrt(variance) + 1e-12
    paths = leading(loadings, scale, count)
    yearly = leading(shocks, scale[..., 0], _SHOCKS)[:, :, None].repeat(variance.shape[2], axis=2)
    noise = np.sqrt(np.maximum(variance - (paths**2).sum(-1) - (yearly**2).sum(-1), 0))
    return tuple(
        Spread(ages, np.moveaxis(path, -1, 0), np.moveaxis(shock, -1, 0), rest)
        for path, shock, rest in zip(paths, yearly, noise, strict=True)
    )
