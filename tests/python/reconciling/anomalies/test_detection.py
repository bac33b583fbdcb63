"""Each slip is put into its own copy of one made-up country. All are read as one dataset."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import power_divergence

from decrement.datasets.count_files import read_counts
from decrement.datasets.landing import load
from decrement.reconciling.anomalies.significance import standard_errors
from decrement.reconciling.anomalies.wording import _REMEDIES

AGES = np.array([0, 1, *range(5, 91, 5)])
SHARES = {"heart": 0.4, "cancer": 0.3, "lung": 0.2, "falls": 0.1}
KEYS = ["year", "stratum", "sex", "age"]


def country(years=range(2010, 2020), strata=None, size=200_000, seed=0):
    strata = strata or {"all": 1}
    levels = [years, strata, ["female", "male"], AGES, SHARES]
    rows = pd.MultiIndex.from_product(levels, names=[*KEYS, "cause"]).to_frame(index=False)
    rows["exposure"] = (size * rows.stratum.map(strata) / (1 + np.exp((rows.age - 75) / 7))).round()
    rate = 0.0003 + 0.00002 * np.exp(0.098 * (rows.age + 2)) + 0.003 * (rows.age == 0)
    rate *= np.where(rows.sex == "male", 1.5, 1) * 0.98 ** (rows.year - 2010)
    expected = rate * rows.exposure * rows.cause.map(SHARES)
    return rows.assign(deaths=np.random.default_rng(seed).poisson(expected).astype(float))


def times(factor, where, column="deaths", rows=None):
    rows = country() if rows is None else rows
    rows.loc[rows.eval(where), column] *= factor
    return rows.round({column: 0})


def moved(where, step, rows=None):
    """The deaths of some rows, moved along them."""
    rows = country() if rows is None else rows
    chosen = rows.eval(where)
    rows.loc[chosen, "deaths"] = np.roll(rows.deaths[chosen], step)
    return rows


def with_stratum(name, parts, more=1):
    rows = country(strata={"North": 1, "South": 0.8, "East": 0.7, "Isles": 0.3})
    keys = ["year", "sex", "age", "cause"]
    wide = (
        rows[rows.stratum.isin(parts)].groupby(keys, as_index=False)[["deaths", "exposure"]].sum()
    )
    wide[["deaths", "exposure"]] = (wide[["deaths", "exposure"]] * more).round()
    return pd.concat([rows, wide.assign(stratum=name)])


def with_swapped_exposures():
    """Twice as many women as men live to be old."""
    old_men = "sex == 'male' and age >= 80"
    rows = times(0.5, old_men, "exposure", times(0.5, old_men))
    other_sex = rows.exposure.to_numpy().reshape(10, 2, -1)[:, ::-1]
    return rows.assign(exposure=other_sex.ravel())


def with_copied_year():
    rows = country()
    rows.loc[rows.year == 2019, "deaths"] = rows.deaths[rows.year == 2018].to_numpy()
    return rows


def in_money():
    rows, random = country(size=3_000), np.random.default_rng(1)
    amounts = [random.lognormal(9, 0.7, int(count)).sum().round() for count in rows.deaths]
    return rows.assign(deaths=amounts, exposure=rows.exposure * 10_000)


def as_rates():
    rows = country()
    return rows.assign(deaths=(rows.deaths / rows.exposure * 100_000).round(1))


QUINTILES = dict.fromkeys("12345", 0.3)
CELL = "year == 2014 and sex == 'male' and age == 60"
# The rows, then the problem's name, its first and last years, and words of its message.
SLIPS = {
    "short": (times(0.75, "year == 2019"), "partial_year", 2019, 2019, "incomplete"),
    "short first": (times(0.75, "year == 2010"), "partial_year", 2010, 2010, "2011-2014"),
    "short since": (times(0.7, "year >= 2017"), "partial_year", 2017, 2019, "until 2019"),
    "short men": (
        times(0.6, "year == 2014 and sex == 'male'"),
        "partial_year",
        2014,
        2014,
        " males",
    ),
    "short in 2021": (
        times(
            0.7, "year == 2021", rows=times(1.15, "year > 2019", rows=country(range(2015, 2022)))
        ),
        *("partial_year", 2021, 2021, "2016-2019"),
    ),
    "empty": (times(0, "year == 2014"), "empty_year", 2014, 2014, "no deaths"),
    "doubled": (times(2, "year == 2014"), "surplus_year", 2014, 2014, "count twice"),
    "digit": (times(10, CELL), "odd_cell", 2014, 2014, " males aged 60-64"),
    "lost digit": (times(0.1, CELL), "odd_cell", 2014, 2014, " males aged 60-64"),
    "digit in one year": (times(10, CELL, rows=country([2014])), "odd_cell", 2014, 2014, "60-64"),
    "digit in exposure": (
        times(10, "year == 2014 and sex == 'male' and age == 5", "exposure", country(size=2_000)),
        *("odd_exposure", 2014, 2014, "20,000, but in"),
    ),
    "cut": (
        country().query("year < 2019 or sex == 'female' or age < 80"),
        *("cut_off_file", 2019, 2019, " males aged 80+"),
    ),
    "cut in one year": (
        country([2019]).query("sex == 'female' or age < 80"),
        *("cut_off_file", 2019, 2019, " males aged 80+"),
    ),
    "old ages short": (
        times(0.5, "year == 2014 and age >= 80"),
        *("odd_age_pattern", 2014, 2014, "aged 80+"),
    ),
    "swapped": (moved("year == 2014", 80), "swapped_sexes", 2014, 2014, "the deaths of females"),
    "always swapped": (
        country().replace({"male": "female", "female": "male"}),
        *("swapped_sexes", None, None, "1.5 times"),
    ),
    "exposures always swapped": (
        with_swapped_exposures(),
        *("swapped_sexes", None, None, "From 80"),
    ),
    "copied": (with_copied_year(), "copied_year", 2019, 2019, "those of 2018"),
    "age always empty": (
        times(0, "sex == 'male' and age == 70"),
        *("odd_cell", 2010, 2019, " males aged 70-74"),
    ),
    "shifted": (moved("year == 2014", 4), "shifted_ages", 2014, 2014, "one band older"),
    "shifted men": (
        moved("year == 2014 and sex == 'male'", -4),
        *("shifted_ages", 2014, 2014, "of males seem to stand one band younger"),
    ),
    "doubled amid three": (
        times(2, "year == 2014", rows=country(range(2013, 2016))),
        *("surplus_year", 2014, 2014, "count twice"),
    ),
    "months": (times(12, "year > 2016", "exposure"), "change_of_unit", 2017, 2019, "exposure is"),
    "rates": (as_rates(), "not_counts", 2010, 2019, "rates per 100,000"),
    "money": (in_money(), "not_counts", None, None, "money"),
    "no cause": (
        country().query("year != 2014 or cause != 'cancer'"),
        *("missing_cause", 2014, 2014, "'cancer'"),
    ),
    "no cause of men": (
        country().query("year != 2019 or cause != 'falls' or sex == 'female'"),
        *("missing_cause", 2019, 2019, "of males from 'falls'"),
    ),
    "renamed": (
        country().assign(
            cause=lambda x: x.cause.mask(x.eval("year > 2017 and cause == 'lung'"), "l")
        ),
        *("odd_cause", 2018, 2019, "another name"),
    ),
    "digit in a cause": (
        times(0.1, "year == 2014 and sex == 'male' and age == 70 and cause == 'falls'"),
        *("odd_cause", 2014, 2014, "from age 70 from 'falls'"),
    ),
    "short stratum": (
        times(0.2, "year == 2014 and stratum == '2'", rows=country(strata=QUINTILES)),
        *("partial_year", 2014, 2014, "in the stratum '2'"),
    ),
    "short strata": (
        times(0.7, "year == 2014", rows=country(strata=QUINTILES)),
        *("partial_year", 2014, 2014, "In 2014, there"),
    ),
    "no stratum": (
        country(strata=QUINTILES).query("year != 2014 or stratum != '2'"),
        *("missing_stratum", 2014, 2014, "in the stratum '2'"),
    ),
    "nation": (
        with_stratum("Nation", ["North", "South", "East", "Isles"], more=1.1),
        *("wide_stratum", None, None, "'Nation'"),
    ),
    "mainland": (
        with_stratum("Mainland", ["North", "South"]),
        *("counted_twice", None, None, "'Mainland' are those of 'North', 'South' together"),
    ),
}
CLEAN = {
    "clean": country(),
    "village": country(size=300),
    "villages": country(strata=dict.fromkeys("123456789", 1), size=300),
    "decades": country([1980, 1990, 2000, 2010]),
    "one large stratum": country(strata={"1": 5, "2": 0.6, "3": 0.3}),
    "one cause": country().query("cause == 'falls'"),
}
SHOCKS = {
    "pandemic": times(1.3, "year == 2020 or year == 2021", rows=country(range(2014, 2024))),
    "surge": times(1.5, "year > 2017").query("cause == 'falls'").eval("deaths = deaths // 3"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slips")
    populations = {name: slip[0] for name, slip in SLIPS.items()} | CLEAN | SHOCKS
    rows = pd.concat(counts.assign(country=name) for name, counts in populations.items())
    rows.drop(columns="exposure").to_csv(folder / "deaths.csv", index=False)
    exposures = pd.concat(
        [rows, *(country([2019]).assign(country=x) for x in ("cut", "cut in one year"))]
    )
    exposures = exposures.drop_duplicates(["country", *KEYS])[["country", *KEYS, "exposure"]]
    exposures.to_csv(folder / "exposures.csv", index=False)
    (folder / "dataset.yml").write_text("analyses: {}")
    return folder


@pytest.fixture(scope="module")
def found(folder):
    landing = load(folder)
    assert not landing.errors
    names = _REMEDIES.keys()
    return lambda name: [
        problem
        for problem in landing.problems
        if problem.population == name and problem.name in names
    ]


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named_once_with_its_years_place_and_reason(found, slip):
    *expected, words = SLIPS[slip][1:]
    problems = found(slip)
    assert [[problem.name, problem.first_year, problem.last_year] for problem in problems] == [
        expected
    ]
    assert words in problems[0].message
    assert problems[0].severity == "warning"


@pytest.mark.parametrize("name", CLEAN)
def test_sound_data_has_no_warning(found, name):
    assert found(name) == []


def test_a_pandemic_or_a_surge_in_one_cause_is_one_note(found):
    assert [problem.severity for problem in found("surge")] == ["note"]
    (note,) = found("pandemic")
    assert (note.severity, note.first_year, note.last_year) == ("note", 2020, 2021)


def test_a_warning_gives_the_line_at_fault_and_the_deaths_missing(found, folder):
    for slip, file, keys in (
        ("digit", "deaths.csv", "2014,all,male,60,"),
        ("digit in exposure", "exposures.csv", "2014,all,male,5,"),
    ):
        (problem,) = found(slip)
        assert problem.file.endswith(file)
        assert keys in (folder / file).read_text().splitlines()[problem.line - 1]
    missing = country().query("year == 2014").deaths.sum()
    # The yardstick lags the trend of 2% a year by two and a half years.
    assert found("empty")[0].deaths_affected == pytest.approx(missing, rel=0.07)


def test_a_problem_has_the_scope_of_the_slip(found):
    def scope(slip):
        (problem,) = found(slip)
        return problem.stratum, problem.sex, problem.ages and str(problem.ages)

    assert scope("digit") == (None, "male", "60-64")
    assert scope("empty") == (None, None, None)


def test_listing_the_strata_says_that_none_includes_another(tmp_path):
    rows = country([2018], {"Urban": 1, "Town": 0.5, "Rural": 0.3})
    rows.to_csv(tmp_path / "counts.csv", index=False)
    assert "wide_stratum" in [problem.name for problem in load(tmp_path).problems]
    (tmp_path / "dataset.yml").write_text("strata: [Urban, Town, Rural]\nanalyses: {}")
    assert load(tmp_path).problems == []


def test_a_nation_that_is_the_sum_of_its_regions_is_counted_once(tmp_path):
    rows = with_stratum("England", ["North", "South", "East", "Isles"]).query("year == 2018")
    rows = rows.groupby(KEYS, as_index=False).agg({"deaths": "sum", "exposure": "first"})
    rows.to_csv(tmp_path / "counts.csv", index=False)
    counts, nation = read_counts(tmp_path, None, None), rows.query("stratum == 'England'")
    assert counts.deaths["deaths"].to_numpy().sum() == nation.deaths.sum()
    assert counts.exposures["exposure"].to_numpy().sum() == nation.exposure.sum()
    (warning,) = counts.warnings
    assert "'England' equals all the others together, so it is read as" in warning.message


def test_a_stratum_that_was_given_half_of_every_cell_is_kept(tmp_path):
    rows = country([2018]).groupby(KEYS, as_index=False).agg({"deaths": "sum", "exposure": "first"})
    sizes = {"Urban": 5, "Town": 3, "Rural": 2}
    pd.concat(
        rows.assign(stratum=name, deaths=rows.deaths * size, exposure=rows.exposure * size)
        for name, size in sizes.items()
    ).to_csv(tmp_path / "counts.csv", index=False)
    counts = read_counts(tmp_path, None, None)
    assert counts.deaths["deaths"].to_numpy().sum() == 10 * rows.deaths.sum()
    assert {problem.name for problem in counts.warnings} == {"counted_twice"}


def test_exposure_in_months_in_every_year_is_named_before_any_build(tmp_path):
    rows = country([2018]).groupby(KEYS, as_index=False).agg({"deaths": "sum", "exposure": "first"})
    rows.assign(exposure=12 * rows.exposure).to_csv(tmp_path / "counts.csv", index=False)
    (tmp_path / "dataset.yml").write_text("analyses: {}")
    (problem,) = load(tmp_path, is_build=False).problems
    assert problem.name == "not_all_deaths"
    assert f"They have {rows.deaths.sum():,.0f} deaths" in problem.message


def test_standard_errors_are_the_root_of_the_binomial_likelihood_ratio():
    statistic = power_divergence([3, 40], [43 / 4, 43 * 3 / 4], lambda_="log-likelihood").statistic
    assert standard_errors(3, 40, 1 / 3) == pytest.approx(-np.sqrt(statistic))


def test_the_real_datasets_have_no_slip(shared):
    names = _REMEDIES.keys() - {"mortality_shock"} | {"placeholder_dates", "passed_over"}
    for name in ("england_wales_all_causes", "england_wales_covid", "usa"):
        problems = load(shared / "data" / name, is_build=False).problems
        assert [problem for problem in problems if problem.name in names] == []
