"""How a table was read, for `decrement check` to show."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from decrement.files.grids import Table
from decrement.readers.cells import Measure
from decrement.readers.file_entry import FileSettings
from decrement.readers.interface import Request
from decrement.readers.parsing.headings import measure_in
from decrement.readers.tables.titles import file_name


@dataclass
class Account:
    """Filled in as the table is read, so that it also tells how far a refused one got."""

    file: str
    sheet: str | None
    heading_lines: list[int]
    given: FileSettings
    folder: Path
    likely_measure: Measure = "deaths"  # for a table that is refused before it can tell
    columns: dict[str, str] = field(default_factory=dict)  # what each is, by its heading
    left_out: list[str] = field(default_factory=list)
    # The keys of dataset.yml that would settle each guess, or lift the refusal.
    settings: dict[str, Any] = field(default_factory=dict)
    # Values that only the user can give. With these in their place, later faults can be found.
    stand_ins: dict[str, Any] = field(default_factory=dict)
    # Each measure that the table holds, with the `where` that picks its rows.
    measures: dict[Measure, dict[str, Any]] = field(default_factory=dict)
    summed_years: set[int] = field(default_factory=set)  # from their weeks or months
    is_read: bool = False
    is_refused: bool = False
    is_fatal: bool = False  # whether its refusal stops the file's other tables
    is_passed_over: bool = False  # with a warning

    def suggest(self, key: str, **values: Any) -> None:
        """Add to a key such as `columns` or `where`."""
        self.settings.setdefault(key, {}).update(values)


_ACCOUNTS: ContextVar[list[Account] | None] = ContextVar("accounts", default=None)


@contextmanager
def collecting() -> Iterator[list[Account]]:
    """Gather the account of each table that is read meanwhile, even if an error follows."""
    accounts: list[Account] = []
    token = _ACCOUNTS.set(accounts)
    try:
        yield accounts
    finally:
        _ACCOUNTS.reset(token)


def open_account(table: Table, request: Request) -> Account:
    lines = sorted(set(filter(None, (table.first_heading_line, table.heading_line))))
    listed_as = request.measures[0] if request.is_listed and len(request.measures) == 1 else None
    likely = listed_as or measure_in(file_name(table)) or measure_in(table.title) or "deaths"
    return _kept(Account(table.file, table.sheet, lines, request.settings, request.folder, likely))


def note_publishers_file(file: str, request: Request, measures: Iterable[Measure]) -> None:
    """It leaves no doubts, but a list of the dataset's files must have it."""
    account = Account(file, None, [], request.settings, request.folder)
    _kept(account).measures = {measure: {} for measure in measures if measure in request.measures}


def _kept(account: Account) -> Account:
    if (accounts := _ACCOUNTS.get()) is not None:
        accounts.append(account)
    return account
