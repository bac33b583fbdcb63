"""The HMD's cause-of-death series: a row for each year, sex and cause, and a column an age.

Each row keeps its finest old ages. Sex 3, cause 0 and `total` are checks. The short list's causes
are the ICD-10 blocks that their titles name: it joins maternal to genitourinary deaths, and has no
Covid-19. Its S-codes are taken to be in the order of its numbers, which has not been checked
against the HMD's documentation. The intermediate list's causes keep their deaths from G45, U04, Y35
and Y36, but are named without them, so that schemes can place them.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from decrement.files.columns import Column, Mask
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.cells import Cells, Origin
from decrement.readers.interface import NotCountsError, Reader, Request
from decrement.readers.parsing.count_columns import read_count_columns
from decrement.readers.publishers.hmd.countries import named_as_exposed
from decrement.readers.publishers.recognition import (
    cause_list,
    column_of,
    has_headings,
    tables_headed,
)
from decrement.vocabulary import sexes, years
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.codes import read_code
from decrement.vocabulary.labels import ALL, fold, parse_label, quoted
from decrement.vocabulary.problems import InputError, Problem

_AGE = re.compile(r"([dem])(\d{1,3})(p?)")
_ALL_CAUSES = re.compile(r"0+|[SIL]000", re.IGNORECASE)
_S_CODE = re.compile(r"S0\d\d", re.IGNORECASE)
# The chapters and blocks that the short list's titles name.
_SHORT_LIST = {
    "1": "A00-B99",
    "2": "C00-D48",
    "3": "D50-D89",
    "4": "E00-E90",
    "5": "F00-F99",
    "6": "G00-H95",
    "7": "I00-I52",
    "8": "I60-I69",
    "9": "I70-I99",
    "10": "J00-J22",
    "11": "J30-J99",
    "12": "K00-K93",
    "13": "L00-M99",
    "14": "N00-N99",  # with the few maternal deaths, which would keep it out of any chapter
    "15": "P00-Q99",
    "16": "V01-Y89",
}


def _score(headings: Sequence[str]) -> float:
    names = set(map(fold, headings))
    return names >= {"country", "year", "sex", "agf"} and any(map(_AGE.fullmatch, names))


def _read(source: Source, request: Request) -> Iterator[Cells]:
    for table in tables_headed(source, _score, request):
        yield _read_table(table.without_notes(), request)


def _read_table(table: Table, request: Request) -> Cells:
    table.refuse_overflow()
    found = {at: m for at, name in enumerate(table.headings) if (m := _AGE.fullmatch(fold(name)))}
    letter = next(iter(found.values()))[1]
    if letter == "m":
        remedy = "Use the file of deaths, which has _d_ in its name where this has _m_."
        raise NotCountsError(table.error("The file holds death rates, not counts.", remedy))
    table = table.narrow(request.settings.where)
    bands = _bands([(int(match[2]), bool(match[3])) for match in found.values()])
    positions = list(found)
    if "total" in map(fold, table.headings):
        bands, positions = [*bands, ALL_AGES], [*positions, table.position("total")]

    column = partial(column_of, table)
    # Both sexes together are only a check, and some are published a little below zero.
    is_check = column("sex").equals("3") & (len(column("sex").values) > 2)
    counts = [table.columns[at] for at in positions]
    counts = [texts.put(is_check & texts.where(re.compile("-").match), "") for texts in counts]
    stack = read_count_columns(table, counts, request.warnings)
    keys: dict[str, Column[Any]] = {
        "population": _countries(table, request, letter == "d"),
        "year": table.parse(column("year"), "year", years.read_year, years.REMEDY),
        "sex": table.parse(column("sex"), "sex", _read_sex, "Write 1, 2, or 3 for both."),
    }
    if letter == "d":
        keys["code"], keys["icd_revision"] = _causes(table, keys["year"], request.warnings)
    cells = Cells.of(
        "deaths" if letter == "d" else "exposure",
        stack.count,
        table.line[stack.row],
        **{name: key.take(stack.row) for name, key in keys.items()},
        age=Column.of(bands).take(stack.column),
        kind=None if letter == "d" else "central",
        origin=Origin(table.file, overlaps="separate"),
    )
    return cells.take(_finest(bands, ~np.isnan(stack.count).reshape(len(bands), -1)).ravel())


def _read_sex(text: str) -> str | None:
    return ALL if text.removesuffix(".0") == "3" else sexes.read_sex(text)


def _bands(columns: list[tuple[int, bool]]) -> list[AgeBand]:
    """From each column's first age, and whether it is open."""
    ends = {0: 0, 1: 4}
    return [AgeBand(age, None if is_open else ends.get(age, age + 4)) for age, is_open in columns]


def _finest(bands: list[AgeBand], given: Mask) -> Mask:
    """Of (bands, rows), the oldest open band that each row gives, and the closed ones below it."""
    starts = np.array([band.age_from for band in bands])[:, None]
    is_open = np.array([band.age_to is None for band in bands])[:, None]
    oldest = np.where(given & is_open, starts, 0).max(axis=0)
    is_total = is_open & (starts == 0)
    below = (starts < oldest) | ((oldest == 0) & given)
    kept: Mask = is_total | np.where(is_open, starts == oldest, below)
    return kept


def _intermediate_list() -> dict[str, str]:
    """Its 103 causes, named without G45, U04, Y35 and Y36, so that schemes can place them."""
    return {row["cause"]: row["codes"] for row in cause_list(__package__, "intermediate_list.csv")}


def _short_list(
    table: Table, name: str, causes: list[str], warnings: list[Problem]
) -> dict[str, str]:
    """The ranges of causes that are numbered from 1, or in later releases from S001."""
    if name == "short" and set(causes) <= set(_SHORT_LIST):
        return _SHORT_LIST
    if name == "full" or not causes or not all(map(_S_CODE.fullmatch, causes)):
        return {}
    ranges = {cause: _SHORT_LIST.get(cause[1:].lstrip("0"), f"HMD {cause}") for cause in causes}
    if extra := sorted(cause for cause in causes if ranges[cause].startswith("HMD")):
        message = f"The short list is known up to S016, so {', '.join(extra)} have no ICD range."
        remedy = "Built-in schemes put them in `other`. Check the first 16 against the HMD's list."
        warnings.append(table.warning(message, remedy))
    return ranges


def _causes(
    table: Table, year: Column[int | None], warnings: list[Problem]
) -> tuple[Column[str], Column[int | None]]:
    lists, causes = column_of(table, "list"), column_of(table, "cause")
    causes = causes.map(lambda text: re.sub(r"^(\d+)[.,]0+$", r"\1", text))
    # Some files of the intermediate list say that their rows of all causes are of the short one.
    if (is_part := ~causes.where(_ALL_CAUSES.fullmatch)).any():
        lists = lists.take(is_part)
    if len(lists.map(fold).values) > 1:
        message = f"The file holds the lists {' and '.join(map(quoted, lists.values))}."
        raise InputError(table.error(message, "They count the same deaths: choose with `where`."))
    name = fold(lists.at(0)) if len(lists) else ""
    named = [cause for cause in causes.values if not _ALL_CAUSES.fullmatch(cause)]
    ranges = _short_list(table, name, named, warnings)
    if ranges and any((number or 0) >= 2020 for number in year.values):
        message = "The short list has no cause for Covid-19, whose deaths are within the others."
        warnings.append(table.warning(message, "Take care with causes from 2020."))
    if name == "interm" and set(named) == set(intermediate := _intermediate_list()):
        ranges = intermediate
    # Other lists number their causes, some as I001 or L001, which only look like ICD codes.
    revision = 10 if ranges or name == "full" else None

    def read(text: str) -> str:
        is_total = _ALL_CAUSES.fullmatch(text) and (name != "full" or text.isdigit())
        return ALL if is_total else read_code(ranges.get(text, text), revision)

    codes = table.parse(causes, "cause", read, "Give each row its cause.")
    return codes, Column.constant(revision, len(codes))


def _countries(table: Table, request: Request, is_deaths: bool) -> Column[str]:
    remedy = "Give each row its country."
    codes = table.parse(column_of(table, "country"), "country", parse_label, remedy)
    has_own_exposures = has_headings(lambda row: _score(row) and "e0" in row)
    if not is_deaths or any(map(has_own_exposures, request.companions())):
        return codes
    return named_as_exposed(table, codes, request)


READER = Reader(has_headings(_score), _read)
