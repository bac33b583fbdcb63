"""Identify age, period and cohort effects, and turn them into improvements.

Each effect is an array (levels, 1 + errors): the estimate, then a square root of its covariance.
Every step here is linear, so standard errors come along.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.period_cohort.grid import CohortGrid


def standard_errors(effect: Floats) -> Floats:
    return np.asarray(np.linalg.norm(effect[..., 1:], axis=-1))


@dataclass(frozen=True)
class Deviations:
    """How far the improvement of each calendar year, or year of birth, is above the average."""

    years: Ints  # without a gap
    improvement: Floats
    is_interpolated: Bools

    def means(self, boundaries: Ints) -> tuple[Floats, Ints]:
        """The mean in each group, NaN in an empty one, and the number of years in it.

        A group leaves out the year that it starts from (footnote 5).
        """
        inside = (boundaries[:-1, None] < self.years) & (self.years <= boundaries[1:, None])
        counts = inside.sum(axis=1)
        return inside @ self.improvement / np.where(counts, counts, np.nan)[:, None], counts


@dataclass(frozen=True)
class Improvements:
    average: Floats  # (1 + errors,)
    period: Deviations
    cohort: Deviations


@dataclass(frozen=True)
class RateEffects:
    """A, K and Γ, for the grid's `ages`, `every_year` and `cohorts`."""

    grid: CohortGrid
    age: Floats
    period: Floats
    cohort: Floats
    cohort_is_fitted: Bools

    @property
    def year_is_fitted(self) -> Bools:
        return np.bincount(self.grid.years - self.grid.years[0]) > 0

    def period_in(self, years: Ints) -> Floats:
        """The estimate of K."""
        return np.interp(years, self.grid.every_year, self.period[:, 0])

    def identified(self) -> Self:
        """The same rates, with K = 0 in the last year, and no level or slope in Γ (section 4.1)."""
        centre, last_year = self.grid.cohorts.mean(), self.grid.years[-1]
        centred = self.grid.cohorts - centre
        level, slope = self.cohort.mean(axis=0), centred @ self.cohort / (centred @ centred)
        last = self.period[-1]
        return replace(
            self,
            age=self.age + last + level + np.outer(last_year - self.grid.ages - centre, slope),
            period=self.period - last + np.outer(self.grid.every_year - last_year, slope),
            cohort=self.cohort - level - np.outer(centred, slope),
        )

    def less_period(self, offsets: Floats, errors: Floats) -> Self:
        """Take `offsets` from K. Their `errors` are treated as independent of the others."""
        new_columns = ((0, 0), (0, errors.shape[1]))
        period = np.hstack([self.period, errors])
        period[:, 0] -= offsets
        age, cohort = np.pad(self.age, new_columns), np.pad(self.cohort, new_columns)
        return replace(self, age=age, period=period, cohort=cohort)

    def improvements(self) -> Improvements:
        """Equations 3 and 6: minus the differences, each less its mean over the cells."""
        years, cohorts = self.grid.every_year[1:], self.grid.cohorts[1:]
        kappa, gamma = -np.diff(self.period, axis=0), -np.diff(self.cohort, axis=0)
        cohort_of_cell = years - self.grid.ages[:, None] - cohorts[0]
        counted = (cohort_of_cell >= 0) & (cohort_of_cell < len(cohorts))
        cells = counted.sum()
        mean_kappa = counted.sum(axis=0) @ kappa / cells
        mean_gamma = np.bincount(cohort_of_cell[counted], minlength=len(cohorts)) @ gamma / cells
        return Improvements(
            average=mean_kappa + mean_gamma,
            period=Deviations(years, kappa - mean_kappa, _touches_gap(self.year_is_fitted)),
            cohort=Deviations(cohorts, gamma - mean_gamma, _touches_gap(self.cohort_is_fitted)),
        )


def _touches_gap(is_fitted: Bools) -> Bools:
    return ~(is_fitted[1:] & is_fitted[:-1])
