"""Labels that are given once for a block of rows, turned into columns of their own."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from decrement.files.columns import Column, Mask
from decrement.files.grids import Table
from decrement.readers.parsing import headings
from decrement.vocabulary.labels import is_total, is_unknown
from decrement.vocabulary.numbers import is_number

_OTHER = "section"
_MOST_LABELS = 2_000
_NOTE = re.compile(r"(?i)#|[_\W]+$|(?:sources?|notes?)\b|.{120}")


def label_sections(table: Table, given: Collection[str]) -> Table:
    """Rows such as `Males`, alone or with the block's totals, head the rows below them.

    `given` are the keys that the headings already provide.
    """
    if len(table.columns) < 2 or len(table) < 2:
        return table
    at = next((at for at, column in enumerate(table.columns) if any(column.values)), 0)
    role = headings.role_of(table.headings[at])
    is_alone, label = _labels(table, at)
    if len(label.values) > _MOST_LABELS and not is_alone.any():
        return table
    kind = (
        label.map(_kind)
        if len(label.values) <= _MOST_LABELS
        else label.put(~is_alone, "").map(_kind)
    )
    counted = Counter(dict(zip(kind.values, np.bincount(kind.index[~is_alone]), strict=False)))
    inner = max(("age", "year", "sex", _OTHER), key=lambda key: counted[key])
    may_mix = inner != _OTHER and role in (None, *headings.READ)

    heads: dict[str, Mask] = {}
    for key in ("year", "sex", "age", _OTHER):
        rows = kind.equals(key)
        if key == inner and key != _OTHER:
            continue
        if not (may_mix and _heads_blocks(label, kind, rows & ~is_alone, inner)):
            rows &= is_alone
        if key == _OTHER:
            rows &= ~label.where(_NOTE.match)
        if (
            rows.any()
            and (key not in given or key == role)
            and (key != "age" or may_mix or rows.sum() > 2)
        ):
            heads[key] = rows
    _add_totals(heads, label, kind, is_alone)
    return _with_sections(table, at, label, heads, is_alone, inner if may_mix else None)


def _labels(table: Table, at: int) -> tuple[Mask, Column[str]]:
    """Which rows hold just one label, and each row's label wherever it stands."""
    filled = np.sum([column.where(bool) for column in table.columns], axis=0, dtype=np.int16)
    is_alone, label = filled == 1, table.columns[at]
    for row in np.flatnonzero(is_alone & label.equals(""))[:_MOST_LABELS]:
        text = next(filter(None, (column.at(row) for column in table.columns)))
        is_alone[row] = headings.key_of(text) in ("sex", "year") or not is_number(text)
        label = label.put(np.arange(len(table)) == row, text) if is_alone[row] else label
    return is_alone, label


def _kind(text: str) -> str | None:
    if not text or is_total(text) or is_unknown(text):
        return None
    return headings.key_of(text) or ("age" if headings.is_value_of("age", text) else _OTHER)


def _heads_blocks(label: Column[str], kind: Column[str | None], rows: Mask, inner: str) -> bool:
    """Whether `rows`, which have counts, each stand above the same run of inner labels."""
    inner_rows = np.flatnonzero(kind.equals(inner))
    starts = np.flatnonzero(rows)
    following = np.searchsorted(inner_rows, starts)
    if len(starts) < 2 or following[-1] == len(inner_rows) or len(set(following)) < len(starts):
        return False
    return bool((label.index[inner_rows[following]] == label.index[inner_rows[0]]).all())


def _add_totals(
    heads: dict[str, Mask], label: Column[str], kind: Column[str | None], is_alone: Mask
) -> None:
    """A row `Total` heads a block if it stands where the other heads do."""
    is_head = np.any([*heads.values(), np.zeros(len(label), dtype=np.bool_)], axis=0)
    totals = label.where(is_total)
    if not heads or not totals.any():
        return
    key = "sex" if "sex" in heads else list(heads)[-1]
    inner_rows = np.flatnonzero(~is_head & ~kind.equals(None))
    if not len(inner_rows):
        return
    starts_a_run = np.roll(label.index == label.index[inner_rows[0]], -1)
    has_counts = (heads[key] & ~is_alone).any()
    follows_head = np.roll(heads[key], 1)
    heads[key] |= totals & (is_alone | (has_counts & starts_a_run & ~follows_head))


def _with_sections(
    table: Table,
    at: int,
    label: Column[str],
    heads: dict[str, Mask],
    is_alone: Mask,
    inner: str | None,
) -> Table:
    if not heads:
        return table
    is_head = np.any(list(heads.values()), axis=0)
    body = np.flatnonzero(~is_alone)
    added = {}
    outer = np.zeros(len(table), dtype=np.bool_)
    for key, rows in sorted(heads.items(), key=lambda pair: pair[1].sum()):
        has_counts = (rows & ~is_alone).any()
        if not len(body) or rows.argmax() > body[-1]:
            continue
        top = "total" if has_counts else _named_above(table, key)
        if rows.argmax() > body[0] and not top:
            continue
        # A head with counts is the total of the blocks within it.
        starts = rows | (outer if has_counts else False)
        names = label.put(~rows, "total").take(np.flatnonzero(starts))
        column = Column.concatenate([Column.of([top]), names]).take(np.cumsum(starts))
        # A note belongs to no block.
        added[key] = column.put(is_alone & label.where(lambda text: _kind(text) == _OTHER), "")
        outer |= rows
    if not added:
        return table
    columns, names_ = list(table.columns), list(table.headings)
    columns[at] = columns[at].put(is_head & outer & ~is_alone, "total")
    if headings.role_of(names_[at]) in added:
        names_[at] = inner or ""
    table = replace(table, headings=names_, columns=columns)
    return table.with_columns(added, at + 1).take(~(outer & is_alone))


def _named_above(table: Table, key: str) -> str:
    """The first block may be named above the headings."""
    last = next((row for row in reversed(table.above) if any(row)), ())
    texts = set(filter(None, last))
    return texts.pop() if len(texts) == 1 and headings.key_of(min(texts)) == key else ""
