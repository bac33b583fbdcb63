"""How `decrement check` shows its reading of a file, and the entry that it prints."""

import json

import pytest

from decrement.commands import check
from input_files import save_workbook, write


def checked(path, capsys):
    check.run(path, as_json=True)
    return json.loads(capsys.readouterr().out)


def totals(found):
    return {total["year"]: total["deaths"] or total["exposure"] for total in found["totals"]}


def test_the_reading_names_the_headings_the_columns_and_what_is_left_out(tmp_path, capsys):
    rows = "Deaths / ,,Males,Females / Flag,Age,2019,2019 / p,0+,3,4 / Source: the registrar"
    check.run(write(tmp_path / "table.csv", rows), as_json=False)
    shown = " ".join(capsys.readouterr().out.split())
    assert "headings line 2 to 3 read 'Age' as age" in shown
    assert "'Males 2019' to 'Females 2019' as counts by year and sex" in shown
    assert "'Source: the registrar' the column 'Flag'" in shown


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Deaths in thousands / year,age,deaths / 2019,0+,1.5", {2019: 1500}),
        ("year,age,Claims / 2019,0+,12", {2019: 12}),
        ('year,age,"Plan: A, B",deaths / 2019,0+,"x: 1",5 / 2019,0+,no,7', {2019: 12}),
        ("year,age,region,deaths / 2019,0+,North,5 / 2019,0+,South,7", {2019: 12}),
        ("Deaths in 2019 / cause,number / Heart,5 / Stroke,7", {2019: 12}),
        ("Deaths / ,,2019 / Plan A,0+,5 / Plan B,0+,7", {2019: 12}),
        ("time,age,deaths / 2019,0+,12 / 2020Q1,0+,3", {2019: 12}),
        ("Deaths / year,age,Heart,Stroke,Total / 2019,0+,5,7,12", {2019: 12}),
        ("Population / status,age,2019 / married,0+,5 / single,0+,7", {2019: 12}),
        ("Gestorbene / Alter;2019 / 0-64;- / 65+;12", {2019: 12}),
    ],
)
def test_the_printed_entry_settles_every_doubt_when_pasted(tmp_path, capsys, rows, expected):
    path = write(tmp_path / "my table.csv", rows)
    before = checked(path, capsys)
    assert before["problems"]
    (tmp_path / "dataset.yml").write_text(before["readings"][0]["entry"], encoding="utf-8")
    after = checked(path, capsys)
    assert (totals(after), after["problems"]) == (expected, [])


def test_the_entry_of_a_workbook_names_the_sheet_that_is_read(tmp_path, capsys):
    rows = [["Deaths"], ["Age", 2019], ["0+", 12]]
    path = save_workbook(tmp_path / "book.xlsx", First=rows, Again=rows)
    (tmp_path / "dataset.yml").write_text(checked(path, capsys)["readings"][0]["entry"])
    after = checked(path, capsys)
    assert (totals(after), after["problems"]) == ({2019: 12}, [])


@pytest.mark.parametrize(
    ("rows", "entry"),
    [
        (
            "Rok~Wiek~Płeć~Zgony / 2019~poniżej 65~mężczyźni~5 / 2019~65 i więcej~kobiety~7",
            "delimiter: '~', columns: {year: Rok, age: Wiek, sex: Płeć, deaths: Zgony}, labels: "
            "{age: {poniżej 65: 0-64, 65 i więcej: 65+}, Płeć: {mężczyźni: male, kobiety: female}}",
        ),
        (
            "Wiek,mężczyźni,kobiety / 0+,5,7",
            "year: 2019, columns: {age: Wiek}, labels: {sex: {mężczyźni: male, kobiety: female}}",
        ),
        ("age,2019 / 0+,99 / Revised / age,2019 / 0+,12", "heading_row: 4"),
        ("age,North,South / 0+,5,7", "year: 2019, columns: {stratum: heading}"),
        ("age,North,South / 0+,12,7", "year: 2019, where: {heading: North}"),
        ("year,deaths / 2019,1.2", "age: 65+, sex: male, scale: 10"),
    ],
)
def test_any_table_of_counts_is_read_with_its_entry(tmp_path, capsys, rows, entry):
    path = write(tmp_path / "table.csv", rows)
    (tmp_path / "dataset.yml").write_text(
        f"deaths: [{{path: table.csv, {entry}}}]", encoding="utf-8"
    )
    found = checked(path, capsys)
    assert (totals(found), found["problems"]) == ({2019: 12}, [])


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("labels: {sxe: {a: male}}", "not a column"),
        ("year: 2018", "has its own"),
        ("heading_row: 9", "past the end"),
    ],
)
def test_an_entry_that_does_not_fit_its_table_is_refused(tmp_path, capsys, entry, words):
    path = write(tmp_path / "table.csv", "year,age,deaths / 2019,0+,12")
    (tmp_path / "dataset.yml").write_text(f"deaths: [{{path: table.csv, {entry}}}]")
    assert words in checked(path, capsys)["problems"][0]["message"]


def test_the_datasets_own_kind_is_not_overruled_by_a_title(tmp_path, capsys):
    path = write(tmp_path / "t.csv", "Population on 1 January / age,2019,2020 / 0+,900,910")
    assert "kind: january" in checked(path, capsys)["notes"][0]["message"]
    (tmp_path / "dataset.yml").write_text("kind: central")
    assert checked(path, capsys)["notes"] == []


def test_the_entry_is_shown_with_the_totals_that_it_gives(tmp_path, capsys):
    path = write(tmp_path / "table.csv", "Deaths in thousands / year,age,Claims / 2019,0+,1.5")
    check.run(path, as_json=False)
    assert "That was tried, and gives deaths 1,500 in 2019." in capsys.readouterr().out


def test_an_entry_that_does_not_work_is_not_shown_and_every_error_is(tmp_path, capsys):
    rows = "sex,age,Claims / Ανδρες,0-64,5 / male,old,x1 / male,65+,7 / female,65+,8"
    found = checked(write(tmp_path / "deaths.csv", rows), capsys)
    said = " ".join(problem["message"] for problem in found["problems"])
    for fault in ("no column for year", "no column for deaths", "'x1'", "'Ανδρες'", "'old'"):
        assert fault in said
    assert found["readings"][0]["entry"] == ""


def test_the_entry_for_a_folder_lists_each_of_its_files_once(tmp_path, capsys):
    write(tmp_path / "deaths_2018.csv", "age,deaths / 0+,11")
    write(tmp_path / "deaths_2019.csv", "age,region,deaths / 0+,Total,12 / 0+,North,5 / 0+,South,7")
    write(tmp_path / "people.csv", "Population on 1 January / age,2018,2019,2020 / 0+,900,910,920")
    before = checked(tmp_path, capsys)
    (reading,) = before["readings"]
    assert reading["entry"].count("path:") == 3
    (tmp_path / "dataset.yml").write_text(reading["entry"])
    after = checked(tmp_path, capsys)
    assert (after["totals"], after["readings"]) == (before["totals"], [])


def test_a_table_that_is_passed_over_is_suggested_only_as_what_its_title_says(tmp_path, capsys):
    write(tmp_path / "deaths.csv", "year,age,deaths / 2019,0+,12")
    write(tmp_path / "census.csv", "Population / sex,2019 / male,450 / female,460")
    entry = checked(tmp_path, capsys)["readings"][0]["entry"]
    assert (entry.split(":")[0], entry.count("census.csv")) == ("exposures", 1)
