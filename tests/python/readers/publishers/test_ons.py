import zipfile

import pytest
import xlsxwriter

from decrement.datasets.count_files import read_counts, read_file
from input_files import read, sums, warned, write


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def mortality_file(folder, revision, *sheets):
    path = workbook(
        folder / "icd.xlsx",
        metadata=[["yr", "the year"], ["ndths", "the number of deaths"]],
        description=[["icdcode", "description1"], ["0119", "A disease"]],
        **{
            f"icd_{number}": [[f"ICD_{revision}", "yr", "sex", "age", "ndths"], *rows]
            for number, rows in enumerate(sheets)
        },
    )
    with zipfile.ZipFile(folder / "icd.zip", "w") as archive:
        archive.write(path, path.name)
    path.unlink()
    return folder / "icd.zip"


def test_every_sheet_of_counts_is_read_and_lost_zeros_are_restored(tmp_path):
    first = [["0119", "1970", "1", "<1", 3], ["1190", "1970", "2", "T25-34", 4]]
    second = [[119, 1971, 1, "01-04", 5], [4109, 1971, 2, "85+", 6]]
    counts = read_file(mortality_file(tmp_path, 8, first, second))
    assert sums(counts.deaths, "icd_revision", "code", "year", "sex", "age") == {
        (8, "0119", 1970, "male", "0"): 3,
        (8, "1190", 1970, "female", "25-34"): 4,
        (8, "0119", 1971, "male", "1-4"): 5,
        (8, "4109", 1971, "female", "85+"): 6,
    }
    assert counts.warnings == []


@pytest.mark.parametrize(
    ("revision", "expected", "warning"),
    [(1, (None, "ICD-1 1620"), "read as labels"), (6, (7, "1620"), "read as ICD-7")],
)
def test_early_codes_are_never_silently_taken_for_later_ones(tmp_path, revision, expected, warning):
    counts = read_file(mortality_file(tmp_path, revision, [["1620", "1905", "1", "85+", 3]]))
    assert sums(counts.deaths, "icd_revision", "code") == {expected: 3}
    assert warned(counts, warning)


@pytest.mark.parametrize(
    "headings",
    [["ICD10", "YR", "SEX", "AGE", "NDTHS"], ["ICD-10 code", "Year", "Sex", "Age", "Deaths"]],
)
def test_neonates_join_infants_and_a_category_is_no_subtotal(tmp_path, headings):
    title = ["21st Century Mortality dataset, England and Wales"]
    rows = [["", 2001, 1, "Neonates", 12], ["R95", 2001, 1, "<1", 7]]
    rows += [["A09", 2001, 2, "85+", 20], ["A099", 2001, 2, "85+", 20]]
    later = [["NULL", 2002, 1, "neonatal", 11]]
    sheets = {"Notes": [title], "1": [title, [], headings, *rows], "2": [title, headings, *later]}
    counts = read_file(workbook(tmp_path / "download.xlsx", **sheets))
    assert sums(counts.deaths, "code", "age") == {
        ("NULL", "0"): 23,
        ("R95", "0"): 7,
        ("A09", "85+"): 20,
        ("A099", "85+"): 20,
    }


DEPRIVATION = "year,dimd,sex,cod,<1,1+ / 2000,1,Male,08 Old name,1,2 / 2001,1,Male,08 New name,3,4"


def test_a_reworded_cause_stays_one_cause(tmp_path):
    counts = read(tmp_path, DEPRIVATION, "table.csv")
    assert sums(counts.deaths, "stratum", "code") == {("1", "08 New name"): 10}


def test_england_by_deprivation_is_kept_apart_from_england_and_wales(tmp_path):
    write(tmp_path / "a.csv", DEPRIVATION)
    write(tmp_path / "b.csv", 'year,dimd,sex,<1,1+ / 2001,1,Male,900,"50,000"')
    assert sums(read_counts(tmp_path, None, None).deaths, "population") == {tmp_path.name: 10}
    mortality_file(tmp_path, 9, [["4109", "2000", "1", "85+", 30]])
    people = [["YR", "SEX", "AGE", "POP"], [2000, "1", "85+", 800]]
    workbook(tmp_path / "c.xlsx", metadata=[["Populations data"]], POPLNS=people)
    found = sums(read_counts(tmp_path, None, None).exposures, "population")
    assert found == {tmp_path.name: 800, f"{tmp_path.name} by deprivation": 50_900}


@pytest.mark.parametrize(("revision", "codes"), [(9, {"2795": 7}), (8, {"2791": 3, "2795": 4})])
def test_2791_is_aids_in_icd_9(tmp_path, revision, codes):
    rows = [["2791", "1995", "1", "30-34", 3], ["2795", "1995", "1", "30-34", 4]]
    assert sums(read_file(mortality_file(tmp_path, revision, rows)).deaths, "code") == codes
