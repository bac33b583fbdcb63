import numpy as np
import pytest

from decrement.files.columns import Column
from decrement.readers.cells import Cells, Origin
from decrement.reconciling.reconcile import settle
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from input_files import read, read_pair, refusal, sums, warned


def by_age(folder, cells, measure="deaths"):
    rows = [f"2001,{cell}" for cell in cells.split(" ")]
    return read(folder, " / ".join([f"year,age,{measure}", *rows]))


def by_code(folder, cells, revision=""):
    rows = [f"2001,0,{revision},{cell}" for cell in cells.split(" / ")]
    return read(folder, " / ".join(["year,age,icd_revision,code,deaths", *rows]))


def test_parts_of_infancy_add_up_but_a_repeated_row_is_an_error(tmp_path):
    assert sums(by_age(tmp_path, "neonatal,3 <1,2").deaths, "age") == {"0": 5}
    problem = refusal(by_age, tmp_path, "0,3 1+,4 <1,3")
    assert (problem.line, "duplicate: line 2" in problem.message) == (4, True)
    assert "duplicate" in refusal(by_age, tmp_path, "0,1 1-4,1 5-9,1 10-14,1 15+,1 0,1").message


def test_totals_at_every_level_are_checked_and_not_counted(tmp_path):
    rows = "year,sex,0,1+,All ages / 2001,M,1,2,3 / 2001,F,4,8,12 / 2001,Persons,5,10,{}"
    for total, warnings in ((15, 0), (16, 1), (14, 1)):
        counts = read(tmp_path, rows.format(total))
        assert sums(counts.deaths, "sex") == {"male": 3, "female": 12}
        assert len(counts.warnings) == warnings


def test_causes_short_of_their_total_leave_a_rest_and_may_not_exceed_it(tmp_path):
    counts = by_code(tmp_path, "All causes,10 / heart,3 / cancer,2")
    assert sums(counts.deaths, "code") == {"heart": 3, "cancer": 2, "All other causes": 5}
    assert [warning.deaths_affected for warning in counts.warnings] == [5]
    assert "add up to 13" in refusal(by_code, tmp_path, "Total,10 / heart,3 / cancer,10").message


def test_a_rest_that_every_level_of_total_shows_is_counted_once(tmp_path):
    rows = "year,code,0,1+,Total / 2001,heart,1,2,3 / 2001,All causes,5,10,15"
    assert sums(read(tmp_path, rows).deaths, "code") == {"heart": 3, "All other causes": 12}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("I00-I99,10 / I20-I25,6 / I21,6 / I64,1", {"I00-I99": 3, "I21": 6, "I64": 1}),
        ("I21,5 / I21.0,2 / I21.9,3", {"I210": 2, "I219": 3}),
        ("I21,1 / I21.9,3", {"I21": 1, "I219": 3}),
        ("Cancer (C00-C97),5 / Lung (C34),5", {"Lung (C34)": 5}),
        ("Other cancer (C00-C97),5 / Lung (C34),5", {"Other cancer (C00-C97)": 5, "Lung (C34)": 5}),
    ],
)
def test_nested_codes_are_counted_once(tmp_path, cells, expected):
    assert sums(by_code(tmp_path, cells).deaths, "code") == expected


def test_a_stray_subdivision_in_a_detailed_list_takes_nothing_from_its_category(tmp_path):
    others = " / ".join(f"C{number}.9,1" for number in range(10, 40))
    counts = by_code(tmp_path, f"I64,900 / I64.9,1 / {others}")
    assert (counts.totals[0].deaths, counts.warnings) == (931, [])


@pytest.mark.parametrize("cells", ["I00-I50,5 / I40-I99,5", "I00-I99,5 / I21,6"])
def test_codes_that_overlap_and_cannot_nest_are_refused(tmp_path, cells):
    assert "overlaps code" in refusal(by_code, tmp_path, cells).message


def test_an_age_subtotal_is_dropped_and_other_overlaps_are_refused(tmp_path):
    counts = by_age(tmp_path, "0,1 1-4,2 0-4,3 5+,4")
    assert sums(counts.deaths, "age") == {"0": 1, "1-4": 2, "5+": 4}
    for cells in ("0,1 0-4,3", "0-5,1 5-9,3"):
        assert "overlaps age" in refusal(by_age, tmp_path, cells, "exposure").message


def test_blank_columns_let_the_open_band_change(tmp_path):
    rows = "year,0-84,85+,85-89,90+ / 2001,1,2,, / 2002,4,,8,16"
    assert sums(read(tmp_path, rows).deaths, "age") == {"0-84": 5, "85+": 2, "85-89": 8, "90+": 16}


def test_a_blank_comes_from_a_total_else_its_range_else_is_an_error(tmp_path):
    counts = by_age(tmp_path, "0,* 1-4,* 5+,4 Total,10")
    assert sums(counts.deaths, "age") == {"0": 3, "1-4": 3, "5+": 4}
    assert warned(counts, "estimated from the file's totals")
    counts = by_age(tmp_path, "0,<5 1-4,0 5+,4")
    assert (sums(counts.deaths, "age")["0"], counts.totals[0].deaths) == (2.5, 4)
    assert warned(counts, "middle of their range")
    assert refusal(by_age, tmp_path, "0,4 1+,").line == 3


def test_an_exposure_that_is_not_given_has_no_row(tmp_path):
    assert sums(by_age(tmp_path, "0,4 1+,", "exposure").exposures, "age") == {"0": 4}


def test_unknown_keys_are_null_and_a_missing_cause_is_the_code_null(tmp_path):
    rows = "year,stratum,sex,age,code,deaths / 2001,,?,NS,NULL,1 / 2001,A,F,0,,2 / 2001,a,F,0,i21,4"
    assert sums(read(tmp_path, rows).deaths, "stratum", "sex", "age", "code", "icd_revision") == {
        (None, None, None, "NULL", 10): 1,
        ("A", "female", "0", "NULL", 10): 2,
        ("A", "female", "0", "I21", 10): 4,
    }


def test_different_spellings_of_unknown_add_up(tmp_path):
    assert sums(by_age(tmp_path, "0,1 unknown,2 NS,4").deaths, "age") == {"0": 1, None: 6}


def test_numeric_codes_with_no_revision_are_labels(tmp_path):
    counts = by_code(tmp_path, "410,1 / E950,2")
    assert sums(counts.deaths, "code", "icd_revision") == {("410", None): 1, ("E950", None): 2}
    assert (len(counts.code_ranges), warned(counts, "icd_revision")) == (0, True)


def test_lost_leading_zeros_are_restored_only_where_that_is_sure(tmp_path):
    assert list(sums(by_code(tmp_path, "11.9,1 / 410.1,2", 9).deaths, "code")) == ["0119", "4101"]
    assert "leading zeros" in refusal(by_code, tmp_path, "20,1 / 389,1 / 4109,2", 9).message
    assert warned(by_code(tmp_path, "389,1 / 4109,2", 9), "may have been 0389")


def test_codes_of_another_revision_than_the_stated_one_are_refused(tmp_path):
    deaths, exposures = "year,age,code,deaths / 2001,0,I21,1", "year,age,exposure / 2001,0,9"
    assert "not ICD-9" in refusal(read_pair, tmp_path, deaths, exposures, icd_revision=9).message


def test_a_publishers_total_gives_the_deaths_of_unknown_age():
    cells = Cells.of(
        "deaths",
        np.array([10.0, 3, 3, 5]),
        np.arange(4),
        population="P",
        year=2001,
        age=Column.of([ALL_AGES, AgeBand(0, 14), AgeBand(0, 4), AgeBand(15, None)]),
        origin=Origin("file", overlaps="nested", totals_hold_unknowns=True),
    )
    settled, totals = settle(cells, set(), [])
    found = {settled["age"].at(row): count for row, count in enumerate(settled.count)}
    assert (found, totals) == ({None: 2, (0, 4): 3, (15, None): 5}, {("P", 2001): 10})
