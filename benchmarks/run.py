"""`make bench`: print the measured tables of the manual. Fails if one misses its target."""

import argparse
import os
import platform
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from against_r import describe_r, tabulate
from builds import large_files, many_populations, usual_builds
from findings import Findings, timed

import decrement
from decrement.building.workers import ONE_THREAD
from decrement.project.paths import PROJECT
from warehouses import Models

# Those that `tables` does not name are modules, whose `measure` gives their tables.
_PARTS = (
    *("large_files", "pension_scheme", "builds", "scale", "districts", "indicators"),
    *("r", "valuation", "mistakes", "joinpoint", "forecast"),
)
_METHODS = ("trend_break", "lee_carter", "period_cohort", "cause_shock", "named_models")


def beside_r(shared: Path) -> Findings:
    models = Models(shared / "data")
    return tabulate(one for name in _METHODS for one in import_module(name).compare(models))


def what_ifs(warehouse: Path) -> Findings:
    db = decrement.connect(warehouse)

    def row(label: str, analysis: str | None, cause: str) -> list[str]:
        given = ("england_wales", cause, 0.8)
        in_ibis, _ = timed(lambda: decrement.what_if(db, *given, analysis=analysis).to_pyarrow())
        sql = "from what_if(?, ?, ?, analysis := ?)"
        in_sql, _ = timed(lambda: db.backend.con.execute(sql, [*given, analysis]).to_arrow_table())
        return [label, f"{in_ibis:.2f} s", f"{in_sql:.2f} s"]

    sources = [
        ("Observed rates", None, "circulatory"),
        ("A scenario", "slowdown", "circulatory"),
        ("A projection", "projection", "ischaemic_heart"),
    ]
    return Findings(
        ["What-if on", "CPU time in ibis", "In SQL"], [row(*source) for source in sources]
    )


def tables(part: str, shared: Path, scratch: Path) -> Iterator[Findings]:
    match part:
        case "r":
            print(describe_r())
            yield beside_r(shared)
        case "builds":
            yield from usual_builds(shared, scratch)
            yield what_ifs(scratch / "real")
        case "scale":
            yield from many_populations(shared, scratch)
        case "large_files":
            yield from large_files(shared, scratch)
        case _:
            yield from import_module(part).measure(shared)


def run(part: str, shared: Path) -> bool:
    """Whether it ran and met its targets. A part that breaks does not stop the others."""
    print(f"\n## {part}", flush=True)
    start, is_met = time.perf_counter(), True
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for table in tables(part, shared, Path(scratch)):
                print(f"\n{table}", flush=True)
                is_met &= table.is_met
        except (Exception, SystemExit):
            traceback.print_exc()
            is_met = False
    print(f"\nThis part took {time.perf_counter() - start:,.0f} s.", flush=True)
    return is_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"among {', '.join(_PARTS)}; by default, all")
    parts = parser.parse_args().parts or _PARTS
    if unknown := set(parts) - set(_PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    shared = (PROJECT / os.environ.get("DECREMENT_SHARED", "../shared")).resolve()
    if not (shared / "data").is_dir():
        parser.error(f"there is no real data in {shared}: set DECREMENT_SHARED")
    if not ONE_THREAD.items() <= os.environ.items():
        # A build gives each fit one thread, and R gets the same. NumPy reads this as it loads.
        os.execve(sys.executable, sys.orig_argv, os.environ | ONE_THREAD)

    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    if failed := [part for part in parts if not run(part, shared)]:
        print(f"\nThese parts broke or missed a target: {', '.join(failed)}.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
