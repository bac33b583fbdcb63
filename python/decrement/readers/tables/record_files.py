"""Parquet files that hold one table of death records between them, and are counted together."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from decrement.files import parquet
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.file_entry import FileSettings, is_stratum_role
from decrement.readers.inventory import Entry
from decrement.readers.parsing import headings
from decrement.readers.parsing.joined_headings import count_values
from decrement.readers.records import counting
from decrement.readers.tables.roles import named_columns
from decrement.readers.tables.titles import implied_by_name
from decrement.vocabulary.labels import fold
from decrement.vocabulary.problems import InputError, Problem


def column_roles(names: Sequence[str], settings: FileSettings) -> dict[str, int]:
    """The position of each column that must be kept when rows are added up, by its role."""
    roles = headings.find_roles(names, named_columns(settings))
    roles = {
        role: at for role, at in roles.items() if role in headings.ROLES or is_stratum_role(role)
    }
    if count_values(names, roles):
        roles["count"] = next(at for at in range(len(names)) if at not in roles.values())
    chosen = set(map(fold, settings.where))
    dates = [role for role in ("date", "birth_date") if role in roles]
    if "date" in dates and any({fold(role), fold(names[roles[role]])} & chosen for role in dates):
        # `where` needs the days themselves, so they must not be cut to years.
        at = roles.pop("date")
        roles[f"column_{at}"] = at
    for at, name in enumerate(names):
        if fold(name) in chosen or headings.is_status(name):
            if roles.get("identifier") == at:
                del roles["identifier"]
            if at not in roles.values():
                roles[f"column_{at}"] = at
    return roles


def count_if_many(
    parts: Sequence[parquet.Part], table: Table, settings: FileSettings, warnings: list[Problem]
) -> Table | None:
    """The parts' records counted by an engine, or None if they are few or are not records."""
    if sum(part.rows for part in parts) <= counting.GROUP_ABOVE_ROWS:
        return None
    sample, roles = parquet.first_rows(parts[0]), column_roles(table.headings, settings)
    if not counting.are_records(roles, sample):
        return None
    return counting.count_parts(parts, replace(table, columns=sample), roles, warnings)


def join_record_files(entries: Sequence[Entry]) -> list[Entry]:
    """One entry for files that differ only in their records, if they have many between them."""
    alike: dict[Hashable, list[tuple[Entry, int]]] = defaultdict(list)
    for position, entry in enumerate(entries):
        kind, rows = _kind_of_records(entry) or (position, 0)
        alike[kind].append((entry, rows))
    joined = []
    for found in alike.values():
        same = [entry for entry, _ in found]
        if len(same) > 1 and sum(rows for _, rows in found) > counting.GROUP_ABOVE_ROWS:
            same = [replace(same[0], parts=tuple(entry.path for entry in same))]
        joined += same
    return joined


def _kind_of_records(entry: Entry) -> tuple[Hashable, int] | None:
    source = Source.of(entry.path, entry.path.name)
    try:
        if not entry.path.is_file() or source.format != "parquet":
            return None
        part = parquet.describe(source)
    except InputError:
        return None  # it is reported when its turn comes
    roles = column_roles(part.headings, entry.settings)
    if not counting.are_records(roles):
        return None
    in_name = (*implied_by_name([source.name], {*roles}).items(), headings.measure_in(source.name))
    settings = entry.settings.model_dump_json(exclude={"path"})
    return (*part.names, in_name, settings, entry.measures, entry.is_listed), part.rows
