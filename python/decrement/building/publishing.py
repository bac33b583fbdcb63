"""Copy the public tables out of the private database, and put them in place by rename."""

import re
import shutil
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import duckdb

from decrement.building.parquet_files import destination, is_ours, rows_of, terms_of_use
from decrement.building.renaming import Move, RefusedError, replace_outputs, sync
from decrement.building.reuse.standing import Standing
from decrement.building.row_checks import refuse_faulty_rows
from decrement.building.workers import usable_cores
from decrement.building.workspace import large_model_file
from decrement.expressions.annuities.annuity import ANNUITY_COMMENT, annuity_macro
from decrement.expressions.rate_aggregates import AGGREGATES
from decrement.expressions.split_gap import SPLIT_GAP_COMMENT, split_gap_macro
from decrement.expressions.what_if import MACRO_COMMENT, what_if_macro
from decrement.project.paths import DATABASE, REPORT, WORKSPACE
from decrement.project.published import open_warehouse, sql_text
from decrement.report import write_report

# Each holds a table in memory while it sorts it.
_MOST_WRITERS = 4
# Without a limit, its queries would keep the whole warehouse in memory.
_REPORT_MEMORY = "1GB"
# What stands before a table's name in the SQL that DuckDB keeps for a view.
_DATABASE_AND_SCHEMA = re.compile(r'(?<=[ (])((\w+|"[^"]+")\.){2}')
# The table macros that are stored: what writes each, and its comment.
_MACROS = {
    "what_if": (what_if_macro, MACRO_COMMENT),
    "annuity": (annuity_macro, ANNUITY_COMMENT),
    "split_gap": (split_gap_macro, SPLIT_GAP_COMMENT),
}


@dataclass(frozen=True)
class PublicTable:
    name: str
    relation: str  # in the private database, quoted
    description: str
    columns: dict[str, str]  # their descriptions
    is_view: bool
    key: Sequence[str] = ()  # none for a model of the user's
    is_file: bool = False  # whether it is a view of a large model's file, whose rows are in order


def publish(
    connection: duckdb.DuckDBPyConnection,
    tables: list[PublicTable],
    warehouse: Path,
    standing: Standing | None = None,
) -> None:
    """Everything that can fail for want of space is done before the first rename.

    The rows of the `standing` populations are taken from the Parquet files of the last build.
    """
    standing = standing or Standing(warehouse)
    staging = warehouse / WORKSPACE / "staging"
    shutil.rmtree(staging, ignore_errors=True)
    (staging / "parquet").mkdir(parents=True)
    try:
        _write(connection, tables, staging, standing)
        if not standing.is_intact():
            raise RefusedError("parquet/ was changed while the build read it. Build again.")
        for path in staging.rglob("*.*"):
            sync(path)
        _put_in_place(staging, warehouse)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _write(
    connection: duckdb.DuckDBPyConnection,
    tables: list[PublicTable],
    staging: Path,
    standing: Standing,
) -> None:
    # The largest first, so that no writer is left alone with it at the end.
    tables = sorted(tables, key=lambda table: -_rows(connection, table))
    attach = f"attach {sql_text(str(staging / DATABASE))} as published"
    connection.execute(attach)
    try:
        _write_database(connection, tables, standing)
        connection.execute("checkpoint published")
    finally:
        connection.execute("detach published")

    connection.execute(f"{attach} (read_only)")
    try:
        terms = terms_of_use(connection, _published("populations"))
        with _writers() as writers:
            report = writers.submit(_write_report, staging)
            files = [
                writers.submit(_write_parquet, connection.cursor(), table, staging, standing, terms)
                for table in tables
            ]
        for written in (*files, report):
            written.result()
    finally:
        connection.execute("detach published")


def _rows(connection: duckdb.DuckDBPyConnection, table: PublicTable) -> int:
    """A view would have to be run to be counted. Those of models/bi are among the larger."""
    if table.is_view:
        return sys.maxsize
    ((rows,),) = connection.sql(f"select count() from {table.relation}").fetchall()
    return int(rows)


def _writers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(usable_cores(), _MOST_WRITERS))


def _write_database(
    connection: duckdb.DuckDBPyConnection, tables: list[PublicTable], standing: Standing
) -> None:
    with _writers() as writers:
        written = [
            writers.submit(_write_table, connection.cursor(), table, standing)
            for table in tables
            if not table.is_view
        ]
        macros = {name: write(connection) for name, (write, _) in _MACROS.items()}
    for table_written in written:
        table_written.result()
    for table in tables:
        if table.is_view:
            _write_view(connection.cursor(), table)
    for name, (_, comment) in _MACROS.items():
        _write_macro(connection, "macro table", name, macros[name], comment)
    for name, (definition, comment) in AGGREGATES.items():
        _write_macro(connection, "macro", name, definition, comment)


def _write_report(staging: Path) -> None:
    # On a connection of its own: this runs inside a query, whose threads it cannot wait for.
    with open_warehouse(staging) as reader:
        reader.execute(f"set memory_limit = '{_REPORT_MEMORY}'")
        write_report(reader, staging / REPORT)


def _write_table(cursor: duckdb.DuckDBPyConnection, table: PublicTable, standing: Standing) -> None:
    with cursor:
        rows = table.relation
        if table.is_file:
            rows = rows_of([large_model_file(standing.warehouse, table.name)])
        query = f"from {rows}"
        if standing.populations and "population" in cursor.sql(query).columns:
            query = _with_standing_rows(cursor, rows, table.name, standing)
        order = "" if table.is_file else "order by all"
        cursor.execute(f"create table {_published(table.name)} as {query} {order}")
        _describe(cursor, table)


def _with_standing_rows(
    cursor: duckdb.DuckDBPyConnection, new: str, name: str, standing: Standing
) -> str:
    """Population by population, so that new rows that are in order stay so."""
    last = rows_of([standing.warehouse / "parquet" / f"{name}.parquet"])
    built = cursor.sql(f"select distinct population from {new}").fetchall()
    sources = {one: new for (one,) in built} | dict.fromkeys(standing.populations, last)
    runs = [
        f"from {source} where population in ({', '.join(map(sql_text, run))})"
        for source, run in groupby(sorted(sources), key=sources.get)
    ]
    return " union all ".join(runs)


def _write_parquet(
    cursor: duckdb.DuckDBPyConnection,
    table: PublicTable,
    staging: Path,
    standing: Standing,
    terms: dict[str, str],
) -> None:
    """A view puts its own rows in order."""
    path = staging / "parquet" / f"{table.name}.parquet"
    with cursor:
        if table.is_file and not standing.populations:
            shutil.copyfile(large_model_file(standing.warehouse, table.name), path)
        else:
            cursor.execute(f"copy {_published(table.name)} to {destination(path, terms)}")
        if table.key:
            refuse_faulty_rows(cursor, table.name, rows_of([path]), table.key)


def _write_view(cursor: duckdb.DuckDBPyConnection, view: PublicTable) -> None:
    """With bare names for its tables, a view finds them however its database is named."""
    with cursor:
        ((definition,),) = cursor.execute(
            """select sql from duckdb_views()
            where format('"{}"."{}"."{}"', database_name, schema_name, view_name) = ?""",
            [view.relation],
        ).fetchall()
        query = _DATABASE_AND_SCHEMA.sub("", definition.partition(" AS ")[2])
        cursor.execute("use published")
        cursor.execute(f"create view {_published(view.name)} as {query}")
        _describe(cursor, view)


def _describe(cursor: duckdb.DuckDBPyConnection, table: PublicTable) -> None:
    name, kind = _published(table.name), "view" if table.is_view else "table"
    columns = set(cursor.sql(f"from {name}").columns)
    cursor.begin()
    cursor.execute(f"comment on {kind} {name} is {_comment(table.description)}")
    for column, description in table.columns.items():
        if column in columns:
            cursor.execute(f"comment on column {name}.{_quoted(column)} is {_comment(description)}")
    cursor.commit()


def _write_macro(
    connection: duckdb.DuckDBPyConnection, kind: str, name: str, definition: str, comment: str
) -> None:
    connection.execute(f"create macro published.main.{definition}")
    connection.execute(f"comment on {kind} {_published(name)} is {_comment(comment)}")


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


def _published(name: str) -> str:
    return f"published.main.{_quoted(name)}"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _comment(description: str) -> str:
    return sql_text(" ".join(description.split()))
