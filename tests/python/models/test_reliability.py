"""A figure is not reliable if it rests on a cell in doubt, and is as reliable as before if not."""

import itertools

import pytest

from decrement.commands.basis_files.basis import _refuse_doubted
from decrement.commands.sharing.release import safe_release
from decrement.datasets.landing import load
from warehouses import Models, write_csv, write_dataset

YEARS = range(2012, 2020)
DEATHS = {"0-29": 300, "30-49": 600, "50-69": 2000, "70-74": 1000, "75-84": 3000, "85+": 4000}
PEOPLE = {"0-29": 5e5, "30-49": 4e5, "50-69": 3e5, "70-74": 5e4, "75-84": 6e4, "85+": 3e4}
AREAS = [f"area {number}" for number in range(10)]
EXCESS = {"method": "excess_deaths", "baseline": [2012, 2016]}


def write(folder, slip, strata=("all",), **settings):
    """`slip` takes a row of deaths, and gives its count."""
    cells = [
        {"year": year, "stratum": stratum, "sex": sex, "age": age}
        for year, stratum, sex, age in itertools.product(YEARS, strata, ("female", "male"), DEATHS)
    ]
    rows = [
        cell | {"code": code, "deaths": DEATHS[cell["age"]] * share}
        for cell in cells
        for code, share in (("I21", 0.5), ("C34", 0.45), ("J18", 0.05))
    ]
    if len(strata) > 1:
        settings["strata"] = list(strata)
    return write_dataset(
        folder,
        [row | {"deaths": slip(row)} for row in rows],
        [cell | {"exposure": PEOPLE[cell["age"]]} for cell in cells],
        {"schemes": ["broad"], "life_expectancy_at": [0, 70], **settings},
    )


def times(factor, **where):
    """Each of `where` lists the values of the rows to change."""
    return lambda row: (
        row["deaths"] * (factor if all(row[key] in values for key, values in where.items()) else 1)
    )


def suppressed(row):
    """A range with the right middle. Pneumonia is 5% of the deaths, and 85+ is 37%."""
    is_hidden = (row["year"], row["code"]) == (2013, "J18")
    is_hidden |= (row["year"], row["age"]) == (2015, "85+")
    deaths = row["deaths"] / 10
    return f"<{2 * deaths:.0f}" if is_hidden and row["sex"] == "male" else deaths


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    short = times(0.5, year=[2018, 2019])
    analyses = {"late": EXCESS, "trend": {"method": "joinpoint", "exclude_years": [2018]}}
    write(data / "short", times(0.5, year=[2018]), analyses=analyses, pool_years=2)
    write(data / "baseline", times(0.5, year=[2013]), analyses={"late": EXCESS})
    write(data / "accepted", short, accept=[{"problem": "partial_year", "year": 2018}])
    write(data / "compared", times(1), compare_with="baseline")
    write(data / "digit", times(10, year=[2015], sex=["male"], age=["30-49"]))
    write(data / "no_cause", times(0, year=[2015], code=["J18"]))
    write(data / "areas", times(0.5, year=[2015], stratum=AREAS[1:5]), AREAS)
    write(data / "hidden", suppressed)
    write(data / "long_lives", times(0.25))
    write(data / "long_areas", times(0.25), AREAS[:3], analyses={"fit": {"method": "small_area"}})
    write(data / "last_short", times(0.4, year=[2019], stratum=AREAS[:2]), AREAS)
    write(data / "tabled", times(0.5, year=[2018]), tables={"flat": {"path": "table.csv"}})
    table = [{"age": age, "death_probability": 0.01} for age in range(121)]
    write_csv(data / "tabled" / "table.csv", table)
    return Models(data)


def unreliable(models, table, population, columns="year", where="true"):
    rows = models.connection.sql(
        f"select distinct {columns} from {models.ref(table)} "
        f"where population = '{population}' and not is_reliable and {where} order by all"
    ).fetchall()
    return [row if len(row) > 1 else row[0] for row in rows]


@pytest.mark.parametrize(
    "table",
    [
        "standardised_rates",
        "life_tables",
        "excess_deaths",
        "deaths_and_exposures",
        "deaths_by_cause",
    ],
)
def test_a_short_year_spoils_its_own_figures_and_no_others(models, table):
    assert unreliable(models, table, "short") == [2018]
    assert not any(models.column(table, "is_reliable", "population = 'short' and year = 2018"))


def test_it_spoils_each_period_that_pools_it(models):
    periods = unreliable(models, "indicators", "short", "first_year, last_year")
    assert periods == [(2017, 2018), (2018, 2019)]


def test_it_spoils_every_excess_over_a_baseline_that_holds_it(models):
    assert unreliable(models, "excess_deaths", "baseline") == [2017, 2018, 2019]


def test_it_spoils_comparisons_with_it_and_no_other_figure_of_the_comparer(models):
    assert unreliable(models, "indicators", "compared", "last_year, indicator") == [
        (2013, "life_expectancy_gap"),
        (2013, "rate_ratio"),
        (2013, "standardised_mortality_ratio"),
    ]


def test_a_wrong_digit_spoils_its_sex_and_the_ages_up_to_its_own(models):
    assert unreliable(models, "life_tables", "digit", "year, sex, age_from") == [
        (2015, sex, age) for sex in ("all", "male") for age in (0, 30)
    ]


def test_a_missing_cause_spoils_the_total_and_the_ranks_but_not_other_causes(models):
    assert unreliable(models, "standardised_rates", "no_cause", "year, cause") == [
        (2015, "all"),
        (2015, "respiratory"),
    ]
    where = "cause = 'circulatory'"
    assert unreliable(models, "indicators", "no_cause", "indicator", where) == ["rank"]


def test_one_warning_about_four_areas_spoils_only_those_and_their_sum(models):
    assert unreliable(models, "life_tables", "areas", "stratum") == ["all", *AREAS[1:5]]
    # The first and last areas are sound, so only the line through them all is in doubt.
    assert unreliable(models, "inequality", "areas", "year, statistic") == [
        (2015, "relative_index"),
        (2015, "slope_index"),
    ]


def test_a_figure_is_spoilt_by_guesses_at_over_a_fifth_of_its_deaths(models):
    where = "ages = '0+' and cause in ('all', 'respiratory')"
    # In 2015, 37% of men's deaths are guessed, which is 18% of everyone's.
    assert unreliable(models, "standardised_rates", "hidden", "year, sex, cause", where) == [
        (2013, "all", "respiratory"),
        (2013, "male", "respiratory"),
        (2015, "male", "all"),
        (2015, "male", "respiratory"),
    ]


def test_life_tables_that_imply_lives_of_over_a_century_are_not_reliable(models):
    # From 85, a rate of 1 in 30 leaves 30 years to live, for the 3 in 4 who get there.
    assert unreliable(models, "life_tables", "long_lives") == [*YEARS]
    assert unreliable(models, "indicators", "long_lives", "indicator") == ["life_expectancy"]


def test_nor_are_they_once_smoothed(models):
    assert unreliable(models, "smoothed_indicators", "long_areas", "indicator") == [
        "life_expectancy"
    ]


def test_areas_in_doubt_do_not_move_what_is_expected_of_their_peers(models):
    where = "population = 'last_short' and sex = 'all' and cause = 'all' and ages = '0+'"
    rows = models.table("standings", where)
    assert [row["is_reliable"] for row in rows] == [False] * 2 + [True] * 8
    # The other eight are alike, and the two in doubt could be above or below any of them.
    for row in rows[2:]:
        assert row["expected_deaths"] == pytest.approx(row["deaths"])
        assert row["z_score"] == pytest.approx(0, abs=1e-6)
        assert (row["peers"], row["position_upper"]) == (10, 10)


def test_a_short_year_spoils_its_ratio_to_a_table_and_that_of_the_whole_study(models):
    periods = unreliable(models, "actual_expected", "tabled", "first_year, last_year")
    assert periods == [(2012, 2019), (2018, 2018)]


def test_a_total_gives_its_only_blank_exactly_but_two_are_guesses(tmp_path):
    counts = {2018: ("", 70, 900, 1000), 2019: ("", "", 900, 1000)}
    ages = ("0-49", "50-69", "70+", "total")
    rows = [
        {"year": year, "age": age, "deaths": count, "exposure": 3e4 if age == "total" else 1e4}
        for year in counts
        for age, count in zip(ages, counts[year], strict=True)
    ]
    write_csv(tmp_path / "counts.csv", rows)
    guessed = Models(tmp_path).table("doubted_cells")
    assert [(row["year"], row["guessed_deaths"]) for row in guessed] == [(2019, 50), (2019, 50)]


def test_guesses_are_not_taken_for_wrong_digits(tmp_path):
    """Three counts of 1 would be chance beside none. Guessed at 25 each, they would not."""

    def hidden(row):
        return row["deaths"] if row["age"] != "0-29" else "<50" if row["year"] == 2015 else 0

    assert [problem.name for problem in load(write(tmp_path, hidden)).problems] == ["input"]


def test_parts_far_from_their_total_are_in_doubt(tmp_path):
    rows = [
        {"year": year, "age": age, "deaths": count, "exposure": 2e4 if age == "total" else 1e4}
        for year, total in ((2018, 1002), (2019, 1300))
        for age, count in (("0-69", 100), ("70+", 900), ("total", total))
    ]
    write_csv(tmp_path / "counts.csv", rows)
    assert set(Models(tmp_path).column("doubted_cells", "year")) == {2019}


def test_a_part_year_in_a_file_of_several_populations_spoils_each(tmp_path):
    cells = [{"population": name, "year": year} for name in "ab" for year in (2018, 2019)]
    deaths = [
        cell | {"month": month, "age": "0+", "deaths": 100 + month}
        for cell in cells
        for month in range(1, 13 if cell["year"] == 2018 else 12)
    ]
    write_dataset(tmp_path, deaths, [cell | {"age": "0+", "exposure": 1e5} for cell in cells])
    cells = Models(tmp_path).table("doubted_cells")
    assert [(cell["population"], cell["year"]) for cell in cells] == [("a", 2019), ("b", 2019)]


def test_an_accepted_year_is_reliable_and_the_rest_of_its_run_is_not(models):
    assert unreliable(models, "life_tables", "accepted") == [2019]


def test_an_accepted_warning_is_a_note_and_an_entry_that_fits_none_is_named(tmp_path):
    accept = [{"problem": "partial_year", "year": 2018}, {"problem": "partial_yaer"}]
    note, unused = load(write(tmp_path, times(0.5, year=[2018]), accept=accept)).problems
    assert (note.severity, note.name) == ("note", "partial_year")
    assert (unused.severity, unused.file) == ("warning", f"{tmp_path.name}/dataset.yml")
    assert "Did you mean 'partial_year'?" in unused.remedy


def test_no_basis_is_exported_from_a_fit_to_a_short_year_unless_it_is_excluded(models):
    models.ref("doubted_series")
    keys = {"population": "short", "stratum": "all"}
    _refuse_doubted(models.connection, keys | {"analysis": "trend"})
    with pytest.raises(ValueError, match="partial_year in 2018"):
        _refuse_doubted(models.connection, keys | {"analysis": "late"})


def test_an_excluded_year_puts_a_forecast_in_doubt_only_if_its_excess_is_carried_on(tmp_path):
    fading = {"method": "forecast", "exclude_years": [2018]}
    analyses = {"fading": fading, "ended": fading | {"excess_fade": 0}}
    write(
        tmp_path / "digit", times(10, year=[2018], sex=["male"], age=["30-49"]), analyses=analyses
    )
    write(tmp_path / "short", times(0.5, year=[2018]), analyses=analyses)
    rows = Models(tmp_path).table("doubted_series")
    assert {(row["population"], row["analysis"]) for row in rows} == {("digit", "fading")}


def test_nothing_of_a_short_year_is_shared(tmp_path):
    models = Models(write(tmp_path, times(0.5, year=[2013])))
    models.connection.execute("create view data_quality as from raw_problems")
    for table in ("indicators", "populations", "strata"):
        models.ref(table)
    shared = safe_release(models.connection, 5, None, None)
    for rows, figure in (
        (shared.rates, "deaths"),
        (shared.rates, "crude_rate_per_100k"),
        (shared.life_expectancies, "life_expectancy"),
    ):
        assert {row["last_year"] for row in rows if row[figure]} == {*YEARS} - {2013}


def test_the_real_datasets_have_no_cell_in_doubt(real):
    assert real.table("doubted_cells") == []
