"""PC-Axis, JSON-stat and spreadsheets in XML or HTML, as grids of text."""

import json
import zipfile

import pytest
from openpyxl import Workbook

from decrement.files.any_format import read_grids
from decrement.files.sources import holds_a_table, open_sources
from decrement.vocabulary import limits
from input_files import refusal

PX = """CHARSET="ANSI";
CODEPAGE="iso-8859-2";
LANGUAGE="sl";
TITLE="Umrli; po spolu "
"in letih";
UNITS="število";
STUB="spol";
HEADING="starost","leto";
VALUES("spol")="Moški","Ženske";
VALUES("starost")="0-64","65+";
VALUES("leto")="2019",
"2020";
CODES("spol")="1","2";
TIMEVAL("leto")=TLIST(A1),"2019","2020";
DATA=
1 2 3 4
5 "-" ".." 8.5;
"""
CELLS = [
    [sex, age, year]
    for sex in ("Moški", "Ženske")
    for age in ("0-64", "65+")
    for year in ("2019", "2020")
]


@pytest.fixture
def grids(tmp_path):
    def read(content, encoding="utf-8", sheet=None):
        path = tmp_path / "table.xls"
        path.write_bytes(content.encode(encoding))
        warnings = []
        found = list(read_grids(open_sources(path, path.name)[0], any, warnings, sheet))
        assert warnings == []
        return found

    return read


def rows(grid):
    return [grid.row(at) for at in range(len(grid.line))]


def with_values(values):
    return [[*keys, value] for keys, value in zip(CELLS, values.split(","), strict=True)]


def test_pc_axis_has_a_row_for_each_cell_in_its_own_encoding(grids):
    (grid,) = grids(PX, "iso-8859-2")
    assert [row[0] for row in rows(grid)[:2]] == ["Umrli; po spolu in letih", "Unit: število"]
    assert rows(grid)[2:] == [
        ["spol", "starost", "time", "value"],
        *with_values("1,2,3,4,5,0,,8.5"),
    ]
    assert grid.line[3:].tolist() == [16] * 4 + [17] * 4


def test_pc_axis_is_read_in_english_if_it_has_it(grids):
    english = """STUB[en]="sex";HEADING[en]="age","year";VALUES[en]("sex")="Men","Women";
        VALUES[en]("age")="0-64","65+";VALUES[en]("year")="2019","2020";TITLE[en]="Deaths";DATA="""
    found = rows(grids(PX.replace("DATA=", english))[0])
    assert (found[0][0], found[-1]) == ("Deaths", ["Women", "65+", "2020", "8.5"])


def test_pc_axis_with_keys_leaves_out_rows_of_zeros(grids):
    text = PX.partition("DATA=")[0] + 'KEYS("spol")=CODES;\nDATA=\n"2",5 6 7 8\n;'
    assert rows(grids(text)[0])[3:] == with_values("0,0,0,0,5,6,7,8")
    assert refusal(grids, text.replace('"2",5', '"3",5')).line == 17


def test_each_content_of_pc_axis_keeps_its_unit(grids):
    units = 'CONTVARIABLE="starost";UNITS("0-64")="persons";UNITS("65+")="per cent";DATA='
    found = rows(grids(PX.replace("DATA=", units))[0])
    assert [row[1] for row in found[1:6:2]] == ["measure", "0-64 (persons)", "65+ (per cent)"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PX.replace(" 8.5;", ""), "7 values, and its labels call for 8"),
        (PX[:200], "breaks off"),
        (PX.replace('VALUES("starost")', 'NOTE("starost")'), "no VALUES for 'starost'"),
    ],
    ids=["short", "cut", "unlabelled"],
)
def test_broken_pc_axis_is_refused(grids, text, words):
    assert words in refusal(grids, text).message


def test_a_cube_may_reach_its_limit_but_not_pass_it(grids, monkeypatch):
    monkeypatch.setattr(limits, "CUBE_CELLS", len(CELLS))
    assert grids(PX)
    monkeypatch.setattr(limits, "CUBE_CELLS", len(CELLS) - 1)
    assert "more cells than the limit" in refusal(grids, PX).message


def json_stat(version, value):
    dimensions = {
        "s": {
            "label": "spol",
            "category": {"index": {"f": 1, "m": 0}, "label": {"f": "Ženske", "m": "Moški"}},
        },
        "a": {"label": "starost", "category": {"index": ["0-64", "65+"]}},
        "t": {"category": {"index": ["2019", "2020"]}},
    }
    frame = {"id": ["s", "a", "t"], "size": [2, 2, 2], "role": {"time": ["t"]}}
    if version == 1:
        return {"dataset": {"label": "Umrli", "dimension": dimensions | frame, "value": value}}
    return {"class": "dataset", "label": "Umrli", "value": value, "dimension": dimensions} | frame


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "value", [[1, None, 3, None, None, None, 0, 8.5], {"7": 8.5, "0": 1, "2": 3, "6": 0}]
)
def test_json_stat_has_a_row_for_each_cell(grids, version, value):
    found = rows(grids(json.dumps(json_stat(version, value)))[0])
    assert found[:2] == [["Umrli", "", "", ""], ["spol", "starost", "time", "value"]]
    assert found[2:] == with_values("1,,3,,,,0,8.5")


def test_json_stat_names_a_multiplier_and_tells_equal_labels_apart(grids):
    table = json_stat(2, [1] * 8)
    table["dimension"]["s"]["category"] |= {
        "label": dict.fromkeys("fm", "Newport"),
        "unit": dict.fromkeys("fm", {"base": "people", "multiplier": 3}),  # noqa: RUF024
    }
    found = rows(grids(json.dumps(table))[0])
    assert [found[at][0] for at in (1, 3, 7)] == [
        "Unit: people",
        "Newport #m",
        "Newport #f",
    ]
    assert (found[2][-1], found[3][-1]) == ("UNIT_MULT", "3")


def test_each_dataset_of_a_bundle_is_a_sheet(grids):
    bundle = {name: json_stat(1, [count] * 8)["dataset"] for name, count in (("a", 1), ("b", 2))}
    assert len(grids(json.dumps(bundle))) == 2
    assert rows(grids(json.dumps(bundle), sheet="B")[0])[-1][-1] == "2"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"value": [1] * 7}, "7 values"),
        ({"value": {"8": 1}}, "a value at 8"),
        ({"size": [2, 4, 1]}, "sizes"),
        ({"id": ["s", "a", "x"]}, "lacks 'x'"),
        ({"dimension": {"s": 1}}, "wrong kind"),
    ],
)
def test_broken_json_stat_is_refused(grids, change, words):
    assert words in refusal(grids, json.dumps(json_stat(2, [1] * 8) | change)).message


SHEET = [
    ["Sex", "Age", "Deaths", ""],
    ["Men", "0-64", "12", "13"],
    ["Men", "65+", "", "14"],
]
XML = """<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="One"><Table>
<Row><Cell><Data>Sex</Data></Cell><Cell><Data>Age</Data><Comment><Data>Note</Data></Comment></Cell>
<Cell ss:MergeAcross="1"><Data>Deaths</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data>Men</Data></Cell><Cell><Data><B>0</B>-64</Data></Cell>
<Cell ss:MergeDown="1"><Data>12</Data></Cell><Cell><Data>13</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data>65+</Data></Cell><Cell ss:Index="4"><Data>14</Data></Cell></Row>
</Table></Worksheet></Workbook>"""
HTML = """<html><head><style>td {color: red}</style></head><body><h1>Deaths in 2019</h1>
<table><tr><th>Sex<th>Age<th colspan=2>Deaths
<tr><td rowspan=2>Men<td>0&#45;64<td rowspan="2">12<td>13<sup>1</sup>
<tr><td>65+</td><td>&nbsp;14</td></tr></table><p>In thousands</p></body></html>"""


def test_a_merged_label_is_in_each_of_its_rows_and_a_merged_count_in_one(grids, tmp_path):
    assert rows(grids(XML)[0]) == SHEET
    workbook = Workbook()
    for row in SHEET:
        workbook.active.append(row)
    for cells in ("C1:D1", "A2:A3", "C2:C3"):
        workbook.active.merge_cells(cells)
    workbook.save(path := tmp_path / "table.xlsx")
    assert rows(next(read_grids(open_sources(path, "table")[0], any, []))) == SHEET


def test_a_web_pages_rows_are_not_read_from_its_comments(grids):
    row = "<tr><td>{}</td><td class=n> 1 </td><td></td></tr>"
    page = f"<table>{row.format('a')}<!-- {row.format('b')} -->{row.format('c')}</table>"
    (grid,) = grids(page)
    assert [grid.row(at) for at in range(len(grid.line))] == [["a", "1"], ["c", "1"]]


def test_a_web_pages_table_keeps_the_text_around_it(grids):
    (grid,) = grids(HTML)
    assert rows(grid)[1:4] == SHEET
    assert (rows(grid)[0][0], rows(grid)[-1][0]) == ("Deaths in 2019", "In thousands")
    assert grid.delimiter  # so that 1.234 is judged as text is


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (XML[:400], "cut short"),
        (HTML[:200], "cut short"),
        ("<!DOCTYPE html><html><p>Sign in</p></html>", "no table"),
        (XML.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "entities"),
        (XML.replace('Index="4"', 'Index="99999999"'), "more columns"),
        ('{"name": "settings"}', "neither a spreadsheet nor JSON-stat"),
    ],
    ids=lambda _: "",
)
def test_markup_that_holds_no_whole_table_is_refused(grids, text, words):
    assert words in refusal(grids, text).message


def test_only_files_with_tables_are_taken_for_data(tmp_path):
    files = {"a.json": json.dumps(json_stat(2, [1] * 8)), "b.json": '{"a": 1}', "c.html": "<html>"}
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in files.items():
            (tmp_path / name).write_text(text)
            archive.writestr(name, text)
    assert [name for name in files if holds_a_table(tmp_path / name)] == ["a.json"]
    assert [source.name for source in open_sources(tmp_path / "all.zip", "z")] == ["z/a.json"]
