"""Each figure that `period_cohort` publishes, against statsmodels on one table of counts."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from warehouses import Models, write_dataset

AGES, YEARS, LIVES = np.arange(60, 68), np.arange(2000, 2020), 1e6
AGE, YEAR = np.meshgrid(AGES, YEARS, indexing="ij")
BIRTH = YEAR - AGE
_RNG = np.random.default_rng(2)
_TRUE = -10 + 0.09 * AGE - 0.02 * (YEAR - 2000) + 0.05 * np.sin(BIRTH / 4)
_WHOLE = LIVES * np.exp(_TRUE + _RNG.normal(0, 0.02, 20) + _RNG.normal(0, 0.01, AGE.shape))
# The change of 2010 moves a fifth more deaths to heart, and that of 2015 moves none.
_SHARE = 0.4 * np.exp(0.2 * (YEAR >= 2010) + _RNG.normal(0, 0.02, 20))
HEART, REST = _RNG.poisson([_WHOLE * _SHARE, _WHOLE * (1 - _SHARE)])
DUMMIES = pd.get_dummies(
    pd.DataFrame({"a": AGE.ravel(), "t": YEAR.ravel(), "c": BIRTH.ravel()}).astype(str), dtype=float
).drop(columns=["t_2000", "c_1940", "c_1941"])
LIMITS = ["improvement", "ci_lower", "ci_upper"]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    cells = [{"year": year, "sex": "male", "age": age} for age in AGES for year in YEARS]
    deaths = [
        cell | {"code": cause, "deaths": count}
        for cause, counts in (("heart", HEART), ("rest", REST))
        for cell, count in zip(cells, counts.flat, strict=True)
    ]
    groups = {"periods": [2000, 2008, 2019], "cohorts": [1938, 1944, 1955]}
    settings = {
        "coding_changes": [2010, 2015],
        "analyses": {"a": {"method": "period_cohort", **groups}},
    }
    exposures = [cell | {"exposure": LIVES} for cell in cells]
    return Models(write_dataset(tmp_path_factory.mktemp("columns"), deaths, exposures, settings))


@pytest.fixture(scope="module")
def oracle():
    model = sm.GLM(HEART.ravel(), DUMMIES, sm.families.Poisson(), exposure=np.full(160, LIVES))
    return model.fit(scale="dev")


def table(models, name, variant="standard", where="true"):
    return pd.DataFrame(
        models.table(name, f"cause = 'heart' and variant = '{variant}' and {where}")
    )


@cache
def fall(term, year):
    """The contrast of the oracle's coefficients that is an effect's fall into `year`."""
    return 1.0 * (f"{term}_{year - 1}" == DUMMIES.columns) - (f"{term}_{year}" == DUMMIES.columns)


def deviation(term, years):
    """The mean fall in `years`, less that over all the cells after the first year."""
    cells = (YEAR if term == "t" else BIRTH)[:, 1:].ravel()
    return np.subtract(
        *(np.mean([fall(term, year) for year in some], axis=0) for some in (years, cells))
    )


def limits(oracle, contrasts):
    test = oracle.t_test(np.array(contrasts))
    return np.column_stack([test.effect, test.conf_int()])


def test_improvements_and_their_limits_are_contrasts_of_a_quasi_poisson_fit(models, oracle):
    average = -np.diff(DUMMIES.to_numpy().reshape(8, 20, -1), axis=1).mean(axis=(0, 1))
    cohorts = [deviation("c", [year]) for year in range(1934, 1960)]
    expected = limits(oracle, [average, *cohorts, *(deviation("t", [year]) for year in YEARS[1:])])
    assert table(models, "period_cohort_effects")[LIMITS].to_numpy() == pytest.approx(
        expected, abs=1e-5
    )
    (fit,) = table(models, "period_cohort.fit_diagnostics").itertuples()
    assert (fit.deviance, 2 <= fit.iterations <= 10) == (pytest.approx(oracle.deviance), True)


def test_a_groups_mean_leaves_out_the_year_that_it_starts_from(models, oracle):
    groups = [("c", 1938, 1944), ("c", 1944, 1955), ("t", 2000, 2008), ("t", 2008, 2019)]
    expected = limits(
        oracle, [deviation(term, range(first + 1, last + 1)) for term, first, last in groups]
    )
    found = table(models, "period_cohort_means")
    assert found[LIMITS].to_numpy() == pytest.approx(expected, abs=1e-5)
    spans = found[["year_from", "year_to", "years_averaged"]].to_numpy().tolist()
    assert spans == [[first, last, last - first] for _, first, last in groups]


def log_rates(models, variant):
    rows = table(models, "period_cohort_rate_effects", variant)
    age, cohort, period = (part.log_rate_effect.to_numpy() for _, part in rows.groupby("term"))
    assert [period[-1], cohort.sum(), cohort @ np.arange(27)] == pytest.approx([0] * 3, abs=1e-8)
    assert rows.age_to.dropna().tolist() == AGES.tolist()
    return age[:, None] + period + cohort[BIRTH - 1933]


def test_rate_effects_add_up_to_the_fitted_rates_on_each_coding(models, oracle):
    fitted = np.log(oracle.mu / LIVES).reshape(AGE.shape)
    (jump,) = models.column("period_cohort_jumps", "jump", "cause = 'heart' and is_significant")
    recoded = fitted + jump * (YEAR < 2010)
    assert log_rates(models, "standard") == pytest.approx(fitted, abs=1e-6)
    assert log_rates(models, "coding_breaks") == pytest.approx(recoded, abs=1e-6)
    left = log_rates(models, "smooth") - recoded
    assert [left[:, :10].mean(), left[:, 10:].mean()] == pytest.approx([0, 0], abs=0.01)


def test_a_jump_is_the_recoding_with_the_error_that_its_noise_implies(models):
    real, idle = models.table("period_cohort_jumps", "cause = 'heart'")
    # With yearly shocks alone, the best estimate is least squares on the share of all deaths.
    share = np.log(HEART.sum(axis=0) / (HEART + REST).sum(axis=0))
    best = sm.OLS(share, np.column_stack([YEARS >= 2010, np.ones(20), YEARS])).fit()
    assert real["jump"] == real["smooth_jump"] == pytest.approx(0.2, abs=2 * real["jump_se"])
    assert best.bse[0] < real["jump_se"] < 2 * best.bse[0]
    assert (idle["is_significant"], idle["smooth_jump"]) == (False, None)
    # Nineteen moves, less a line, a bend, the loading and the steps.
    for row, freedom in ((real, 15), (idle, 14)):
        chance = 2 * stats.t.sf(abs(row["jump"]) / row["jump_se"], freedom)
        assert row["jump_p_value"] == pytest.approx(chance, abs=0)


def test_the_error_in_a_jump_widens_the_limits_of_the_improvements(models):
    (error,) = models.column("period_cohort_jumps", "jump_se", "cause = 'heart' and is_significant")
    standard, adjusted, smooth = (
        table(models, "period_cohort_effects", variant, "term = 'average'").eval(
            "ci_upper - improvement"
        )[0]
        for variant in ("standard", "coding_breaks", "smooth")
    )
    # It moves the average of nineteen years by a nineteenth of itself.
    assert adjusted == pytest.approx(np.hypot(standard, 1.96 * error / 19), rel=1e-4)
    assert 1.96 * error / 19 < smooth < 3 * adjusted
