"""Annuities in NumPy, for inner loops. A test holds them equal to those of the SQL macro."""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.life_tables.life_expectancy import yearly_forces


@dataclass(frozen=True)
class Schedule:
    """Arrays are (years, 1). Each method takes forces of mortality, (years, paths)."""

    payment: Floats  # the total of each year's instalments
    interest_so_far: Floats  # minus the log of the discount to the start of the year
    force_of_interest: Floats
    frequency: int = 1
    in_advance: bool = True

    def annuity(self, forces: Floats) -> Floats:
        """The present value of each year's payments."""
        values = self.payment * self._present(forces)
        if self.frequency == 1 and self.in_advance:
            return values
        # At a constant force, a year's instalments are a geometric series.
        decay = forces + self.force_of_interest
        decay = np.where(np.abs(decay) < 1e-16, 1e-16, decay)
        values *= np.expm1(-decay) / np.expm1(-decay / self.frequency) / self.frequency
        return values if self.in_advance else np.asarray(values * np.exp(-decay / self.frequency))

    def assurance(self, forces: Floats) -> Floats:
        """The present value of 1 at the end of each year, if the life ends in it."""
        dying = -np.expm1(-forces)
        return np.asarray(self._present(forces) * dying * np.exp(-self.force_of_interest))

    def _present(self, forces: Floats) -> Floats:
        """Of 1 at the start of each year, if the life lasts until then. A force may be infinite."""
        hazard = np.zeros_like(forces)
        for year in range(1, len(forces)):
            np.add(hazard[year - 1], forces[year - 1], out=hazard[year])
        return np.exp(-self.interest_so_far - hazard)


def annuity_due(
    rates: Floats, age_from: Ints, widths: Floats, method: str, interest: float
) -> Floats:
    """1 a year in advance from the first age, for `rates` in bands, of shape (ages, ...).

    NaN means that the payments have no finite sum.
    """
    forces = yearly_forces(rates.reshape(len(rates), -1), age_from, widths, method)
    level = np.ones((len(forces), 1), forces.dtype)
    force_of_interest = level * float(np.log1p(interest))
    schedule = Schedule(level, force_of_interest * (level.cumsum(axis=0) - 1), force_of_interest)
    values = schedule.annuity(forces)
    if np.isinf(widths[-1]):
        leaving = -np.expm1(-forces[-1] - force_of_interest[-1])
        values[-1] /= np.where((forces[-1] > 0) & (leaving > 0), leaving, np.nan)
    return np.asarray(values.sum(axis=0).reshape(rates.shape[1:]))
