"""What the warehouse held before this build."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq


def published_files(warehouse: Path) -> list[str]:
    return _column(warehouse, "build_info", "file")


def published_populations(warehouse: Path) -> list[str]:
    return _column(warehouse, "populations", "population")


def _column(warehouse: Path, table: str, column: str) -> list[str]:
    """From Parquet, since a client may have locked the database."""
    try:
        with pq.ParquetFile(warehouse / "parquet" / f"{table}.parquet") as file:
            return list(file.read([column])[column].to_pylist())
    except (OSError, KeyError, pa.ArrowInvalid):
        return []
