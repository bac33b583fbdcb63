"""Weeks, months and quarters, which add up to years."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from decrement.files.columns import Column, sum_by, zip_columns
from decrement.readers.cells import Measure
from decrement.readers.interface import Request
from decrement.readers.parsing import headings
from decrement.readers.records.dates import from_day_numbers
from decrement.readers.tables import titles
from decrement.readers.tables.observations import Observations
from decrement.readers.tables.reference_day import are_both_ends, choose_days
from decrement.vocabulary import words
from decrement.vocabulary.labels import is_total, is_unknown, quoted
from decrement.vocabulary.periods import (
    IN_A_YEAR,
    NAMED_GRAINS,
    Grain,
    Period,
    find_period,
    part_of_year,
)

_NUMBERED = re.compile(r"(\d{4})[-/ .]?(\d\d?)")
_UNKNOWN_PART = -1
# Where a week has so many deaths, none has no deaths by chance.
_NEVER_NONE = 30


def _numbered_months(texts: Collection[str]) -> dict[str, Period]:
    """`2019-01` is a month, and not years pooled, if some year has several."""
    found = [match for text in texts if (match := _NUMBERED.fullmatch(text))]
    per_year = Counter(match[1] for match in found)
    if not found or max(per_year.values()) < 2 or not all(1 <= int(m[2]) <= 12 for m in found):
        return {}
    grain: Grain = "quarter" if all(len(m[2]) == 1 and int(m[2]) <= 4 for m in found) else "month"
    return {match[0]: Period(int(match[1]), grain, int(match[2])) for match in found}


def _parts(heading: str, texts: Collection[str]) -> dict[str, tuple[Grain, int]] | None:
    """The part of the year that each text names, if the column is one of such parts."""
    if len(texts) > 1_000 or words.mentions("other person or event", heading):
        return None
    if ends := headings.both_ends(texts):
        return {ends[0]: ("day", 1), ends[1]: ("day", 365)}
    grain = next((grain for grain in NAMED_GRAINS if words.mentions(grain, heading)), None)
    found: dict[str, tuple[Grain, int]] = {}
    for text in texts:
        number = text.removesuffix(".0")
        period = find_period(text)
        if is_total(text):
            found[text] = "year", 1
        elif grain and number.isdecimal() and int(number) <= IN_A_YEAR[grain] + (grain == "week"):
            found[text] = grain, int(number)
        elif part := part_of_year(text.rpartition(", ")[2]):
            found[text] = part
        elif period and (grain or (period.grain == "day" and headings.role_of(heading) == "date")):
            found[text] = period.grain, period.number
        elif not is_unknown(text) and number != "99":
            return None
    grains = {grain for grain, _ in found.values()} - {"year"}
    # A label such as K1 or M1 is a period only under a heading that says so.
    if not grains or (not grain and not any(len(text) > 2 for text in texts if not is_total(text))):
        return None
    return {text: found.get(text, (min(grains), _UNKNOWN_PART)) for text in texts}


def _periods(seen: Observations) -> tuple[Column[Period | None], tuple[int, ...]]:
    """Each row's period, and the column beside the year that it comes from, if any."""
    table = seen.table
    texts = table.columns[seen.roles.get("year", seen.roles.get("date", -1))]
    texts = texts if "year" in seen.roles else from_day_numbers(texts)
    months = _numbered_months(texts.values)
    periods = texts.map(lambda text: months.get(text) or find_period(text))
    found = {
        at: parts
        for at in (*seen.unused, *seen.added, seen.roles.get("date"))
        if at is not None and (parts := _parts(table.headings[at], table.columns[at].values))
    }
    if not found or any(period and period.grain != "year" for period in periods.values):
        return periods, ()
    at = max(found, key=lambda at: len(found[at]))
    pairs = zip_columns(periods, table.columns[at])
    return pairs.map(lambda pair: pair[0] and Period(pair[0].year, *found[at][pair[1]])), (at,)


def by_year(
    seen: Observations, measure: Measure, request: Request
) -> tuple[Observations, list[Period]]:
    """Keep one set of periods for each year, and give each row its year. Returns those periods."""
    seen = _without_unknown_years(seen, request)
    periods, beside = _periods(seen)
    kept = [period for period in periods.values if period]
    is_summed = False
    if any(period.grain != "year" for period in kept):
        is_stock = measure == "exposure" and not headings.is_person_time(seen.table.headings[-1])
        is_chosen = any(at in seen.added for at in beside) and not are_both_ends(kept)
        is_summed = not is_stock or is_chosen
        kept = _choose_periods(seen, periods, is_summed, request)
        rows = periods.where({None, *kept}.__contains__)
        seen, periods = seen.take(rows), periods.take(rows)
        seen = replace(seen, added=tuple({*seen.added, *beside}))
    if is_summed:
        seen.account.summed_years = {period.year for period in kept}
        if len(kept) > len(seen.account.summed_years):
            seen.account.columns["the parts of each year"] = "counts to add up"
    elif measure == "deaths" and (months := titles.some_months(seen.table)):
        message = f"The title says {quoted(months)}, so the counts are of part years, and too low."
        problem = seen.table.warning(message, "Give whole years.")
        request.warnings.append(replace(problem, name="partial_year"))
    if is_summed or (measure == "exposure" and _has_both_ends(kept)):
        parts = periods.map(lambda period: period if period and period.grain != "year" else None)
        seen = replace(seen, period=parts)
    if "year" not in seen.roles:
        return seen, kept
    texts = seen.table.columns[seen.roles["year"]]
    years = zip_columns(periods, texts).map(lambda pair: str(pair[0].year) if pair[0] else pair[1])
    seen = seen.with_column(seen.roles["year"], years)
    _report_years_said_to_be_partial(seen, zip_columns(periods, texts).values, request)
    if seen.period and years.values != texts.values:
        end = len(seen.table.columns) - 1
        table = seen.table.with_columns({"period": texts}, end)
        seen = replace(seen, table=table, added=(*seen.added, end))
    return seen, kept


def _without_unknown_years(seen: Observations, request: Request) -> Observations:
    """A row that says its year is not known belongs to none. A blank year stays an error."""
    years = seen.table.columns[seen.roles.get("year", -1)]
    if (
        "year" not in seen.roles
        or not (rows := years.where(partial(words.is_one_of, "unknown"))).any()
    ):
        return seen
    row = int(rows.argmax())
    message = f"The {rows.sum():,} counts whose year is {quoted(years.at(row))} are left out."
    request.warnings.append(seen.table.warning(message, "Give their years if you can.", row))
    return seen.take(~rows) if not rows.all() else seen


def _has_both_ends(periods: Collection[Period]) -> bool:
    return are_both_ends(periods) and len({period.year for period in periods}) < len(periods)


def _report_years_said_to_be_partial(
    seen: Observations, labels: Collection[tuple[Period | None, str]], request: Request
) -> None:
    for period, text in labels:
        if period and words.mentions("part year", text):
            message = f"The year is {quoted(text)}, so its counts are too low."
            remedy = "Leave the part year out with `where: {year: [...]}`."
            problem = replace(seen.table.warning(message, remedy), name="partial_year")
            request.warnings.append(replace(problem, first_year=period.year, last_year=period.year))


def _choose_periods(
    seen: Observations, periods: Column[Period | None], is_summed: bool, request: Request
) -> list[Period]:
    is_given = sum_by(periods.index, ~np.isnan(seen.count), len(periods.values)) > 0
    given = list(filter(None, compress(periods.values, is_given)))
    if is_summed:
        return _coarsest(_without_unfinished(seen, periods, given))
    return choose_days(seen, _coarsest(given), request)


def _without_unfinished(
    seen: Observations, periods: Column[Period | None], given: list[Period]
) -> list[Period]:
    """The latest weeks are published before all their counts are in."""
    blanks = sum_by(periods.index, np.isnan(seen.count), len(periods.values))
    blank = dict(zip(periods.values, blanks, strict=True))
    usual = np.median([blank[period] for period in given]) if given else 0
    kept = sorted(given, key=lambda period: (period.year, period.grain == "year", period.number))
    while kept and kept[-1].grain not in ("year", "day") and usual == 0 < blank[kept[-1]]:
        kept.pop()
    # Those that are still to come may be written as zeros.
    sums = seen.sums(periods)
    is_busy = any(sums[period] >= _NEVER_NONE for period in kept if period.grain != "year")
    while is_busy and kept[-1].grain not in ("year", "day") and not sums[kept[-1]]:
        kept.pop()
    return kept


def _coarsest(periods: Collection[Period]) -> list[Period]:
    """A year's own count stands for its months, and whole months for their weeks."""
    found: dict[int, dict[Grain, list[Period]]] = defaultdict(lambda: defaultdict(list))
    for period in periods:
        found[period.year][period.grain].append(period)
    kept = []
    for own in found.values():
        grains = [grain for grain in IN_A_YEAR if grain in own]
        kept += own[max(grains, key=lambda grain: min(len(own[grain]) / IN_A_YEAR[grain], 1))]
    return kept
