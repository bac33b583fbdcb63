"""Fit what has changed since the last build, and keep the results for the next."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from decrement.analyses.jobs import Job
from decrement.building.cache.fit_hashes import fingerprint
from decrement.building.renaming import sync

# Runs jobs somewhere, and gives each one's index and its tables as Parquet, in any order.
Executor = Callable[[list[Job]], Iterable[tuple[int, dict[str, bytes]]]]


@dataclass(frozen=True)
class CachedFit:
    files: dict[str, Path]  # by table
    is_new: bool


def cached_fits(jobs: list[Job], folder: Path, execute: Executor) -> list[CachedFit]:
    """Leave in `folder` only the results of these jobs. Memory does not grow with them."""
    folder.mkdir(parents=True, exist_ok=True)
    fits = [_find(job, folder) for job in jobs]
    for other in set(folder.iterdir()).difference(*(fit.files.values() for fit in fits)):
        other.unlink()
    if missing := [index for index, fit in enumerate(fits) if fit.is_new]:
        for index, tables in execute([jobs[index] for index in missing]):
            for name, path in fits[missing[index]].files.items():
                store(tables[name], path)
    return fits


def _find(job: Job, folder: Path) -> CachedFit:
    # Windows allows a path 260 characters.
    stem = fingerprint(job)[:32]
    files = {table: folder / f"{stem}.{table}.parquet" for table in job.tables}
    return CachedFit(files, is_new=not all(map(is_whole, files.values())))


def is_whole(path: Path) -> bool:
    try:
        pq.read_metadata(path)
    except (OSError, pa.ArrowInvalid):
        return False
    return True


def store(content: bytes | pa.Buffer, path: Path) -> None:
    partial = path.with_suffix(".partial")
    partial.write_bytes(content)
    sync(partial)
    partial.replace(path)
