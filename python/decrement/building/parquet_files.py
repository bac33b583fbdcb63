"""How a build's Parquet files are written, joined and read."""

import glob
import json
from collections.abc import Mapping
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from decrement.project.published import sql_text

# In each file's metadata, to tell it from any that the user keeps in the same folder.
_OURS = "decrement_table"
# The writer then soon gives up on a dictionary of rates.
_OPTIONS = "format parquet, dictionary_size_limit 5000, write_bloom_filter false"


def destination(path: Path, terms: Mapping[str, str]) -> str:
    """What follows `copy ... to`, for a file that is named after its table."""
    metadata = f"{_OURS}: {sql_text(path.stem)}"
    if terms:
        # As a blob's text, a backslash would start an escape.
        metadata += f", terms_of_use: encode({sql_text(json.dumps(terms, ensure_ascii=False))})"
    return f"{sql_text(str(path))} ({_OPTIONS}, kv_metadata {{{metadata}}})"


def terms_of_use(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """By population. Every file gets them all: one population's rows can rest on another's."""
    query = "select population, terms_of_use from decrement_raw.populations order by all"
    return {name: terms for name, terms in connection.sql(query).fetchall() if terms is not None}


def is_ours(path: Path) -> bool:
    try:
        return bool((pq.read_metadata(path).metadata or {})[_OURS.encode()] == path.stem.encode())
    except (KeyError, OSError, pa.ArrowInvalid):
        return False


def join_files(parts: list[Path], path: Path) -> None:
    """Their rows in order. DuckDB would encode each text again, in twice the time."""
    schema = pq.read_schema(parts[0])
    texts = [column.name for column in schema if column.type == pa.string()]
    keys = [column.name for column in schema if column.type != pa.float64()]
    with pq.ParquetFile(parts[0], read_dictionary=texts) as first:
        encoded, metadata = first.schema_arrow, first.metadata.metadata
    # With Arrow's schema stored, pandas would read the texts as categories.
    with pq.ParquetWriter(path, encoded, use_dictionary=keys, store_schema=False) as writer:
        writer.add_key_value_metadata(metadata | {_OURS.encode(): path.stem.encode()})
        for part in parts:
            with pq.ParquetFile(part, read_dictionary=texts) as file:
                for group in range(file.num_row_groups):
                    writer.write_table(file.read_row_group(group, use_threads=False))


def rows_of(paths: list[Path]) -> str:
    """SQL that reads these very files, whatever their paths look like."""
    files = ", ".join(sql_text(glob.escape(str(path))) for path in paths)
    return f"read_parquet([{files}], hive_partitioning = false)"


def show_files(paths: list[Path], view: str, session: duckdb.DuckDBPyConnection) -> None:
    """DuckDB reads the files itself. Given them as an Arrow stream, it holds all of it at once."""
    session.execute(f"create view {view} as from {rows_of(paths)}")
