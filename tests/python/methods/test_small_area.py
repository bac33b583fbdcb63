"""Smoothing and positions, against areas whose true rates are known."""

import numpy as np
import pytest
from scipy import stats

from decrement.methods.small_area.broken_lines import fit_broken_lines
from decrement.methods.small_area.estimates import estimate, mean_rates
from decrement.methods.small_area.positions import position_limits

AGES = np.arange(2.5, 95, 5)
USUAL = 2e-4 + 2e-5 * np.exp(0.1 * AGES)
WEIGHTS = np.exp(-((AGES / 80) ** 5))[:, None] / 16


def simulated(areas, people, seed=0):
    """Two groups, whose log rates are 0.4 apart, and within them areas that differ by 0.1."""
    random = np.random.default_rng(seed)
    group = np.arange(areas) % 2
    rates = USUAL * np.exp(0.4 * group + random.normal(0, 0.1, areas))[:, None]
    exposure = people * np.tile(WEIGHTS.T, (areas, 1))
    return random.poisson(rates * exposure).astype(float), exposure, group, rates


def log_rate(rates):
    return np.log(rates @ WEIGHTS)


@pytest.mark.parametrize("is_told_groups", [False, True])
def test_estimates_beat_direct_ones_and_their_intervals_hold_the_truth(is_told_groups):
    deaths, exposure, group, rates = simulated(4000, 2000)
    fit = fit_broken_lines(deaths, exposure, AGES, group * is_told_groups)
    found = estimate(fit, log_rate)
    error, direct_error = (
        own - log_rate(rates) for own in (found.value, log_rate(deaths / exposure))
    )
    assert fit.has_converged
    assert error.std() < (0.5 if is_told_groups else 0.8) * direct_error.std()
    assert 0.93 < np.mean(np.abs(error) < 1.96 * found.standard_error) < 0.97
    # Without the groups, their gap is drawn in.
    assert (abs(error[1::2].mean() - error[::2].mean()) < 0.03) == is_told_groups


def test_mean_rates_give_back_the_deaths():
    deaths, exposure, group, _ = simulated(200, 500)
    expected = mean_rates(fit_broken_lines(deaths, exposure, AGES, group)) * exposure
    assert expected.sum() == pytest.approx(deaths.sum(), rel=0.005)


def test_own_weight_in_one_band_is_the_credibility_of_a_normal_mean():
    random = np.random.default_rng(1)
    exposure = np.tile([[2_500.0], [40_000.0]], (2000, 1))
    deaths = random.poisson(0.01 * exposure * np.exp(random.normal(0, 0.1, (4000, 1)))).astype(
        float
    )
    fit = fit_broken_lines(deaths, exposure, np.array([50.0]), np.zeros(4000, int))
    weight = estimate(fit, np.log).own_weight
    for own, count in ((weight[::2], 25), (weight[1::2], 400)):
        assert own.mean() == pytest.approx(count / (count + 1 / 0.1**2), abs=0.02)


def test_an_area_with_no_deaths_or_far_too_many_is_fitted():
    deaths, exposure, group, _ = simulated(30, 3000)
    deaths[0], deaths[1], exposure[2, -3:] = 0, 50 * deaths[1], 0
    fit = fit_broken_lines(deaths, exposure, AGES, group)
    assert fit.has_converged
    assert (fit.rates[0] * exposure[0]).sum() > 0
    assert (fit.rates[1] * exposure[1]).sum() == pytest.approx(deaths[1].sum(), rel=0.05)


@pytest.mark.parametrize(
    ("chance", "limits"), [(0.005, [[1, 2], [1, 2]]), (0.06, [[1, 1], [2, 2]])]
)
def test_two_areas_share_their_positions_if_they_would_swap_over_one_time_in_forty(chance, limits):
    # The square root of a Poisson count has a variance of a quarter.
    counts = np.array([(30 + stats.norm.isf(chance) * np.sqrt(0.5)) ** 2, 900])
    normals = np.random.default_rng(0).standard_normal((2, 1000))
    assert position_limits(counts * 3, np.full(2, 3.0), normals).tolist() == limits
