"""The sheets of workbooks, as text: xls, xlsx and ods, and those saved as XML or HTML."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from decrement.files.grids import TITLE_ROWS, Grid
from decrement.files.markup import read_markup
from decrement.files.sheets import Sheet
from decrement.files.sources import Source
from decrement.files.workbook_sizes import refuse_vast_sheets
from decrement.vocabulary import limits
from decrement.vocabulary.labels import fold
from decrement.vocabulary.problems import InputError, Problem, choices


def cell_text(value: object) -> str:
    """A typed value as it would be written: 2001.0 is `2001`, and a date is ISO."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


@contextmanager
def _opened(source: Source) -> Iterator[CalamineWorkbook]:
    try:
        content = source.read_bytes()
        if not source.parsed:
            refuse_vast_sheets(content, source.name)
        yield CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        message = f"The file cannot be read as a workbook: {error}."
        remedy = "Save it again as xlsx or CSV, with no password."
        raise InputError(Problem("error", message, remedy, source.name)) from error


def first_rows(source: Source) -> list[list[str]]:
    """The top of each sheet, up to the first that is large enough to hold a publisher's counts."""
    if source.format != "workbook":
        sheets, _ = source.parsed[source.format] = read_markup(source)
        return [row for sheet in sheets for row in islice(sheet.rows.values(), TITLE_ROWS)]
    rows: list[list[str]] = []
    with _opened(source) as workbook:
        for name in workbook.sheet_names:
            sheet = source.parsed[name] = workbook.get_sheet_by_name(name)
            limits.refuse_beyond(limits.COLUMNS, sheet.width, "columns", source.name)
            rows += [list(map(cell_text, row)) for row in sheet.to_python(nrows=TITLE_ROWS)]
            if sheet.height > 500 and sheet.width > 3:
                break
    return rows


def chosen_sheets(names: list[str], only: str | None, file: str) -> list[str]:
    if only and fold(only) not in map(fold, names):
        raise InputError(
            Problem("error", f"There is no sheet {only!r}.", choices(only, names), file)
        )
    return [name for name in names if not only or fold(name) == fold(only)]


def read_sheets(source: Source, warnings: list[Problem], only: str | None) -> Iterator[Grid]:
    """Each sheet, or the `only` one."""
    if source.format == "workbook":
        with _opened(source) as workbook:
            for name in chosen_sheets(workbook.sheet_names, only, source.name):
                file = f"{source.name}, sheet {name}"
                parsed = source.parsed.pop(name, None) or workbook.get_sheet_by_name(name)
                yield _sheet(parsed, file).grid(file)
        return
    sheets, problems = source.parsed.pop(source.format, None) or read_markup(source)
    warnings += problems
    names = set(chosen_sheets([sheet.name for sheet in sheets], only, source.name))
    for sheet in sheets:
        if sheet.name in names:
            grid = sheet.grid(f"{source.name}, sheet {sheet.name}")
            # A web page's numbers are text in its own language, as in a delimited file.
            yield replace(grid, delimiter="\t") if source.format == "html" else grid


def _sheet(sheet: CalamineSheet, file: str) -> Sheet:
    last_row, last_column = sheet.end or (0, 0)
    limits.refuse_beyond(limits.CELLS, (last_row + 1) * (last_column + 1), "cells", file)
    limits.refuse_beyond(limits.COLUMNS, last_column + 1, "columns", file)
    # Each distinct text is held once, and each row's numbers are let go as it is converted.
    text = lru_cache(maxsize=100_000, typed=True)(cell_text)
    rows = {
        number: [""] * (last_column + 1 - len(row)) + list(map(text, row))
        for number, row in enumerate(sheet.iter_rows() if sheet.end else ())
        if row.count("") < len(row)
    }
    merged = [(top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
    return Sheet(sheet.name, rows, merged)
