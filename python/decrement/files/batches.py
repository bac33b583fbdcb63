"""A long table in batches of rows, for a reader that needs only a few of its columns."""

from collections.abc import Iterator
from dataclasses import replace

from decrement.files.any_format import read_grids, read_tables
from decrement.files.delimited import find_delimiter, read_delimited
from decrement.files.grids import Grid, Score, Table
from decrement.files.parquet import read_parquet_batches
from decrement.files.sources import Source
from decrement.vocabulary.problems import InputError, Problem

_CHARACTERS = 16_000_000
_MOST_LINES_IN_A_CELL = 100


def read_batches(
    source: Source,
    score: Score,
    warnings: list[Problem],
    sheet: str | None = None,
    delimiter: str | None = None,
) -> Iterator[Table]:
    """The rows below the best headings, of the file or of each sheet, under their own lines."""
    if source.format == "parquet":
        yield from read_tables(source, score, warnings, sheet) if sheet else ()
        yield from read_parquet_batches(source)
    elif source.format == "text" and not sheet:
        text = source.read_text(warnings)
        yield from _text_batches(source.name, text, delimiter or find_delimiter(text, score), score)
    else:
        for grid in read_grids(source, score, warnings, sheet):
            if (row := _heading_row(grid, score)) is not None:
                yield grid.table(row)


def _heading_row(grid: Grid, score: Score) -> int | None:
    row = grid.find_headings(score)
    return grid.find_headings(any) if row is None else row


def _text_batches(file: str, text: str, delimiter: str, score: Score) -> Iterator[Table]:
    end = _end_of_batch(text, 0)
    grid = read_delimited(file, text[:end], delimiter)
    if (row := _heading_row(grid, score)) is None:
        return
    yield grid.table(row)
    if end == len(text):
        return
    # Each later batch is read below the same titles and headings.
    top_lines = int(grid.line[row + 1]) - 1
    top = "\n".join(text[:end].split("\n", top_lines)[:top_lines]) + "\n"
    skipped = text.count("\n", 0, end) - top_lines
    while end < len(text):
        start, end = end, _end_of_batch(text, end)
        try:
            table = read_delimited(file, top + text[start:end], delimiter).table(row)
        except InputError as error:
            moved = (replace(p, line=p.line and p.line + skipped) for p in error.problems)
            raise InputError(*moved) from error
        yield replace(table, line=table.line + skipped)
        skipped += text.count("\n", start, end)


def _end_of_batch(text: str, start: int) -> int:
    """The end of a line that is not within quotes."""
    end, quotes = start, 0
    for step in (_CHARACTERS, *[0] * _MOST_LINES_IN_A_CELL):
        after = text.find("\n", end + step) + 1 or len(text)
        end, quotes = after, quotes + text.count('"', end, after)
        if quotes % 2 == 0:
            break
    return end
