"""The same deaths in two tables, years that are not whole, and records with two dates."""

from datetime import date, timedelta

import pytest

from decrement.datasets.count_files import read_counts, read_file
from decrement.readers.file_entry import FileSettings
from input_files import read, sums, warned, write

YEARLY = "year,age,deaths / 2019,0+,1200"


def months(numbers, form="2019M{:02}"):
    return " / ".join(["year,age,deaths", *(f"{form.format(n)},0+,100" for n in numbers)])


def dated(first, step, count, headings="date,age,deaths", row="{},0+,100"):
    days = (first + timedelta(days=step * number) for number in range(count))
    return " / ".join([headings, *map(row.format, days)])


def together(folder, *files, entries=None):
    for number, rows in enumerate(files):
        write(folder / f"deaths{number}.csv", rows)
    write(folder / "exposures.csv", "year,age,exposure / 2019,0+,90000")
    counts = read_counts(folder, entries, None)
    return sum(sums(counts.deaths, "year").values()), [problem.name for problem in counts.warnings]


@pytest.mark.parametrize(
    "other",
    [
        months(range(1, 13)),
        months(range(1, 7)),
        " / ".join(["year,week,age,deaths", *(f"2019,{week},0+,23" for week in range(1, 53))]),
        dated(date(2019, 1, 5), 7, 52),
        " / ".join(["id,year,age", *(f"{number},2019,0+" for number in range(1195))]),
    ],
    ids=["months", "half", "weeks", "dates", "records"],
)
def test_a_finer_table_beside_the_yearly_one_is_not_added_to_it(tmp_path, other):
    assert together(tmp_path, YEARLY, other) == (1200, ["overlapping_extracts"])


def test_months_that_two_files_spell_differently_count_once(tmp_path):
    files = months(range(1, 9)), months(range(6, 13), "2019-{:02}")
    assert together(tmp_path, *files) == (1200, ["overlapping_extracts"])


@pytest.mark.parametrize(
    "files",
    [
        (months(range(1, 6)), months(range(6, 13))),
        ("year,age,deaths / 2019Q1,0+,290 / 2019Q2,0+,310", months(range(7, 13))),
    ],
)
def test_files_that_complete_each_others_year_are_added_in_silence(tmp_path, files):
    assert together(tmp_path, *files) == (1200, [])


def test_places_chosen_from_two_files_are_added_though_their_counts_agree(tmp_path):
    files = [f"year,place,age,deaths / 2019,{p},0+,{n}" for p, n in (("A", 599), ("B", 601))]
    entries = [FileSettings(path=f"deaths{n}.csv", where={"place": p}) for n, p in enumerate("AB")]
    assert together(tmp_path, *files, entries=entries) == (1200, [])


def test_a_table_by_cause_alone_is_not_added_to_one_by_age_alone(tmp_path):
    by_age = "year,age,code,deaths / 2019,0-64,all,200 / 2019,65+,all,1000"
    counts = read(tmp_path, f"{by_age} / 2019,all,C34,500 / 2019,all,I21,700")
    assert sums(counts.deaths, "age") == {"0-64": 200, "65+": 1000}
    assert warned(counts, "cut in another way")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (dated(date(2019, 1, 5), 7, 39), "2019 has only 39 of its 52 weeks"),
        (dated(date(2019, 1, 1), 1, 200), "2019 has only 200 of its 365 days"),
        (dated(date(2019, 1, 5), 7, 9, "year,date,age,deaths", "2019,{},0+,99"), "9 of its 52"),
        (dated(date(2019, 1, 5), 7, 52).replace("2019-06-01,0+,100 / ", ""), "51 of its 52"),
        ("year,age,deaths / 2018,0+,90 / 2019 (partial),0+,30", "'2019 (partial)'"),
    ],
    ids=["weeks", "days", "beside a year", "gap", "label"],
)
def test_a_part_year_is_named_with_its_scope(tmp_path, rows, words):
    (problem,) = read(tmp_path, rows).warnings
    assert (problem.name, problem.first_year, problem.last_year) == ("partial_year", 2019, 2019)
    assert words in problem.message


@pytest.mark.parametrize(
    ("months", "said"), [("January to September", ["partial_year"]), ("July-June", [])]
)
def test_a_title_may_say_that_its_years_are_not_whole(tmp_path, months, said):
    counts = read(tmp_path, f"Deaths, {months} / {YEARLY}")
    assert [problem.name for problem in counts.warnings] == said


@pytest.mark.parametrize(("step", "count"), [(1, 365), (7, 52), (14, 26), (365, 2)])
def test_dates_that_fill_their_year_raise_no_warning(tmp_path, step, count):
    assert read(tmp_path, dated(date(2019, 1, 1), step, count)).warnings == []


def test_only_the_population_that_stops_early_is_named(tmp_path):
    weeks = {"Long": (52, 50), "Short": (40, 50), "Tiny": (50, 1)}
    rows = [f"{name},2019W{w + 1:02},0+,{d}" for name, (n, d) in weeks.items() for w in range(n)]
    counts = read(tmp_path, " / ".join(["country,year,age,deaths", *rows]))
    assert [problem.population for problem in counts.warnings] == ["Short"]


@pytest.mark.parametrize(
    ("heading", "value", "used", "other"),
    [
        (
            "Date of registration",
            "2020-01-03",
            (2019, "Date of death"),
            (2020, "Date of registration"),
        ),
        ("Registration year", "2020", (2020, "Registration year"), (2019, "Date of death")),
    ],
)
def test_records_with_two_dates_say_which_is_used(tmp_path, heading, value, used, other):
    rows = f"id,Date of birth,Date of death,{heading} / 1,1940-01-01,2019-12-30,{value}"
    counts = read_file(write(tmp_path / "deaths.csv", rows))
    assert sums(counts.deaths, "year", "age") == {(used[0], "79"): 1}
    assert warned(counts, f"counts in the year of '{used[1]}'")
    assert warned(counts, f"`columns: {{year: {other[1]}}}`")

    write(tmp_path / "exposures.csv", "year,age,exposure / 2019,0+,900 / 2020,0+,900")
    counts = read_counts(
        tmp_path, [FileSettings(path="deaths.csv", columns={"year": other[1]})], None
    )
    assert (sums(counts.deaths, "year", "age"), counts.warnings) == ({(other[0], "79"): 1}, [])
