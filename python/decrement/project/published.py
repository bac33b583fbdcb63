"""Open a published warehouse."""

import os
from pathlib import Path

import duckdb

from decrement.project.paths import DATABASE, warehouse_folder

FORMAT_VERSION = 1
# The oldest DuckDB that opens the file. Left to its default, a later one writes what 1.x cannot.
STORAGE_VERSION = "v1.0.0"


def open_warehouse(path: str | os.PathLike[str] | None) -> duckdb.DuckDBPyConnection:
    """A read-only connection to the warehouse in a folder or file, as it is now."""
    file = warehouse_folder() if path is None else Path(path).expanduser()
    if file.is_dir():
        file /= DATABASE
    if not file.is_file():
        raise FileNotFoundError(
            f"There is no warehouse at {file}. Run `decrement build`, or give its folder."
        )
    # DuckDB gives a second connection to one path the file that the first opened, even after a
    # build has replaced it. A database of its own, with the file attached, sees the new one.
    connection = duckdb.connect()
    try:
        connection.execute(f"attach {sql_text(str(file))} as decrement (read_only, type duckdb)")
        connection.execute("use decrement")
        ((version,),) = connection.sql("select max(format_version) from build_info").fetchall()
    except duckdb.Error as error:
        raise ValueError(f"{file} cannot be opened as a warehouse: {error}") from None
    if version > FORMAT_VERSION:
        raise ValueError(f"{file} has format version {version}. Upgrade Decrement to open it.")
    return connection


def sql_text(text: str) -> str:
    """`text` as a SQL literal, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
