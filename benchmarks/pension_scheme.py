"""The cost of studying and valuing a large scheme, and the error in made-up books' liabilities.

To time actxps beside it, install that package, or set ACTXPS_PYTHON to a Python that has it.
"""

import os
import runpy
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from builds import Cost
from builds import measure as run_command
from findings import Findings, timed

import decrement
from decrement.commands.cli import main
from decrement.datasets.dataset import read_dataset
from decrement.demo.members import made_up_members
from decrement.project.sql_models import SqlModels
from members import write_book

_STUDY = ["2015-01-01", "2024-12-31"]
# Its anniversary is of the issue date, so a birthday takes that place.
_ACTXPS = """
import sys, time
import actxps, polars as pl
census = pl.read_csv(sys.argv[1], try_parse_dates=True).select(
    pol_num="id", issue_date="birth_date", term_date="exit_date",
    status=pl.col("exit_reason").fill_null("active"),
)
start = time.process_time()
actxps.ExposedDF.expose_cy(
    census, sys.argv[3], start_date=sys.argv[2], target_status="death", default_status="active"
).expose_split()
print(time.process_time() - start)
"""


def write_scheme(folder: Path, size: int, **settings: object) -> Path:
    return write_book(folder, 0, members=made_up_members(size, 10), study=_STUDY, **settings)


def build(data: Path) -> Cost:
    return run_command("The build", "build", data, "--warehouse", data.with_suffix(".warehouse"))


def exposure(data: Path) -> Findings:
    models = SqlModels(read_dataset(data).book.raw)
    models.connection.execute("set threads = 1")
    start = time.process_time()
    models.ref("experience")
    ours = time.process_time() - start
    python = os.environ.get("ACTXPS_PYTHON", sys.executable)
    command = [python, "-c", _ACTXPS, data / "members.csv", *_STUDY]
    result = subprocess.run(command, capture_output=True, text=True)
    theirs = None if result.returncode else float(result.stdout)
    return Findings(
        ["Exposure of a million members over ten years", "CPU time"],
        [
            ["Decrement, summed by age and year", f"{ours:.1f} s"],
            ["actxps, split but not summed", f"{theirs:.1f} s" if theirs else "not installed"],
        ],
        is_met=theirs is None or ours <= theirs / 2,
    )


def valuation(data: Path, study: Cost) -> Findings:
    """`study` is the cost of the same members with no basis."""
    with redirect_stdout(None):
        main(["init", str(data / "nation")])
    table = {"path": "table.csv", "base_year": 2017, "improvement": "nation/forecast"}
    shocks = [{"cause": "neoplasms", "factor": 0.8}]
    basis = {"method": "basis", "scenarios": {"cancer": shocks}}
    write_scheme(data / "scheme", 1_000_000, tables={"t": table}, analyses={"basis": basis})
    cost = build(data)
    with decrement.connect(data.with_suffix(".warehouse")) as db:
        query = "from cash_flows('scheme', shocks := ?)"
        seconds, _ = timed(lambda: db.backend.con.execute(query, [shocks]).fetchall())
    more, memory = cost.cpu_seconds - study.cpu_seconds, cost.gibibytes - study.gibibytes
    return Findings(
        ["A million members", "CPU time", "Peak memory"],
        [
            ["What a basis and its nation add to the build", f"{more:.0f} s", f"{memory:.2f} GiB"],
            ["`cash_flows` with a shock", f"{seconds:.2f} s", ""],
        ],
        is_met=more <= 20 and memory <= 1 and seconds < 1,
    )


def accuracy(shared: Path) -> Findings:
    score = runpy.run_path(str(shared / "members" / "score.py"))["score"]
    found = Findings(["Members", "Mean error", "Root mean square error", "Intervals that hold"])
    for size, most in {30_000: 0.013, 3_000: 0.03, 100: 1}.items():
        mean, spread, coverage = score(20, size).values()
        found.rows.append([f"{size:,}", f"{mean:+.1%}", f"{spread:.1%}", f"{coverage * 20:.0f}"])
        found.is_met &= spread <= most and (
            size < 30_000 or (abs(mean) <= 0.006 and coverage > 0.8)
        )
    return found


def measure(shared: Path) -> Iterator[Findings]:
    yield accuracy(shared)
    with TemporaryDirectory() as name:
        sizes = (100, 1_000_000, 10_000_000)
        folders = [write_scheme(Path(name, f"of_{size}"), size) for size in sizes]
        yield exposure(folders[1])
        fixed, million, ten_million = costs = list(map(build, folders))
        found = Findings(["Members", "Time", "CPU time", "Peak memory"])
        found.rows = [[f"{size:,}", *cost.shown] for size, cost in zip(sizes, costs, strict=True)]
        found.is_met = (
            million.seconds - fixed.seconds <= 30
            and million.gibibytes <= 2
            and ten_million.gibibytes <= 4
        )
        yield found
        yield valuation(Path(name, "valued"), million)
