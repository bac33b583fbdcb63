"""The user's `labels` and `where`: what the values of a column mean, and which rows to keep."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

import numpy as np

from decrement.files.columns import Column, Mask, zip_columns
from decrement.files.grids import Table
from decrement.readers.file_entry import is_stratum_role
from decrement.readers.interface import Request
from decrement.readers.parsing.headings import READ
from decrement.readers.records.one_row_a_death import completed_years
from decrement.readers.tables.roles import our_name
from decrement.readers.tables.wide_tables import folded_labels
from decrement.vocabulary.codes import read_code
from decrement.vocabulary.labels import fold, is_total, quoted
from decrement.vocabulary.periods import find_period
from decrement.vocabulary.problems import InputError, choices


def locate(table: Table, roles: Mapping[str, int], name: str) -> int | None:
    """The column that the user means. Our name for a key comes before a column that is unread."""
    theirs = next((at for at, text in enumerate(table.headings) if fold(text) == fold(name)), None)
    return theirs if theirs in roles.values() else roles.get(our_name(name), theirs)


def relabel(
    table: Table, roles: Mapping[str, int], request: Request, skip: Collection[int] = ()
) -> Table:
    """Put our word in the place of each of theirs that `labels` lists."""
    for name, known in folded_labels(request).items():
        at = locate(table, roles, name)
        if at is not None and at not in skip:
            column = table.columns[at]
            table = table.with_column(
                at, column.with_values(known.get(fold(v), v) for v in column.values)
            )
    return table


def merged_areas(table: Table, roles: Mapping[str, int], request: Request) -> Column[str] | None:
    """Each row's own area, where `labels` gives it the name of another. They are then added up."""
    areas = {at for role, at in roles.items() if is_stratum_role(role) or role == "population"}
    found = []
    for name, known in folded_labels(request).items():
        if (at := locate(table, roles, name)) is not None and at in areas:
            own = table.columns[at].map(fold)
            ours = [fold(known.get(text, text)) for text in own.values]
            uses = Counter(label for label in ours if not is_total(label))
            if any(count > 1 for count in uses.values()):
                pairs = zip(own.values, ours, strict=True)
                found.append(own.with_values(text * (uses[label] > 1) for text, label in pairs))
    return zip_columns(*found).map(lambda texts: " ".join(texts).strip()) if found else None


def _where(request: Request) -> dict[str, list[str]]:
    """It may give a value as the file does, or as `labels` has it."""
    labels = folded_labels(request)
    found = {}
    for name, given in request.settings.where.items():
        known = labels.get(our_name(name), {})
        found[name] = [
            known.get(fold(text), text) for text in ([given] if isinstance(given, str) else given)
        ]
    return found


def is_wanted(implied: Mapping[str, str], request: Request) -> bool:
    """Whether `where` allows the sex or year that the title or the name gives."""
    return all(
        meaning(key, implied[key]) in [meaning(key, text) for text in wanted]
        for name, wanted in _where(request).items()
        if (key := our_name(name)) in implied
    )


def wanted_rows(
    table: Table, roles: Mapping[str, int], names: Collection[str], request: Request
) -> Mask:
    """The rows that `where` asks for in the columns of these `names`."""
    kept = np.ones(len(table), dtype=np.bool_)
    role_at = {at: role for role, at in roles.items()}
    for name, wanted in _where(request).items():
        if name not in names or not len(table):
            continue
        at = locate(table, roles, name)
        at = table.position(name) if at is None else at
        role, column = role_at.get(at, ""), table.columns[at]
        totals = [text for text in wanted if is_total(text)]
        if not role and totals and len(wanted) > 1:
            message = f"`where` would add {quoted(totals[0])} in {quoted(name)} to its own parts."
            raise InputError(table.error(message, "List either the total or the parts."))
        kept &= _matches(table, name, role, wanted, column, request)
    return kept


def _matches(
    table: Table, name: str, role: str, wanted: Sequence[str], column: Column[str], request: Request
) -> Mask:
    """A misspelt value would lose its deaths. It may be in another file, if others are found."""
    meanings = column.map(lambda text: (fold(text), meaning(role, text)))
    present = {form for pair in meanings.values for form in pair}
    # A year takes in its months, but a month is only itself.
    parts = {text for text in wanted if role == "year" and not re.fullmatch(r"\d{4}", text)}
    parts &= {text for text in wanted if fold(text) in present}
    sought = {text: fold(text) if text in parts else meaning(role, text) for text in wanted}
    if absent := [text for text in wanted if sought[text] not in present]:
        message = f"No row has {' or '.join(map(quoted, absent[:12]))} in {quoted(name)}."
        remedy = f"Correct `where`. {choices(absent[0], sorted(column.values)[:40])}"
        if len(absent) == len(wanted):
            raise InputError(table.error(message, remedy))
        request.warnings.append(table.warning(message, remedy))
    found = set(sought.values())
    return meanings.where(lambda pair: not found.isdisjoint(pair))


def meaning(role: str, text: str) -> object:
    """A value in the form in which `where` compares it, so that `F` finds `female`."""
    with suppress(ValueError):
        if role == "age":
            text = completed_years(text)
        if role == "year" and (period := find_period(text)):
            return period.year
        if role == "year" and text[:4].isdecimal() and text[4:5] == "-":
            return int(text[:4])
        if role in READ:
            return READ[role](text)
        if role == "code":
            return fold(read_code(text, 10))
    return fold(text)
