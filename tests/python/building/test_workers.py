"""A large analysis is divided among processes, and gives what it would in one."""

import pickle
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import product

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from decrement.building.workers import large_jobs, run_in_parts, run_task
from jobs import job_with_strata
from warehouses import Models

DIVIDED = ["trend_break", "period_cohort", "lee_carter", "forecast", "excess_deaths", "small_area"]


def diagnostics_in_parts(job):
    files = run_in_parts(job, partial(map, run_task))
    return parquet.read_table(pa.BufferReader(files["fit_diagnostics"])).to_pydict()


def test_parts_give_their_rows_and_values_in_order():
    assert diagnostics_in_parts(job_with_strata(40))["deviance"] == [*range(40), 40 * 39 / 2]


def test_a_part_that_fails_leaves_none_of_the_others_numbers():
    rows = diagnostics_in_parts(job_with_strata(40, "fail"))
    assert (rows["status"], rows["deviance"]) == (["failed"] * 40, [None] * 40)


@pytest.mark.system
@pytest.mark.parametrize(("plan", "error"), [("break", TypeError), ("die", BrokenProcessPool)])
def test_a_bug_or_a_process_that_dies_ends_the_build(plan, error):
    with pytest.raises(error):
        diagnostics_in_parts(job_with_strata(40, plan))


@pytest.mark.parametrize(
    ("sizes", "cores", "large"),
    [([600], 8, [0]), ([600], 1, []), ([12], 8, []), ([50] * 20, 8, []), ([30, 600, 2], 2, [1])],
)
def test_only_a_job_that_would_leave_cores_idle_is_divided(sizes, cores, large):
    assert large_jobs(list(map(job_with_strata, sizes)), cores) == large


def test_a_method_with_no_parts_is_not_divided():
    job = job_with_strata(600)
    assert large_jobs([replace(job, method=replace(job.method, has_parts=False))], 8) == []


@pytest.fixture(scope="module")
def surfaces(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("areas"), np.random.default_rng(1)
    deaths, exposures = ["stratum,sex,year,age,cause,deaths"], ["stratum,sex,year,age,exposure"]
    ages = ["60-64", "65-69", "70-74", "75-79", "80-84", "85+"]
    for area, year, band in product(range(1, 6), range(2006, 2021), range(6)):
        cell = f"{area},male,{year},{ages[band]}"
        mean = 300 * np.exp(band / 2 - area / 20 + 0.03 * max(2013 - year, 0))
        deaths += [f"{cell},{cause},{rng.poisson(mean)}" for cause in ("heart", "cancer")]
        exposures.append(f"{cell},50000")
    (folder / "deaths.csv").write_text("\n".join(deaths))
    (folder / "exposures.csv").write_text("\n".join(exposures))
    keys = {"excess_deaths": ", model: changing_trend", "trend_break": ", breakpoint: 2013"}
    analyses = [f"  {name}: {{method: {name}{keys.get(name, '')}}}" for name in DIVIDED]
    (folder / "dataset.yml").write_text("\n".join(["analyses:", *analyses]))
    models = Models(folder)
    return models.connection.table(models.ref("analysis_surfaces")).to_arrow_table()


@pytest.mark.parametrize("method", DIVIDED)
def test_each_method_gives_the_same_tables_in_parts(surfaces, method):
    sent = []

    def through_pickles(tasks):
        sent.extend(tasks)
        return map(pickle.loads, map(run_task, map(pickle.dumps, tasks)))

    (job,) = import_module(f"decrement.analyses.{method}.analysis").METHOD.jobs(surfaces)
    tables = job.run(through_pickles)
    assert job.method.has_parts
    assert len(sent) > 5
    assert "failed" not in tables["fit_diagnostics"]["status"].to_pylist()
    assert tables == job.run()
