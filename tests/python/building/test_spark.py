"""Spark gives what one machine gives. test_records.py also runs its cases on Spark."""

import json
import sys
from dataclasses import replace
from itertools import product

import duckdb
import pyarrow as pa
import pytest
from pyarrow import parquet

from areas import write_county
from decrement.analyses.basis import analysis as basis
from decrement.analyses.registry import METHODS
from decrement.analyses.small_area import analysis as small_area
from decrement.building.workers import fit_in_workers, run_to_parquet
from decrement.commands.cli import main
from decrement.datasets.count_files import read_counts
from decrement.files.parquet import describe
from decrement.files.sources import Source
from decrement.readers.file_entry import FileSettings
from decrement.vocabulary.problems import InputError
from input_files import refusal
from jobs import job, job_with_strata
from members import write_book
from warehouses import Models, output_hashes, run_decrement

RECORDS = 1_050_000
POPULATIONS = ["east", "l'ouest", "north"]


def write_records(folder):
    """Enough for an engine to count them, in a partitioned folder, with one of them given twice.

    The years take in Covid-19, so that every method has a default analysis.
    """
    folder.mkdir(parents=True)
    db = duckdb.connect(config={"threads": 1})
    db.execute("select setseed(0.5); create table areas (population varchar)")
    db.executemany("insert into areas values (?)", [[name] for name in POPULATIONS])
    db.sql(f"""
        select
            range as id,
            population,
            date '2007-01-01' + floor(random() * 5479)::integer as date_of_death,
            if(random() < 0.5, 'F', 'M') as sex,
            100 * pow(random(), 0.4) as age,
            ['I21', 'C34', 'J44'][1 + floor(3 * random())::integer] as icd10
        from range({RECORDS // 3}), areas
    """).create("deaths")
    db.sql("from deaths union all (from deaths limit 1)").write_parquet(
        str(folder / "deaths.parquet"), partition_by=["population"]
    )
    db.sql("""
        select
            population, year, sex, if(start = 90, '90+', start || '-' || (start + 9)) as age,
            2e5 - 2e3 * start + 500 * (year - 2007) as exposure
        from areas, range(2007, 2022) as years (year), range(0, 100, 10) as ages (start),
            unnest(['F', 'M']) as sexes (sex)
    """).write_csv(str(folder / "exposures.csv"))


def spark_events(folder):
    """What Spark itself logged of its work."""
    (path,) = folder.iterdir()
    return [json.loads(line) for line in path.read_text().splitlines()]


def rows_out_of(step, events):
    """The rows that came out of the steps of Spark's plans whose names start with `step`."""
    plans = [event["sparkPlanInfo"] for event in events if "sparkPlanInfo" in event]
    counters = set()
    for plan in plans:
        plans += plan["children"]
        if plan["nodeName"].startswith(step):
            metrics = (one for one in plan["metrics"] if one["name"] == "number of output rows")
            counters |= {metric["accumulatorId"] for metric in metrics}
    tasks = (event["Task Info"] for event in events if event["Event"] == "SparkListenerTaskEnd")
    updates = (update for task in tasks for update in task["Accumulables"])
    return sum(int(update["Update"]) for update in updates if update["ID"] in counters)


@pytest.mark.system
def test_a_build_on_spark_gives_the_same_tables_and_spark_does_the_work(tmp_path, monkeypatch):
    data, working, log, conf = (tmp_path / name for name in ("data", "working", "log", "conf"))
    write_records(data)
    for folder in (working, log, conf):
        folder.mkdir()
    (conf / "spark-defaults.conf").write_text(
        f"spark.eventLog.enabled true\nspark.eventLog.dir {log.as_uri()}\n"
        "spark.eventLog.compress false\nspark.eventLog.rolling.enabled false\n"
    )
    monkeypatch.setenv("SPARK_CONF_DIR", str(conf))
    before = sorted(data.rglob("*"))

    def build(name, *flags):
        arguments = ["build", "--data", data, "--warehouse", tmp_path / name, *flags]
        result = run_decrement(*arguments, cwd=working)
        assert result.returncode == 0, result.stderr
        assert "line 350001: This row is a duplicate" in result.stdout
        hashes = output_hashes(tmp_path / name)
        return {file: hashes[file] for file in hashes if file.endswith(".parquet")}

    on_spark = build("spark", "--spark", "local[2]")
    assert on_spark == build("duckdb")
    assert (sorted(data.rglob("*")), list(working.iterdir())) == (before, [])

    published = tmp_path / "spark" / "parquet"
    deaths = parquet.read_table(published / "mortality.parquet", filters=[("scheme", "=", "total")])
    assert sum(deaths["deaths"].to_pylist()) == RECORDS + 1
    fits = parquet.read_table(published / "fit_diagnostics.parquet").to_pylist()
    analyses = {(fit["population"], fit["analysis"]) for fit in fits}
    # A default analysis is named after its method.
    assert analyses == set(product(POPULATIONS, METHODS.keys() - {"small_area", "basis"}))
    assert "failed" not in {fit["status"] for fit in fits}
    for table in ("forecast_rates", "joinpoints", "excess_deaths"):
        populations = parquet.read_table(published / f"{table}.parquet")["population"]
        assert set(populations.to_pylist()) == set(POPULATIONS)
    events = spark_events(log)
    # Once to count them, and once to look for duplicates.
    assert rows_out_of("Scan parquet", events) == 2 * (RECORDS + 1)
    assert rows_out_of("FlatMapGroupsInPandas", events) == len(analyses)


@pytest.mark.system
def test_the_methods_that_are_no_default_give_the_same_files_on_spark(spark, tmp_path):
    from decrement.building.spark.fits import fit_on_spark

    steady = {"method": "small_area", "towards": "region"}
    write_county(tmp_path / "county", analyses={"steady": steady})
    write_book(tmp_path / "scheme", 3_000, analyses={"best": {"method": "basis"}})
    models = Models(tmp_path)
    jobs = [
        job
        for method, model in {small_area: "analysis_surfaces", basis: "basis_inputs"}.items()
        for job in method.METHOD.jobs(models.connection.table(models.ref(model)).to_arrow_table())
    ]
    on_spark = dict(fit_on_spark(spark, jobs))
    assert on_spark == dict(fit_in_workers(jobs))
    for at, table in enumerate(["smoothed_indicators", "rating_factors"]):
        assert parquet.read_table(pa.BufferReader(on_spark[at][table])).num_rows > 0


def in_population(name, one):
    return replace(one, analysis=replace(one.analysis, population=name))


@pytest.mark.system
def test_each_job_comes_back_once_however_many_rounds_it_takes(spark, monkeypatch):
    from decrement.building.spark import fits

    monkeypatch.setattr(fits, "_ROUND_BYTES", 1)
    jobs = [in_population(name, job(str(at), at)) for at, name in enumerate("aba")]
    jobs.append(in_population("b", job("failing", plan="fail")))
    jobs.insert(1, job_with_strata(30))
    assert sorted(fits.fit_on_spark(spark, jobs)) == list(enumerate(map(run_to_parquet, jobs)))


@pytest.mark.system
def test_an_executor_with_other_code_is_refused_in_a_line(spark, monkeypatch):
    from decrement.building.cache import fit_hashes
    from decrement.building.spark.fits import fit_on_spark

    monkeypatch.setattr(fit_hashes, "code_fingerprint", lambda *_: b"another version")
    with pytest.raises(InputError, match=r"^[^\n]*An executor has another version[^\n]*$"):
        list(fit_on_spark(spark, [job("a")]))


@pytest.mark.system
def test_a_file_that_spark_passes_over_is_not_lost_in_silence(spark, tmp_path):
    from decrement.building.spark.records import count_on_spark

    paths = [tmp_path / "a.parquet", tmp_path / "_b.parquet"]
    for path in paths:
        parquet.write_table(pa.table({"year": [2001]}), path)
    parts = [describe(Source.of(path, path.name)) for path in paths]
    assert "the files hold 2" in refusal(count_on_spark, spark, parts, {"year": 0}, "a").message


@pytest.mark.system
def test_a_master_that_is_none_stops_the_build_in_a_line(tmp_path):
    result = run_decrement("build", "--spark", "nonsense", cwd=tmp_path)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "Spark did not start with the master 'nonsense'" in result.stderr


def test_without_the_extra_the_error_names_it(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    assert main(["build", "--warehouse", str(tmp_path), "--spark", "local"]) == 1
    assert "decrement[spark]" in capsys.readouterr().err


def test_without_java_the_error_says_where_it_was_sought(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("decrement.building.spark.requirements.find_spec", lambda _: True)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    monkeypatch.setenv("DECREMENT_SPARK", "local")
    assert main(["build", "--warehouse", str(tmp_path)]) == 1
    assert f"none in JAVA_HOME, {tmp_path}" in capsys.readouterr().err


def test_a_url_is_refused_with_its_remedy(tmp_path):
    listed = [FileSettings(path=(tmp_path / "deaths.parquet").as_uri())]
    assert "mount its store" in refusal(read_counts, tmp_path, listed, None).remedy
