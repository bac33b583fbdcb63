"""What every model of the total is given, and what it gives."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from decrement.methods.arrays import Floats, Ints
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

    @property
    def ages(self) -> Floats:
        return middle_ages(self.age_from, self.widths)

    def up_to(self, year: int) -> Self:
        kept = self.years <= year
        deaths, exposure = self.deaths[..., kept], self.exposure[..., kept]
        return replace(self, years=self.years[kept], deaths=deaths, exposure=exposure)


@dataclass(frozen=True)
class Forecast:
    """Log rates in the years of some `Counts`, and their medians in the years that follow."""

    fitted: Floats  # (sexes, ages, years)
    future: Floats  # (sexes, ages, years ahead)
    # For each sex. That of a stratum is only its own, to be added to the whole's.
    spreads: tuple[Spread, ...]
    iterations: int

    @property
    def log_rates(self) -> Floats:
        return np.concatenate([self.fitted, self.future], axis=-1)
