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
    # DuckDB gives a second connection to one path the file that the first opened, even after a
    # build has replaced it. A database of its own, with the file attached, sees the new one.
    connection = duckdb.connect()
    attach_warehouse(connection, path, "decrement")
    connection.execute("use decrement")
    return connection


def warehouse_file(path: str | os.PathLike[str] | None) -> Path:
    file = warehouse_folder() if path is None else Path(path).expanduser()
    if file.is_dir():
        file /= DATABASE
    if not file.is_file():
        raise FileNotFoundError(
            f"There is no warehouse at {file}. Run `decrement build`, or give its folder."
        )
    return file


def attach_warehouse(
    connection: duckdb.DuckDBPyConnection, path: str | os.PathLike[str] | None, name: str
) -> None:
    file = warehouse_file(path)
    try:
        connection.execute(f"attach {sql_text(str(file))} as {name} (read_only, type duckdb)")
        ((version,),) = connection.sql(
            f"select max(format_version) from {name}.build_info"
        ).fetchall()
    except duckdb.Error as error:
        raise ValueError(f"{file} cannot be opened as a warehouse: {error}") from None
    if version > FORMAT_VERSION:
        raise ValueError(f"{file} has format version {version}. Upgrade Decrement to open it.")


def sql_name(name: str) -> str:
    """`name` as a quoted identifier."""
    return '"' + name.replace('"', '""') + '"'


def sql_text(text: str) -> str:
    """`text` as a SQL literal, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"
