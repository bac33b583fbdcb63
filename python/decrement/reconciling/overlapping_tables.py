"""The same deaths in two tables that cut them differently, as by month and by year."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations
from operator import eq

import numpy as np

from decrement.files.columns import Mask, Positions, sum_by, zip_columns
from decrement.readers.cells import KEYS, Cells, amount
from decrement.reconciling.part_years import days_in
from decrement.vocabulary.ages import ALL_AGES
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.periods import Period
from decrement.vocabulary.problems import Problem

# Tables whose counts differ by less, cell by cell, hold the same deaths. Within the second, may.
_SAME, _SIMILAR = 0.01, 0.25
# The keys by which a table may be cut, from that which a life table needs most.
_TOTALS = {"age": ALL_AGES, "sex": ALL, "code": ALL, "stratum": ALL}


@dataclass(frozen=True)
class _Table:
    """The rows of one file and year that share their keys with another file's."""

    rows: Positions
    split_by: tuple[str, ...]
    grains: frozenset[str]
    middle: Positions  # the day of the year in the middle of each row's period
    days: Mask  # of the year, that its periods cover


def without_overlapping_tables(cells: Cells, warnings: list[Problem]) -> Cells:
    """Where two files have the same keys on the same days, keep that with more of the year."""
    origins = cells["origin"]
    if len(origins.values) < 2 or len(cells["part"].values) < 2:
        return cells
    if cells["period"].values == [None] and len({o.split_by for o in origins.values}) == 1:
        return cells
    group, groups = cells.groups(*KEYS)
    file = np.zeros(groups, dtype=np.int64)
    file[group] = origins.index
    shared = np.flatnonzero(cells.any_in_group(origins.index != file[group], *KEYS))
    is_repeat, is_doubtful = np.zeros((2, len(cells)), dtype=np.bool_)
    other = np.zeros(len(cells), dtype=np.int64)
    for in_year in cells["year"].take(shared).rows_by_value().values():
        of_year = shared[in_year]
        by_file = origins.take(of_year).rows_by_value().values()
        tables = [_table(cells, of_year[own]) for own in by_file]
        tables.sort(key=lambda table: (-table.days.sum(), len(table.rows)))
        for kept, later in combinations(tables, 2):
            met = later.rows[kept.days[later.middle]]
            held = kept.rows[~is_repeat[kept.rows]]
            met = met[np.isin(group[met], group[held]) & ~is_repeat[met]]
            # Files of records, or rows that `where` chose by one column, are of other deaths.
            are_parts = kept.split_by == later.split_by != () and kept.grains == later.grains
            if len(met) and not are_parts:
                held = held[np.isin(group[held], group[met])]
                first, second = (sum_by(group[r], cells.count[r], groups) for r in (held, met))
                gap = np.abs(first - second).sum() / max(first.sum(), 1)
                is_repeat[met] = gap <= _SAME or not (kept.split_by or later.split_by)
                is_doubtful[met] |= gap <= _SIMILAR
                other[met] = held[0]
    for found, name, outcome in (
        (is_repeat, "overlapping_extracts", "are also in {}, so they are counted only there"),
        (is_doubtful & ~is_repeat, "counted_twice", "are added to nearly the same counts in {}"),
    ):
        for row, rows in cells.by_population(found):
            total, file_name = np.nansum(cells.count[rows]), origins.at(other[row]).file
            message = f"{amount(total)} {cells.measure} here {outcome.format(file_name)}."
            remedy = "To choose between the files, list those to read in dataset.yml."
            warnings.append(cells.problem("warning", rows, message, remedy, total, name))
    return cells.take(~is_repeat)


def _table(cells: Cells, rows: Positions) -> _Table:
    periods = cells["period"].take(rows).map(lambda period: period or Period(0, "year", 1))
    length = days_in(periods)
    number = periods.amounts(lambda period: period.number)
    is_dated = periods.where(lambda period: period.grain == "day")
    middle = np.where(is_dated, number - 0.5, (number - 0.5) * length)
    first = periods.first_rows()
    distance = np.abs(np.arange(366)[:, None] + 0.5 - middle[first])
    return _Table(
        rows,
        cells["origin"].at(rows[0]).split_by,
        frozenset(period.grain for period in periods.values),
        middle.clip(0, 364).astype(np.int64),
        (distance <= length[first] / 2).any(axis=1),
    )


def without_other_margins(cells: Cells, warnings: list[Problem]) -> Cells:
    """Counts by age alone and by cause alone hold the same deaths, yet neither totals the other."""
    keys = [key for key, total in _TOTALS.items() if {total} < {*cells[key].values}]
    if len(keys) < 2:
        return cells
    is_total = (cells[key].map(partial(eq, _TOTALS[key])) for key in keys)
    rows_of = zip_columns(*is_total).rows_by_value()
    is_margin = np.zeros(len(cells), dtype=np.bool_)
    for first, second in combinations(sorted(rows_of), 2):
        if any(own > other for own, other in zip(first, second, strict=True)):
            summed = (key for key, *sums in zip(keys, first, second, strict=True) if any(sums))
            group, _ = cells.groups_across(*summed)
            held = rows_of[first][(cells.count > 0)[rows_of[first]] & ~is_margin[rows_of[first]]]
            is_margin[rows_of[second]] |= np.isin(group[rows_of[second]], group[held])
    for row, rows in cells.by_population(is_margin & (cells.count > 0)):
        total = cells.count[rows].sum()
        message = (
            f"Counts such as that for {cells.describe(row)} are left out ({cells.measure}: "
            f"{amount(total)}): other rows have the same people, cut in another way."
        )
        remedy = "Give one table that is cut by all of age, sex, cause and stratum that you need."
        name = "overlapping_extracts"
        warnings.append(cells.problem("warning", rows, message, remedy, total, name))
    return cells.take(~is_margin)
