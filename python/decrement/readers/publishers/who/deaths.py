"""One country's deaths, taken a year and sex at a time, so that each death is in one cause.

Totals and nested causes are settled here and zeros are dropped, because the whole database has
some 170 million cells, of which four in five are zero.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from decrement.files.columns import Amounts, Column, Mask, Positions
from decrement.readers.cells import Cells, amount
from decrement.readers.publishers.who import age_formats, partition
from decrement.readers.publishers.who.lists import CauseList, icd_codes, nest
from decrement.readers.repeats import refuse_repeats
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.codes import OTHER_CAUSES
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.problems import InputError, Problem

_PROBLEMS = {
    "no ages": (
        "{} deaths in {} are given only for all ages together, with no age.",
        "Those years are left out.",
    ),
    "hidden": (
        "{} deaths in {} are in blank or suppressed cells, and are estimated from the totals.",
        "The deaths of all causes are exact. Take care with rare causes at young ages.",
    ),
    "unknown": (
        "{} deaths in {} have a cause, such as {}, that is not in their list.",
        "They count only as part of a wider cause, or of the total.",
    ),
    "excess": (
        "The parts of a total, such as {2}, exceed it by {0} deaths in {1}.",
        "Plain ICD codes and ages are used as given. Condensed causes are scaled down to it.",
    ),
    "rest": (
        f"{{}} deaths in {{}} are in no cause with an ICD range, and count as {OTHER_CAUSES!r}.",
        "Look for missing rows. Lists 07B and 08B always have such a remainder.",
    ),
}


@dataclass
class CountryDeaths:
    """`rows` has an element for each row of the file, with WHO's own cause as its code."""

    rows: Cells
    lists: Column[CauseList]
    formats: Column[tuple[bool, ...]]
    counts: Amounts  # (rows, WHO's 26 columns)
    _found: dict[str, list[tuple[int, float]]] = field(default_factory=lambda: defaultdict(list))

    def cells(self, warnings: list[Problem]) -> list[Cells]:
        refuse_repeats(self.rows)
        year, _ = self.rows.groups("year")
        series, count = self.rows.groups("year", "sex")
        pieces = []
        for rows in (np.flatnonzero(series == number) for number in range(count)):
            pieces += self._series(rows, np.flatnonzero(year == year[rows[0]]))
        for problem, found in self._found.items():
            message, remedy = _PROBLEMS[problem]
            first, total = found[0][0], sum(deaths for _, deaths in found)
            years = sorted({self.rows["year"].at(row) for row, _ in found})
            when = f"{len(years)} years from {years[0]}" if len(years) > 4 else str(years)[1:-1]
            when = f"{self.rows['population'].at(first)} ({when})"
            message = message.format(amount(total), when, quoted(self.rows["code"].at(first)))
            warnings.append(self.rows.problem("warning", first, message, remedy, total))
        return [Cells.concatenate(pieces)] if pieces else []

    def _note(self, problem: str, rows: Positions, deaths: Amounts) -> None:
        if (found := deaths > 1e-6).any():
            self._found[problem].append((int(rows[found][0]), float(deaths[found].sum())))

    def _series(self, rows: Positions, whole_year: Positions) -> list[Cells]:
        causes = self._one_list(whole_year)
        is_total = self.rows["code"].take(rows).equals(causes.total)
        used = self._used_columns(rows, is_total)
        if not used.any() and self.rows["sex"].at(rows[0]):
            chosen = rows[is_total] if is_total.any() else rows
            self._note("no ages", chosen, np.nan_to_num(self.counts[chosen, 0]))
            return []
        ages: list[AgeBand | None] = [*(age_formats.bands(used) if used.any() else ()), None]
        deaths = self._by_age(rows, used, is_total, causes)
        total = deaths[is_total].sum(axis=0)
        total_row = rows[is_total.argmax()]
        known = self._known(rows, is_total, causes, deaths)
        rows, deaths = rows[known], deaths[known]
        places = np.append(rows, total_row)
        if causes.tables:
            deaths, codes = self._condensed(causes, places, np.vstack([deaths, total]), whole_year)
        else:
            rest = (total - deaths.sum(axis=0)).round(6)
            self._note("excess", places[-1:], -rest.clip(max=0).sum(keepdims=True) * is_total.any())
            deaths = np.vstack([deaths, rest.clip(min=0)])
            given = self.rows["code"].take(rows).map(lambda cause: icd_codes(causes, cause) or "")
            codes = Column.concatenate([given, Column.of([OTHER_CAUSES])])
        if len(rows):
            self._note("rest", places[-1:], deaths[-1:].sum(axis=1))
        else:
            codes = Column.of([ALL])

        kept = deaths > 1e-9
        # One cause keeps its zeros, to show which bands the year has.
        kept[deaths.sum(axis=1).argmax(), :-1] |= bool(self.rows["sex"].at(total_row))
        row, column = np.nonzero(kept)
        cells = self.rows.take(places[row]).with_counts(deaths[kept])
        # Two causes may be left with the same range.
        part = cells["code"] if causes.tables else None
        cells = cells.having(code=codes.take(row), age=Column.of(ages).take(column), part=part)
        return [cells.having(icd_revision=causes.icd_revision)] if len(cells) else []

    def _known(self, rows: Positions, is_total: Mask, causes: CauseList, deaths: Amounts) -> Mask:
        """The rows of causes in the list. Any other might be a total, so is never added to them."""
        unknown = self.rows["code"].take(rows).where(lambda c: icd_codes(causes, c) is None)
        unknown &= ~is_total
        if unknown.any() and not is_total.any():
            row = int(rows[unknown.argmax()])
            message = f"The cause {quoted(self.rows['code'].at(row))} is not in its list."
            remedy = f"Correct it, or give the rows of all causes, {causes.total}."
            raise InputError(self.rows.problem("error", row, message, remedy))
        self._note("unknown", rows, deaths.sum(axis=1) * unknown)
        return ~unknown & ~is_total

    def _one_list(self, rows: Positions) -> CauseList:
        if (differs := self.lists.index[rows] != self.lists.index[rows[0]]).any():
            row = int(rows[differs.argmax()])
            message = (
                f"The row for {self.rows.describe(row)} has another List than "
                f"{self.rows.place(int(rows[0]), row)}, so the year's deaths would count twice."
            )
            raise InputError(self.rows.problem("error", row, message, "Choose one with `where`."))
        return self.lists.at(rows[0])

    def _used_columns(self, rows: Positions, is_total: Mask) -> Mask:
        """The bands that every row with deaths has. `Frmat` is sometimes finer than the counts."""
        with_deaths = rows[is_total | (self.counts[rows, 0] != 0)]
        formats = self.formats.take(with_deaths if len(with_deaths) else rows).values
        counts = self.counts[rows, 1:-1]
        filled = (counts > 0) | (~np.isnan(counts) & (is_total | ~is_total.any())[:, None])
        declared: Mask = np.all(formats, axis=0)
        used: Mask = declared & filled.any(axis=0)
        used[0] = declared[0] and used.any()
        return used

    def _by_age(self, rows: Positions, used: Mask, is_total: Mask, causes: CauseList) -> Amounts:
        """(rows, bands and unknown age), with no blanks."""
        counts = self.counts[rows]
        if not used.any():
            return np.nan_to_num(counts[:, :1])
        deaths = age_formats.in_bands(counts[:, 1:-1], used)
        deaths = np.column_stack([deaths, np.nan_to_num(counts[:, -1])])
        short = counts[:, 0] - np.nansum(deaths, axis=1)
        self._note("excess", rows, -short)
        is_hidden = np.isnan(deaths).any(axis=1) & ~(short <= 0)
        unbounded = is_hidden & (is_total if is_total.any() else np.isnan(short))
        if unbounded.any():
            row = int(rows[unbounded.argmax()])
            message = f"Deaths for {self.rows.describe(row)} are blank, and no total bounds them."
            remedy = f"Give the rows of all causes, {causes.total}, in full."
            raise InputError(self.rows.problem("error", row, message, remedy))
        if is_hidden.any() and is_total.any() and not causes.tables:
            parts = ~is_total
            total = np.nan_to_num(deaths[is_total][0])
            estimate = partition.estimate_hidden(deaths[parts], counts[parts, 0], total)
            self._note("hidden", rows[parts], estimate.sum(axis=1))
            deaths[parts] = np.nan_to_num(deaths[parts]) + estimate
            short[is_hidden] = 0
        deaths[:, -1] += np.nan_to_num(short).clip(min=0)
        return np.nan_to_num(deaths)

    def _condensed(
        self, causes: CauseList, places: Positions, deaths: Amounts, whole_year: Positions
    ) -> tuple[Amounts, Column[str]]:
        # A cause that only the other sex has is still one that the country gave.
        given = tuple(sorted(set(self.rows["code"].take(whole_year).values) - {causes.total}))
        tree = nest(causes, given)
        own = self.rows["code"].take(places[:-1])
        position = {cause: at for at, cause in enumerate(given)}
        at = np.append(own.amounts(position.__getitem__), len(given)).astype(np.int64)
        everything = np.zeros((len(given) + 1, deaths.shape[1]))
        everything[at] = deaths
        left, excess = partition.take_out_narrower(tree, everything)
        self._note("excess", places, excess[at])
        return left[at], Column.of(tree.codes).take(at)
