"""Records in two files, and causes that include others."""

import numpy as np
import pytest

from decrement.datasets.count_files import read_counts
from input_files import read, read_pair, sums, write

ALIVE = "year,age,exposure / 2001,0+,90000"


def extracts(folder, *files, headings="id,year,age,code"):
    for number, rows in enumerate(files):
        write(folder / f"deaths{number}.csv", " / ".join([headings, *rows]))
    write(folder / "exposures.csv", ALIVE)
    return read_counts(folder, None, None)


def records(ids, code="I21", age=lambda person: 60 + person % 31):
    return [f"{person},2001,{age(person)},{code}" for person in ids]


def named(counts):
    return [(problem.name, problem.deaths_affected) for problem in counts.warnings]


def test_records_in_two_extracts_are_counted_once(tmp_path):
    counts = extracts(
        tmp_path, records(range(100)), records(range(60, 150)), records(range(140, 155))
    )
    assert named(counts) == [("overlapping_extracts", 50)]
    ages, deaths = np.unique(60 + np.arange(155) % 31, return_counts=True)
    assert sums(counts.deaths, "age_from") == dict(zip(ages, deaths, strict=True))
    assert "line 62 of" in counts.warnings[0].message


def test_files_that_each_number_their_rows_hold_different_deaths(tmp_path):
    others = records(range(90), age=lambda person: 60 + person * 7 % 29)
    counts = extracts(tmp_path, records(range(100)), others)
    assert (named(counts), counts.totals[0].deaths) == ([], 190)


def test_a_revised_record_is_reported_and_not_chosen_between(tmp_path):
    counts = extracts(tmp_path, records(range(100)), records(range(80, 120), "C34"))
    assert (named(counts), counts.totals[0].deaths) == ([("counted_twice", 20)], 140)


def test_without_identifiers_the_dates_show_an_overlap(tmp_path):
    rows = [
        f"{1920 + n % 40}-03-{n % 28 + 1:02},2001-{n % 12 + 1:02}-{n % 27 + 1:02}"
        for n in range(150)
    ]
    headings = "date of birth,date of death"
    assert named(extracts(tmp_path, rows[:100], rows[100:], headings=headings)) == []
    overlapping = extracts(tmp_path, rows[:100], rows[70:], headings=headings)
    assert named(overlapping) == [("counted_twice", 30)]


def causes(**deaths):
    rows = [
        f"2001,{age},{name.replace('_', ' ')},{count}"
        for name, counts in deaths.items()
        for age, count in enumerate(counts, 60)
    ]
    return " / ".join(["year,age,cause,deaths", *rows])


@pytest.mark.parametrize(
    ("wide", "narrow", "nests"),
    [
        ("Diseases_of_the_circulatory_system", "Stroke", True),
        ("All_cancers", "Breast_cancer", True),
        ("Diabetes", "Type_2_diabetes", True),
        ("External_causes", "Suicide", True),
        ("Other_cancers", "Breast_cancer", False),
        ("Hodgkin_lymphoma", "Non_Hodgkin_lymphoma", False),
        ("Respiratory", "Respiratory_cancer", False),
        ("Cancer", "Stroke", False),
    ],
)
def test_words_show_that_a_cause_includes_another(tmp_path, wide, narrow, nests):
    counts = read(tmp_path, causes(**{wide: [30, 50], narrow: [10, 12]}))
    assert named(counts) == [("counted_twice", 22)] * nests


def test_counts_or_a_total_can_show_that_it_does_not(tmp_path):
    assert named(read(tmp_path, causes(Cancer=[30, 11], Lung_cancer=[10, 12]))) == []
    rows = causes(Cancer=[30, 50], Lung_cancer=[10, 12], Total=[40, 62])
    assert named(read(tmp_path, rows)) == []


def test_a_cause_that_is_the_sum_of_others_is_found_in_any_language(tmp_path):
    a, b, c, d = np.random.default_rng(0).poisson(40, (4, 12))
    rows = causes(Krebs=a + b, Lunge=a, Darm=b, Herz=c, Unfall=d)
    counts = read_pair(tmp_path, rows, ALIVE)
    assert named(counts) == [("counted_twice", (a + b).sum())]
    assert "'Krebs' includes" in counts.warnings[0].message
    where = {"cause": ["Krebs", "Herz", "Unfall"]}
    assert named(read_pair(tmp_path, rows, ALIVE, where=where)) == []
