"""The period-cohort tables: on small datasets, the demo's truth and the paper's figures."""

import json
import math

import numpy as np
import pytest

from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Job
from decrement.analyses.period_cohort.analysis import METHOD
from decrement.demo import demo_truth
from decrement.vocabulary.problems import InputError
from warehouses import Models, write_dataset

BANDS = ["0-19", *(f"{age}-{age + 9}" for age in range(20, 90, 10)), "90+"]


def dataset(folder, causes, years=range(1990, 2022), bands=BANDS, analyses=None):
    """`causes` gives each label's deaths in a band of a million people, from the year."""
    cells = [
        {"year": year, "sex": sex, "age": band}
        for year in years
        for sex in ("female", "male")
        for band in bands
    ]
    deaths = [
        cell | {"code": cause, "deaths": count(cell["year"])}
        for cell in cells
        for cause, count in causes.items()
    ]
    exposures = [cell | {"exposure": 1e6} for cell in cells]
    write_dataset(folder, deaths, exposures, {"analyses": analyses})
    if analyses is None:
        (folder / "dataset.yml").unlink()
    return Models(folder)


def falling(year):
    return 5000 * math.exp(-0.02 * (year - 1990))


def asked(folder, **settings):
    analyses = {"mine": {"method": "period_cohort", **settings}}
    return dataset(folder, {"heart": falling}, analyses=analyses)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """A default analysis of causes that start late, barely occur, or have only just begun."""
    causes = {
        "heart": falling,
        "late": lambda year: 100 * 1.05 ** (year - 2005) if year >= 2005 else 0.1 * (year == 1992),
        "pandemic": lambda year: 900 * (year >= 2020),
        "rare": lambda year: int(year % 10 == 0),
        "sparse": lambda year: year % 2,
    }
    return dataset(tmp_path_factory.mktemp("data") / "awkward", causes)


def test_default_takes_adult_ages_and_decades(awkward):
    (row,) = awkward.rows("from raw_analyses where method = 'period_cohort'")
    plan = json.loads(row["settings"])
    assert row["ages"] == "20-89"
    assert plan["periods"] == [1990, 2000, 2010, 2021]
    assert plan["cohorts"]["male"] == [1915, *range(1920, 1990, 10), 1986]


def test_a_late_cause_is_fitted_from_when_it_has_deaths(awkward):
    late = "cause = 'late' and sex = 'male' and variant = 'standard'"
    years = awkward.column("period_cohort_effects", "year", f"{late} and term = 'period'")
    assert years == list(range(2006, 2022))
    average = awkward.column("period_cohort_effects", "improvement", f"{late} and term = 'average'")
    assert average == pytest.approx([-math.log(1.05)])
    means = awkward.table("period_cohort_means", f"{late} and term = 'period'")
    assert [row["years_averaged"] for row in means] == [0, 5, 11]
    assert means[0]["improvement"] is None


def test_a_cause_that_cannot_be_fitted_has_a_status_a_warning_and_no_effects(awkward):
    fits = awkward.table("period_cohort.fit_diagnostics", "sex = 'male'")
    assert {
        (row["cause"], row["variant"]): row["status"] for row in fits if not row["iterations"]
    } == {
        **{("pandemic", name): "too_few_years" for name in ("standard", "coding_breaks", "smooth")},
        **{("rare", name): "too_few_deaths" for name in ("standard", "coding_breaks", "smooth")},
        **{("sparse", name): "too_few_deaths" for name in ("standard", "coding_breaks")},
    }
    causes = set(awkward.column("period_cohort_effects", "cause"))
    assert causes == {"all", "heart", "late", "sparse"}
    notes = awkward.table("period_cohort.data_quality", "message like 'Males%'")
    assert {row["problem"]: row["message"].split(": ")[-1] for row in notes} == {
        "short_history": "late (2005-2021), sparse (1991-2021).",
        "too_few_years": "pandemic.",
        "too_few_deaths": "rare.",
        "smooth_only": "sparse.",
    }


@pytest.fixture(scope="module")
def all_ages(tmp_path_factory):
    cohorts = {"female": [1925, 1945], "male": [1920, 1940, 1955]}
    return asked(tmp_path_factory.mktemp("data"), cohorts=cohorts)


def test_a_cause_with_no_deaths_at_these_ages_has_a_status_and_no_warning():
    grid = np.full((8, 20), 1e5)
    deaths = np.stack([grid / 100, 0 * grid])
    years, ages = np.arange(2000, 2020), np.arange(40, 80, 5)
    surface = Surface("all", "female", ("heart", "prostate"), years, ages, 79, deaths, grid, grid)
    plan = json.dumps({"periods": [2000, 2019], "cohorts": {"female": [1930, 1960]}})
    tables = Job(
        METHOD, METHOD.tables, Analysis("here", "mine", plan, "chiang", (), (), (surface,))
    ).run()
    rows = tables["fit_diagnostics"].to_pylist()
    assert {row["status"] for row in rows if row["cause"] == "prostate"} == {"no_deaths"}
    assert tables["data_quality"].to_pylist() == []


def test_the_open_band_is_left_out_with_a_note(all_ages):
    assert max(all_ages.column("period_cohort_rate_effects", "age_to", "term = 'age'")) == 89
    problems = all_ages.column("period_cohort.data_quality", "problem")
    assert problems == ["open_band_left_out"]


def test_each_sex_may_have_its_own_cohort_groups(all_ages):
    where = "term = 'cohort' and cause = 'all' and variant = 'smooth'"
    groups = [
        (row["sex"], row["year_from"], row["year_to"])
        for row in all_ages.table("period_cohort_means", where)
    ]
    assert groups == [("female", 1925, 1945), ("male", 1920, 1940), ("male", 1940, 1955)]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"periods": [1980, 2000]}, "periods has 1980.*from 1990 to 2021"),
        ({"periods": [2000, 1995]}, "periods.*each later than the one before"),
        ({"cohorts": [1930]}, "cohorts.*two or more years"),
        ({"cohorts": [1850, 1930]}, "cohorts has 1850.*from 1905 to 2011"),
        ({"cohorts": {"men": [1920, 1930]}}, "men"),
        ({"years": [2018, 2021]}, "needs 5 years"),
        ({"ages": "70+"}, "needs 3 closed age bands, and has 2"),
    ],
)
def test_settings_that_cannot_run_are_refused_before_the_build(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        asked(tmp_path, **settings)


@pytest.mark.parametrize("data", [{"years": range(2015, 2022)}, {"bands": ["0-64", "65+"]}])
def test_default_is_skipped_where_the_data_cannot_bear_it(tmp_path, data):
    models = dataset(tmp_path, {"heart": falling}, **data)
    assert "period_cohort" not in models.column("analyses", "method")
    assert models.rows("from raw_problems where message like '%period_cohort is skipped%'")


def demo_rows(demo, table, where):
    return demo.table(table, f"stratum = 'all' and sex = 'male' and {where}")


def errors_and_standard_errors(rows, expected):
    found, upper = (np.array([row[name] for row in rows]) for name in ("improvement", "ci_upper"))
    return found - expected, (upper - found) / 1.96


@pytest.mark.parametrize("variant", ["standard", "coding_breaks", "smooth"])
def test_demo_cohort_effect_is_recovered(demo, variant):
    truth = demo_truth()
    falls = -np.diff(truth.cohort_effect[truth.causes.index("neoplasms")])
    births = np.arange(1986, 2020) - np.arange(32, 90, 5)[:, None]
    falls -= falls[births - truth.birth_years[1]].mean()
    where = f"cause = 'neoplasms' and variant = '{variant}' and term = 'cohort'"
    rows = demo_rows(demo, "period_cohort_effects", f"{where} and not is_corner_cohort")
    expected = falls[[row["year"] - truth.birth_years[1] for row in rows]]
    errors, standard_errors = errors_and_standard_errors(rows, expected)
    assert (np.abs(errors) < 3 * standard_errors).all()
    assert np.median(standard_errors) < np.ptp(expected) / 20


@pytest.mark.parametrize("cause", ["neoplasms", "digestive", "respiratory"])
def test_demo_coding_jump_is_recovered(demo, cause):
    truth = demo_truth()
    (row,) = demo_rows(demo, "period_cohort_jumps", f"cause = '{cause}'")
    expected = -truth.jump[truth.causes.index(cause)]
    assert (row["year"], row["is_significant"]) == (2001, True)
    assert row["jump_se"] < abs(expected) / 4
    assert [row["jump"], row["smooth_jump"]] == pytest.approx(
        [expected] * 2, abs=3 * row["jump_se"]
    )


def test_demo_has_no_jump_where_there_is_none(demo):
    rows = demo_rows(demo, "period_cohort_jumps", "cause in ('all', 'external')")
    assert [(row["cause"], row["is_significant"]) for row in rows] == [("external", False)]


def test_demo_bands_leave_no_five_year_sawtooth(demo):
    where = "cause = 'neoplasms' and variant = 'coding_breaks' and not is_corner_cohort"
    rows = demo.table("period_cohort_effects", f"{where} and stratum != 'all'")
    # The true period effects are 0, and the true cohort effects are smooth. Ten series are
    # averaged, as the noise in one would hide a small sawtooth.
    for term in "period", "cohort":
        by_phase = [
            np.mean(
                [r["improvement"] for r in rows if r["term"] == term and r["year"] % 5 == phase]
            )
            for phase in range(5)
        ]
        assert np.ptp(by_phase) < {"period": 0.008, "cohort": 0.001}[term]


SINGLE_AGES = "population = 'usa_single_ages' and cause = 'all' and variant = 'smooth'"
TABLE_5 = {"female": [-0.19, 1.17, -0.35, 0.02, -0.78], "male": [-0.93, 0.96, -0.09, 0.45, -0.78]}


@pytest.mark.parametrize("sex", TABLE_5)
def test_smooth_period_means_meet_table_5(real, sex):
    where = f"{SINGLE_AGES} and sex = '{sex}' and term = 'period'"
    means = real.column("period_cohort_means", "improvement", where)
    assert 100 * np.array(means) == pytest.approx(TABLE_5[sex], abs=0.1)


def test_the_cohorts_shown_are_the_papers(real):
    where = f"{SINGLE_AGES} and sex = 'male' and term = 'cohort' and not is_corner_cohort"
    assert real.column("period_cohort_effects", "year", where) == list(range(1881, 1987))


def test_five_year_bands_give_the_period_effects_of_single_ages(real):
    where = "cause = 'all' and sex = 'male' and variant = 'standard' and term = 'period'"
    banded, single = (
        np.array(
            real.column(
                "period_cohort_effects",
                "improvement",
                f"population = '{population}' and {where} and year <= 2015",
            )
        )
        for population in ("usa", "usa_single_ages")
    )
    assert banded - banded.mean() == pytest.approx(single - single.mean(), abs=0.005)


def test_the_influenza_of_1968_is_no_coding_jump_and_rule_3_of_1984_is(real):
    where = (
        "cause = 'respiratory' and (population, year) in (('usa', 1968), ('england_wales', 1984))"
    )
    assert real.column("period_cohort_jumps", "is_significant", where) == [True, True, False, False]
