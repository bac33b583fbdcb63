"""Faulty rows, and how they are reported.

An error shows the values of one faulty line. A warning is published, so it has only counts and
line numbers.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from decrement.files.columns import Column, Mask, Positions
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.problems import Problem

_FIRST_LINES = 5


@dataclass(frozen=True)
class Places:
    """Some rows, of all those that `file` and `line` describe."""

    file: Column[str]
    line: Positions
    rows: Positions

    def __str__(self) -> str:
        """Such as `3 rows (lines 4, 9, 12)`. The lines are those in the first row's file."""
        file = self.file.at(self.rows[0])
        lines = [self.line[row] for row in self.rows[:_FIRST_LINES] if self.file.at(row) == file]
        if len(self.rows) == 1:
            return f"1 row (line {lines[0]})"
        more = ", ..." * (len(lines) < len(self.rows))
        return f"{len(self.rows):,} rows (lines {', '.join(map(str, lines))}{more})"

    def problem(
        self, severity: Literal["error", "warning"], message: str, remedy: str, name: str
    ) -> Problem:
        first = self.rows[0]
        file, line = self.file.at(first), int(self.line[first])
        return Problem(severity, message, remedy, file=file, line=line, name=name)


@dataclass(frozen=True)
class Fault:
    """One kind of fault, and the rows that have it."""

    what: str
    rows: Positions
    remedy: str
    example: str = ""  # the first row's values
    are_deaths: bool = False  # though they have no date of death

    @staticmethod
    def of(
        what: str,
        is_faulty: Mask,
        remedy: str,
        columns: Mapping[str, Column[str]],
        shown: Sequence[str],
    ) -> "Fault":
        rows = np.flatnonzero(is_faulty)
        values = {name: columns[name].at(rows[0]) for name in shown if len(rows)}
        example = ", ".join(f"{name} {quoted(text)}" for name, text in values.items() if text)
        return Fault(what, rows, remedy, example)


def refusals(faults: Sequence[Fault], everyone: Places, is_refused: Mask) -> Iterator[Problem]:
    for fault in faults:
        if len(rows := fault.rows[is_refused[fault.rows]]):
            places = Places(everyone.file, everyone.line, rows)
            example = f": {fault.example}" if fault.example and rows[0] == fault.rows[0] else ""
            yield places.problem(
                "error",
                f"There is {fault.what} in {places}{example}.",
                f"{fault.remedy} To go on without such rows, set `faulty_rows: leave_out`.",
                "faulty_members",
            )


def left_out(faults: Sequence[Fault], faulty: Places, deaths: int) -> Problem:
    kinds = "; ".join(
        f"{fault.what} in {Places(faulty.file, faulty.line, fault.rows)}" for fault in faults
    )
    return faulty.problem(
        "warning",
        f"Faulty rows are left out, {len(faulty.rows):,} in all, of which {deaths:,} record a "
        f"death: {kinds}.",
        "Correct them if you can. If the dead are more often faulty than the living, mortality "
        "is understated, and no pension that is left out is valued.",
        "faulty_members",
    )
