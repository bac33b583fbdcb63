"""The entry of dataset.yml that settles how a file is read. None is shown until it is tried."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from decrement.datasets.count_files import read_listed
from decrement.datasets.yml_file import read_settings
from decrement.readers.cells import MEASURES, Measure
from decrement.readers.counts import Counts, Total
from decrement.readers.file_entry import FileSettings
from decrement.readers.tables.account import Account, collecting
from decrement.vocabulary.problems import InputError, Problem

Entries = dict[Measure, list[dict[str, Any]]]
# Each try may get past one fault, and so meet the next.
_MOST_TRIES = 5
# The keys that are suggested in order to change the counts.
_CHANGING = ("scale", "labels")


@dataclass
class Suggestion:
    entries: Entries = field(default_factory=dict)  # none, if nothing that was tried works
    totals: list[Total] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)  # that the file's first one hid


def shown_of(accounts: Sequence[Account]) -> list[Account]:
    """Of one file's tables, those that are read, and any for which the file is refused."""
    read = {account.file for account in accounts if account.is_read}
    return [
        account
        for account in accounts
        if account.is_read or (account.is_refused and (account.is_fatal or not read))
    ]


def suggest(accounts: Sequence[Account]) -> Suggestion:
    """Follow the readers' own suggestions for one file, until it is read or they run out."""
    folder, found = accounts[0].folder, Suggestion()
    as_given = given_entries([account for account in accounts if account.is_read])
    was_read = not any(account.is_refused for account in shown_of(accounts))
    before = _try(folder, as_given)[0] if was_read else None
    tried: list[Entries] = []
    is_complete = True
    while (entries := _entries(accounts)) and entries not in tried and len(tried) < _MOST_TRIES:
        tried.append(entries)
        is_complete &= not any(account.stand_ins for account in accounts)
        changes = any(key in account.settings for account in accounts for key in _CHANGING)
        counts, errors, accounts = _try(folder, entries)
        found.errors += errors if not was_read else []
        if counts:
            if is_complete and _is_sound(counts, None if changes else before):
                found.entries, found.totals = entries, counts.totals
            break
    return found


def totals_of(folder: Path, entries: Entries) -> list[Total]:
    """Empty unless the entries work together."""
    counts, _, _ = _try(folder, entries)
    return counts.totals if counts and _is_sound(counts, None) else []


def _try(folder: Path, entries: Entries) -> tuple[Counts | None, list[Problem], list[Account]]:
    with collecting() as accounts:
        try:
            listed = {
                measure: [FileSettings(**entry) for entry in own]
                for measure, own in entries.items()
            }
            return read_listed(folder, listed, read_settings(folder).settings.kind), [], accounts
        except InputError as error:
            return None, list(error.problems), accounts
        except ValidationError:
            return None, [], []


def _is_sound(counts: Counts, before: Counts | None) -> bool:
    """An entry that settles a guess must give the totals that the guess gave."""
    if any(problem.name == "counted_twice" for problem in counts.warnings):
        return False
    return before is None or {*counts.totals} <= {*before.totals}


def given_entries(accounts: Sequence[Account]) -> Entries:
    """The entries with which these tables were read, with nothing added."""
    entries: Entries = {}
    for account in accounts:
        entry = account.given.model_dump(exclude_defaults=True)
        for measure in account.measures:
            if entry not in entries.setdefault(measure, []):
                entries[measure].append(entry)
    return entries


def _entries(accounts: Sequence[Account]) -> Entries:
    """One entry serves the file, unless its tables differ or some are to be passed over."""
    shown = shown_of(accounts)
    places = {(account.sheet, *account.heading_lines) for account in accounts}
    is_apart = any(account.is_passed_over for account in accounts) or any(
        (account.settings, account.measures) != (shown[0].settings, shown[0].measures)
        for account in shown
    )
    held = next((measure for account in shown for measure in account.measures), None)
    # A table is read once for each measure, and must be listed only once for each.
    entries: dict[tuple[object, ...], dict[str, Any]] = {}
    for account in shown:
        place: dict[str, Any] = {}
        if account.sheet and is_apart and len(places) > 1:
            place["sheet"] = account.sheet
        has_others = sum(sheet == account.sheet for sheet, *_ in places) > 1
        if (lines := account.heading_lines) and (len(places) == 1 or (is_apart and has_others)):
            place["heading_row"] = lines if len(lines) > 1 else lines[0]
        for measure, where in (account.measures or {held or account.likely_measure: {}}).items():
            given = account.given.model_dump(exclude_defaults=True)
            entry = entries.setdefault((measure, repr(given), repr(place)), given | place)
            for key, value in (("where", where), *(account.settings | account.stand_ins).items()):
                if value and (key != "kind" or measure == "exposure"):
                    entry[key] = entry.get(key, {}) | value if isinstance(value, dict) else value
    listed = ([entry for key, entry in entries.items() if key[0] == kind] for kind in MEASURES)
    return {measure: own for measure, own in zip(MEASURES, listed, strict=True) if own}
