import numpy as np
import pandas as pd
import pytest

from decrement.methods.valuation.single_ages import Bands, first_closed_band, single_ages
from decrement.methods.valuation.splitting import split_bands

AGES, YEARS = np.arange(121), np.arange(1990, 2020)
LOGISTIC = 1 / (1 + np.exp(0.125 * (101 - AGES)))


def table_of(edges, deaths, exposure, years=YEARS, rates=None):
    """The last year's rates, from counts by single age. The model's `rates` default to crude."""
    deaths, exposure = (np.add.reduceat(counts, edges) for counts in (deaths, exposure))
    rates = deaths / exposure if rates is None else rates
    rates = np.column_stack([rates, rates[:, -1]])
    bands = Bands(np.array(edges), np.append(years, years[-1] + 1), deaths, exposure, rates)
    table = single_ages(bands, first_closed_band(bands), years[-1])
    return table.rates[:, 0], table.closed_from


def population(births):
    lived = np.exp(LOGISTIC - LOGISTIC.cumsum()) * -np.expm1(-LOGISTIC) / LOGISTIC
    exposure = lived[:, None] * births(YEARS - AGES[:, None])
    return exposure * LOGISTIC[:, None], exposure


def annuity(rates, age):
    rates = rates[age:]
    return np.exp(rates - rates.cumsum()) @ 1.03 ** -np.arange(len(rates))


@pytest.mark.parametrize("known_years", [6, 30])
@pytest.mark.parametrize("growth", [-0.02, 0, 0.05])
def test_the_tail_of_a_growing_population_is_its_true_curve(growth, known_years):
    deaths, exposure = population(lambda born: 1e5 * np.exp(growth * (born - 1930)))
    known = np.s_[..., -known_years:]
    rates, _ = table_of([*range(0, 85), 85], deaths[known], exposure[known], YEARS[known])
    assert rates[85:] == pytest.approx(LOGISTIC[85:], rel=0.005)


def test_small_cohorts_within_the_open_band_are_allowed_for():
    counts = population(lambda born: 1e5 * np.where((born >= 1929) & (born <= 1933), 0.6, 1))
    rates, _ = table_of(range(0, 86, 5), *counts)
    assert annuity(rates, 85) == pytest.approx(annuity(LOGISTIC, 85), rel=0.006)


@pytest.mark.parametrize("edges", [range(0, 86, 5), range(101)], ids=["bands", "single"])
def test_a_scheme_too_young_to_have_the_very_old_is_not_taken_for_a_healthy_one(edges):
    deaths, exposure = population(lambda born: 1e3 * (born >= 1931))
    model = np.add.reduceat(LOGISTIC, edges) / np.diff([*edges, 121])
    model[-1] = LOGISTIC[85:89].mean() if len(edges) < 100 else 0.6
    rates, _ = table_of(edges, deaths, exposure, rates=np.tile(model[:, None], len(YEARS)))
    assert annuity(rates, 85) == pytest.approx(annuity(LOGISTIC, 85), rel=0.04)


@pytest.mark.parametrize(("year", "times"), [(2008, 5), (2014, 5), (2019, 2), (2016, 0.3)])
def test_a_scheme_that_took_in_another_or_split_keeps_its_ages(year, times):
    counts = population(lambda born: np.full(born.shape, 1e4))
    rates, _ = table_of(
        range(0, 86, 5), *(cells * np.where(year > YEARS, 1, times) for cells in counts)
    )
    assert annuity(rates, 85) == pytest.approx(annuity(LOGISTIC, 85), rel=0.005)


@pytest.mark.parametrize(("births", "closed_from"), [(1e7, 110), (1e3, 92), (10, 85)])
def test_the_data_is_followed_while_a_hundred_die_each_year(births, closed_from):
    deaths, exposure = population(lambda born: np.full(born.shape, births))
    # Of 1,000 born, 119 reach 92 and 93 reach 93.
    rates, found = table_of(range(111), deaths, exposure)
    assert found == closed_from
    assert rates[:108] == pytest.approx(LOGISTIC[:108], rel=0.02)


def test_a_band_with_too_few_deaths_takes_the_fitted_rate():
    deaths, exposure = population(lambda born: np.full(born.shape, 2000.0))
    edges = np.arange(91)
    model = np.add.reduceat(deaths, edges) / np.add.reduceat(exposure, edges)
    rates, _ = table_of(edges, 3 * deaths, exposure, rates=model)
    assert rates[:85] == pytest.approx(LOGISTIC[:85] * np.where(deaths[:85, -1] >= 10, 3, 1))


def test_a_band_from_birth_puts_most_of_its_deaths_in_infancy():
    deaths, exposure = population(lambda born: np.full(born.shape, 1e6))
    childhood = np.append(0.005, np.full(120, 0.0002))[:, None]
    rates, _ = table_of([0, 5, 15, 45, 65, 75, 85], deaths + childhood * exposure, exposure)
    assert rates[0] == pytest.approx(0.005, rel=0.15)
    assert (np.diff(rates[40:]) > 0).all()


def test_countries_in_bands_to_85_give_the_annuities_of_their_single_ages(shared):
    counts = pd.concat(map(pd.read_csv, (shared / "forecast").glob("*_countries.csv.gz")))
    errors, years = [], np.arange(1995, 2015)
    for _, rows in counts[counts.year.isin(years)].groupby(["country", "sex"]):
        deaths, exposure = (
            rows.pivot(index="age", columns="year", values=name).to_numpy()
            for name in ("deaths", "exposure")
        )
        truth = np.append(deaths[:101, -1] / exposure[:101, -1], np.full(20, 0.6))
        rates, _ = table_of([0, *range(50, 86, 5)], deaths, exposure, years)
        errors.append([annuity(rates, age) / annuity(truth, age) - 1 for age in (65, 85)])
    assert len(errors) == 38
    assert (np.abs(errors).mean(axis=0) < [0.002, 0.01]).all()


@pytest.mark.parametrize("crowding", [1, 5])
def test_crowded_oldest_ages_give_back_their_deaths_and_their_curve(crowding):
    # As when a scheme takes in the pensioners of a much older one.
    exposure = 30 * np.exp(-0.1 * (AGES - 60)) * np.where(AGES >= 100, crowding, 1)
    exposure = np.tile(exposure[:, None], len(YEARS)) * (AGES >= 60)[:, None]
    deaths = exposure * LOGISTIC[:, None]
    rates, closed_from = table_of(range(60, 121), deaths, exposure)
    on_curve = slice(closed_from - 60, None)
    assert rates[on_curve] @ exposure[closed_from:, -1] == pytest.approx(
        deaths[closed_from:, -1].sum(), rel=1e-9
    )
    assert rates[on_curve] == pytest.approx(LOGISTIC[closed_from:], rel=0.002)


def test_bands_whose_rates_leap_about_are_still_given_back():
    edges = np.array([0, 1, 5, 15, 45, 50, 75, 85])
    wanted = np.array([0.3, 1e-5, 0.2, 1e-4, 0.5, 0.002, 0.9])
    rates = split_bands(LOGISTIC[:85, None], edges, wanted[:, None])[:, 0]
    for band, rate in zip(np.split(rates, edges[1:-1]), wanted, strict=True):
        lived = np.exp(band - band.cumsum()) * -np.expm1(-band) / band
        assert band @ lived / lived.sum() == pytest.approx(rate, rel=1e-8)
