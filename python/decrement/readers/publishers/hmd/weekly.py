"""The HMD's weekly series (STMF): deaths in five bands of age, then their rates."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from decrement.files.columns import Amounts, Column, Mask, first_rows
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.cells import Cells, Origin
from decrement.readers.interface import Reader, Request
from decrement.readers.parsing.count_columns import Stack, read_count_columns
from decrement.readers.publishers.hmd.countries import named_as_exposed
from decrement.readers.publishers.recognition import column_of, has_headings, tables_headed
from decrement.readers.repeats import refuse_repeats
from decrement.vocabulary import sexes, years
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import ALL, fold, parse_label
from decrement.vocabulary.numbers import parse_number
from decrement.vocabulary.problems import InputError, Problem

_BANDS = [AgeBand(0, 14), AgeBand(15, 64), AgeBand(65, 74), AgeBand(75, 84), AgeBand(85, None)]
_AGES = ["0[-_ ]14", "15[-_ ]64", "65[-_ ]74", "75[-_ ]84", "85[+p]", "total"]
_WEEKS = 52


def _positions(headings: Sequence[str], letter: str) -> list[int]:
    """Of the deaths (d) or rates (r). A country's own file has no letters, and its rates last."""
    found = []
    for age in _AGES:
        names = [re.fullmatch(f"([dr]?) ?{age}", fold(heading)) for heading in headings]
        lettered = [at for at, name in enumerate(names) if name and name[1] == letter]
        bare = [at for at, name in enumerate(names) if name and not name[1]]
        found += lettered[:1] or bare[letter == "r" :][:1]
    return found if len(found) == len(_AGES) else []


def _score(headings: Sequence[str]) -> float:
    keys = {"countrycode", "year", "week", "sex"}
    return keys <= set(map(fold, headings)) and bool(_positions(headings, "d"))


def _read_week(text: str) -> int:
    if (week := parse_number(text)) not in range(1, _WEEKS + 2):
        raise ValueError("is not a week from 1 to 53")
    return int(week)


def _counts(table: Table, letter: str, warnings: list[Problem]) -> Stack:
    columns = [table.columns[at] for at in _positions(table.headings, letter)]
    return read_count_columns(table, columns, warnings)


def _read(source: Source, request: Request) -> Iterator[Cells]:
    for table in tables_headed(source, _score, request):
        table = table.without_notes()
        table.refuse_overflow()
        place = column_of(table, "countrycode")
        table = table.narrow(request.settings.where, {"country": place, "population": place})
        _refuse_rates_as_deaths(table)
        weekly = _weekly_deaths(table, request)
        refuse_repeats(weekly)
        has_exposures = bool(_positions(table.headings, "r")) and "exposure" in request.measures
        # Any other file in the folder is taken to hold better exposures.
        if has_exposures and not request.is_listed:
            has_exposures = all(map(has_headings(_score), request.companions()))
        if not has_exposures:
            weekly = weekly.having(
                population=named_as_exposed(table, weekly["population"], request)
            )
        is_part_year = _report_odd_years(weekly, has_exposures, request.warnings)
        # With no known age, a year is left out of the warehouse, but its total is still reported.
        kept = weekly.having(age=weekly["age"].put(is_part_year, None))
        kept = kept.take(~is_part_year | weekly["age"].equals(ALL_AGES))
        yield _yearly(kept, kept.count)
        if has_exposures:
            yield _exposures(table, weekly, request.warnings)


def _refuse_rates_as_deaths(table: Table) -> None:
    """Only their order tells a country's deaths from its rates, and a year's rates are under 1."""
    totals = table.columns[_positions(table.headings, "d")[-1]]
    if len(totals) and all(re.match(r"0[.,]\d|$|.*e-", text) for text in totals.values):
        message = "The first columns of ages hold rates, where the deaths should be."
        raise InputError(table.error(message, "Use the file as the HMD gives it."))


def _weekly_deaths(table: Table, request: Request) -> Cells:
    ages = [*_BANDS, ALL_AGES]
    stack = _counts(table, "d", request.warnings)
    country = column_of(table, "countrycode").map(str.upper)
    keys: dict[str, Column[Any]] = {
        "population": table.parse(country, "country", parse_label, "Write its code."),
        "year": table.parse(column_of(table, "year"), "year", years.parse_year, years.REMEDY),
        "part": table.parse(column_of(table, "week"), "week", _read_week, "Write its number."),
        "sex": table.parse(
            column_of(table, "sex"),
            "sex",
            lambda text: ALL if fold(text) == "b" else sexes.parse_sex(text),
            "Write m, f, or b for both.",
        ),
    }
    return Cells.of(
        "deaths",
        stack.count,
        table.line[stack.row],
        **{name: key.take(stack.row) for name, key in keys.items()},
        age=Column.of(ages).take(stack.column),
        origin=Origin(table.file),
    )


def _yearly(weekly: Cells, amounts: Amounts) -> Cells:
    """Sums over the weeks. One blank week leaves its year unknown."""
    group, groups = weekly.groups_across()
    sums = np.bincount(group, amounts, groups).astype(np.float64)
    return weekly.take(first_rows(group, groups)).having(part=None).with_counts(sums)


def _report_odd_years(weekly: Cells, has_exposures: bool, warnings: list[Problem]) -> Mask:
    """Name the years that lack weeks, and return their rows."""
    series, size = weekly.groups_across()
    weeks = np.bincount(series, minlength=size)[series]
    last = np.zeros(size)
    np.maximum.at(last, series, weekly["part"].amounts(float))
    is_part = weekly.any_in_group(weeks < last[series].clip(min=_WEEKS), "population", "year")
    for row, rows in weekly.by_population(is_part):
        year = weekly["year"].take(rows)
        listed = ", ".join(
            f"{short_year} ({weeks[rows[at]].min()} weeks)"
            for short_year, at in sorted(year.rows_by_value().items(), key=lambda pair: pair[0])
        )
        message = f"{weekly['population'].at(row)} has only a part of the year in {listed}."
        warnings.append(weekly.problem("warning", rows, message, "Such a year is left out."))
    for _, rows in weekly.by_population(~is_part & (weeks > _WEEKS) & (not has_exposures)):
        listed = ", ".join(map(str, sorted(weekly["year"].take(rows).values)))
        message = f"There are 53 weeks in {listed}, so 2% more deaths than in other years."
        remedy = "Leave out the other exposures: this file's own, from its rates, allow for that."
        warnings.append(weekly.problem("warning", rows, message, remedy))
    return is_part


def _exposures(table: Table, weekly: Cells, warnings: list[Problem]) -> Cells:
    """A rate is a week's deaths over its person-years, which are alike throughout a year."""
    rates = _counts(table, "r", warnings).count
    is_given = ~np.isnan(weekly.count + rates)
    deaths = _yearly(weekly, np.where(is_given, weekly.count, 0))
    summed_rates = _yearly(weekly, np.where(is_given, rates, 0))
    weeks = _yearly(weekly, np.ones(len(weekly)))
    is_known = (summed_rates.count > 0) & ~deaths["age"].equals(ALL_AGES)
    is_known &= ~deaths["sex"].equals(ALL) | (deaths["sex"].values == [ALL])
    years_lived = weeks.count[is_known] * deaths.count[is_known] / summed_rates.count[is_known]
    exposures = deaths.take(is_known).with_counts(years_lived).having(kind="central")
    return replace(exposures, measure="exposure")


READER = Reader(has_headings(_score), _read)
