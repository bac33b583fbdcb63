import numpy as np
import pytest

from decrement.methods.forecast.cause_shares import fit_shares, fit_stratum_shares

AGES, YEARS = np.array([62.0, 67, 72, 77]), np.arange(1995, 2020)
TIME = YEARS - 2019


def deaths_of(*odds, total=1e5):
    """Each cause's odds by year, against a first cause whose odds are 1."""
    odds = np.array(np.broadcast_arrays(np.ones(len(YEARS)), *odds))
    return total * np.repeat((odds / odds.sum(axis=0))[:, None], len(AGES), axis=1)


def test_a_log_ratio_goes_on_with_its_slope_damped():
    trends = fit_shares(deaths_of(0.2 * np.exp(0.04 * TIME)), AGES, YEARS, ())
    shares = trends.ahead(np.array([2039]))[0][..., 0]
    damped = sum(0.95**step for step in range(1, 21))
    assert shares[1] / shares[0] == pytest.approx(0.2 * np.exp(0.04 * damped), rel=0.015)
    assert shares.sum(axis=0) == pytest.approx(1)


def test_a_coding_change_moves_the_level_and_is_no_trend():
    deaths = deaths_of(np.where(YEARS < 2016, 0.2, 0.5))
    shares = fit_shares(deaths, AGES, YEARS, (2016,)).ahead(np.array([2040]))[0]
    assert shares[1] == pytest.approx(1 / 3)
    assert fit_shares(deaths, AGES, YEARS, ()).ahead(np.array([2040]))[0][1].min() > 0.5


def test_a_new_cause_keeps_its_latest_share_while_the_others_move():
    deaths = deaths_of(np.exp(0.05 * TIME), np.where(YEARS > 2016, 0.5 * 3.0**TIME, 0))
    shares = fit_shares(deaths, AGES, YEARS, ()).ahead(np.array([2020, 2060]))[0]
    assert shares[2] == pytest.approx(0.2, rel=0.05)
    assert (shares[2, :, 0] == shares[2, :, 1]).all()
    assert shares.sum(axis=0) == pytest.approx(1)


def test_a_thin_stratum_leans_on_the_whole_and_a_large_one_does_not():
    whole = fit_shares(deaths_of(0.25), AGES, YEARS, ())
    large, empty = (
        fit_stratum_shares(deaths_of(1.0, total=total), AGES, YEARS, (), whole).shares[1]
        for total in (1e4, 0)
    )
    assert large == pytest.approx(0.5, rel=0.01)
    assert empty == pytest.approx(0.2)


def test_a_rare_cause_with_mostly_empty_cells_is_not_biased():
    rng = np.random.default_rng(0)
    runs = [rng.poisson(deaths_of(0.02, total=20)).astype(float) for _ in range(60)]
    shares = [fit_shares(deaths, AGES, YEARS, ()).ahead(np.array([2020]))[0][1] for deaths in runs]
    assert np.mean(shares) == pytest.approx(0.02 / 1.02, rel=0.12)


@pytest.mark.parametrize(("step", "least", "most"), [(0.0, 0.028, 0.036), (0.1, 0.085, 0.13)])
def test_a_shares_error_follows_its_own_past_steps(step, least, most):
    zigzag = 0.01 * np.exp(step * (YEARS % 2))
    _, chance, drift = fit_shares(deaths_of(zigzag), AGES, YEARS, ()).ahead(np.array([2020]))
    # Against a cause that holds nearly every death, the errors of the two add up.
    of_rarity = (0.95 * 0.008 * np.log(0.01)) ** 2
    assert least < np.sqrt(drift[1] - 0.032**2 - of_rarity).mean() < most
    assert drift[0] == pytest.approx(0, abs=1e-5)
    # The last year alone has a thousand deaths, and the years before add less than as many again.
    assert chance[1] == pytest.approx(0.75e-3, abs=0.25e-3)
