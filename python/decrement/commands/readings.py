"""How `check` read each table, and the entry of dataset.yml that says so."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from decrement.readers.parsing.headings import measure_in
from decrement.readers.tables.account import Account
from decrement.vocabulary.problems import Problem

_MOST_SHOWN = 3  # tables of one file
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
    tables: list[TableReading]
    entry: str  # YAML for dataset.yml; empty if there is nothing to settle

    def __str__(self) -> str:
        pieces = list(map(str, self.tables[:_MOST_SHOWN]))
        if (more := len(self.tables) - _MOST_SHOWN) > 0:
            pieces.append(f"And {more} more tables, which --json lists.")
        if self.entry:
            lead = "To settle how it is read, put this in dataset.yml, and correct what is wrong:"
            pieces.append(f"{lead}\n\n{self.entry.rstrip()}")
        return "\n".join(pieces)


def describe_readings(
    accounts: Sequence[Account], problems: Sequence[Problem], shows_all: bool
) -> list[FileReading]:
    """One for each file, or only for each that left a doubt which its entry would settle."""
    by_file: dict[tuple[str, str], list[Account]] = defaultdict(list)
    for account in accounts:
        short = {
            p.first_year for p in problems if (p.name, p.file) == ("partial_year", account.file)
        }
        if set() < (whole := account.summed_years - short) < account.summed_years:
            account.suggest("where", year=sorted(whole))
        by_file[account.file.split("/")[0], account.given.path].append(account)
    in_doubt = {problem.file for problem in problems}
    refused = {problem.file for problem in problems if problem.severity == "error"}
    readings = []
    for own in by_file.values():
        shown = [
            account
            for account in own
            if account.is_read or (account.file in refused and account.is_refused)
        ]
        if not shown:
            shown = [account for account in own if account.is_refused and account.file in in_doubt]
        is_doubtful = any(account.settings or account.file in refused for account in shown)
        is_doubtful |= any(account.is_passed_over for account in own)
        if shown and (shows_all or is_doubtful):
            tables = [
                TableReading(
                    account.file,
                    account.heading_lines,
                    account.columns,
                    [*dict.fromkeys(account.left_out)],
                )
                for account in shown
            ]
            distinct = [table for at, table in enumerate(tables) if table not in tables[:at]]
            # No entry makes counts of a life table, or finds a year that is nowhere given.
            helps = is_doubtful and any(
                account.is_read or account.settings or account.needs_entry for account in shown
            )
            readings.append(FileReading(distinct, _entry(shown, own) if helps else ""))
    return readings


def _entry(shown: Sequence[Account], every: Sequence[Account]) -> str:
    """One entry serves the file, unless its tables differ or some are to be passed over."""
    places = {(account.sheet, *account.heading_lines) for account in every}
    is_apart = any(account.is_passed_over for account in every) or any(
        account.settings != shown[0].settings or account.measures != shown[0].measures
        for account in shown
    )
    listed: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for account in shown:
        for measure, where in (
            account.measures or {measure_in(account.file) or "deaths": {}}
        ).items():
            entry = account.given.model_dump(exclude_defaults=True)
            if account.sheet and is_apart and len(places) > 1:
                entry["sheet"] = account.sheet
            has_others = sum(place[0] == account.sheet for place in places) > 1
            if account.heading_lines and (len(places) == 1 or (is_apart and has_others)):
                lines = account.heading_lines
                entry["heading_row"] = lines if len(lines) > 1 else lines[0]
            for key, value in (("where", where), *account.settings.items()):
                if value and (key != "kind" or measure == "exposure"):
                    entry[key] = (
                        {**entry.get(key, {}), **value} if isinstance(value, dict) else value
                    )
            entries = listed["deaths" if measure == "deaths" else "exposures"]
            entries += [entry] * (entry not in entries)
    return yaml.dump(dict(listed), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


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
