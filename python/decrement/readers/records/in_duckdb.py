"""Count death records in DuckDB, in bounded memory."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from itertools import accumulate

import duckdb
import pyarrow as pa
from pyarrow import parquet

from decrement.files.parquet import Part
from decrement.project.bounded import bounded_connection
from decrement.project.relations import apply_to_relation
from decrement.readers.records.ibis_counts import count_duplicates, count_records
from decrement.vocabulary import limits
from decrement.vocabulary.problems import InputError, Problem


def count_in_duckdb(
    parts: Sequence[Part], roles: Mapping[str, int], file: str
) -> tuple[pa.Table, pa.Table | None]:
    try:
        with bounded_connection() as connection:
            connection.execute("set preserve_insertion_order = false")
            records, duplicates = _records(connection, parts, roles), None
            if "identifier" in roles:
                duplicates = _duplicates(records)
                records = records.select("* exclude (identifier)")
            apply_to_relation(count_records, records).create("counted")
            counted = connection.table("counted")
            limits.refuse_beyond(limits.CELLS, len(counted), "kinds of record", file)
            return counted.to_arrow_table(), duplicates
    except duckdb.Error as error:
        message = f"The records cannot be added up: {str(error).splitlines()[0]}"
        remedy = f"Check that the files are whole, and that {tempfile.gettempdir()} has room."
        raise InputError(Problem("error", message, remedy, file)) from error


def _duplicates(records: duckdb.DuckDBPyRelation) -> pa.Table | None:
    named = records.filter("identifier::varchar != ''")
    # Identifiers that only rise, as serial numbers do, cannot repeat. That is far quicker to see.
    steps = named.select("identifier <= lag(identifier) over () as falls")
    if not steps.filter("falls").limit(1).fetchall():
        return None
    # A hash stands for each record, which would take several times the room.
    details = ", ".join(name for name in records.columns if name != "line")
    hashes = named.select(f"hash({details}) as identifier, line")
    return apply_to_relation(count_duplicates, hashes).to_arrow_table()


def _records(
    connection: duckdb.DuckDBPyConnection, parts: Sequence[Part], roles: Mapping[str, int]
) -> duckdb.DuckDBPyRelation:
    """The columns that have roles, named by them. No text from a file enters the SQL."""
    types = parquet.read_schema(parts[0].source.path).types
    width = len(types)
    columns = {role: f"c{at}" for role, at in roles.items()}
    connection.execute("set TimeZone = 'UTC'")
    for role, at in roles.items():
        if at < width and (zone := getattr(types[at], "tz", None)):
            columns[role] = _local_time(connection, columns[role], zone)
    paths = [
        # DuckDB reads a path as a pattern.
        "".join(f"[{letter}]" if letter in "*?[" else letter for letter in str(part.source.path))
        for part in parts
    ]
    partitions = zip(*(part.source.partition.values() for part in parts), strict=True)
    about = {
        "part": range(len(parts)),
        "rows_before": list(accumulate((part.rows for part in parts[:-1]), initial=0)),
        **{f"c{at}": pa.array(values, pa.string()) for at, values in enumerate(partitions, width)},
    }
    connection.from_arrow(pa.table(about)).create("parts")
    connection.execute("set variable paths = ?", [paths])
    return connection.sql(f"""
        select
            {", ".join(f"{column} as {role}" for role, column in columns.items())},
            rows_before + file_row_number + 1 as line
        from read_parquet(getvariable('paths'), hive_partitioning = false, union_by_name = true)
            as records ({", ".join(f"c{at}" for at in range(width))})
        inner join parts on records.file_index = parts.part
    """)


def _local_time(connection: duckdb.DuckDBPyConnection, column: str, zone: str) -> str:
    """A death falls on its day in the column's zone, not in this machine's."""
    if offset := re.fullmatch(r"([-+])([0-9]{2}):([0-9]{2})", zone):
        return f"{column} {offset[1]} interval '{offset[2]}:{offset[3]}:00'"
    connection.execute(f"set variable zone_{column} = ?", [zone])
    return f"timezone(getvariable('zone_{column}'), {column})"
