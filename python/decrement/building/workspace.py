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
# The table of `decrement_raw` that lists the populations which the private database lacks.
STANDING = "standing"
_LARGE_MODELS = "large_models"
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


def large_model_file(warehouse: Path, model: str) -> Path:
    """Where macros/table.sql keeps the rows of a model that `is_large`."""
    return warehouse / WORKSPACE / _LARGE_MODELS / f"{model}.parquet"


def standing_populations(connection: duckdb.DuckDBPyConnection) -> list[str]:
    """Those that a build leaves out, because their published rows stand."""
    try:
        return [name for (name,) in connection.sql(f"from decrement_raw.{STANDING}").fetchall()]
    except duckdb.CatalogException:
        return []


def clear_private_database(workspace: Path, *, unless_whole: bool) -> None:
    """It holds nothing that a build does not make again. Call this with the workspace claimed."""
    path = workspace / PRIVATE_DATABASE
    if unless_whole and path.exists():
        with suppress(duckdb.Error), duckdb.connect(path, config={"threads": 1}) as private:
            if not standing_populations(private):
                return
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
    path.unlink(missing_ok=True)
    shutil.rmtree(workspace / _LARGE_MODELS, ignore_errors=True)
