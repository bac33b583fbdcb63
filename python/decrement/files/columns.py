"""A column held as its distinct values, so that a million rows cost a few thousand parses."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
U = TypeVar("U")
Mask = NDArray[np.bool_]
Positions = NDArray[np.integer[Any]]
Amounts = NDArray[np.float64]

# A column of this length is held in as few bytes as its values allow.
_LONG = 10_000


@dataclass(frozen=True)
class Column(Generic[T]):
    """Row `i` holds `values[index[i]]`. The values are distinct, and each is in some row."""

    values: list[T]
    _index: Positions

    @property
    def index(self) -> Positions:
        """Of 32 bits or more, however it is held, so that arithmetic on it cannot overflow."""
        return self._index if self._index.itemsize >= 4 else self._index.astype(np.int32)

    @staticmethod
    def of(items: Iterable[U]) -> "Column[U]":
        seen: dict[U, int] = {}
        index = np.fromiter((seen.setdefault(item, len(seen)) for item in items), dtype=np.int32)
        return Column(list(seen), index)

    @staticmethod
    def indexed(values: list[U], index: Positions) -> "Column[U]":
        return Column(values, index.astype(_index_type(len(values), len(index))))

    @staticmethod
    def constant(value: U, rows: int) -> "Column[U]":
        return Column([value] if rows else [], np.broadcast_to(np.int32(0), rows))

    @staticmethod
    def concatenate(columns: "Sequence[Column[U]]") -> "Column[U]":
        merged = Column.of(value for column in columns for value in column.values)
        rows = sum(map(len, columns))
        if len(merged.values) == 1:
            return Column.constant(merged.values[0], rows)
        new = merged.index.astype(_index_type(len(merged.values), rows))
        starts = np.cumsum([0, *(len(column.values) for column in columns)])
        pieces = [new[at:][c._index] for at, c in zip(starts, columns, strict=False)]
        return Column(merged.values, np.concatenate(pieces))

    def __len__(self) -> int:
        return len(self._index)

    def at(self, row: int | np.integer[Any]) -> T:
        return self.values[int(self._index[row])]

    def with_values(self, values: Iterable[U]) -> "Column[U]":
        """Put one new value in the place of each distinct value. Equal ones merge."""
        new = Column.of(values)
        if len(new.values) == len(self.values):
            return Column(new.values, self._index)
        return Column(new.values, new.index.astype(self._index.dtype)[self._index])

    def map(self, convert: Callable[[T], U]) -> "Column[U]":
        return self.with_values(map(convert, self.values))

    def where(self, test: Callable[[T], object]) -> Mask:
        passes = np.array([bool(test(value)) for value in self.values], dtype=np.bool_)
        if passes.all() or not passes.any():
            return np.full(len(self), passes.any())
        return passes[self._index]

    def equals(self, wanted: object) -> Mask:
        return self.where(lambda value: value == wanted)

    def amounts(self, convert: Callable[[T], float]) -> Amounts:
        return np.array([convert(value) for value in self.values], dtype=np.float64)[self._index]

    def take(self, rows: Mask | Positions) -> "Column[T]":
        if len(self.values) == 1:
            size = np.count_nonzero(rows) if rows.dtype == np.bool_ else len(rows)
            return Column.constant(self.values[0], int(size))
        index = self._index[rows]
        if 8 * len(index) < len(self.values):
            distinct, index = np.unique(index, return_inverse=True)
            return Column([self.values[at] for at in distinct.tolist()], index)
        used = np.zeros(len(self.values), dtype=np.bool_)
        used[index] = True
        if used.all():
            return Column(self.values, index)
        kept = [value for value, is_used in zip(self.values, used, strict=True) if is_used]
        return Column(kept, (np.cumsum(used) - 1).astype(index.dtype)[index])

    def put(self, rows: Mask, value: T) -> "Column[T]":
        """A copy with `value` in `rows`."""
        if not rows.any():
            return self
        index = np.where(rows, len(self.values), self.index)
        values = [*self.values, value]
        return Column(values, index).take(np.arange(len(self))).map(lambda same: same)

    def rows_by_value(self) -> dict[T, Positions]:
        return dict(zip(self.values, rows_by(self.index, len(self.values)), strict=False))

    def first_rows(self) -> Positions:
        """The first row that holds each value."""
        return first_rows(self.index, len(self.values))


def _index_type(values: int, rows: int) -> np.dtype[Any]:
    return np.min_scalar_type(-values) if rows >= _LONG else np.dtype(np.int32)


def first_rows(group: Positions, groups: int) -> Positions:
    first = np.full(groups, len(group))
    np.minimum.at(first, group, np.arange(len(group)))
    return first


def rows_by(group: Positions, groups: int) -> list[Positions]:
    """The rows of each group, in order, at the cost of one sort."""
    ends = np.cumsum(np.bincount(group, minlength=groups))
    return list(np.split(np.argsort(group, kind="stable"), ends[:-1]))


def _renumber(key: Positions, size: int) -> tuple[Positions, int]:
    if size <= 4 * len(key) + 10_000:
        used = np.zeros(size, dtype=np.bool_)
        used[key] = True
        return (np.cumsum(used) - 1)[key], int(used.sum())
    distinct, group = np.unique(key, return_inverse=True)
    return group, len(distinct)


def _combine(columns: Sequence[Column[Any]]) -> tuple[Positions, int]:
    key: Positions = np.zeros(len(columns[0]), dtype=np.int64)
    size = 1
    for column in columns:
        if len(column.values) > 1:
            if size * len(column.values) >= 2**62:
                key, size = _renumber(key, size)
            key *= len(column.values)
            key += column._index
            size *= len(column.values)
    return key, size


def group_by(columns: Sequence[Column[Any]]) -> tuple[Positions, int]:
    """Number the combinations of values from 0. Returns each row's group, and how many."""
    return _renumber(*_combine(columns))


def has_repeats(columns: Sequence[Column[Any]]) -> bool:
    key, _ = _combine(columns)
    key.sort()
    return bool((key[1:] == key[:-1]).any())


def zip_columns(*columns: Column[Any]) -> Column[tuple[Any, ...]]:
    """One column of the tuples that occur."""
    group, groups = group_by(columns)
    first = first_rows(group, groups)
    parts = [[column.values[i] for i in column._index[first].tolist()] for column in columns]
    return Column(list(zip(*parts, strict=True)), group.astype(np.int32))


def sum_by(group: Positions, amounts: Amounts | Mask, groups: int) -> Amounts:
    """Add up `amounts` in each group, passing over NaN."""
    return np.bincount(group, np.nan_to_num(amounts), minlength=groups).astype(np.float64)
