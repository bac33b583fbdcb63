"""What each model `<method>_fits` does: run a method's analyses, and show SQL their tables."""

from pathlib import Path

import duckdb
import pyarrow as pa

from decrement.analyses.jobs import Job, Method
from decrement.analyses.results import Results
from decrement.building.cache.fits import Executor, cached_fits
from decrement.building.parquet_files import show_files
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
        fits = cached_fits(jobs, workspace / "fits" / method.name, _executor(workspace))
    if fits:
        for table in method.tables:
            show_files([kept.files[table] for kept in fits], f"{schema}.{table}", session)
    else:
        _fit_here(method, jobs, schema, session)

    summary = {
        "population": pa.array([job.analysis.population for job in jobs], pa.string()),
        "analysis": pa.array([job.analysis.name for job in jobs], pa.string()),
        "is_new": pa.array([kept.is_new for kept in fits] or [True] * len(jobs), pa.bool_()),
    }
    return session.from_arrow(pa.table(summary))


def _fit_here(
    method: Method, jobs: list[Job], schema: str, session: duckdb.DuckDBPyConnection
) -> None:
    results = [job.run() for job in jobs] or [Results(method.tables).to_arrow()]
    for table in method.tables:
        rows = pa.concat_tables(tables[table] for tables in results)
        session.from_arrow(rows).create(f"{schema}.{table}")


def _executor(workspace: Path) -> Executor:
    if not (master := spark_master()):
        return fit_in_workers
    from decrement.building.spark.fits import fit_on_spark
    from decrement.building.spark.session import start_spark

    return lambda jobs: fit_on_spark(start_spark(master, workspace / "logs"), jobs)
