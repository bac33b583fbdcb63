from datetime import date, timedelta

import pandas as pd
import pytest

from decrement.datasets.count_files import read_file
from decrement.readers.records import counting
from input_files import read, refusal, sums

HEADINGS = "date of birth,date of death"


def lives(count=730, last_day=365):
    """Evenly spread dates of birth, and of death in 2019."""
    return [
        (date(1925, 1, 1) + timedelta(n * 23), date(2019, 1, 1) + timedelta(n * last_day // count))
        for n in range(count)
    ]


def problems(folder, rows):
    counts = read(folder, " / ".join([HEADINGS, *(f"{born},{died}" for born, died in rows)]))
    return counts, [(problem.name, problem.first_year) for problem in counts.warnings]


@pytest.mark.parametrize(
    "coarsen",
    [
        lambda born, died: (born, died),
        lambda born, died: (born.replace(month=1, day=1), died.replace(day=1)),
        lambda born, died: (born, died.replace(month=7, day=1)),
    ],
    ids=["days", "months", "years"],
)
def test_a_whole_year_has_no_warning_however_coarse_its_dates(tmp_path, coarsen):
    assert problems(tmp_path, [coarsen(*life) for life in lives()])[1] == []


@pytest.mark.parametrize(
    ("is_kept", "words", "missing"),
    [
        (lambda day: day.month <= 6, "stop on 30 June", 2 * 184),
        (lambda day: day.month >= 4, "start on 1 April", 2 * 90),
        (lambda day: day.month != 8, "0 deaths in August", 2 * 31),
    ],
)
def test_dates_show_a_part_year(tmp_path, is_kept, words, missing):
    counts, found = problems(tmp_path, [life for life in lives() if is_kept(life[1])])
    assert found == [("partial_year", 2019)]
    assert words in counts.warnings[0].message
    assert counts.warnings[0].deaths_affected == pytest.approx(missing, abs=1)


@pytest.mark.parametrize("placeholder", ["1900-01-01", "1970-01-01", "1800-01-01", "9999-12-31"])
def test_a_usual_placeholder_for_a_date_of_birth_is_an_unknown_age(tmp_path, placeholder):
    counts, found = problems(tmp_path, lives() + [(placeholder, died) for _, died in lives(20)])
    assert found == [("unknown_birth_dates", None)]
    assert sums(counts.deaths, "age")[None] == 20


def test_one_birth_on_such_a_day_is_real_and_any_other_heap_is_reported(tmp_path):
    assert problems(tmp_path, [*lives(), ("1970-01-01", "2019-05-05")])[1] == []
    heap = [("1944-04-04", died) for _, died in lives(20)]
    assert problems(tmp_path, lives() + heap)[1] == [("placeholder_dates", None)]
    alive = [(born, "2019-12-31") for born, _ in lives(60)]
    assert problems(tmp_path, lives() + alive)[1] == [("placeholder_dates", 2019)]


@pytest.mark.parametrize("born", ["1930-01-01", "2010-01-01"])
def test_a_mistyped_year_of_death_is_quoted(tmp_path, born):
    error = refusal(problems, tmp_path, [*lives(9), (born, "2119-03-12")])
    assert ("2119-03-12" in error.message, error.line) == (True, 11)


def test_ages_in_coded_units_give_way_to_the_dates(tmp_path):
    rows = f"{HEADINGS},age / 01011950,15062016,466 / 15032016,15062016,303"
    assert sums(read(tmp_path, rows).deaths, "age") == {"66": 1, "0": 1}


def test_an_engine_reads_ddmmyyyy_and_its_placeholders_show_in_the_ages(tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "GROUP_ABOVE_ROWS", 0)
    born = ["20061950", "1021950", "20061950", *["01011900"] * 3]
    records = pd.DataFrame({"date of birth": born, "date of death": "19062019"})
    records.to_parquet(tmp_path / "deaths.parquet")
    counts = read_file(tmp_path / "deaths.parquet")
    assert sums(counts.deaths, "age") == {"68": 2, "69": 1, "119": 3}
    assert [(problem.name, problem.deaths_affected) for problem in counts.warnings] == [
        ("placeholder_dates", 3)
    ]
