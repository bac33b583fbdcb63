"""`make bench`: print the measured tables of the manual. Fails if one misses its target."""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path

from against_r import describe_r, tabulate
from builds import Cost, large_builds, measure, usual_builds
from findings import Findings, timed

import decrement
from decrement.building.workers import ONE_THREAD
from decrement.project.paths import PROJECT
from warehouses import Models

# Each is a module whose `measure` gives its tables.
_MODULES = (
    "forecast",
    "valuation",
    "mistakes",
    "joinpoint",
    "indicators",
    "pension_scheme",
    "districts",
)
_PARTS = ("r", "builds", "what_if", "scale", *_MODULES)
_METHODS = ("trend_break", "lee_carter", "period_cohort", "cause_shock", "named_models")


def beside_r(shared: Path) -> Findings:
    models = Models(shared / "data")
    return tabulate(one for name in _METHODS for one in import_module(name).compare(models))


def of_costs(costs: Iterable[Cost]) -> Findings:
    rows = [
        [one.work, f"{one.seconds:.1f} s", f"{one.cpu_seconds:.1f} s", f"{one.gibibytes:.2f} GiB"]
        for one in costs
    ]
    return Findings(["Work", "Time", "CPU time", "Peak memory"], rows)


def what_ifs(shared: Path, warehouse: Path) -> Findings:
    if not warehouse.exists():
        measure("The build", "build", "--data", shared / "data", "--warehouse", warehouse)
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


def tables(parts: Sequence[str], shared: Path, scratch: Path) -> Iterator[Findings]:
    if "r" in parts:
        yield beside_r(shared)
    if "builds" in parts:
        yield of_costs(usual_builds(shared, scratch))
    if "what_if" in parts:
        yield what_ifs(shared, scratch / "real")
    if "scale" in parts:
        yield of_costs(large_builds(shared, scratch))
    for name in _MODULES:
        if name in parts:
            yield from import_module(name).measure(shared)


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
    if "r" in parts:
        print(describe_r())
    is_met = True
    with tempfile.TemporaryDirectory() as name:
        for table in tables(parts, shared, Path(name)):
            print(f"\n{table}", flush=True)
            is_met &= table.is_met
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
