"""The small tables beside a dataset's counts: cause schemes, weights, slopes and shocks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from decrement.files.any_format import read_tables
from decrement.files.grids import Table
from decrement.files.sources import open_sources
from decrement.readers.parsing.age_columns import restore_dates
from decrement.readers.parsing.headings import plain_heading, role_of
from decrement.vocabulary import ages, limits, sexes
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.labels import fold, quoted, tidy
from decrement.vocabulary.numbers import DecimalMark, find_decimal_mark, parse_number
from decrement.vocabulary.problems import InputError, Problem

T = TypeVar("T")


@dataclass(frozen=True)
class SideRow:
    """One row. Its methods raise InputError for a value that is not what they ask for."""

    file: str
    line: int
    _cells: Mapping[str, str]
    _decimal_marks: Mapping[str, DecimalMark]

    def text(self, column: str) -> str:
        """The cell, trimmed. Empty if it is blank or the file has no such column."""
        return self._cells.get(column, "")

    def number(self, column: str) -> float:
        mark = self._decimal_marks.get(column, ".")

        def parse(text: str) -> float:
            if text.endswith("%"):
                return parse_number(text[:-1], mark) / 100
            return parse_number(text, mark)

        return self._parse(column, parse, "Write a number, such as 0.5.")

    def age(self, column: str) -> AgeBand:
        return self._parse(column, ages.parse_age, ages.REMEDY)

    def sex(self, column: str) -> str:
        return self._parse(column, sexes.parse_sex, sexes.REMEDY)

    def problem(self, message: str, remedy: str) -> Problem:
        return Problem("error", message, remedy, self.file, self.line)

    def _parse(self, column: str, parse: Callable[[str], T], remedy: str) -> T:
        try:
            return parse(self.text(column))
        except ValueError as error:
            message = f"The {column} {quoted(self.text(column))} {error}."
            raise InputError(self.problem(message, remedy)) from error


def _positions(headings: Sequence[str], names: Sequence[str]) -> dict[str, int]:
    """Where each name is: under its own heading, or another for age, sex, year or stratum."""
    found = {}
    for name in names:
        plain = plain_heading(name).rstrip("s")
        matches = [
            at for at, text in enumerate(headings) if plain_heading(text).rstrip("s") == plain
        ]
        if not matches and name in {"age", "sex", "year", "stratum", "icd_revision"}:
            matches = [at for at, text in enumerate(headings) if role_of(text) == name]
        if matches:
            found[name] = matches[0]
    return found


def read_side_table(
    path: Path, required: Sequence[str], optional: Sequence[str] = ()
) -> list[SideRow]:
    """The rows of the first table in `path` that has the `required` columns."""
    file = f"{path.absolute().parent.name}/{path.name}"
    names = [*required, *optional]
    problem = Problem("error", "The file is empty.", f"Give it: {', '.join(required)}.", file)
    for source in open_sources(path, file):
        for table in read_tables(source, lambda row: len(_positions(row, names)), []):
            positions = _positions(table.headings, names)
            missing = [name for name in required if name not in positions]
            if not missing:
                return _rows(table, positions, len(required))
            problem = table.error(
                f"There is no column {' or '.join(map(repr, missing))} among "
                f"{', '.join(map(quoted, filter(None, table.headings)))}.",
                f"Head the columns {', '.join(required)}.",
            )
    raise InputError(problem)


def read_whole_table(path: Path) -> tuple[list[str], list[SideRow]]:
    """The headings and rows of the first table in `path`, whatever its columns are called."""
    file = f"{path.absolute().parent.name}/{path.name}"
    for source in open_sources(path, file):
        # A title, or a heading that spans others, leaves the second cell blank.
        for table in read_tables(source, lambda row: any(row[1:2]), []):
            positions: dict[str, int] = {}
            for at, heading in enumerate(table.headings):
                if heading and fold(heading) in map(fold, positions):
                    message = f"Two columns have the heading {quoted(heading)}."
                    raise InputError(table.error(message, "Rename or remove one of them."))
                if heading:
                    positions[heading] = at
            if len(positions) > 1 and (rows := _rows(table, positions, 1)):
                return list(positions), rows
    message = "It has no rows under two or more headings."
    raise InputError(Problem("error", message, "Give it headings such as: area, region.", file))


def _rows(table: Table, positions: Mapping[str, int], required: int) -> list[SideRow]:
    limits.refuse_beyond(limits.SIDE_TABLE_ROWS, len(table), "rows", table.file)
    filled = sum(column.where(bool).astype(int) for column in table.columns)
    first = table.columns[0]
    is_note = first.where(lambda text: fold(text).startswith(("#", "source:", "note:", "notes:")))
    if required > 1:
        is_note |= (filled == 1) & first.where(lambda text: len(text.split()) > 2)
    table = table.take(~is_note & (filled > 0))
    table.refuse_overflow()
    columns = {name: table.columns[at].map(tidy) for name, at in positions.items()}
    if "age" in columns:
        restored = restore_dates(columns["age"].values)
        columns["age"] = columns["age"].map(lambda text: restored.get(text, text))
    marks: dict[str, DecimalMark] = {}
    for name, column in columns.items():
        numbers = [text.rstrip("% ") for text in column.values]
        marks[name] = find_decimal_mark(numbers, table.delimiter)[0]
    return [
        SideRow(table.file, int(line), {name: c.at(row) for name, c in columns.items()}, marks)
        for row, line in enumerate(table.line)
    ]
