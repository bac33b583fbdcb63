"""95% limits of what is worked out from many forecast rates, such as a life expectancy.

Each limit is the value on one whole path: the likeliest of those that lie 1.96 standard deviations
out, in the direction that moves the value most. That needs no draws, and keeps the value's skew.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.confidence import Z
from decrement.methods.forecast.spread import Spread


@dataclass(frozen=True)
class Errors:
    """Those of the (ages, years) log rates that one person, or one period table, meets."""

    loadings: Floats  # (factors, ages, years)
    independent: Floats  # (ages, years): a variance

    @classmethod
    def of_periods(cls, spread: Spread, ages: Floats, years: int) -> Self:
        spread = spread.at(ages, years)
        return cls(np.concatenate([spread.paths, spread.shocks]), spread.noise**2)

    @classmethod
    def of_cohorts(cls, spread: Spread, ages: Floats, years: int) -> Self:
        """Of those who reach the first of the single `ages` in each year."""
        spread = spread.at(ages, years + len(ages))
        yearly = (spread.shocks**2).sum(axis=0) + spread.noise**2
        return cls(diagonals(spread.paths, years), diagonals(yearly, years))

    def effects(self, slopes: Floats) -> Floats:
        """(sources, years): a value's loadings, given its (ages, years) slopes in the log rates."""
        shared = (self.loadings * slopes).sum(axis=1)
        return np.concatenate([shared, slopes * np.sqrt(self.independent)])

    def limits(
        self, value_of: Callable[[Floats], Floats], rates: Floats, slopes: Floats
    ) -> tuple[Floats, Floats]:
        """Lower and upper. `slopes` need only be in rough proportion to the true ones."""
        effects = self.effects(slopes)
        pull = np.einsum("kay,ky->ay", self.loadings, effects[: len(self.loadings)])
        shift = (pull + self.independent * slopes) / (np.sqrt((effects**2).sum(axis=0)) + 1e-300)
        return value_of(rates * np.exp(-Z * shift)), value_of(rates * np.exp(Z * shift))


def diagonals(grid: Floats, years: int) -> Floats:
    """From (..., single ages, years), what each of the first `years` cohorts meets at each age."""
    lived = np.arange(grid.shape[-2])[:, None]
    return grid[..., lived, lived + np.arange(years)]


def carried_on(rates: Floats, years: int) -> Floats:
    """(ages, `years`): after the last year given, each age's last improvement goes on."""
    beyond = np.arange(1, years - rates.shape[1] + 1)
    later = rates[:, -1:] * (rates[:, -1:] / rates[:, -2:-1]) ** beyond
    return np.hstack([rates, later])[:, :years]


def lifetime_slopes(rates: Floats, widths: Floats) -> Floats:
    """Of the years lived from the first age, in each of the (ages, years) log rates."""
    hazard = np.minimum(rates * widths[:, None], 700)
    alive = np.exp(hazard - np.cumsum(hazard, axis=0))
    lived = alive * -np.expm1(-hazard) / rates
    later = np.cumsum(lived[::-1], axis=0)[::-1] - lived
    return np.asarray(alive * np.exp(-hazard) * hazard / rates - lived - hazard * later)
