"""Whether a build would publish just what is there already."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from decrement.building.cache.input_hashes import (
    data_state,
    digest,
    has_local_models,
    product_state,
    signature,
)
from decrement.project.paths import DATABASE, REPORT, WORKSPACE


class LastBuild:
    """Make it before the build starts, with the workspace claimed."""

    def __init__(
        self, find_data: Callable[[], Path | None], warehouse: Path, options: Sequence[object]
    ) -> None:
        """`find_data` gives the data folder, or None for the demo."""
        self._find_data, self._warehouse, self._options = find_data, warehouse, options
        self._record = warehouse / WORKSPACE / "last_build"
        self._at_start = self._inputs()

    def is_current(self) -> bool:
        with suppress(OSError):
            return bool(self._at_start) and self._record.read_bytes() == self._with_outputs()
        return False

    def forget(self) -> None:
        """Call this before dbt starts. If it fails, the private database is no longer whole."""
        self._record.unlink(missing_ok=True)

    def record(self) -> None:
        """Call this once all is published. What was edited meanwhile may have been read or not."""
        if self._at_start and self._inputs() == self._at_start:
            with suppress(OSError):
                self._record.write_bytes(self._with_outputs())

    def _inputs(self) -> str | None:
        """None if they cannot be known."""
        if has_local_models():
            return None
        try:
            data = self._find_data()
            return digest(product_state(), data and data_state(data), self._options)
        except OSError:
            return None

    def _with_outputs(self) -> bytes:
        paths = [self._warehouse / name for name in (DATABASE, f"{DATABASE}.wal", REPORT)]
        paths += sorted((self._warehouse / "parquet").glob("*.parquet"))
        return digest(self._at_start, list(map(signature, paths))).encode()
