"""The time and memory of whole commands, beside those of the last release."""

import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
import psutil
from findings import Findings
from generated import write_copies, write_populations, write_records, write_who

from decrement.project.paths import PROJECT
from warehouses import decrement_command, environment

RELEASE = "ebbc411"
# A build may take as much memory as the release's did, or this.
_ALLOWED_GIBIBYTES = 3


@dataclass(frozen=True)
class Cost:
    work: str
    seconds: float
    gibibytes: float  # the peak, of all its processes together
    cpu_seconds: float  # of all its processes together

    @property
    def shown(self) -> list[str]:
        return [f"{self.seconds:.1f} s", f"{self.cpu_seconds:.1f} s", f"{self.gibibytes:.2f} GiB"]


def of_costs(costs: Iterable[Cost]) -> Findings:
    rows = [[cost.work, *cost.shown] for cost in costs]
    return Findings(["Work", "Time", "CPU time", "Peak memory"], rows)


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


def _beside_release(*works: tuple[str, Path | None, Path, float]) -> Findings:
    """Each work is a name, its data, its warehouse, and the most of the release's time to take."""
    found = Findings(["Cold build", "Time", "CPU time", "Peak memory"])
    found.headings += [f"Time at {RELEASE}", "CPU time", "Peak memory", "Time over that", "Target"]
    for work, data, warehouse, most in works:
        ours = _build(work, data, warehouse)
        theirs = _build(work, data, warehouse.with_suffix(".old"), _release(warehouse.parent))
        ratio = ours.seconds / theirs.seconds
        found.rows.append([work, *ours.shown, *theirs.shown, f"{ratio:.2f}", f"{most:.2f}"])
        found.is_met &= ratio <= most
        found.is_met &= ours.gibibytes <= max(theirs.gibibytes, _ALLOWED_GIBIBYTES)
    return found


def usual_builds(shared: Path, scratch: Path) -> Iterator[Findings]:
    real = shared / "data"
    for kept in PROJECT.glob("python/**/__pycache__/manifests"):
        shutil.rmtree(kept)
    first = _build("The demo, as an installation's first build", None, scratch / "first")
    yield _beside_release(
        ("The demo", None, scratch / "demo", 1.1),
        ("The six real datasets", real, scratch / "real", 1.1),
    )
    # With two rows of data, all that is left is what dbt and publishing cost.
    tiny = scratch / "tiny"
    tiny.mkdir()
    (tiny / "deaths.csv").write_text("year,sex,age,deaths\n2000,f,0+,10\n")
    (tiny / "exposures.csv").write_text("year,sex,age,exposure\n2000,f,0+,1000\n")
    yield of_costs(
        [
            first,
            _build("Two rows of data", tiny, scratch / "overhead"),
            _build("The six again, nothing changed", real, scratch / "real"),
            measure("`check` of one file", "check", real / "usa" / "deaths.csv.gz"),
            measure("`check` of one dataset", "check", real / "usa"),
        ]
    )


def many_populations(shared: Path, scratch: Path) -> Iterator[Findings]:
    copies = write_copies(scratch / "copies", shared / "data" / "england_wales", 12)
    papers = write_populations(scratch / "papers", 100)
    defaults = write_populations(scratch / "defaults", 20, None, years=16, causes=8)
    warehouse = scratch / "built_copies"
    yield _beside_release(
        ("12 copies of `england_wales`", copies, warehouse, 1.1),
        ("100 populations, the papers' analyses", papers, scratch / "built_papers", 1 / 1.8),
        ("20 populations, every default", defaults, scratch / "built_defaults", 1 / 1.4),
    )
    unchanged = _build("The 12 again, nothing changed", copies, warehouse)
    change_exposures(copies / "copy_00" / "exposures.csv")
    changed = _build("The 12 again, one changed", copies, warehouse)
    by_dbt = _plain_dbt("The 12 by plain `dbt build`, cold", copies, scratch / "built_by_dbt")
    yield of_costs([unchanged, changed, by_dbt])


def large_files(shared: Path, scratch: Path) -> Iterator[Findings]:
    works = {
        "50 million death records": write_records(scratch / "records", 50_000_000),
        "The WHO sample": shared / "formats" / "who",
        "Files of the WHO database's size, no analyses": write_who(scratch / "whole_who", 130),
    }
    yield of_costs(
        _build(work, data, scratch / f"built_{data.name}") for work, data in works.items()
    )


def change_exposures(path: Path) -> None:
    """Raise them all by 1%, so that every rate and every fit of the dataset changes."""
    changed = path.with_name("changed.csv")
    rows = duckdb.read_csv(str(path), all_varchar=True)
    rows.select("* replace (1.01 * exposure::double as exposure)").write_csv(str(changed))
    changed.replace(path)
