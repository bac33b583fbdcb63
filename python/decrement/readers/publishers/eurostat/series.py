"""Eurostat gives each year's people many times over, by sex and by ages that cross. Choose once.

Each year and sex takes the finest set of bands that is known at every age. Where they fall short of
the total, up to 2% or 9 deaths are of unknown age, and beyond that the year is left out. A
confidential band that no wider one covers shares what the total leaves, if that is at most 9 deaths
a band. Those deaths have no cause.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from decrement.files.columns import Mask, Positions, first_rows, sum_by
from decrement.readers.cells import Cells, amount
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.problems import Problem

_SERIES = ("population", "stratum", "sex", "year")
# Beyond these, deaths that are in a total but not in its ages are a fault of the table, and
# sharing them out would give wrong rates. Some years have next to none at ages 30 to 64.
_MOST_OF_UNKNOWN_AGE = 0.02
_MOST_IN_A_HIDDEN_BAND = 9

Counts = dict[AgeBand | None, float]  # NaN where confidential


@dataclass(frozen=True)
class _Choice:
    """The ages to use for one year and sex."""

    bands: Collection[AgeBand]
    unplaced: float  # the total less its ages; NaN with no total
    is_sound: bool


@lru_cache(maxsize=10_000)
def _finest(known: frozenset[AgeBand], hidden: frozenset[AgeBand]) -> tuple[set[AgeBand], int]:
    """Bands that do not overlap, with most ages known, then most covered, then most bands.

    Also returns the number of ages that they cover.
    """
    Merit = tuple[int, int, int]
    best: list[tuple[int, Merit, tuple[AgeBand, ...]]] = [(-1, (0, 0, 0), ())]
    for band in sorted(known | hidden, key=lambda band: (band.last_age, band.age_from)):
        _, (given, covered, count), bands = max(
            (option for option in best if option[0] < band.age_from), key=lambda option: option[1]
        )
        width = band.last_age - band.age_from + 1
        merit = (given + width * (band in known), covered + width, count + 1)
        best.append((band.last_age, merit, (*bands, band)))
    _, merit, bands = max(best, key=lambda option: option[1])
    return set(bands), merit[1]


def _choose(counts: Counts, ages_in_file: int) -> _Choice:
    given = {age: count for age, count in counts.items() if age and age != ALL_AGES}
    hidden = frozenset(age for age, count in given.items() if count != count)
    bands, covered = _finest(frozenset(given) - hidden, hidden)
    total = counts.get(ALL_AGES, np.nan)
    unplaced = total - np.nansum([counts.get(age, 0) for age in (*bands, None)])
    hidden_bands = len(bands & hidden)
    if np.isnan(total):
        return _Choice(bands, unplaced, covered == ages_in_file and not hidden_bands)
    allowed: float = _MOST_IN_A_HIDDEN_BAND * max(1, hidden_bands)
    if covered == ages_in_file:
        allowed = max(allowed, _MOST_OF_UNKNOWN_AGE * total)
    return _Choice(bands, unplaced, bool(bands) and abs(unplaced) <= allowed)


def _sums(cells: Cells, is_totalled: Mask) -> Mask:
    """The rows for both sexes, or all strata, in a year that also has each of them."""
    known = ~np.isnan(cells.count) & is_totalled
    is_sum = cells["sex"].equals(ALL)
    for sex in ("female", "male"):
        is_sum &= cells.any_in_group(
            known & cells["sex"].equals(sex), "population", "stratum", "year"
        )
    everyone = cells["stratum"].equals(ALL)
    return is_sum | (everyone & cells.any_in_group(known & ~everyone, "population", "year"))


def choose_series(cells: Cells, warnings: list[Problem]) -> Cells:
    """Keep each sex's finest ages, and the totals that may hold more than they do."""
    bands = [age for age in cells["age"].values if age and age != ALL_AGES]
    if not bands:
        return cells.take(~np.isnan(cells.count))
    ages = range(min(band.age_from for band in bands), max(band.last_age for band in bands) + 1)
    if len(ages) <= ALL_AGES.last_age:
        cells = cells.take(~cells["age"].equals(ALL_AGES))
    # The rows by which ages are judged: all causes, or else every cause.
    is_judged = cells["code"].equals(ALL)
    is_judged |= ~cells.any_in_group(is_judged, "population")
    is_total, is_known = cells["age"].equals(ALL_AGES), ~np.isnan(cells.count)
    is_sum = _sums(cells, is_judged)
    # Both sexes together are of use only as a total, and one sex is of no use beside them.
    is_spare = ~cells["sex"].equals(ALL) & cells.any_in_group(
        cells["sex"].equals(ALL) & ~is_sum & is_known, "population", "stratum", "year"
    )
    is_used = ~is_sum & ~is_spare

    series, _ = cells.groups(*_SERIES)
    cell, size = cells.groups(*_SERIES, "age")
    first = first_rows(cell, size)
    counts = np.bincount(cell[is_judged], cells.count[is_judged], size)
    judged = np.flatnonzero(sum_by(cell, is_judged & is_used, size))
    by_series: dict[int, Counts] = defaultdict(dict)
    places = [(int(series[row]), cells["age"].at(row)) for row in first[judged]]
    for (number, age), count in zip(places, counts[judged].tolist(), strict=True):
        by_series[number][age] = count
    choices = {number: _choose(found, len(ages)) for number, found in by_series.items()}

    def cells_where(flags: list[bool]) -> Mask:
        marked = np.zeros(size, dtype=np.bool_)
        marked[judged] = flags
        return marked[cell]

    in_band = cells_where([age is None or age in choices[number].bands for number, age in places])
    totals = is_total & is_known & is_judged & ~is_spare
    if cells.measure == "exposure":
        return cells.take((in_band & is_known) | totals)

    is_hidden = in_band & np.isnan(counts[cell]) & ~cells["age"].equals(None)
    # Only where some ages are unknown do the totals of single causes add anything.
    totals |= cells_where(
        [age == ALL_AGES and choices[number].unplaced > 0 for number, age in places]
    ) & ~cells.any_in_group(~is_known & (in_band | is_total), *_SERIES)
    kept = totals | (in_band & np.where(is_hidden, is_judged, is_known))

    is_unsound = cells_where([not choices[number].is_sound for number, _ in places])
    _report_unsound(cells, is_unsound, series, choices, warnings)
    left_out = cells.any_in_group(is_unsound, "population", "year")
    # With no known age, a year is left out of the warehouse, but its total is still reported.
    kept = np.where(left_out, totals | (is_total & is_known & is_used), kept)
    return cells.having(age=cells["age"].put(left_out, None)).take(kept)


def _report_unsound(
    cells: Cells,
    is_unsound: Mask,
    series: Positions,
    choices: dict[int, _Choice],
    warnings: list[Problem],
) -> None:
    for row, rows in cells.by_population(is_unsound):
        years = ", ".join(map(str, sorted(cells["year"].take(rows).values)))
        message = (
            f"The deaths of {cells['population'].at(row)} in {years} are left out: "
            "some of their ages are missing, confidential or incomplete."
        )
        if (unplaced := choices[int(series[row])].unplaced) > 0:
            which = f"{cells['year'].at(row)} ({cells['sex'].at(row)})"
            message += f" In {which} they fall {amount(unplaced)} short of the total."
        remedy = "Download every age class and the total, so that complete ones can be chosen."
        warnings.append(cells.problem("warning", rows, message, remedy))
