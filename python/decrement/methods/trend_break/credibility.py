"""Trends to extend that rest on enough deaths.

A slope from a few deaths or a few years is mostly chance. So each is believed only as far as its
own data can bear, and for the rest follows the wider group that it belongs to: a cause at one age
follows the cause, the cause follows all causes, and their trend on one side of the break follows
that of all the years.
"""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Bools, Floats
from decrement.methods.convergence import steps
from decrement.methods.trend_break.broken_trends import BrokenTrends

# The axes of (causes, ages, years) that a group adds up.
_ALL_CAUSES, _CAUSE, _SERIES = (0, 1), (1,), ()
# How far true slopes are taken to lie from their wider group's, as a standard deviation. That of
# all causes in all the years is from no change.
_SPREAD_OF_TREND = 0.02
_SPREADS = {_ALL_CAUSES: 0.015, _CAUSE: 0.03, _SERIES: 0.02}
# So wide that it only keeps a slope finite.
_ANY_SPREAD = 1.0
_MOST_STEPS, _LONGEST_STEP = 200, 0.1


@dataclass(frozen=True)
class Extrapolation:
    """Arrays are (causes, ages)."""

    start: Floats  # the rate in the last year
    last_slope: Floats
    reverted_slope: Floats


def credible_trends(deaths: Floats, exposure: Floats, trends: BrokenTrends) -> Extrapolation:
    """`trends` is the fit of `deaths` (causes, ages, years) on `exposure` (ages, years)."""
    is_held = np.isin(trends.status, ["late_start", "not_converged"])
    exposure = exposure * ~trends.is_absent[:, None] * ~is_held[..., None]
    time = (trends.years - trends.years[-1]).astype(float)
    whole = _Years(deaths * (exposure > 0), exposure, time)
    trend = whole.departure(np.zeros((1, 1, 1)), _ALL_CAUSES, _SPREAD_OF_TREND**2)

    def slopes(side: _Years) -> Floats:
        believed = wider = trend
        for group, spread in _SPREADS.items():
            # A run of good or bad years tilts a line, however many deaths it rests on.
            tilt = _shock_variance(whole, trends, group) / (side.time.var() * len(side.time))
            # From the wider group's own slope, so that an error in that is not believed here.
            departure = side.departure(wider, group, spread**2 + tilt)
            believed = believed + departure * spread**2 / (spread**2 + tilt)
            wider = wider + side.departure(wider, group, _ANY_SPREAD**2)
        return believed

    is_after = trends.years >= (trends.breakpoint or trends.years[0])
    after = whole.only(is_after)
    last = slopes(after)
    reverted = last if is_after.all() else slopes(whole.only(~is_after))
    start = after.level(last)[..., 0] * ~trends.is_absent[:, None, -1]
    return Extrapolation(
        start=np.where(is_held, trends.rates[..., -1], start),
        last_slope=last[..., 0] * ~is_held,
        reverted_slope=reverted[..., 0] * ~is_held,
    )


@dataclass(frozen=True)
class _Years:
    """Poisson deaths, with a level for each cause and age. Slopes have a last axis of 1."""

    deaths: Floats
    exposure: Floats
    time: Floats

    def only(self, chosen: Bools) -> "_Years":
        return _Years(self.deaths[..., chosen], self.exposure[..., chosen], self.time[chosen])

    def level(self, slope: Floats) -> Floats:
        """The rate at time 0 that keeps each series' deaths."""
        at_risk = (self.exposure * np.exp(slope * self.time)).sum(axis=-1, keepdims=True)
        deaths: Floats = self.deaths.sum(axis=-1, keepdims=True)
        return deaths / np.where(at_risk > 0, at_risk, np.inf)

    def departure(self, base: Floats, group: tuple[int, ...], variance: Floats | float) -> Floats:
        """What each group adds to the slope `base`, under a normal prior about 0."""
        added, axes = np.zeros((1, 1, 1)), (*group, 2)
        for _ in steps(_MOST_STEPS, "the trends that the scenarios extend"):
            slope = base + added
            fitted = self.level(slope) * self.exposure * np.exp(slope * self.time)
            total = np.maximum(fitted.sum(axis=-1, keepdims=True), 1e-100)
            centred = self.time - (fitted @ self.time)[..., None] / total
            score = (self.deaths * centred).sum(axis=axes, keepdims=True) - added / variance
            information = (fitted * centred**2).sum(axis=axes, keepdims=True) + 1 / variance
            step = np.clip(score / information, -_LONGEST_STEP, _LONGEST_STEP)
            added = added + step
            if np.abs(step).max() < 1e-8:
                break
        return added


def _shock_variance(whole: _Years, trends: BrokenTrends, group: tuple[int, ...]) -> Floats:
    """Of the log of a group's yearly deaths about its fitted lines, beyond Poisson chance."""
    expected = trends.rates * whole.exposure
    fitted = expected.sum(axis=group, keepdims=True)
    observed = (whole.deaths * (expected > 0)).sum(axis=group, keepdims=True)
    years, terms = len(whole.time), 2 if trends.breakpoint is None else 4
    excess = (observed - fitted) ** 2 * years / (years - terms) - fitted
    size = np.maximum((fitted**2).sum(axis=-1, keepdims=True), 1e-100)
    return np.asarray(excess.sum(axis=-1, keepdims=True).clip(0) / size)
