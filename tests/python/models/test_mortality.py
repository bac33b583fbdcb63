"""From files to `mortality`, `exposures` and `code_mappings`."""

import pytest

from decrement.vocabulary.problems import InputError
from warehouses import Models, write_dataset

RECONCILING = ["deaths_reconcile_with_the_files", "deaths_stay_in_their_cells"]


def death(deaths, age="0+", year=2000, sex="female", **more):
    return {"year": year, "sex": sex, "age": age, **more, "deaths": deaths}


def lives(exposure, age="0+", year=2000, sex="female"):
    return {"year": year, "sex": sex, "age": age, "exposure": exposure}


@pytest.fixture
def build(tmp_path):
    def build(deaths, exposures=None, settings=None, **files):
        folder = write_dataset(tmp_path / "p", deaths, exposures or [lives(1e4)], settings, **files)
        return Models(folder)

    return build


def by_cause(models, scheme):
    return {
        row["cause"]: row["deaths"] for row in models.table("mortality", f"scheme = '{scheme}'")
    }


@pytest.mark.parametrize(
    ("kind", "central", "initial"),
    [
        ("central", 1000, 1010),
        ("mid_year", 1000, 1010),
        ("initial", 990, 1000),
        ("january", 1100, 1110),
    ],
)
def test_each_kind_of_exposure_becomes_central_and_initial(build, kind, central, initial):
    models = build([death(20)], [lives(1000), lives(1200, year=2001)], {"kind": kind})
    (row,) = models.table("exposures")
    assert (row["year"], row["exposure"], row["initial_exposure"]) == (2000, central, initial)


def test_counts_on_31_december_open_the_next_year(build):
    people = [lives(1000, year=1999), lives(1200), lives(9000, year=2001)]
    (row,) = build([death(20)], people, {"kind": "december"}).table("exposures")
    assert (row["year"], row["exposure"], row["initial_exposure"]) == (2000, 1100, 1110)


def test_initial_exposure_below_its_deaths_is_refused_with_its_line(build):
    with pytest.raises(InputError, match=r"exposures.csv, line 3: The initial exposure 10 is less"):
        build(
            [death(5, "0-84"), death(12, "85+")],
            [lives(1000, "0-84"), lives(10, "85+")],
            {"kind": "initial"},
        )


@pytest.mark.parametrize(
    ("revision", "code", "cause"),
    [
        (10, "I21.9", "circulatory"),
        (10, "U071", "covid"),
        (10, "U509", "other"),
        (10, "C00-C97", "neoplasms"),
        (9, "4100", "circulatory"),
        (9, "8120", "external"),
        (9, "0000", "other"),
        (8, "0000", "infectious"),
        (7, "3310", "circulatory"),
        (7, "2410", "respiratory"),
    ],
)
def test_code_goes_to_its_chapter(build, revision, code, cause):
    models = build([death(7, icd_revision=revision, code=code)], settings={"schemes": ["chapters"]})
    assert by_cause(models, "chapters") == {cause: 7}


def test_range_across_two_causes_goes_to_the_rest_with_a_warning(build):
    models = build([death(7, icd_revision=10, code="I00-J99")])
    assert by_cause(models, "chapters") == {"other": 7}
    (problem,) = models.table("mapping_problems")
    assert (problem["problem"], problem["deaths_affected"]) == ("code_split", 7)


def scheme_rows(*rows):
    return [
        {"scheme": "mine", "cause": cause, "icd_revision": revision, "codes": codes}
        for cause, revision, codes in rows
    ]


def test_own_scheme_takes_ranges_lists_and_the_rest(build):
    deaths = [
        death(count, icd_revision=10, code=code)
        for code, count in {"I219": 1, "I64": 2, "I26": 4, "C34": 8}.items()
    ]
    scheme = scheme_rows(("cvd", 10, "I20-I25, I60-I69"), ("everything else", 10, "*"))
    assert by_cause(build(deaths, cause_schemes=scheme), "mine") == {
        "cvd": 3,
        "everything else": 12,
    }


def test_code_in_two_causes_is_refused(build):
    scheme = scheme_rows(("heart", 10, "I20-I25"), ("attack", 10, "I21"))
    with pytest.raises(InputError, match=r"cause_schemes.csv, line 3"):
        build([death(1, icd_revision=10, code="I21")], cause_schemes=scheme)


def test_labels_with_no_scheme_are_their_own_causes_and_stay_text(build):
    labels = ["O'Neill's {{ 1 + 1 }}", 'a"; drop table mortality; --']
    models = build([death(count, code=label) for count, label in enumerate(labels, 1)])
    assert by_cause(models, "as_given") == {labels[0]: 1, labels[1]: 2}


def test_deaths_and_exposures_meet_on_the_finest_bands_that_both_have(build):
    deaths = [death(1, "0"), death(2, "1-4"), death(4, "5-64"), death(8, "65+")]
    exposures = [lives(1e3, "0-4"), lives(2e3, "5-29"), lives(3e3, "30-64"), lives(400, "65+")]
    rows = build(deaths, exposures).table("mortality")
    assert [(r["age_from"], r["age_to"], r["deaths"], r["exposure"]) for r in rows] == [
        (0, 4, 3, 1000),
        (5, 64, 4, 5000),
        (65, None, 8, 400),
    ]


def test_open_band_that_changes_over_the_years_takes_the_lowest(build):
    ages = {2000: ["0-79", "80+"], 2001: ["0-79", "80-84", "85+"]}
    cells = [(age, year) for year in ages for age in ages[year]]
    models = build([death(10, *cell) for cell in cells], [lives(500, *cell) for cell in cells])
    assert models.column("mortality", "deaths", "age_from = 80 and age_to is null") == [10, 20]


def test_deaths_of_unknown_age_follow_their_own_cause(build):
    deaths = [
        death(count, age, code=code)
        for code, age, count in [
            ("falls", "0-64", 10),
            ("falls", "65+", 30),
            ("falls", "unknown", 8),
            ("crashes", "0-64", 50),
        ]
    ]
    models = build(deaths, [lives(1e4, "0-64"), lives(1e3, "65+")])
    assert models.column("mortality", "deaths", "cause = 'falls'") == [12, 36]
    assert models.column("mortality", "deaths", "cause = 'crashes'") == [50, 0]
    assert [row for test in RECONCILING for row in models.failures(test)] == []


def test_year_with_no_exposure_is_left_out_and_its_deaths_are_reported(build):
    models = build([death(10), death(25, year=2001)])
    assert models.column("mortality", "year") == [2000]
    (problem,) = models.table("coverage_problems")
    assert (problem["problem"], problem["deaths_affected"]) == ("years_left_out", 25)


def test_year_with_no_rows_of_deaths_is_not_taken_for_a_year_with_none(build):
    exposures = [lives(1e3, year=year) for year in (2000, 2001, 2002)]
    models = build([death(10), death(12, year=2002)], exposures)
    assert models.column("mortality", "year") == [2000, 2002]


def test_year_with_no_exposure_is_reported_once_with_its_line(build):
    models = build([death(10), death(12, year=2001)])
    (row,) = models.table("data_quality", "problem = 'years_left_out' or file is not null")
    assert (row["file"], row["line"], row["deaths_affected"]) == ("p/deaths.csv", 3, 12)


def test_deaths_of_adults_do_not_imply_that_no_child_died(build):
    models = build([death(900, "20+")], [lives(1e6, "0-19"), lives(1e5, "20+")])
    assert models.column("life_tables", "age_from") == [20]


@pytest.mark.parametrize(
    ("deaths", "kept"),
    [
        ({"65-74": 300, "75+": 450}, [65, 75]),
        ({"0-54": 60, "55-64": 100, "65-74": 300}, [0, 55, 65]),
        ({"65-74": 3, "75+": 1}, [0, 55, 65, 75]),
    ],
)
def test_small_town_with_deaths_for_some_ages_is_not_immortal_at_the_others(build, deaths, kept):
    people = {"0-54": 1e5, "55-64": 2e4, "65-74": 1.5e4, "75+": 4000}
    models = build(
        [death(count, age) for age, count in deaths.items()],
        [lives(count, age) for age, count in people.items()],
    )
    assert models.column("exposures", "age_from") == kept


@pytest.mark.parametrize(
    ("dying", "old_age", "problems"),
    [(1, 85, []), (0.01, 85, ["not_all_deaths"]), (1, 65, ["wide_open_band"])],
)
def test_life_expectancy_that_cannot_be_trusted_gets_a_warning(build, dying, old_age, problems):
    young, old = f"0-{old_age - 1}", f"{old_age}+"
    deaths = [death(5000 * dying, young), death(1500 * dying, old)]
    models = build(deaths, [lives(1e6, young), lives(1e4, old)])
    assert models.column("data_quality", "problem", "severity = 'warning'") == problems


def test_open_band_that_is_wide_because_nobody_is_old_gets_the_warning(build):
    deaths = [death(5000, "0-59"), death(1500, "60-84"), death(0, "85+")]
    models = build(deaths, [lives(1e6, "0-59"), lives(1e4, "60-84"), lives(0, "85+")])
    (message,) = models.column("rate_problems", "message", "problem = 'wide_open_band'")
    assert "age 60 in 2000" in message


@pytest.mark.parametrize(
    ("test", "fault"),
    [
        (RECONCILING[0], "deaths = deaths + 0.01"),
        (RECONCILING[1], "deaths = 30 - deaths"),
    ],
)
def test_reconciling_tests_catch_deaths_that_are_lost_or_moved(build, test, fault):
    models = build([death(10, "0-64"), death(20, "65+")], [lives(1e4, "0-64"), lives(1e3, "65+")])
    assert models.failures(test) == []
    models.connection.execute(f"update mortality set {fault}")
    assert models.failures(test)


def test_shared_out_deaths_cannot_pass_as_left_out_when_a_cell_could_take_them(build):
    deaths = [death(10, "0-64"), death(20, "65+"), death(3, "unknown")]
    models = build(deaths, [lives(1e4, "0-64"), lives(1e3, "65+")])
    assert models.failures(RECONCILING[0]) == []
    damage = """
        update deaths_by_code set cell_id = null where deaths < 10;
        update mortality set deaths = if(age_from = 0, 10, 20)
    """
    (fault,) = models.failures_after(damage, RECONCILING[0])
    assert (fault["deaths_in_files"], fault["deaths_found"]) == (33, 30)


@pytest.mark.parametrize(
    ("unknown", "kept"),
    [
        (death(3, "unknown"), [22]),
        (death(3, "0-64", sex="unknown"), [20]),
        (death(3, "unknown", year=2001), [20]),
    ],
)
def test_unknown_deaths_that_go_out_with_the_others_reconcile(build, unknown, kept):
    models = build([death(10, "0-64"), death(20, "65+"), unknown], [lives(1e3, "65+")])
    assert models.column("mortality", "deaths") == pytest.approx(kept)
    assert models.failures(RECONCILING[0]) == []
