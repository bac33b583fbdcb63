"""Years and their parts: quarters, months, weeks and days."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from decrement.vocabulary import words
from decrement.vocabulary.years import parse_year, possible_dates

Grain = Literal["year", "quarter", "month", "week", "day"]
# How many of each a whole year has at least, from the coarsest to the finest.
IN_A_YEAR: dict[Grain, int] = {"year": 1, "quarter": 4, "month": 12, "week": 52, "day": 365}
DAYS_IN: dict[Grain, float] = {"year": 365, "quarter": 91.25, "month": 30.42, "week": 7, "day": 1}
NAMED_GRAINS: tuple[Grain, ...] = ("quarter", "month", "week")

# As in 2019Q1, 2019M01 and 2019W01, with the letters of Dutch, Nordic and Romance offices.
_LETTERS: dict[str, Grain] = {
    **dict.fromkeys(("q", "k", "kw", "t"), "quarter"),
    **dict.fromkeys(("m", "mm"), "month"),
    **dict.fromkeys(("w", "u", "v", "sm", "x"), "week"),
}
_YEAR = re.compile(r"(?<!\d)(?:18|19|20|21)\d\d(?!\d)")


class Period(NamedTuple):
    year: int
    grain: Grain
    number: int  # within the year


@cache
def _months() -> dict[str, int]:
    """Each month's names, and their first three or four letters where those are one month's."""
    names: dict[str, int] = {}
    for position, name in enumerate(words.phrases("month names")):
        names.setdefault(name, position % 12 + 1)
    short = {(name[:size], month) for name, month in names.items() for size in (3, 4)}
    english = {name[:3]: month for name, month in list(names.items())[:12]}
    clear = {stem: month for stem, month in short if sum(stem == other for other, _ in short) == 1}
    return clear | english | names


def month_named(text: str) -> int | None:
    return _months().get(words.plain(text))


def part_of_year(text: str) -> tuple[Grain, int] | None:
    """The part that `March`, `Q1` or `week 53 (2 days)` names."""
    word = words.plain(re.sub(r"\(.*\)", "", text))
    if month := month_named(word):
        return "month", month
    if match := re.fullmatch(r"([a-z]+) (\d\d?)|(\d\d?) (?:[a-z]{1,2} )?([a-z]+)", word):
        name, number = match[1] or match[4], int(match[2] or match[3])
        named = (grain for grain in NAMED_GRAINS if words.is_one_of(grain, name))
        if grain := _LETTERS.get(name) or next(named, None):
            return ("week" if name == "kw" and number > 4 else grain), number
    return None


@lru_cache(maxsize=50_000)
def find_period(text: str) -> Period | None:
    """The period that `text` names. `2019-01` is none, since it may be years pooled."""
    if len(text) > 60:
        return None
    if len(text) > 5 and (dates := possible_dates(text)):
        day = next(iter(dates.values()))
        return Period(day.year, "day", day.timetuple().tm_yday)
    with suppress(ValueError):
        return Period(parse_year(text), "year", 1)
    if len(years := _YEAR.findall(text)) != 1:
        return None
    year, rest = int(years[0]), _YEAR.sub(" ", text)
    if part := part_of_year(rest):
        return Period(year, *part)
    for meaning, number in (("1 january", 1), ("31 december", 365)):
        if words.is_one_of(meaning, rest):
            return Period(year, "day", number)
    if match := re.fullmatch(r"(\d\d?) (?:de )?([a-z]+)(?: de)?", words.plain(rest)):
        month = month_named(match[2])
        return find_period(f"{year}-{month}-{match[1]}") if month else None
    # CBS writes a whole year as 2019JJ00.
    is_year = words.plain(rest) == "jj 00" or words.is_one_of("year", rest)
    return Period(year, "year", 1) if is_year else None
