"""Small files that would take gigabytes to hold."""

import gzip
import json
import zipfile

import numpy as np
import pyarrow as pa
import pytest
import xlsxwriter
from openpyxl import Workbook
from pyarrow import parquet

from decrement.datasets.count_files import read_file
from input_files import refusal

ROWS = [["year", "age", "deaths"], [2001, 0, 5]]


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = change(members[member])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.mark.parametrize("stated", [b"A1:CA1048576", b"A1:C2"])
def test_a_stray_cell_is_named_whatever_extent_the_sheet_states(tmp_path, stated):
    workbook = Workbook()
    for row in ROWS:
        workbook.active.append(row)
    workbook.active["CA1048576"] = "stray"
    workbook.save(path := tmp_path / "deaths.xlsx")
    rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"A1:CA1048576", stated))
    assert "row 1048576 and column CA" in refusal(read_file, path).message
    del workbook.active["CA1048576"]
    workbook.save(path)
    assert read_file(path).totals[0].deaths == 5


def test_one_long_text_in_many_cells_is_refused(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "deaths.xlsx") as workbook:
        workbook.add_worksheet().write_row(0, 0, ["same"] * 1000)
    rewrite(path, "xl/sharedStrings.xml", lambda xml: xml.replace(b"same", b"a" * 1_000_000))
    assert "more text than" in refusal(read_file, path).message


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            '<table:table-row table:number-rows-repeated="90000"><table:table-cell '
            'table:number-columns-repeated="1000" office:value="1"/></table:table-row>',
            "more cells than",
        ),
        (
            '<table:table-row table:number-rows-repeated="999999"/><table:table-row>'
            '<table:table-cell table:number-columns-repeated="78"/>'
            '<table:table-cell office:value="1"/></table:table-row>',
            "row 1000000 and column CA",
        ),
    ],
    ids=["repeated", "stray"],
)
def test_an_open_document_sheet_is_measured_with_its_repeats(tmp_path, rows, words):
    with zipfile.ZipFile(path := tmp_path / "deaths.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<table:table>{rows}</table:table>")
    assert words in refusal(read_file, path).message


def test_text_that_packs_a_thousand_times_is_refused(tmp_path):
    text = b"year,age,deaths\n2001,0,5" + b" " * 11_000_000
    (tmp_path / "d.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("d.csv", text)
    for name in ("d.gz", "d.zip"):
        assert "unpacks to more bytes" in refusal(read_file, tmp_path / name).message


def test_parquet_of_one_row_repeated_is_refused(tmp_path):
    same = np.full(4_000_000, 5, dtype=np.int8)
    parquet.write_table(pa.table(dict.fromkeys(ROWS[0], same)), path := tmp_path / "d.parquet")
    assert "unpacks to more cells" in refusal(read_file, path).message


def test_a_cube_of_few_values_and_vast_dimensions_is_refused(tmp_path):
    dimension = {"category": {"index": list(map(str, range(400)))}}
    cube = {"id": [*"abc"], "size": [400] * 3, "dimension": dict.fromkeys("abc", dimension)}
    (path := tmp_path / "d.json").write_text(json.dumps(cube | {"value": {"0": 1}}))
    assert "more cells" in refusal(read_file, path).message
