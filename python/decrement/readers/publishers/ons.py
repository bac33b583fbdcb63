"""The Office for National Statistics' mortality files, and its tables by deprivation decile.

Their layouts are those of a user's own tables, so only what is special about them is here.

ICD-6 is read as ICD-7, and ICD-1 to 5 as labels. ONS filed AIDS under 279.1 in ICD-9, which is read
as 279.5. Neonatal deaths, which have no cause from 1986, join age 0. A cause that was reworded
keeps its latest name.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from decrement.files.columns import Column, zip_columns
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.cells import Cells, Origin
from decrement.readers.interface import Reader, Request
from decrement.readers.parsing.headings import plain_heading, role_of
from decrement.readers.publishers.recognition import has_headings, tables_headed, top_rows
from decrement.readers.tables.layouts import find_layout
from decrement.readers.tables.reader import read_table
from decrement.vocabulary.codes import NO_CAUSE
from decrement.vocabulary.labels import fold
from decrement.vocabulary.numbers import is_number, parse_number

_CODE = re.compile(r"icd(\d\d?)(?:codes?)?")
_TITLE = re.compile(r"2[01](th|st) century (mortality|population)")


def _is_mortality_table(row: Sequence[str]) -> bool:
    """Whether a row heads a sheet of the 20th or 21st century files."""
    roles = set(map(role_of, row))
    has_code = any(_CODE.fullmatch(plain_heading(heading)) for heading in row)
    return {"year", "sex", "age"} <= roles and (
        ("deaths" in roles and has_code) or bool(roles & {"exposure", "population"})
    )


def _is_mortality_file(source: Source) -> bool:
    rows = top_rows(source)
    is_marked = any(
        "ndths" in row or row[0] == "populations data" or _TITLE.search(" ".join(row))
        for row in rows
    )
    return is_marked and any(map(_is_mortality_table, rows))


def _read_mortality_file(source: Source, request: Request) -> Iterator[Cells]:
    for table in tables_headed(source, _is_mortality_table, request):
        table = _with_plain_codes(table, request)
        for cells in read_table(table, find_layout(table, request), request):
            yield _with_aids(cells).having(origin=Origin(table.file, overlaps="separate"))


def _with_aids(cells: Cells) -> Cells:
    """ONS filed AIDS under 279.1 throughout ICD-9. WHO gave it 279.5, which the schemes know."""
    is_aids = cells["code"].equals("2791") & cells["icd_revision"].equals(9)
    if not is_aids.any():
        return cells
    part = zip_columns(cells["part"], Column.of([False, True]).take(is_aids.astype(np.int32)))
    return cells.having(
        code=cells["code"].put(is_aids, "2795"),
        part=part.map(lambda pair: pair if pair[1] else pair[0]),
    )


def _with_plain_codes(table: Table, request: Request) -> Table:
    """Spell the codes, and head them, as a user's own table would."""
    matches = [_CODE.fullmatch(plain_heading(heading)) for heading in table.headings]
    if not any(matches):
        return table
    at, revision = next((at, int(match[1])) for at, match in enumerate(matches) if match)
    heading, codes = table.headings[at], table.columns[at]
    if revision == 10:
        # Deaths in the first 28 days are certified with no one underlying cause.
        codes = codes.map(lambda code: NO_CAUSE if re.match(r"neonat|-?$", fold(code)) else code)
    elif revision >= 6 and any(len(code) == 4 and code.isdigit() for code in codes.values):
        # All codes have four digits, so zeros that a spreadsheet dropped are beyond doubt.
        codes = codes.map(lambda code: code.zfill(4) if code.isdigit() else code)
    if revision == 6:
        heading = "ICD_7"
        message = "ICD-6 codes are read as ICD-7, which has the same chapters."
        remedy = "For schemes finer than chapters, check the table code_mappings."
        request.warnings.append(table.warning(message, remedy))
    elif revision < 6:
        heading = "code"
        codes = codes.map(lambda code: code and f"ICD-{revision} {code}")
        message = f"No built-in scheme maps ICD-{revision}, so its codes are read as labels."
        remedy = f"To group labels such as {codes.at(0)!r}, list them in cause_schemes.csv."
        request.warnings.append(table.warning(message, remedy))
    return _with_column(table, at, heading, codes)


def _with_column(table: Table, at: int, heading: str, column: Column[str]) -> Table:
    headings, columns = list(table.headings), list(table.columns)
    headings[at], columns[at] = heading, column
    return replace(table, headings=headings, columns=columns)


def _is_deprivation_table(row: Sequence[str]) -> bool:
    return {"year", "dimd", "sex", "<1"} <= set(map(fold, row))


def _read_deprivation(source: Source, request: Request) -> Iterator[Cells]:
    # These are of England alone, so they are not the people of the mortality files beside them.
    stands_apart = not request.is_listed and any(map(_is_mortality_file, request.companions()))
    for table in tables_headed(source, _is_deprivation_table, request):
        at = table.position("dimd")
        deciles = table.parse(table.columns[at], "decile", _read_decile, "Write 1 to 10.")
        table = _with_column(table, at, "dimd", deciles)
        has_causes = "cod" in map(fold, table.headings)
        table = _with_latest_wording(table) if has_causes else table
        table = replace(table, title="deaths" if has_causes else "population")
        for cells in read_table(table, find_layout(table, request), request):
            name = f"{request.folder.name} by deprivation"
            yield cells.having(population=name) if stands_apart else cells


def _read_decile(text: str) -> str:
    """One spelling for a number. Words, such as `Total` or `1 (most deprived)`, stay."""
    if not is_number(text):
        return text
    if (decile := parse_number(text)) not in range(1, 11):
        raise ValueError("is not a decile")
    return f"{decile:g}"


def _with_latest_wording(table: Table) -> Table:
    """Causes are numbered, and some were reworded in 2001."""
    at = table.position("cod")
    causes = table.columns[at]

    def number(label: str) -> str:
        return match[0] if (match := re.match(r"\d\d ", label)) else label

    pairs = sorted(zip_columns(table.columns[table.position("year")], causes).values)
    latest = {number(label): label for _, label in pairs}
    return _with_column(table, at, table.headings[at], causes.map(number).map(latest.__getitem__))


MORTALITY_FILES = Reader(_is_mortality_file, _read_mortality_file)
DEPRIVATION = Reader(has_headings(_is_deprivation_table), _read_deprivation)
