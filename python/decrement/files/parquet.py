"""Parquet as text: one file, or the parts of one table."""

import filecmp
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa

from decrement.files.columns import Column
from decrement.files.expansion import most_unpacked, refuse_expansion
from decrement.files.grids import Table, from_arrow
from decrement.files.sources import Source
from decrement.files.workbooks import cell_text
from decrement.vocabulary import limits
from decrement.vocabulary.labels import quoted, tidy
from decrement.vocabulary.problems import InputError, Problem

_SAMPLE_ROWS = 1_000
# Parts with fewer rows may be the same by chance.
_FEW_ROWS = 10


@dataclass(frozen=True)
class Part:
    """What one file says of itself."""

    source: Source
    rows: int
    names: list[str]

    @property
    def headings(self) -> list[str]:
        return [tidy(name) for name in (*self.names, *self.source.partition)]


# Given the parts and their table without its rows, a shorter table that stands for them, or None.
Summarise = Callable[[Sequence[Part], Table], Table | None]


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(source.path or pa.BufferReader(source.read_bytes())) as file:
            yield file
    except (pa.ArrowException, OSError, OverflowError) as error:
        message = f"The file cannot be read as Parquet: {str(error).splitlines()[0]}"
        raise InputError(Problem("error", message, "Write it again.", source.name)) from error


def describe(source: Source) -> Part:
    with _opened(source) as file:
        return Part(source, file.metadata.num_rows, file.schema_arrow.names)


def read_parquet(source: Source, summarise: Summarise | None = None) -> Table:
    """Read every part. A line is a row's number in its file, from 1."""
    parts = [describe(part) for part in source.parts or [source]]
    parts = [part for part in parts if part.rows] or parts[:1]
    headings = parts[0].headings
    *starts, rows = accumulate((part.rows for part in parts), initial=0)
    limits.refuse_beyond(limits.ROWS, rows, "rows", source.name)
    limits.refuse_beyond(limits.COLUMNS, len(headings), "columns", source.name)
    _refuse_misfits(parts)
    files = tuple(zip(starts, (part.source.name for part in parts), strict=True))
    empty = Table(source.name, headings, None, [], np.arange(0), files=files)

    if summarise and source.path and (summary := summarise(parts, empty)) is not None:
        return summary
    limits.refuse_beyond(limits.CELLS, rows, "rows of counts", source.name)
    limits.refuse_beyond(limits.GRID_CELLS, rows * len(headings), "cells", source.name)
    packed = sum(part.source.path.stat().st_size if part.source.path else 0 for part in parts)
    most = most_unpacked(packed or len(source.read_bytes()))
    refuse_expansion(rows * len(headings), most, "cells", source.name)
    columns = [Column.concatenate(pieces) for pieces in zip(*map(_columns, parts), strict=True)]
    return replace(empty, columns=columns, line=np.arange(1, rows + 1))


def read_parquet_batches(source: Source) -> Iterator[Table]:
    """The same rows, a few hundred thousand at a time."""
    parts = [describe(part) for part in source.parts or [source]]
    limits.refuse_beyond(limits.CELLS, sum(part.rows for part in parts), "rows", source.name)
    _refuse_misfits(parts)
    for part in parts:
        done = 0
        with _opened(part.source) as file:
            for batch in file.iter_batches(2**18):
                columns = [*map(as_text, batch.columns), *_partition_columns(part, len(batch))]
                lines = np.arange(done, done := done + len(batch)) + 1
                yield Table(part.source.name, part.headings, None, columns, lines)


def _refuse_misfits(parts: Sequence[Part]) -> None:
    alike: dict[object, list[Source]] = defaultdict(list)
    for part in parts:
        source = part.source
        if part.headings != parts[0].headings:
            message = (
                f"Its columns ({', '.join(map(quoted, part.headings))}) are not those of "
                f"{parts[0].source.name}."
            )
            remedy = "Keep only the parts of one table in a folder of Parquet files."
            raise InputError(Problem("error", message, remedy, source.name))
        if source.path and part.rows >= _FEW_ROWS:
            others = alike[source.path.stat().st_size, source.head, *source.partition.values()]
            for other in others:
                if other.path and filecmp.cmp(source.path, other.path, shallow=False):
                    message = f"The same file is given twice: this is a duplicate of {other.name}."
                    raise InputError(Problem("error", message, "Remove one of them.", source.name))
            others.append(source)


def _partition_columns(part: Part, rows: int) -> list[Column[str]]:
    return [Column.constant(value or "", rows) for value in part.source.partition.values()]


def _columns(part: Part) -> list[Column[str]]:
    with _opened(part.source) as file:
        batches = [list(map(as_text, batch.columns)) for batch in file.iter_batches(2**20)]
    columns = [Column.concatenate(pieces) for pieces in zip(*batches, strict=True)]
    return (columns or [Column.of([]) for _ in part.names]) + _partition_columns(part, part.rows)


def first_rows(part: Part) -> list[Column[str]]:
    with _opened(part.source) as file:
        batch = next(file.iter_batches(_SAMPLE_ROWS))
        return [*map(as_text, batch.columns), *_partition_columns(part, len(batch))]


def as_text(values: Any) -> Column[str]:
    """An Arrow column of any type, as it would be written."""
    if pa.types.is_nested(values.type) or pa.types.is_null(values.type):
        return Column.constant("", len(values))
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_float32(values.type):
        # Widened as a number, the code 410.1 would become 410.1000061.
        values = values.cast(pa.string()).cast(pa.float64())
    column = from_arrow(pa.chunked_array(values.dictionary_encode(null_encoding="encode")))
    return column.map(lambda value: cell_text(value).strip())
