"""CSV and its relatives. Every cell stays text, and keeps its physical line number."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from decrement.files.columns import Column
from decrement.files.expansion import refuse_mostly_empty
from decrement.files.grids import TITLE_ROWS, Grid, Score, from_arrow
from decrement.vocabulary import limits, words
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.problems import InputError, Problem

_DELIMITERS = (",", ";", "\t", "|")
# Titles and notes are within this many characters of the ends of a file.
_MARGIN = 20_000
# Arrow needs several times as much memory as the characters that it is given at once.
_BLOCK = 2**24
_BELOW = 4
_PROSE = 12  # words


def find_delimiter(text: str, score: Score) -> str:
    """The delimiter that brings out the best row of headings, or else the commonest."""
    head = text[: 5 * _MARGIN]
    if declared := re.match(r'"?sep=(.)"?\n', head, re.IGNORECASE):
        return declared[1]

    top = head.split("\n")[: 5 * TITLE_ROWS]
    spread = {mark: sum(mark in line for line in top) for mark in _DELIMITERS}

    def merit(delimiter: str) -> tuple[float, int]:
        if 20 * spread[delimiter] < max(spread.values()):
            return 0, 0
        lines = csv.reader(top, delimiter=delimiter, skipinitialspace=True)
        rows = list(islice(filter(None, lines), TITLE_ROWS + _BELOW))
        # The commas of a title may bring out our words, but the rows below it are not split.
        headed = (
            row
            for at, row in enumerate(rows[:TITLE_ROWS], 1)
            if 2 * max(map(len, rows[at : at + _BELOW]), default=len(row)) > len(row)
        )
        best = max(map(score, headed), default=0)
        return best, head.count(delimiter)

    best = max(_DELIMITERS, key=merit)
    return " " if not merit(best)[0] and _is_set_with_spaces(head, score) else best


def _is_set_with_spaces(head: str, score: Score) -> bool:
    """Whether there are headings above as many cells with a number among them. Prose has none."""
    lines = (line.replace('"', "").split() for line in head.split("\n")[:TITLE_ROWS])
    return any(
        score(row) > 1 and len(below) - len(row) in (0, 1) and is_number(below[-1])
        for row, below in pairwise(filter(None, lines))
    )


def read_delimited(file: str, text: str, delimiter: str) -> Grid:
    limits.refuse_beyond(limits.CELLS, text.count("\n"), "rows", file)
    _refuse_cut_row(file, text, delimiter)
    grid = None
    if len(text) > 5 * _MARGIN and delimiter != " ":
        # Arrow is far faster, but only on rows of one length and one line each.
        with suppress(pa.ArrowInvalid, InputError):
            grid = _read_regular_middle(file, text, delimiter)
    return replace(grid or _read_rows(file, text, delimiter, 1), delimiter=delimiter)


def _refuse_cut_row(file: str, text: str, delimiter: str) -> None:
    """The last line has no end, and starts as those above do, but alone has fewer cells.

    2019,male,80-84,1210
    2019,male,85+,2893
    2019,fema
    """
    lines = text[-_MARGIN:].split("\n")[-_BELOW * TITLE_ROWS :]
    if not lines[-1] or len(lines) <= _BELOW or len(lines[-1]) > _MARGIN / 2 or delimiter == " ":
        return
    *rows, last = (next(csv.reader([line], delimiter=delimiter), []) for line in lines[1:])
    is_shortest = all(len(row) != len(last) for row in rows[len(rows) // 2 :])
    if is_shortest and 0 < len(last) < len(rows[-1]) == len(rows[-2]):
        is_alike = all(
            is_number(cell) == is_number(above)
            for cell, above in zip(last[:-1], rows[-1], strict=False)
        )
        is_seen = any(row and row[0].startswith(last[0]) for row in rows) and last[0].strip()
        if is_alike and (is_seen or (is_number(last[0]) and len(last) > 1)):
            message = "The file is cut short: its last row ends before those above it do."
            remedy = "Download or save it again. If it is whole, end its last line."
            raise InputError(Problem("error", message, remedy, file, text.count("\n") + 1))


def _read_rows(file: str, text: str, delimiter: str, first_line: int) -> Grid:
    # Spaces after a closing quote are harmless, but strict parsing would refuse them.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    lines: list[int] = []
    line = first_line
    physical: list[str] = []
    while True:
        try:
            row = next(reader, None)
        except csv.Error as error:
            physical = physical or text.split("\n")
            row = [physical[line - first_line]]
            if _are_notes(rest := physical[line - first_line :], rows, delimiter):
                notes = {at: [note] for at, note in enumerate(rest, line) if note}
                return Grid.of(file, [*rows, *notes.values()], [*lines, *notes])
            # A note may begin with a quotation. It is one line, and has no other cells.
            if (
                line != first_line + reader.line_num - 1
                or delimiter in row[0]
                or row[0].count('"') % 2
            ):
                message = f"The row cannot be split into cells: {error}."
                remedy = "Look for a quotation mark that is not closed."
                raise InputError(Problem("error", message, remedy, file, line)) from error
        if row is None:
            break
        if row:
            rows.append(row)
            lines.append(line)
        line = first_line + reader.line_num
    return Grid.of(file, rows, lines)


def _are_notes(lines: list[str], above: list[list[str]], delimiter: str) -> bool:
    """Whether the rest of a file is prose below the title `Footnotes`, whose quotes may stray."""
    is_titled = any(words.is_one_of("notes", "".join(row)) for row in above[-TITLE_ROWS:])
    count = re.compile(rf'{re.escape(delimiter)}"?[\d.,]+"?({re.escape(delimiter)}|$)')
    return (
        is_titled
        and len(lines) < 5 * TITLE_ROWS
        and not any(count.search(line) for line in lines if line.count(" ") < _PROSE)
    )


def _read_regular_middle(file: str, text: str, delimiter: str) -> Grid | None:
    start = text.find("\n", _MARGIN) + 1
    end = text.rfind("\n", 0, -_MARGIN) + 1
    if not 0 < start < end:
        return None
    pieces = [_read_rows(file, text[:start], delimiter, 1)]
    line = text.count("\n", 0, start) + 1
    while start < end:
        stop = text.find("\n", start + _BLOCK, end) + 1 or end
        columns = _read_block(text[start:stop].encode(), delimiter, len(pieces[0].columns))
        if not columns:
            return None
        pieces.append(Grid(file, columns, np.arange(line, line + len(columns[0]))))
        start, line = stop, line + len(columns[0])
    pieces.append(_read_rows(file, text[end:], delimiter, line))
    width = max(len(piece.columns) for piece in pieces)
    lines = np.concatenate([piece.line for piece in pieces])
    given = sum(len(piece.columns) * len(piece.line) for piece in pieces)
    refuse_mostly_empty(width * len(lines), given, f"column {width}", file)
    padded = ([*piece.columns, *[Column.constant("", len(piece.line))] * width] for piece in pieces)
    columns = [Column.concatenate(parts) for parts in islice(zip(*padded, strict=False), width)]
    return Grid(file, columns, lines)


def _read_block(block: bytes, delimiter: str, width: int) -> list[Column[str]]:
    """No columns, unless each line is one row."""
    if b'"' in block and f'{delimiter} "'.encode() in block:
        return []
    names = [str(position) for position in range(width)]
    table = arrow_csv.read_csv(
        pa.py_buffer(block),
        arrow_csv.ReadOptions(column_names=names, block_size=2**22),
        arrow_csv.ParseOptions(
            delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
        ),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
        ),
    )
    columns = [from_arrow(column) for column in table.columns]
    # A block that ends within quotes gives its last cell the end of the line.
    is_cut = any(column.at(-1).endswith("\n") for column in columns)
    return [] if is_cut or len(table) != block.count(b"\n") else columns
