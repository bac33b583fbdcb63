"""`decrement build`: `dbt build`, unless nothing has changed."""

import sys
from contextlib import nullcontext
from pathlib import Path

from decrement.building.cache.last_build import LastBuild
from decrement.building.dbt_run import NOTICE, run_dbt
from decrement.building.failures import explain
from decrement.building.raw_schema import default_data, demo_notice, reading_ahead
from decrement.building.spark.requirements import require_spark
from decrement.building.workspace import claim_workspace
from decrement.commands.build_output import conclude, showing_progress
from decrement.project.paths import data_folder, keeps_going, spark_master, warehouse_folder


def run(
    folder: Path | None,
    data: Path | None,
    warehouse: Path | None,
    spark: str | None,
    keep_going: bool,
) -> int:
    warehouse = warehouse.resolve() if warehouse else warehouse_folder()
    data = named.resolve() if (named := folder or data) else data_folder()
    spark = spark_master() if spark is None else spark
    if spark:
        require_spark()
    keep_going = keep_going or keeps_going()

    claim_workspace(warehouse, data, "command.lock")
    last_build = LastBuild(
        lambda: data or default_data(warehouse), warehouse, options=[spark, keep_going]
    )
    if last_build.is_current():
        if not (data or default_data(warehouse)):
            print(demo_notice(warehouse))
        print(f"{NOTICE}nothing has changed since the last build, so its results stand.")
        return conclude(warehouse)
    last_build.forget()
    with showing_progress() as show, nullcontext() if spark else reading_ahead(data, warehouse):
        outcome = run_dbt(data, warehouse, spark, keep_going, show)
    for notice in outcome.notices:
        print(notice)
    for reason in dict.fromkeys(explain(failure, warehouse) for failure in outcome.failures):
        print(reason, file=sys.stderr)
    if not outcome.published:
        print(f"Nothing was published. The full log is {outcome.log}", file=sys.stderr)
        return 1
    if not outcome.failures:
        last_build.record()
    return max(conclude(warehouse), int(bool(outcome.failures)))
