"""Tables that could pass for something else, and so give a wrong total with no word of it."""

import pytest

from decrement.datasets.count_files import read_file
from input_files import read, refusal, save_workbook, sums, warned

AGES = ("0-39", "40-59", "60-79", "80+")
FIRST, SECOND = (11, 52, 230, 310), (7, 90, 140, 420)


def with_total(key, total, first="Heart", second="Cancer"):
    """Two parts, which hold 603 and 657 deaths, and their total."""
    rows = (
        f"2001,{age},{label},{deaths}"
        for age, part, rest in zip(AGES, FIRST, SECOND, strict=True)
        for label, deaths in ((total, part + rest), (first, part), (second, rest))
    )
    return " / ".join([f"year,age,{key},deaths", *rows])


@pytest.mark.parametrize(
    "total",
    [
        "Deaths from all causes",
        "All causes [note 1]",
        "All causes¹",
        "Total*",
        "Total - all causes",
        '"Total, all causes of death [A00-Y89]"',
        "Toutes causes",
        "Gesamt",
    ],
)
def test_total_of_causes_is_known_by_its_name(tmp_path, total):
    counts = read(tmp_path, f"year,age,cause,deaths / 2001,0+,{total},10 / 2001,0+,Heart,4")
    assert sums(counts.deaths, "code") == {"Heart": 4, "All other causes": 6}


@pytest.mark.parametrize("total", ["A00-Y89", "All diseases and injuries", "Any"])
def test_total_of_causes_is_known_by_its_counts(tmp_path, total):
    counts = read(tmp_path, with_total("cause", total))
    assert sums(counts.deaths, "code") == {"Heart": 603, "Cancer": 657}
    assert warned(counts, "read as their total")


def test_stratum_that_equals_its_uneven_parts_is_their_total(tmp_path):
    counts = read(tmp_path, with_total("stratum", "England", "North", "South"))
    assert sums(counts.deaths, "stratum") == {"North": 603, "South": 657}
    assert warned(counts, "read as their total")


def test_label_that_is_half_only_on_the_whole_is_no_total(tmp_path):
    rows = with_total("cause", "All cancers").replace("cancers,18", "cancers,58")
    counts = read(tmp_path, rows.replace("cancers,730", "cancers,690"))
    assert counts.totals[0].deaths == 2520
    assert not warned(counts, "read as their total")


def test_footnote_marks_are_not_digits(tmp_path):
    counts = read(tmp_path, "age,2018¹,2019 [note 2] / 0-84,180²,5 / 85+³,7,9")
    assert sums(counts.deaths, "year") == {2018: 187, 2019: 14}


@pytest.mark.parametrize(("small", "large", "total"), [(12, "1.210", 1222), (840, "1.234", 2074)])
def test_dot_among_whole_counts_separates_thousands(tmp_path, small, large, total):
    counts = read(tmp_path, f"year,age,deaths / 2001,0-84,{small} / 2001,85+,{large}")
    assert counts.totals[0].deaths == total
    assert warned(counts, "thousands separator")


@pytest.mark.parametrize(
    "rows",
    [
        "year,age,Deaths (male),Deaths (female) / 2001,0+,3,4",
        "year,age,Male deaths,Female deaths,Total deaths / 2001,0+,3,4,7",
    ],
)
def test_each_sex_has_its_column_of_deaths(tmp_path, rows):
    assert sums(read(tmp_path, rows).deaths, "sex") == {"male": 3, "female": 4}


def test_headings_that_differ_only_in_brackets_are_not_guessed_between(tmp_path):
    rows = "year,age,Deaths (expected),Deaths{} / 2001,0+,3.5,4"
    assert "'Deaths (actual)'" in refusal(read, tmp_path, rows.format(" (actual)")).message
    assert read(tmp_path, rows.format("")).totals[0].deaths == 4
    by_year = read(tmp_path, "age,Deaths (2001),Deaths (2002) / 0+,3,4")
    assert sums(by_year.deaths, "year") == {2001: 3, 2002: 4}


def test_numbered_rows_of_counts_are_not_one_death_each(tmp_path):
    rows = (f"{year}{at},{year},{age},40" for year in (2001, 2002) for at, age in enumerate(AGES))
    problem = refusal(read, tmp_path, " / ".join(["id,year,age,Claims", *rows]))
    assert "deaths: Claims" in problem.remedy


def test_weights_of_records_are_reported(tmp_path):
    assert warned(read(tmp_path, "id,year,age,weight / 1,2001,71,2"), "'weight' may hold counts")


def test_lives_with_their_exposure_add_up(tmp_path):
    rows = "id,year,age,deaths,exposure / a,2001,71,0,1 / b,2001,71,1,0.5 / c,2001,71,1,0.25"
    (total,) = read(tmp_path, rows).totals
    assert (total.deaths, total.exposure) == (2, 1.75)
    assert "duplicate" in refusal(read, tmp_path, rows.replace("c,2", "b,2")).message


@pytest.mark.parametrize(
    ("rows", "line", "words"),
    [
        ("id,year,age,cause / 1,2001,71,I21 / 1,2001,71,E11", 3, "count twice"),
        ("id,year,age,age unit / 1,2001,71,years / 2,2001,12,days", 3, "not all in years"),
        ("Deaths in thousands / year,age,deaths / 2001,0+,512", 2, "not single people"),
        ('"Death rates per 100,000" / age,2001,2002 / 0+,912,905', 2, "holds rates"),
        ("Mortality rate / age,2001,2002 / 0+,9.1,9.05", 2, "holds rates"),
        ("year,age,unit,value / 2001,0+,Rate per 100000,912", 2, "not counts"),
        ("year,age,unit,value / 2001,0+,Thousands,512", 2, "not counts"),
        ("year,age,Deaths (‰) / 2001,0+,9", 1, "holds rates"),
        ("year,sex,age,deaths / 2001,male,0-84,5 / 2001,male", 3, "cut short"),
    ],
)
def test_what_is_not_a_count_of_deaths_is_refused(tmp_path, rows, line, words):
    problem = refusal(read, tmp_path, rows)
    assert words in problem.message
    assert problem.line == line


@pytest.mark.parametrize(
    "rows",
    [
        '"Deaths and death rates per 100,000" / age,2001 / 0+,12',
        "Data for mortality rates / year,age,deaths / 2001,0-84,4.5 / 2001,85+,7.5",
        "Rounded to the nearest thousand / year,age,deaths / 2001,0+,12",
    ],
)
def test_title_may_mention_rates_above_counts(tmp_path, rows):
    assert read(tmp_path, rows).totals[0].deaths == 12


def test_table_may_be_wide_by_cause(tmp_path):
    codes = read(tmp_path, "year,age,C00-C97,I21.9 / 2001,0+,3,4")
    assert sums(codes.deaths, "icd_revision", "code") == {(10, "C00-C97"): 3, (10, "I219"): 4}
    labels = read(tmp_path, "year,age,Cancer,Heart,All causes / 2001,0+,3,4,9")
    assert sums(labels.deaths, "code") == {"Cancer": 3, "Heart": 4, "All other causes": 2}
    unchecked = refusal(read, tmp_path, "year,age,Cancer,Heart / 2001,0+,3,4")
    assert "'All causes'" in unchecked.remedy


def test_sex_and_year_come_from_a_title_or_a_sheet(tmp_path):
    path = save_workbook(
        tmp_path / "deaths.xlsx",
        One=[["Deaths of males registered in 2001"], ["age", "deaths"], ["0+", 3]],
        F=[["year", "age", "deaths"], [2001, "0+", 4]],
    )
    counts = read_file(path)
    assert sums(counts.deaths, "year", "sex") == {(2001, "male"): 3, (2001, "female"): 4}
    assert warned(counts, "'2001' is taken from the title")


def test_less_usual_spellings_give_the_same_table(tmp_path):
    counts = read(
        tmp_path,
        "Calendar year,Gender,Attained age,Death registrations / 2001,Male(s),Under one,1"
        ' / 2001,boy,="1-4",="2" / 2001,MLE,From 5 to 84 years,3 / 2001,Hombre,85+ [note 3],4',
    )
    assert sums(counts.deaths, "age") == {"0": 1, "1-4": 2, "5-84": 3, "85+": 4}
    assert sums(counts.deaths, "sex") == {"male": 10}


def test_first_column_of_a_wide_table_is_not_dropped_in_silence(tmp_path):
    rows = "row,year,{},1-84,85+ / 1,2001,3,4,5"
    assert warned(read(tmp_path, rows.format("babies")), "'babies' is not a value of age")
    assert "'0 yy'" in refusal(read, tmp_path, rows.format("0 yy")).message
    assert not read(tmp_path, rows.format("0")).warnings


@pytest.mark.parametrize(("last", "band"), [(4100, "90+"), (1100, "90"), (150, "90")])
def test_last_single_age_is_open_if_it_holds_all_who_are_older(tmp_path, last, band):
    rows = f"year,age,exposure / 2001,88,1200 / 2001,89,1000 / 2001,90,{last}"
    counts = read(tmp_path, rows, "exposures.csv")
    assert sums(counts.exposures, "age") == {"88": 1200, "89": 1000, band: last}
    assert warned(counts, "read as 90+") == (band == "90+")


@pytest.mark.parametrize(
    ("first", "second", "is_reported"),
    [
        ("0,P07", "Neonatal,P07", True),
        ("Postneonatal,P07", "Neonatal,P07", False),
        ("0,V01-Y89", "0,S00-T98", True),
        ("0,P07", "0,S00-T98", False),
    ],
)
def test_rows_that_may_be_the_same_deaths_are_reported(tmp_path, first, second, is_reported):
    counts = read(tmp_path, f"year,age,code,deaths / 2001,{first},9 / 2001,{second},8")
    assert warned(counts, "8 deaths") == is_reported


def test_a_letter_in_the_name_of_a_file_gives_its_sex(tmp_path):
    counts = read(tmp_path, "year,age,deaths / 2001,0+,3", "deaths_f.csv")
    assert sums(counts.deaths, "sex") == {"female": 3}
