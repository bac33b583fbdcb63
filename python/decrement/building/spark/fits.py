"""Fit analyses on Spark, with a task for each population, or several for a large analysis."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd
from pyspark import StorageLevel
from pyspark.sql import SparkSession

from decrement.analyses.jobs import Job
from decrement.building.cache.fit_hashes import code_of
from decrement.building.spark.session import explaining
from decrement.building.workers import large_jobs, run_in_parts, run_task, run_to_parquet

# A job's population, its place in the list, the job pickled, and a hash of its code.
_Row = tuple[str, int, bytes, bytes]
_ROW = "population string, position long, job binary, code binary"
# Jobs pass through the driver, which has 1 GB by default, and several methods may run at once.
_ROUND_BYTES = 64 * 2**20


def fit_on_spark(session: SparkSession, jobs: list[Job]) -> Iterator[tuple[int, dict[str, bytes]]]:
    """An `Executor`. The driver holds the results of one population at a time."""
    large = large_jobs(jobs, session.sparkContext.defaultParallelism)
    for position in large:
        yield position, run_in_parts(jobs[position], partial(_run_tasks, session, jobs[position]))
    for rows in _rounds({at: job for at, job in enumerate(jobs) if at not in large}):
        with explaining("fit the analyses"):
            results = (
                session.createDataFrame(rows, _ROW)
                # With a number of its own, Spark does not merge tasks whose input is small.
                .repartitionByRange(len({row[0] for row in rows}), "population")
                .groupBy("population")
                .applyInPandas(_fit_population, "position long, content binary")
                .persist(StorageLevel.DISK_ONLY)
            )
            try:
                # The iterator alone would run the tasks one after another.
                results.count()
                for position, content in results.toLocalIterator():
                    yield position, pickle.loads(content)
            finally:
                results.unpersist()


def _run_tasks(session: SparkSession, job: Job, tasks: list[bytes]) -> Iterator[bytes]:
    bare = replace(job, analysis=job.analysis.settings_only, reference=None)
    with explaining("fit the analyses"):
        results = (
            session.sparkContext.parallelize(tasks, len(tasks))
            .map(partial(_run_task, bare, code_of(job)))
            .persist(StorageLevel.DISK_ONLY)
        )
        try:
            results.count()
            yield from results.toLocalIterator()
        finally:
            results.unpersist()


def _run_task(job: Job, code: bytes, task: bytes) -> bytes:
    _require_code(job, code)
    return run_task(task)


def _rounds(jobs: dict[int, Job]) -> Iterator[list[_Row]]:
    positions = defaultdict(list)
    for position, job in jobs.items():
        positions[job.analysis.population].append(position)
    rows: list[_Row] = []
    size = 0
    for population, own in positions.items():
        if size >= _ROUND_BYTES:
            yield rows
            rows, size = [], 0
        for at in own:
            pickled = pickle.dumps(jobs[at])
            rows.append((population, at, pickled, code_of(jobs[at])))
            size += len(pickled)
    if rows:
        yield rows


def _fit_population(rows: pd.DataFrame) -> pd.DataFrame:
    contents = []
    for pickled, code in zip(rows["job"], rows["code"], strict=True):
        job = pickle.loads(pickled)
        _require_code(job, code)
        contents.append(pickle.dumps(run_to_parquet(job)))
    return pd.DataFrame({"position": rows["position"], "content": contents})


def _require_code(job: Job, code: bytes) -> None:
    """The results are kept under the driver's hash, so they must come from the same code."""
    if code_of(job) != code:
        raise RuntimeError(
            "An executor has another version of Decrement, Python or their libraries than the "
            "driver. Give both the same environment"
        )
