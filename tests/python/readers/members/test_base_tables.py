"""Base tables and scales of improvement, in each of their formats."""

import re
from pathlib import Path

import pymort
import pytest

from decrement.readers.base_tables.reader import read_base_table
from decrement.vocabulary.problems import InputError
from input_files import refusal, save_workbook, write

pytestmark = pytest.mark.filterwarnings("ignore:::pymort.XML")
LIBRARY = Path(pymort.__file__).with_name("table_xml")


def values(path, kind="death_probability", **keys):
    return {point[:3]: point.value for point in read_base_table(path, path.name, kind, **keys)}


def agrees_with_pymort(path):
    """Whether it is read. If it is not, pymort's reading bears out the reason."""
    text = path.read_text(encoding="utf-8-sig")
    theirs = pymort.MortXML(text)
    content, tables = theirs.ContentClassification.ContentType, theirs.Tables
    axes = [[axis.AxisName for axis in table.MetaData.AxisDefs] for table in tables]
    rates = tables[0].Values.vals
    try:
        ours = values(path, "improvement" if content == "Projection Scale" else "death_probability")
    except InputError as error:
        reasons = {
            "It says that it holds": not re.search("Mortality|CSO|Life|Scale", content),
            "It is a select table": any(own[-1].startswith("Du") for own in axes),
            f"It holds {len(tables)} tables": len(tables) > 1,
            "Its values are by": axes[0][0] != "Age",
            "The death_probability at": rates.max() > 1 or rates.min() < 0,
            "Its year": rates.index.nlevels == 2 and rates.index[0][1] < 1500,
            "It lacks age": rates.index.nlevels == 2 and rates.unstack().isna().any(axis=None),
        }
        message = error.problems[0].message
        assert [is_so for start, is_so in reasons.items() if message.startswith(start)] == [True]
        return False
    assert {(age, year) if year else age: q for (_, age, year), q in ours.items()} == dict(rates)
    return True


def test_some_of_the_societys_tables_are_read_as_pymort_reads_them():
    numbers = {1: True, 3608: True, 1002: False, 1230: False, 2718: False, 3125: False}
    assert {n: agrees_with_pymort(LIBRARY / f"t{n}.xml") for n in numbers} == numbers


@pytest.mark.system
def test_every_table_of_the_society_is_read_as_pymort_reads_it_or_refused_for_a_true_reason():
    assert sum(map(agrees_with_pymort, LIBRARY.glob("*.xml"))) > 1300


def test_the_remedy_for_a_select_table_gives_its_ultimate_rates():
    assert "sheet: 2" in refusal(values, LIBRARY / "t1002.xml").remedy
    ultimate = pymort.MortXML((LIBRARY / "t1002.xml").read_text("utf-8-sig")).Tables[1].Values.vals
    assert values(LIBRARY / "t1002.xml", sheet="2")[None, 90, None] == ultimate[90]


@pytest.mark.parametrize(
    "rows",
    [
        "sex,age,death_probability / F,65,0.007 / F,66,0.008 / M,65,0.011 / M,66,0.012",
        "A table /  / Age;Male qx;Female qx / 65;0,011;0,007 / 66;1,2%;0,008 / Source: made up",
    ],
)
def test_long_and_wide_tables_are_the_same(tmp_path, rows):
    assert values(write(tmp_path / "t.csv", rows)) == pytest.approx(
        {
            **{("female", 65, None): 0.007, ("female", 66, None): 0.008},
            **{("male", 65, None): 0.011, ("male", 66, None): 0.012},
        }
    )


def test_a_workbook_of_a_scale_has_years_across_and_a_sheet_for_each_sex(tmp_path):
    def sheet(rate):
        return [["Scale"], [None, 2020, "2021+"], ["≤ 20", rate, -rate], [21, 0, rate]]

    path = save_workbook(tmp_path / "s.xlsx", Male=sheet(0.01), Female=sheet(0.02))
    found = values(path, "improvement")
    assert (len(found), found["male", 20, 2021], found["female", 21, 2021]) == (8, -0.01, 0.02)


@pytest.mark.parametrize(
    ("rows", "kind", "words"),
    [
        ("age,qx / 65,0.01 / 67,0.02", "death_probability", "lacks age 66"),
        ("age,qx / 65,11.2", "death_probability", "at age 65 is 11.2"),
        ("age,qx / 65,0.01 / 65,0.02", "death_probability", "two values for age 65"),
        ("age,qx / 65-69,0.01", "death_probability", "not a single age"),
        ("age,duration,qx / 65,1,0.01", "death_probability", "select table"),
        ("age,lx / 65,1000", "death_probability", "no columns age and death_probability"),
        ("age,improvement / 65,0.9 / 66,0.8", "improvement", "85% a year"),
        ("<XTbML><Table>", "improvement", "not whole XML"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_the_reason(tmp_path, rows, kind, words):
    assert words in refusal(values, write(tmp_path / "t.csv", rows), kind).message
