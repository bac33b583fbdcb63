"""Whatever happens to a build, the last outputs stay whole and the next build succeeds."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest
from pandas.testing import assert_frame_equal
from pyarrow import parquet

import decrement
from decrement.building.dbt_run import _DBT
from decrement.commands.cli import main
from decrement.project.paths import PROJECT
from warehouses import decrement_command, environment, output_hashes, run_decrement

pytestmark = pytest.mark.system

AWKWARD = """l'été "{{ x }}" 100%"""


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    root = tmp_path_factory.mktemp("site") / AWKWARD
    for name in ("north", AWKWARD):
        main(["init", str(root / "data" / name)])
    site = Site(root)
    paths = [site.data, *site.data.rglob("*")]
    for path in paths:
        path.chmod(0o555)
    result = site.build()
    untouched = sorted(site.data.rglob("*")) == sorted(paths[1:])
    for path in paths:
        path.chmod(0o755)
    assert result.returncode == 0, result.stderr
    copy = shutil.copytree(root, tmp_path_factory.mktemp("first") / "copy")
    return SimpleNamespace(root=root, copy=copy, untouched=untouched)


class Site:
    """A data folder and its warehouse."""

    def __init__(self, root):
        self.root, self.data, self.warehouse = root, root / "data", root / "warehouse"
        self.arguments = ["build", "--data", self.data, "--warehouse", self.warehouse]

    def build(self, **options):
        return run_decrement(*self.arguments, cwd=self.root, **options)

    def start(self, until):
        """Start a build in a process group of its own, and wait for a path to appear."""
        process = subprocess.Popen(
            decrement_command(*self.arguments),
            env=environment(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        while not any((self.warehouse / ".build").glob(until)):
            assert process.poll() is None, f"the build ended before {until} appeared"
            time.sleep(0.005)
        return process

    def dbt(self, *arguments, project=PROJECT):
        variables = {
            "DECREMENT_DATA": str(self.data),
            "DECREMENT_WAREHOUSE": str(self.warehouse),
            "DBT_TARGET_PATH": str(self.warehouse / ".build" / "target"),
            "DBT_LOG_PATH": str(self.root / "logs"),
        }
        command = [Path(sys.executable).with_name("dbt"), *arguments]
        return subprocess.run(
            command,
            cwd=project,
            env=environment(project) | variables,
            capture_output=True,
            text=True,
        )

    def add_deaths(self, count=100):
        with (self.data / "north" / "deaths.csv").open("a") as file:
            file.write(f"2019,male,85+,10,G30,{count}\n")

    def values(self, sql):
        with decrement.connect(self.warehouse) as db:
            return [row[0] for row in db.backend.con.sql(sql).fetchall()]


@pytest.fixture
def site(first_build):
    """The first build again, in the same place, so that what it kept still serves."""
    shutil.rmtree(first_build.root)
    site = Site(shutil.copytree(first_build.copy, first_build.root))
    site.last_outputs = output_hashes(site.warehouse)
    return site


def copy_of_project(folder):
    ignored = shutil.ignore_patterns(".*", "warehouse", "target", "manifests")
    return shutil.copytree(PROJECT, folder / "project", ignore=ignored)


TOTAL = "select sum(deaths) from mortality where scheme = 'total' and population = 'north'"


def test_awkward_paths_and_a_read_only_data_folder_build(first_build, site):
    assert first_build.untouched
    assert site.values("select population from populations") == [AWKWARD, "north"]
    assert {"decrement.duckdb", "mortality.parquet", "report.html"} <= set(site.last_outputs)


def test_bad_input_is_named_and_leaves_the_last_outputs(site):
    site.add_deaths(-3)
    result = site.build()
    assert result.returncode == 1
    assert "\nerror: north/deaths.csv, line 562" in result.stderr
    assert "Traceback" not in result.stderr
    assert output_hashes(site.warehouse) == site.last_outputs


def test_failed_check_is_explained_and_nothing_is_published(site, tmp_path):
    project = copy_of_project(tmp_path)
    model = project / "models" / "mortality" / "mortality.sql"
    losing_a_code = "if(code_id = 1, 0, deaths.deaths) + deaths.redistributed"
    model.write_text(
        model.read_text().replace("deaths.deaths + deaths.redistributed", losing_a_code)
    )
    result = site.build(project=project)
    assert result.returncode == 1
    assert "make the files' total" in result.stderr
    assert "deaths_in_files" in result.stderr
    assert output_hashes(site.warehouse) == site.last_outputs


def test_doubled_rows_fail_a_selected_dbt_build_and_a_whole_one(site, tmp_path):
    project = copy_of_project(tmp_path)
    model = project / "models" / "joinpoint" / "joinpoints.sql"
    model.write_text(f"{model.read_text()} union all {model.read_text()}")
    whole = site.build(project=project)
    assert "Each row of joinpoints has its own key" in whole.stderr
    assert output_hashes(site.warehouse) == site.last_outputs
    selected = site.dbt("build", "--select", "joinpoints+", project=project)
    assert selected.returncode == 1
    assert "Failure in test unique_and_finite_joinpoints" in selected.stdout


def test_build_killed_at_any_stage_leaves_the_last_outputs_and_no_mess(site):
    (before,) = site.values(TOTAL)
    site.add_deaths()
    workspace = site.warehouse / ".build"
    for stage in (
        "build.duckdb",
        "fits/*/*",
        "staging/parquet/mortality.parquet",
        "staging/*.html",
    ):
        (workspace / "build.duckdb").unlink(missing_ok=True)
        if stage.startswith("fits"):
            shutil.rmtree(workspace / "fits")
        process = site.start(until=stage)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        # The last stage is a moment before the renames, which may have been made.
        assert site.values(TOTAL) in ([before], [before + 100])
        if "html" not in stage:
            assert output_hashes(site.warehouse) == site.last_outputs
    assert site.build().returncode == 0
    assert site.values(TOTAL) == [before + 100]


def test_full_disk_is_explained_and_leaves_the_last_outputs(site):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4_000_000, 4_000_000))

    site.add_deaths()
    result = site.build(preexec_fn=fill_disk)
    assert result.returncode == 1
    assert "is full" in result.stderr
    assert output_hashes(site.warehouse) == site.last_outputs
    assert site.build().returncode == 0


def test_only_a_whole_plain_dbt_build_publishes(site):
    (before,) = site.values(TOTAL)
    site.add_deaths()
    for arguments in (["build", "--select", "+mortality"], ["run"]):
        result = site.dbt(*arguments)
        assert result.returncode == 0, result.stdout
        assert output_hashes(site.warehouse) == site.last_outputs
    (site.warehouse / ".build" / "build.duckdb").write_bytes(b"damaged")
    assert site.dbt("build").returncode == 0
    assert site.values(TOTAL) == [before + 100]

    assert site.dbt("docs", "generate").returncode == 0
    target = site.warehouse / ".build" / "target"
    assert "exposure.decrement.report" in (target / "manifest.json").read_text()
    assert "model.decrement.mortality" in (target / "catalog.json").read_text()


def test_second_build_stops_and_the_first_goes_on(site):
    (site.warehouse / ".build" / "build.duckdb").unlink()
    first = site.start(until="build.duckdb")
    os.killpg(first.pid, signal.SIGSTOP)
    try:
        second, plain = site.build(), site.dbt("build")
    finally:
        os.killpg(first.pid, signal.SIGCONT)
    assert (second.returncode, plain.returncode != 0) == (1, True)
    assert "Another build is using this warehouse" in second.stderr
    assert "Another build is using this warehouse" in plain.stdout
    assert first.wait() == 0


def test_removed_dataset_and_analyses_leave_no_rows(site):
    shutil.rmtree(site.data / AWKWARD)
    (site.data / AWKWARD).mkdir()
    assert "was built from this folder" in site.build().stderr
    assert output_hashes(site.warehouse) == site.last_outputs
    (site.data / AWKWARD).rmdir()
    (site.data / "north" / "dataset.yml").write_text("analyses: {}")
    assert f"the population {AWKWARD} is removed" in site.build().stdout
    files = f"read_parquet('{site.root.parent}/*/warehouse/parquet/*', union_by_name = true)"
    assert duckdb.sql(
        f"select distinct population, analysis from {files} order by all"
    ).fetchall() == [
        ("north", None),
        (None, None),
    ]


def test_refresh_beside_an_open_client_refits_what_changed_and_equals_a_cold_build(site):
    (before,) = site.values(TOTAL)
    site.add_deaths()
    with duckdb.connect(site.warehouse / "decrement.duckdb", read_only=True) as client:
        assert "6 of 12 analyses had changed" in site.build().stdout
        assert client.sql(TOTAL).fetchone() == (before,)
    assert site.values(TOTAL) == [before + 100]
    warm = output_hashes(site.warehouse)
    tested = site.dbt("test")
    assert tested.returncode == 0, tested.stdout
    assert output_hashes(site.warehouse) == warm
    shutil.rmtree(site.warehouse)
    assert site.build().returncode == 0
    # The database file has a random identifier. Its tables are those in the Parquet files.
    assert output_hashes(site.warehouse) | {"decrement.duckdb": ""} == warm | {
        "decrement.duckdb": ""
    }


def test_users_models_are_published_and_a_retry_that_passes_publishes(site, tmp_path):
    project = copy_of_project(tmp_path)
    local, gate = project / "models" / "local", tmp_path / "gate.csv"
    local.mkdir(exist_ok=True)
    (local / "step.sql").write_text(
        "{{ config(materialized='ephemeral') }} select deaths from {{ ref('mortality') }}"
    )
    (local / "own.sql").write_text(f"select max(gate) from {{{{ ref('step') }}}}, '{gate}'")
    failed = site.dbt("build", project=project)
    assert failed.returncode != 0
    assert "Not published: own did not pass" in failed.stdout
    assert output_hashes(site.warehouse) == site.last_outputs

    gate.write_text("gate\n7\n")
    assert "Published in" in site.dbt("retry", project=project).stdout
    assert site.values("from own") == [7]
    assert (site.warehouse / "parquet" / "own.parquet").exists()

    (local / "own.sql").unlink()
    site.add_deaths()
    (before,) = site.values(TOTAL)
    assert "Published in" in site.build(project=project).stdout
    assert site.values(TOTAL) == [before + 100]
    assert not (site.warehouse / "parquet" / "own.parquet").exists()


def test_models_that_are_filled_in_slices_publish_the_same_rows_in_the_same_order(site, tmp_path):
    def rows(name):
        return parquet.read_table(site.warehouse / "parquet" / f"{name}.parquet").to_pandas()

    names = ["improvement_contributions", "life_expectancy_gaps", "indicators"]
    whole = {name: rows(name) for name in names}
    project = copy_of_project(tmp_path)
    macros = project / "macros" / "materializations.sql"
    text, count = re.subn(r"slices\(\d+\)", "slices(1)", macros.read_text())
    assert count == 2
    macros.write_text(text)
    assert site.build(project=project).returncode == 0
    for name in names:
        assert_frame_equal(rows(name), whole[name], rtol=1e-9)


def test_keep_going_publishes_the_sound_datasets_and_names_the_other(site):
    site.add_deaths(-3)
    result = run_decrement("build", site.data, "--keep-going", cwd=site.root)
    assert result.returncode == 1
    assert "the population north is removed" in result.stdout
    assert "Left out north:\n  north/deaths.csv, line 562" in result.stderr
    assert "Published in" in result.stdout
    assert site.values("select population from populations") == [AWKWARD]


def test_the_project_is_parsed_again_only_after_it_changes_or_its_parse_is_damaged(tmp_path):
    project = copy_of_project(tmp_path)

    def listed(target):
        """The seeds that dbt knows of in a new warehouse, and whether it parsed to find them."""
        folders = ("--project-dir", project, "--profiles-dir", project, "--target-path", target)
        command = [sys.executable, "-c", _DBT, "ls --resource-type seed", *folders]
        result = subprocess.run(command, env=environment(project), capture_output=True, text=True)
        seeds = set(re.findall(r'"decrement\.(\w+)"', result.stdout))
        return seeds, (target / "partial_parse.msgpack").exists()

    seeds = {path.stem for path in project.glob("seeds/*.csv")}
    assert listed(tmp_path / "first") == (seeds, True)
    assert listed(tmp_path / "second") == (seeds, False)
    (kept,) = project.glob("python/**/manifests/*.msgpack")
    kept.write_bytes(kept.read_bytes().replace(b"cause_schemes", b"cause_schemer"))
    assert listed(tmp_path / "damaged") == (seeds, True)
    (project / "seeds" / "added.csv").write_text("a\n1\n")
    assert listed(tmp_path / "changed") == (seeds | {"added"}, True)
