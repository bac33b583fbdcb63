import gzip
import zipfile
from collections import Counter
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decrement.datasets.count_files import read_counts, read_file
from decrement.readers.file_entry import FileSettings
from decrement.readers.side_tables import read_side_table
from input_files import read, read_pair, refusal, save_workbook, sums, warned, write

CLEAN = (
    "year,sex,age,deaths\n2001,male,0,1234.5\n2001,male,1+,7\n2001,female,0,3\n2001,female,1+,9\n"
)
EXPECTED = {("male", "0"): 1234.5, ("male", "1+"): 7, ("female", "0"): 3, ("female", "1+"): 9}
EXPOSURES = "year,age,exposure / 2001,0,1000 / 2001,1+,1000"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.upper().replace(",", " , ").encode(),
        CLEAN.replace(",", ";").replace("1234.5", "1.234,5").encode(),
        CLEAN.replace("1234.5", '"1,234.5"').encode(),
        f"sep=|\n{CLEAN.replace(',', '|')}".encode(),
        f"Deaths, by age\n\n{CLEAN},,,\nTotal,,,1253.5\n\nSource: ONS, 2020\n© 2020".encode(
            "cp1252"
        ),
        CLEAN.replace("2001,female,0", "year,sex,age,deaths\n2001,female,0").encode(),
        CLEAN.replace("year,sex,age,deaths", "Yr,Gender,Age group,Number of deaths").encode(),
        gzip.compress(CLEAN.encode()),
        b"year,sex,<1,1+,Total\n2001,M,1234.5,7,1241.5\n2001,F,3,9,12\n",
        b"sex,age,2001\nM,0,1234.5\nM,1+,7\nF,0,3\nF,1+,9\n",
        CLEAN.replace(",", "  ").encode(),
        b'"year" "sex" "age" "deaths"\n"1" 2001 "M" "0" 1234.5\n"2" 2001 "M" "1+" 7\n'
        b'"3" 2001 "F" "0" 3\n"4" 2001 "F" "1+" 9\n',
        b",,Males,,Females,\nYear,Region,0,1+,0,1+\n2001,X,1234.5,7,3,9\nMade in 2020,,,,,\n",
        b"Year,Males,,Females,,Persons,\n,0,1+,0,1+,0,1+\n2001,1234.5,7,3,9,1237.5,16\n",
        b"Age,2001\nMales,\n0,1234.5\n1+,7\n\nFemales,\n0,3\n1+,9\nMade in 2020,\n",
        b"Males\nAge,2001\n0,1234.5\n1+,7\nFemales\nAge,2001\n0,3\n1+,9\n",
        b"year,age,Males,Females,Persons\n2001,0,1234.5,3,1237.5\n2001,1+,7,9,16\n",
    ],
    ids=lambda _: "",
)
def test_a_file_as_people_save_it_gives_the_same_counts(tmp_path, content):
    (tmp_path / "deaths.csv").write_bytes(content)
    counts = read_file(tmp_path / "deaths.csv")
    assert sums(counts.deaths, "sex", "age") == EXPECTED
    assert counts.warnings == []


def test_a_code_page_is_named_with_what_it_gave(tmp_path):
    (tmp_path / "d.csv").write_bytes("year,age,stratum,deaths\n2001,0,Côte,1".encode("cp1252"))
    counts = read_file(tmp_path / "d.csv")
    assert sums(counts.deaths, "stratum") == {"Côte": 1}
    assert warned(counts, "Windows-1252")


def test_a_separator_that_could_be_either_is_never_guessed_in_silence(tmp_path):
    counts = read(tmp_path, "year;age;deaths / 2001;0;1.234 / 2001;1+;17")
    assert sums(counts.deaths, "age") == {"0": 1234, "1+": 17}
    assert warned(counts, "'1.234' could have")


@pytest.mark.parametrize("middle", ["", "\n", '2001,0,"two\nlines",1\n', "A note\n"])
@pytest.mark.parametrize("size", [2, 9000])
def test_errors_give_the_physical_line(tmp_path, size, middle):
    rows = [f"2001,0,cause {number},1\n" for number in range(size)]
    rows.insert(size // 2, f"{middle}2001,0,bad,-3\n")
    text = f"A title\n\nyear,age,code,deaths\n{''.join(rows)}"
    problem = refusal(read, tmp_path, text)
    assert problem.file == f"{tmp_path.name}/deaths.csv"
    assert problem.line == text.splitlines().index("2001,0,bad,-3") + 1
    assert "'-3' is negative" in problem.message


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("year,age,deaths / 2001,0,1,234", "more cells than headings"),
        ('year,age,deaths / 2001,"0,1 / 2001,1,2', "quotation mark"),
        ("year,age,deaths / 2001-2003,0,1", "pooled"),
        ("age,deaths / 0,1", "no column for year"),
        ("year,age,deaths / 2001,0,1 / 2oo1,1,2", "'2oo1' is not a year"),
        ("year,age,deaths / 2001,0,1 / 2001,1,1 / ,2,2", "'' is not a year"),
        ("year,sex,age,deaths / 2001,3,0,1", "'3' is not a sex"),
        ("year,age,rate / 2001,0,512.1", "rates, not counts"),
        ("year,age,deaths per 1000 / 2001,0,5.1", "rates, not counts"),
        ("year,age,deaths / 2001,0,0.005 / 2001,1+,0.01", "look like rates"),
        ("year,age,Population (thousands) / 2001,0,51", "not in single people"),
        ("year,age,code,dead / 2001,0,I21,51", "no column for deaths"),
        ("year,age,deaths,Deaths / 2001,0,1,2", "Two columns"),
        ("year,0,1-4,5-9x,10+ / 2001,1,2,3,4", "'5-9x' is not"),
        ("year,age,plan,deaths / 2001,0,N,1 / 2001,0,S,2", "'plan' is not understood"),
        ("year,age,deaths / 2001,0,1 / 2001,04-Jan,2", "is a date"),
        ("year,age,cause,deaths / 2001,0,Cancer,5 / 2001,0,of which lung,2", "count twice"),
        ("<html><table><tr><td>year", "web page"),
        ("id,year,age,status / 1,2001,70,dead / 2,2001,71,alive", "'alive' in some"),
        ("year,age,deaths", "no rows"),
        ("", "empty"),
    ],
)
def test_an_unfit_table_is_refused_with_the_reason(tmp_path, rows, words):
    assert words in str(refusal(read, tmp_path, rows))


@pytest.mark.parametrize(
    ("given_ages", "bands"),
    [
        ("0 1 5 10 85", "0 1-4 5-9 10-84 85+"),
        ("60 65 70+", "60-64 65-69 70+"),
        ("0 1 2 3 4 5", "0 1 2 3 4 5"),
        ("0-1 1-5 5-10 10+", "0 1-4 5-9 10+"),
        ("0 17 60 61", "0 17 60 61"),
        ("0 01-Apr 05-Sep Oct-14 15+", "0 1-4 5-9 10-14 15+"),
        ("<1 04/01/2024 2024-05-09 41913 15+", "0 1-4 5-9 10-14 15+"),
    ],
)
def test_ages_are_read_in_the_light_of_the_others(tmp_path, given_ages, bands):
    ages = given_ages.split()
    long = " / ".join(["year,age,deaths", *(f"2001,{age},2" for age in ages)])
    wide = f"year,{','.join(ages)} / 2001{',2' * len(ages)}"
    for rows in (long, wide):
        assert list(sums(read(tmp_path, rows).deaths, "age")) == bands.split()


def test_an_open_lower_bound_may_change_over_the_years(tmp_path):
    rows = "year,age,exposure / 2001,80,1 / 2001,85,2 / 2002,80,3 / 2002,85,4 / 2002,90,5"
    found = sums(read(tmp_path, rows).exposures, "age")
    assert found == {"80-84": 4, "85+": 2, "85-89": 4, "90+": 5}


def test_columns_and_where_choose_what_is_read(tmp_path):
    rows = "when,age,area,dead / 2001,0,N,1 / 2001,0,S,2 / 2001,0,Abroad,4 / 2002,0,N,8"
    settings = {"columns": {"year": "When", "deaths": "dead"}}
    counts = read_pair(
        tmp_path, rows, EXPOSURES, **settings, where={"area": ["n", "S"], "year": "2001"}
    )
    assert sums(counts.deaths, "year") == {2001: 3}
    assert (
        "No row has 'W'"
        in refusal(read_pair, tmp_path, rows, EXPOSURES, **settings, where={"area": "W"}).message
    )


def test_where_names_a_value_that_it_does_not_find_and_never_adds_a_total(tmp_path):
    rows = "year,age,area,deaths / 2001,0,N,1 / 2001,0,S,2 / 2001,0,Total,3"
    assert warned(read_pair(tmp_path, rows, EXPOSURES, where={"area": ["N", "Sth"]}), "'Sth'")
    problem = refusal(read_pair, tmp_path, rows, EXPOSURES, where={"area": ["N", "Total"]})
    assert "its own parts" in problem.message


def test_where_chooses_among_sheets_and_the_columns_of_a_wide_table(tmp_path):
    rows = [["Age", 2001, 2002], ["0+", 1, 2]]
    save_workbook(tmp_path / "book.xlsx", Males=rows, Females=rows)
    write(tmp_path / "exposures.csv", "year,sex,age,exposure / 2002,F,0+,90")
    listed = [FileSettings(path="book.xlsx", where={"sex": "F", "year": "2002"})]
    assert sums(read_counts(tmp_path, listed, None).deaths, "sex", "year") == {("female", 2002): 2}


def test_a_pivot_tables_blank_labels_are_those_above_but_a_lone_blank_is_unknown(tmp_path):
    pivot = (
        "year,sex,age,deaths / 2001,F,0,1 / ,,1+,2 / ,F Total,,3 / ,M,0,4 / ,,1+,8 / ,M Total,,12"
        " / 2001 Total,,,15 / 2002,F,0,16 / ,,1+,32 / ,F Total,,48 / Grand Total,,,63"
    )
    counts = read(tmp_path, pivot)
    expected = {(2001, "female"): 3, (2001, "male"): 12, (2002, "female"): 48}
    assert (sums(counts.deaths, "year", "sex"), len(counts.warnings)) == (expected, 1)
    unknown = "sex,age,2001 / F,0,1 / ,0,2"
    assert sums(read(tmp_path, unknown).deaths, "sex") == {"female": 1, None: 2}


def test_a_matrix_with_a_blank_corner_has_ages_or_years_down_its_side(tmp_path):
    for rows in (",2001,2002 / 0,1,2 / 1+,4,8", ",0,1+ / 2001,1,4 / 2002,2,8"):
        assert sums(read(tmp_path, rows).deaths, "age") == {"0": 3, "1+": 12}


def test_a_total_row_that_adds_up_the_ages_too_is_not_an_age(tmp_path):
    counts = read(tmp_path, "sex,age,2001 / F,0,1 / F,5,2 / F,10,4 / Total,15,7")
    assert (sums(counts.deaths, "age"), counts.warnings) == ({"0-4": 1, "5-9": 2, "10+": 4}, [])


def test_a_years_subtotal_on_the_last_row_bounds_its_blanks(tmp_path):
    counts = read(tmp_path, "year,age,deaths / 2001,0,[c] / 2001,1+,9 / 2001 Total,,12")
    assert sums(counts.deaths, "age") == {"0": 3, "1+": 9}


def test_a_year_in_a_files_name_is_used_but_the_day_it_was_saved_is_not(tmp_path):
    rows = "quintile,age,deaths / 1.0,0+,5"
    counts = read(tmp_path, rows, "deaths_2019 (2024-03-01).csv")
    assert sums(counts.deaths, "year", "stratum") == {(2019, "1"): 5}


def test_a_count_below_the_table_is_not_dropped_in_silence(tmp_path):
    counts = read(tmp_path, "year,sex,age,deaths / 2001,F,0+,5 / unknown,,,7")
    assert [warning.line for warning in counts.warnings] == [3]


def test_thousands_points_typed_into_a_workbook_are_not_decimals(tmp_path):
    rows = [[2001, age, f"1.{age:03}"] for age in range(40)]
    path = save_workbook(tmp_path / "b.xlsx", A=[["year", "age", "deaths"], *rows, [2001, 40, 9]])
    counts = read_file(path)
    assert (sums(counts.deaths, "age")["7"], warned(counts, "could have")) == (1007, True)


def test_a_workbook_gives_its_sheets_of_counts_and_passes_over_notes(tmp_path):
    top = [["Table 1"], [], ["Year", "Age", "Deaths"]]
    path = save_workbook(
        tmp_path / "book.xlsx",
        Notes=[["year", "The year of death"], ["age", "In years"]],
        Males=[*top, [2001, 0, 1], [2001, date(2024, 4, 1), 2], [2001, "5+", 4]],
        Females=[*top, [2001, 0, 8]],
        Population=[["Age", 2001], [0, 500], ["1+", 900]],
    )
    counts = read_file(path)
    assert sums(counts.deaths, "sex") == {"male": 7, "female": 8}
    assert sums(counts.exposures, "age") == {"0": 500, "1+": 900}
    assert sums(counts.deaths, "file", "line")[f"{tmp_path.name}/book.xlsx, sheet Females", 4] == 8
    assert (
        "no sheet 'Men'"
        in refusal(
            read_counts, tmp_path, [FileSettings(path="book.xlsx", sheet="Men")], None
        ).message
    )


def test_a_zip_gives_each_of_its_members(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("in/deaths.csv", "year,age,deaths\n2001,0,3")
        archive.writestr("exposures.csv", "year,age,exposure\n2001,0,30")
    counts = read_counts(tmp_path, None, None)
    assert sums(counts.deaths, "file") == {f"{tmp_path.name}/all.zip/in/deaths.csv": 3}
    assert sums(counts.exposures, "year") == {2001: 30}


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN.encode())[:-9],
        b"PK\x03\x04x",
        b"PAR1x",
        b"\xd0\xcf\x11\xe0x",
        bytes(range(256)),
    ],
    ids=lambda _: "",
)
def test_a_broken_file_is_an_error_that_names_it(tmp_path, content):
    (tmp_path / "deaths").write_bytes(content)
    assert refusal(read_file, tmp_path / "deaths").file == f"{tmp_path.name}/deaths"


def test_a_side_table_is_read_as_people_save_it(tmp_path):
    rows = "My weights / Age group;Gender;WEIGHT / 0;F;0,5 / 01-Apr;M;2% / 5+;;x / Source: mine"
    first, second, third = read_side_table(
        write(tmp_path / "w.csv", rows), ["age", "weight"], ["sex", "cause"]
    )
    assert (first.number("weight"), first.sex("sex"), first.text("cause")) == (0.5, "female", "")
    assert (second.age("age"), second.number("weight")) == ((1, 4), 0.02)
    assert refusal(third.number, "weight").line == 5
    assert "no column 'slope'" in refusal(read_side_table, tmp_path / "w.csv", ["slope"]).message


AGES = ["<1", "1-4", "5 to 84", "85+", "unknown"]


@given(
    st.dictionaries(
        st.tuples(
            st.sampled_from([2001, 2002]),
            st.sampled_from("MFU"),
            st.sampled_from(["I21.9", "C34", "NULL", "Other"]),
        ),
        st.lists(st.integers(0, 10**6), min_size=len(AGES), max_size=len(AGES)),
        min_size=1,
    ),
    st.sampled_from(",;\t"),
    st.booleans(),
    st.booleans(),
)
def test_deaths_in_equal_deaths_out(tmp_path_factory, table, delimiter, is_wide, has_totals):
    expected = Counter()
    for (year, _, _), counts in table.items():
        expected[year] += sum(counts)
    ages = AGES + ["All ages"] * has_totals
    body = {key: counts + [sum(counts)] * has_totals for key, counts in table.items()}
    if is_wide:
        rows = [("year", "sex", "code", *ages), *((*key, *counts) for key, counts in body.items())]
    else:
        rows = [("year", "sex", "code", "age", "deaths")]
        rows += [(*key, *cell) for key in body for cell in zip(ages, body[key], strict=True)]
    found = read(
        tmp_path_factory.getbasetemp(), "\n".join(delimiter.join(map(str, row)) for row in rows)
    )
    assert sums(found.deaths, "year") == dict(expected)
    assert {total.year: total.deaths for total in found.totals} == dict(expected)
    assert found.warnings == []
