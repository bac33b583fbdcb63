"""Copy each public table to the database that is attached as `published`, and to Parquet."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb

from decrement.building.failures import GENERIC_RULES, failed_check
from decrement.building.parquet_files import destination, rows_of, terms_of_use
from decrement.building.renaming import RefusedError
from decrement.building.workspace import model_file
from decrement.project.published import sql_name, sql_text

# What stands before a table's name in the SQL that DuckDB keeps for a view.
_DATABASE_AND_SCHEMA = re.compile(r'(?<=[ (])((\w+|"[^"]+")\.){2}')


@dataclass(frozen=True)
class PublicTable:
    name: str
    relation: str  # in the private database, quoted
    description: str
    columns: dict[str, str]  # their descriptions
    is_view: bool
    faults: str = ""  # a query of `published_rows`, from macros/sql/faulty_rows.sql
    is_file: bool = False  # whether its materialization is `parquet`, with its rows in order


class TableWriter:
    """Its methods may run in threads, side by side."""

    def __init__(
        self, connection: duckdb.DuckDBPyConnection, warehouse: Path, folder: Path
    ) -> None:
        self._connection, self._warehouse, self._folder = connection, warehouse, folder
        self._terms = terms_of_use(connection)

    def rows(self, table: PublicTable) -> int:
        with self._connection.cursor() as cursor:
            return len(cursor.sql(f"from {table.relation}"))

    def write_table(self, table: PublicTable) -> None:
        with self._connection.cursor() as cursor:
            order = "" if table.is_file else "order by all"
            cursor.execute(f"create table {published(table.name)} as from {table.relation} {order}")
            _describe(cursor, table)
        self.write_file(table)

    def write_view(self, view: PublicTable) -> None:
        """With bare names for its tables, a view finds them however its database is named."""
        with self._connection.cursor() as cursor:
            ((definition,),) = cursor.execute(
                """select sql from duckdb_views()
                where format('"{}"."{}"."{}"', database_name, schema_name, view_name) = ?""",
                [view.relation],
            ).fetchall()
            query = _DATABASE_AND_SCHEMA.sub("", definition.partition(" AS ")[2])
            cursor.execute("use published")
            cursor.execute(f"create view {published(view.name)} as {query}")
            _describe(cursor, view)

    def write_file(self, table: PublicTable) -> None:
        """A view puts its own rows in order."""
        path = self._folder / f"{table.name}.parquet"
        with self._connection.cursor() as cursor:
            if table.is_file:
                shutil.copyfile(model_file(self._warehouse, cursor, table.name), path)
            else:
                cursor.execute(f"copy {published(table.name)} to {destination(path, self._terms)}")

    def refuse_faulty_rows(self, tables: list[PublicTable]) -> None:
        """Raise at the first table that would fail the dbt test `unique_and_finite`."""
        with self._connection.cursor() as cursor:
            for table in filter(lambda table: table.faults, tables):
                rows = rows_of([self._folder / f"{table.name}.parquet"])
                query = f"with published_rows as not materialized (from {rows}) {table.faults}"
                if len(faults := cursor.sql(query)):
                    rule = GENERIC_RULES["unique_and_finite"].format(table.name)
                    raise RefusedError(failed_check(rule, faults))


def published(name: str) -> str:
    return f"published.main.{sql_name(name)}"


def comment_on(what: str, description: str) -> str:
    return f"comment on {what} is {sql_text(' '.join(description.split()))}"


def _describe(cursor: duckdb.DuckDBPyConnection, table: PublicTable) -> None:
    name, kind = published(table.name), "view" if table.is_view else "table"
    statements = [comment_on(f"{kind} {name}", table.description)] + [
        comment_on(f"column {name}.{sql_name(column)}", table.columns[column])
        for column in cursor.sql(f"from {name}").columns
        if column in table.columns
    ]
    cursor.execute("; ".join(["begin", *statements, "commit"]))
