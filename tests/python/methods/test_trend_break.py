"""The breakpoint search, the negative binomial fit and the slowdown's shares."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm

from decrement.methods.trend_break.breakpoint_search import search_breakpoints
from decrement.methods.trend_break.broken_trends import fit_broken_trends
from decrement.methods.trend_break.credibility import credible_trends
from decrement.methods.trend_break.negative_binomial import fit_negative_binomial
from decrement.methods.trend_break.slowdown import Measures, explain_slowdown

YEARS = np.arange(2001, 2019)
TIME = YEARS - 2011
DESIGN = np.column_stack([np.ones(18), TIME, np.maximum(TIME, 0), TIME >= 0])


def overdispersed(rng, mean, theta):
    return rng.poisson(mean * rng.gamma(theta, 1 / theta, mean.shape)).astype(float)


def test_search_finds_the_break_and_scores_it_as_r_does():
    log_rates = DESIGN @ [-4, -0.03, 0.025, 0] + np.random.default_rng(1).normal(0, 0.002, 18)
    best = min(search_breakpoints(YEARS, log_rates), key=lambda candidate: candidate.bic)
    assert (best.form, best.year) == ("continuous", 2011)
    assert best.bic == pytest.approx(sm.OLS(log_rates, DESIGN[:, :3]).fit().bic + np.log(18))


def test_exact_line_has_no_break():
    assert (
        min(search_breakpoints(YEARS, -0.02 * TIME), key=lambda candidate: candidate.bic).form
        == "none"
    )


def test_negative_binomial_agrees_with_statsmodels():
    exposure = np.full((6, 18), 1e5)
    mean = exposure * np.exp(DESIGN @ [-5, -0.03, 0.02, 0.05])
    deaths = overdispersed(np.random.default_rng(2), mean, 40)
    fit = fit_negative_binomial(deaths, exposure, DESIGN)
    for series, counts in enumerate(deaths):
        model = sm.NegativeBinomial(counts, DESIGN, exposure=exposure[0])
        with warnings.catch_warnings(action="ignore"):
            oracle = model.fit([-5, -0.03, 0.02, 0.05, 0.02], maxiter=500, gtol=1e-9, disp=False)
        assert fit.coefficients[series] == pytest.approx(oracle.params[:4], abs=1e-5)
        assert fit.theta[series] == pytest.approx(1 / oracle.params[4], rel=1e-4)
        family = sm.families.NegativeBinomial(alpha=oracle.params[4])
        glm = sm.GLM(counts, DESIGN, family, exposure=exposure[0]).fit()
        assert np.sqrt(np.diag(fit.covariance[series])) == pytest.approx(glm.bse, rel=1e-3)
        assert fit.deviance[series] == pytest.approx(glm.deviance, rel=1e-3)


def test_series_that_is_not_overdispersed_has_the_poisson_fit():
    deaths = np.round(200 * np.exp(-0.03 * TIME))
    fit = fit_negative_binomial(deaths[None], np.ones((1, 18)), DESIGN)
    assert (fit.converged[0], fit.theta[0]) == (True, np.inf)
    oracle = sm.GLM(deaths, DESIGN, sm.families.Poisson()).fit()
    assert fit.coefficients[0] == pytest.approx(oracle.params, abs=1e-7)


@pytest.mark.parametrize(
    ("deaths", "status"),
    [
        ([0, 1] * 9, "too_few_deaths"),
        ([0] * 16 + [900, 1000], "late_start"),
        ([0] * 10 + [20] * 8, "no_deaths_before"),
        ([20] * 10 + [0] * 8, "no_deaths_after"),
        ([20] * 10 + [0] * 7 + [5], "no_slope"),
    ],
)
def test_series_with_no_trend_to_extend_says_why_and_stays_flat(deaths, status):
    trends = fit_broken_trends(np.array([[deaths]], float), np.full((1, 18), 1e4), YEARS, 2011)
    assert trends.status.item() == status
    assert trends.last_slope.item() == pytest.approx(0, abs=1e-8)
    assert trends.reverted_slope.item() == pytest.approx(0, abs=1e-8)


# Three causes at four ages. Rates are (causes, ages, years).
AGE_RATES = np.array([0.001, 0.003, 0.01, 0.04])[:, None]
SLOPE_CHANGES = np.array([0.04, 0.02, 0.005])[:, None, None]
EXPOSURE = np.full((4, 18), 4e5)
MEASURES = Measures(
    np.full((4, 18), 0.25),
    np.array([50, 60, 70, 80]),
    np.array([10, 10, 10, np.inf]),
    "chiang",
    (50,),
)


def true_rates(slope_changes):
    return AGE_RATES * np.exp(-0.03 * TIME + slope_changes * np.maximum(TIME, 0))


def true_improvement(reverted):
    rates = true_rates(SLOPE_CHANGES * ~np.isin(range(3), reverted)[:, None, None])
    return -np.polyfit(TIME[10:], np.log(rates.sum(axis=(0, 1))[10:]), 1)[0]


TRUE_SHARES = np.array([true_improvement([cause]) - true_improvement([]) for cause in range(3)]) / (
    true_improvement([0, 1, 2]) - true_improvement([])
)


def slowdown_of(deaths, rng, draws):
    trends = fit_broken_trends(deaths, EXPOSURE, YEARS, 2011)
    return explain_slowdown(trends, EXPOSURE, MEASURES, draws, rng)


def test_shares_of_exact_trends_are_the_true_ones():
    slowdown = slowdown_of(true_rates(SLOPE_CHANGES) * EXPOSURE, np.random.default_rng(3), 100)
    assert slowdown.improvement[0, -1] == pytest.approx(0.03)
    assert slowdown.share[0, 1:4] == pytest.approx(TRUE_SHARES)


def test_bootstrap_interval_has_the_width_that_poisson_deaths_imply():
    deaths = true_rates(SLOPE_CHANGES) * EXPOSURE
    lower, upper = slowdown_of(deaths, np.random.default_rng(4), 5000).improvement_interval[:, 0, 0]
    centred = TIME[10:] - TIME[10:].mean()
    error = np.sqrt((centred**2 / deaths.sum(axis=(0, 1))[10:]).sum()) / (centred @ centred)
    assert upper - lower == pytest.approx(2 * 1.96 * error, rel=0.05)


def improvements_of(young, old):
    """In the log rate and in life expectancy, from rates by (draws, years) at 60 and at 75+."""
    surviving = np.exp(-15 * young)
    lived = np.where(young > 0, (1 - surviving) / np.maximum(young, 1e-12), 15) + surviving / old
    return np.array([-np.log(young + old), lived]) @ np.arange(-2, 3) / 10


def exact_improvements(trends, exposure, rng):
    """The paper's bootstrap, with no cause reverted."""
    rates, theta = trends.rates[..., 10:], np.minimum(trends.theta, 1e12)[..., None]
    chance = theta / (theta + np.maximum(rates * exposure, 1e-9))
    deaths = rng.negative_binomial(theta, chance, (200_000, *rates.shape)).sum(axis=1)
    return improvements_of(*np.moveaxis(deaths / exposure, 1, 0))


def exact_shares(trends, rng):
    """Of the first of two causes."""
    fitted, reverted = np.empty((2, 2, 2, 200_000, 5))
    for series in np.ndindex(2, 2):
        covariance = trends.covariance[series] * max(trends.scale[series], 1)
        _, before, level, after = rng.multivariate_normal(
            trends.lines[series], covariance, 200_000
        ).T
        fitted[series], reverted[series] = (
            np.exp(level[:, None] + np.outer(slope, range(5))) for slope in (after, before)
        )
    none, first, both = (
        improvements_of(*rates)
        for rates in (fitted.sum(axis=0), reverted[0] + fitted[1], reverted.sum(axis=0))
    )
    return (first - none) / (both - none)


def two_causes(lives, theta, rarity, change):
    rng, years, exposure = np.random.default_rng(6), np.arange(2001, 2016), np.full((2, 15), lives)
    trend = np.exp(-0.02 * (years - 2011) + change * np.maximum(years - 2011, 0))
    rates = np.multiply.outer([[0.01 / rarity, 0.05 / rarity], [0.005, 0.03]], trend)
    trends = fit_broken_trends(overdispersed(rng, rates * lives, theta), exposure, years, 2011)
    measures = Measures(
        np.ones((2, 15)), np.array([60, 75]), np.array([15, np.inf]), "constant_force", (60,)
    )
    return trends, explain_slowdown(trends, exposure, measures, 5000, rng), rng


def assert_near_the_limits_of(draws, limits):
    exact = np.quantile(draws, [0.025, 0.975], axis=1)
    assert (np.abs(limits - exact) < 0.05 * np.ptp(exact, axis=0)).all()


# The second is just large enough for the delta method.
@pytest.mark.parametrize(("lives", "theta"), [(1e6, 300), (1900, 1e9), (300, 30)])
def test_limits_are_within_5_percent_of_their_width_from_those_of_exact_draws(lives, theta):
    trends, slowdown, rng = two_causes(lives, theta, 1, 0.015)
    exact = exact_improvements(trends, lives, rng)
    assert_near_the_limits_of(exact, slowdown.improvement_interval[..., 0])


# Many deaths; the same, but for a cause with three a year at one age; and few in all.
@pytest.mark.parametrize(
    ("lives", "theta", "rarity", "change"),
    [(1e6, 3000, 1, 0.03), (1e6, 1e9, 3000, 0.03), (1000, 30, 1, 0.3)],
)
def test_limits_of_shares_are_as_near_to_those_of_exact_draws(lives, theta, rarity, change):
    trends, slowdown, rng = two_causes(lives, theta, rarity, change)
    assert_near_the_limits_of(exact_shares(trends, rng), slowdown.share_interval[..., 1])


@pytest.mark.parametrize("lives", [1e6, 300])
def test_a_seed_gives_the_same_limits(lives):
    first, second = (two_causes(lives, 300, 1, 0.03)[1] for _ in range(2))
    np.testing.assert_equal(vars(first), vars(second))


@pytest.mark.parametrize("theta", [500, 1e9])
def test_share_interval_covers_the_truth_about_95_times_in_100(theta):
    rng = np.random.default_rng(5)
    covered = []
    for _ in range(300):
        deaths = overdispersed(rng, true_rates(SLOPE_CHANGES) * EXPOSURE, theta)
        lower, upper = slowdown_of(deaths, rng, 400).share_interval[:, 0, 1:4]
        covered.append((lower <= TRUE_SHARES) & (upper >= TRUE_SHARES))
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("absent", [range(2001, 2007), range(2005, 2008), range(2016, 2019)])
def test_years_in_which_a_cause_is_not_recorded_do_not_bend_its_trend(absent):
    rates = np.exp(DESIGN @ [-5, -0.03, 0.02, 0]) * ~np.isin(YEARS, absent)
    trends = fit_broken_trends(1e4 * rates[None, None], np.full((1, 18), 1e4), YEARS, 2011)
    assert trends.coefficients()[0][0, 0] == pytest.approx([-5, -0.03, 0.02, 0], abs=1e-7)
    assert trends.rates[0, 0] == pytest.approx(rates)


def test_years_with_no_deaths_by_chance_stay_in_the_trend():
    deaths = np.random.default_rng(1).poisson(2, (200, 1, 18)).astype(float)
    assert not fit_broken_trends(deaths, np.full((1, 18), 1e4), YEARS, 2011).is_absent.any()


def extrapolation_of(deaths, exposure):
    return credible_trends(deaths, exposure, fit_broken_trends(deaths, exposure, YEARS, 2011))


def test_trends_that_rest_on_many_deaths_are_believed_as_they_are():
    rates, exposure = true_rates(SLOPE_CHANGES), 1e3 * EXPOSURE
    extrapolation = extrapolation_of(rates * exposure, exposure)
    assert extrapolation.start == pytest.approx(rates[..., -1], rel=1e-3)
    assert extrapolation.last_slope == pytest.approx(
        np.tile(SLOPE_CHANGES[..., 0] - 0.03, 4), abs=1e-4
    )
    assert extrapolation.reverted_slope == pytest.approx(np.full((3, 4), -0.03), abs=1e-4)


def test_a_thin_series_is_believed_by_its_share_of_the_precision():
    exposure = np.array([[1e9], [3e4]]) * np.ones(18)
    deaths = exposure * 0.002 * np.exp(np.array([[-0.02], [0]]) * TIME)
    # Against a spread of 0.02, for 60 deaths in each of eight years.
    precision = 60 * 8 * np.var(range(8))
    expected = -0.02 + 0.02 * precision / (precision + 0.02**-2)
    assert extrapolation_of(deaths[None], exposure).last_slope[0, 1] == pytest.approx(
        expected, abs=1e-4
    )


def test_on_thin_data_credible_trends_forecast_far_better_than_the_fitted_ones():
    rng, exposure = np.random.default_rng(6), EXPOSURE / 200
    truth = true_rates(SLOPE_CHANGES)[..., -1] * np.exp(10 * (SLOPE_CHANGES[..., 0] - 0.03))
    errors = []
    for _ in range(30):
        deaths = rng.poisson(true_rates(SLOPE_CHANGES) * exposure).astype(float)
        fitted, extrapolation = (
            fit_broken_trends(deaths, exposure, YEARS, 2011),
            extrapolation_of(deaths, exposure),
        )
        ends = [
            fitted.rates[..., -1] * np.exp(10 * fitted.last_slope),
            extrapolation.start * np.exp(10 * extrapolation.last_slope),
        ]
        errors.append([np.abs(np.log(end.sum(axis=0) / truth.sum(axis=0))).mean() for end in ends])
    fitted, credible = np.mean(errors, axis=0)
    assert credible < min(fitted / 2, 0.2)


def test_a_short_trend_through_good_and_bad_years_is_believed_less_however_many_deaths():
    rng, exposure, errors = np.random.default_rng(7), np.full((1, 18), 1e9), []
    for _ in range(40):
        deaths = 1e7 * np.exp(-0.02 * TIME + rng.normal(0, 0.03, 18))[None, None]
        fitted = fit_broken_trends(deaths, exposure, YEARS, 2016)
        slopes = fitted.last_slope, credible_trends(deaths, exposure, fitted).last_slope
        errors.append(np.abs(np.add(slopes, 0.02)).ravel())
    fitted, credible = np.mean(errors, axis=0)
    assert credible < 0.6 * fitted
