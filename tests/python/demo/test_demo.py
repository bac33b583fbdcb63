import csv
from pathlib import Path

import duckdb
import numpy as np
import pytest
import statsmodels.api as sm
import yaml
from scipy import stats

from decrement.analyses.registry import METHODS
from decrement.demo import demo_truth, write_demo

TRUTH = demo_truth()
SCHEMES = Path(__file__).parents[3] / "seeds" / "cause_schemes.csv"
IS_ICD9 = TRUTH.years < TRUTH.first_icd10_year
BEFORE_COVID = ~IS_ICD9 & (TRUTH.years < 2020)
MALE = TRUTH.sexes.index("male")


def true_rates(cause):
    """(stratum, sex, age, year)"""
    return TRUTH.rates[:, :, TRUTH.causes.index(cause)]


def national(rates):
    return (rates * TRUTH.exposure).sum(axis=0) / TRUTH.exposure.sum(axis=0)


def life_expectancy(rates):
    survivors = np.exp(-np.cumsum([0, *(rates[:-1] * np.diff(TRUTH.age_from))]))
    return (-np.diff(survivors, append=0) / rates).sum()


def least_squares(columns, values):
    """Fit along the last axis; give the coefficients, first, and the largest residual."""
    design = np.column_stack([np.ones(values.shape[-1]), *columns])
    coefficients = values @ np.linalg.pinv(design).T
    return np.moveaxis(coefficients, -1, 0), np.abs(values - coefficients @ design.T).max()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "demo"
    write_demo(path)
    return path


@pytest.fixture(scope="module")
def deaths(folder):
    """The file's deaths by chapter, on the axes of the true rates."""
    rows = duckdb.execute(
        """
        select
            list_position($strata, stratum) - 1,
            list_position($sexes, sex) - 1,
            list_position($causes, cause) - 1,
            list_position($ages, regexp_extract(age, '[0-9]+')::int) - 1,
            list_position($years, year::int) - 1,
            sum(deaths::int)::int
        from read_csv($deaths, all_varchar = true) as deaths
        join read_csv($schemes, all_varchar = true) as schemes using (icd_revision)
        where scheme = 'chapters' and code >= first_code and left(code, len(last_code)) <= last_code
        group by all
        """,
        {
            "strata": TRUTH.strata,
            "sexes": TRUTH.sexes,
            "causes": TRUTH.causes,
            "ages": TRUTH.age_from.tolist(),
            "years": TRUTH.years.tolist(),
            "deaths": str(folder / "deaths.csv"),
            "schemes": str(SCHEMES),
        },
    ).fetchnumpy()
    *cell, count = rows.values()
    counts = np.zeros(TRUTH.rates.shape)
    counts[tuple(cell)] = count
    return counts


def test_the_same_seed_gives_the_same_bytes_and_another_changes_only_the_deaths(folder, tmp_path):
    def changed_files(**seed):
        write_demo(tmp_path, **seed)
        return [
            f.name for f in folder.iterdir() if f.read_bytes() != (tmp_path / f.name).read_bytes()
        ]

    assert changed_files() == []
    assert changed_files(seed=2) == ["deaths.csv"]


def test_the_settings_say_synthetic_and_ask_for_every_method(folder):
    settings = yaml.safe_load((folder / "dataset.yml").read_text())
    assert settings["synthetic"] is True
    assert "synthetic" in settings["title"].lower()
    assert "synthetic" in settings["source"].lower()
    assert tuple(settings["strata"]) == TRUTH.strata
    methods = {analysis["method"] for analysis in settings["analyses"].values()}
    assert methods == METHODS.keys() - {"small_area", "basis"}  # it has no areas or members


def test_the_exposures_file_holds_the_true_exposures(folder):
    with (folder / "exposures.csv").open() as file:
        rows = list(csv.DictReader(file))
    ages = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 90, 5)), "90+"]
    exposure = np.zeros(TRUTH.exposure.shape)
    for row in rows:
        stratum, sex = TRUTH.strata.index(row["stratum"]), TRUTH.sexes.index(row["sex"])
        year = int(row["year"]) - TRUTH.years[0]
        exposure[stratum, sex, ages.index(row["age"]), year] += int(row["exposure"])
    np.testing.assert_array_equal(exposure, TRUTH.exposure)


@pytest.mark.parametrize("cause", TRUTH.causes)
def test_the_deaths_of_each_chapter_are_poisson_around_its_true_rates(deaths, cause):
    expected = true_rates(cause) * TRUTH.exposure
    observed = deaths[:, :, TRUTH.causes.index(cause)]
    large = expected > 10
    pearson = ((observed - expected)[large] ** 2 / expected[large]).sum()
    assert 0.0001 < stats.chi2.cdf(pearson, large.sum()) < 0.9999
    assert abs(observed.sum() - expected.sum()) < 4 * np.sqrt(expected.sum())


def test_covid_kills_from_2020_and_never_before(deaths):
    by_year = deaths[:, :, TRUTH.causes.index("covid")].sum(axis=(0, 1, 2))
    assert TRUTH.years[by_year > 0].tolist() == [2020, 2021, 2022]


def test_it_looks_like_a_rich_country_in_2019():
    year = 2019 - TRUTH.years[0]
    all_causes = TRUTH.rates.sum(axis=2)
    female, male = (life_expectancy(rates[:, year]) for rates in national(all_causes))
    by_stratum = [life_expectancy(rates[MALE, :, year]) for rates in all_causes]
    by_age = TRUTH.exposure[..., year].sum(axis=(0, 1))
    assert 78 < male < 82 < female < 86
    assert by_stratum == sorted(by_stratum)
    assert 5 < by_stratum[-1] - by_stratum[0] < 10
    assert 30e6 < by_age.sum() < 60e6
    assert 0.15 < by_age[TRUTH.age_from >= 65].sum() / by_age.sum() < 0.23


def test_the_coding_change_moves_deaths_between_causes_but_adds_none():
    change = TRUTH.first_icd10_year - TRUTH.years[0]
    without_jumps = TRUTH.level_ratio[:, None, :, :, None] * np.exp(
        TRUTH.alpha[..., None]
        + np.einsum("cx,gc,sct->gscxt", TRUTH.beta, TRUTH.trend_ratio, TRUTH.kappa)
        + TRUTH.cohort_effect[:, TRUTH.years - TRUTH.central_ages[:, None] - TRUTH.birth_years[0]]
    )
    np.testing.assert_allclose(TRUTH.rates[..., change:], without_jumps[..., change:])
    np.testing.assert_allclose(TRUTH.rates.sum(axis=2), without_jumps.sum(axis=2))
    respiratory = national(true_rates("respiratory"))
    assert (respiratory[..., change] < 0.85 * respiratory[..., change - 1]).all()


@pytest.mark.parametrize("cause", ["circulatory", "respiratory", "digestive", "external"])
def test_lee_carter_is_exact_within_each_stratum(cause):
    index = TRUTH.causes.index(cause)
    log_rates = np.log(true_rates(cause)[:, MALE])
    (level, slope, jump), residual = least_squares([TRUTH.kappa[MALE, index], IS_ICD9], log_rates)
    assert residual < 1e-9
    assert TRUTH.beta[index].sum() == pytest.approx(1)
    assert level == pytest.approx(TRUTH.alpha[MALE, index] + np.log(TRUTH.level_ratio[:, index]))
    assert slope == pytest.approx(np.outer(TRUTH.trend_ratio[:, index], TRUTH.beta[index]))
    assert jump == pytest.approx(TRUTH.jump[index], abs=1e-9)


@pytest.mark.parametrize("cause", ["circulatory", "digestive", "mental", "nervous", "other"])
def test_the_trend_break_is_exact_in_the_years_of_icd10(cause):
    index = TRUTH.causes.index(cause)
    time = TRUTH.years[~IS_ICD9] - TRUTH.breakpoint
    (_, before, after), residual = least_squares(
        [np.minimum(time, 0), np.maximum(time, 0)], np.log(true_rates(cause)[..., ~IS_ICD9])
    )
    assert residual < 1e-9
    assert before == pytest.approx(TRUTH.slope_before[:, :, index])
    assert after == pytest.approx(TRUTH.slope_after[:, :, index])


@pytest.mark.parametrize("cause", ["neoplasms", "digestive"])
def test_age_period_cohort_is_exact_for_the_whole_population(cause):
    births = TRUTH.years - TRUTH.central_ages[:, None]
    cohort_effect = TRUTH.cohort_effect[TRUTH.causes.index(cause), births - TRUTH.birth_years[0]]
    age_and_period = np.log(national(true_rates(cause))) - cohort_effect
    interaction = np.diff(np.diff(age_and_period, axis=1), axis=2)
    # Exposures are rounded to whole people, which shifts the strata's shares a little.
    assert np.abs(interaction).max() < 1e-4


def test_the_odds_of_a_digestive_death_are_quadratic_in_time():
    odds = true_rates("digestive") / (1 - TRUTH.rates.sum(axis=2) / 2)
    time = TRUTH.years[BEFORE_COVID] - TRUTH.breakpoint
    _, residual = least_squares([time, time**2], np.log(odds[..., BEFORE_COVID]))
    assert residual < 0.005


def test_a_poisson_regression_finds_the_cohort_effect_in_the_deaths(deaths):
    index = TRUTH.causes.index("neoplasms")
    counts = deaths[:, MALE, index].sum(axis=0)
    age, year = np.indices(counts.shape).reshape(2, -1)
    births = TRUTH.years[year] - TRUTH.central_ages[age]
    cohort_effect = TRUTH.cohort_effect[index, births - TRUTH.birth_years[0]]
    ages, years = np.eye(len(TRUTH.age_from))[age], np.eye(len(TRUTH.years))[year, 1:]
    fit = sm.GLM(
        counts.ravel(),
        np.column_stack([cohort_effect, ages, years]),
        sm.families.Poisson(),
        exposure=TRUTH.exposure[:, MALE].sum(axis=0).ravel(),
    ).fit()
    assert fit.params[0] == pytest.approx(1, abs=0.05)


def test_the_all_cause_rate_of_each_sex_bends_at_the_breakpoint(deaths):
    rates = deaths.sum(axis=(0, 2)) / TRUTH.exposure.sum(axis=0)
    weights = TRUTH.exposure[..., -1].sum(axis=(0, 1))
    years = TRUTH.years[BEFORE_COVID]
    for log_rate in np.log(weights @ rates)[:, BEFORE_COVID]:
        designs = {
            year: sm.add_constant(np.column_stack([years, np.maximum(years - year, 0)]))
            for year in years[2:-2]
        }
        errors = {year: sm.OLS(log_rate, design).fit().ssr for year, design in designs.items()}
        assert min(errors, key=errors.get) == TRUTH.breakpoint
