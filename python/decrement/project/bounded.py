"""A DuckDB connection for data of any size."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryDirectory

import duckdb

from decrement.project.cores import usable_threads

_MEMORY = "1GB"


@contextmanager
def bounded_connection() -> Iterator[duckdb.DuckDBPyConnection]:
    """What does not fit in a little memory spills to a temporary folder."""
    memory = os.environ.get("DECREMENT_MEMORY") or _MEMORY
    with (
        TemporaryDirectory() as spill,
        duckdb.connect(
            config={"memory_limit": memory, "temp_directory": spill, "threads": usable_threads()}
        ) as connection,
    ):
        # A notebook without ipywidgets has no bar, and refuses the setting.
        with suppress(duckdb.InvalidInputException):
            connection.execute("set enable_progress_bar = false")
        yield connection
