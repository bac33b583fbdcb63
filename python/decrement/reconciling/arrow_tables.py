"""Settled cells as the Arrow tables that the warehouse takes."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from decrement.files.columns import Column, zip_columns
from decrement.readers.cells import Cells
from decrement.readers.counts import CODE_RANGES
from decrement.vocabulary.codes import ranges_meant

_CHUNK = 500_000


def _expand(column: Column[Any], kind: pa.DataType) -> pa.Array | pa.ChunkedArray:
    if len(column.values) == 1 and len(column) > _CHUNK:
        # Every chunk may share the memory of the first.
        first = _expand(Column.constant(column.values[0], _CHUNK), kind)
        starts = range(0, len(column), _CHUNK)
        return pa.chunked_array([first.slice(0, len(column) - start) for start in starts])
    if not pa.types.is_dictionary(kind):
        return pa.array(column.values, kind).take(column.index)
    # Parquet takes a null in the index, and none in the dictionary.
    is_null = column.where(lambda value: value is None) if None in column.values else None
    texts = [(value or "").encode(errors="replace") for value in column.values]
    return pa.DictionaryArray.from_arrays(
        pa.array(column.index, pa.int32(), mask=is_null), pa.array(texts, pa.string())
    )


def to_table(cells: Cells | None, schema: pa.Schema) -> pa.Table:
    if cells is None:
        return schema.empty_table()
    columns = cells.columns | {
        "age_from": cells["age"].map(lambda age: age and age.age_from),
        "age_to": cells["age"].map(lambda age: age and age.age_to),
        "file": cells["origin"].map(lambda origin: origin.file),
    }
    numbers: dict[str, NDArray[Any]] = {cells.measure: cells.count, "line": cells.line}
    arrays = [
        pa.array(numbers[field.name], field.type)
        if field.name in numbers
        else _expand(columns[field.name], field.type)
        for field in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


def of_populations(table: pa.Table, names: list[str]) -> pa.Table:
    # A filter copies, even when it keeps every row.
    is_wanted = pc.is_in(table["population"], pa.array(names, pa.string()))
    return table if pc.all(is_wanted).as_py() else table.filter(is_wanted)


def code_ranges(deaths: Cells | None) -> pa.Table:
    rows = []
    if deaths is not None:
        codes = zip_columns(deaths["population"], deaths["icd_revision"], deaths["code"])
        rows = [
            (population, revision, code, *ends)
            for population, revision, code in codes.values
            for ends in (ranges_meant(code, revision) if code else ())
        ]
    arrays = [[row[at] for row in rows] for at in range(len(CODE_RANGES))]
    return pa.Table.from_arrays(arrays, schema=CODE_RANGES)
