"""The tables of a grid: one, or several down a sheet or side by side."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from decrement.files.columns import Column, Positions
from decrement.files.grids import TITLE_ROWS, Grid, Table, as_lines
from decrement.readers.parsing import headings
from decrement.readers.parsing.joined_headings import score_headings
from decrement.readers.shapes.count_rows import Row, are_years_in_steps, holds_counts, is_count
from decrement.readers.shapes.footnote_marks import without_note_numbers
from decrement.readers.shapes.heading_rows import find_heading_rows
from decrement.readers.shapes.shortened_headings import spell_out
from decrement.readers.shapes.stacked_headings import Headings, stack_headings
from decrement.vocabulary import words
from decrement.vocabulary.labels import is_total, is_unknown
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.problems import InputError, Problem

# Rows of titles and headings between two tables, at most.
_GAP = 15
_MOST_NOTES = 200


def find_tables(
    grid: Grid, named: Mapping[str, str], heading_lines: Sequence[int] | None = None
) -> Iterator[Table]:
    """Each table, cut at its headings. The user's `heading_lines` are those of just one."""
    if heading_lines:
        first, last = (_position(grid, line) for line in (min(heading_lines), max(heading_lines)))
        start = max(first - TITLE_ROWS, 0)
        rows = spell_out(_rows(grid, start, last + _GAP))
        found = stack_headings(rows, first - start, last - start)
        grid = grid.between(start, len(grid.line))
        end = _next_table(grid, found, named)
        rest = (int(grid.line[end]), int(grid.line[-1])) if end < len(grid.line) else None
        for table in _side_by_side(grid, found, rows, end):
            # The titles of a later table begin below the counts of the one before.
            ends = [at for at, row in enumerate(table.above, 1) if sum(map(is_number, row[1:])) > 1]
            yield _titled(replace(table, unread_lines=rest), table.above[max(ends, default=0) :])
        return
    earlier: Sequence[Row] = ()
    names: list[str] = []
    while len(grid.line):
        rows = spell_out(_rows(grid, 0, TITLE_ROWS))
        if not (ends_at := find_heading_rows(rows, named)):
            row = grid.find_headings(partial(score_headings, named=named))
            row = grid.find_headings(any) if row is None else row
            if row is not None:
                yield grid.table(row)
            return
        found = stack_headings(rows, *ends_at)
        end = _next_table(grid, found, named)
        for table in _side_by_side(grid, found, rows, end):
            # A later block may leave out the headings of the keys.
            if names and table.headings[found.start :] == names[found.start :]:
                names = [own or first for own, first in zip(table.headings, names, strict=True)]
            else:
                names = table.headings
            yield replace(table, headings=names, earlier=earlier)
        earlier = earlier or found.titles
        grid = grid.between(end, len(grid.line))


def _rows(grid: Grid, start: int, end: int) -> list[Row]:
    return [grid.row(at) for at in range(start, min(end, len(grid.line)))]


def _position(grid: Grid, line: int) -> int:
    """A cube's titles share the line of its headings, and come before them."""
    found = np.flatnonzero(grid.line == line)
    if not len(found):
        message = f"`heading_row` is {line}, but that line is empty or past the end."
        raise InputError(Problem("error", message, "Give the line of the headings.", grid.file))
    return next((int(at) for at in found[:TITLE_ROWS] if any(grid.row(at)[1:])), int(found[0]))


def _titled(table: Table, titles: Sequence[Row]) -> Table:
    return replace(table, above=titles, title=" ".join(as_lines(titles)))


def _cut(grid: Grid, found: Headings, end: int) -> Table:
    table = grid.between(0, end).table(found.last, found.first)
    table = replace(table, headings=found.joined, stacked=found.stacked, row_names=found.row_names)
    table = _skip_row_numbers(_without_footnotes(_titled(table, found.titles)))
    for at, text in enumerate(grid.row(found.last)[: found.start]):
        if _heads_counts(table, at, text):
            own = (*[""] * (len(found.row_names) - 1), text)
            table = replace(table, stacked=[*table.stacked[:at], own, *table.stacked[at + 1 :]])
            continue
        table = _with_corner_label(table, at, text)
        if table.title and headings.role_of(table.headings[at]) in (None, *headings.READ):
            column = table.columns[at]
            table = table.with_column(at, column.with_values(without_note_numbers(column.values)))
    return table


def _heads_counts(table: Table, at: int, text: str) -> bool:
    """The first column is one of counts if it is headed like the next, as in `2018, 2019, Age`."""
    key, beside = headings.key_of(text), "".join(table.headings[at + 1 : at + 2])
    has_keys = any(map(headings.names_a_key, table.headings[at + 1 :]))
    return bool(table.stacked) and has_keys and key is not None and key == headings.key_of(beside)


def _is_block_label(text: str) -> bool:
    is_key = headings.key_of(text) in ("sex", "year")
    return len(text) > 2 and (is_key or is_unknown(text) or is_total(text))


def _with_corner_label(table: Table, at: int, text: str) -> Table:
    """A block may have its sex or year in the corner, where a heading would be."""
    if not _is_block_label(text):
        return table
    key, names = headings.key_of(text), list(table.headings)
    if {*table.columns[at].values} <= {"", text}:
        names[at] = key or ""
        return replace(table.with_column(at, Column.constant(text, len(table))), headings=names)
    if key is None:
        return table
    names[at] = "" if names[at] == text else names[at]
    return replace(_titled(table, [*table.above, [text]]), headings=names)


def _start_of_notes(table: Table) -> int:
    """Below their title, numbered notes such as `1, Estimates are final` are not ages."""
    for row in range(len(table) - 1, max(len(table) - _MOST_NOTES, 0), -1):
        first, *rest = (column.at(row) for column in table.columns)
        if any(map(is_number, rest)):
            break
        if not any(rest) and words.is_one_of("notes", first):
            return _start_of_notes(table.take(np.arange(row)))
    return len(table)


def _without_footnotes(table: Table) -> Table:
    """Cut off the last rows that have only words, in their first cell."""
    end = _start_of_notes(table)
    while end and not any(column.at(end - 1) for column in table.columns[1:]):
        text = table.columns[0].at(end - 1)
        if is_number(text) or headings.key_of(text):
            break
        end -= 1
    notes = [
        " ".join(column.at(row) for column in table.columns[:2]).strip()
        for row in range(end, len(table))
    ]
    return replace(table, below=notes).take(np.arange(len(table)) < end) if end else table


def _skip_row_numbers(table: Table) -> Table:
    """R's `write.table` numbers the rows, and leaves no room for that among the headings."""
    *named, last = table.headings
    is_overfull = not last and all(named) and "" not in table.columns[-1].values
    if is_overfull and table.columns[0].values == [str(row + 1) for row in range(len(table))]:
        return replace(table, headings=["", *named], stacked=())
    return table


def _side_by_side(grid: Grid, found: Headings, rows: Sequence[Row], end: int) -> Iterator[Table]:
    """Cut where the headings of the keys start again."""
    lowest = rows[found.last]
    starts = [at for at, text in enumerate(lowest) if text == next(filter(None, lowest))]
    blocks = [lowest[start:after] for start, after in zip(starts, [*starts[1:], None], strict=True)]
    is_whole = (
        any(map(headings.names_a_key, block)) and sum(map(bool, block)) > 1 for block in blocks
    )
    if len(starts) < 2 or headings.key_of(lowest[starts[0]]) or not all(is_whole):
        yield _cut(grid, found, end)
        return
    top = min(found.first, found.last - 1)
    for start, block in zip(starts, blocks, strict=True):
        part = replace(grid, columns=grid.columns[start : start + len(block)])
        own = stack_headings(
            [row[start : start + len(block)] for row in rows], max(top, 0), found.last
        )
        table = _cut(part, own, end)
        yield _titled(table, [*rows[: max(top, 0)], *table.above[max(top, 0) :]])


def _is_no_count(text: str) -> bool:
    return not text.isdigit() and any(map(str.isalpha, text)) and len(text) > 1


def _possible_headings(grid: Grid, found: Headings) -> Positions:
    """Rows with words where the table has numbers, or a year there after a row with none."""
    body = _rows(grid, found.last + 1, found.last + _GAP)
    numeric = [at for at in range(1, len(grid.columns)) if any(is_number(row[at]) for row in body)]
    is_possible = np.zeros(len(grid.line), dtype=np.bool_)
    corner = grid.columns[0]
    for at in {*numeric[:1], *numeric[-1:]}:
        column: Column[str] = grid.columns[at]
        is_possible |= column.where(_is_no_count)
        if heading := column.at(found.last):
            is_possible |= column.equals(heading)
        follows_gap = np.roll(column.equals(""), 1) | corner.equals(corner.at(found.last))
        is_possible |= follows_gap & column.where(lambda text: text[:2] in ("19", "20"))
    is_possible[: found.last + 2] = False
    return np.flatnonzero(is_possible)


def _next_table(grid: Grid, found: Headings, named: Mapping[str, str]) -> int:
    """Where the titles of the next table start, or else the end of the grid."""
    own = _rows(grid, found.first, found.last + 1)
    misses = 0
    for at in _possible_headings(grid, found).tolist():
        row = grid.row(at)
        is_again = any(_repeats(row, heading, found.start) for heading in own)
        if not is_again and (
            _is_like_counts_above(grid, found, at) or not _starts_a_table(grid, at, named)
        ):
            # Words for a count that is withheld may fill a large file.
            misses += 1
            if misses > 1_000:
                break
            continue
        start: int = at
        while start > max(found.last + 1, at - _GAP) and _is_title(grid.row(start - 1), own, named):
            start -= 1
        titles = [title for title in _rows(grid, start, at) if any(title) and title not in own]
        if start > found.last + 1 and (titles or row not in own):
            return int(start)
    return len(grid.line)


def _repeats(row: Row, heading: Row, start: int) -> bool:
    """Whether a row is a heading again, with perhaps another block's label in its corner."""
    corners = zip(row[:start], heading[:start], strict=True)
    is_alike = all(
        text in ("", first) or (_is_block_label(text) and _is_block_label(first))
        for text, first in corners
    )
    filled = sum(map(bool, heading[start:]))
    return filled > 0 and row[start:] == heading[start:] and (is_alike or filled > 3)


def _is_title(row: Row, own: Sequence[Row], named: Mapping[str, str]) -> bool:
    texts = [text for text in row if text]
    if len(texts) <= 1:
        return not texts or headings.key_of(texts[0]) != "age"
    return not holds_counts(row, own[-1], named) and not headings.key_of(texts[0])


def _is_like_counts_above(grid: Grid, found: Headings, at: int) -> bool:
    """Counts may look like years. They have labels like the rows above, or follow with no gap.

    80-84 | men   | 2260 | 2410
          | women | 1925 | 2040
    85+   | men   | 3300 | 3590
    """
    row, body = grid.row(at), _rows(grid, max(found.last + 1, at - TITLE_ROWS), at)
    if not all(map(is_count, filter(None, row[found.start :]))):
        return False
    labels = [(column, text) for column, text in enumerate(row[: found.start]) if text]
    labels = [(column, text) for column, text in labels if not headings.names_a_key(text)]
    follows_counts = grid.line[at - 1] + 1 == grid.line[at] and any(map(is_count, body[-1][1:]))
    is_seen = any(above[column] == text for above in body for column, text in labels)
    return is_seen or (
        follows_counts and bool(labels) and not are_years_in_steps(row[found.start :])
    )


def _starts_a_table(grid: Grid, at: int, named: Mapping[str, str]) -> bool:
    """Whether a row of other headings than the table's own stands above counts."""
    row = grid.row(at)
    is_labelled = headings.key_of(row[0]) or is_number(row[0]) or is_total(row[0])
    if len({*row} - {""}) < 2 or is_labelled or holds_counts(row, None, named):
        return False
    keys = Counter(filter(None, map(headings.key_of, row[1:])))
    if len(headings.find_roles(row, named)) < 2 - bool(keys) and max(keys.values(), default=0) < 2:
        return False
    rows = _rows(grid, at, at + _GAP)
    ends = find_heading_rows(rows, named)
    if not ends or ends[0]:
        return False
    return any(any(map(is_number, below[1:])) for below in rows[ends[1] + 1 : ends[1] + 4])
