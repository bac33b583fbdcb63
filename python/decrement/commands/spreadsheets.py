"""Write rows for a spreadsheet, which must not take a label for a formula."""

import csv
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import duckdb
import xlsxwriter

from decrement.vocabulary.problems import InputError, Problem

_FORMULA_STARTS = ("=", "+", "-", "@")
_MOST_SHEET_ROWS = 1_048_575  # below the headings
_LONGEST_CELL = 32_767


@contextmanager
def replacing(output: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `output` only once it is whole."""
    partial = output.with_name(f".{output.name}.partial")
    try:
        yield partial
        partial.replace(output)
    except OSError as error:
        message = f"It cannot be written: {error.strerror}."
        remedy = "Close it if it is open, or choose another path."
        raise InputError(Problem("error", message, remedy, str(output))) from None
    finally:
        partial.unlink(missing_ok=True)


def write_csv(rows: duckdb.DuckDBPyRelation, file: IO[str]) -> int:
    """Text that a spreadsheet would run gets an apostrophe before it. Returns the row count."""
    writer = csv.writer(file)
    writer.writerow(map(_defused, rows.columns))
    count = 0
    for row in _each(rows):
        writer.writerow(map(_defused, row))
        count += 1
    return count


def write_xlsx(sheets: Mapping[str, duckdb.DuckDBPyRelation], file: IO[bytes]) -> int:
    """Text is stored as text, unchanged. Returns the row count."""
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        return sum(_write_sheet(workbook, name, rows) for name, rows in sheets.items())


def _write_sheet(workbook: Any, title: str, rows: duckdb.DuckDBPyRelation) -> int:
    sheet = workbook.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    bold = workbook.add_format({"bold": True})
    for column, name in enumerate(rows.columns):
        sheet.set_column(column, column, max(len(name) + 2, 14))
        sheet.write_string(0, column, name, bold)
    count = 0
    for count, row in enumerate(_each(rows), 1):
        if count > _MOST_SHEET_ROWS:
            raise ValueError(
                f"A sheet holds only {_MOST_SHEET_ROWS:,} rows. Filter them, or write CSV."
            )
        for column, value in enumerate(row):
            write_cell(sheet, count, column, value)
    return count


def _each(rows: duckdb.DuckDBPyRelation) -> Iterator[tuple[Any, ...]]:
    while batch := _next_rows(rows):
        yield from batch


def _defused(value: Any) -> Any:
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float | Decimal) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif len(str(value)) > _LONGEST_CELL:
        raise ValueError(f"A cell holds only {_LONGEST_CELL:,} characters. Write CSV.")
    elif value is not None:
        sheet.write_string(row, column, str(value))


def _next_rows(rows: duckdb.DuckDBPyRelation) -> list[tuple[Any, ...]]:
    try:
        return rows.fetchmany(10_000)
    except duckdb.InterruptException:
        # A stream may say only this when another thread has failed. A whole run gives the reason.
        rows.execute()
        raise
