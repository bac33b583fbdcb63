import gzip
import zipfile

import pyarrow as pa
import pytest
from openpyxl import Workbook
from openpyxl.styles import Font
from pyarrow import parquet

from decrement.datasets.count_files import read_file
from decrement.files.sources import Source
from decrement.vocabulary import limits
from input_files import read, read_pair, refusal, save_workbook, sums

ROWS = "population,stratum,year,age,code,deaths / " + " / ".join(
    f"P{number},S{number},2001,0,C{number}0,2" for number in range(4)
)


@pytest.mark.parametrize(
    ("limit", "size", "what"),
    [
        ("CAUSES", 4, "causes"),
        ("STRATA", 4, "strata"),
        ("POPULATIONS", 4, "populations"),
        ("COLUMNS", 6, "columns"),
        ("CELLS", 5, "rows"),
        ("GRID_CELLS", 30, "cells"),
    ],
)
def test_a_table_may_reach_each_limit_but_not_pass_it(tmp_path, monkeypatch, limit, size, what):
    monkeypatch.setattr(limits, limit, size)
    assert len(read(tmp_path, ROWS).deaths) == 4
    monkeypatch.setattr(limits, limit, size - 1)
    assert f"more {what} than the limit of {size - 1}" in refusal(read, tmp_path, ROWS).message


@pytest.mark.parametrize(
    "row", ["1499,0,A,1", "2201,0,A,1", "2001,131,A,1", f"2001,0,{'A' * 1001},1"], ids=lambda _: ""
)
def test_years_ages_and_labels_have_limits(tmp_path, row):
    problem = refusal(read, tmp_path, f"year,age,stratum,deaths / 1500,130,A,1 / {row}")
    assert (problem.line, "the limit" in problem.message) == (3, True)


def test_a_vast_file_is_refused_by_its_size_alone(tmp_path):
    with (tmp_path / "deaths.csv").open("wb") as file:
        file.truncate(limits.BYTES + 1)
    unopened = Source("deaths.csv", pytest.fail, tmp_path / "deaths.csv")
    assert "more bytes than" in refusal(unopened.read_bytes).message


def test_limits_apply_to_the_unzipped_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 10_000)
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 10_000)
    text = "year,age,deaths\n2001,0,1" + "\n" * 20_000
    (tmp_path / "d.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile(tmp_path / "d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("d.csv", text)
    save_workbook(tmp_path / "d.xlsx", Deaths=[["year"]])
    for path in tmp_path.iterdir():
        assert "unzipped, than the limit" in refusal(read_file, path).message


def test_the_parts_of_a_parquet_table_share_its_limit_on_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    (folder := tmp_path / "deaths.parquet").mkdir()
    for name in "ab":
        parquet.write_table(pa.table({"year": [2001, 2002], "age": [0, 0]}), folder / name)
    assert "more rows than" in refusal(read_file, folder).message


def test_a_value_in_a_sheets_last_cell_is_refused_but_a_format_there_is_not(tmp_path):
    workbook = Workbook()
    workbook.active.append(["year", "age", "deaths"])
    workbook.active.append([2001, 0, 5])
    workbook.active["XFD1048576"].font = Font(bold=True)
    workbook.save(path := tmp_path / "deaths.xlsx")
    assert read_file(path).totals[0].deaths == 5
    workbook.active["XFD1048576"] = "stray"
    workbook.save(path)
    assert "more cells" in refusal(read_file, path).message


@pytest.mark.parametrize("key", ["population", "stratum"])
def test_thousands_of_areas_are_within_the_limits(tmp_path, key):
    areas = range(3000)
    deaths, exposures = (
        " / ".join([f"{key},year,age,{measure}", *(f"E{a},2001,0+,{a + least}" for a in areas)])
        for measure, least in (("deaths", 0), ("exposure", 10**6))
    )
    assert sums(read_pair(tmp_path, deaths, exposures).deaths, key) == {f"E{a}": a for a in areas}
