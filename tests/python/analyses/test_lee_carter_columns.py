"""Each figure that `lee_carter` publishes, against a known truth, a closed form or statsmodels."""

import re

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from warehouses import Models, write_dataset

YEARS, AHEAD = np.arange(1990, 2020), np.arange(1, 11)
AGES, WIDTHS = ["60-64", "65-69", "70-79"], [5, 5, 10]
WEIGHTS = 1e5 * np.array([6000, 5500, 9000]) / 20_500  # the European Standard Population of 2013
ALPHA, BETA = np.log([0.005, 0.01, 0.02]), np.array([0.5, 0.3, 0.2])
DELTA = np.array([0.1, 0.2, -0.05])
LINE = -0.06 * (YEARS - 2019)
STEPS = np.random.default_rng(3).normal(-0.06, 0.05, 29)
WALK = np.append(0, STEPS.cumsum()) - STEPS.sum()
DRIFT, SIGMA = STEPS.mean(), STEPS.std(ddof=1)
# The walk's future, with the error in its drift.
MEAN, ERROR = DRIFT * AHEAD, SIGMA * np.sqrt(AHEAD + AHEAD**2 / 29)
LOW, HIGH = stats.norm.interval(0.95, MEAN, ERROR)
VAST, FEW = 1e10, 2e4
STRAYS = {"zigzag": (-1.0) ** YEARS, "wave": np.sqrt(2) * np.cos(np.pi * (YEARS - 1989.5) / 5)}


def rates(kappa):
    """(ages, ...): of one cause."""
    return np.exp(ALPHA + np.multiply.outer(kappa, BETA)).T


SMALL = np.random.default_rng(4).poisson(FEW * 1.3 * rates(0.7 * WALK))


def write(folder, deaths, lives=VAST, changes=(), **analysis):
    """`deaths` has (ages, years) for each stratum and cause."""
    dying, exposed = [], {}
    for (stratum, cause), counts in deaths.items():
        for (age, year), count in np.ndenumerate(counts):
            cell = {"year": YEARS[year], "sex": "female", "age": AGES[age], "stratum": stratum}
            dying.append(cell | {"code": cause, "deaths": count})
            exposed[stratum, age, year] = cell | {"exposure": lives}
    named = {"method": "lee_carter", "project_to": 2029, "arima": {"ALL": [0, 1, 0]}} | analysis
    settings = {"life_table": "constant_force", "life_expectancy_at": [60]}
    settings |= {"coding_changes": list(changes), "analyses": {"a": named}}
    write_dataset(folder, dying, list(exposed.values()), settings)


def twice(counts, stratum="all"):
    """Two causes that move as one."""
    return {(stratum, "cancer"): counts, (stratum, "heart"): counts}


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    root = tmp_path_factory.mktemp("lee_carter_columns")
    recoded = rates(LINE) * np.exp(np.outer(DELTA, YEARS < 2005))
    write(root / "recoded", twice(VAST * recoded), changes=[2005])
    walk = VAST * rates(WALK)
    write(root / "walk", twice(2 * walk, "Q1") | twice(walk, "Q2") | twice(walk, "Q3"))
    write(root / "nation", twice(walk))
    write(root / "small", twice(SMALL), FEW, reference="nation/a")
    # The youngest band strays by 8% and the oldest strays against it, so kappa takes up none of it.
    pull = BETA[:, None] * rates(LINE)
    for name, pattern in STRAYS.items():
        strays = 0.08 * pattern * np.array([[1], [0], [-1]]) * pull[0] / pull
        write(root / name, twice(VAST * rates(LINE) * (1 + strays)))
    write(root / "returning", twice(walk), arima=[0, 0, 0])
    late = 1 + np.outer([0, 0, 0.3], YEARS > 2015) - np.outer([0.001, 0, 0], YEARS > 2012)
    write(root / "late", twice(1e7 * rates(LINE) * late), 1e7)
    write(root / "regions", twice(walk, "North") | twice(2 * walk, "South"))
    apart = {("all", "cancer"): VAST * rates(-LINE), ("all", "heart"): VAST * rates(3 * LINE)}
    write(root / "apart", apart)
    hill = -0.05 * np.abs(YEARS - 2014)
    turned = twice(VAST * rates(1.5 * hill), "Q1") | twice(VAST * rates(0.5 * hill), "Q2")
    write(root / "turned", turned, arima=[0, 2, 0])
    return Models(root)


def columns(models, table, population, *names, where="cause = 'heart'"):
    rows = models.table(table, f"population = '{population}' and {where}")
    return np.array([[row[name] for row in rows] for name in names], dtype=float)


def problems(models, population):
    rows = models.table("lee_carter.data_quality", f"population = '{population}'")
    return {row["problem"]: row["message"] for row in rows}


def test_parameters_and_code_adjusted_rates_are_the_true_ones(models):
    found = columns(models, "lee_carter_ages", "recoded", "age_to", "alpha", "beta")
    assert found == pytest.approx(np.array([[64, 69, 79], ALPHA, BETA]))
    names = "age_to", "first_year", "last_year", "delta"
    found = columns(models, "lee_carter_coding_adjustments", "recoded", *names).T
    expected = [
        row
        for age, delta in zip([64, 69, 79], DELTA, strict=True)
        for row in ([age, 1990, 2004, delta], [age, 2005, 2019, 0])
    ]
    assert found == pytest.approx(np.array(expected), abs=1e-6)
    (kappa,) = columns(models, "lee_carter_periods", "recoded", "kappa")
    assert kappa == pytest.approx([*LINE, *(-0.06 * AHEAD)], abs=1e-6)
    as_coded = WEIGHTS @ (rates(LINE) * np.exp(np.outer(DELTA, YEARS < 2005)))
    for cause, causes in (("heart", 1), ("all", 2)):
        names = "fitted_per_100k", "adjusted_per_100k"
        found = columns(
            models, "lee_carter_fitted_rates", "recoded", *names, where=f"cause = '{cause}'"
        )
        assert found / causes == pytest.approx(np.array([as_coded, WEIGHTS @ rates(LINE)]))


def test_a_random_walk_has_the_textbook_drift_error_and_limits(models):
    names = "arima_p", "arima_d", "arima_q", "drift", "sigma", "bic"
    (found,) = columns(models, "lee_carter_trends", "nation", *names).T
    # BIC scores the steps after the first, and counts the drift and the variance.
    spread = np.sqrt(np.mean((STEPS[1:] - DRIFT) ** 2))
    bic = 2 * np.log(28) - 2 * stats.norm.logpdf(STEPS[1:], DRIFT, spread).sum()
    assert found == pytest.approx([0, 1, 0, DRIFT, SIGMA, bic], rel=1e-5)
    found = columns(models, "lee_carter_periods", "nation", "kappa", "ci_lower", "ci_upper")
    assert found[0, :30] == pytest.approx(WALK, abs=1e-6)
    assert found[:, 30:] == pytest.approx(np.array([MEAN, LOW, HIGH]), abs=1e-5)


def test_average_improvements_are_the_mean_falls_in_the_log_rate(models):
    falls, names = -np.diff(np.log(rates(WALK))), ("average_improvement", "recent_improvement")
    expected = [falls.mean(), falls[:, -10:].mean()]
    assert columns(models, "lee_carter_trends", "nation", *names)[:, 0] == pytest.approx(expected)
    *found, ratio = columns(models, "lee_carter_strata", "small", *names, "trend_ratio")[:, 0]
    assert found == pytest.approx(ratio * np.array(expected))


@pytest.fixture(scope="module")
def oracle():
    """The small population's three log level ratios and its trend ratio."""
    design = np.column_stack([np.repeat(np.eye(3), 30, axis=0), np.outer(BETA, WALK).ravel()])
    offset = np.repeat(ALPHA + np.log(FEW), 30)
    return sm.GLM(SMALL.ravel(), design, sm.families.Poisson(), offset=offset).fit()


def test_a_populations_ratios_fitted_rates_and_deviance_are_those_of_statsmodels(models, oracle):
    levels = columns(models, "lee_carter_levels", "small", "level_ratio", "ci_lower", "ci_upper")
    trend = columns(models, "lee_carter_strata", "small", "trend_ratio", "ci_lower", "ci_upper")
    expected = np.column_stack([oracle.params, oracle.conf_int()]).T
    assert np.hstack([np.log(levels), trend]) == pytest.approx(expected, abs=1e-5)
    found = columns(
        models, "lee_carter_fitted_rates", "small", "observed_per_100k", "fitted_per_100k"
    )
    assert found == pytest.approx(WEIGHTS @ np.array([SMALL, oracle.mu.reshape(3, 30)]) / FEW)
    deviance, steps = columns(
        models, "lee_carter.fit_diagnostics", "small", "deviance", "iterations"
    )
    assert deviance == pytest.approx([oracle.deviance])
    assert 2 <= steps <= 10


def test_a_small_populations_limits_add_the_errors_in_its_ratios(models, oracle):
    rng = np.random.default_rng(5)
    *levels, trend = rng.multivariate_normal(oracle.params, oracle.cov_params(), 100_000).T
    for at in (0, 9):
        drawn = rates(trend * rng.normal(MEAN[at], ERROR[at], len(trend))) * np.exp(levels)
        where = f"cause = 'heart' and year = {2020 + at}"
        found = columns(models, "projected_rates", "small", "ci_lower", "ci_upper", where=where)
        assert_limits(np.log(found), np.log(np.quantile(drawn, [0.025, 0.975], axis=1)), 0.02)
        found = columns(
            models, "projected_standardised_rates", "small", "ci_lower", "ci_upper", where=where
        )
        assert_limits(found[:, 0], np.quantile(WEIGHTS @ drawn, [0.025, 0.975]))


def assert_limits(found, expected, tolerance=0.04):
    """Within a share of the interval's width: 2,000 draws place a limit to about 0.015 of it."""
    expected = np.asarray(expected)
    assert (np.abs(found - expected) < tolerance * np.abs(expected[1] - expected[0])).all()


def lifetimes(by_band, interest=0.03):
    """The years lived from 60 to 80 and the annuity, followed one year of age at a time."""
    yearly = np.repeat(by_band, WIDTHS, axis=0)
    alive = np.exp(yearly - yearly.cumsum(axis=0))
    lived = (alive * -np.expm1(-yearly) / yearly).sum(axis=0)
    return lived, (1 + interest) ** -np.arange(20.0) @ alive


@pytest.mark.parametrize(("cause", "causes", "tolerance"), [("heart", 1, 1e-3), ("all", 2, 0.04)])
def test_rates_have_their_limits_where_kappa_has(models, cause, causes, tolerance):
    where, expected = (
        f"cause = '{cause}'",
        causes * np.array([rates(kappa) for kappa in (MEAN, LOW, HIGH)]),
    )
    found = columns(
        models, "projected_rates", "nation", "rate", "ci_lower", "ci_upper", where=where
    )
    found = found.reshape(3, 10, 3).swapaxes(1, 2)
    assert found[0] == pytest.approx(expected[0])
    assert_limits(found[1:], expected[1:], tolerance)
    names = "rate_per_100k", "ci_lower", "ci_upper"
    found = columns(models, "projected_standardised_rates", "nation", *names, where=where)
    assert found[0] == pytest.approx(WEIGHTS @ expected[0])
    assert_limits(found[1:], WEIGHTS @ expected[1:])


@pytest.mark.parametrize("basis", ["period", "cohort"])
def test_life_expectancies_annuities_and_their_limits_match_simulated_walks(models, basis):
    rng, draws = np.random.default_rng(6), 40_000
    drifts = rng.normal(DRIFT, SIGMA / np.sqrt(29), draws)
    paths = np.vstack([rng.normal(drifts, SIGMA, (30, draws)).T, DRIFT * np.ones(30)]).cumsum(
        axis=1
    )
    # Those who are 60 in 2025 are in the middle of the three bands in 2027, 2032 and 2039½.
    years = [[5], [5], [5]] if basis == "period" else [[7], [12], [19, 20]]
    kappa = np.array([paths[:, year].mean(axis=1) for year in years])
    expected = lifetimes(2 * np.exp(ALPHA[:, None] + BETA[:, None] * kappa))
    where = f"basis = '{basis}' and year = 2025"
    for (name, prefix), values in zip(
        [("life_expectancy", ""), ("annuity_factor", "annuity_")], expected, strict=True
    ):
        names = name, f"{prefix}ci_lower", f"{prefix}ci_upper"
        (found,) = columns(models, "projected_life_expectancies", "nation", *names, where=where).T
        assert found[0] == pytest.approx(values[-1])
        assert_limits(found[1:], np.quantile(values, [0.025, 0.975]))


def test_projected_gaps_have_their_limits_where_kappa_has(models):
    def found(measure, statistic):
        where = (
            f"cause = 'all' and measure = '{measure}' and statistic = '{statistic}' and year = 2029"
        )
        names = "value", "ci_lower", "ci_upper"
        return columns(models, "projected_inequality", "walk", *names, where=where)[:, 0]

    best = 2 * rates(np.array([MEAN[-1], LOW[-1], HIGH[-1]]))
    lived = lifetimes(best)[0], lifetimes(2 * best)[0]
    for measure, (high, low) in {
        "standardised_rate": (2 * WEIGHTS @ best, WEIGHTS @ best),
        "life_expectancy": lived,
    }.items():
        # The line through three equal strata, of which the first is worse off, is 1.5 gaps long.
        for statistic, expected in (
            ("difference", high - low),
            ("slope_index", 1.5 * (high - low)),
        ):
            assert found(measure, statistic)[0] == pytest.approx(expected[0])
            assert_limits(found(measure, statistic)[1:], expected[1:])
    assert_limits(found("life_expectancy", "ratio")[1:], (lived[0] / lived[1])[1:])
    assert found("standardised_rate", "ratio") == pytest.approx([2] * 3, rel=1e-3)
    assert found("standardised_rate", "relative_index") == pytest.approx([25 / 7] * 3, rel=1e-3)


def test_strata_with_no_order_are_projected_and_have_no_gap(models):
    assert columns(models, "projected_rates", "regions", "rate").size == 3 * 3 * 10
    assert models.table("projected_inequality", "population = 'regions'") == []


@pytest.mark.parametrize("cause", ["heart", "all"])
@pytest.mark.parametrize("population", STRAYS)
def test_limits_hold_each_ages_misfit_which_grows_if_it_lasts(models, cause, population):
    where = f"cause = '{cause}' and year = 2029"
    lower, upper = columns(
        models, "projected_rates", population, "ci_lower", "ci_upper", where=where
    )
    lasting = max(STRAYS[population][1:] @ STRAYS[population][:-1] / 30, 0)
    width = 2 * 1.96 * 0.08 * np.sqrt(1 + lasting * (1 + 18 / 3 + 18 / 9))
    strayed, steady, _ = np.log(upper / lower)
    # The second band has only kappa's error.
    of_misfit = np.sqrt(strayed**2 - (steady * BETA[0] / BETA[1]) ** 2)
    assert of_misfit == pytest.approx(width, rel=0.08)


def test_backtest_scores_count_the_cells_and_years_that_were_missed(models):
    names = "error", "bias", "coverage", "standardised_error", "standardised_coverage"
    found = columns(models, "backtests", "late", *names, where="model != 'sum_of_causes'").T
    trend, years = rates(LINE)[:, 20:], YEARS[20:]
    seen = trend * (1 + np.outer([0, 0, 0.3], years > 2015) - np.outer([0.001, 0, 0], years > 2012))
    # The oldest band leaves the trend in four of the ten years. The youngest's dip is mere chance.
    for row, forecast, held in zip(
        found, [trend, rates(LINE)[:, [19] * 10]], [(26 / 30, 0.6), [np.nan] * 2], strict=True
    ):
        miss = forecast - seen
        standardised = np.abs(WEIGHTS @ miss).sum() / (WEIGHTS @ seen).sum()
        expected = [
            np.abs(miss).sum() / seen.sum(),
            miss.sum() / seen.sum(),
            held[0],
            standardised,
            held[1],
        ]
        assert row == pytest.approx(expected, abs=1e-6, nan_ok=True)


def test_annuities_far_from_an_all_cause_random_walks_are_reported(models):
    def said(population):
        message = problems(models, population)["annuity_differs"]
        found = re.search(r"cohort annuity at 60 in (\d+) is ([\d.]+) against ([\d.]+)", message)
        year, own, of_walk = map(float, found.groups())
        return year - 2019 + np.array([2, 7, 14.5]), own, of_walk

    ahead, own, _ = said("apart")
    by_cause = sum(np.exp(ALPHA + BETA * slope * ahead) for slope in (0.06, -0.18))
    assert own == pytest.approx(lifetimes(by_cause)[1], abs=0.005)
    ahead, own, of_walk = said("returning")
    assert of_walk == pytest.approx(
        lifetimes(2 * np.exp(ALPHA + BETA * DRIFT * ahead))[1], abs=0.005
    )
    assert of_walk > 1.02 * own
    assert "annuity_differs" not in problems(models, "walk")


def test_a_trend_ratio_from_years_that_went_the_other_way_is_reported(models):
    assert "cancer, heart: the trend ratios" in problems(models, "turned")["trend_ratio_turns"]
    assert "trend_ratio_turns" not in problems(models, "small")
