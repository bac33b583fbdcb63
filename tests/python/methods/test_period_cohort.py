"""The period-cohort fits, against statsmodels and simulated truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from decrement.demo import demo_truth
from decrement.methods.period_cohort.effects import standard_errors
from decrement.methods.period_cohort.grid import cohort_grid
from decrement.methods.period_cohort.jump_tests import find_jumps
from decrement.methods.period_cohort.variants import fit_smooth, fit_standard, remove_jumps

AGES, YEARS = np.arange(40, 90), np.arange(1980, 2020)
# So many people that the penalty leaves even the corner cohorts to their data.
VAST = 1e9
FITS = {"standard": fit_standard, "smooth": fit_smooth}


def true_rates(ages=AGES, years=YEARS):
    births = years - ages[:, None]
    return np.exp(
        -10 + 0.09 * ages[:, None] - 0.02 * (years - 1980) + 0.1 * np.sin((births - 1930) / 12)
    )


def grid_of(deaths, exposure, ages=AGES, years=YEARS, width=1):
    """Single ages, summed into bands."""
    deaths, exposure = (
        np.broadcast_to(cells, deaths.shape).reshape(-1, width, len(years)).sum(axis=1, dtype=float)
        for cells in (deaths, exposure)
    )
    centres = ages[::width] + width // 2
    return cohort_grid(deaths, exposure, centres, np.full(len(centres), width), years)


def log_rates(effects):
    grid = effects.grid
    period = effects.period[effects.year_is_fitted, 0]
    return effects.age[:, :1] + period + effects.cohort[grid.cohort_of_cell, 0]


def test_standard_fit_and_its_standard_errors_agree_with_statsmodels():
    ages, years, generator = AGES[20:28], YEARS[:9], np.random.default_rng(1)
    overdispersed = true_rates(ages, years) * generator.lognormal(0, 0.1, (8, 9))
    deaths = generator.poisson(1e5 * overdispersed)
    age, year = (cells.ravel() for cells in np.meshgrid(ages, years, indexing="ij"))
    dummies = pd.get_dummies(pd.DataFrame({"a": age, "t": year, "c": year - age}).astype(str))
    design = dummies.drop(columns=["t_1980", "c_1920", "c_1921"]).to_numpy(float)
    oracle = sm.GLM(deaths.ravel(), design, sm.families.Poisson(), exposure=np.full(72, 1e5))
    expected = oracle.fit(scale="dev")

    fit = fit_standard(grid_of(deaths, 1e5, ages, years))
    assert fit.deviance == pytest.approx(expected.deviance)
    assert log_rates(fit.effects).ravel() == pytest.approx(design @ expected.params, abs=1e-7)
    falls = -np.diff(design.reshape(8, 9, -1), axis=1)
    average = expected.t_test(falls.mean(axis=(0, 1)))
    improvements = fit.effects.improvements()
    assert improvements.average[0] == pytest.approx(average.effect.item(), abs=1e-8)
    assert standard_errors(improvements.average) == pytest.approx(average.sd.item(), rel=1e-3)


@pytest.mark.parametrize("variant", FITS)
def test_rate_effects_meet_the_papers_constraints(variant):
    effects = FITS[variant](grid_of(VAST * true_rates(), VAST)).effects
    gamma = effects.cohort[:, 0]
    constraints = [effects.period[-1, 0], gamma.sum(), gamma @ effects.grid.cohorts]
    assert constraints == pytest.approx([0, 0, 0], abs=1e-8)
    assert log_rates(effects) == pytest.approx(np.log(true_rates()), abs=0.002)


@pytest.mark.parametrize("variant", FITS)
def test_average_period_and_cohort_add_up_to_each_cells_improvement(variant):
    parts = FITS[variant](grid_of(VAST * true_rates(), VAST)).effects.improvements()
    cohort = parts.cohort.improvement[YEARS[1:] - AGES[:, None] - parts.cohort.years[0], 0]
    period = parts.period.improvement[:, 0]
    true_falls = -np.diff(np.log(true_rates()))
    assert parts.average[0] + period + cohort == pytest.approx(true_falls, abs=5e-4)
    assert [period.mean(), cohort.mean()] == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize("width", [5, 10])
def test_bands_give_the_true_period_shocks_with_no_sawtooth(width):
    shocks = np.random.default_rng(2).normal(0, 0.03, len(YEARS))
    # A shock that repeats with the bands is the one that cohorts could take up.
    shocks += 0.05 * (YEARS % width == 0)
    grid = grid_of(1e6 * true_rates() * np.exp(shocks), 1e6, width=width)
    parts = fit_standard(grid).effects.improvements()
    falls = -np.diff(shocks)
    assert parts.period.improvement[:, 0] == pytest.approx(falls - falls.mean(), abs=5e-4)
    assert np.abs(np.diff(parts.cohort.improvement[:, 0], 2)).max() < 2e-4


def test_demo_rates_without_noise_have_no_period_pattern():
    truth = demo_truth()
    cells = np.ix_(truth.age_from >= 30, truth.years >= truth.first_icd10_year)
    rates, exposure = truth.rates[0, 1, truth.causes.index("neoplasms")], truth.exposure[0, 1]
    ages, years = truth.central_ages[cells[0].ravel()], truth.years[cells[1].ravel()]
    deaths = (rates * exposure)[cells]
    grid = cohort_grid(deaths, exposure[cells], ages, np.full(len(ages), 5), years)
    period = fit_standard(grid).effects.improvements().period
    assert np.abs(period.improvement[:, 0]).max() < 5e-5


def test_a_jump_is_removed_and_a_change_without_one_is_left():
    rates = true_rates() * np.exp(0.2 * (YEARS >= 2001))
    grid = grid_of(np.random.default_rng(3).poisson(1e6 * rates), 1e6)
    standard = fit_standard(grid)
    jumps = find_jumps(YEARS, standard.effects.period_in(YEARS), [1970, 1990, 2001], None)
    assert [(test.year, test.is_significant) for test in jumps.tests] == [
        (1990, False),
        (2001, True),
    ]
    assert jumps.tests[1].jump == pytest.approx(0.2, abs=0.005)
    average = -np.diff(np.log(true_rates())).mean()
    for fit in remove_jumps(standard, jumps.offsets), fit_smooth(grid, jumps.offsets):
        assert fit.effects.improvements().average[0] == pytest.approx(average, abs=3e-4)
    assert standard.effects.improvements().average[0] == pytest.approx(average - 0.2 / 39, abs=3e-4)


@pytest.mark.parametrize("variant", FITS)
def test_a_gap_in_the_years_is_not_one_years_improvement(variant):
    years = np.r_[1980:1995, 2000:2020]
    grid = grid_of(1e6 * true_rates(years=years), 1e6, years=years)
    parts = FITS[variant](grid).effects.improvements()
    assert parts.average[0] == pytest.approx(-np.diff(np.log(true_rates())).mean(), abs=1e-4)
    assert parts.period.improvement[:, 0] == pytest.approx(np.zeros(39), abs=2e-4)
    assert list(parts.period.years[parts.period.is_interpolated]) == list(range(1995, 2001))


def test_a_cohort_with_no_deaths_is_interpolated_and_does_not_move_the_rest():
    deaths = 1e4 * true_rates() * (YEARS - AGES[:, None] != 1975)
    parts = fit_standard(grid_of(deaths, 1e4)).effects.improvements()
    assert list(parts.cohort.years[parts.cohort.is_interpolated]) == [1975, 1976]
    assert parts.average[0] == pytest.approx(-np.diff(np.log(true_rates())).mean(), abs=1e-6)


def test_years_that_share_no_cohort_are_not_identified():
    ages, years = AGES[:5], np.r_[1980:1984, 2000:2004]
    fit = fit_standard(grid_of(1e6 * true_rates(ages, years), 1e6, ages, years))
    assert (fit.status, fit.effects) == ("not_identified", None)


def test_a_likelihood_with_no_maximum_is_not_converged():
    deaths = 1e4 * true_rates()
    # The first year's only deaths are in the cohort that no other year sees.
    deaths[:-1, 0] = 0
    fit = fit_standard(grid_of(deaths, 1e4))
    assert (fit.status, fit.effects) == ("not_converged", None)


def test_smooth_fit_keeps_the_dip_of_childhood_out_of_the_cohorts():
    ages = np.arange(90)
    rates = true_rates(ages) * np.where(ages == 0, 100, 1)[:, None]
    effects = fit_smooth(grid_of(1e7 * rates, 1e7, ages)).effects
    assert log_rates(effects) == pytest.approx(np.log(rates), abs=0.02)


def test_smooth_intervals_cover_the_truth_in_a_tiny_population():
    rates = np.exp(-10 + 0.09 * AGES[:, None] - 0.02 * (YEARS - 1980))
    generator, ratios = np.random.default_rng(4), []
    for _ in range(40):
        grid = grid_of(generator.poisson(15 * rates), 15, width=5)
        average = fit_smooth(grid).effects.improvements().average
        ratios.append((average[0] - 0.02) / standard_errors(average))
    assert np.mean(np.abs(ratios) < 1.96) >= 0.85
    assert np.std(ratios) > 0.6
