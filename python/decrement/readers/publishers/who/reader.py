"""WHO's files of deaths and of populations: a row for each country, year, sex and cause."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from decrement.files.columns import Amounts, Column, Mask, zip_columns
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.cells import Cells, Measure, Origin
from decrement.readers.interface import Reader, Request
from decrement.readers.parsing.count_columns import read_count_columns
from decrement.readers.publishers.recognition import tables_headed, top_rows
from decrement.readers.publishers.who import age_formats, countries
from decrement.readers.publishers.who.deaths import CountryDeaths
from decrement.readers.publishers.who.lists import LISTS, CauseList
from decrement.vocabulary import sexes, years
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import fold, parse_label, quoted, tidy
from decrement.vocabulary.problems import InputError, Problem

TERMS = (
    "WHO Mortality Database: for non-commercial use only. A publication must name WHO as the "
    "source, and say that its analyses and conclusions are the author's. Refer others to WHO "
    "for the data, and do not give them copies."
)
_NAME = re.compile(r"(country[ _.]?)?name")
_PREFIXES: dict[Measure, str] = {"deaths": "deaths", "exposure": "pop"}
_PARTS = ("admin1", "subdiv", "subdiv1")


def _measure(headings: Sequence[str]) -> Measure | None:
    names = set(map(fold, headings))
    return next((m for m, prefix in _PREFIXES.items() if names >= {"frmat", f"{prefix}1"}), None)


def _score(headings: Sequence[str]) -> float:
    return _measure(headings) is not None


def _is_companion(headings: Sequence[str]) -> float:
    names = list(map(fold, headings))
    return countries.score_names(headings) or names == ["country", "year", "note"]


def _recognises(source: Source) -> bool:
    return any(_score(row) or _is_companion(row) for row in top_rows(source))


def _read(source: Source, request: Request) -> Iterator[Cells]:
    held = set(map(_measure, top_rows(source))) - {None}
    # A file of deaths is too large to read for nothing.
    if not held or not (request.is_listed or held & set(request.measures)):
        return
    listed_names = countries.find_names(request)
    for table in tables_headed(source, _score, request):
        measure = _measure(table.headings) or "deaths"
        table = table.without_notes()
        table.refuse_overflow()
        names = _own_names(table) | listed_names
        # An empty piece says that the file is sound, though `where` may leave none of it.
        yield Cells.of(measure, np.zeros(0), table.line[:0])
        table = _national(_narrow(table, request, names), request, names)
        codes = _country_codes(table)
        if unnamed := [code for code in codes.values if code not in names]:
            message = f"Countries such as {unnamed[0]} have no name, so are known by WHO's numbers."
            remedy = "Put the latest mort_country_codes.zip in the folder."
            request.warnings.append(table.warning(message, remedy))
        for at, code in enumerate(codes.values):
            rows = table.take(np.flatnonzero(codes.index == at))
            yield from _read_country(rows, measure, names.get(code, code), request.warnings)


def _column(table: Table, heading: str) -> Column[str]:
    """A file that lacks one is not passed on: any other reader would take `Deaths2` for age 2."""
    return table.columns[table.position(heading)]


def _own_names(table: Table) -> dict[str, str]:
    """An extract may have each country's name beside its number."""
    heading = next((text for text in table.headings if _NAME.fullmatch(fold(text))), None)
    pairs = zip_columns(_country_codes(table), _column(table, heading)).values if heading else []
    return {code: tidy(name) for code, name in pairs if name}


def _count_columns(
    table: Table, measure: Measure, formats: Column[tuple[bool, ...]]
) -> list[Column[str]]:
    """WHO's 26. An extract may lack that of unknown age, and those that its formats leave blank."""
    is_needed = [True, *np.any(formats.values, axis=0), False]
    headings = [f"{_PREFIXES[measure]}{number + 1}" for number in range(age_formats.COLUMNS)]
    given = set(map(fold, table.headings))
    return [
        _column(table, heading) if needed or heading in given else Column.constant("", len(table))
        for heading, needed in zip(headings, is_needed, strict=True)
    ]


def _country_codes(table: Table) -> Column[str]:
    def parse(text: str) -> str:
        # A spreadsheet may have written 4210 as 4,210.
        code = re.sub(r"^(\d)[,. ](\d{3})$", r"\1\2", fold(text)).removesuffix(".0")
        if not code.isdecimal():
            raise ValueError("is not a whole number")
        return code

    return table.parse(_column(table, "country"), "country", parse, "Write WHO's number for it.")


def _narrow(table: Table, request: Request, names: dict[str, str]) -> Table:
    """As `Table.narrow`, but a file may have none of the rows: each holds only some years."""
    for name, given in request.settings.where.items():
        wanted = [given] if isinstance(given, str) else given
        if fold(name) in ("country", "population"):
            column = _country_codes(table)
            chosen = {_chosen_country(table, text, names) for text in wanted}
        else:
            column = table.columns[table.position(name)].map(partial(_meaning, name))
            chosen = {_meaning(name, text) for text in wanted}
        table = table.take(column.where(chosen.__contains__))
    return table


def _meaning(heading: str, text: str) -> str:
    with suppress(ValueError):
        if fold(heading) == "sex":
            return sexes.parse_sex(text)
    return (fold(text).lstrip("0") or "0") if text else ""


def _chosen_country(table: Table, text: str, names: dict[str, str]) -> str:
    try:
        return countries.country_code(text, names)
    except ValueError as remedy:
        message = f"`where` names the country {quoted(text)}, which is not known."
        raise InputError(table.error(message, str(remedy))) from None


def _national(table: Table, request: Request, names: dict[str, str]) -> Table:
    """Leave out rows for a part of a country, unless `where` chose among the parts."""
    if set(_PARTS) & set(map(fold, request.settings.where)):
        return table
    is_part = np.zeros(len(table), dtype=np.bool_)
    for heading, column in zip(table.headings, table.columns, strict=True):
        if fold(heading) in _PARTS:
            is_part |= column.where(lambda text: fold(text) not in ("", "na", "null"))
    if is_part.any():
        parts = [names.get(code, code) for code in _country_codes(table.take(is_part)).values]
        message = f"Sub-national rows, for only a part of {_listed(parts)}, are left out."
        remedy = "To use such a part, name its Admin1 or SubDiv in `where`."
        request.warnings.append(table.warning(message, remedy, int(is_part.argmax())))
    return table.take(~is_part)


def _listed(names: list[str]) -> str:
    return "; ".join(names[:12]) + ("; ..." if len(names) > 12 else "")


def _parse_list(text: str) -> CauseList:
    if (name := text.upper().removesuffix(".0").zfill(3)) not in LISTS:
        raise ValueError("is not one of WHO's lists of causes")
    return LISTS[name]


def _parse_cause(text: str) -> str:
    return re.sub(r"^1[, ]?([019]\d\d)(\.0)?$", r"1\1", fold(parse_label(text)).upper())


def _read_country(
    table: Table, measure: Measure, name: str, warnings: list[Problem]
) -> list[Cells]:
    formats = table.parse(
        _column(table, "frmat"), "Frmat", age_formats.parse_format, age_formats.REMEDY
    )
    stack = read_count_columns(table, _count_columns(table, measure, formats), warnings)
    counts = stack.count.reshape(age_formats.COLUMNS, -1).T
    rows = Cells.of(
        measure,
        counts[:, 0],
        table.line,
        population=name,
        year=table.parse(_column(table, "year"), "year", years.parse_year, years.REMEDY),
        sex=table.parse(_column(table, "sex"), "sex", sexes.read_sex, sexes.REMEDY),
        origin=Origin(table.file, overlaps="separate"),
    )
    if measure == "exposure":
        rows = rows.having(kind="mid_year")
        return _populations(rows, formats, counts)
    remedy = f"Write one of {', '.join(LISTS)}, or leave the rows out with `where`."
    lists = table.parse(_column(table, "list"), "List", _parse_list, remedy)
    causes = table.parse(_column(table, "cause"), "cause", _parse_cause, "Write WHO's code.")
    return CountryDeaths(rows.having(code=causes), lists, formats, counts).cells(warnings)


def _populations(rows: Cells, formats: Column[tuple[bool, ...]], counts: Amounts) -> list[Cells]:
    """A year with no ages is as one with no row: its deaths are reported as having no exposure."""
    pieces = []
    for at, columns in enumerate(formats.values):
        used: Mask = np.array(columns)
        if not used.any():
            continue
        chosen = np.flatnonzero(formats.index == at)
        ages: list[AgeBand | None] = [*age_formats.bands(used), None, ALL_AGES]
        by_age = age_formats.in_bands(counts[chosen, 1:-1], used)
        people = np.column_stack([by_age, np.nan_to_num(counts[chosen, -1]), counts[chosen, 0]])
        row, column = np.nonzero(~np.isnan(people))
        cells = rows.take(chosen[row]).with_counts(people[row, column])
        pieces.append(cells.having(age=Column.of(ages).take(column)))
    return pieces


READER = Reader(_recognises, _read)
