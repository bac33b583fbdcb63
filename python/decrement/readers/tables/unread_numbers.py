"""Every number is a count, a total or a label, or else is named here as left out."""

from collections.abc import Sequence

from decrement.files.grids import Table, as_lines
from decrement.readers.interface import Request
from decrement.readers.parsing.headings import key_of
from decrement.readers.tables.layouts import Layout
from decrement.readers.tables.roles import is_numeric, numbered
from decrement.vocabulary.labels import listed, quoted
from decrement.vocabulary.numbers import is_number

_SAMPLE = 50


def has_numbers(table: Table) -> bool:
    """Beyond its first column, in which notes may be numbered."""
    return any(any(map(is_number, column.values[:_SAMPLE])) for column in table.columns[1:])


def report_unread_numbers(table: Table, layout: Layout, request: Request) -> None:
    """Name the rows of counts that were taken for titles, and the columns that are not read."""
    if rows := as_lines([row for row in table.above if _may_be_counts(row)]):
        message = f"Numbers above the headings are not read: {listed([*map(quoted, rows)], 3)}."
        remedy = "If they are counts, set `heading_row` to the line of their headings."
        layout.account.left_out.append("the numbers above the headings")
        if not request.settings.heading_row:
            request.warnings.append(table.warning(message, remedy))
    if table.unread_lines:
        first, last = table.unread_lines
        layout.account.left_out.append(f"other tables, on lines {first} to {last}")
    start = min(layout.count_columns, default=len(table.columns))
    unread = [at for at in layout.unused(table) if at > start and is_numeric(table.columns[at])]
    for at in unread if layout.across else ():
        layout.account.left_out.append(f"the column {quoted(table.headings[at] or numbered(at))}")
        if not table.headings[at]:
            message = f"The numbers in {numbered(at)} have no heading, and are not read."
            request.warnings.append(table.warning(message, "If they are counts, give it one."))


def _may_be_counts(row: Sequence[str]) -> bool:
    """A title may have a year or one number, but a row of counts has several, or an age.

    Updated | 2021
    0-4     | 12
    North   | 1925 | 2040
    """
    numbers = {text for text in row[1:] if is_number(text)}
    return len(numbers) > 1 or (bool(numbers) and key_of(row[0]) == "age")
