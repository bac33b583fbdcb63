"""The typed tables that an analysis gives, and the gathering of their columns."""

from collections.abc import Mapping
from copy import copy
from functools import partialmethod
from math import prod
from typing import Literal, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

# The shape of some rows, and those of their columns that were given, not yet broadcast to it.
_Block = tuple[tuple[int, ...], dict[str, np.ndarray]]


class Results:
    """The tables of one analysis, as it fills them."""

    def __init__(self, tables: Mapping[str, pa.Schema], **keys: str) -> None:
        self._tables = tables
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
