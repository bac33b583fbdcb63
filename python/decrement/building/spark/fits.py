"""Fit analyses on Spark, with a task for each population."""

import pickle
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd
from pyspark import StorageLevel
from pyspark.sql import SparkSession

from decrement.analyses.jobs import Job
from decrement.building.cache.fit_hashes import code_of
from decrement.building.spark.session import explaining
from decrement.building.workers import run_to_parquet

# A job's population, its place in the list, the job pickled, and a hash of its code.
_Row = tuple[str, int, bytes, bytes]
_ROW = "population string, position long, job binary, code binary"
# Jobs pass through the driver, which has 1 GB by default, and several methods may run at once.
_ROUND_BYTES = 64 * 2**20


def fit_on_spark(session: SparkSession, jobs: list[Job]) -> Iterator[tuple[int, dict[str, bytes]]]:
    """An `Executor`. The driver holds the results of one population at a time."""
    for rows in _rounds(jobs):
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


def _rounds(jobs: list[Job]) -> Iterator[list[_Row]]:
    positions = defaultdict(list)
    for position, job in enumerate(jobs):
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
        # The results are kept under the driver's hash, so they must come from the same code.
        if code_of(job) != code:
            raise RuntimeError(
                "An executor has another version of Decrement, Python or their libraries than the "
                "driver. Give both the same environment"
            )
        contents.append(pickle.dumps(run_to_parquet(job)))
    return pd.DataFrame({"position": rows["position"], "content": contents})
