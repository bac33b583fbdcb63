"""`joinpoint` and `excess_deaths`, on counts with no noise and on published results."""

import csv
import shutil
from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm

from decrement.datasets.landing import load
from decrement.methods.excess_deaths.turns import straying
from warehouses import Models, write_dataset

RATES = {"0-64": 0.002, "65+": 0.04}
SIZES = {
    ("female", "0-64"): 8e5,
    ("female", "65+"): 3e5,
    ("male", "0-64"): 9e5,
    ("male", "65+"): 1e5,
}


def level(cause, year):
    """Cancer falls 1% a year. Heart disease falls 3% until 2008, then 2%, and leaps in 2020."""
    return {
        "cancer": 0.99 ** (year - 2000),
        "heart": 0.97 ** min(year - 2000, 8)
        * 0.98 ** max(year - 2008, 0)
        * (1 + (year == 2020) / 4),
        "rare": 0.0002,
        "covid": 0.1 * (year >= 2020),
    }[cause]


def write(folder, settings, years=range(2000, 2022)):
    cells = [
        {"year": year, "sex": sex, "age": age, "exposure": size * 1.01 ** (year - 2000)}
        for year, ((sex, age), size) in product(years, SIZES.items())
    ]
    deaths = [
        {key: cell[key] for key in ("year", "sex", "age")}
        | {
            "cause": cause,
            "deaths": cell["exposure"] * RATES[cell["age"]] * level(cause, cell["year"])
            * (1.5 if cell["sex"] == "male" else 1),
        }
        for cell, cause in product(cells, ("cancer", "heart", "rare", "covid"))
    ]  # fmt: skip
    return write_dataset(folder, deaths, cells, settings)


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    analyses = {
        "trend": {"method": "joinpoint", "exclude_years": [2020, 2021]},
        "straight": {"method": "joinpoint", "joinpoints": 0, "years": [2000, 2019]},
        "pandemic": {"method": "excess_deaths"},
        "early": {"method": "excess_deaths", "baseline": [2003, 2007]},
    }
    settings = {"analyses": analyses, "coding_changes": [2008]}
    return Models(write(tmp_path_factory.mktemp("data") / "land", settings))


@pytest.mark.parametrize("sex", ["female", "all"])
def test_the_segments_are_the_true_ones_through_the_standardised_rates(models, sex):
    where = f"sex = '{sex}' and cause = 'heart'"
    rows = models.table("joinpoints", f"{where} and analysis = 'trend'")
    changes = {(x["first_year"], x["last_year"], x["is_average"]): x["annual_change"] for x in rows}
    average = (0.97**8 * 0.98**11) ** (1 / 19) - 1
    assert changes == pytest.approx(
        {(2000, 2008, False): -0.03, (2008, 2019, False): -0.02, (2000, 2019, True): average}
    )
    rates = {x["year"]: x["rate_per_100k"] for x in models.table("standardised_rates", where)}
    for row, end in product(rows, ("first", "last")):
        assert row[f"{end}_rate_per_100k"] == pytest.approx(rates[row[f"{end}_year"]])


def test_years_are_weighted_by_the_precision_of_their_rates(models):
    where = "sex = 'all' and cause = 'heart'"
    rates = models.table("standardised_rates", f"{where} and year < 2020")
    year, rate, error = (
        np.array([row[name] for row in rates])
        for name in ("year", "rate_per_100k", "standard_error")
    )
    fit = sm.WLS(np.log(rate), sm.add_constant(year), (rate / error) ** 2).fit()
    where += " and analysis = 'straight'"
    (row,) = models.table("joinpoints", f"{where} and is_average")
    assert [row["ci_lower"], row["ci_upper"]] == pytest.approx(np.expm1(fit.conf_int()[1]))
    assert models.column("joinpoint.fit_diagnostics", "deviance", where) == pytest.approx([fit.ssr])


def test_causes_with_no_trend_are_named(models):
    rows = models.table("joinpoint.fit_diagnostics", "analysis = 'trend' and sex = 'male'")
    failed = {row["cause"]: row["status"] for row in rows if row["status"] != "converged"}
    assert failed == {"rare": "too_few_deaths", "covid": "no_deaths"}
    notes = {
        x["problem"]: x["message"]
        for x in models.table("joinpoint.data_quality", "analysis = 'trend'")
    }
    assert notes["too_few_deaths"].endswith("'rare'.")
    assert notes["joinpoint_at_coding_change"].endswith("'heart'.")
    assert "2020, 2021" in notes["years_excluded"]


def test_the_excess_is_what_was_added_to_the_trend(models):
    where = "analysis = 'pandemic' and sex = 'all'"
    rows = {(row["cause"], row["year"]): row for row in models.table("excess_deaths", where)}
    usual = 1.01**20 * (8e5 * 0.002 + 3e5 * 0.04 + 1.5 * (9e5 * 0.002 + 1e5 * 0.04))
    expected = usual * 0.97**8 * 0.98**12
    heart, covid = rows["heart", 2020], rows["covid", 2020]
    values = [heart[name] for name in ("deaths", "expected", "excess", "relative_excess")]
    assert values == pytest.approx([1.25 * expected, expected, expected / 4, 0.25])
    assert rows["heart", 2021]["excess"] == pytest.approx(0, abs=1e-4)
    assert (covid["excess"], covid["relative_excess"]) == (pytest.approx(usual / 10), None)
    assert rows["all", 2020]["excess"] == pytest.approx(expected / 4 + usual / 10, rel=0.002)
    # A line through ten years of equal weight, carried on by one, adds 0.47 of a year's variance.
    years = np.arange(2010, 2022)
    cancers, hearts = (np.vectorize(level)(cause, years) for cause in ("cancer", "heart"))
    turns = straying(np.array([cancers + hearts, hearts]), years, years < 2020)[1, 10]
    margin = 1.96 * np.sqrt(1.47 * expected + turns * expected**2)
    limits = [heart["excess"] - heart["ci_lower"], heart["ci_upper"] - heart["excess"]]
    assert limits == pytest.approx([margin, margin], rel=0.02)


def test_a_distant_baseline_in_another_coding_is_reported(models):
    rows = models.table("excess_deaths.data_quality")
    assert {(row["analysis"], row["problem"]) for row in rows} == {
        ("early", "coding_change_after_baseline_starts"),
        ("early", "far_from_baseline"),
    }


@pytest.mark.parametrize(
    ("years", "baseline"),
    [(range(2000, 2022), 2010), (range(2015, 2021), 2015), (range(2010, 2020), None)],
)
def test_the_defaults_measure_the_pandemic_and_keep_it_out_of_the_trend(tmp_path, years, baseline):
    folder = write(tmp_path / "land", {}, years)
    (folder / "dataset.yml").unlink()
    landing = load(folder)
    planned = {analysis.scope.method: analysis for analysis in landing.analyses}
    assert ("2020" in planned["joinpoint"].plan) == bool(baseline)
    excess = planned.get("excess_deaths")
    assert (excess and excess.plan) == (
        baseline and f'{{"model":"line","first_year":{baseline},"last_year":2019}}'
    )
    assert not [problem for problem in landing.problems if "excess_deaths" in problem.message]


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        ({"method": "joinpoint", "joinpoints": 7}, "needs 24 years"),
        ({"method": "joinpoint", "joinpoints": 1, "max_joinpoints": 2}, "not both"),
        ({"method": "excess_deaths", "baseline": [2015, 2021]}, "ends before the last"),
        ({"method": "excess_deaths", "baseline": [2018, 2019]}, "needs 3 years"),
        ({"method": "excess_deaths", "years": [2000, 2019]}, "needs 2020"),
    ],
)
def test_settings_that_cannot_be_met_are_refused(tmp_path, analysis, words):
    (error,) = load(write(tmp_path / "land", {"analyses": {"one": analysis}})).errors
    assert words in str(error)


@pytest.fixture(scope="module")
def published(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    for case in (shared / "cases" / "statistics").glob("us_*"):
        shutil.copytree(case, folder / case.name)
    (folder / "england").mkdir()
    for path in (shared / "data" / "england_wales_all_causes").glob("*.csv"):
        shutil.copyfile(path, folder / "england" / path.name)
    (folder / "england" / "dataset.yml").write_text("analyses: {e: {method: excess_deaths}}")
    return Models(folder)


def test_us_overdose_trends_are_those_of_the_joinpoint_program(shared, published):
    with (shared / "cases" / "statistics" / "expected.csv").open(encoding="utf-8") as file:
        cases = [row for row in csv.DictReader(file) if row["case"].startswith("us_")]
    published.ref("joinpoints")
    assert cases
    for case in cases:
        found = published.connection.sql(case["argument"].replace("$case", repr(case["case"])))
        assert found.fetchall() == [(pytest.approx(float(case["right"]), abs=2e-5),)]


def test_the_interval_for_england_and_wales_in_2020_holds_a_published_estimate(published):
    (row,) = published.table("excess_deaths", "sex = 'all'")
    # Islam and others, BMJ 2021;373:n1137.
    assert 0 < row["ci_lower"] < 85_400 < row["ci_upper"]
