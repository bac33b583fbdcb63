"""How `check` read each table, and the entry of dataset.yml that says so."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from decrement.commands.suggestions import (
    Entries,
    Suggestion,
    given_entries,
    shown_of,
    suggest,
    totals_of,
)
from decrement.readers.cells import MEASURES, Measure
from decrement.readers.counts import Total
from decrement.readers.tables.account import Account
from decrement.vocabulary.problems import Problem

_MOST_SHOWN = 4  # tables of one dataset
_MOST_LEFT_OUT = 8


@dataclass(frozen=True)
class TableReading:
    table: str
    heading_lines: list[int]
    columns: dict[str, str]
    left_out: list[str]

    def __str__(self) -> str:
        facts = [("headings", f"line {' to '.join(map(str, self.heading_lines))}")]
        facts = facts[: len(self.heading_lines)]
        facts += [("read", f"{name} as {what}") for name, what in self.columns.items()]
        facts += [("left out", what) for what in self.left_out[:_MOST_LEFT_OUT]]
        if (more := len(self.left_out) - _MOST_LEFT_OUT) > 0:
            facts.append(("left out", f"and {more} more"))
        labels = ["", *(label for label, _ in facts)]
        lines = (
            f"  {label if label != before else '':<9} {fact}"
            for before, (label, fact) in zip(labels, facts, strict=False)
        )
        return "\n".join([self.table, *lines])


@dataclass(frozen=True)
class FileReading:
    """Of one file, or of those of one dataset."""

    tables: list[TableReading]
    entry: str  # YAML for dataset.yml; empty if there is nothing to settle, or none works
    totals: list[Total]  # that the entry gives

    def __str__(self) -> str:
        pieces = list(map(str, self.tables[:_MOST_SHOWN]))
        if (more := len(self.tables) - _MOST_SHOWN) > 0:
            pieces.append(f"And {more} more tables, which --json lists.")
        if self.entry:
            given = (f"{name} {text}" for name in MEASURES if (text := summary(self.totals, name)))
            pieces += [
                "To settle how it is read, put this in dataset.yml, and correct what is wrong:",
                f"\n{self.entry.rstrip()}\n",
                f"That was tried, and gives {'; '.join(given)}.",
            ]
        return "\n".join(pieces)


def summary(totals: Sequence[Total], measure: Measure) -> str:
    """The first and last year's sum of a measure. Empty if there is none."""
    by_year: dict[int, float] = defaultdict(float)
    for total in totals:
        if (count := getattr(total, measure)) is not None:
            by_year[total.year] += count
    years = sorted(by_year)
    ends = [f"{by_year[year]:,.0f} in {year}" for year in dict.fromkeys(years[:1] + years[-1:])]
    return " to ".join(ends) + (f" ({len(years)} years)" if len(years) > 1 else "")


def describe_readings(
    accounts: Sequence[Account], problems: list[Problem], shows_all: bool
) -> list[FileReading]:
    """One for each dataset, of all its files or only of those that left a doubt.

    Errors that a file's first one hid are added to `problems`.
    """
    datasets: dict[Path, dict[str, list[Account]]] = defaultdict(lambda: defaultdict(list))
    for account in accounts:
        _suggest_whole_years(account, problems)
        datasets[account.folder][account.given.path].append(account)
    readings = (_describe(list(files.values()), problems, shows_all) for files in datasets.values())
    return [reading for reading in readings if reading.tables]


def _suggest_whole_years(account: Account, problems: Sequence[Problem]) -> None:
    own = (problem for problem in problems if problem.file == account.file)
    whole = account.summed_years - {said.first_year for said in own if said.name == "partial_year"}
    if set() < whole < account.summed_years:
        account.suggest("where", year=sorted(whole))


def _describe(files: list[list[Account]], problems: list[Problem], shows_all: bool) -> FileReading:
    """Once a measure's files are listed no others are read, so the entry lists them all."""
    in_doubt = {problem.file for problem in problems}
    tables: dict[tuple[object, ...], TableReading] = {}
    totals: list[Total] = []
    suggested: list[Entries] = []
    others: list[Entries] = []
    for accounts in files:
        shown = [
            account for account in shown_of(accounts) if account.is_read or account.file in in_doubt
        ]
        is_doubtful = any(account.settings or account.is_refused for account in shown)
        is_doubtful |= bool(shown) and any(account.is_passed_over for account in accounts)
        suggestion = suggest(accounts) if is_doubtful else Suggestion()
        if any(problem.severity == "error" for problem in problems):
            said = {(problem.file, problem.message) for problem in problems}
            hidden = (
                error for error in suggestion.errors if (error.file, error.message) not in said
            )
            problems += dict.fromkeys(hidden)
        if suggestion.entries:
            suggested.append(suggestion.entries)
            totals += suggestion.totals
        else:
            others.append(
                given_entries([account for account in accounts if not account.is_passed_over])
            )
        for account in shown if shows_all or is_doubtful else ():
            left_out = [*dict.fromkeys(account.left_out)]
            table = TableReading(account.file, account.heading_lines, account.columns, left_out)
            # A table may be read once for each measure, and the last reading got furthest.
            tables[account.file, *account.heading_lines, *account.columns] = table
    listed = {
        measure: [entry for entries in (*suggested, *others) for entry in entries.get(measure, ())]
        for measure in MEASURES
        if any(measure in entries for entries in suggested)
    }
    # Files that are each read may still give the same counts twice.
    if any(sum(measure in entries for entries in (*suggested, *others)) > 1 for measure in listed):
        totals = totals_of(files[0][0].folder, listed)
    keys = {"exposures" if key == "exposure" else key: own for key, own in listed.items()}
    entry = yaml.dump(keys, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    return FileReading(list(tables.values()), entry if totals else "", totals)


class _Dumper(yaml.SafeDumper):
    """Writes each key of an entry on one line, and repeats a value rather than refer to it."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_data(self, data: Any) -> yaml.Node:
        node: yaml.Node = super().represent_data(data)
        if isinstance(data, dict) and "path" in data:
            for _, value in node.value:
                value.flow_style = True
        return node
