"""The file that says which region, decile or other group each area is in."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from decrement.readers.side_tables import SideRow, read_whole_table
from decrement.vocabulary.labels import ALL, fold, quoted, read_stratum
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM, unknown_strata

_LABEL = "label"


@dataclass(frozen=True)
class Area:
    label: str | None
    groups: dict[str, str]  # by column


@dataclass(frozen=True)
class Lookup:
    file: str
    key: str  # the heading of the first column
    columns: tuple[str, ...]  # those that are groupings
    label_column: str | None
    rows: dict[str, list[SideRow]]  # by `area_key`

    def matches(self, areas: Collection[str]) -> int:
        return sum(area_key(area) in self.rows for area in areas)

    def areas(self, areas: Collection[str]) -> dict[str, Area]:
        """What it says of each. People of unknown area need no row, and other rows are ignored."""
        unknown = unknown_strata(areas)
        if missing := [a for a in areas if area_key(a) not in self.rows and a not in unknown]:
            raise InputError(self._missing(missing, areas))
        found = dict.fromkeys(unknown, Area(None, dict.fromkeys(self.columns, UNKNOWN_STRATUM)))
        for area in areas:
            if rows := self.rows.get(area_key(area)):
                found[area] = self._area(area, rows)
        return found

    def _area(self, area: str, rows: list[SideRow]) -> Area:
        row, *repeats = rows
        if repeats:
            message = f"{quoted(area)} is listed twice: it is on line {row.line} too."
            raise InputError(repeats[0].problem(message, "Keep one row, so that it counts once."))
        label = row.text(self.label_column) if self.label_column else ""
        return Area(label or None, {column: _group(row, column) for column in self.columns})

    def _missing(self, missing: list[str], areas: Collection[str]) -> Problem:
        message = (
            f"Its first column, {quoted(self.key)}, lacks {len(missing):,} of the "
            f"{len(areas):,} in the counts: {listed(missing, most=12)}."
        )
        unused = self.rows.keys() - set(map(area_key, areas))
        for nearest in get_close_matches(area_key(missing[0]), unused, n=1):
            row = self.rows[nearest][0]
            remedy = f"Add a row for each. Is {quoted(row.text(self.key))} {quoted(missing[0])}?"
            return row.problem(message, remedy)
        return Problem("error", message, "Add a row for each, spelt as in the counts.", self.file)


def read_lookup(path: Path) -> Lookup:
    headings, rows = read_whole_table(path)
    key, *others = headings
    by_area = defaultdict(list)
    for row in rows:
        by_area[area_key(row.text(key))].append(row)
    return Lookup(
        file=rows[0].file,
        key=key,
        columns=tuple(heading for heading in others if fold(heading) != _LABEL),
        label_column=next((heading for heading in others if fold(heading) == _LABEL), None),
        rows=dict(by_area),
    )


def area_key(name: str) -> str:
    """The form in which names are matched. Spreadsheets turn the code 01001 into 1001 or 1001.0."""
    number = name.removesuffix(".0")
    return number.lstrip("0") or "0" if number.isdecimal() else fold(name)


def _group(row: SideRow, column: str) -> str:
    try:
        group = read_stratum(row.text(column))
    except ValueError as error:
        message = f"The {column} {quoted(row.text(column))} {error}."
        raise InputError(row.problem(message, "Shorten it.")) from None
    if group == ALL:
        message = f"The {column} {quoted(row.text(column))} would be taken for the sum of them all."
        raise InputError(row.problem(message, "Give the group another name."))
    return group or UNKNOWN_STRATUM
