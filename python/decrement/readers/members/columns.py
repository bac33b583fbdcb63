"""Find the columns of a file of members by their headings, and gather their text."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pyarrow as pa

from decrement.files.batches import read_batches
from decrement.files.columns import Column, Mask, Positions
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.members.settings import MemberFile, Role
from decrement.readers.parsing.headings import plain_heading
from decrement.vocabulary import words
from decrement.vocabulary.labels import fold, quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import InputError, Problem

# The meaning in words.toml of each role's usual headings.
_MEANINGS: dict[Role, str | None] = {
    "id": "member id",
    "birth_date": "birth_date",
    "sex": "sex",
    "entry_date": "entry date",
    "exit_date": "exit date",
    "exit_reason": "exit reason",
    "death_date": "date",
    "amount": "amount",
    "code": "cause of death",
    "stratum": None,
}
# A sheet with fewer of our headings is about something else.
_LEAST_HEADINGS = 3
_MOST_SHOWN = 30


@dataclass(frozen=True)
class MemberText:
    """The rows of one file, all its sheets together."""

    ids: pa.ChunkedArray
    columns: dict[str, Column[str]]  # by role, but for the strata; blank where a sheet has none
    strata: dict[str, Column[str]]  # by heading
    is_chosen: Mask  # by `where`
    file: Column[str]
    line: Positions
    table: Table  # the first, without its rows
    positions: dict[Role, list[int]]  # in that table


@cache
def _roles() -> dict[str, Role]:
    phrases = {
        phrase.replace(" ", ""): role
        for role, meaning in _MEANINGS.items()
        for phrase in (plain_heading(role), *(words.phrases(meaning) if meaning else ()))
    }
    # Alone, this could be any date.
    del phrases["date"]
    return phrases


def _role_of(heading: str) -> Role | None:
    return _roles().get(plain_heading(re.sub(r"\b(GBP|EUR|USD)\b", "", heading[:300])))


def has_member_headings(headings: Sequence[str]) -> bool:
    return {"birth_date", "entry_date"} <= set(map(_role_of, headings))


def _positions(table: Table, settings: MemberFile) -> dict[Role, list[int]]:
    given = {role: list(map(table.position, settings.headings_of(role))) for role in _MEANINGS}
    taken = {at for positions in given.values() for at in positions}
    found, problems = {}, []
    for role in _MEANINGS:
        usual = [
            at
            for at, heading in enumerate(table.headings)
            if _role_of(heading) == role and at not in taken
        ]
        ours = [at for at in usual if plain_heading(table.headings[at]) == plain_heading(role)]
        if positions := given[role] or ours or usual:
            found[role] = positions
        if len(positions) > 1 and not (role == "stratum" and given[role]):
            names = [table.headings[at] for at in positions]
            remedy = f"Name one, as in `columns: {{{role}: {names[0]}}}` in its entry."
            problems.append(table.error(f"The {role} could be any of {listed(names)}.", remedy))

    needed = ["id", "birth_date", "entry_date", *["sex"] * (settings.sex is None)]
    if "exit_date" in found or "death_date" not in found:
        needed += ["exit_date", *["exit_reason"] * ("death_date" not in found)]
    if missing := [role for role in needed if role not in found]:
        # With none of our headings, the row may be a member's.
        headings = list(filter(None, table.headings))
        among = f" among {listed(headings, _MOST_SHOWN)}" if found else ""
        problems.append(
            table.error(
                f"There is no column for {', '.join(missing)}{among}.",
                f"Name it in the file's entry, as in `columns: {{{missing[0]}: Its heading}}`.",
            )
        )
    if problems:
        raise InputError(*problems)
    return found


def _batches(source: Source, settings: MemberFile, warnings: list[Problem]) -> Iterator[Table]:
    named = {fold(heading) for role in _MEANINGS for heading in settings.headings_of(role)}

    def score(row: Sequence[str]) -> int:
        return len(
            {_role_of(text) or text for text in row if _role_of(text) or fold(text) in named}
        )

    others: list[Table] = []
    is_found = False
    for table in read_batches(source, score, warnings, settings.sheet, settings.delimiter):
        if score(table.headings) >= _LEAST_HEADINGS:
            is_found = True
            yield table
        elif not others:
            others.append(table)
    # Its error says what is lacking.
    yield from () if is_found else others


def _without_footer(table: Table, positions: dict[Role, list[int]]) -> Table:
    """Less any last rows of notes or totals, which start with a word and have no dates."""
    dates = [table.columns[at] for at in (*positions["birth_date"], *positions["entry_date"])]
    end = len(table)
    while end:
        cells = [text for column in table.columns if (text := column.at(end - 1))]
        is_note = len(cells) == 1 and not cells[0].isalnum()
        is_total = words.mentions("total", cells[0]) and not any(c.at(end - 1) for c in dates)
        if not (is_note or is_total):
            break
        end -= 1
    return table.take(np.arange(len(table)) < end)


def read_text(source: Source, settings: MemberFile, warnings: list[Problem]) -> MemberText:
    pieces: dict[tuple[str, str], list[Column[str]]] = defaultdict(list)
    ids, lines, firsts = [], [], []
    for batch in _batches(source, settings, warnings):
        positions = _positions(batch, settings)
        table = _without_footer(batch, positions)
        table.refuse_overflow()
        firsts.append((replace(table, columns=[], line=table.line[:0]), positions))
        columns = _labelled(table, positions, settings)
        own = columns[positions["id"][0]]
        # Ids are nearly all distinct, and as Python's strings would fill the memory.
        ids.append(pa.array(own.values, pa.string()).take(np.ascontiguousarray(own.index)))
        lines.append(table.line)
        pieces["file", ""].append(Column.constant(table.file, len(table)))
        for role in _MEANINGS.keys() - {"id", "stratum"}:
            absent = Column.constant(settings.sex or "" if role == "sex" else "", len(table))
            pieces["role", role].append(
                columns[positions[role][0]] if role in positions else absent
            )
        for name in settings.headings_of("stratum"):
            pieces["stratum", name].append(columns[table.position(name)])
        if "stratum" not in settings.columns:
            absent = Column.constant(settings.stratum or "all", len(table))
            own = columns[positions["stratum"][0]] if "stratum" in positions else absent
            pieces["stratum", "stratum"].append(own)
        for name in settings.where:
            pieces["where", name].append(columns[_position(table, positions, name)])
    if not sum(map(len, lines)):
        raise InputError(Problem("error", "It has no members.", "Check the file.", source.name))

    whole: dict[str, dict[str, Column[str]]] = defaultdict(dict)
    for kind, name in list(pieces):
        whole[kind][name] = Column.concatenate(pieces.pop((kind, name)))
    line = np.concatenate(lines)
    return MemberText(
        pa.chunked_array(ids),
        whole["role"],
        whole["stratum"],
        _chosen(firsts[0][0], whole["where"], settings, len(line)),
        whole["file"][""],
        line,
        *firsts[0],
    )


def _position(table: Table, positions: dict[Role, list[int]], name: str) -> int:
    """Of a column that is named by its role or its heading."""
    by_role: dict[str, int] = {role: at[0] for role, at in positions.items()}
    return by_role[name] if name in by_role else table.position(name)


def _labelled(
    table: Table, positions: dict[Role, list[int]], settings: MemberFile
) -> list[Column[str]]:
    columns = list(table.columns)
    for name, labels in settings.labels.items():
        at, ours = _position(table, positions, name), {fold(a): b for a, b in labels.items()}
        columns[at] = columns[at].with_values(
            [ours.get(fold(text), text) for text in columns[at].values]
        )
    return columns


def _chosen(table: Table, columns: dict[str, Column[str]], settings: MemberFile, rows: int) -> Mask:
    is_chosen = np.ones(rows, dtype=np.bool_)
    for name, given in settings.where.items():
        wanted = [given] if isinstance(given, str) else given
        matches = columns[name].map(fold).where(set(map(fold, wanted)).__contains__)
        if not matches.any():
            message = f"No row has {' or '.join(map(quoted, wanted))} in {quoted(name)}."
            values = sorted(columns[name].values)
            # A column of many values may hold ids or dates.
            known = f" It has {listed(values, _MOST_SHOWN)}." * (len(values) <= _MOST_SHOWN)
            raise InputError(table.error(message + known, "Correct `where`."))
        is_chosen &= matches
    return is_chosen
