import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from decrement.methods.excess_deaths.baseline import fit_baseline, prediction_limits
from decrement.methods.excess_deaths.changing_trend import expect, together
from decrement.methods.excess_deaths.turns import straying
from decrement.methods.forecast.hyperparameters import POPULATION
from decrement.methods.forecast.spread import Spread

YEARS = np.arange(2010, 2023)
BASELINE = YEARS < 2020
EXPOSURE = np.outer([1, 2, 3, 4], 1000 * 1.02 ** np.arange(len(YEARS)))
MEANS = EXPOSURE * np.outer([0.007, 0.003, 0.02, 0.2], 0.97 ** np.arange(len(YEARS)))


def test_the_trends_are_those_of_a_poisson_regression():
    deaths = np.random.default_rng(0).poisson(MEANS).astype(float)
    assert (deaths[:, BASELINE].sum(axis=1) < 100).tolist() == [True, True, False, False]
    # A level for each band, and a slope for each but the first two, which share one.
    slopes = np.array([[1, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    terms = np.stack([np.hstack([np.eye(4), slopes * (year - 2015)]) for year in YEARS], axis=1)
    fit = sm.GLM(
        deaths[:, BASELINE].ravel(),
        terms[:, BASELINE].reshape(-1, 7),
        sm.families.Poisson(),
        exposure=EXPOSURE[:, BASELINE].ravel(),
    ).fit(tol=1e-12)
    expected = EXPOSURE * np.exp(terms @ fit.params)
    gradient = (expected[..., None] * terms).sum(axis=0)
    variance = np.diag(gradient @ fit.cov_params() @ gradient.T)

    baseline = fit_baseline(deaths[None], EXPOSURE, YEARS, BASELINE)
    assert baseline.expected[0] == pytest.approx(expected.sum(axis=0))
    assert baseline.variance[0] == pytest.approx(variance, rel=1e-5)
    assert baseline.deviance[0] == pytest.approx(fit.deviance)


def test_a_few_deaths_have_no_trend_and_none_expect_none():
    deaths = np.zeros((2, 1, len(YEARS)))
    deaths[0, 0, 8:10] = 5
    baseline = fit_baseline(deaths, np.ones((1, len(YEARS))), YEARS, BASELINE)
    assert baseline.expected[:, -1] == pytest.approx([1, 0])


def test_a_band_that_was_empty_in_the_baseline_gives_no_expectation():
    exposure = EXPOSURE.copy()
    exposure[-1, YEARS < 2022] = 0
    expected = fit_baseline((MEANS * (exposure > 0))[None], exposure, YEARS, BASELINE).expected
    assert np.isnan(expected[0]).tolist() == (YEARS == 2022).tolist()


def test_with_no_scatter_the_limits_are_poissons():
    baseline = fit_baseline(100 * MEANS[None], EXPOSURE, YEARS, BASELINE)
    limits = prediction_limits(100 * MEANS.sum(axis=0)[None], baseline, BASELINE)
    normal = stats.norm(baseline.expected, np.sqrt(baseline.expected + baseline.variance))
    assert np.array(limits) == pytest.approx(np.array(normal.interval(0.95)), rel=2e-5)


@pytest.mark.parametrize(("size", "shock", "most"), [(100, 0.03, 0.965), (1, 0, 0.985)])
def test_the_limits_hold_an_ordinary_year_19_times_in_20(size, shock, most):
    random = np.random.default_rng(1)
    winters = np.exp(random.normal(0, shock, (3000, 1, len(YEARS))))
    deaths = random.poisson(size * MEANS * winters).astype(float)
    totals = deaths.sum(axis=1)
    baseline = fit_baseline(deaths, EXPOSURE, YEARS, BASELINE)
    lower, upper = prediction_limits(totals, baseline, BASELINE)
    assert 0.935 < ((lower <= totals) & (totals <= upper))[:, ~BASELINE].mean() < most


def test_a_short_baseline_has_students_t_on_its_years_less_two():
    years, deaths = np.arange(2016, 2021), np.array([1.02, 0.97, 1.03, 0.98, 1]) * 1e7
    design = sm.add_constant(years - 2018)
    fit = sm.GLM(deaths[:4], design[:4], sm.families.Poisson()).fit(scale="X2")
    ahead = fit.get_prediction(design[4:])
    expected, error = ahead.predicted_mean[0], ahead.se_mean[0]
    margin = stats.t(fit.df_resid).ppf(0.975) * np.sqrt(fit.scale * expected + error**2)

    baseline = fit_baseline(deaths[None, None], np.ones((1, 5)), years, years < 2020)
    lower, upper = prediction_limits(deaths[None], baseline, years < 2020)
    # The limits are skewed, which hardly changes the distance between them.
    assert upper[0, -1] - lower[0, -1] == pytest.approx(2 * margin, rel=0.002)


def test_straying_is_the_variance_of_simulated_trends_about_their_lines():
    random, usual, draws = np.random.default_rng(2), POPULATION.mean, 20_000
    kept, turns = np.exp(-1 / usual.turn_years), [random.normal(size=draws)]
    for _ in YEARS[1:]:
        turns.append(kept * turns[-1] + np.sqrt(1 - kept**2) * random.normal(size=draws))
    steps = np.hypot(usual.turn.shared, usual.turn.smooth) * np.array(turns)
    steps += random.normal(0, np.hypot(usual.walk.shared, usual.walk.smooth), steps.shape)
    # One year of the baseline is missing.
    years, paths = np.delete(YEARS, 3), np.delete(steps.cumsum(axis=0), 3, axis=0)
    slope, level = np.polyfit(years[:-3], paths[:-3], 1)
    misses = paths - level - slope * years[:, None]
    of_all, of_common, of_rare = straying(np.outer([100, 60, 1], years > 0), years, years < 2020)
    assert of_all == pytest.approx(misses.var(axis=1), rel=0.04)
    assert (of_all < of_common).all()
    assert (of_common < of_rare).all()


def test_the_limits_of_both_sexes_hold_19_in_20_of_the_deaths_drawn_from_their_forecasts():
    random, draws = np.random.default_rng(3), 20_000
    paths, shocks = random.normal(size=(2, draws, 1, 1))
    drawn, expected = 0, []
    for size, path in ((1, 0.02), (2, 0.04)):
        means, unit = size * MEANS, np.ones_like(MEANS)
        spread = Spread(np.arange(4.0), path * unit[None], 0.03 * unit[None], 0.02 * unit)
        errors = path * paths + 0.03 * shocks + random.normal(0, 0.02, (draws, *means.shape))
        drawn = drawn + random.poisson((means * np.exp(errors)).sum(axis=1))
        expected.append(expect(means, spread, None, YEARS))
    lower, upper = together(expected).limits()
    assert ((lower <= drawn) & (drawn <= upper)).mean() == pytest.approx(0.95, abs=0.005)
