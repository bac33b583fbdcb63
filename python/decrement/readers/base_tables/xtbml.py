"""XTbML, the format of the Society of Actuaries' library of tables."""

import math
import re
from xml.etree.ElementTree import Element, ParseError, fromstring

from decrement.files.sources import Source
from decrement.readers.base_tables.points import Kind, Point
from decrement.vocabulary.labels import quoted, tidy
from decrement.vocabulary.problems import InputError, Problem

# The codes of ContentType that are each kind of table.
_CONTENTS = {
    "death_probability": {"1", "2", "3", "4", "57", "78", "83", "84", "85"},
    "improvement": {"22"},
}
_WANTED = {"death_probability": "a table of mortality", "improvement": "a scale of improvement"}
_GENERATIONAL = "3"
_MOST_SHOWN = 6


def is_xtbml(source: Source) -> bool:
    return re.search(r"<XTbML[\s>]", "".join(source.first_lines[:20])) is not None


def read_xtbml(source: Source, kind: Kind, sheet: str | None) -> list[Point]:
    """`sheet` is the number of one of several tables, from 1."""

    def refusal(message: str, remedy: str, line: int | None = None) -> InputError:
        return InputError(Problem("error", message, remedy, source.name, line))

    again = "Download it again."
    text = source.read_text([]).lstrip()
    if "<!ENTITY" in text:
        raise refusal("It declares entities, which XTbML has none of.", again)
    try:
        root = fromstring(text)
    except ParseError as error:
        raise refusal(f"It is not whole XML: {error.msg}.", again, error.position[0]) from None

    content = root.find("{*}ContentClassification/{*}ContentType")
    code = None if content is None else content.get("tc")
    if content is not None and code and code not in _CONTENTS[kind]:
        message = f"It says that it holds {quoted(tidy(content.text or code))}."
        raise refusal(message, f"Give {_WANTED[kind]}, or its values as CSV.")
    tables = root.findall("{*}Table")
    axes = list(map(_axes, tables))
    if sheet is not None:
        if sheet not in map(str, range(1, len(tables) + 1)):
            message = f"It has no table {quoted(sheet)}."
            raise refusal(message, f"Give `sheet` as a number from 1 to {len(tables)}.")
        tables = [tables[int(sheet) - 1]]
    elif code == _GENERATIONAL and axes == [["age"], ["age", "year"]]:
        # The first is only the second's base year.
        tables = tables[1:]

    if any(len(own := _axes(table)) == 2 and own[1].startswith("du") for table in tables):
        remedy = "Give an ultimate table, by age alone."
        if axes[-1] == ["age"]:
            remedy += f" For this one's, write `{{path: ..., sheet: {len(axes)}}}`."
        raise refusal("It is a select table, by age and duration.", remedy)
    if len(tables) != 1:
        titles = (table.findtext("{*}MetaData/{*}TableDescription", "") for table in tables)
        shown = [f"{at}, {quoted(tidy(title)[-75:])}" for at, title in enumerate(titles, 1)]
        message = f"It holds {len(tables)} tables: {'; '.join(shown[:_MOST_SHOWN])}."
        raise refusal(message, "Choose one, as in `{path: ..., sheet: 1}`.")
    (table,) = tables
    if (own := _axes(table)) not in (["age"], ["age", "year"]):
        message = f"Its values are by {' and '.join(own) or 'nothing'}."
        raise refusal(message, "Give a table by age, or by age and then calendar year.")
    try:
        if float(table.findtext("{*}MetaData/{*}ScalingFactor") or 0):
            raise refusal("Its values have a scaling factor.", "Give them as fractions, in CSV.")
        return _points(table, has_years=len(own) == 2)
    except (ValueError, KeyError) as error:
        raise refusal(f"An age, year or value cannot be read: {error}.", again) from None


def _axes(table: Element) -> list[str]:
    return [tidy(axis.text or "").lower() for axis in table.iterfind("{*}MetaData/*/{*}AxisName")]


def _points(table: Element, *, has_years: bool) -> list[Point]:
    points = []
    for axis in table.iterfind("{*}Values/{*}Axis"):
        for cell in axis.iterfind(".//{*}Y"):
            if cell.text and cell.text.strip():
                at, value = int(cell.attrib["t"]), float(cell.text)
                if not math.isfinite(value):
                    raise ValueError(quoted(cell.text))
                age, year = (int(axis.attrib["t"]), at) if has_years else (at, None)
                points.append(Point(None, age, year, value))
    return points
