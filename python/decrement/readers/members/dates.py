"""The dates in a file of members, as numbers of days since 1970."""

import re
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decrement.files.columns import Column, Mask
from decrement.readers.members.settings import DateOrder
from decrement.vocabulary import limits
from decrement.vocabulary.labels import is_unknown
from decrement.vocabulary.years import date_parts, from_day_number

Days = NDArray[np.int32]
NO_DAY = np.iinfo(np.int32).max
IMPOSSIBLE = np.iinfo(np.int32).min

_EPOCH = date(1970, 1, 1).toordinal()
_STANDS_FOR_NONE = re.compile(r"[0 :/.-]+|[9 /.-]{8,}|9999\d{4}|\d{4}9999|0001-01-01.*|nat", re.I)
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_DAY_NUMBER = re.compile(r"(\d{1,5})(\.\d+)?", re.ASCII)
_LAST_DAY_NUMBER = "2958465"  # 31 December 9999
# Where one order fits this many times the dates that the other does, the rest are slips.
_CLEAR_MAJORITY = 10


class _Written(NamedTuple):
    """A date's numbers, with the day taken to be first if either could be."""

    year: int
    month: int
    day: int
    has_either_order: bool = False


_NO_DATE = _Written(0, 0, 0)


class UnsettledOrderError(ValueError):
    """Has the column and the row of a date that shows it."""


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def years_after(days: Days, years: int) -> Days:
    """Each day's anniversary, which for 29 February is 1 March in other years."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    return np.asarray((months + 12 * years + (dates - months)).astype(np.int32))


def _written(text: str, has_day_numbers: bool) -> _Written | None:
    """None for a blank, or for what stands for one."""
    if _STANDS_FOR_NONE.fullmatch(text) or text == _LAST_DAY_NUMBER:
        return None
    if iso := _ISO.fullmatch(text):
        return _Written(int(iso[1]), int(iso[2]), int(iso[3]))
    if has_day_numbers and (number := _DAY_NUMBER.fullmatch(text)):
        day = from_day_number(int(number[1]))
        return _Written(day.year, day.month, day.day)
    if len(parts := date_parts(text)) != 3:
        return None if is_unknown(text) else _NO_DATE
    first, second, third = parts
    if first >= limits.FIRST_YEAR:
        return _Written(first, second, third)
    if text[0].isalpha():
        return _Written(third, first, second)
    return _Written(third, second, first, not re.search(r"[^\W\d]{3}", text))


def _parsed(column: Column[str]) -> Column[_Written | None]:
    # A spreadsheet's day number of four digits could be a year, were it not for the others.
    has_day_numbers = any(re.fullmatch(r"\d{5}(\.\d+)?", text) for text in column.values)
    return column.map(lambda text: _written(text, has_day_numbers))


def _day(written: _Written | None, order: DateOrder, latest: date, centuries_back: int = 0) -> int:
    if written is None or written.year > limits.LAST_YEAR:
        return NO_DAY
    year, month, day, has_either_order = written
    if has_either_order and order == "mdy":
        month, day = day, month
    if year < 100:
        year += latest.year // 100 * 100
        year -= 100 * (((year, month, day) > latest.timetuple()[:3]) + centuries_back)
    try:
        return day_number(date(year, month, day)) if year >= limits.FIRST_YEAR else IMPOSSIBLE
    except ValueError:
        return IMPOSSIBLE


def _order(columns: Mapping[str, Column[_Written | None]]) -> DateOrder:
    either = [x for column in columns.values() for x in column.values if x and x.has_either_order]
    day_first = sum(x.month <= 12 < x.day <= 31 for x in either)
    month_first = sum(x.day <= 12 < x.month <= 31 for x in either)
    if month_first > day_first and month_first >= _CLEAR_MAJORITY * day_first:
        return "mdy"
    if day_first > month_first and day_first >= _CLEAR_MAJORITY * month_first:
        return "dmy"
    for name, column in columns.items():
        is_open = column.where(
            lambda x: x and x.has_either_order and x.day != x.month and max(x.day, x.month) <= 12
        )
        if is_open.any():
            raise UnsettledOrderError(name, int(is_open.argmax()))
    return "dmy"


def read_dates(
    texts: Mapping[str, Column[str]], order: DateOrder | None, latest: date
) -> tuple[dict[str, Days], Mask]:
    """Each column's days, and the rows whose century of birth had to be worked out.

    A year of two digits takes the last century that is not after `latest`, nor a birth after entry.
    """
    columns = {name: _parsed(column) for name, column in texts.items()}
    settled = order or _order(columns)

    def days_of(name: str, centuries_back: int = 0) -> Days:
        values = [_day(x, settled, latest, centuries_back) for x in columns[name].values]
        return np.array(values, dtype=np.int32)[columns[name].index]

    days = {name: days_of(name) for name in columns}
    is_short = columns["birth_date"].where(lambda written: written and written.year < 100)
    is_earlier = is_short & (days["birth_date"] > days["entry_date"])
    if is_earlier.any():
        days["birth_date"] = np.where(is_earlier, days_of("birth_date", 1), days["birth_date"])
    return days, is_short
