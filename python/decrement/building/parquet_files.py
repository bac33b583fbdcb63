"""The SQL that writes and reads a build's Parquet files."""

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


def rows_of(paths: list[Path]) -> str:
    """SQL that reads these very files, whatever their paths look like."""
    files = ", ".join(sql_text(glob.escape(str(path))) for path in paths)
    return f"read_parquet([{files}], hive_partitioning = false)"


def show_files(paths: list[Path], view: str, session: duckdb.DuckDBPyConnection) -> None:
    """DuckDB reads the files itself. Given them as an Arrow stream, it holds all of it at once."""
    session.execute(f"create view {view} as from {rows_of(paths)}")
