"""Read the datasets that have changed since the last build, side by side, and keep them."""

import pickle
import secrets
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from decrement.building.cache.checksums import drop_all_but, is_intact, store
from decrement.building.cache.input_hashes import (
    dataset_bytes,
    dataset_state,
    digest,
    product_state,
)
from decrement.building.workers import start_workers
from decrement.datasets.landing import Landing, read_part
from decrement.readers.counts import DEATHS
from decrement.reconciling.arrow_tables import of_populations

# Each holds a whole dataset in memory.
_MOST_READERS = 4
# Smaller files are read in about the time that a worker takes to start.
_MOST_BYTES = 1_000_000
# One dataset gains no time from a worker, nor do files this small that are read while dbt starts.
# Larger ones get a worker so that their memory is given back.
_MOST_BYTES_UNHURRIED = 10_000_000
_SUFFIXES = (".parquet", ".pickle")


class DatasetCache:
    """Each dataset is two files in `folder`: its deaths as Parquet, and the rest."""

    def __init__(self, folder: Path, *, in_workers: bool) -> None:
        self._folder, self._in_workers = folder, in_workers
        self._parts: dict[Path, tuple[Path, Landing]] = {}

    def refresh(self, datasets: list[Path], *, is_awaited: bool = True) -> list[Path]:
        """Read those that are not kept, and give the stem of the files of each."""
        self._folder.mkdir(parents=True, exist_ok=True)
        product = product_state()
        stems = {folder: _stem(self._folder, product, datasets, folder) for folder in datasets}
        missing = [folder for folder in datasets if not is_intact(stems[folder], _SUFFIXES)]
        keep = partial(_keep, self._folder, product, datasets)
        most = _MOST_BYTES if is_awaited and len(missing) > 1 else _MOST_BYTES_UNHURRIED
        if self._in_workers and sum(map(dataset_bytes, missing)) > most:
            workers = start_workers(min(len(missing), _MOST_READERS))
            try:
                stems |= zip(missing, workers.map(keep, missing), strict=True)
            finally:
                workers.shutdown(cancel_futures=True)
        else:
            stems |= zip(missing, map(keep, missing), strict=True)
        return list(stems.values())

    def read_parts(self, datasets: list[Path]) -> Iterator[Landing]:
        """For `load`. The parts have no rows of deaths, which are in `deaths_files`."""
        for folder, stem in zip(datasets, self.refresh(datasets), strict=True):
            part: Landing = pickle.loads(stem.with_suffix(".pickle").read_bytes())
            if part.errors:
                # The cause may pass while the files stay the same, as a fault of the network does.
                stem.with_suffix(".pickle").unlink()
            self._parts[folder] = stem, part
            yield part

    def deaths_files(self, landing: Landing) -> list[Path]:
        folders = [dataset.file.folder for dataset in landing.datasets]
        return [self._parts[folder][0].with_suffix(".parquet") for folder in folders]

    def drop_others(self) -> None:
        drop_all_but(self._folder, {stem for stem, _ in self._parts.values()})


def _stem(kept: Path, product: str, datasets: list[Path], folder: Path) -> Path:
    return kept / digest(product, dataset_state(folder, datasets))


def _keep(kept: Path, product: str, datasets: list[Path], folder: Path) -> Path:
    stem = _stem(kept, product, datasets, folder)
    part = read_part(folder, datasets)
    if stem != _stem(kept, product, datasets, folder):
        # It was edited while it was read. No later build may take this for either version.
        stem = kept / secrets.token_hex(16)

    deaths = DEATHS.empty_table()
    if part.datasets:
        (whole,) = part.datasets
        rest = replace(whole, counts=replace(whole.counts, deaths=deaths))
        deaths = of_populations(
            whole.counts.deaths, [population.name for population in part.populations]
        )
        populations = [replace(population, dataset=rest) for population in part.populations]
        part = replace(part, datasets=[rest], populations=populations)
    # Only the checks, which are done, need a row's place.
    deaths, sink = deaths.drop_columns(["file", "line"]), pa.BufferOutputStream()
    pq.write_table(deaths, sink, row_group_size=500_000, write_statistics=False, store_schema=False)
    store(stem, {".parquet": sink.getvalue(), ".pickle": pickle.dumps(part, protocol=5)})
    return stem
