"""Fit analyses side by side, in a process for each core."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType

import pyarrow as pa
import pyarrow.parquet as pq

from decrement.analyses.jobs import Job
from decrement.building.garbage_collection import collect_seldom
from decrement.project.cores import usable_cores

# Each worker takes some 200 MB, and a container may see far more cores than it may use.
_MOST_WORKERS = 8
# A matrix product split between threads rounds differently, and the workers already fill the cores.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
# Else glibc gives each block of draws back to the system, and asks for it again: a tenth of a fit.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**24)}
_STARTING = threading.Lock()


def run_to_parquet(job: Job) -> dict[str, bytes]:
    files = {}
    for name, table in job.run().items():
        sink = pa.BufferOutputStream()
        pq.write_table(table, sink, row_group_size=100_000)
        files[name] = sink.getvalue().to_pybytes()
    return files


def fit_in_workers(jobs: list[Job]) -> Iterator[tuple[int, dict[str, bytes]]]:
    """An `Executor`. The methods share one pool, since a worker takes a second to start."""
    with _STARTING:
        pool = _pool()
    return enumerate(pool.map(run_to_parquet, jobs))


@cache
def _pool() -> ProcessPoolExecutor:
    os.environ.update(ONE_THREAD | _KEEP_MEMORY)
    return start_workers(_MOST_WORKERS)


def start_workers(most: int) -> ProcessPoolExecutor:
    workers = min(usable_cores(), most)
    return ProcessPoolExecutor(workers, _Context(), _follow_parent)


class _Worker(SpawnProcess):
    def start(self) -> None:
        """Python would first run the parent's script in it, which may be a user's that builds."""
        with _STARTING:
            script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class _Context(SpawnContext):
    Process = _Worker


def _follow_parent() -> None:
    """End when the build does, even if it is killed."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()
