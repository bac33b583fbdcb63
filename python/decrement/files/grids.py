"""Cells of text with their line numbers, whatever kind of file they came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, TypeVar

import numpy as np

from decrement.files.columns import Column, Mask, Positions
from decrement.files.expansion import refuse_mostly_empty
from decrement.vocabulary import limits
from decrement.vocabulary.labels import fold, quoted, tidy
from decrement.vocabulary.problems import InputError, Problem, choices

T = TypeVar("T")
# How much a row looks like the headings; 0 if not at all.
Score = Callable[[Sequence[str]], float]

TITLE_ROWS = 60
_MOST_BAD_VALUES = 5


def is_note(row: Sequence[str]) -> bool:
    return not any(row[1:]) and " " in row[0] and not row[0][:1].isdigit()


def as_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of titles as text. A merged cell stands in each of its columns."""
    return [" ".join(dict.fromkeys(filter(None, row))) for row in rows if any(row)]


def _trimmed(text: str) -> str:
    """Exports write ="1-4" to keep a spreadsheet from changing it."""
    text = text.strip()
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


@dataclass(frozen=True)
class Metadata:
    """What a file declares beside its table. The mappings are by heading, and then by label."""

    reference_periods: Sequence[str] = ()
    notes: Sequence[str] = ()
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    parents: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    """Every row of a file or sheet, titles and notes included."""

    file: str
    columns: list[Column[str]]
    line: Positions
    delimiter: str | None = None  # None where numbers are stored as numbers
    sheet: str | None = None
    metadata: Metadata = field(default_factory=Metadata)

    @staticmethod
    def of(file: str, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Grid":
        """Build from rows of any lengths. Short ones are filled with blanks."""
        width = max(map(len, rows), default=0)
        limits.refuse_beyond(limits.COLUMNS, width, "columns", file)
        limits.refuse_beyond(limits.GRID_CELLS, width * len(rows), "cells", file)
        refuse_mostly_empty(width * len(rows), sum(map(len, rows)), f"column {width}", file)
        columns = [Column.of(cells) for cells in zip_longest(*rows, fillvalue="")]
        return Grid(file, columns, np.array(lines, dtype=np.int64))

    def row(self, position: int) -> list[str]:
        return [tidy(column.at(position)) for column in self.columns]

    def find_headings(self, score: Score) -> int | None:
        """The position of the first row near the top that scores best."""
        scores = [score(self.row(row)) for row in range(min(len(self.line), TITLE_ROWS))]
        return scores.index(max(scores)) if any(scores) else None

    def between(self, start: int, end: int) -> "Grid":
        if (start, end) == (0, len(self.line)):
            return self
        rows = np.arange(start, end)
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, line=self.line[rows])

    def table(self, heading_row: int, first_heading_row: int | None = None) -> "Table":
        """The rows below `heading_row`, trimmed, less those that are empty or repeat headings."""
        first = heading_row if first_heading_row is None else first_heading_row
        columns = [column.map(_trimmed) for column in self.columns]
        kept = ~_are_like([(column, "") for column in columns])
        for row in range(first, heading_row + 1):
            cells = [(column, column.at(row)) for column in columns]
            given = [cell for cell in cells if cell[1]]
            kept &= ~_are_like(given if first == heading_row and len(given) > 1 else cells)
        kept[: heading_row + 1] = False
        above = [self.row(row) for row in range(first)]
        return Table(
            self.file,
            self.row(heading_row),
            int(self.line[heading_row]),
            columns,
            self.line,
            self.delimiter,
            self.sheet,
            title=" ".join(" ".join(row) for row in above),
            above=above,
            metadata=self.metadata,
            first_heading_line=int(self.line[first]),
        ).take(kept)


def _are_like(cells: Sequence[tuple[Column[str], str]]) -> Mask:
    """Which rows have each of these values in its column."""
    found = cells[0][0].equals(cells[0][1])
    for column, text in cells[1:]:
        found &= column.equals(text)
    return found


@dataclass(frozen=True)
class Table:
    """Rows under headings. Columns are known by their positions."""

    file: str
    headings: list[str]
    heading_line: int | None
    columns: list[Column[str]]
    line: Positions
    delimiter: str | None = None
    sheet: str | None = None
    repeats: Positions | None = None  # how many rows each stands for, if they were grouped
    title: str = ""  # the text above the headings
    above: Sequence[Sequence[str]] = ()  # the same, as rows of cells
    # If lines run on through several files: how many come before each, and its name.
    files: tuple[tuple[int, str], ...] = ()
    earlier: Sequence[Sequence[str]] = ()  # the titles of the sheet's first table, for a later one
    below: Sequence[str] = ()  # the notes under the table, once they are cut from it
    # Where headings take several rows: the first's line, each column's labels from the top down,
    # and the name of each row. `headings` then has the labels joined.
    first_heading_line: int | None = None
    stacked: Sequence[tuple[str, ...]] = ()
    row_names: Sequence[str] = ()
    metadata: Metadata = field(default_factory=Metadata)
    unread_lines: tuple[int, int] | None = None  # below a table that `heading_row` chose

    def __len__(self) -> int:
        return len(self.line)

    def take(self, rows: Mask | Positions) -> "Table":
        if rows.dtype == np.bool_ and rows.all():
            return self
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            line=self.line[rows],
            repeats=None if self.repeats is None else self.repeats[rows],
        )

    def with_columns(self, added: Mapping[str, Column[str]], at: int) -> "Table":
        """A copy with more columns, from position `at` on."""
        blank = [("",) * len(self.row_names)] * len(added) if self.stacked else []
        return replace(
            self,
            headings=[*self.headings[:at], *added, *self.headings[at:]],
            columns=[*self.columns[:at], *added.values(), *self.columns[at:]],
            stacked=[*self.stacked[:at], *blank, *self.stacked[at:]],
        )

    def with_column(self, at: int, column: Column[str]) -> "Table":
        """A copy with one column replaced."""
        return replace(self, columns=[*self.columns[:at], column, *self.columns[at + 1 :]])

    def without_notes(self) -> "Table":
        """Less any last rows that have only words, in their first cell."""
        end = len(self)
        while end and is_note([column.at(end - 1) for column in self.columns]):
            end -= 1
        return self.take(np.arange(len(self)) < end)

    def places(self) -> tuple[Column[str], Positions]:
        """Each row's file, and its line there."""
        if not self.files:
            return Column.constant(self.file, len(self)), self.line
        before, names = zip(*self.files, strict=True)
        index = (np.searchsorted(before, self.line) - 1).astype(np.int32)
        file = Column(list(names), index).take(np.arange(len(self)))
        return file, self.line - np.array(before)[index]

    def error(self, message: str, remedy: str, row: int | None = None) -> Problem:
        """An error at a row, or else at the headings."""
        if row is None:
            return Problem("error", message, remedy, self.file, self.heading_line)
        file, line = replace(self, line=self.line[[row]]).places()
        return Problem("error", message, remedy, file.at(0), int(line[0]))

    def warning(self, message: str, remedy: str, row: int | None = None) -> Problem:
        return replace(self.error(message, remedy, row), severity="warning")

    def position(self, heading: str) -> int:
        """Where the column with this heading is, in any letter case."""
        folded = [fold(name) for name in self.headings]
        if fold(heading) not in folded:
            remedy = choices(heading, filter(None, self.headings))
            raise InputError(self.error(f"There is no column {quoted(heading)}.", remedy))
        return folded.index(fold(heading))

    def parse(
        self, column: Column[Any], what: str, parse: Callable[[Any], T], remedy: str
    ) -> Column[T]:
        """Convert a column with a row for each of ours. A ValueError says what a value is not."""
        parsed = []
        bad = {}
        for position, value in enumerate(column.values):
            try:
                parsed.append(parse(value))
            except ValueError as error:
                text = value[0] if isinstance(value, tuple) else value
                bad[position] = f"The {what} {quoted(text)} {error}."
        if bad:
            first = column.first_rows()
            worst = sorted(bad, key=lambda position: first[position])[:_MOST_BAD_VALUES]
            raise InputError(*(self.error(bad[at], remedy, int(first[at])) for at in worst))
        return column.with_values(parsed)

    def narrow(
        self,
        where: Mapping[str, Sequence[str] | str],
        named: Mapping[str, Column[str]] | None = None,
        meaning: Callable[[str, str], object] = lambda _, text: fold(text),
    ) -> "Table":
        """Keep the rows that `where` asks for.

        `named` holds columns that it may name besides the headings, such as a country's name.
        Two values of a column match if `meaning(column's name, value)` is the same for both.
        """
        kept = np.ones(len(self), dtype=np.bool_)
        for name, given in where.items():
            column = (named or {}).get(fold(name)) or self.columns[self.position(name)]
            meanings = column.with_values([meaning(name, text) for text in column.values])
            wanted = [given] if isinstance(given, str) else given
            if not any(meaning(name, text) in meanings.values for text in wanted):
                message = f"No row has {' or '.join(map(quoted, wanted))} in {quoted(name)}."
                remedy = choices(wanted[0] if wanted else "", sorted(column.values)[:40])
                raise InputError(self.error(message, f"Correct `where`. {remedy}"))
            kept &= meanings.where({meaning(name, text) for text in wanted}.__contains__)
        return self.take(kept)

    def refuse_overflow(self) -> None:
        """Stop at a row with cells beyond the last heading, which shows that they have slipped."""
        width = max(position for position, heading in enumerate(self.headings) if heading) + 1
        for column in self.columns[width:] if self.delimiter else ():
            if (filled := column.where(bool)).any():
                row = int(filled.argmax())
                message = (
                    f"The row has more cells than headings: {quoted(column.at(row))} is extra."
                )
                remedy = f"Put quotes around any value that holds {self.delimiter!r}."
                raise InputError(self.error(message, remedy, row))


def from_arrow(chunks: Any) -> Column[Any]:
    """A Column from a dictionary-encoded Arrow column that has no nulls."""
    array = chunks.unify_dictionaries().combine_chunks()
    if not len(array):
        return Column.of([])
    return Column.indexed(array.dictionary.to_pylist(), np.asarray(array.indices))
