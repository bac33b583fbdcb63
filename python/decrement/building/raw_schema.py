"""Put the user's datasets, or the demo, into the schema `decrement_raw` of the private database."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread

import duckdb
from filelock import FileLock

from decrement.building.cache.datasets import DatasetCache
from decrement.building.cache.input_hashes import product_state
from decrement.building.dbt_run import NOTICE
from decrement.building.last_published import published_files
from decrement.building.parquet_files import show_files
from decrement.datasets.dataset import find_datasets
from decrement.datasets.landing import load
from decrement.datasets.lost_folders import lost_folders
from decrement.datasets.raw_tables import raw_tables
from decrement.project.paths import WORKSPACE, keeps_going, spark_master
from decrement.vocabulary.problems import InputError


def default_data(warehouse: Path) -> Path | None:
    """The landing folder, or None if it holds no dataset and the demo is to be built."""
    for folder in (warehouse / "landing", Path("warehouse/landing").absolute()):
        if find_datasets(folder) or lost_folders(folder, (), published_files(warehouse)):
            return folder
    return None


def demo_notice(warehouse: Path) -> str:
    return f"{NOTICE}there is no dataset in {warehouse / 'landing'}, so this is the synthetic demo."


def land(connection: duckdb.DuckDBPyConnection, data: Path | None, warehouse: Path) -> None:
    if not (data := data or default_data(warehouse)):
        print(demo_notice(warehouse), flush=True)
    # Spark counts records through this process's session.
    kept = DatasetCache(warehouse / WORKSPACE / "datasets", in_workers=not spark_master())
    with _reading_lock(warehouse):
        folder = data or _demo(warehouse)
        landing = load(
            folder,
            keep_going=keeps_going(),
            built_from=published_files(warehouse),
            read_parts=kept.read_parts,
        )
        if landing.errors:
            raise InputError(*landing.errors)
        tables, deaths = raw_tables(landing), kept.deaths_files(landing)

        connection.execute("begin; create schema if not exists decrement_raw")
        for name, table in tables.items():
            if name != "deaths":
                connection.register("arriving", table)
                connection.execute(f"create or replace table decrement_raw.{name} as from arriving")
        _drop_deaths(connection)
        show_files(deaths, "decrement_raw.deaths", connection)
        connection.execute("commit")
        kept.drop_others()


@contextmanager
def reading_ahead(data: Path | None, warehouse: Path) -> Iterator[None]:
    """Read and keep the datasets while dbt starts, which takes it seconds on one core."""

    def read() -> None:
        # `land` does whatever is left undone, and says what went wrong.
        with suppress(Exception), _reading_lock(warehouse):
            kept = DatasetCache(warehouse / WORKSPACE / "datasets", in_workers=True)
            folder = data or default_data(warehouse) or _demo(warehouse)
            kept.refresh(find_datasets(folder), is_awaited=False)

    reader = Thread(target=read, daemon=True)
    reader.start()
    try:
        yield
    finally:
        reader.join()


def _reading_lock(warehouse: Path) -> FileLock:
    return FileLock(warehouse / WORKSPACE / "reading.lock")


def _drop_deaths(connection: duckdb.DuckDBPyConnection) -> None:
    """It is a table in the private database of the first release."""
    for (kind,) in connection.sql(
        "select if(table_type = 'VIEW', 'view', 'table') from information_schema.tables "
        "where (table_catalog, table_schema, table_name) "
        "= (current_database(), 'decrement_raw', 'deaths')"
    ).fetchall():
        connection.execute(f"drop {kind} decrement_raw.deaths")


def _demo(warehouse: Path) -> Path:
    folder = warehouse / WORKSPACE / "demo"
    written_by = folder / f".{product_state()}"
    if not written_by.exists():
        from decrement.demo import write_demo

        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        write_demo(folder)
        written_by.touch()
    return folder
