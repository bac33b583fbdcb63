"""Count death records on Spark, in the Parquet files where they lie."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from urllib.parse import unquote

import ibis
import pyarrow as pa
from ibis.backends.pyspark.datatypes import PySparkType
from pyarrow import parquet
from pyspark.sql import Column, DataFrame, SparkSession, functions, types
from pyspark.sql.pandas.types import from_arrow_type

from decrement.building.dbt_run import NOTICE
from decrement.building.spark.session import explaining
from decrement.files.parquet import Part
from decrement.readers.records.ibis_counts import count_duplicates, count_records
from decrement.vocabulary import limits
from decrement.vocabulary.problems import InputError, Problem

# A type that Spark lacks, and the one that it reads such a column as.
_READ_AS = {
    pa.uint8(): pa.int16(),
    pa.uint16(): pa.int32(),
    pa.uint32(): pa.int64(),
    pa.uint64(): pa.decimal128(20),
    pa.string_view(): pa.string(),
    pa.null(): pa.int32(),
}


def count_on_spark(
    session: SparkSession, parts: Sequence[Part], roles: Mapping[str, int], file: str
) -> tuple[pa.Table, pa.Table | None]:
    with explaining("add up the records", file):
        records = _records(session, parts, roles)
        counted = _apply(count_records, records.drop("identifier"))
        # Spark passes over some files in silence.
        seen, rows = int(counted["repeats"].to_numpy().sum()), sum(part.rows for part in parts)
        if seen != rows:
            message = f"Spark found {seen:,} records, but the files hold {rows:,}."
            remedy = "Rename any file that starts with _, and let none change during a build."
            raise InputError(Problem("error", message, remedy, file))
        limits.refuse_beyond(limits.CELLS, len(counted), "kinds of record", file)
        duplicates = _apply(count_duplicates, records) if "identifier" in roles else None
    print(f"{NOTICE}Spark counted the {rows:,} records of {file}.", flush=True)
    return counted, duplicates


def _apply(build: Callable[[ibis.Table], ibis.Table], records: DataFrame) -> pa.Table:
    # ibis would fetch the result through pandas, where integers with a null become floats.
    records.createOrReplaceTempView("records")
    table = ibis.table(PySparkType.to_ibis(records.schema).fields, name="records")
    return records.sparkSession.sql(ibis.pyspark.compile(build(table))).toArrow()


def _records(session: SparkSession, parts: Sequence[Part], roles: Mapping[str, int]) -> DataFrame:
    """The columns that have roles, named by them, and `line`."""
    # Spark reads files together only if their columns have the same types.
    alike: dict[tuple[pa.DataType, ...], dict[int, Part]] = defaultdict(dict)
    for part, rows_before in zip(parts, accumulate([0, *(p.rows for p in parts)]), strict=False):
        alike[_stored_types(part)][rows_before] = part
    frames = [_read(session, same, stored, roles) for stored, same in alike.items()]
    for role in roles:
        found = {frame.schema[role].dataType for frame in frames}
        if len(found) > 1 and not all(isinstance(kind, types.NumericType) for kind in found):
            frames = [frame.withColumn(role, frame[role].cast("string")) for frame in frames]
    return reduce(DataFrame.unionByName, frames)


def _stored_types(part: Part) -> tuple[pa.DataType, ...]:
    # Spark's own old timestamps must not be taken for plain counts of nanoseconds.
    with parquet.ParquetFile(part.source.path, coerce_int96_timestamp_unit="us") as file:
        return tuple(
            kind.value_type if pa.types.is_dictionary(kind) else kind
            for kind in file.schema_arrow.types
        )


def _read(
    session: SparkSession,
    parts: Mapping[int, Part],
    stored: Sequence[pa.DataType],
    roles: Mapping[str, int],
) -> DataFrame:
    """Read `parts`, each under the number of rows that come before it."""
    names = next(iter(parts.values())).names
    inside = {role: at for role, at in roles.items() if at < len(names)}
    fields = [types.StructField(names[at], _spark_type(stored[at])) for at in {*inside.values()}]
    # Spark reads a path as a pattern.
    patterns = [re.sub(r"[][{}*?\\]", r"\\\g<0>", f"file:{p.source.path}") for p in parts.values()]
    # With this option, folders such as year=2001 give Spark no columns of its own.
    reader = session.read.schema(types.StructType(fields)).option("recursiveFileLookup", "true")
    files = reader.parquet(*patterns)
    place = files.metadataColumn("_metadata")
    records = files.select(
        *(_column(names[at], stored[at]).alias(role) for role, at in inside.items()),
        place["file_path"].alias("url"),
        place["row_index"].alias("row_index"),
    )

    urls = (re.sub("^file:/+", "file:/", url) for url in files.inputFiles())
    url_of = {unquote(url.removeprefix("file:")): url for url in urls}
    about = {
        "url": pa.array([url_of.get(str(p.source.path)) for p in parts.values()], pa.string()),
        "rows_before": list(parts),
    }
    for role in roles.keys() - inside.keys():
        values = ([*p.source.partition.values()][roles[role] - len(names)] for p in parts.values())
        about[role] = pa.array(values, pa.string())
    joined = records.join(functions.broadcast(session.createDataFrame(pa.table(about))), "url")
    return joined.select(*roles, (joined.rows_before + joined.row_index + 1).alias("line"))


def _in_nanoseconds(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) and kind.unit == "ns")


def _spark_type(kind: pa.DataType) -> types.DataType:
    kind = pa.int64() if _in_nanoseconds(kind) else _READ_AS.get(kind, kind)
    return from_arrow_type(kind)


def _column(name: str, kind: pa.DataType) -> Column:
    column = functions.col("`" + name.replace("`", "``") + "`")
    if _in_nanoseconds(kind):
        whole = column - functions.pmod(column, functions.lit(1000))
        column = functions.timestamp_micros(
            functions.call_function("div", whole, functions.lit(1000))
        )
    if pa.types.is_timestamp(kind):
        # A death falls on its day in the column's zone, not in this machine's.
        return functions.from_utc_timestamp(column, kind.tz or "UTC").cast("timestamp_ntz")
    return column
