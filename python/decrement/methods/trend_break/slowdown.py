"""How much of a slowdown each cause explains (Yiu et al., sections 5.2 to 5.4, Appendix A.1).

Results are (measures, scenarios). The measures are minus the log standardised rate and then life
expectancy at each age asked for. The scenarios are no cause reverted, each cause, and all of them.

The interval of an improvement is the paper's bootstrap, which draws deaths with the coefficients
held fixed. It leaves out the error in the trend, so the interval of a share draws the coefficients
instead. That takes causes and ages as independent. Where deaths are many, the measures are as good
as linear in the rates: the first interval then needs no draws, and the second no life tables. Gains
in life expectancy are in years a year, where the paper prints months.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import TAIL, Z
from decrement.methods.life_tables.life_expectancy import life_expectancy
from decrement.methods.trend_break.broken_trends import BrokenTrends
from decrement.methods.trend_break.drawn_rates import DrawnLines, batch_sizes, draw_deaths

# Up to this relative error in a rate, its logarithm and its inverse are as good as normal.
_NEARLY_LINEAR = 0.1
# So many draws are measured both exactly and by the gradient. The gradient will do if it misses by
# under this share of their standard deviation, which moves a limit by at most 3% of the width.
_TRIAL_DRAWS, _TOLERABLE_MISS = 100, 0.05
# A sum of independent parts takes a fifth of the draws asked for, and uses each ten times, with
# other draws of the other parts. Its limits are then about as precise as from all, each used once.
_FEWER, _REUSES = 5, 10
_LARGEST_BATCH = 1000
_NO_GAIN = 1e-12
_STEP = 1e-5  # of a numerical derivative, as a share of the rate


@dataclass(frozen=True)
class Measures:
    """How rates by age become the measures."""

    standard_weights: Floats  # (ages, years)
    age_from: Ints
    widths: Floats
    life_table: str
    at_ages: tuple[int, ...]


@dataclass(frozen=True)
class Slowdown:
    """Intervals have the lower and upper limit on a first axis."""

    improvement: Floats
    improvement_interval: Floats
    share: Floats
    share_interval: Floats


class _Scenarios:
    """The years since the break. Rates are (ages, causes or scenarios, years, draws)."""

    def __init__(self, trends: BrokenTrends, exposure: Floats, measures: Measures) -> None:
        after = trends.years >= trends.origin
        self.time = (trends.years[after] - trends.origin).astype(float)
        centred = self.time - self.time.mean()
        self.slope_weights = centred / (centred @ centred)
        self.measures, self.weights = measures, measures.standard_weights[:, after]
        self.exposure = exposure[:, None, after, None]

        self.fitted = trends.rates[..., after].transpose(1, 0, 2)[..., None]
        change = (trends.reverted_slope - trends.last_slope).T[..., None, None]
        self.reverted = self.fitted * np.exp(change * self.time[:, None])
        self.rates = _sum_by_scenario(self.fitted, self.reverted)
        self.improvement = self.terms(self.rates).sum(axis=2)

        # (ages, scenarios, years, measures): of the improvement, from moving one age at a time.
        steps = _STEP * self.rates
        moved = self.rates + steps * np.eye(len(steps))[:, None, None, :]
        changes = self.terms(moved) - self.terms(self.rates)
        self.gradient = changes.transpose(3, 1, 2, 0) / np.where(steps > 0, steps, np.inf)

    def terms(self, rates: Floats) -> Floats:
        """Each year's part in a measure's slope: (measures, scenarios, years, draws)."""
        measures = self.measures
        standardised = np.einsum("ay,asyd->syd", self.weights, rates)
        log_rate = np.log(np.where(standardised > 0, standardised, np.nan))
        lived = life_expectancy(rates, measures.age_from, measures.widths, measures.life_table)
        values = np.stack([-log_rate, *lived[np.searchsorted(measures.age_from, measures.at_ages)]])
        return np.asarray(values * self.slope_weights[:, None])


def explain_slowdown(
    trends: BrokenTrends, exposure: Floats, measures: Measures, draws: int, rng: Generator
) -> Slowdown:
    """Revert each cause to its slope before the break, and measure the improvement since."""
    scenarios = _Scenarios(trends, exposure, measures)
    return Slowdown(
        improvement=scenarios.improvement[..., 0],
        improvement_interval=_improvement_interval(scenarios, trends, draws, rng),
        share=_shares(_gains(scenarios.improvement))[..., 0],
        share_interval=_interval(_shares(_drawn_gains(scenarios, trends, draws, rng))),
    )


def _improvement_interval(
    scenarios: _Scenarios, trends: BrokenTrends, draws: int, rng: Generator
) -> Floats:
    by_cause = scenarios.fitted, scenarios.reverted
    exposure, theta = scenarios.exposure, trends.theta.T[..., None, None]
    variances = _sum_by_scenario(*(_variance(rates, exposure, theta) for rates in by_cause))
    if _is_nearly_linear(scenarios, variances):
        margin = Z * np.sqrt((variances * scenarios.gradient**2).sum(axis=(0, 2))).T
        return np.asarray(scenarios.improvement[..., 0] + np.stack([-margin, margin]))

    def by_year(size: int) -> Floats:
        blocks = draw_deaths(*by_cause, exposure, theta, size, rng)
        terms = [scenarios.terms(_sum_by_scenario(*block)) for block in blocks]
        return np.moveaxis(np.concatenate(terms, axis=-1), 2, 0)

    return _interval(_sums_of_independent(by_year, draws, rng))


def _drawn_gains(scenarios: _Scenarios, trends: BrokenTrends, draws: int, rng: Generator) -> Floats:
    """With the coefficients drawn: (measures, scenarios, draws)."""
    lines = DrawnLines(trends, scenarios.fitted, scenarios.reverted, scenarios.time)
    gradient = np.ascontiguousarray(scenarios.gradient.mT, np.float32)

    def measured(measure: Callable[[Floats], Floats], size: int, rng: Generator) -> Floats:
        blocks = [measure(_sum_by_scenario(*block)) for block in lines.changes(size, rng)]
        return np.concatenate(blocks, axis=-1)

    def exactly(changes: Floats) -> Floats:
        return np.asarray(scenarios.terms(np.maximum(scenarios.rates + changes, 0)).sum(axis=2))

    def by_age(changes: Floats) -> Floats:
        """What each age adds to the gains, by the gradient."""
        return _gains((gradient @ changes).swapaxes(1, 2))

    exact = _gains(measured(exactly, _TRIAL_DRAWS, deepcopy(rng)))
    central = _gains(scenarios.improvement)
    linear = central + measured(by_age, _TRIAL_DRAWS, rng).sum(axis=0)
    misses = np.sqrt(((linear - exact) ** 2).mean(axis=-1))
    if (misses > _TOLERABLE_MISS * exact.std(axis=-1) + _NO_GAIN).any():
        batches = [measured(exactly, size, rng) for size in batch_sizes(draws, _LARGEST_BATCH)]
        return _gains(np.concatenate(batches, axis=-1))
    return central + _sums_of_independent(lambda size: measured(by_age, size, rng), draws, rng)


def _sums_of_independent(draw: Callable[[int], Floats], draws: int, rng: Generator) -> Floats:
    """`draw` gives (parts, ..., size). Any draw of one part may go with any of another."""
    sums = []
    for size in batch_sizes(max(draws // _FEWER, _TRIAL_DRAWS), _LARGEST_BATCH):
        order = np.tile(np.arange(size), _REUSES)
        parts = np.ascontiguousarray(np.moveaxis(draw(size), -1, 1))
        sums.append(sum(part.take(rng.permutation(order), axis=0) for part in parts))
    return np.ascontiguousarray(np.moveaxis(np.concatenate(sums), 0, -1))


def _sum_by_scenario(fitted: Floats, reverted: Floats) -> Floats:
    """Sum over causes, with none, each and all reverted: (ages, scenarios, years, draws)."""
    rates = np.empty((len(fitted), fitted.shape[1] + 2, *fitted.shape[2:]), fitted.dtype)
    each = np.subtract(reverted, fitted, out=rates[:, 1:-1])
    fitted.sum(axis=1, out=rates[:, 0])
    reverted.sum(axis=1, out=rates[:, -1])
    # No sum is less than one of its terms, even as rounded, so no rate falls below 0.
    each += rates[:, :1]
    return rates


def _variance(rates: Floats, exposure: Floats, theta: Floats) -> Floats:
    """Of negative binomial deaths over their exposure. Where there is none, the rate is certain."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((exposure > 0) & (rates > 0), rates / exposure + rates**2 / theta, 0)


def _is_nearly_linear(scenarios: _Scenarios, variances: Floats) -> bool:
    """The measures bend with the log of the standardised rate, and the inverse of the last one."""
    rates, by_age = scenarios.rates, scenarios.weights[:, None, :, None]
    bending = [((by_age * rates).sum(axis=0), (by_age**2 * variances).sum(axis=0))]
    if scenarios.measures.at_ages:
        bending.append((rates[-1], variances[-1]))
    return all((variance < (_NEARLY_LINEAR * rate) ** 2).all() for rate, variance in bending)


def _gains(improvements: Floats) -> Floats:
    return improvements - improvements[..., :1, :]


def _shares(gains: Floats) -> Floats:
    """Equations 19 and 20. NaN where reverting every cause changes nothing."""
    whole = gains[:, -1:]
    return np.asarray(gains / np.where(np.abs(whole) > _NO_GAIN, whole, np.nan))


def _interval(draws: Floats) -> Floats:
    """Percentile limits. A draw with no value counts against each, and too many leave it NaN."""
    ordered, missing = np.sort(draws, axis=-1), np.isnan(draws).sum(axis=-1)
    tail = int((draws.shape[-1] - 1) * TAIL)
    # NaN sorts last, and a place before the first is counted from there.
    lower = np.take_along_axis(ordered, (tail - missing)[..., None], axis=-1)[..., 0]
    limits = np.stack([lower, ordered[..., -1 - tail]])
    return np.where(np.isfinite(limits), limits, np.nan)
