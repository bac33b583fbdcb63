"""Crises and their tails, in populations whose true trend and excess are known."""

import numpy as np
import pytest

from decrement.methods.forecast.borrowing import forecast_beside
from decrement.methods.forecast.changing_trend import forecast_group, forecast_population
from decrement.methods.forecast.crises import find_crises, runs_away
from decrement.methods.forecast.forecast import Counts
from decrement.methods.forecast.long_term import towards_rate

AGES, YEARS, PANDEMIC = np.arange(20, 90, 10), np.arange(2000, 2060), (2020, 2021, 2022)
TREND = -9.5 + 0.085 * (AGES[:, None] + 4.5) + np.array([0, 0.3])[:, None, None]
TREND = TREND - 0.016 * (YEARS - 2000)
YOUNG_MEN = np.outer([0, 1], AGES < 40)[..., None]


def counts_to(last, excess=0, people=1e6, seed=None):
    """With no seed, the deaths are those expected."""
    deaths = people * np.exp(TREND + excess)
    deaths = deaths if seed is None else np.random.default_rng(seed).poisson(deaths).astype(float)
    exposure = np.full(deaths.shape, people)
    return Counts(AGES, np.full(len(AGES), 10.0), YEARS, deaths, exposure).up_to(last)


def during(first, last):
    return (first <= YEARS) & (last >= YEARS)


def pandemic(fade):
    return 0.15 * (YEARS >= 2020) * fade ** (YEARS - 2022).clip(0)


@pytest.mark.parametrize("fade", [0, 0.4, 0.8, 1])
def test_the_last_excess_fades_as_fast_as_is_asked_and_bends_no_trend(fade):
    counts = counts_to(2022, pandemic(fade)).excluding(PANDEMIC)
    forecast, without = (forecast_population(counts, 30, fade=kept) for kept in (fade, 0))
    left = np.broadcast_to(pandemic(fade)[23:53], forecast.future.shape)
    assert forecast.future - without.future == pytest.approx(left, abs=0.015)
    assert forecast.trend == pytest.approx(without.trend, abs=1e-6)


@pytest.mark.parametrize("true_fade", [0.2, 0.4, 0.7])
def test_what_is_left_of_a_pandemic_is_not_read_as_trend(true_fade):
    counts = counts_to(2023, pandemic(true_fade)).excluding(PANDEMIC)
    true = forecast_population(counts_to(2023), 10).future[..., -1]
    modelled, trusted = (
        np.abs(forecast_population(counts, 10, fade=fade).future[..., -1] - true).mean()
        for fade in (0.4, 0)
    )
    assert modelled < trusted / 3


def test_a_tail_widens_the_first_years_intervals_and_not_the_later_ones():
    counts = counts_to(2022, pandemic(0.4)).excluding(PANDEMIC)
    wide, narrow = (
        forecast_population(counts, 10, fade=fade).spreads[0].variance[-1] for fade in (0.4, 0)
    )
    # The excess of 0.15, twice over, times the slope of a logistic curve at 0.4.
    assert np.sqrt(wide - narrow)[[0, -1]] == pytest.approx([0.3 * 0.4 * 0.6, 0], abs=0.005)


def test_a_long_term_rate_that_is_reached_at_once_does_not_freeze_the_tail():
    counts = counts_to(2022, pandemic(0.4)).excluding(PANDEMIC)
    steered = towards_rate(forecast_population(counts, 20), counts.ages, 0.016, 1)
    assert steered.future[..., -1] == pytest.approx(TREND[..., 42], abs=0.02)


def test_neither_a_year_of_missing_deaths_nor_chance_leaves_a_tail():
    incomplete = counts_to(2019, -1.4 * (YEARS == 2019)).excluding((2019,))
    assert not forecast_population(incomplete, 5).excess.any()
    small = [counts_to(2022, people=300, seed=seed).excluding(PANDEMIC) for seed in range(10)]
    assert np.mean([forecast_population(counts, 1).excess[..., -1] for counts in small]) < 0.02


def test_a_war_that_has_ended_leaves_the_trend_where_it_was():
    counts = counts_to(2020, 3 * YOUNG_MEN * during(2017, 2018), seed=0).excluding((2017, 2018))
    assert forecast_population(counts, 10).future == pytest.approx(TREND[..., 21:31], abs=0.15)


def test_a_group_takes_the_wholes_tail_unless_it_was_spared():
    war = 2 * YOUNG_MEN * during(2018, 2019)
    struck, spared = (counts_to(2019, excess).excluding((2018, 2019)) for excess in (war, 0))
    whole = forecast_population(struck, 5)
    for group, left in ((struck, 0.8), (spared, 0)):
        for forecast in (
            forecast_group(group, whole.log_rates, whole.excess),
            forecast_beside(group, 5, struck, whole, 0.4),
        ):
            assert (forecast.future - TREND[..., 20:25])[1, 0, 0] == pytest.approx(left, abs=0.1)


@pytest.mark.parametrize(
    ("excess", "crises"),
    [
        (2.8 * YOUNG_MEN * during(2018, 2019), (2018, 2019)),
        (1.2 * YOUNG_MEN * during(2008, 2011), (2008, 2009, 2010, 2011)),
        (0.3 * during(2019, 2019), (2019,)),
        # A bad winter, and a new level.
        (0.12 * during(2019, 2019), ()),
        (0.5 * during(2010, 2019), ()),
    ],
)
def test_a_crisis_is_a_leap_that_lasts_a_few_years(excess, crises):
    assert find_crises(counts_to(2019, excess, seed=1)) == crises


@pytest.mark.parametrize("people", [5, 100, 3000])
def test_chance_makes_no_crisis_in_a_small_population(people):
    assert not any(find_crises(counts_to(2039, people=people, seed=seed)) for seed in range(50))


def test_a_forecast_runs_away_if_it_takes_a_war_for_a_trend():
    counts = counts_to(2019, 2.8 * YOUNG_MEN * during(2018, 2019))
    for excluded, is_lost in (((), True), ((2018, 2019), False)):
        kept = counts.excluding(excluded)
        assert runs_away(kept, forecast_population(kept, 25)) == is_lost
