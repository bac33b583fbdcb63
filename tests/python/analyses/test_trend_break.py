"""The `trend_break` tables, on small populations, against statsmodels and closed forms."""

import warnings
from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from decrement.datasets.landing import load
from warehouses import Models, write_dataset

YEARS = np.arange(2001, 2019)
TIME = YEARS - 2011
DESIGN = np.column_stack([np.ones(18), TIME, np.maximum(TIME, 0), TIME >= 0])
TERMS = ["level", "slope_before", "slope_change", "jump"]
CAUSES, AGES, LIVES = ["heart", "lung"], ["65-74", "75-84"], 1e6
WEIGHTS = np.array([10_500, 6_500]) / 17_000  # the European Standard Population of 2013
LINES = np.array(
    [
        [[-5, -0.04, 0.04, 0.02], [-4, -0.03, 0.03, 0]],
        [[-5.5, -0.02, 0.01, 0], [-4.5, -0.02, 0.02, -0.03]],
    ]
)
_RNG = np.random.default_rng(8)
# (causes, ages, years)
NOISY = _RNG.poisson(LIVES * np.exp(LINES @ DESIGN.T) * _RNG.gamma(2000, 1 / 2000, (2, 2, 18)))


def write(folder, deaths, people, years=YEARS, analyses=None, causes=CAUSES, **files):
    """`deaths` gives those of a cause, age and year, and `people` the exposure of each age."""
    cells = [{"year": year, "sex": "all", "age": age} for year in years for age in people]
    dying = [
        cell | {"code": cause, "deaths": deaths(cause, cell["age"], cell["year"])}
        for cell, cause in product(cells, causes)
    ]
    exposures = [cell | {"exposure": people[cell["age"]]} for cell in cells]
    settings = {"life_table": "constant_force", "life_expectancy_at": [65], "analyses": analyses}
    return write_dataset(folder, dying, exposures, settings, **files)


def named(**keys):
    return {"method": "trend_break", "breakpoint": 2011, "draws": 100} | keys


def write_noisy(folder, **keys):
    def deaths(cause, age, year):
        return NOISY[CAUSES.index(cause), AGES.index(age), year - 2001]

    slopes = [
        {"cause": "LUNG", "age": "75-84", "slope": -0.1},
        {"cause": "heart", "age": "", "slope": 0},
    ]
    people = dict.fromkeys(AGES, LIVES)
    return write(folder, deaths, people, analyses={"a": named(**keys)}, slopes=slopes)


def wild(cause, age, year):
    """Lung deaths under 65, two a year, climb by chance after the break."""
    if age == "65+":
        return 2500 * np.exp(-0.02 * (year - 2018))
    return 300 if cause == "heart" else 2 * np.exp(0.5 * max(year - 2014, 0) - 0.4 * (year > 2010))


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    root = tmp_path_factory.mktemp("trend_break")
    scenarios = {
        "mine": {"revert": "Heart", "extra_improvement": 0.01},
        "experts": {"revert": "ALL", "slopes": "slopes.csv"},
    }
    write_noisy(root / "noisy", draws=20_000, scenarios=scenarios)

    people = {"0-64": 1e5, "65+": 1e5}
    far = named(breakpoint=2014, project_to=2033)
    choices = {"paper": {"steady": False}, "few": {"fewest_deaths": 20}, "unsaid": {}}
    write(
        root / "wild", wild, people, analyses={name: far | keys for name, keys in choices.items()}
    )
    write(root / "unnamed", wild, people)
    write(root / "pandemic", lambda *_: 900, people, range(2017, 2024))
    write(root / "tiny", lambda *_: 1, {"0-64": 900, "65+": 40}, range(2011, 2019))
    write(
        root / "soaring", lambda _, __, year: 900 * 1.1 ** (year - 2018), people, range(2011, 2019)
    )

    def opposed(cause, _, year):
        return 2000 * np.exp({"heart": 0.03, "lung": -0.02}[cause] * max(year - 2011, 0))

    def absent(cause, age, year):
        return 250 * (age == "65+" and (cause, year) != ("lung", 2001))

    plain = {"a": named()}
    write(root / "opposed", opposed, people, analyses=plain)
    write(root / "absent", absent, {"0-64": 0, "65+": 1e4}, analyses=plain)
    infants = {"0": 400, "1-64": 1e5, "65+": 1e5}
    write(root / "infants", lambda _, age, __: 0.8 if age == "0" else 625, infants, analyses=plain)
    write(root / "extract", lambda *_: 50, people, analyses=plain, causes=["C50", "C34"])
    return Models(root)


def rows(models, table, population, where="true"):
    return models.table(table, f"population = '{population}' and {where}")


def problems(models, population, analysis="%"):
    said = rows(models, "trend_break.data_quality", population, f"analysis like '{analysis}'")
    return {row["problem"]: row["message"] for row in said}


@pytest.mark.parametrize(("form", "terms"), [("none", 2), ("continuous", 3), ("discontinuous", 4)])
def test_a_candidate_break_is_least_squares_with_t_limits(models, form, terms):
    (row,) = rows(
        models, "breakpoints", "noisy", f"form = '{form}' and coalesce(year, 2011) = 2011"
    )
    values, design = np.log(WEIGHTS @ NOISY.sum(axis=0) / LIVES), DESIGN[:, :terms]
    estimates, (squares,), *_ = np.linalg.lstsq(design, values)
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / (18 - terms))
    expected = [estimates, *stats.t.interval(0.95, 18 - terms, estimates, errors)]
    for end, figures in zip(("", "_ci_lower", "_ci_upper"), expected, strict=True):
        assert [row[term + end] for term in TERMS[1:]] == pytest.approx(
            [*figures[1:], None, None][:3]
        )
    likelihood = stats.norm.logpdf(values, design @ estimates, np.sqrt(squares / 18)).sum()
    assert row["bic"] == pytest.approx((terms + 1) * np.log(18) - 2 * likelihood)


@pytest.fixture(scope="module")
def oracles():
    """A negative binomial GLM for each cause and age, at the likeliest dispersion."""
    fits = []
    for counts, line in zip(NOISY.reshape(4, 18), LINES.reshape(4, 4), strict=True):
        model = sm.NegativeBinomial(counts, DESIGN, exposure=np.full(18, LIVES))
        with warnings.catch_warnings(action="ignore"):
            alpha = model.fit([*line, 4e-4], maxiter=500, gtol=1e-9, disp=False).params[-1]
        family = sm.families.NegativeBinomial(alpha=alpha)
        fits.append(sm.GLM(counts, DESIGN, family, exposure=np.full(18, LIVES)).fit())
    return fits


def test_coefficients_and_their_tests_are_those_of_statsmodels(models, oracles):
    found = rows(models, "trend_coefficients", "noisy")
    diagnostics = rows(models, "trend_break.fit_diagnostics", "noisy")
    assert [(row["age_from"], row["age_to"]) for row in found] == [(65, 74), (75, 84)] * 2
    for row, diagnosis, oracle in zip(found, diagnostics, oracles, strict=True):
        assert [row[term] for term in TERMS] == pytest.approx(oracle.params, abs=1e-6)
        assert [row[f"{term}_se"] for term in TERMS] == pytest.approx(oracle.bse, rel=1e-3)
        assert [row[f"{term}_p_value"] for term in TERMS] == pytest.approx(oracle.pvalues, abs=1e-4)
        assert (row["breakpoint"], row["theta"]) == pytest.approx(
            (2011, 1 / oracle.family.alpha), rel=1e-3
        )
        assert diagnosis["deviance"] == pytest.approx(oracle.deviance, rel=1e-3)
        assert 2 <= diagnosis["iterations"] <= 30


def years_lived(rates):
    """From 65 to 85, for all-cause rates whose last axes are (ages, years)."""
    lived, surviving = -np.expm1(-10 * rates) / rates, np.exp(-10 * rates[..., 0, :])
    return lived[..., 0, :] + surviving * lived[..., 1, :]


def rates_since_break(lines, reverted):
    """`lines` is (..., causes, ages, terms)."""
    lines = lines.copy()
    lines[..., [CAUSES.index(cause) for cause in reverted], :, 2] = 0
    return np.exp(lines @ DESIGN[10:].T)


def pace(rates, measure):
    total = rates.sum(axis=-3)
    values = -np.log(WEIGHTS @ total) if measure == "log_rate" else years_lived(total)
    return np.polyfit(TIME[10:], values.T, 1)[0]


@pytest.mark.parametrize("measure", ["log_rate", "e65"])
def test_improvements_shares_and_their_limits_match_a_plain_simulation(models, oracles, measure):
    rng, draws = np.random.default_rng(9), 20_000
    lines = np.reshape([fit.params for fit in oracles], (2, 2, 4))
    theta = np.reshape([1 / fit.family.alpha for fit in oracles], (2, 2, 1))
    drawn = np.stack(
        [
            rng.multivariate_normal(fit.params, fit.cov_params() * fit.pearson_chi2 / 14, draws)
            for fit in oracles
        ],
        axis=1,
    ).reshape(draws, 2, 2, 4)

    def share(lines, causes):
        none, some, every = (
            pace(rates_since_break(lines, reverted), measure) for reverted in ([], causes, CAUSES)
        )
        return (some - none) / (every - none)

    found = rows(models, "slowdown_contributions", "noisy", f"measure = '{measure}'")
    for row, causes in zip(found, [CAUSES, ["heart"], ["lung"], []], strict=True):
        rates = rates_since_break(lines, causes)
        assert row["improvement"] == pytest.approx(pace(rates, measure), rel=1e-4)
        assert row["share"] == pytest.approx(share(lines, causes), abs=1e-4)
        deaths = rng.negative_binomial(theta, theta / (theta + LIVES * rates), (draws, 2, 2, 8))
        for prefix, values in (
            ("", pace(deaths / LIVES, measure)),
            ("share_", share(drawn, causes)),
        ):
            limits = np.quantile(values, [0.025, 0.975])
            ours = row[f"{prefix}ci_lower"], row[f"{prefix}ci_upper"]
            assert ours == pytest.approx(limits, abs=0.035 * np.ptp(limits))
        assert (row["breakpoint"], row["is_share_reliable"]) == (2011, True)


def test_scenarios_extend_the_last_fitted_rates_whatever_the_case_of_a_cause(models, oracles):
    lines = np.reshape([fit.params for fit in oracles], (2, 2, 4))
    before, after = lines[..., 1], lines[..., 1] + lines[..., 2]
    slopes = {
        "continue": after,
        "revert_all": before,
        "revert_lung": [after[0], before[1]],
        "mine": np.add([before[0], after[1]], np.log(0.99)),
        "experts": [[0, 0], [before[1, 0], -0.1]],
    }
    for scenario, slope in slopes.items():
        rates = np.exp((lines @ DESIGN[-1])[..., None] + np.multiply.outer(slope, range(1, 11)))
        found = rows(models, "scenario_rates", "noisy", f"scenario = '{scenario}'")
        assert [row["rate"] for row in found] == pytest.approx(rates.T.ravel(), rel=1e-4)
        assert [row["age_to"] for row in found] == [74, 74, 84, 84] * 10
        found = rows(models, "scenario_life_expectancies", "noisy", f"scenario = '{scenario}'")
        lived = [row["life_expectancy"] for row in found]
        assert lived == pytest.approx(years_lived(rates.sum(axis=0)), rel=1e-5)
        keys = [(row["year"], row["at_age"], row["up_to_age"]) for row in found]
        assert keys == [(year, 65, 85) for year in range(2019, 2029)]
    assert problems(models, "noisy") == {}


def young_lung_slope(models, population, analysis):
    where = f"analysis = '{analysis}' and scenario = 'continue' and cause = 'lung' and age_from = 0"
    first, second, *_ = rows(models, "scenario_rates", population, where)
    return np.log(second["rate"] / first["rate"])


def test_the_papers_trend_runs_away_only_when_asked_for_and_then_with_a_warning(models):
    assert young_lung_slope(models, "wild", "paper") == pytest.approx(0.5)
    assert set(problems(models, "wild", "paper")) >= {"scenario_implausible", "scenario_runs_away"}
    assert young_lung_slope(models, "wild", "unsaid") == pytest.approx(0, abs=0.02)
    assert [name for name in problems(models, "wild", "unsaid") if "scenario" in name] == [
        "scenarios_steadied"
    ]
    assert young_lung_slope(models, "unnamed", "trend_break") == pytest.approx(0, abs=0.03)
    assert not any("scenario" in problem for problem in problems(models, "unnamed"))


def test_series_with_few_deaths_takes_its_causes_slope_when_asked(models):
    assert young_lung_slope(models, "wild", "few") == pytest.approx(-0.02, abs=0.001)


@pytest.mark.parametrize(
    ("population", "reason"),
    [("pandemic", "through Covid-19"), ("tiny", "only 32 deaths"), ("soaring", "faster than")],
)
def test_a_default_scenario_that_nobody_would_believe_is_not_made(models, population, reason):
    assert reason in problems(models, population)["no_scenarios"]
    assert rows(models, "scenario_rates", population) == []
    assert rows(models, "trend_coefficients", population)


def test_shares_of_changes_that_cancel_are_flagged(models):
    found = rows(models, "slowdown_contributions", "opposed", "reverted = 'heart'")
    assert [(row["share"] > 2, row["is_share_reliable"]) for row in found] == [(True, False)] * 2
    assert f"heart has {found[1]['share']:.0%}" in problems(models, "opposed")["shares_unreliable"]


def test_ages_with_nobody_in_them_have_no_future_and_an_absent_cause_is_reported(models):
    (row,) = rows(
        models, "scenario_life_expectancies", "absent", "scenario = 'continue' and year = 2020"
    )
    assert (row["at_age"], row["life_expectancy"]) == (65, pytest.approx(20))
    assert "lung has no deaths in 2001." in problems(models, "absent")["cause_absent"]


def test_few_young_deaths_set_to_zero_are_reported_for_the_years_that_they_add(models):
    # They are under 0.1% of deaths, but 4 infants in 1,000 each lose 80 years.
    assert "by about 0.3 years" in problems(models, "infants")["sparse_series"]


def test_an_extract_of_some_causes_has_rates_and_no_life_expectancy(models):
    assert {row["measure"] for row in rows(models, "slowdown_contributions", "extract")} == {
        "log_rate"
    }
    assert rows(models, "scenario_rates", "extract")
    assert rows(models, "scenario_life_expectancies", "extract") == []


@pytest.mark.parametrize(
    ("years", "fitted"),
    [((1990, 2023), (2000, 2019)), ((2014, 2023), (2014, 2023)), ((2000, 2033), (2023, 2033))],
)
def test_default_keeps_clear_of_the_pandemic_where_it_can(tmp_path, years, fitted):
    write(tmp_path, lambda *_: 9, {"65+": 900}, range(years[0], years[1] + 1))
    (scope,) = (
        planned.scope
        for planned in load(tmp_path).analyses
        if planned.scope.method == "trend_break"
    )
    assert (scope.years[0], scope.years[-1]) == fitted


def test_slopes_by_sex_are_refused_for_data_with_no_sexes(tmp_path):
    analyses = {"a": named(scenarios={"experts": {"slopes": "slopes.csv"}})}
    slopes = [{"cause": "heart", "sex": "male", "slope": -0.02}]
    write(tmp_path, lambda *_: 50, {"65+": 1e4}, analyses=analyses, slopes=slopes)
    (error,) = load(tmp_path).errors
    assert "No row of slopes.csv is for a sex" in error.message


@pytest.mark.parametrize(
    ("count", "fewer", "said"),
    [(1001, 10, "1,001 scenarios, and the limit is 1,000"), (1000, 400, "limit is 50,000,000")],
)
def test_more_scenarios_than_would_fit_are_refused_and_fewer_are_not(tmp_path, count, fewer, said):
    def errors(count):
        scenarios = {f"s{number}": {} for number in range(count)}
        analyses = {"a": named(scenarios=scenarios, project_to=2213, breakpoint=2010)}
        people, causes = {f"{age}{'+' * (age == 99)}": 1e4 for age in range(100)}, [*CAUSES, "rest"]
        write(tmp_path, lambda *_: 50, people, range(2008, 2014), analyses, causes)
        return list(map(str, load(tmp_path).errors))

    (error,) = errors(count)
    assert said in error
    assert errors(fewer) == []
