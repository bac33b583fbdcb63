"""The private folder in which a build works, and which one build holds at a time."""

import shutil
from contextlib import suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from decrement.project.paths import PRIVATE_DATABASE, WORKSPACE
from decrement.vocabulary.problems import InputError, Problem

# Held until the process ends. The system frees them even if it is killed.
_locks: dict[Path, FileLock] = {}
_MODEL_FILES = "models"
_ELSEWHERE = "Choose another folder with --warehouse or DECREMENT_WAREHOUSE."


def claim_workspace(warehouse: Path, data: Path | None, lock_name: str) -> Path:
    if data is not None and warehouse.resolve().is_relative_to(data.resolve()):
        message = f"The warehouse would be inside the data folder {data}, which is never written."
        raise InputError(Problem("error", message, _ELSEWHERE, str(warehouse)))
    workspace = warehouse / WORKSPACE
    path = workspace / lock_name
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        _locks.setdefault(path, FileLock(path, thread_local=False)).acquire(timeout=0)
    except Timeout:
        message = "Another build is using this warehouse."
        raise InputError(Problem("error", message, "Wait for it to end.", str(warehouse))) from None
    except OSError as error:
        message = f"The warehouse cannot be written: {error.strerror}."
        raise InputError(Problem("error", message, _ELSEWHERE, str(warehouse))) from None
    return workspace


def model_file(warehouse: Path, connection: duckdb.DuckDBPyConnection, model: str) -> Path:
    """Where a `parquet` model keeps its rows. Two dbt targets may share one warehouse."""
    ((database,),) = connection.sql("select current_database()").fetchall()
    return warehouse / WORKSPACE / _MODEL_FILES / str(database) / f"{model}.parquet"


def clear_private_database(workspace: Path, *, only_if_damaged: bool) -> None:
    """It holds nothing that a build does not make again. Call this with the workspace claimed."""
    path = workspace / PRIVATE_DATABASE
    if only_if_damaged and path.exists():
        with suppress(duckdb.Error), duckdb.connect(path, config={"threads": 1}):
            return
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
    path.unlink(missing_ok=True)
    shutil.rmtree(workspace / _MODEL_FILES / path.stem, ignore_errors=True)
