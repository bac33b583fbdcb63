"""Annuities in NumPy, for inner loops. A test holds them equal to those of the SQL macro."""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.life_tables.life_expectancy import death_probability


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

    Bands are opened as in `life_expectancy`. NaN means that the payments have no finite sum.
    """
    discount = 1 / (1 + interest)
    later = np.zeros_like(rates[0], np.result_type(rates, 1.0))
    is_open = np.full(later.shape, np.isinf(widths[-1]))
    for band in reversed(range(len(rates))):
        rate, width = rates[band], float(widths[band])
        if np.isfinite(width):
            within, surviving = _within_band(rate, age_from[band], int(width), method, discount)
            later = within + surviving * later
        if is_open.any():
            leaving = -np.expm1(-rate - float(np.log1p(interest)))
            for_ever = 1 / np.where((rate > 0) & (leaving > 0), leaving, np.nan)
            later = np.where(is_open, for_ever, later)
            is_open = is_open & ~(rate > 0)
    return np.asarray(later)


def _within_band(
    rate: Floats, age_from: int, width: int, method: str, discount: float
) -> tuple[Floats, Floats]:
    """The value of a closed band's payments, and of 1 to those who reach its end.

    By Chiang's method survivors fall in a straight line, and any rate over 1 / width is a force.
    """
    straight = np.minimum(rate, 1 / width) if method == "chiang" else 0 * rate
    dying = death_probability(straight, age_from, width, method)
    yearly = discount if (rate == straight).all() else discount * np.exp(straight - rate)
    level = falling = 0 * yearly
    for year in reversed(range(width)):
        level, falling = 1 + yearly * level, year / width + yearly * falling
    return level - dying * falling, (1 - dying) * yearly**width
