"""Copy each public table to the database that is attached as `published`, and to Parquet."""

import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import duckdb

from decrement.building.parquet_files import destination, rows_of, terms_of_use
from decrement.building.reuse.standing import Standing
from decrement.building.row_checks import refuse_faulty_rows
from decrement.building.workspace import large_model_file
from decrement.project.published import sql_text

# What stands before a table's name in the SQL that DuckDB keeps for a view.
_DATABASE_AND_SCHEMA = re.compile(r'(?<=[ (])((\w+|"[^"]+")\.){2}')


@dataclass(frozen=True)
class PublicTable:
    name: str
    relation: str  # in the private database, quoted
    description: str
    columns: dict[str, str]  # their descriptions
    is_view: bool
    key: Sequence[str] = ()  # none for a model of the user's
    is_file: bool = False  # whether it is kept as a large model's file, whose rows are in order


class TableWriter:
    """Its methods may run in threads, side by side."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        populations: PublicTable,
        staging: Path,
        standing: Standing,
    ) -> None:
        self._connection, self._folder, self._standing = connection, staging / "parquet", standing
        self._terms = terms_of_use(
            connection, f"({self._with_standing_rows(connection, populations)})"
        )

    def rows(self, table: PublicTable) -> int:
        with self._connection.cursor() as cursor:
            return len(cursor.sql(f"from {self._source(table)}"))

    def write_table(self, table: PublicTable) -> None:
        with self._connection.cursor() as cursor:
            rows = self._with_standing_rows(cursor, table)
            order = "" if table.is_file else "order by all"
            cursor.execute(f"create table {published(table.name)} as {rows} {order}")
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
            if table.is_file and not self._standing.populations:
                shutil.copyfile(large_model_file(self._standing.warehouse, table.name), path)
            else:
                cursor.execute(f"copy {published(table.name)} to {destination(path, self._terms)}")
            if table.key:
                refuse_faulty_rows(cursor, table.name, rows_of([path]), table.key)

    def _source(self, table: PublicTable) -> str:
        if table.is_file:
            return rows_of([large_model_file(self._standing.warehouse, table.name)])
        return table.relation

    def _with_standing_rows(self, cursor: duckdb.DuckDBPyConnection, table: PublicTable) -> str:
        standing, new = self._standing, self._source(table)
        if not standing.populations or "population" not in cursor.sql(f"from {new}").columns:
            return f"from {new}"
        last = rows_of([standing.warehouse / "parquet" / f"{table.name}.parquet"])
        if not table.is_file:
            return f"from {new} union all {_of_populations(last, standing.populations)}"
        # Population by population, the rows stay in order.
        built = cursor.sql(f"select distinct population from {new}").fetchall()
        sources = {one: new for (one,) in built} | dict.fromkeys(standing.populations, last)
        runs = groupby(sorted(sources), key=sources.__getitem__)
        return " union all ".join(_of_populations(source, run) for source, run in runs)


def _of_populations(rows: str, names: Iterable[str]) -> str:
    return f"from {rows} where population in ({', '.join(map(sql_text, names))})"


def published(name: str) -> str:
    return f"published.main.{_quoted(name)}"


def comment_on(what: str, description: str) -> str:
    return f"comment on {what} is {sql_text(' '.join(description.split()))}"


def _describe(cursor: duckdb.DuckDBPyConnection, table: PublicTable) -> None:
    name, kind = published(table.name), "view" if table.is_view else "table"
    statements = [comment_on(f"{kind} {name}", table.description)] + [
        comment_on(f"column {name}.{_quoted(column)}", table.columns[column])
        for column in cursor.sql(f"from {name}").columns
        if column in table.columns
    ]
    cursor.execute("; ".join(["begin", *statements, "commit"]))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
