"""The deaths that a forecast from the baseline expects, at the exposure of the later years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import Z
from decrement.methods.excess_deaths.baseline import count_limits
from decrement.methods.forecast.cause_shares import ShareTrends
from decrement.methods.forecast.spread import Spread


@dataclass(frozen=True)
class Expected:
    """Deaths by cause and year, with all causes first, and their errors in deaths."""

    deaths: Floats  # (causes, years)
    loadings: Floats  # (factors, causes, years), on normals that the sexes share
    variance: Floats  # (causes, years): the rest, but for Poisson chance

    def limits(self) -> tuple[Floats, Floats]:
        """The 95% limits of the deaths that would have been counted."""
        variance = (self.loadings**2).sum(axis=0) + self.variance + self.deaths
        return count_limits(self.deaths, Z * np.sqrt(variance))


def expect(deaths: Floats, spread: Spread, shares: ShareTrends | None, years: Ints) -> Expected:
    """From the (ages, years) deaths of all causes, with the `spread` at those ages and years."""
    parts, chance, drift = deaths[None], np.zeros((1, *deaths.shape)), np.zeros((1, *deaths.shape))
    if shares:
        share, own_chance, own_drift = shares.ahead(years)
        parts = np.concatenate([parts, share * deaths])
        chance, drift = np.concatenate([chance, own_chance]), np.concatenate([drift, own_drift])
    loadings = np.einsum("kay,cay->kcy", np.concatenate([spread.paths, spread.shocks]), parts)
    return Expected(
        parts.sum(axis=1),
        np.concatenate([loadings, (parts * np.sqrt(drift)).sum(axis=1)[None]]),
        (parts**2 * (spread.noise**2 + chance)).sum(axis=1),
    )


def together(sexes: Sequence[Expected]) -> Expected:
    return Expected(
        np.sum([sex.deaths for sex in sexes], axis=0),
        np.sum([sex.loadings for sex in sexes], axis=0),
        np.sum([sex.variance for sex in sexes], axis=0),
    )
