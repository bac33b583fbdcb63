"""A DuckDB connection for data of any size."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from decrement.project.cores import usable_threads


def memory_limit(default: str = "1GB") -> str:
    return os.environ.get("DECREMENT_MEMORY") or default


@contextmanager
def bounded_connection() -> Iterator[duckdb.DuckDBPyConnection]:
    """What does not fit in a little memory spills to a temporary folder."""
    limits: dict[str, Any] = {"memory_limit": memory_limit(), "threads": usable_threads()}
    with (
        TemporaryDirectory() as spill,
        duckdb.connect(config=limits | {"temp_directory": spill}) as connection,
    ):
        # A notebook without ipywidgets has no bar, and refuses the setting.
        with suppress(duckdb.InvalidInputException):
            connection.execute("set enable_progress_bar = false")
        yield connection
