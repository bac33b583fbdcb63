"""What each model `<method>_fits` does: run a method's analyses, and show SQL their tables."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import duckdb
import pyarrow as pa

from decrement.analyses.jobs import Job, Method
from decrement.building.cache.fits import Executor, cached_fits
from decrement.building.parquet_files import show_files
from decrement.building.progress import say_fits_left
from decrement.building.workers import fit_in_workers
from decrement.project.paths import WORKSPACE, spark_master, warehouse_folder
from decrement.project.published import sql_text


def fit(
    method: Method, surfaces: duckdb.DuckDBPyRelation, session: duckdb.DuckDBPyConnection
) -> duckdb.DuckDBPyRelation:
    """Put the method's tables in the schema `<method>_fits`, and give a row for each analysis.

    Results are kept in the warehouse's workspace. A session in memory keeps none, and starts no
    worker.
    """
    jobs = method.jobs(surfaces.filter(f"method = {sql_text(method.name)}").to_arrow_table())
    schema = f"{method.name}_fits"
    session.execute(f"drop schema if exists {schema} cascade; create schema {schema}")
    ((database,),) = session.sql(
        "select path from duckdb_databases() where database_name = current_database()"
    ).fetchall()

    fits = []
    if database:
        workspace = warehouse_folder() / WORKSPACE
        execute = partial(_counting_down, _executor(workspace), method.name)
        fits = cached_fits(jobs, workspace / "fits" / method.name, execute)
    if fits:
        for table in method.tables:
            show_files([kept.files[table] for kept in fits], f"{schema}.{table}", session)
    else:
        store_results([job.run() for job in jobs], method.tables, schema, session)

    summary = {
        "population": pa.array([job.analysis.population for job in jobs], pa.string()),
        "analysis": pa.array([job.analysis.name for job in jobs], pa.string()),
        "is_new": pa.array([kept.is_new for kept in fits] or [True] * len(jobs), pa.bool_()),
    }
    return session.from_arrow(pa.table(summary))


def store_results(
    results: list[dict[str, pa.Table]],
    tables: Mapping[str, pa.Schema],
    schema: str,
    session: duckdb.DuckDBPyConnection,
) -> None:
    """Make each of `tables` in `schema`, with the rows of all the results."""
    for name, columns in tables.items():
        rows = [result[name] for result in results] or [columns.empty_table()]
        session.from_arrow(pa.concat_tables(rows)).create(f"{schema}.{name}")


def _counting_down(
    execute: Executor, method: str, jobs: list[Job]
) -> Iterator[tuple[int, dict[str, bytes]]]:
    say_fits_left(method, len(jobs))
    for done, result in enumerate(execute(jobs), start=1):
        say_fits_left(method, len(jobs) - done)
        yield result


def _executor(workspace: Path) -> Executor:
    if not (master := spark_master()):
        return fit_in_workers
    from decrement.building.spark.fits import fit_on_spark
    from decrement.building.spark.session import start_spark

    return lambda jobs: fit_on_spark(start_spark(master, workspace / "logs"), jobs)
