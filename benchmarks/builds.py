"""The time and memory of whole commands, beside those of the last release."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import psutil
from generated import write_copies, write_populations, write_records, write_who

from decrement.project.paths import PROJECT
from warehouses import decrement_command, environment

RELEASE = "ebbc411"


@dataclass(frozen=True)
class Cost:
    work: str
    seconds: float
    gibibytes: float  # the peak, of all its processes together
    cpu_seconds: float  # of all its processes together


def measure(work: str, *arguments: object, project: Path = PROJECT) -> Cost:
    return _run(work, decrement_command(*arguments), environment(project))


def _run(work: str, command: list[str], variables: dict[str, str]) -> Cost:
    # An installed package has its bytecode.
    variables = variables | {"PYTHONDONTWRITEBYTECODE": ""}
    start, cpu_before, peak = time.perf_counter(), _cpu_of_children(), 0
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(command, env=variables, stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.25)  # to look takes 5 ms, from the cores that the build is using
        if process.returncode:
            output.seek(0)
            raise subprocess.SubprocessError(f"{work} failed:\n{output.read()}")
    return Cost(work, time.perf_counter() - start, peak / 2**30, _cpu_of_children() - cpu_before)


def _cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _release(scratch: Path) -> Path:
    """Check it out of git, and compile it."""
    folder = scratch / RELEASE
    if not folder.exists():
        git = ["git", "archive", RELEASE]
        archive = subprocess.run(git, cwd=PROJECT, stdout=subprocess.PIPE, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        compileall.compile_dir(folder / "python", quiet=1)
    return folder


def _build(work: str, data: Path | None, warehouse: Path, project: Path = PROJECT) -> Cost:
    source = ("--data", data) if data else ()
    return measure(work, "build", *source, "--warehouse", warehouse, project=project)


def _plain_dbt(work: str, data: Path, warehouse: Path) -> Cost:
    variables = {
        "DECREMENT_DATA": data,
        "DECREMENT_WAREHOUSE": warehouse,
        "DBT_PROJECT_DIR": PROJECT,
        "DBT_PROFILES_DIR": PROJECT,
        "DBT_TARGET_PATH": warehouse.with_suffix(".target"),
        "DBT_LOG_PATH": warehouse.with_suffix(".logs"),
    }
    command = [str(Path(sys.executable).with_name("dbt")), "build"]
    return _run(work, command, environment() | {key: str(one) for key, one in variables.items()})


def _beside_release(work: str, data: Path | None, warehouse: Path) -> Iterator[Cost]:
    yield _build(work, data, warehouse)
    release, its_warehouse = _release(warehouse.parent), warehouse.with_suffix(f".{RELEASE}")
    yield _build(f"The same at {RELEASE}", data, its_warehouse, release)


def usual_builds(shared: Path, scratch: Path) -> Iterator[Cost]:
    os.chdir(scratch)
    yield from _beside_release("The demo", None, scratch / "demo")
    yield from _beside_release("Six real datasets, cold", shared / "data", scratch / "real")
    yield _build("The six again, nothing changed", shared / "data", scratch / "real")
    yield measure("`check` of one file", "check", shared / "data" / "usa" / "deaths.csv.gz")
    yield measure("`check` of one dataset", "check", shared / "data" / "usa")

    # With two rows of data, all that is left is what dbt and publishing cost.
    tiny = scratch / "tiny"
    tiny.mkdir()
    (tiny / "deaths.csv").write_text("year,sex,age,deaths\n2000,f,0+,10\n")
    (tiny / "exposures.csv").write_text("year,sex,age,exposure\n2000,f,0+,1000\n")
    yield from _beside_release("Two rows of data, cold", tiny, scratch / "overhead")


def large_builds(shared: Path, scratch: Path) -> Iterator[Cost]:
    yield from copies(shared, scratch, 12)
    data = write_copies(scratch / "ten_copies", shared / "data" / "england_wales", 10)
    yield from _beside_release("10 copies of `england_wales`", data, scratch / "built_ten_copies")
    for count in (10, 100):
        data = write_populations(scratch / f"areas_{count}", count)
        work = f"{count} generated populations"
        yield from _beside_release(work, data, scratch / f"built_{count}")
    data = write_populations(scratch / "areas_300", 300, methods=())
    yield from _beside_release("300 generated areas, no analyses", data, scratch / "built_300")
    records = write_records(scratch / "records", 50_000_000)
    yield _build("50 million death records", records, scratch / "built_records")
    yield _build("The WHO sample", shared / "formats" / "who", scratch / "built_who")
    data = write_who(scratch / "whole_who", 130)
    work = "Generated files of the WHO database's size, no analyses"
    yield from _beside_release(work, data, scratch / "built_whole_who")


def copies(shared: Path, scratch: Path, count: int) -> Iterator[Cost]:
    """Each has all six schemes, and one analysis of each paper's method."""
    data = write_copies(scratch / "copies", shared / "data" / "england_wales", count)
    warehouse = scratch / "built_copies"
    yield from _beside_release(f"{count} copies of `england_wales`, cold", data, warehouse)
    yield _build(f"The {count} again, nothing changed", data, warehouse)
    change_exposures(data / "copy_00" / "exposures.csv")
    yield _build(f"The {count} again, one changed", data, warehouse)
    yield _plain_dbt(f"The {count} by plain `dbt build`, cold", data, scratch / "built_by_dbt")


def change_exposures(path: Path) -> None:
    """Raise them all by 1%, so that every rate and every fit of the dataset changes."""
    changed = path.with_name("changed.csv")
    rows = duckdb.read_csv(str(path), all_varchar=True)
    rows.select("* replace (1.01 * exposure::double as exposure)").write_csv(str(changed))
    changed.replace(path)
