"""How much of a slowdown each cause explains (Yiu et al., sections 5.2 to 5.4, Appendix A.1).

Results are (measures, scenarios). The measures are minus the log standardised rate and then life
expectancy at each age asked for. The scenarios are no cause reverted, each cause, and all of them.

The interval of an improvement is the paper's bootstrap, which draws deaths with the coefficients
held fixed. Where deaths are many, the delta method gives its limits without the draws. It leaves
out the error in the trend, so the interval of a share draws the coefficients instead. That takes
causes and ages as independent. Gains in life expectancy are in years a year, where the paper prints
months.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import TAIL, Z
from decrement.methods.life_tables.life_expectancy import life_expectancy
from decrement.methods.trend_break.broken_trends import BrokenTrends

# Small enough for a block's arrays to stay in the processor's cache.
_CELLS_IN_A_BLOCK = 100_000
# A drawn log rate is kept this near the fitted one: a series with a few deaths has a huge variance.
_WIDEST_SWING = 5.0
# Up to this relative error in a rate, its logarithm and its inverse are as good as normal.
_NEARLY_LINEAR = 0.1
_STEP = 1e-3  # of a numerical derivative, in standard errors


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


def explain_slowdown(
    trends: BrokenTrends, exposure: Floats, measures: Measures, draws: int, rng: np.random.Generator
) -> Slowdown:
    """Revert each cause to its slope before the break, and measure the improvement since."""
    after = trends.years >= trends.origin
    time = (trends.years[after] - trends.origin).astype(float)
    # From here on, rates are (ages, causes, years, draws).
    fitted = trends.rates[..., after].transpose(1, 0, 2)[..., None]
    reverted = fitted * np.exp(
        (trends.reverted_slope - trends.last_slope).T[..., None, None] * time[:, None]
    )
    weights = measures.standard_weights[:, after]

    centred = time - time.mean()
    slope_weights = centred / (centred @ centred)

    def improvements(by_cause: tuple[Floats, Floats]) -> Floats:
        """The least-squares slope of each measure: (measures, scenarios, draws)."""
        values = _values(_sum_by_scenario(*by_cause), weights, measures)
        return np.asarray(np.einsum("msyd,y->msd", values, slope_weights))

    def simulate(draw: Callable[[int], tuple[Floats, Floats]]) -> Floats:
        blocks = [improvements(draw(size)) for size in _block_sizes(draws, fitted.size)]
        return np.concatenate(blocks, axis=-1)

    lives, theta = exposure[:, None, after, None], trends.theta.T[..., None, None]
    improvement = improvements((fitted, reverted))
    rates = _sum_by_scenario(fitted, reverted)
    variances = _sum_by_scenario(_variance(fitted, lives, theta), _variance(reverted, lives, theta))
    if _is_nearly_linear(rates, variances, weights, measures):
        by_year = _delta_variances(rates, variances, weights, measures)
        margin = Z * np.sqrt(by_year @ slope_weights**2)
        limits = improvement[..., 0] + np.stack([-margin, margin])
    else:
        limits = _interval(
            simulate(lambda size: _draw_deaths(fitted, reverted, lives, theta, size, rng))
        )
    root = _covariance_root(trends)
    by_coefficients = simulate(
        lambda size: _draw_lines(trends, root, (fitted, reverted), time, size, rng)
    )
    return Slowdown(
        improvement=improvement[..., 0],
        improvement_interval=limits,
        share=_shares(improvement)[..., 0],
        share_interval=_interval(_shares(by_coefficients)),
    )


def _block_sizes(draws: int, cells: int) -> Iterator[int]:
    size = max(_CELLS_IN_A_BLOCK // cells, 1)
    for start in range(0, draws, size):
        yield min(size, draws - start)


def _sum_by_scenario(fitted: Floats, reverted: Floats) -> Floats:
    """Sum over causes, with none, each and all reverted: (ages, scenarios, years, draws)."""
    rates = np.empty((len(fitted), fitted.shape[1] + 2, *fitted.shape[2:]))
    each = np.subtract(reverted, fitted, out=rates[:, 1:-1])
    fitted.sum(axis=1, out=rates[:, 0])
    reverted.sum(axis=1, out=rates[:, -1])
    # No sum is less than one of its terms, even as rounded, so no rate falls below 0.
    each += rates[:, :1]
    return rates


def _values(rates: Floats, weights: Floats, measures: Measures) -> Floats:
    """Each measure of all-cause rates: (measures, scenarios, years, draws)."""
    standardised = np.einsum("ay,asyd->syd", weights, rates)
    log_rate = np.log(standardised, where=standardised > 0, out=np.full(standardised.shape, np.nan))
    expectancy = life_expectancy(rates, measures.age_from, measures.widths, measures.life_table)
    return np.stack([-log_rate, *expectancy[np.searchsorted(measures.age_from, measures.at_ages)]])


def _variance(rates: Floats, exposure: Floats, theta: Floats) -> Floats:
    """Of negative binomial deaths over their exposure. Where there is none, the rate is certain."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((exposure > 0) & (rates > 0), rates / exposure + rates**2 / theta, 0)


def _is_nearly_linear(
    rates: Floats, variances: Floats, weights: Floats, measures: Measures
) -> bool:
    """The measures bend with the log of the standardised rate, and the inverse of the last one."""
    by_age = weights[:, None, :, None]
    bending = [((by_age * rates).sum(axis=0), (by_age**2 * variances).sum(axis=0))]
    if measures.at_ages:
        bending.append((rates[-1], variances[-1]))
    return all((variance < (_NEARLY_LINEAR * rate) ** 2).all() for rate, variance in bending)


def _delta_variances(
    rates: Floats, variances: Floats, weights: Floats, measures: Measures
) -> Floats:
    """Of each measure, from moving one age's rate at a time: (measures, scenarios, years)."""
    steps = _STEP * np.sqrt(variances) * np.eye(len(rates))[:, None, None, :]
    changes = _values(rates + steps, weights, measures) - _values(rates, weights, measures)
    return np.asarray(((changes / _STEP) ** 2).sum(axis=-1))


def _shares(improvements: Floats) -> Floats:
    """Equations 19 and 20. NaN where reverting every cause changes nothing."""
    gains = improvements - improvements[:, :1]
    whole = gains[:, -1:]
    return np.asarray(gains / np.where(np.abs(whole) > 1e-12, whole, np.nan))


def _interval(draws: Floats) -> Floats:
    """Percentile limits. A draw with no value counts against each, and too many leave it NaN."""
    missing = np.isnan(draws)
    lower = np.quantile(np.where(missing, -np.inf, draws), TAIL, axis=-1, method="lower")
    upper = np.quantile(np.where(missing, np.inf, draws), 1 - TAIL, axis=-1, method="higher")
    limits = np.stack([lower, upper])
    return np.where(np.isfinite(limits), limits, np.nan)


def _draw_deaths(
    fitted: Floats,
    reverted: Floats,
    exposure: Floats,
    theta: Floats,
    size: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Negative binomial deaths with the coefficients held fixed, as rates.

    Both scenarios share a gamma frailty and the deaths that they have in common, so each has its
    own exact distribution, and the second Poisson draw, of the difference, is small and quick.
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


def _covariance_root(trends: BrokenTrends) -> Floats:
    """Of the slope before the break, and the level and slope after it."""
    # Theta by maximum likelihood makes no allowance for the four coefficients; the scale does.
    covariance = trends.covariance[..., 1:, 1:] * np.maximum(trends.scale, 1)[..., None, None]
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0))[..., None, :])


def _draw_lines(
    trends: BrokenTrends,
    root: Floats,
    estimates: tuple[Floats, Floats],
    time: Floats,
    size: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Rates from coefficients drawn about their estimates."""
    fitted, reverted = estimates
    errors = root @ rng.standard_normal((*trends.scale.shape, 3, size))
    errors = np.ascontiguousarray(errors.transpose(2, 1, 0, 3))
    slope_before, level, slope_after = errors[..., None, :]
    slope_reverted = np.where(trends.can_revert.T[..., None, None], slope_before, slope_after)

    def moved(rates: Floats, slope: Floats) -> Floats:
        swing = slope * time[:, None]
        swing += level
        np.exp(np.clip(swing, -_WIDEST_SWING, _WIDEST_SWING, out=swing), out=swing)
        swing *= rates
        return swing

    return moved(fitted, slope_after), moved(reverted, slope_reverted)
