"""Fit what has changed since the last build, and keep the results for the next."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from decrement.analyses.jobs import Job
from decrement.building.cache.checksums import drop_all_but, is_intact, store
from decrement.building.cache.fit_hashes import fingerprint

# Runs jobs somewhere, and gives each one's index and its tables as Parquet, in any order.
Executor = Callable[[list[Job]], Iterable[tuple[int, dict[str, bytes]]]]


@dataclass(frozen=True)
class CachedFit:
    files: dict[str, Path]  # by table
    is_new: bool


def cached_fits(jobs: list[Job], folder: Path, execute: Executor) -> list[CachedFit]:
    """Leave in `folder` only the results of these jobs. Memory does not grow with them."""
    folder.mkdir(parents=True, exist_ok=True)
    # Windows allows a path 260 characters.
    stems = [folder / fingerprint(job)[:32] for job in jobs]
    drop_all_but(folder, set(stems))
    fits = list(map(_find, jobs, stems))
    if missing := [index for index, fit in enumerate(fits) if fit.is_new]:
        for index, tables in execute([jobs[index] for index in missing]):
            store(stems[missing[index]], {_suffix(name): tables[name] for name in tables})
    return fits


def _find(job: Job, stem: Path) -> CachedFit:
    files = {table: stem.with_suffix(_suffix(table)) for table in job.tables}
    return CachedFit(files, is_new=not is_intact(stem, map(_suffix, job.tables)))


def _suffix(table: str) -> str:
    return f".{table}.parquet"
