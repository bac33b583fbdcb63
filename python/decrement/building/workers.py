"""Fit analyses side by side, in a process for each core."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache, partial
from multiprocessing.connection import Connection
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from decrement.analyses.jobs import Job
from decrement.analyses.results import Runner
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
# Strata times sexes. Fewer are fitted in about the time that it takes to start a process.
_FEWEST_TO_DIVIDE = 24
_STARTING = threading.Lock()


def run_to_parquet(job: Job, runner: Runner | None = None) -> dict[str, bytes]:
    files = {}
    for name, table in job.run(runner).items():
        sink = pa.BufferOutputStream()
        pq.write_table(table, sink, row_group_size=100_000)
        files[name] = sink.getvalue().to_pybytes()
    return files


def fit_in_workers(jobs: list[Job]) -> Iterator[tuple[int, dict[str, bytes]]]:
    """An `Executor`. The methods share one pool, since a worker takes a second to start."""
    with _STARTING:
        pool = _pool()
    large = large_jobs(jobs, min(usable_cores(), _MOST_WORKERS))
    small = [index for index in range(len(jobs)) if index not in large]
    yield from zip(small, pool.map(run_to_parquet, [jobs[index] for index in small]), strict=True)
    for index in large:
        yield index, run_in_parts(jobs[index], partial(pool.map, run_task))


def large_jobs(jobs: list[Job], cores: int) -> list[int]:
    """The indexes of those to divide, which each have more than one core's share of the work."""
    sizes = [len(job.analysis.surfaces) for job in jobs]
    least = max(sum(sizes) // cores + 1, _FEWEST_TO_DIVIDE)
    return [
        index for index, job in enumerate(jobs) if job.method.has_parts and sizes[index] >= least
    ]


def run_in_parts(job: Job, run_tasks: Callable[[list[bytes]], Iterable[bytes]]) -> dict[str, bytes]:
    """Run `job` in a process of its own, and the tasks that it sends here by `run_tasks`.

    In this process it would have several threads of BLAS, and so round differently.
    """
    os.environ.update(ONE_THREAD)
    ours, theirs = multiprocessing.Pipe()
    leader = _Worker(target=_lead, args=(theirs,), daemon=True)
    with theirs:
        leader.start()
    try:
        ours.send(job)
        # It sends a list of tasks, then None as it wants each outcome, and at last its own.
        while not isinstance(message := ours.recv(), bytes):
            if message:
                outcomes = iter(run_tasks(message))
            else:
                ours.send(next(outcomes))
    except (EOFError, ConnectionError):
        raise BrokenProcessPool(f"The process of {job.analysis.name} ended abruptly") from None
    finally:
        leader.kill()
        leader.join()
        ours.close()
    files: dict[str, bytes] = _outcome(message)
    return files


def run_task(task: bytes) -> bytes:
    return _attempt(pickle.loads(task))


def _lead(parent: Connection) -> None:
    def runner(tasks: list[Callable[[], Any]]) -> Iterator[Any]:
        parent.send([pickle.dumps(task) for task in tasks])
        for _ in tasks:
            parent.send(None)
            yield _outcome(parent.recv())

    _follow_parent()
    parent.send(_attempt(partial(run_to_parquet, parent.recv(), runner)))


def _attempt(task: Callable[[], object]) -> bytes:
    """An error goes back as a value, since it is for the job to say whether it ends the build."""
    try:
        return pickle.dumps(task())
    except Exception as error:
        error.add_note(traceback.format_exc())
        return pickle.dumps(error)


def _outcome(attempt: bytes) -> Any:
    if isinstance(outcome := pickle.loads(attempt), Exception):
        raise outcome
    return outcome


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
