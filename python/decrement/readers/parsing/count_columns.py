"""Columns of counts, stacked into one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from decrement.files.columns import Amounts, Column, Positions
from decrement.files.grids import Table
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.numbers import (
    Bounds,
    DecimalMark,
    find_decimal_mark,
    parse_count,
    parse_number,
)
from decrement.vocabulary.problems import Problem


@dataclass(frozen=True)
class Stack:
    """One element for each cell of the columns, column after column."""

    count: Amounts  # NaN where blank or suppressed
    bounds: Column[Bounds | None]
    row: Positions  # in the table: `column.take(stack.row)` lines a key up with the counts
    column: Positions  # among the columns that were read: `Column.of(ages).take(stack.column)`
    guessed_mark: DecimalMark | None


def read_count_columns(
    table: Table,
    columns: Sequence[Column[str]],
    warnings: list[Problem],
    decimal: DecimalMark | None = None,
) -> Stack:
    """Parse columns that have a row for each of the table's, with one decimal mark for all."""
    row = np.tile(np.arange(len(table), dtype=np.int32), len(columns))
    texts, stacked = columns[0], replace(table, columns=[])
    if len(columns) > 1:
        texts, stacked = Column.concatenate(columns), replace(stacked, line=table.line[row])
    mark, guessed = (decimal, None) if decimal else find_decimal_mark(texts.values, table.delimiter)
    if guessed:
        message = (
            f"{quoted(guessed)} could have a decimal mark or a thousands separator. "
            f"It is read as {parse_number(guessed, mark):g}."
        )
        other = "," if mark == "." else "."
        remedy = f"If that is wrong, set `decimal: '{other}'` in the file's entry in dataset.yml."
        warnings.append(stacked.warning(message, remedy, int(texts.equals(guessed).argmax())))
    remedy = "Write a number of people that is zero or more."
    counts = stacked.parse(texts, "count", lambda text: parse_count(text, mark), remedy)
    # A file that shows its zeros does not suppress them.
    least = 1 if 0 in counts.values else 0
    return Stack(
        counts.amounts(lambda count: count if isinstance(count, float) else np.nan),
        counts.map(
            lambda count: (
                Bounds(min(max(count.low, least), count.high), count.high)
                if isinstance(count, Bounds)
                else None
            )
        ),
        row,
        np.repeat(np.arange(len(columns), dtype=np.int32), len(table)),
        mark if guessed else None,
    )
