"""Read a table or a scale from XTbML, or from any format of rows and columns.

sex,age,death_probability     age,male,female       age,2021,2022+
male,65,0.011                 65,0.011,0.007        65,0.012,0.01
"""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from decrement.files.any_format import read_tables
from decrement.files.columns import Column
from decrement.files.grids import Table
from decrement.files.sources import open_sources
from decrement.readers.base_tables.points import Kind, Point, check_points
from decrement.readers.base_tables.xtbml import is_xtbml, read_xtbml
from decrement.readers.parsing.headings import role_of
from decrement.vocabulary import limits, sexes, words, years
from decrement.vocabulary.labels import ALL, fold
from decrement.vocabulary.lists import listed
from decrement.vocabulary.numbers import parse_number
from decrement.vocabulary.problems import InputError, Problem

_MEANINGS = {"death_probability": "death probability", "improvement": "improvement"}
_YEAR = re.compile(r"(\d{4})\+?")
# The first and last rows may stand for all ages beyond them, as they do here in any case.
_AGE = re.compile(r"(?:≤|<=)? ?(\d{1,3})(?:\.0)? ?\+?")


def read_base_table(
    path: Path, file: str, kind: Kind, sheet: str | None = None, sex: str | None = None
) -> list[Point]:
    """`sex` is the one that the file is given for, if any. Raises InputError."""
    points: list[Point] = []
    for source in open_sources(path, file):
        if is_xtbml(source):
            points += read_xtbml(source, kind, sheet)
            continue
        tables = list(read_tables(source, partial(_score, kind), [], sheet))
        # A sheet of notes may stand beside the values.
        for table in [table for table in tables if _score(kind, table.headings)] or tables[:1]:
            points += _points(table.without_notes(), kind)
    if sex:
        own = [point._replace(sex=sex) for point in points if point.sex in (sex, None)]
        if points and not own:
            message = f"It is given for {sex}s, and has no values for them."
            raise InputError(Problem("error", message, "Check that it is the right file.", file))
        points = own
    check_points(points, kind, file)
    return points


def _sex_in(heading: str) -> str | None:
    named = [sex for sex in ("female", "male") if words.mentions(sex, heading)]
    return named[0] if len(named) == 1 else {"f": "female", "m": "male"}.get(fold(heading))


def _keys(headings: Sequence[str]) -> dict[str, int]:
    roles = ["age" if fold(text) in ("x", "row\\column") else role_of(text) for text in headings]
    return {role: roles.index(role) for role in ("age", "sex", "year") if role in roles}


def _value_columns(kind: Kind, headings: Sequence[str]) -> list[int]:
    if [fold(text) for text in headings if text] == ["row\\column", "1"]:
        return [1]
    named = [at for at, text in enumerate(headings) if words.is_one_of(_MEANINGS[kind], text)]
    return named or [at for at, text in enumerate(headings) if _sex_in(text) or _YEAR.match(text)]


def _score(kind: Kind, headings: Sequence[str]) -> int:
    keys, values = _keys(headings), _value_columns(kind, headings)
    # Years across may have nothing above their ages.
    return len(keys) + len(values) if values and ("age" in keys or not headings[0]) else 0


def _age(text: str) -> int:
    if not (age := _AGE.fullmatch(text)):
        raise ValueError("is not a single age")
    return int(age[1])


def _fraction(text: str) -> float | None:
    """No value reaches a thousand, so a comma is a decimal mark."""
    number = text.removesuffix("%").replace(",", ".")
    return parse_number(number) / (100 if text.endswith("%") else 1) if text else None


def _points(table: Table, kind: Kind) -> list[Point]:
    limits.refuse_beyond(limits.SIDE_TABLE_ROWS, len(table), "rows", table.file)
    headings = list(filter(None, table.headings))
    if {"1", "2"} <= set(headings) or any(words.plain(x).startswith("duration") for x in headings):
        message = "It is a select table, by age and duration."
        raise InputError(table.error(message, "Give an ultimate table, by age alone."))
    if not _score(kind, table.headings):
        message = f"There are no columns age and {kind} among {listed(headings, 10)}."
        raise InputError(table.error(message, f"Head the columns sex, age, {kind}."))
    table.refuse_overflow()
    keys = {role: table.columns[at] for role, at in _keys(table.headings).items()}
    ages = table.parse(keys.get("age", table.columns[0]), "age", _age, "Give each age a row.")
    points = []
    for at in _value_columns(kind, table.headings):
        heading, texts = table.headings[at], table.columns[at]
        sex = Column.constant(_sex_in(heading) or _sex_in(table.sheet or ""), len(table))
        if "sex" in keys:
            named = table.parse(keys["sex"], "sex", sexes.parse_sex, sexes.REMEDY)
            sex = named.map(lambda name: None if name == ALL else name)
        in_heading = _YEAR.match(heading)
        year = Column.constant(int(in_heading[1]) if in_heading else None, len(table))
        if "year" in keys:
            year = table.parse(keys["year"], "year", years.parse_year, years.REMEDY)
        values = table.parse(texts, kind, _fraction, "Write a number, such as 0.015.")
        points += [
            Point(sex.at(row), ages.at(row), year.at(row), value, int(line))
            for row, line in enumerate(table.line)
            if (value := values.at(row)) is not None
        ]
    return points
