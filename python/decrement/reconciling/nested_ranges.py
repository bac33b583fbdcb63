"""Age bands and codes that include others, such as a chapter beside its own codes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from decrement.files.columns import Mask, Positions, sum_by, zip_columns
from decrement.readers.cells import Cells, amount
from decrement.reconciling.totals import Ledger
from decrement.vocabulary.ages import ALL_AGES
from decrement.vocabulary.codes import (
    may_be_remainder,
    ranges_held,
    ranges_named_in,
    ranges_of,
    span,
)
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.problems import InputError, Problem

Spans = Sequence[tuple[int, int]]

_SHORT_LIST = 20
_FEW_DEATHS = 10


@dataclass(frozen=True)
class _Overlaps:
    """How the distinct values of a key overlap. Values are known by their positions."""

    within: dict[int, list[int]]  # the values inside each value; narrow ones first
    crossing: list[tuple[int, int]]  # pairs that overlap, with neither inside the other

    def involved(self) -> list[int]:
        inner = [value for values in self.within.values() for value in values]
        return [*self.within, *inner, *(value for pair in self.crossing for value in pair)]


def _find_overlaps(values: Sequence[Spans]) -> _Overlaps:
    pieces = sorted((*ends, value) for value, spans in enumerate(values) for ends in spans)
    shared: Counter[tuple[int, int]] = Counter()
    for position, (_, end, value) in enumerate(pieces):
        for later in range(position + 1, len(pieces)):
            other_start, other_end, other = pieces[later]
            if other_start > end:
                break
            shared[min(value, other), max(value, other)] += min(end, other_end) - other_start + 1
    size = [sum(end - start + 1 for start, end in spans) for spans in values]
    within = defaultdict(list)
    crossing = []
    for pair, common in shared.items():
        narrow, wide = sorted(pair, key=size.__getitem__)
        if common == size[narrow] < size[wide]:
            within[wide].append(narrow)
        else:
            crossing.append(pair)
    return _Overlaps(
        {wide: within[wide] for wide in sorted(within, key=size.__getitem__)}, crossing
    )


class _Nesting:
    """The rows of each overlapping value of one key, and the series that they are in."""

    def __init__(self, cells: Cells, key: str, value: Positions, chosen: Mask) -> None:
        self.key = key
        self.ledger = Ledger(cells)
        rows = np.flatnonzero(chosen)
        self.series = np.zeros(len(cells), dtype=np.int64)
        self.series[rows] = cells.take(rows).groups_across(key)[0]
        self._rows = rows[np.argsort(value[rows], kind="stable")]
        self._values = value[self._rows]

    def rows(self, *values: int) -> Positions:
        ends = np.searchsorted(self._values, [(value, value + 1) for value in values])
        rows: Positions = np.concatenate([self._rows[start:end] for start, end in ends])
        return rows[self.ledger.kept[rows]]

    def error(self, row: int, others: Positions, detail: str = "") -> InputError:
        cells = self.ledger.cells
        other = int(others[self.series[others] == self.series[row]][0])
        return InputError(
            cells.problem(
                "error",
                row,
                f"The row for {cells.describe(row)} overlaps {self.key} "
                f"{quoted(cells[self.key].at(other))} on {cells.place(other, row)}{detail}.",
                f"Give {self.key}s that do not overlap, or choose among them with `where`.",
            )
        )

    def subtract(self, wide: Positions, narrow: Positions) -> Positions:
        """Leave each wide row with what its narrow ones lack. Returns those that had any."""
        if not len(wide) or not len(narrow):
            return wide[:0]
        ledger = self.ledger
        found = ledger.compare(wide, narrow, self.series)
        wrong = found.left_over < 0 if self.key == "code" else found.left_over != 0
        # Publishers round and suppress, so their subtotals need not match.
        if wrong.any():
            wrong &= ledger.cells["origin"].take(wide).where(lambda o: o.overlaps != "nested")
        if wrong.any():
            row = int(wide[wrong][0])
            parts = ledger.count[row] - found.left_over[wrong][0]
            detail = f", and its {amount(ledger.count[row])} is not their total of {amount(parts)}"
            raise self.error(row, narrow, detail)
        subtotals, left_over = wide[found.has_parts], found.left_over[found.has_parts]
        ledger.count[subtotals] = left_over.clip(min=0)
        ledger.kept[subtotals] = left_over > 0
        return subtotals

    def finish(self, overlaps: _Overlaps, subtotals: Mask, warnings: list[Problem]) -> Cells:
        ledger, cells = self.ledger, self.ledger.cells
        for pair in overlaps.crossing:
            first, other = (rows[~np.isnan(ledger.count[rows])] for rows in map(self.rows, pair))
            if len(both := first[np.isin(self.series[first], self.series[other])]):
                raise self.error(int(both[0]), other)
        unexpected = subtotals & cells["origin"].where(lambda origin: origin.overlaps != "nested")
        for row, rows in cells.by_population(unexpected & ~np.isnan(cells.count)):
            message = (
                f"{len(rows):,} rows overlap narrower {self.key}s and are read as their "
                f"subtotals, so that nothing counts twice. The first is {cells.describe(row)}."
            )
            remedy = f"If they are not subtotals, give them {self.key}s that do not overlap."
            warnings.append(cells.problem("warning", rows, message, remedy))
        return ledger.close(warnings)


def remove_nested_ages(cells: Cells, warnings: list[Problem]) -> Cells:
    """Drop each band that is the subtotal of narrower ones. Any other overlap is an error."""
    ages = cells["age"]
    spans = [
        [] if age in (None, ALL_AGES) else [(age.age_from, age.last_age)] for age in ages.values
    ]
    overlaps = _find_overlaps(spans)
    if not overlaps.involved():
        return cells
    nesting = _Nesting(cells, "age", ages.index, np.isin(ages.index, overlaps.involved()))
    ledger = nesting.ledger
    subtotals = np.zeros(len(cells), dtype=np.bool_)
    for wide, narrow in overlaps.within.items():
        inner = nesting.rows(*narrow)
        rows = nesting.subtract(nesting.rows(wide), inner)
        subtotals[rows] = True
        if cells.measure == "exposure" and len(short := rows[ledger.kept[rows]]):
            # Bands of exposure must not overlap, so the complete one replaces its parts.
            ledger.count[short] = cells.count[short]
            ledger.kept[inner[np.isin(nesting.series[inner], nesting.series[short])]] = False
    return nesting.finish(overlaps, subtotals, warnings)


def refuse_totals_on_other_ages(deaths: Cells, uncoded: Mask) -> None:
    """All causes at 85+ beside single causes at 85-89 match no parts, yet are the same deaths."""
    if uncoded.all():
        return
    ages = deaths["age"]
    bands = [age if age != ALL_AGES else None for age in ages.values]
    overlaps = _find_overlaps([[(age.age_from, age.last_age)] if age else [] for age in bands])
    pairs = [(wide, part) for wide, narrow in overlaps.within.items() for part in narrow]
    pairs += overlaps.crossing
    if not pairs:
        return
    series, size = deaths.groups_across("age", "code")
    has_causes = np.zeros((size, len(bands)), dtype=np.bool_)
    has_causes[series[~uncoded], ages.index[~uncoded]] = True
    crosses = np.zeros((len(bands), len(bands)), dtype=np.bool_)
    crosses[tuple(np.transpose(pairs))] = True
    twice = uncoded & (deaths.count > 0) & (has_causes @ (crosses | crosses.T))[series, ages.index]
    if twice.any():
        row = int(twice.argmax())
        message = (
            f"The deaths of all causes for {deaths.describe(row)} overlap those of single causes, "
            "which are given on other age bands."
        )
        remedy = "Give both on the same bands, or leave one out with `where`."
        raise InputError(deaths.problem("error", row, message, remedy))


def _spans(code: str, icd_revision: int | None) -> Spans:
    ranges = ranges_held(code, icd_revision)
    if not ranges:
        ranges, icd_revision = ranges_named_in(code), 10
    apart = (icd_revision or 0) * 10**10
    return [(apart + start, apart + end) for start, end in (span(*ends) for ends in ranges)]


def remove_nested_codes(cells: Cells, warnings: list[Problem]) -> Cells:
    """Leave each code that includes others with only the deaths that they lack."""
    codes = zip_columns(cells["code"], cells["icd_revision"])
    spans = [_spans(*code) for code in codes.values]
    overlaps = _find_overlaps(spans)
    # A remainder names the range of its neighbours, but lacks their deaths.
    wider = {*overlaps.within, *(value for pair in overlaps.crossing for value in pair)}
    if rests := {at for at in wider if may_be_remainder(codes.values[at][0])}:
        overlaps = _without_rests(overlaps, spans, rests)
    chosen = np.isin(codes.index, overlaps.involved())
    chosen &= cells["origin"].where(lambda origin: origin.overlaps != "separate")
    if not chosen.any():
        return cells
    nesting = _Nesting(cells, "code", codes.index, chosen)
    year, _ = cells.groups("population", "year")
    in_doubt = cells["origin"].where(lambda origin: origin.overlaps == "unknown")
    categories = {wide for wide in overlaps.within if codes.values[wide][0].isalnum()}
    beside_category = len({narrow for wide in categories for narrow in overlaps.within[wide]})
    detailed = sum(len(code[0]) > 3 and bool(ranges_of(*code)) for code in codes.values)
    is_usual = detailed - beside_category <= max(beside_category, _SHORT_LIST)
    subtotals = np.zeros(len(cells), dtype=np.bool_)
    for wide, narrow in overlaps.within.items():
        outer, inner = nesting.rows(wide), nesting.rows(*narrow)
        if wide in categories:
            separate = _is_separate(nesting, outer, inner, year, is_usual)
            outer = outer[~(separate & in_doubt[outer])]
        subtotals[nesting.subtract(outer, inner)] = True
    return nesting.finish(overlaps, subtotals, warnings)


def _without_rests(overlaps: _Overlaps, spans: Sequence[Spans], rests: set[int]) -> _Overlaps:
    """A remainder holds no other code, and is part of any that has all of its range."""
    within = {wide: parts for wide, parts in overlaps.within.items() if wide not in rests}
    for pair in overlaps.crossing:
        for wide, rest in (pair, pair[::-1]):
            if rest in rests and wide not in rests and spans[wide] == spans[rest]:
                within[wide] = [*within.get(wide, ()), rest]
    order = sorted(within, key=lambda wide: sum(end - start + 1 for start, end in spans[wide]))
    crossing = [pair for pair in overlaps.crossing if rests.isdisjoint(pair)]
    return _Overlaps({wide: within[wide] for wide in order}, crossing)


def _is_separate(
    nesting: _Nesting, outer: Positions, inner: Positions, year: Positions, is_usual: bool
) -> Mask:
    """Which rows of a code such as I21 hold deaths coded with no fourth digit, not a subtotal.

    They do in a year in which they are too few to be one. If it is not usual in the file for a
    code to stand beside its subdivisions, they do unless they match them exactly.
    """
    rows = np.concatenate([outer, inner])
    count = nesting.ledger.count
    series, slot = np.unique(nesting.series[rows], return_inverse=True)
    excess = sum_by(slot, np.concatenate([count[outer], -count[inner]]), len(series))[slot]
    years = int(year[rows].max(initial=0)) + 1
    misfits = sum_by(year[rows], excess < -0.5 if is_usual else np.abs(excess) > 0.5, years)
    may_be_chance = sum_by(year[outer], count[outer], years) < (0 if is_usual else _FEW_DEATHS)
    separate: Mask = ((misfits > 0) | may_be_chance)[year[outer]]
    return separate
