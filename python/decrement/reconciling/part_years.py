"""Counts by week, month, quarter or date that do not make up their year, in all files together."""

from dataclasses import replace

import numpy as np

from decrement.files.columns import Amounts, Column, first_rows, sum_by
from decrement.readers.cells import Cells
from decrement.vocabulary.ages import ALL_AGES
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.periods import DAYS_IN, IN_A_YEAR, NAMED_GRAINS, Grain, Period
from decrement.vocabulary.problems import Problem

# 52 weeks are a year, and a month is longer or shorter than usual by as much.
_SLACK_IN_DAYS = 3
# A series may have no row where nobody died, but not where so many deaths are expected.
_LEAST_EXPECTED = 15
_WHOLE_WEEK = 0.85  # of a usual week's deaths
_REGULAR = 0.8  # of the steps between dates


def days_in(periods: Column[Period | None]) -> Amounts:
    """How many days each row stands for. Dates stand for the usual step between them, if any."""
    days = [365.25 * p.year + p.number for p in periods.values if p and p.grain == "day"]
    steps = np.diff(np.sort(days)).round() if len(days) > 1 else np.array([DAYS_IN["year"]])
    step = float(np.median(steps))
    is_regular = np.mean(np.abs(steps - step) <= min(_SLACK_IN_DAYS, step / 7)) >= _REGULAR
    lengths = DAYS_IN | {"day": step if is_regular else 1}
    # Deaths of unknown month are in no part of the year.
    return periods.amounts(lambda p: lengths[p.grain] * (p.number > 0) if p else DAYS_IN["year"])


def report_part_years(cells: Cells, warnings: list[Problem]) -> None:
    """One warning for each population and year in which some sex or stratum is short."""
    if cells["period"].values == [None]:
        return
    group, groups = cells.groups("population", "stratum", "sex", "year", "period")
    cells = cells.take(first_rows(group, groups)).with_counts(sum_by(group, cells.count, groups))
    cells = cells.having(age=ALL_AGES, code=ALL)
    days = days_in(cells["period"])
    series, size = cells.groups("population", "stratum", "sex", "year")
    number = cells["period"].amounts(lambda period: period.number if period else 1)
    # A table of single days may leave out those with no deaths, so only its ends show a gap.
    first, last = np.full(size, np.inf), np.zeros(size)
    np.minimum.at(first, series, number)
    np.maximum.at(last, series, number)
    is_daily = sum_by(series, days == 1, size) > 0
    covered = sum_by(series, days, size)
    covered = np.where(is_daily, np.maximum(covered, last - first + 1), covered)[series]
    missing = DAYS_IN["year"] - covered
    expected = sum_by(series, cells.count, size)[series] * missing / np.maximum(covered, 1)
    is_short = (missing > _SLACK_IN_DAYS) & (covered > 0)
    is_dated = cells["period"].where(lambda period: period and period.grain == "day")
    stops_for_all = ~is_dated & ~cells.any_in_group(~is_short, "year")
    is_short &= stops_for_all | (expected >= _LEAST_EXPECTED)
    # Those of unknown sex or stratum are few, and come and go.
    is_short &= ~cells["sex"].equals(None) & ~cells["stratum"].equals(None) & (days > 0)
    for year in sorted(cells["year"].take(is_short).values):
        in_year = cells["year"].equals(year)
        for row, rows in cells.by_population(is_short & in_year):
            grain: Grain = next((g for g in NAMED_GRAINS if abs(DAYS_IN[g] - days[row]) < 1), "day")
            is_beside = cells["population"].equals(cells["population"].at(row)) & in_year
            is_alone = (is_beside & (missing <= _SLACK_IN_DAYS)).any()
            where = f" ({cells.describe(row)})" if is_alone else ""
            message = (
                f"{year} has only {round(covered[row] / DAYS_IN[grain])} of its "
                f"{IN_A_YEAR[grain]} {grain}s{where}, so its counts are too low."
            )
            remedy = "Add the rest, or leave the year out with `where: {year: [...]}`."
            total = cells.count[rows].sum()
            warnings.append(cells.problem("warning", rows, message, remedy, total, "partial_year"))
    _report_long_years(cells.take(days == DAYS_IN["week"]), warnings)


def _report_long_years(weeks: Cells, warnings: list[Problem]) -> None:
    """Some offices cut week 53 at the year's end. Others give it whole, as ISO does."""
    sums = sum_by(weeks["period"].index, weeks.count, len(weeks["period"].values))
    long = []
    for year in sorted(weeks["year"].values):
        own = sums[[period.year == year for period in weeks["period"].values]]
        if len(own) and (own > _WHOLE_WEEK * np.quantile(own, 0.25)).sum() > IN_A_YEAR["week"]:
            long.append(str(year))
    if long:
        message = (
            f"There are 53 whole weeks in {', '.join(long)}: about 2% more than in a calendar year."
        )
        remedy = "For calendar years, give months or years."
        warnings.append(replace(weeks.problem("warning", 0, message, remedy), population=None))
