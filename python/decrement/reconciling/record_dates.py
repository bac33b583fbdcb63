"""Check the dates of death in all of a population's files of records together.

Parquet files of over a million records are added up by year before they are read. In those, only
the ages show a placeholder date, and only the other years show a part year.
"""

import calendar
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np

from decrement.files.columns import Column, Positions
from decrement.readers.cells import Cells, amount
from decrement.readers.records.extracts import Extract
from decrement.vocabulary.problems import InputError, Problem

# With fewer different days of the year than this, the dates only stand for years or quarters.
_LEAST_DAYS = 5
# Chance leaves a run of days with no deaths, where this many are expected, once in 3 million.
_LEAST_EXPECTED = 15
_SHORTEST_GAP = 14
_LOWEST_MONTH = 0.35
_AGE_OF_PLACEHOLDERS = 113


def check_record_dates(deaths: Cells, warnings: list[Problem]) -> None:
    origins = deaths["origin"].values
    if not all(isinstance(origin, Extract) for origin in origins):
        return
    _report_heaped_old_ages(deaths, warnings)
    records = [origin.records for origin in origins]
    if not all(extract and extract.died for extract in records):
        _refuse_future(deaths, deaths["year"].map(lambda year: f"in {year}"))
        return
    rows = Cells.concatenate([extract.deaths for extract in records])
    died: Column[date | None] = Column.concatenate([extract.died for extract in records])
    _refuse_future(rows, died.map(lambda day: f"on {day}"))
    if len({(day.month, day.day) for day in died.values if day}) < _LEAST_DAYS:
        return
    # A file may give the year of registration beside the date of death.
    years = died.amounts(lambda day: day.year if day else 0).astype(np.int64)
    is_dated = years == rows["year"].amounts(lambda given: given or -1)
    if is_dated.mean() < 0.99:
        return
    day_of_year = died.amounts(lambda day: day.timetuple().tm_yday - 1 if day else 0).astype(int)
    for _, own in rows.by_population(is_dated):
        for year in np.unique(years[own]).tolist():
            chosen = own[years[own] == year]
            by_day = np.bincount(day_of_year[chosen], minlength=365 + calendar.isleap(year))
            for name, day, message, remedy, lost in (*_gaps(year, by_day), *_heaps(year, by_day)):
                row = int(chosen[np.abs(day_of_year[chosen] - day).argmin()])
                problem = rows.problem("warning", row, message, remedy, round(lost), name)
                warnings.append(replace(problem, first_year=year, last_year=year))


def _refuse_future(deaths: Cells, when: Column[str]) -> None:
    """A few deaths in years to come are mistyped. Many are a simulation."""
    this_year = datetime.now(UTC).year
    is_future = deaths["year"].where(lambda year: year and year > this_year + 1)
    years = deaths["year"].amounts(lambda year: year or 0)
    is_future &= years > years[~is_future].max(initial=0) + 5
    if is_future.any() and deaths.count[is_future].sum() <= deaths.count.sum() / 3:
        row = int(is_future.argmax())
        message = f"The death is {when.at(row)}, which is still to come."
        raise InputError(deaths.problem("error", row, message, "Correct the year."))


def _report_heaped_old_ages(deaths: Cells, warnings: list[Problem]) -> None:
    """A date of birth that stands for unknown gives more deaths at 118 than there are at 108."""
    ages = deaths["age"].amounts(lambda age: age.age_from if age else 0)
    for _, rows in deaths.by_population(ages >= _AGE_OF_PLACEHOLDERS - 6):
        oldest = rows[ages[rows] >= _AGE_OF_PLACEHOLDERS]
        count = deaths.count[oldest].sum()
        if count >= 3 and count > deaths.count[rows].sum() / 2:
            message = (
                f"{amount(count)} deaths are at age {_AGE_OF_PLACEHOLDERS} or over, as if a date "
                "of birth such as 1900-01-01, or an age such as 120, stood for unknown."
            )
            remedy, name = "Leave those blank.", "placeholder_dates"
            warnings.append(deaths.problem("warning", oldest, message, remedy, count, name))


def _day(year: int, day: int) -> str:
    found = date.fromordinal(date(year, 1, 1).toordinal() + day)
    return f"{found.day} {_MONTHS[found.month - 1]}"


_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
# The name, a day of the year that it is about, the message, the remedy and the deaths affected.
_Found = Iterator[tuple[str, int, str, str, float]]


def _gaps(year: int, by_day: Positions) -> _Found:
    """Dates that start late or stop early, or failing that, months with few deaths."""
    remedy = "Give the whole year, or leave it out with `where`."
    days = np.flatnonzero(by_day)
    first, last = int(days[0]), int(days[-1])
    # Dates may be given only to the month or the week.
    step = int(np.median(np.diff(days))) if len(days) > 1 else len(by_day)
    daily = by_day.sum() / (last - first + step)
    for missing, day, verb in ((len(by_day) - 1 - last, last, "stop"), (first, first, "start")):
        if missing >= _SHORTEST_GAP + step + 3 and daily * missing >= _LEAST_EXPECTED:
            message = (
                f"In {year}, the dates of death {verb} on {_day(year, day)}. The year is "
                f"incomplete: about {amount(round(daily * missing))} deaths may be missing."
            )
            yield "partial_year", day, message, remedy, daily * missing
            return
    starts = np.cumsum([0, *(calendar.monthrange(year, month)[1] for month in range(1, 12))])
    by_month = np.add.reduceat(by_day, starts)
    # An epidemic may make two months far larger than the rest.
    usual = np.sort(by_month)[-3]
    is_low = (by_month < _LOWEST_MONTH * usual) & (2 * (np.sqrt(usual) - np.sqrt(by_month)) > 9)
    if is_low.any() and step <= 31:
        months = ", ".join(_MONTHS[month] for month in np.flatnonzero(is_low))
        message = (
            f"In {year}, there are {by_month[is_low].sum():,} deaths in {months}, where one other "
            f"month has {usual:,}. The year may be incomplete."
        )
        missing = (np.median(by_month[~is_low]) - by_month[is_low]).sum()
        yield "partial_year", int(starts[is_low][0]), message, remedy, float(missing)


def _heaps(year: int, by_day: Positions) -> _Found:
    day, others = int(by_day.argmax()), np.sort(by_day)[:-1]
    is_daily = np.count_nonzero(others) >= 50
    if is_daily and by_day[day] > max(5 * others[-1], 20, 0.02 * by_day.sum()):
        message = (
            f"In {year}, {by_day[day]:,} deaths are dated {_day(year, day)}, and no other day has "
            f"over {others[-1]:,}. That date may stand for unknown, or for people still alive."
        )
        remedy = "Give the true dates or, if the year is right, a column `year` in their place."
        yield "placeholder_dates", day, message, remedy, float(by_day[day])
