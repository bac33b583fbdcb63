"""The dbt-duckdb plugin that lets plain `dbt build` read the datasets and publish."""

import json
import os
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import duckdb
from dbt.adapters.duckdb.plugins import BasePlugin

from decrement.analyses.registry import METHODS
from decrement.building.completeness import Node, why_incomplete
from decrement.building.dbt_run import NOT_PUBLISHED, NOTICE, WHOLE_BUILD, published_line
from decrement.building.garbage_collection import collect_seldom
from decrement.building.last_published import published_populations
from decrement.building.parquet_files import destination, join_files, rows_of, terms_of_use
from decrement.building.progress import say_fits_left
from decrement.building.public_tables import PublicTable
from decrement.building.publishing import publish
from decrement.building.raw_schema import land
from decrement.building.renaming import RefusedError
from decrement.building.spark.requirements import require_spark
from decrement.building.workspace import claim_workspace, clear_private_database, model_file
from decrement.project.paths import (
    WORKSPACE,
    data_folder,
    spark_master,
    warehouse_folder,
)
from decrement.vocabulary.problems import InputError


class Plugin(BasePlugin):
    """Adds the SQL functions that the macros call. A hook's returns why it failed, or ''."""

    def initialize(self, plugin_config: dict[str, Any]) -> None:
        collect_seldom()
        self._warehouse: Path = warehouse_folder()
        workspace = claim_workspace(self._warehouse, data_folder(), "dbt.lock")
        # `dbt test` and `--select` need the last run's tables. A whole build is quicker without.
        clear_private_database(workspace, only_if_damaged=WHOLE_BUILD not in os.environ)

    def _use_spark(self, master: str) -> None:
        require_spark()
        from decrement.building.spark.records import count_on_spark
        from decrement.building.spark.session import start_spark
        from decrement.readers.records.counting import use_engine

        session = start_spark(master, self._warehouse / WORKSPACE / "logs")
        use_engine(partial(count_on_spark, session))

    def _publish(
        self,
        connection: duckdb.DuckDBPyConnection,
        nodes: list[dict[str, Any]],
        tables: list[dict[str, Any]],
    ) -> None:
        if reason := why_incomplete(connection, [Node(**node) for node in nodes]):
            print(NOT_PUBLISHED + reason, flush=True)
            return
        before = published_populations(self._warehouse)
        publish(connection, [PublicTable(**table) for table in tables], self._warehouse)
        for name in sorted(set(before) - set(published_populations(self._warehouse))):
            print(f"{NOTICE}the population {name} is removed from the warehouse.", flush=True)
        _say_what_was_refitted(connection)
        print(published_line(self._warehouse), flush=True)

    def configure_connection(self, conn: duckdb.DuckDBPyConnection) -> None:
        def load() -> str:
            # Models run in threads, and two first imports of one package at once can deadlock.
            for module in ("ibis.backends.duckdb", "scipy.special", "pyarrow.dataset"):
                import_module(module)
            try:
                if master := spark_master():
                    self._use_spark(master)
            except InputError as error:
                return str(error)
            try:
                with conn.cursor() as cursor:
                    land(cursor, data_folder(), self._warehouse)
                    _say_what_is_to_be_fitted(cursor)
            except InputError as error:
                return f"The data cannot be used.\n{error}"
            return ""

        def publish_tables(run: str) -> str:
            try:
                with conn.cursor() as cursor:
                    self._publish(cursor, **json.loads(run))
            except RefusedError as error:
                return str(error)
            except (OSError, duckdb.IOException) as error:
                return f"The warehouse could not be written, and is as it was: {error}"
            return ""

        def file_of(model: str) -> list[str]:
            with conn.cursor() as cursor:
                path, terms = model_file(self._warehouse, cursor, model), terms_of_use(cursor)
            path.parent.mkdir(parents=True, exist_ok=True)
            return [destination(path, terms), rows_of([path])]

        def join_slices(model: str, count: int) -> str:
            with conn.cursor() as cursor:
                parts = [model_file(self._warehouse, cursor, f"{model}.{n}") for n in range(count)]
                join_files(parts, model_file(self._warehouse, cursor, model))
            for part in parts:
                part.unlink()
            return ""

        conn.create_function("decrement_file", file_of, side_effects=True)
        conn.create_function("decrement_join_slices", join_slices, side_effects=True)
        conn.create_function("decrement_load", load, side_effects=True)
        conn.create_function("decrement_publish", publish_tables, side_effects=True)


def _say_what_is_to_be_fitted(connection: duckdb.DuckDBPyConnection) -> None:
    query = "select method, count(*) from decrement_raw.analyses group by all"
    for method, count in connection.sql(query).fetchall():
        say_fits_left(method, count)


def _say_what_was_refitted(connection: duckdb.DuckDBPyConnection) -> None:
    fits = " union all ".join(f"from {method}_fits" for method in METHODS)
    ((new, every),) = connection.sql(
        f"select count() filter (is_new), count() from ({fits})"
    ).fetchall()
    if every and new < every:
        print(f"{NOTICE}{new} of {every} analyses had changed, and were refitted.", flush=True)
