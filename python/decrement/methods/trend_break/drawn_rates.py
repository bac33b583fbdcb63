"""Draws of the fitted and the reverted rates, each as (ages, causes, years, draws)."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from decrement.methods.arrays import Floats
from decrement.methods.trend_break.broken_trends import BrokenTrends

# A drawn log rate is kept this near the fitted one: a series with a few deaths has a huge variance.
_WIDEST_SWING = 5.0
# Small enough for a block's arrays to stay in the processor's cache.
_CELLS_IN_A_BLOCK = 100_000
# The root of x³ = x + 1. The multiples of its inverse powers fill a square evenly.
_PLASTIC_RATIO = 1.324717957244746


def batch_sizes(total: int, most: int) -> list[int]:
    count = -(-total // most)
    return [(total + batch) // count for batch in range(count)]


def _block_sizes(draws: int, rates: Floats) -> list[int]:
    return batch_sizes(draws, max(_CELLS_IN_A_BLOCK // rates.size, 1))


def draw_deaths(
    fitted: Floats,
    reverted: Floats,
    exposure: Floats,
    theta: Floats,
    draws: int,
    rng: np.random.Generator,
) -> Iterator[tuple[Floats, Floats]]:
    """Negative binomial deaths with the coefficients held fixed, as rates, a block at a time."""
    for size in _block_sizes(draws, fitted):
        yield _draw_block(fitted, reverted, exposure, theta, size, rng)


def _draw_block(
    fitted: Floats,
    reverted: Floats,
    exposure: Floats,
    theta: Floats,
    size: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Both scenarios share a gamma frailty and the deaths that they have in common.

    So each has its own exact distribution, and the second Poisson draw is small and quick.
    """
    shape = (*fitted.shape[:-1], size)
    frailty = np.ones(shape)
    overdispersed = np.isfinite(theta[..., 0, 0])
    finite = theta[overdispersed]
    frailty[overdispersed] = rng.standard_gamma(finite, (len(finite), *shape[2:])) / finite
    lives = frailty * exposure
    # NumPy steps through one axis faster than through four.
    common = rng.poisson((lives * np.minimum(fitted, reverted)).ravel()).reshape(shape)
    extra = rng.poisson(np.minimum(lives * np.abs(fitted - reverted), 1e15).ravel()).reshape(shape)

    per_death = np.divide(1, exposure, out=np.zeros(exposure.shape), where=exposure > 0)
    common_rates = common * per_death

    def as_rates(rates: Floats, other: Floats) -> Floats:
        drawn: Floats = extra * (per_death * (rates > other))
        drawn += common_rates
        if not exposure.all():
            drawn += rates * (exposure == 0)
        return drawn

    return as_rates(fitted, reverted), as_rates(reverted, fitted)


class DrawnLines:
    """Coefficients drawn about their estimates."""

    def __init__(self, trends: BrokenTrends, fitted: Floats, reverted: Floats, time: Floats):
        # Theta by maximum likelihood makes no allowance for the four coefficients; the scale does.
        covariance = trends.covariance[..., 1:, 1:] * np.maximum(trends.scale, 1)[..., None, None]
        variances, axes = np.linalg.eigh(covariance)
        root = axes * np.sqrt(np.maximum(variances, 0))[..., None, :]
        slope_before, level, slope_after = root.transpose(2, 1, 0, 3)[..., None, :]
        slope_reverted = np.where(trends.can_revert.T[..., None, None], slope_before, slope_after)
        slopes = np.stack([slope_after, slope_reverted])
        # Of each log rate, on its series' three standard normals.
        self._loadings = (level + slopes * time[:, None]).astype(np.float32, order="C")
        self._rates = np.stack([fitted, reverted]).astype(np.float32, order="C")

    def changes(self, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
        """What the draws add to each of the two, a block at a time. Single precision will do.

        Each series takes the same quasi-random normals, in an order of its own.
        """
        normals = _even_normals(draws)
        orders = rng.permuted(np.tile(np.arange(draws), (*self._rates.shape[1:3], 1)), axis=-1)
        for order in np.split(orders, np.cumsum(_block_sizes(draws, self._rates[0]))[:-1], axis=-1):
            swing = self._loadings @ normals.take(order, axis=0).mT
            np.exp(np.clip(swing, -_WIDEST_SWING, _WIDEST_SWING, out=swing), out=swing)
            swing -= 1
            swing *= self._rates
            yield swing


def _even_normals(count: int) -> Floats:
    """(count, 3): a Kronecker lattice, with one point in each equal slice of each normal."""
    points = np.outer(np.arange(count), [1 / count, _PLASTIC_RATIO**-1, _PLASTIC_RATIO**-2]) % 1
    ranks = points.argsort(axis=0).argsort(axis=0)
    return np.asarray(ndtri((ranks + 0.5) / count), np.float32)
