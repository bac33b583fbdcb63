from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.linalg import block_diag

from decrement.methods.joinpoint.search import best_joinpoints
from decrement.methods.joinpoint.segments import fit_joinpoints
from decrement.methods.joinpoint.spacing import placings

YEARS = np.array([*range(2000, 2008), *range(2010, 2019)])
RANDOM = np.random.default_rng(0)
WALKS = RANDOM.normal(0, 0.05, (3, len(YEARS))).cumsum(axis=1) - 7
WEIGHTS = RANDOM.uniform(100, 900, WALKS.shape)


def design(joinpoints):
    return np.column_stack([YEARS**0, *(np.maximum(YEARS - at, 0) for at in (2000, *joinpoints))])


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_the_search_finds_the_best_of_every_placing(count):
    inner = range(2, len(YEARS) - 2)
    every = [places for places in combinations(inner, count) if (np.diff(places) >= 3).all()]
    assert len(every) == placings(len(YEARS), count)
    found = best_joinpoints(YEARS - 2000.0, WALKS, WEIGHTS, count)
    for places, values, root in zip(found, WALKS, np.sqrt(WEIGHTS), strict=True):
        squares = [
            np.linalg.lstsq(design(YEARS[list(places)]) * root[:, None], values * root)[1]
            for places in every
        ]
        assert tuple(places) == every[np.argmin(squares)]


def test_a_straight_line_has_the_interval_of_weighted_least_squares():
    (trends,) = fit_joinpoints(YEARS, WALKS[:1], WEIGHTS[:1], [0])
    fit = sm.WLS(WALKS[0], design([]), WEIGHTS[0]).fit()
    assert trends.slopes[0] == pytest.approx([fit.params[1]] * 2)
    assert (trends.slopes + trends.margins)[0] == pytest.approx([fit.conf_int()[1, 1]] * 2)


def test_slopes_are_continuous_and_their_errors_are_of_segments_fitted_apart():
    (trends,) = fit_joinpoints(YEARS, WALKS[:1], WEIGHTS[:1], [2])
    first, second = trends.years[0, 1:3]
    fit = sm.WLS(WALKS[0], design([first, second]), WEIGHTS[0]).fit()
    slopes, shares = fit.params[1:].cumsum(), np.diff(trends.years[0]) / 18
    assert trends.slopes[0] == pytest.approx([*slopes, slopes @ shares])
    assert trends.log_rates[0] == pytest.approx(fit.fittedvalues[np.isin(YEARS, trends.years)])
    assert trends.sum_of_squares == pytest.approx(fit.ssr)

    segments = [first > YEARS, (first < YEARS) & (second > YEARS), second < YEARS]
    kept = np.any(segments, axis=0)
    lines = block_diag(*(design([])[segment] for segment in segments))
    apart = sm.WLS(WALKS[0, kept], lines, WEIGHTS[0, kept]).fit()
    errors = apart.bse[1::2]
    average = stats.norm.isf(0.025) * np.linalg.norm(shares * errors)
    assert trends.margins[0] == pytest.approx(
        [*stats.t.isf(0.025, apart.df_resid) * errors, average]
    )


def test_the_true_number_of_joinpoints_is_nearly_always_chosen():
    noise = np.random.default_rng(1).normal(0, 0.01, (200, len(YEARS)))
    for joinpoints, slopes in (([], [-0.02]), ([2006], [-0.02, 0.05])):
        values = design(joinpoints) @ [-7, *slopes] + noise
        fits = fit_joinpoints(YEARS, values, np.ones_like(values), range(4))
        chosen = {fit.years.shape[1] - 2: len(fit.series) for fit in fits}
        assert chosen[len(joinpoints)] > 170


def test_an_exact_line_has_no_joinpoint():
    values = (design([]) @ [-7, -0.013])[None]
    (trends,) = fit_joinpoints(YEARS, values, WEIGHTS[:1], range(4))
    assert trends.years.tolist() == [[2000, 2018]]
