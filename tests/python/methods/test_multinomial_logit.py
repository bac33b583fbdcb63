"""The multinomial logit and its Wald tests, against statsmodels and the likelihood equations."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st

from decrement.methods.cause_shock.multinomial_logit import fit_multinomial_logit
from warehouses import Models, write_dataset

AGES = {70: "70-79", 80: "80-89", 90: "90+"}
CAUSES = ["cancer", "heart"]


@pytest.fixture(scope="module")
def people():
    """One row a person. The outcome is 0 for survival, then each cause."""
    generator = np.random.default_rng(6)
    # The first level of each is its reference in the paper: men, the youngest and the best-off.
    factors = {"sex": ["male", "female"], "age": list(AGES), "stratum": ["Q3", "Q2", "Q1"]}
    cells = pd.MultiIndex.from_product([*factors.values(), range(1, 6)], names=[*factors, "year"])
    rows = cells.repeat(80).to_frame(index=False)
    risk = (rows.age - 80) / 30 + 0.4 * (rows.stratum == "Q1") - 0.3 * (rows.sex == "female")
    log_odds = np.column_stack([0 * risk, risk - 1, 2 * risk - 0.5 - 0.1 * rows.year])
    rows["outcome"] = (log_odds + generator.gumbel(size=log_odds.shape)).argmax(axis=1)
    for name, levels in factors.items():
        rows[name] = pd.Categorical(rows[name], levels)
    return rows.assign(year_squared=rows.year**2)


@pytest.fixture(scope="module")
def oracle(people):
    formula = "outcome ~ sex * (age * stratum + (age + stratum) * (year + year_squared))"
    return smf.mnlogit(formula, people).fit(method="newton", tol=1e-10, disp=False)


@pytest.fixture(scope="module")
def models(people, tmp_path_factory):
    deaths, exposures = [], []
    for (sex, age, stratum, year), cell in people.groupby(["sex", "age", "stratum", "year"]):
        keys = {"year": 2000 + year, "sex": sex, "age": AGES[age], "stratum": stratum}
        exposures.append(keys | {"exposure": len(cell)})
        for outcome, cause in enumerate(CAUSES, 1):
            deaths.append(keys | {"code": cause, "deaths": (cell.outcome == outcome).sum()})
    settings = {
        "exposures": [{"path": "exposures.csv", "kind": "initial"}],
        "analyses": {"policy": {"method": "cause_shock"}},
    }
    return Models(write_dataset(tmp_path_factory.mktemp("people"), deaths, exposures, settings))


def cells_like(people, rows, year):
    cells = pd.DataFrame(rows).rename(columns={"age_from": "age"})
    cells = cells.astype(people.dtypes[["sex", "age", "stratum"]].to_dict())
    return cells.assign(year=year, year_squared=year**2)


def test_probabilities_are_those_of_statsmodels_on_one_row_a_person(people, oracle, models):
    for outcome, cause in enumerate(CAUSES, 1):
        rows = pd.DataFrame(models.table("shock_probabilities", f"cause = '{cause}'"))
        assert len(rows) == 90
        expected = oracle.predict(cells_like(people, rows, rows.year - 2000))[outcome]
        assert rows.probability.tolist() == pytest.approx(expected.tolist(), rel=1e-6)
        died = people.assign(died=people.outcome == outcome).astype({"sex": str, "stratum": str})
        seen = died.groupby(["stratum", "sex", "year", "age"]).died.mean()
        assert rows.observed_probability.tolist() == pytest.approx(seen.tolist())
        assert rows.age_to[:3].fillna(0).tolist() == [79, 89, 0]


def test_coefficients_and_their_errors_are_those_of_statsmodels(people, oracle, models):
    terms = len(oracle.params)
    designs = people.drop_duplicates(["sex", "age", "stratum", "year"]).query("year <= 3")
    rows = models.table("shock_coefficients")
    assert len(rows) == 36
    for row in rows:
        series = designs.query(
            "sex == @row['sex'] and age == @row['age_from'] and stratum == @row['stratum']"
        )
        # The polynomial through the series' log odds in its first three years.
        weights = np.linalg.solve(
            np.vander([1, 2, 3], increasing=True), oracle.model.exog[series.index]
        )
        cause = CAUSES.index(row["cause"])
        own = slice(cause * terms, (cause + 1) * terms)
        covariance = weights @ np.asarray(oracle.cov_params())[own, own] @ weights.T
        names = ["level", "slope", "curvature"]
        assert [row[name] for name in names] == pytest.approx(
            weights @ oracle.params[cause], abs=1e-5
        )
        assert [row[f"{name}_se"] for name in names] == pytest.approx(
            np.sqrt(np.diag(covariance)), rel=1e-5
        )


def test_all_nineteen_wald_tests_of_table_one_are_those_of_statsmodels(oracle, models):
    effects = np.tile(
        ["*".join(part.split("[")[0] for part in name.split(":")) for name in oracle.params.index],
        len(CAUSES),
    )
    rows = models.table("shock_effects", "sex != 'female'")
    assert {row["effect"] for row in rows} == set(effects) - {"Intercept"}
    assert len(rows) == 19
    for row in rows:
        tested = np.eye(len(effects))[effects == row["effect"]]
        expected = oracle.wald_test(tested, scalar=True)
        assert row["degrees_of_freedom"] == len(tested)
        assert row["chi_square"] == pytest.approx(expected.statistic, rel=1e-5)
        assert row["p_value"] == pytest.approx(expected.pvalue, rel=1e-3)


def test_deviance_is_that_of_statsmodels_less_the_saturated_model(people, oracle, models):
    cells = ["sex", "age", "stratum", "year"]
    share = people.groupby([*cells, "outcome"]).outcome.transform("size") / 80
    expected = 2 * (np.log(share).sum() - oracle.llf)
    assert sum(models.column("fit_diagnostics", "deviance")) == pytest.approx(expected)


def simulated(ages=4, strata=3, causes=3, years=8):
    generator = np.random.default_rng(1)
    deaths = generator.poisson(40, (ages, strata, causes, years)).astype(float)
    return deaths, np.full((ages, strata, years), 5000.0), np.arange(2015, 2015 + years)


def observed(deaths, survivors):
    return deaths / (survivors + deaths.sum(axis=2))[:, :, None]


@pytest.mark.parametrize("years", [1, 2, 3])
def test_few_years_without_strata_are_fitted_exactly_by_fewer_terms(years):
    deaths, survivors, calendar = simulated(strata=1, years=years)
    fit = fit_multinomial_logit(deaths, survivors, calendar)
    assert fit.probability == pytest.approx(observed(deaths, survivors))
    given = [np.isfinite(estimates.value).mean() for estimates in fit.estimates()]
    assert given == [1] * years + [0] * (3 - years)


def test_a_cause_with_no_deaths_at_an_age_or_in_a_stratum_has_no_chance_and_no_coefficients():
    deaths, survivors, years = simulated()
    deaths[0, :, 0] = deaths[:, 0, 1] = deaths[2, 2, 2] = 0
    fit = fit_multinomial_logit(deaths, survivors, years)
    is_empty = deaths.sum(axis=-1) == 0
    assert fit.has_converged
    assert ((fit.probability == 0).all(axis=-1) == is_empty).all()
    for estimates in fit.estimates():
        assert (np.isnan(estimates.value) == is_empty).all()
        assert (np.isnan(estimates.standard_error) == is_empty).all()


def test_a_new_cause_has_no_chance_before_it_starts_and_is_followed_after():
    deaths, survivors, years = simulated(strata=1)
    deaths[:, :, 0, :-2] = 0
    fit = fit_multinomial_logit(deaths, survivors, years)
    assert (fit.probability[:, :, 0, :-2] == 0).all()
    assert fit.probability[:, :, 0] == pytest.approx(observed(deaths, survivors)[:, :, 0])
    level, slope, curvature = (term.value[:, 0, 0] for term in fit.estimates())
    assert np.exp(level + 8 * slope) == pytest.approx(fit.odds[:, 0, 0, -1])
    assert np.isnan(curvature).all()


def test_a_lone_death_is_spread_over_the_years_and_gives_no_coefficients():
    deaths, survivors, years = simulated()
    deaths[1, :, 0] = 0
    deaths[1, 0, 0, -1] = 1
    fit = fit_multinomial_logit(deaths, survivors, years)
    fitted = fit.probability[1, 0, 0] * (survivors + deaths.sum(axis=2))[1, 0]
    assert fitted.sum() == pytest.approx(1)
    assert fitted.max() < 0.5
    assert all(np.isnan(estimates.value[1, :, 0]).all() for estimates in fit.estimates())


@given(
    seed=st.integers(0, 10**6),
    shape=st.tuples(st.integers(1, 5), st.integers(1, 4), st.integers(1, 4), st.integers(1, 25)),
    mean=st.sampled_from([0.02, 0.2, 2]),
)
def test_any_sparse_table_converges_to_the_deaths_of_each_series(seed, shape, mean):
    generator = np.random.default_rng(seed)
    survivors = generator.choice([0, 0.01, 3, 1e4], (*shape[:2], shape[3]), p=[0.1, 0.1, 0.3, 0.5])
    survivors[0, 0, 0] = 10
    scale = mean * generator.lognormal(0, 1.5, (*shape[:3], 1))
    deaths = generator.poisson(scale, shape) * (survivors[:, :, None] > 0.0)
    fit = fit_multinomial_logit(deaths.astype(float), survivors, np.arange(shape[3]))
    assert fit.has_converged
    fitted = np.nansum(fit.probability * (survivors + deaths.sum(axis=2))[:, :, None], axis=-1)
    assert fitted == pytest.approx(deaths.sum(axis=-1), abs=1e-3)
    for estimates in fit.estimates():
        assert (np.isfinite(estimates.standard_error) == np.isfinite(estimates.value)).all()
