"""The dates in a table of records: the age at death that they give, and those that mean unknown."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from decrement.files.columns import Column, Mask, zip_columns
from decrement.files.grids import Table
from decrement.readers.parsing.headings import role_of
from decrement.vocabulary import limits, words
from decrement.vocabulary.labels import is_unknown, quoted, tidy
from decrement.vocabulary.periods import find_period
from decrement.vocabulary.problems import Problem
from decrement.vocabulary.years import from_day_number, possible_dates

_REMEDY = "Write dates as 2001-12-31."
# Day zero or one of spreadsheets, databases and statistics programs, and the usual stand-ins.
_PLACEHOLDERS = {
    *(date(year, 1, 1) for year in (1753, 1800, 1900, 1901, 1904, 1960, 1970)),
    *(date(1899, 12, 30), date(1899, 12, 31), date(1858, 11, 17), date(1582, 10, 14)),
    *(date(9999, 1, 1), date(9999, 9, 9), date(9999, 12, 31)),
}
_NO_DATE = re.compile(r"[0 /.-]{8,}|[9 /.-]{8,}|0001-01-01.*|01[/.-]01[/.-]0001")
_LEAST_HEAP = 5
_OLDEST_LIKELY_AGE = 115


def read_days(texts: Column[str]) -> Column[date | None] | None:
    """The day of each row, or None if it is not sure whether the day or the month is first."""
    meanings = [possible_dates(text) for text in texts.values]
    orders = {"day first", "month first"}.intersection(*filter(None, meanings))
    readings = {tuple(dates.get(order) for dates in meanings) for order in orders}
    return texts.with_values(readings.pop()) if len(readings) == 1 else None


def from_day_numbers(dates: Column[str]) -> Column[str]:
    """A spreadsheet's day numbers. A short one could be a year, were it not for the others."""
    lengths = {
        len(text) if text.isdecimal() else 0 for text in dates.values if not is_unknown(text)
    }
    if max(lengths, default=0) != 5 or 0 in lengths:
        return dates
    return dates.map(lambda text: str(from_day_number(int(text))) if text.isdecimal() else text)


def _dates(text: str) -> dict[str, date]:
    found = possible_dates(text)
    if not found and not is_unknown(text):
        raise ValueError("is not a date")
    return found


def ages_from_dates(
    table: Table, texts: Mapping[str, Column[str]], warnings: list[Problem]
) -> Column[str]:
    """The age at death, blank where the date of birth is blank or stands for unknown."""
    born, died = from_day_numbers(texts["birth_date"]), texts["date"]
    born = born.map(lambda text: "" if _NO_DATE.fullmatch(text) else text)
    for column in (born, died):
        table.parse(column, "date", lambda text: bool(_dates(text)), _REMEDY)
    meanings = {text: _dates(text) for text in (*born.values, *died.values)}
    orders = {"day first", "month first"}.intersection(*filter(None, meanings.values()))
    days = {text: found[min(orders)] for text, found in meanings.items() if found and orders}
    born = born.put(_placeholders(table, born, days, texts, warnings), "")

    def age(pair: tuple[str, ...]) -> str:
        if not all(meanings.get(text) for text in pair):
            return ""
        found = set()
        for order in orders:
            birth, death = (meanings[text][order] for text in pair)
            found.add(
                death.year - birth.year - ((death.month, death.day) < (birth.month, birth.day))
            )
        if len(found) != 1:
            raise ValueError("gives no sure age: the dates could have the day or the month first")
        if min(found) < 0:
            raise ValueError(f"is after the date of death, {quoted(pair[1])}")
        if min(found) > limits.OLDEST_AGE:
            raise ValueError(f"is {min(found)} years before the date of death, {quoted(pair[1])}")
        return str(min(found))

    remedy = f"Correct the one that is mistyped. {_REMEDY}"
    return table.parse(zip_columns(born, died), "date of birth", age, remedy)


def _placeholders(
    table: Table,
    born: Column[str],
    days: dict[str, date],
    texts: Mapping[str, Column[str]],
    warnings: list[Problem],
) -> Mask:
    """The rows whose date of birth stands for unknown. Any other heap of one date is reported."""
    unknown = np.zeros(len(table), dtype=np.bool_)
    if table.repeats is not None or not (
        first_death := min(
            (days[text] for text in texts["date"].values if text in days), default=None
        )
    ):
        return unknown
    born_on = born.map(days.get)
    counts = Counter(dict(zip(born_on.values, np.bincount(born_on.index).tolist(), strict=True)))
    del counts[None]
    in_year: Counter[int] = Counter()
    for day, count in counts.items():
        in_year[day.year if day else 0] += count
    for day, count in counts.items():
        if day is None or (count < _LEAST_HEAP and day not in _PLACEHOLDERS):
            continue
        is_impossible = not -200 < first_death.year - day.year < _OLDEST_LIKELY_AGE
        is_heap = count >= _LEAST_HEAP and _is_heap(day, counts, in_year[day.year])
        is_unknown_day = day in _PLACEHOLDERS and (is_impossible or is_heap)
        if is_unknown_day or is_heap:
            rows = born_on.equals(day)
            unknown |= rows & is_unknown_day
            warnings += _heap_warnings(table, texts, rows, day, is_unknown_day)
    return unknown


def _is_heap(day: date, counts: Counter[date | None], in_its_year: int) -> bool:
    """Far more than the year's other days, and than the same day of other years.

    Where only the year of birth is known, every 1 January is a heap, and the ages are near enough.
    """
    near = [
        year for year in range(day.year - 10, day.year + 11) if year != day.year and year <= 9999
    ]
    same_days = [
        counts[day.replace(year=year, day=min(day.day, 28 if day.month == 2 else 31))]
        for year in near
    ]
    usual = max(*same_days, (in_its_year - counts[day]) / 365)
    # Made-up or coarsened dates are few, and each is a heap.
    return len(counts) > 50 and counts[day] > 5 * usual + 4 * np.sqrt(usual) + 3


def _heap_warnings(
    table: Table, texts: Mapping[str, Column[str]], rows: Mask, day: date, is_unknown_day: bool
) -> list[Problem]:
    populations = texts.get("population", Column.constant("", len(table))).map(tidy)
    found = []
    for population in populations.take(rows).values:
        own = rows & populations.equals(population)
        count = int(own.sum())
        message = f"The date of birth of {count:,} record{'s' * (count > 1)} is {day}"
        if is_unknown_day:
            message += ", which is read as unknown: those deaths are shared among the ages."
            name, remedy = "unknown_birth_dates", "Give the true dates, or leave them blank."
        else:
            message += ", far more than of any day near it. It may stand for unknown."
            name, remedy = "placeholder_dates", "If it does, leave those dates blank."
        warning = table.warning(message, remedy, int(own.argmax()))
        found.append(
            replace(warning, population=population or None, deaths_affected=count, name=name)
        )
    return found


def report_other_dates(table: Table, roles: Mapping[str, int], warnings: list[Problem]) -> None:
    """Say whether deaths count in the year in which they occurred or were registered."""
    used = roles.get("year", roles.get("date"))
    for at, heading in enumerate(table.headings):
        is_dated = role_of(heading) in ("year", "date") or words.mentions("registration", heading)
        if used is None or at == used or not is_dated:
            continue
        years = [table.columns[column].map(_year) for column in (used, at)]
        if not all(any(column.values) for column in years):
            continue
        differs = zip_columns(*years).where(lambda pair: all(pair) and pair[0] != pair[1])
        # Records that an engine has added up keep only the date that is used.
        is_counted = table.repeats is not None
        message = f"Each death counts in the year of {quoted(table.headings[used])}."
        if not is_counted:
            message += f" By {quoted(heading)}, {differs.sum():,} would be in another year."
        remedy = f"To use the other, set `columns: {{year: {heading}}}`, or name this one so."
        problem = table.warning(message, remedy)
        is_note = not is_counted and not differs.any()
        warnings.append(replace(problem, severity="note" if is_note else "warning"))


def _year(text: str) -> int | None:
    return period.year if (period := find_period(text)) else None
