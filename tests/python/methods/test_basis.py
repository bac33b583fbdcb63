"""The fitted level, its tests, and the quantiles of a forecast's errors."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm

from decrement.methods.basis import stresses
from decrement.methods.basis.graduation import graduation_tests
from decrement.methods.basis.rating import AMOUNT, Cells, fit_rating
from decrement.methods.forecast.changing_trend import forecast_population
from decrement.methods.forecast.forecast import Counts
from decrement.methods.valuation.paths import Normals

SEX, BAND, AGE = (axis.ravel() for axis in np.indices((2, 3, 8)))
AGES = 62.0 + 5 * AGE
COUNTS = {"sex": 2, AMOUNT: 3}


def cells_of(ratios, expected, seed=0):
    expected = np.full(len(AGES), float(expected))
    deaths = np.random.default_rng(seed).poisson(expected * ratios).astype(float)
    return Cells(deaths, expected, expected * 4.0**BAND, AGES, {"sex": SEX, AMOUNT: BAND})


def test_with_many_deaths_it_is_the_plain_glm():
    cells = cells_of(np.array([1.1, 1.0, 0.6])[BAND] * 1.1**SEX, 5000)
    rating = fit_rating(cells, COUNTS)
    design = np.column_stack([np.eye(3)[BAND], SEX])
    plain = sm.GLM(cells.deaths, design, sm.families.Poisson(), exposure=cells.expected).fit()
    log_ratios, errors = rating.log_ratios(cells.levels, AGES)
    assert rating.design.slopes == ()
    assert log_ratios == pytest.approx(design @ plain.params, abs=5e-4)
    assert errors @ errors.T == pytest.approx(design @ plain.cov_params() @ design.T, abs=1e-7)


def test_a_slope_in_age_is_found():
    cells = cells_of(np.exp(0.015 * (AGES - 80)), 500)
    rating = fit_rating(cells, COUNTS)
    young, old = rating.log_ratios({}, np.array([65.0, 95.0]))[0]
    assert (old - young) / 30 == pytest.approx(0.015, abs=0.002)


def test_a_small_book_leans_on_the_table_by_its_weight():
    none = fit_rating(replace(cells_of(0, 0.02), money=np.full(len(AGES), 0.02)), COUNTS)
    # The table expects 0.96 deaths and the fit 0.886, beside a prior worth 1 / 0.3² = 11.11.
    assert none.own_weight == pytest.approx(0.886 / 11.996, rel=0.05)
    assert none.log_ratios({}, AGES[:1])[0] == pytest.approx(-0.886 / 11.11, rel=0.01)


def test_graduation_tests_match_a_count_by_hand():
    deviations = np.array([2, 2, 2, -1, -1, -1, -1, 4])
    chi_squared, signs, runs = graduation_tests(10.0 + deviations, np.full(8, 10.0), 1)
    assert chi_squared[1:] == pytest.approx((3.2, 8, 0.8659), abs=1e-4)
    assert (signs.statistic, signs.p_value) == (4, 1)
    orders = [sum(at - 1 not in over for at in over) for over in combinations(range(8), 4)]
    assert (runs.statistic, runs.p_value) == pytest.approx((2, np.mean(np.array(orders) <= 2)))
    assert graduation_tests(np.ones(8), np.ones(8), 1) == []


HORIZON = 30
LIFE = 70 + np.arange(HORIZON - 1)


@pytest.fixture(scope="module")
def nation():
    random = np.random.default_rng(3)
    age_from, years = np.arange(60, 100, 5), np.arange(1990, 2020)
    trend = (-0.018 + 0.012 * random.normal(size=len(years))).cumsum()
    rates = 0.012 * np.exp(0.1 * (age_from[:, None] - 60) + trend)[None]
    exposure = 1e6 * np.exp(-0.09 * (age_from[:, None] - 60)) * np.ones_like(rates)
    deaths = random.poisson(rates * exposure).astype(float)
    counts = Counts(age_from, np.full(8, 5.0), years, deaths, exposure)
    return counts, forecast_population(counts, HORIZON)


def cohort(counts, log_rates):
    """The log rates of a life aged 70 in the second year forecast, from those years' bands."""
    return np.array([np.interp(age, counts.ages, log_rates[:, at]) for at, age in enumerate(LIFE)])


def annuity(log_rates):
    return 1.03 ** -np.arange(1.0, HORIZON) @ np.exp(-np.exp(log_rates).cumsum(axis=0))


def stressed(nation, stress, *more):
    counts, forecast = nation
    best = cohort(counts, forecast.future[0, :, 1:])
    cells = (0, LIFE, np.arange(1, HORIZON))
    slopes = np.zeros((1, 121, HORIZON))
    slopes[cells] = (annuity(best[:, None] + 1e-6 * np.eye(len(best))) - annuity(best)) / 1e-6
    errors = stress(slopes, [forecast.spreads[0].at(np.arange(121), HORIZON)], *more)
    return best, annuity(best + errors[cells]) / annuity(best) - 1


def test_the_run_off_quantile_is_that_of_simulated_futures(nation):
    best, change = stressed(nation, stresses.run_off)
    errors = Normals(0, 0, 40_000).errors(nation[1].spreads[0], 0, LIFE, np.arange(1, HORIZON))
    simulated = np.quantile(annuity(best[:, None] + errors), 0.995) / annuity(best) - 1
    assert change == pytest.approx(simulated, rel=0.04)


def test_the_one_year_quantile_is_that_of_true_refits(nation):
    counts, forecast = nation
    expected = np.exp(forecast.future[0, :, 0]) * counts.exposure[0, :, -1]
    seen = forecast.spreads[0].at(counts.ages, 1)
    best, change = stressed(nation, stresses.one_year, [seen], [expected])

    bands = counts.ages.astype(int)
    errors = Normals(0, 0, 60).errors(forecast.spreads[0], 0, bands, 0 * bands)
    refitted = []
    for deaths in np.random.default_rng(0).poisson(expected * np.exp(errors.T)):
        longer = replace(
            counts,
            years=np.append(counts.years, 2020),
            deaths=np.dstack([counts.deaths, deaths[None]]),
            exposure=np.dstack([counts.exposure, counts.exposure[..., -1]]),
        )
        refitted.append(annuity(cohort(counts, forecast_population(longer, HORIZON).future[0])))
    # Sixty draws give a standard deviation to within 9%.
    spread = np.std(refitted, ddof=1) / annuity(best)
    assert change == pytest.approx(2.576 * spread, rel=0.2)
    assert change < stressed(nation, stresses.run_off)[1] / 2
