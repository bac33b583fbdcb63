"""What every model of the total is given, and what it gives."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.forecast.ages import middle_ages
from decrement.methods.forecast.spread import Spread


@dataclass(frozen=True)
class Counts:
    """All-cause deaths of one or two sexes, in every year of a run.

    A cell that is missing or excluded has no exposure and no deaths.
    """

    age_from: Ints
    widths: Floats
    years: Ints
    deaths: Floats  # (sexes, ages, years)
    exposure: Floats
    excluded: "Counts | None" = None  # the cells of the excluded years, and no others

    @property
    def ages(self) -> Floats:
        return middle_ages(self.age_from, self.widths)

    @property
    def is_seen(self) -> Bools:
        """By year, whether it has any people."""
        return np.asarray(self.exposure.any(axis=(0, 1)))

    @property
    def excluded_years(self) -> Ints:
        """Those that have people."""
        return self.years[self.excluded.is_seen] if self.excluded else self.years[:0]

    def only(self, is_kept: Bools) -> Self:
        """With the other years missing."""
        return replace(self, deaths=self.deaths * is_kept, exposure=self.exposure * is_kept)

    def excluding(self, years: tuple[int, ...]) -> Self:
        """From counts that exclude no year."""
        is_excluded = np.isin(self.years, years)
        return replace(self.only(~is_excluded), excluded=self.only(is_excluded))

    def up_to(self, year: int) -> Self:
        kept = self.years <= year
        return replace(
            self,
            years=self.years[kept],
            deaths=self.deaths[..., kept],
            exposure=self.exposure[..., kept],
            excluded=self.excluded and self.excluded.up_to(year),
        )


@dataclass(frozen=True)
class Forecast:
    """Log rates in the years of some `Counts`, and their medians in the years that follow."""

    fitted: Floats  # (sexes, ages, years)
    future: Floats  # (sexes, ages, years ahead)
    # For each sex. That of a stratum is only its own, to be added to the whole's.
    spreads: tuple[Spread, ...]
    iterations: int
    # (sexes, ages, years and years ahead): how much of the log rates is a passing excess.
    excess: Floats

    @property
    def log_rates(self) -> Floats:
        return np.concatenate([self.fitted, self.future], axis=-1)

    @property
    def trend(self) -> Floats:
        """The log rates without the excess."""
        return self.log_rates - self.excess

    @property
    def onward(self) -> Floats:
        """The trend in the last year fitted, and in each year ahead."""
        return self.trend[..., self.fitted.shape[-1] - 1 :]
