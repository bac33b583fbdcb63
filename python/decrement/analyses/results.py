"""The typed tables that an analysis gives, and the gathering of their columns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial, partialmethod
from math import prod
from typing import Any, Literal, Self, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

# The shape of some rows, and those of their columns that were given, not yet broadcast to it.
_Block = tuple[tuple[int, ...], dict[str, np.ndarray]]
# Calls each task, wherever it likes, and gives what they return in their order.
Runner = Callable[[list[Callable[[], Any]]], Iterable[Any]]
# Each task takes its own copy of what the parts share. These are enough to keep eight cores busy.
_MOST_TASKS = 16

Part = TypeVar("Part")
Value = TypeVar("Value")


class Results:
    """The tables of one analysis, as it fills them."""

    def __init__(
        self, tables: Mapping[str, pa.Schema], runner: Runner | None = None, /, **keys: str | None
    ) -> None:
        self._tables, self._runner = tables, runner
        self._blocks: dict[str, list[_Block]] = {name: [] for name in self._tables}
        self._keys: Mapping[str, str | None] = keys

    def add(self, table: str, /, **values: ArrayLike | None) -> None:
        """Add a row for each element of `values` broadcast together.

        None, NaN and infinity become null, as does any column left out. A column of lists is given
        along the last axis of its array.
        """
        schema = self._tables[table]
        if unknown := values.keys() - set(schema.names):
            raise TypeError(f"{table} has no columns {sorted(unknown)}")
        arrays = {
            name: _elements(value, schema.field(name).type)
            for name, value in {**self._keys, **values}.items()
            if value is not None
        }
        shape = np.broadcast_shapes(*{array.shape for array in arrays.values()})
        self._blocks[table].append((shape, arrays))

    def map(
        self, work: Callable[[Part, "Results"], Value], parts: Sequence[Part]
    ) -> Iterator[Value]:
        """Do independent parts of an analysis, such as its strata, and give their values in order.

        They may run in other processes. So all must pickle, and `work` may change nothing but the
        results that it is given. Its rows come in the same order either way.
        """
        if self._runner is None or len(parts) < 2:
            yield from (work(part, self) for part in parts)
            return
        size = -(-len(parts) // _MOST_TASKS)
        tasks: list[Callable[[], Any]] = [
            partial(_work_apart, self._tables, self._keys, work, parts[start : start + size])
            for start in range(0, len(parts), size)
        ]
        for outcomes in self._runner(tasks):
            for value, blocks in outcomes:
                for table, added in blocks.items():
                    self._blocks[table] += added
                yield value

    def for_each(self, work: Callable[[Part, "Results"], None], parts: Sequence[Part]) -> None:
        """`map`, for work that only adds rows."""
        list(self.map(work, parts))

    def about(self, **scope: str | None) -> Self:
        """The same results, for a problem of only one `stratum`, `sex`, `cause` or `ages`."""
        narrowed = copy(self)
        narrowed._keys = {**self._keys, **scope}
        return narrowed

    def report(
        self,
        severity: Literal["warning", "note"],
        problem: str,
        message: str,
        remedy: str,
        deaths_affected: float | None = None,
    ) -> None:
        """Add a row to `data_quality`. `problem` is a short name in snake case."""
        self.add(
            "data_quality",
            severity=severity,
            problem=problem,
            message=message,
            remedy=remedy,
            deaths_affected=deaths_affected,
        )

    warn = partialmethod(report, "warning")
    note = partialmethod(report, "note")

    def to_arrow(self) -> dict[str, pa.Table]:
        """Every table by its name, with rows or without."""
        return {
            name: pa.table(
                [_column(self._blocks[name], field.name, field.type) for field in schema],
                schema=schema,
            )
            for name, schema in self._tables.items()
        }


def _work_apart(
    tables: Mapping[str, pa.Schema],
    keys: Mapping[str, str | None],
    work: Callable[[Part, Results], Value],
    parts: Sequence[Part],
) -> list[tuple[Value, dict[str, list[_Block]]]]:
    outcomes = []
    for part in parts:
        results = Results(tables, **keys)
        outcomes.append((work(part, results), results._blocks))
    return outcomes


def _elements(value: ArrayLike, kind: pa.DataType) -> np.ndarray:
    """A copy, with one element for each value."""
    if not pa.types.is_list(kind):
        return np.array(value, dtype=object if kind == pa.string() else float)
    numbers = np.array(value, dtype=np.float32)
    shape = numbers.shape[:-1]
    return np.fromiter(numbers.reshape(prod(shape), numbers.shape[-1]), object).reshape(shape)


def _column(blocks: list[_Block], name: str, kind: pa.DataType) -> pa.Array:
    """A text or list is converted once, and only its position is broadcast."""
    is_object = kind == pa.string() or pa.types.is_list(kind)
    filled = np.full(sum(prod(shape) for shape, _ in blocks), np.nan)
    objects: list[object] = []
    start = 0
    for shape, arrays in blocks:
        end = start + prod(shape)
        if (given := arrays.get(name)) is not None:
            if is_object:
                objects.extend(given.flat)
                given = np.arange(len(objects) - given.size, len(objects)).reshape(given.shape)
            filled[start:end].reshape(shape)[...] = given
        start = end
    numbers = pa.array(filled, mask=~np.isfinite(filled))
    if is_object:
        return pa.array(objects, kind).take(numbers.cast(pa.int32()))
    return numbers.cast(kind)
