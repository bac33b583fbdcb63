"""Put the files of members together: one id is one life, and every row is accounted for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from decrement.files.columns import Column, Mask, Positions
from decrement.files.sources import Source
from decrement.readers.members.dates import NO_DAY, day_number, years_after
from decrement.readers.members.faults import Fault, Places, left_out, refusals
from decrement.readers.members.rows import Rows, read_rows
from decrement.readers.members.settings import MemberFile, Study
from decrement.vocabulary.codes import NO_CAUSE
from decrement.vocabulary.combinations import SLASH
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM

_DOUBTFUL_AGE = 110


@dataclass(frozen=True)
class Members:
    """`rows` are those of the source `raw.members`, less its population."""

    rows: pa.Table
    set_aside: dict[str, int]  # how many other rows there are, by outcome
    levels: dict[str, dict[str, str]]  # for each column of strata, each stratum's level in it
    file: str  # the first
    headings: list[tuple[str, str]]  # each role in that file, and its heading


def read_members(
    sources: Sequence[tuple[Source, MemberFile]], study: Study, warnings: list[Problem]
) -> Members:
    """Raises InputError, with every kind of fault in every file."""
    parts = []
    errors: list[Problem] = []
    for source, settings in sources:
        try:
            parts.append(read_rows(source, settings, study, warnings))
        except InputError as error:
            errors += error.problems
    if not parts:
        raise InputError(*errors)
    rows, faults = _joined(parts)
    del parts
    life = np.asarray(rows.ids.dictionary_encode().combine_chunks().indices)
    faults += _conflicts(rows, life, rows.is_chosen & ~_in_any(faults, len(life)))
    everyone = Places(rows.file, rows.line, np.arange(0))
    if errors := [*errors, *refusals(faults, everyone, rows.is_refused)]:
        raise InputError(*errors)

    is_death = (rows.death != NO_DAY) | _in_any([f for f in faults if f.are_deaths], len(life))
    faults += _without_their_death(life, rows.is_chosen, _in_any(faults, len(life)), is_death)
    is_faulty = _in_any(faults, len(life))
    if faults:
        faulty = replace(everyone, rows=np.flatnonzero(is_faulty))
        warnings.append(left_out(faults, faulty, int((is_death & is_faulty).sum())))
    is_sound = rows.is_chosen & ~is_faulty
    is_repeat = _repeats(rows, life, is_sound)
    warnings += _doubts(rows, is_repeat, is_sound & ~np.isin(life, life[is_death]), study)

    is_kept = is_sound & ~is_repeat
    strata = _strata(rows.levels.take(is_kept))
    set_aside = {"not_chosen": ~rows.is_chosen, "faulty": is_faulty, "repeated": is_repeat}
    return Members(
        _table(rows, life, strata, is_kept),
        {outcome: int(is_so.sum()) for outcome, is_so in set_aside.items()},
        {
            factor: {SLASH.join(levels): levels[at] for levels in strata.values}
            for at, factor in enumerate(rows.factors)
        },
        rows.file.at(0),
        rows.headings,
    )


def _joined(parts: list[tuple[Rows, list[Fault]]]) -> tuple[Rows, list[Fault]]:
    if len(parts) == 1:
        return parts[0]
    files, first = [rows for rows, _ in parts], parts[0][0]
    for rows in files:
        if (rows.amount is None, len(rows.factors)) != (first.amount is None, len(first.factors)):
            message = f"It and {first.file.at(0)} do not both have the same amounts and strata."
            remedy = "Name the amount and the columns of strata in each entry's `columns`."
            raise InputError(Problem("error", message, remedy, rows.file.at(0)))
    joined: dict[str, Any] = {"ids": pa.chunked_array(c for r in files for c in r.ids.chunks)}
    for name, value in vars(first).items():
        if isinstance(value, Column | np.ndarray):
            join: Any = Column.concatenate if isinstance(value, Column) else np.concatenate
            joined[name] = join([getattr(rows, name) for rows in files])
    starts = accumulate((len(rows.line) for rows in files), initial=0)
    faults = [
        replace(fault, rows=fault.rows + start)
        for (_, own), start in zip(parts, starts, strict=False)
        for fault in own
    ]
    return replace(first, **joined), faults


def _in_any(faults: Sequence[Fault], size: int) -> Mask:
    is_faulty = np.zeros(size, dtype=np.bool_)
    for fault in faults:
        is_faulty[fault.rows] = True
    return is_faulty


def _conflicts(rows: Rows, life: Positions, is_sound: Mask) -> Iterator[Fault]:
    facts = {
        "dates of birth": (rows.birth, is_sound),
        "dates of death": (rows.death, is_sound & (rows.death != NO_DAY)),
        "sexes": (rows.sex.index, is_sound),
    }
    for what, (values, is_given) in facts.items():
        some_value = np.zeros(len(life), dtype=values.dtype)
        some_value[life[is_given]] = values[is_given]
        if len(lives := life[is_given & (values != some_value[life])]):
            at = np.flatnonzero(is_sound & np.isin(life, lives))
            remedy = "Correct it, or give each person an id of their own."
            yield Fault(f"an id with two {what}", at, remedy, f"id {rows.ids[at[0]].as_py()!r}")


def _without_their_death(
    life: Positions, is_chosen: Mask, is_faulty: Mask, is_death: Mask
) -> Iterator[Fault]:
    """The other rows of a member whose only record of death is left out would never end."""
    is_sound = is_chosen & ~is_faulty
    lost = np.setdiff1d(life[is_faulty & is_death], life[is_sound & is_death])
    if len(at := np.flatnonzero(is_sound & np.isin(life, lost))):
        yield Fault("the id of a death that is left out", at, "")


def _repeats(rows: Rows, life: Positions, is_sound: Mask) -> Mask:
    """The rows that are the same as an earlier one, in every column that is read."""
    is_repeat = is_sound & (np.bincount(life, is_sound)[life] > 1)
    at = np.flatnonzero(is_repeat)
    columns = [life, rows.entry, rows.exit, rows.death, rows.levels.index, rows.cause.index]
    keys = np.column_stack([c[at] for c in (*columns, rows.amount) if c is not None])
    is_repeat[at[np.unique(keys, axis=0, return_index=True)[1]]] = False
    return is_repeat


def _doubts(rows: Rows, is_repeat: Mask, is_alive: Mask, study: Study) -> Iterator[Problem]:
    if is_repeat.any():
        places = Places(rows.file, rows.line, np.flatnonzero(is_repeat))
        yield places.problem(
            "warning",
            f"A row that is given twice counts once, which sets aside {places}.",
            "If a member has two pensions of the same dates and size, give their sum in one row.",
            "repeated_members",
        )
    at = np.flatnonzero(is_alive & (rows.exit == NO_DAY))
    if len(at := at[years_after(rows.birth[at], _DOUBTFUL_AGE) <= day_number(study.last_day)]):
        places = Places(rows.file, rows.line, at)
        yield places.problem(
            "warning",
            f"A member is in force at {_DOUBTFUL_AGE} or over in {places}.",
            "Check for a death that was not reported, or a date that stands for unknown.",
            "very_old_members",
        )


def _strata(levels: Column[tuple[str, ...]]) -> Column[tuple[str, ...]]:
    """Beside other strata, `all` is a file or sheet that does not say."""
    if len(levels.values) == 1:
        return levels
    return levels.map(lambda own: tuple(UNKNOWN_STRATUM if x == ALL else x for x in own))


def _table(rows: Rows, life: Positions, strata: Column[tuple[str, ...]], is_kept: Mask) -> pa.Table:
    def labels(column: Column[Any]) -> pa.Array:
        # Parquet takes a null in the index, and none in the dictionary.
        index = pa.array(column.index.astype(np.int32), mask=column.equals(None))
        texts = pa.array([text or "" for text in column.values], pa.string())
        return pa.DictionaryArray.from_arrays(index, texts)

    def dates(days: NDArray[np.int32]) -> pa.Array:
        return pa.array(days[is_kept], mask=days[is_kept] == NO_DAY).cast(pa.date32())

    cause = rows.cause.take(is_kept)
    if any(cause.values):
        cause = cause.map(lambda known: known or (NO_CAUSE, None))
    revisions = cause.amounts(lambda known: (known and known[1]) or 0).astype(np.int32)
    no_amounts = pa.nulls(len(cause), pa.float64())
    return pa.table(
        {
            "life": life[is_kept],
            "sex": labels(rows.sex.take(is_kept)),
            "stratum": labels(strata.map(SLASH.join)),
            "birth_date": dates(rows.birth),
            "entry_date": dates(rows.entry),
            "exit_date": dates(rows.exit),
            "death_date": dates(rows.death),
            "amount": no_amounts if rows.amount is None else rows.amount[is_kept],
            "icd_revision": pa.array(revisions, mask=revisions == 0),
            "code": labels(cause.map(lambda known: known and known[0])),
        }
    )
