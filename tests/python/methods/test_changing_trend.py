from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from decrement.methods.forecast import changing_trend
from decrement.methods.forecast.changing_trend import forecast_group, forecast_population
from decrement.methods.forecast.coherence import fit_within, keep_sexes_apart
from decrement.methods.forecast.forecast import Counts, Forecast
from decrement.methods.forecast.hyperparameters import POPULATION, ByAge
from decrement.methods.forecast.kalman import StateSpace, fit_states
from decrement.methods.forecast.spread import Spread

BANDS = np.arange(50, 90, 5)


def counts_of(log_rates, people, age_from=BANDS, width=5, seed=None):
    """From (sexes, ages, years). With no seed, the deaths are those expected."""
    exposure = np.full(log_rates.shape, float(people))
    deaths = exposure * np.exp(log_rates)
    if seed is not None:
        deaths = np.random.default_rng(seed).poisson(deaths).astype(float)
    years = 1990 + np.arange(log_rates.shape[-1])
    return Counts(age_from, np.full(len(age_from), float(width)), years, deaths, exposure)


def gompertz(ages, years, improvement=0.016):
    return -10 + 0.09 * ages[None, :, None] - improvement * np.arange(years)


def matern(distance, reach):
    return (1 + 3**0.5 * abs(distance) / reach) * np.exp(-(3**0.5) * abs(distance) / reach)


def kernel(part, year, age):
    """One process, cell by cell, as its terms are defined."""
    s, t, apart = year[:, None], year[None], age[:, None] - age[None]
    steps = np.arange(year.max())
    turns = np.exp(-abs(steps[:, None] - steps) / part.turn_years).cumsum(0).cumsum(1)

    def by_age(size):
        return size.shared**2 + size.smooth**2 * matern(apart, size.reach)

    return (
        4 * (apart == 0)
        + by_age(part.slope) * s * t
        + by_age(part.turn) * np.pad(turns, (1, 0))[s, t]
        + by_age(part.walk) * np.minimum(s, t)
        + by_age(part.shock) * (s == t)
        + part.wave**2 * matern(s - t - apart, part.wave_span) * matern(apart, part.wave_reach)
        + part.cohort**2 * (s - t == apart) * np.exp(-abs(apart) / part.cohort_years)
    )


# The waves are the one term that the filter only approximates.
@pytest.mark.parametrize(("waves", "tolerance"), [(0, 0.01), (1, 0.05)])
def test_the_filter_gives_the_posterior_of_a_dense_gaussian_process(monkeypatch, waves, tolerance):
    monkeypatch.setattr(changing_trend, "volatility", lambda *given: np.full(len(given[-1]), 2.0))
    monkeypatch.setattr(changing_trend, "walk_factors", np.ones_like)
    free = ByAge(0, 2, 0.01)
    process = replace(
        POPULATION,
        mean=replace(POPULATION.mean, level=free, wave=waves * POPULATION.mean.wave),
        sex_gap=replace(POPULATION.sex_gap, level=free, wave=waves * POPULATION.sex_gap.wave),
        trend=((0, 0.016),),
    )
    ages, past, ahead = np.arange(60, 74), 14, 10
    sex, age, year = np.indices((2, len(ages), past + ahead)).reshape(3, -1)
    sign = np.outer(2 * sex - 1, 2 * sex - 1)
    joint = kernel(process.mean, year, age) + sign * kernel(process.sex_gap, year, age)
    rng, seen = np.random.default_rng(1), year < past
    truth = gompertz(ages, past, 0.03) + rng.normal(0, 0.02, (2, 1, past)).cumsum(-1)
    counts = counts_of(truth, 5e5, ages, 1, seed=2)
    prior = (gompertz(ages, past + ahead) + np.zeros((2, 1, 1))).ravel()
    noise = np.diag(1 / counts.deaths.ravel() + process.cell**2)
    gain = np.linalg.solve(joint[seen][:, seen] + noise, joint[seen]).T
    mean = prior + gain @ (np.log(counts.deaths / counts.exposure).ravel() - prior[seen])
    covariance = (2 * process.width) ** 2 * (
        joint - gain @ joint[seen] + process.cell**2 * np.eye(len(joint))
    )

    forecast = forecast_population(counts, ahead, process)

    assert forecast.log_rates.ravel() == pytest.approx(mean, abs=tolerance / 10)
    for position, spread in enumerate(forecast.spreads):
        cells = ~seen & (sex == position)
        variance = covariance.diagonal()[cells & np.isin(ages[age], spread.ages)]
        assert spread.variance.ravel() == pytest.approx(variance, rel=tolerance)
        spread = spread.at(counts.ages, ahead)
        # The sum of all cells moves with their correlations, which the few factors must keep.
        kept = (spread.paths.sum((1, 2)) ** 2).sum() + (spread.shocks.sum(1) ** 2).sum()
        assert kept == pytest.approx(covariance[cells][:, cells].sum(), rel=0.04)


def test_with_few_deaths_the_states_reach_the_mode_of_the_poisson_posterior():
    design, step = np.array([[1.0, 0], [1, 1]]), 0.3
    model = StateSpace(design, np.eye(2), step * np.eye(2), np.eye(2), np.zeros(2))
    deaths = np.array([[0.0, 1], [0, 0], [4, 0], [0, 9], [1, 0]])
    expected = np.array([[1, 1], [1, 0], [0.5, 2], [1, 1], [2, 0]])

    def cost(flat):
        states = flat.reshape(5, 2)
        prior = (states[0] ** 2).sum() + (np.diff(states, axis=0) ** 2).sum() / step**2
        return (
            prior / 2 + (expected * np.exp(states @ design.T) - deaths * (states @ design.T)).sum()
        )

    mode = minimize(cost, np.zeros(10)).x.reshape(5, 2) @ design.T
    assert fit_states(model, deaths, expected).smoothed == pytest.approx(mode, abs=0.005)


def test_empty_cells_bias_nothing():
    truth = gompertz(BANDS + 2, 20)
    runs = [counts_of(truth[..., :15], 30, seed=seed) for seed in range(20)]
    assert np.mean([run.deaths == 0 for run in runs]) > 0.4
    forecast = np.mean([np.exp(forecast_population(run, 5).future).sum() for run in runs])
    assert forecast == pytest.approx(np.exp(truth[..., 15:]).sum(), rel=0.07)


def test_a_volatile_past_widens_the_intervals_at_its_own_ages():
    ages = np.arange(20, 90, 10)
    steady = gompertz(ages + 4.5, 30)
    jolts = np.random.default_rng(0).normal(0, 0.06, 30).cumsum() * (ages >= 50)[:, None]
    calm, wild = (
        forecast_population(counts_of(log_rates, 1e6, ages, 10), 10).spreads[0].variance[:, -1]
        ** 0.5
        for log_rates in (steady, steady + jolts)
    )
    assert wild[-1] / calm[-1] > 2
    assert wild[0] / calm[0] < 1.2


def test_a_volatile_populations_last_swing_is_not_carried_on_as_far(monkeypatch):
    steps = np.append(np.random.default_rng(0).normal(0, 0.06, 27), [0.08] * 3)
    counts = counts_of(gompertz(BANDS + 2, 30) + steps.cumsum(), 1e6)
    adapted = forecast_population(counts, 10).future[..., -1]
    monkeypatch.setattr(changing_trend, "walk_factors", np.ones_like)
    unadapted = forecast_population(counts, 10).future[..., -1]
    # The steps are independent, so the best forecast is the last rate and the true drift.
    best = gompertz(BANDS + 2, 40)[..., -1] + steps.sum()
    assert np.abs(adapted - best).mean() < 0.6 * np.abs(unadapted - best).mean()


def test_the_intervals_of_young_adults_hold_a_reversal_that_a_steady_past_did_not_foretell():
    ages = np.arange(0, 90, 5)
    spread = forecast_population(counts_of(gompertz(ages + 2, 30), 1e7, ages), 10).spreads[0]
    reach = 1.96 * spread.at(np.array([30, 70]), 10).variance[:, -1] ** 0.5
    # From a fall of 1.6% a year to a rise of 2%, as in the United States after 2009.
    assert reach[1] < 10 * (0.016 + 0.02) < reach[0]


def test_gaps_level_off():
    widening = np.array([-1, 1])[:, None, None] * (0.1 + 0.004 * np.arange(30))
    base = gompertz(BANDS + 2, 80)
    counts = counts_of(base[..., :30] + widening, 1e6)
    sexes = np.diff(forecast_population(counts, 50).future, axis=0)[0]
    counts = counts_of(base[..., :30] + widening[1:], 1e6)
    stratum = (forecast_group(counts, base, 0 * base).future - base[..., 30:])[0]
    for gap, pace in ((sexes, 0.008), (stratum, 0.004)):
        assert np.diff(gap)[:, 0] / pace == pytest.approx(0.75, abs=0.25)
        assert np.diff(gap)[:, -1] == pytest.approx(0, abs=1e-12)


def test_improvement_fades_to_nothing_by_110():
    ages = np.arange(80, 115, 5)
    counts = counts_of(gompertz(ages + 2, 20, 0.01), 1e5, ages)
    change = np.diff(forecast_population(counts, 50).future)[0, :, -1]
    assert change[0] < -0.008
    assert change[-1] == pytest.approx(0, abs=1e-12)


def lines(starts, slopes):
    path = np.array(starts)[:, None, None] + np.array(slopes)[:, None, None] * np.arange(31)
    return Forecast(path[..., :1], path[..., 1:], (), 1, 0 * path)


def test_converging_sexes_keep_a_fifth_of_their_gap_and_their_mean():
    free = lines([-4, -3.9], [-0.01, -0.02])
    kept = keep_sexes_apart(free).future
    assert (kept[1] - kept[0])[0] == pytest.approx(np.maximum(0.1 - 0.01 * np.arange(1, 31), 0.02))
    assert kept.mean(axis=0) == pytest.approx(free.future.mean(axis=0))


def test_strata_keep_their_order_and_that_of_their_sexes_and_make_up_the_whole():
    rng = np.random.default_rng(3)
    strata = [
        lines([-4 + at, -3.8 + at], rng.normal(-0.015, 0.01, 2)) for at in (0, 0.1, 0.2, 0.25)
    ]
    shares, whole = np.full((4, 2, 1), 0.25), lines([-3.86, -3.66], [-0.015, -0.017])
    assert (np.diff([stratum.future for stratum in strata], axis=0) < 0).any()
    future = np.array([stratum.future for stratum in fit_within(strata, shares, whole)])
    assert (np.diff(future, axis=0) > 0).all()
    assert (np.diff(future, axis=1) > 0).all()
    assert np.exp(future).mean(axis=0) == pytest.approx(np.exp(whole.future), rel=1e-6)


def test_errors_go_on_past_the_last_year_and_fade_past_the_last_age():
    paths = np.arange(1.0, 21) * np.array([[[1], [3]]])
    spread = Spread(np.array([80.0, 90]), paths, np.ones((1, 2, 20)), np.ones((2, 20)))
    later = spread.at(np.array([85, 100, 115]), 30)
    assert later.paths[0, :, -1] == pytest.approx([2 * 30, 1.5 * 30, 0])
    assert spread.delayed(2).variance[0, :3] == pytest.approx([0, 0, 3])
