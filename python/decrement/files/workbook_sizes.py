"""How large a workbook's sheets are, found without opening them.

Calamine makes room for every cell up to the last with a value, and aborts if it cannot.
"""

import io
import re
import struct
import zipfile
from collections.abc import Sequence
from functools import reduce

from decrement.files.expansion import (
    ALLOWANCE,
    most_unpacked,
    refuse_expansion,
    refuse_mostly_empty,
)
from decrement.vocabulary import limits

_DIMENSION = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,9})["'][^<>/]*>\s*<(?!/)""")
_SHARED = re.compile(rb't="s"[^<>]*><(?:\w+:)?v>(\d{1,9})<')
_ODS_TAG = re.compile(
    rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s>/])([^>]*)>"
    rb"([^<]*+(?:<(?!/?table:)[^<]*+)*+)"
)
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})')
_ODS_SPACES = re.compile(rb'text:c="(\d{1,12})')
# The records that give a sheet's first and last row and column.
_XLS_EXTENT = re.compile(rb"\x00\x02\x0e\x00(..[\0\1]\0..[\0\1]\0.[\0\1].[\0\1])\0\0", re.DOTALL)
_XLSB_EXTENT = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
# Text that is stored once may stand in many cells, and each gets its own copy.
_MOST_TEXT = 20 * ALLOWANCE


def refuse_vast_sheets(content: bytes, file: str) -> None:
    if not content.startswith(b"PK"):
        ends = [struct.unpack("<2I2H", found)[1::2] for found in _XLS_EXTENT.findall(content)]
        _refuse_far_ends(ends, len(content), file)
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    limits.refuse_beyond(limits.WORKBOOK_BYTES, size, "bytes, unzipped,", file)
    refuse_expansion(size, most_unpacked(len(content)), "bytes", file)
    if "content.xml" in archive.namelist():
        _refuse_vast_ods(archive.read("content.xml"), file)
        return
    sheets = [member for member in archive.infolist() if "worksheets/" in member.filename]
    ends = [end for sheet in sheets if (end := _last_cell(archive, sheet))]
    _refuse_far_ends(ends, sum(sheet.file_size for sheet in sheets) // 10, file)
    _refuse_copied_text(archive, sheets, max(_MOST_TEXT, 10 * size), file)


def _refuse_far_ends(ends: Sequence[tuple[int, ...]], most_filled: int, file: str) -> None:
    rows, columns = max(ends, key=lambda end: end[0] * end[1], default=(0, 0))
    extent = sum(rows * columns for rows, columns in ends)
    refuse_mostly_empty(extent, most_filled, f"row {rows} and column {_letters(columns)}", file)
    limits.refuse_beyond(limits.CELLS, rows * columns, "cells", file)


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def _end(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    """The last row and column of cells such as (AB, 12)."""
    letters = max({cell[0] for cell in cells}, key=lambda text: (len(text), text), default=b"")
    rows = max(map(int, {cell[1] for cell in cells}), default=0)
    return rows, reduce(lambda number, at: 26 * number + at - 64, letters, 0)


def _last_cell(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> tuple[int, int] | None:
    with archive.open(sheet) as stream:
        head = stream.read(4096)
    if sheet.filename.endswith(".bin"):
        if not (found := _XLSB_EXTENT.search(head)):
            return None
        _, last_row, _, last_column = struct.unpack("<4I", found[1])
        return last_row + 1, last_column + 1
    # The stated extent may be wrong, or cover cells that are only formatted. It is believed
    # where a search would be slow and it is no more than the sheet's bytes could fill.
    rows, columns = _end(_DIMENSION.findall(head))
    if sheet.file_size > ALLOWANCE / 10 and 1 < rows * columns < sheet.file_size:
        return rows, columns
    content = archive.read(sheet)
    pieces = range(0, len(content), ALLOWANCE)
    ends = [_end(_FILLED.findall(content, start, start + ALLOWANCE + 1000)) for start in pieces]
    return (max(end[0] for end in ends), max(end[1] for end in ends)) if ends else None


def _refuse_copied_text(
    archive: zipfile.ZipFile, sheets: list[zipfile.ZipInfo], most: int, file: str
) -> None:
    if "xl/sharedStrings.xml" not in archive.namelist():
        return
    texts = re.split(rb"<(?:\w+:)?si[ >/]", archive.read("xl/sharedStrings.xml"))[1:]
    lengths = dict(enumerate(map(len, texts)))
    most_cells = sum(sheet.file_size for sheet in sheets) // 20
    if max(lengths.values(), default=0) * most_cells > most:
        uses = (use for sheet in sheets for use in _SHARED.finditer(archive.read(sheet)))
        refuse_expansion(sum(lengths.get(int(use[1]), 0) for use in uses), most, "text", file)


def _refuse_vast_ods(content: bytes, file: str) -> None:
    """Here a row or a cell says how many times it is repeated."""
    ends: list[tuple[int, ...]] = [(0, 0)]
    row = column = cells = text = 0
    rows = 1
    for tag in _ODS_TAG.finditer(content):
        kind, attributes, inside = tag.groups()
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if kind == b"table":
            ends.append((0, 0))
            row = 0
        elif kind == b"table-row":
            row, column, rows = row + repeats, 0, repeats
        else:
            column += repeats
            if b"value" in attributes:
                ends[-1] = (row, max(column, ends[-1][1]))
                cells += rows * repeats
                text += rows * repeats * (len(inside) + sum(map(int, _ODS_SPACES.findall(inside))))
    refuse_expansion(cells, max(ALLOWANCE // 5, len(content)), "cells", file)
    refuse_expansion(text, max(_MOST_TEXT, 10 * len(content)), "text", file)
    _refuse_far_ends(ends, cells, file)
