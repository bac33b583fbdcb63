"""Which of a file's several tables are read. Some give the same counts again, cut another way."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from decrement.files.columns import first_rows
from decrement.files.grids import Table
from decrement.readers.cells import KEYS, Cells
from decrement.readers.interface import NotCountsError
from decrement.readers.parsing.joined_headings import score_headings
from decrement.readers.repeats import refuse_repeats
from decrement.readers.tables.account import Account
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import ALL, listed, quoted
from decrement.vocabulary.periods import IN_A_YEAR
from decrement.vocabulary.problems import InputError, Problem

_NAME_IT = "To read it instead, name it with `sheet` or `heading_row` in dataset.yml."
_NUMBERED = re.compile(r"(?i)\b(?:tab[a-z]+|sheet|cuadro|quadro|tavola|taulukko) (\d+(?:\.\d+)?)")
_MOST_PASSED_OVER = 4
_LIKELY_MERIT = 1.5  # of a table with one of our headings and the values of a key
_OLD = 80


@dataclass(eq=False)
class Attempt:
    """One table, and what came of reading it."""

    table: Table  # without its rows
    account: Account
    warnings: list[Problem] = field(default_factory=list)
    cells: list[Cells] = field(default_factory=list)
    error: InputError | None = None
    area: str | None = None
    is_ageless: bool = False
    has_numbers: bool = False  # known only if it cannot be read

    @property
    def is_titled(self) -> bool:
        """An office's tables are, and the user's own are not."""
        return bool(self.table.title or self.table.earlier)

    @property
    def merit(self) -> float:
        return score_headings(self.table.headings, {}) + len(self.account.columns) / 100

    def pass_over(self, problem: Problem, warnings: list[Problem]) -> None:
        self.account.is_passed_over = True
        message = f"Passed over. {problem.message}"
        warnings.append(replace(problem, severity="warning", message=message, name="passed_over"))


def choose_tables(attempts: Sequence[Attempt], file: str, warnings: list[Problem]) -> list[Cells]:
    """The counts of a file's tables. Raises the likeliest table's error if none can be read."""
    for attempt in attempts if len(attempts) > 1 else ():
        _refuse_if_repeated(attempt)
    read = [attempt for attempt in attempts if not attempt.error]
    failed = [(attempt, attempt.error) for attempt in attempts if attempt.error]
    if not read:
        empty = NotCountsError(Problem("error", "The file is empty.", "Save it again.", file))
        worst = max(
            failed, key=lambda f: (not isinstance(f[1], NotCountsError), f[0].merit), default=None
        )
        if worst:
            worst[0].account.is_refused = True
            worst[0].account.is_fatal = not isinstance(worst[1], NotCountsError)
        raise worst[1] if worst else empty
    _tell_areas_apart(read)
    passed: list[Problem] = []
    kept: list[Attempt] = []
    for attempt in sorted(read, key=_detail, reverse=True) if len(read) > 1 else read:
        if problem := _restates(attempt, kept):
            attempt.pass_over(problem, passed)
        else:
            kept.append(attempt)
    for attempt, error in failed:
        if not isinstance(error, NotCountsError) and _is_meant(attempt, kept):
            attempt.account.is_refused = attempt.account.is_fatal = True
            raise error
        # A sheet of notes needs no warning, but numbers under our headings or beside ours do.
        is_beside = any(attempt.table.sheet == other.table.sheet for other in kept)
        is_likely = attempt.merit >= _LIKELY_MERIT and not _is_contents(attempt.table)
        if is_likely or (attempt.has_numbers and is_beside):
            attempt.pass_over(error.problems[0], passed)
        elif attempt.has_numbers and kept:
            kept[0].account.left_out.append(f"the sheet {quoted(attempt.table.sheet)}")
    warnings += _in_brief(passed, file)
    kept = [attempt for attempt in read if attempt in kept]
    # What is said of one sheet need not be said of thirty like it.
    said: dict[str, Problem] = {}
    for attempt in kept:
        attempt.account.is_read = bool(attempt.cells)
        for problem in attempt.warnings:
            said.setdefault(problem.message, problem)
    warnings += said.values()
    return _cells_of(kept)


def _refuse_if_repeated(attempt: Attempt) -> None:
    """An office's table that cannot be read should not stop the others in its file."""
    try:
        for cells in attempt.cells if attempt.is_titled else ():
            refuse_repeats(cells)
    except InputError as error:
        attempt.cells, attempt.error = [], error


def _in_brief(passed: list[Problem], file: str) -> list[Problem]:
    """An office's workbook may have a hundred tables that are not read."""
    if len(passed) <= _MOST_PASSED_OVER + 1:
        return passed
    rest = passed[_MOST_PASSED_OVER:]
    sheets = dict.fromkeys((problem.file or "").partition(", sheet ")[2] for problem in rest)
    place = f", in the sheets {listed([*map(quoted, sheets)], 40)}" if all(sheets) else ""
    message = f"Passed over. So are {len(rest)} more tables{place}."
    last = Problem("warning", message, _NAME_IT, file, name="passed_over")
    return [*passed[:_MOST_PASSED_OVER], last]


def _is_meant(failed: Attempt, read: Sequence[Attempt]) -> bool:
    """A table like those that are read, or a plain one with our headings, must not be lost."""
    keys = {*failed.account.columns.values()}
    is_alike = any(
        failed.table.headings == attempt.table.headings
        or (keys == {*attempt.account.columns.values()} and _may_complete(failed, attempt))
        for attempt in read
    )
    return is_alike or (not failed.is_titled and failed.merit > 2)


def _may_complete(failed: Attempt, attempt: Attempt) -> bool:
    """An office's table with a number of its own is another table, and no part of this one."""
    numbers = [_NUMBERED.search(table.title) for table in (failed.table, attempt.table)]
    return len({found[1] if found else None for found in numbers}) == 1


def _is_contents(table: Table) -> bool:
    names = (table.sheet or "", *table.headings)
    return any(name.strip().lower() in ("contents", "dimension") for name in names)


def _tell_areas_apart(read: Sequence[Attempt]) -> None:
    """Tables that each name their own place are of different populations."""
    if len({attempt.area for attempt in read}) > 1 and all(attempt.area for attempt in read):
        for attempt in read:
            attempt.cells = [cells.having(population=attempt.area) for cells in attempt.cells]


def _detail(attempt: Attempt) -> tuple[bool, bool, bool, int, bool]:
    """First come tables of all ages and causes, then those with most keys, and weeks last."""
    is_whole = any(
        ALL in c["code"].values and any(band and band.last_age > _OLD for band in _bands(c))
        for c in attempt.cells
    )
    is_one_place = all(
        len(c["stratum"].values) == len(c["population"].values) == 1 for c in attempt.cells
    )
    is_weekly = any(map(_is_weekly, attempt.cells))
    keys = max(
        (sum(len(c[key].values) > 1 for key in ("sex", "age", "code")) for c in attempt.cells),
        default=0,
    )
    return not attempt.is_ageless, is_whole, is_one_place, keys, not is_weekly


def _cells_of(tables: Sequence[Attempt]) -> list[Cells]:
    return [cells for attempt in tables for cells in attempt.cells]


def _is_weekly(cells: Cells) -> bool:
    return len(cells["part"].values) > IN_A_YEAR["month"] + 1


def _bands(cells: Cells) -> set[AgeBand]:
    return {band for band in cells["age"].values if band and band != ALL_AGES}


def _is_cut_otherwise(cells: Cells, other: Cells) -> bool:
    """Whether two tables have some of the same people, in bands, places or weeks that differ."""
    if {*cells["year"].values}.isdisjoint(other["year"].values):
        return False
    places, others = {*cells["population"].values}, {*other["population"].values}
    if places.isdisjoint(others):
        return (len(places) > 1) != (len(others) > 1)
    bands, known = _bands(cells), _bands(other)
    pairs = product(bands, known)
    if (
        bands
        and known
        and not any(a.age_from <= b.last_age >= b.age_from <= a.last_age for a, b in pairs)
    ):
        return False
    is_split, was_split = (
        [len(table["stratum"].values) > 1, _is_weekly(table)] for table in (cells, other)
    )
    return is_split != was_split or (bands != known and bool(bands and known))


def _restates(attempt: Attempt, kept: Sequence[Attempt]) -> Problem | None:
    """Why a table is not to be added to those that are kept, if it is not."""
    for cells in attempt.cells:
        others = [c for c in _cells_of(kept) if c.measure == cells.measure]
        is_ageless = attempt.is_ageless or (attempt.is_titled and not _bands(cells))
        if is_ageless and any(map(_bands, _cells_of(kept))):
            return attempt.table.error("The table has no ages, and others have.", _NAME_IT)
        for other in others if attempt.is_titled else ():
            if _is_cut_otherwise(cells, other) and not _is_of_other_sex(cells, other):
                source = other["origin"].at(0).file
                message = f"The table cuts the {cells.measure} of {source} in another way."
                return attempt.table.error(message, _NAME_IT)
        # The user's own sheets have no titles, and a count given twice there is an error.
        others = [other for other in others if attempt.is_titled and _may_meet(cells, other)]
        if not others:
            continue
        both = Cells.concatenate([*others, cells])
        group, groups = both.groups(*KEYS, "part")
        own = np.arange(len(both) - len(cells), len(both))
        first = first_rows(group, groups)[group[own]]
        meets = first < own[0]
        if meets.any() and not (both.count[own[meets]] > both.count[first[meets]] + 0.5).any():
            row = int(first[meets][0])
            message = (
                f"The table gives {cells.measure} for {both.describe(row)}, which "
                f"{both.place(row, int(own[0]))} already includes."
            )
            return attempt.table.error(message, _NAME_IT)
    return None


def _is_of_other_sex(cells: Cells, other: Cells) -> bool:
    sexes = {*cells["sex"].values}, {*other["sex"].values}
    return ALL not in sexes[0] | sexes[1] and sexes[0].isdisjoint(sexes[1])


def _may_meet(cells: Cells, other: Cells) -> bool:
    return all(not {*cells[key].values}.isdisjoint(other[key].values) for key in KEYS)
