"""Write the warehouse's outputs in a staging folder, and put them in place by rename."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

from decrement.building.parquet_files import is_ours
from decrement.building.public_tables import PublicTable, TableWriter
from decrement.building.renaming import Move, replace_outputs, sync
from decrement.building.stored_macros import store_macros, table_macros
from decrement.project.bounded import memory_limit
from decrement.project.cores import usable_cores
from decrement.project.paths import DATABASE, REPORT, WORKSPACE
from decrement.project.published import STORAGE_VERSION, open_warehouse, sql_text
from decrement.report import write_report

# Each holds a table in memory while it sorts it.
_MOST_WRITERS = 4
# These take a sixth of the time of writing, to save about as much of the file.
_SLOW_COMPRESSION = "fsst,alp,alprd"
# The build gives back the rest, to make room for the report.
_KEYS_MEMORY = "500MB"


def publish(
    connection: duckdb.DuckDBPyConnection, tables: list[PublicTable], warehouse: Path
) -> None:
    """Everything that can fail for want of space is done before the first rename."""
    staging = warehouse / WORKSPACE / "staging"
    shutil.rmtree(staging, ignore_errors=True)
    (staging / "parquet").mkdir(parents=True)
    writer = TableWriter(connection, warehouse, staging / "parquet")
    try:
        # A build that is cut short starts again from nothing, so the file needs no log.
        options = f"recovery_mode no_wal_writes, storage_version '{STORAGE_VERSION}'"
        connection.execute(f"attach {sql_text(str(staging / DATABASE))} as published ({options})")
        try:
            connection.execute(f"set disabled_compression_methods = '{_SLOW_COMPRESSION}'")
            _write_tables(connection, tables, writer)
        finally:
            connection.execute("detach published; reset disabled_compression_methods")
        connection.execute("set memory_limit = ?", [memory_limit(_KEYS_MEMORY)])
        with ThreadPoolExecutor(1) as background:
            report = background.submit(_write_report, staging)
            writer.refuse_faulty_rows(tables)
            report.result()
        for path in staging.rglob("*.*"):
            sync(path)
        _put_in_place(staging, warehouse)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _write_tables(
    connection: duckdb.DuckDBPyConnection, tables: list[PublicTable], writer: TableWriter
) -> None:
    views = [table for table in tables if table.is_view]
    # The largest first, so that no writer is left alone with it at the end.
    tables = sorted((table for table in tables if not table.is_view), key=writer.rows, reverse=True)
    with ThreadPoolExecutor(min(usable_cores(), _MOST_WRITERS)) as writers:
        written = writers.map(writer.write_table, tables)
        macros = table_macros(connection)
        list(written)

        store_macros(connection, macros)
        for view in views:
            writer.write_view(view)
        written = writers.map(writer.write_file, views)
        connection.execute("checkpoint published")
        list(written)


def _write_report(staging: Path) -> None:
    # On a connection of its own: this runs inside a query, whose threads it cannot wait for.
    with open_warehouse(staging) as reader:
        # Without a limit, its queries would keep the whole warehouse in memory.
        reader.execute("set memory_limit = ?", [memory_limit()])
        write_report(reader, staging / REPORT)


def _put_in_place(staging: Path, warehouse: Path) -> None:
    files: list[Move] = [
        # A client that opened the old file for writing may have left a log, which would be
        # replayed on the new one.
        (None, warehouse / f"{DATABASE}.wal"),
        (staging / DATABASE, warehouse / DATABASE),
        (staging / REPORT, warehouse / REPORT),
    ]
    new, old = staging / "parquet", warehouse / "parquet"
    gone = [path for path in old.glob("*.parquet") if not (new / path.name).exists()]
    replace_outputs(files, new, old, list(filter(is_ours, gone)))
