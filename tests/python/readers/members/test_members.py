"""Files of members, as administrators give them."""

import json
from datetime import date, datetime

import pytest
from pyarrow import csv, parquet

from decrement.commands.cli import main
from decrement.datasets.landing import load
from decrement.files import batches
from decrement.files.sources import open_sources
from decrement.readers.members.reader import read_members
from decrement.readers.members.settings import MemberFile, Study
from decrement.vocabulary.problems import InputError
from input_files import save_workbook, write
from members import A_DEATH, HEADINGS, said, write_scheme

STUDY = Study(date(2019, 1, 1), date(2021, 12, 31))
CLEAN = (
    f"{HEADINGS} / 1,1945-04-03,male,2010-04-03,2020-11-05,death,12345.6 / "
    "2,1950-12-25,female,2020-02-01,,,980 / 3,1952-01-11,female,2012-01-11,2019-07-06,left,1200"
)


def read_path(path, warnings=None, study=STUDY, **settings):
    entry = MemberFile(path=path.name, **settings)
    sources = [(source, entry) for source in open_sources(path, path.name)]
    return read_members(sources, study, [] if warnings is None else warnings)


@pytest.fixture
def read(tmp_path):
    return lambda rows, *rest, **keys: read_path(write(tmp_path / "m.csv", rows), *rest, **keys)


def errors(reader, *arguments, **settings):
    with pytest.raises(InputError) as caught:
        reader(*arguments, **settings)
    return caught.value.problems


def test_a_clean_file_gives_its_values(read):
    assert read(CLEAN).rows.to_pylist()[0] == {
        **{"life": 0, "sex": "male", "stratum": "all", "amount": 12345.6},
        **{"birth_date": date(1945, 4, 3), "entry_date": date(2010, 4, 3)},
        **{"exit_date": date(2020, 11, 5), "death_date": date(2020, 11, 5)},
        **{"icd_revision": None, "code": None},
    }


@pytest.mark.parametrize(
    "rows",
    [
        "Scheme extract /  / Member No,DOB,Gender,Date Commenced,Date Ceased,Status,Pension (£) / "
        '1,03/04/1945,M,03/04/2010,05/11/2020,Deceased,"£12,345.60" / '
        "2,25/12/1950,F,01/02/2020,,In payment,£980.00 / "
        '3,11/01/1952,F,11/01/2012,06/07/2019,Commuted,"£1,200" / Total,,,,,,"£14,525.60"',
        "id;Geburtsdatum;Geschlecht;Eintritt;Austritt;Austrittsgrund;Jahresrente / "
        "1;03.04.1945;m;03.04.2010;05.11.2020;Tod;12.345,60 € / "
        "2;25.12.1950;w;01.02.2020;31.12.9999;;980,00 € / "
        "3;11.01.1952;w;11.01.2012;06.07.2019;Abfindung;1.200 €",
        f"{HEADINGS} / 1,4/3/45,1,4/3/10,11/5/20,Died,$12345.60 / 2,12/25/50,2,2/1/20,N/A,,$980 / "
        "3,1/11/52,2,1/11/12,7/6/19,Transferred,USD 1200",
        "id,dob,sex,start,end,date of death,amount / 1,3-Apr-45,M,20100403,,5 Nov 2020,12345.6 / "
        "2,25-Dec-50,F,20200201,99991231,,980 / 3,11-Jan-52,F,20120111,20190706,,1200",
        "id,dob,sex,start,end,died,amount / 1,16530,M,40271,44140,1,12345.6 / "
        "2,18622,F,43862,44561,0,980 / 3,19004,F,40919,43652,0,1200",
    ],
    ids=["british", "german", "american", "date of death", "day numbers and a flag"],
)
def test_an_administrators_file_gives_the_same_rows_as_a_clean_one(read, rows):
    warnings = []
    assert read(rows, warnings).rows.to_pylist() == read(CLEAN).rows.to_pylist()
    assert warnings == []


def test_workbooks_and_parquet_give_the_same_rows(read, tmp_path):
    clean = read(CLEAN).rows.to_pylist()
    table = csv.read_csv(tmp_path / "m.csv")
    parquet.write_table(table, tmp_path / "m.parquet")
    first, *rest = (
        [datetime(x.year, x.month, x.day) if isinstance(x, date) else x for x in row.values()]
        for row in table.to_pylist()
    )
    sheets = {"Notes": [["Made up"]], "Dead": [table.column_names, first]}
    save_workbook(tmp_path / "m.xlsx", **sheets, Others=[table.column_names, *rest])
    assert read_path(tmp_path / "m.parquet").rows.to_pylist() == clean
    assert read_path(tmp_path / "m.xlsx").rows.to_pylist() == clean


def test_a_long_file_keeps_its_rows_and_lines_across_batches(read, monkeypatch):
    rows = [f'{n},1950-01-01,F,2010-01-01,,,{n},"two\nlines"' for n in range(40)]
    text = f"Title /  / {HEADINGS},address / " + " / ".join(rows)
    monkeypatch.setattr(batches, "_CHARACTERS", 200)
    assert read(text).rows["amount"].to_pylist() == list(range(40))
    assert errors(read, text.replace(",,,33,", ",,,-33,"))[0].line == 4 + 2 * 33


FAULTY = {
    "an exit before the entry": "a,1951-04-15,M,2020-06-01,2020-05-31,death,1",
    "an entry before birth": "b,1952-05-16,F,1950-01-13,,,1",
    "a death with no date": "c,1940-06-17,M,2005-06-17,,death,1",
    "an exit with no reason": "d,1941-07-18,F,2001-07-18,2020-02-20,,1",
    "an impossible birth_date": "e,1949-02-29,M,2014-03-01,,,1",
    "no entry_date": "f,1949-02-28,M,,,,1",
    "a negative amount": "g,1945-08-19,F,2005-08-19,,,(8400)",
    "a blank amount": "h,1946-09-20,M,2011-09-20,,,",
    "an amount that is not a number": "i,1946-09-20,M,2011-09-20,,,5k",
    "a sex that is neither": "j,1946-09-20,U,2011-09-20,,,1",
    "no id": ",1946-09-20,M,2011-09-20,,,1",
    "an age over 120": "k,1900-01-01,M,2011-09-20,,,1",
    "century is in doubt": "l,15-Mar-18,F,2019-04-20,,,1",
    "two dates of birth": "m,1944-04-14,F,2004-04-14,,,1 / m,1949-04-14,F,2009-04-14,,,1",
    "two dates of death": (
        "n,1935-05-15,M,2000-05-15,2019-07-17,death,1 / n,1935-05-15,M,2001-05-15,2020-07-17,died,1"
    ),
    "two sexes": "o,1944-04-14,F,2004-04-14,,,1 / o,1944-04-14,M,2009-04-14,,,1",
}


def test_every_kind_of_fault_is_named_in_one_run_at_its_line(read):
    found = errors(read, " / ".join([HEADINGS, A_DEATH, *FAULTY.values()]))
    assert len(found) == len(FAULTY)
    line = 3
    for kind, rows in FAULTY.items():
        assert [problem.line for problem in found if kind in problem.message] == [line]
        line += 1 + rows.count(" / ")


def test_rows_left_out_are_counted_and_no_value_of_theirs_is_shown(read):
    warnings = []
    # The other row of `c` would live for ever.
    rows = [HEADINGS, A_DEATH, *FAULTY.values(), "c,1940-06-17,M,2006-06-17,,,2"]
    members = read(" / ".join(rows), warnings, faulty_rows="leave_out")
    assert (len(members.rows), members.set_aside["faulty"]) == (1, 20)
    (warning,) = warnings
    assert "20 in all, of which 4 record a death" in warning.message
    assert not any(value in str(warning) for value in ("1949", "8400", "'", "Mar"))


def test_a_dataset_left_out_publishes_no_value_of_its_faulty_row(tmp_path):
    write_scheme(tmp_path / "bad", FAULTY["an impossible birth_date"])
    write_scheme(tmp_path / "good", A_DEATH)
    landing = load(tmp_path, keep_going=True)
    assert "1949-02-29" in str(landing.left_out["bad"][0])
    assert [problem.name for problem in landing.problems] == ["dataset_left_out"]
    assert "1949" not in str(landing.problems[0])


def test_day_and_month_are_settled_over_the_whole_file_or_by_the_setting(read):
    rows = f"{HEADINGS} / 1,03/04/1945,M,03/04/2010,05/11/2020,death,1"
    assert "date_order" in errors(read, rows)[0].remedy
    assert read(rows, date_order="mdy").rows["birth_date"][0].as_py() == date(1945, 3, 4)
    settled = f"{rows} / 2,01/01/1950,F,01/13/2015,,,1"
    assert read(settled).rows["birth_date"][0].as_py() == date(1945, 3, 4)
    assert "date_order" in errors(read, f"{settled} / 3,13/01/1950,F,01/01/2015,,,1")[0].remedy


def test_a_two_digit_year_takes_the_last_century_that_fits(read):
    rows = f"{HEADINGS} / 1,25/12/19,F,25/12/79,13/01/21,death,1 / 2,30/06/69,M,15/07/22,,,1"
    found = read(rows).rows.select(["birth_date", "entry_date"]).to_pylist()
    assert [[day.year for day in row.values()] for row in found] == [[1919, 1979], [1969, 2022]]
    extracted = Study(STUDY.first_day, STUDY.last_day, date(2022, 6, 30))
    assert "four digits" in errors(read, rows, [], extracted)[0].remedy


def test_an_unfamiliar_reason_is_a_stated_guess_that_labels_override(read):
    rows, warnings = f"{HEADINGS} / 1,1945-04-03,M,2010-04-03,2020-11-05,DIS,1", []
    assert read(rows, warnings).rows["death_date"].null_count == 1
    assert "('DIS') of 1 row (line 2) is taken as leaving alive" in warnings.pop().message
    labelled = read(rows, warnings, labels={"exit_reason": {"dis": "death"}})
    assert (labelled.rows["death_date"].null_count, warnings) == (0, [])


def test_columns_that_could_be_two_or_none_are_refused_until_named(read):
    rows = "Ref,DOB,Sex,Date joined,Date retired,Ended,Why,Pay / "
    rows += "1,1945-04-03,M,1980-01-01,2010-04-03,,,5"
    two, missing = errors(read, rows)
    assert "'Date joined', 'Date retired'" in two.message
    assert "no column for exit_date, exit_reason" in missing.message
    columns = {"entry_date": "Date retired", "exit_date": "Ended", "exit_reason": "Why"}
    warnings = []
    assert read(rows, warnings, columns=columns).rows["entry_date"][0].as_py().year == 2010
    assert "not read: 'Date joined', 'Pay'" in warnings[0].message
    assert read(rows, columns=columns | {"amount": "Pay"}, scale=12).rows["amount"][0].as_py() == 60


def test_an_entry_may_give_its_encoding_and_decimal_mark(tmp_path):
    path, warnings = tmp_path / "m.csv", []
    path.write_bytes(f"{HEADINGS},stratum\n{A_DEATH[:-4]}1.200,Łódź\n".encode("cp1250"))
    (row,) = read_path(path, warnings, encoding="cp1250", decimal=",").rows.to_pylist()
    assert (row["stratum"], row["amount"], warnings) == ("Łódź", 1200, [])


def test_amounts_in_two_currencies_are_not_added(read):
    assert "currency" in errors(read, CLEAN.replace("980", "£980").replace("1200", "€5"))[0].message


def test_rows_that_are_not_chosen_may_be_faulty_and_strata_may_have_two_columns(read):
    rows = f"{HEADINGS},type,area,grade / {A_DEATH},P,North,staff / 2,,,,,,,Deferred,, / "
    rows += "3,1950-01-01,F,2010-01-01,,,5,p,north,"
    members = read(rows, where={"Type": "P"}, columns={"stratum": ["area", "grade"]})
    assert members.set_aside == {"not_chosen": 1, "faulty": 0, "repeated": 0}
    assert members.levels["grade"] == {"North / staff": "staff", "North / unknown": "unknown"}


@pytest.mark.parametrize(
    ("settings", "severity", "words"),
    [
        ({"study": None}, "error", "`study` is missing"),
        ({"study": ["2021-12-31", "2019-01-01"]}, "error", "first day and then the last"),
        ({"study": ["1/1/2019", "2021-12-31"]}, "error", "Write a day as"),
        ({"study": ["2021-01-01", "2021-12-31"]}, "error", "No member is in force"),
        ({"extracted": "2021-06-30"}, "error", "before the study ends"),
        ({"extracted": "2022-03-31"}, "warning", "90 days after"),
        ({"deaths": "members.csv"}, "error", "beside `members`"),
        ({"members": None, "study": None}, "error", "file of members, which dataset.yml does not"),
    ],
)
def test_settings_of_the_study_are_checked(tmp_path, settings, severity, words):
    (problem,) = said(write_scheme(tmp_path, A_DEATH, **settings), severity)
    assert words in problem


def test_the_example_is_clean_and_its_file_can_be_checked_alone(tmp_path, capsys):
    assert main(["init", "--members", str(tmp_path)]) == 0
    capsys.readouterr()
    assert main(["check", str(tmp_path / "members.csv"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["problems"] == []
    deaths = (tmp_path / "members.csv").read_text().count(",death,")
    assert sum(total["deaths"] for total in found["totals"]) == deaths
