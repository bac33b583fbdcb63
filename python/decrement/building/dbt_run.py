"""Run `dbt build` in a process of its own, and follow its events."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from decrement.building.progress import FOLLOWED, Progress
from decrement.project.paths import DATABASE, PROJECT, REPORT, WORKSPACE

# Starts a line that the build prints for the user.
NOTICE = "Note: "
# Start the line that says how a whole build ended.
PUBLISHED, NOT_PUBLISHED = "Published in ", "Not published: "
# Set where dbt is to make every table again.
WHOLE_BUILD = "DECREMENT_WHOLE_BUILD"
_DBT = (
    "from decrement.building.garbage_collection import collect_seldom; collect_seldom(); "
    "import sys; from decrement.building.dbt_process import main; sys.exit(main(*sys.argv[1:]))"
)


@dataclass(frozen=True)
class Failure:
    """A model, test or hook that failed. `node` is dbt's id for it, or empty."""

    node: str
    message: str

    @property
    def is_out_of_memory(self) -> bool:
        return "Out of Memory" in self.message or "MemoryError" in self.message


@dataclass
class Outcome:
    log: Path
    published: bool = False
    failures: list[Failure] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def published_line(warehouse: Path) -> str:
    return f"{PUBLISHED}{warehouse}: {DATABASE}, parquet/ and {REPORT}"


def run_dbt(
    data: Path | None,
    warehouse: Path,
    spark: str,
    keep_going: bool,
    show: Callable[[Progress], None],
) -> Outcome:
    workspace = warehouse / WORKSPACE
    log = workspace / "logs" / "dbt.log"
    options = [
        *("--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT)),
        *("--target-path", str(workspace / "target"), "--log-path", str(log.parent)),
        *("--log-format-file", "text", "--no-use-colors"),
        # At its usual level, dbt spends a tenth of its time on logging each statement.
        *("--log-level-file", "info"),
    ]
    # Settings meant for the user's other dbt projects must not steer this one.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("DBT_")}
    environment |= {
        "DECREMENT_DATA": str(data or ""),
        "DECREMENT_WAREHOUSE": str(warehouse),
        "DECREMENT_SPARK": spark,
        "DECREMENT_KEEP_GOING": "1" if keep_going else "",
        "PYTHONUTF8": "1",
        FOLLOWED: "1",
    }
    whole = environment | {WHOLE_BUILD: "1"}
    outcome = _run(["build --selector publish", *options], whole, log, show)
    steps = [failure for failure in outcome.failures if failure.node.startswith(("model", "test"))]
    if steps and all(failure.is_out_of_memory for failure in steps):
        # Large queries that run side by side share DuckDB's memory, and can starve each other.
        outcome = _run(["retry --threads 1", *options], environment, log, show)
    return outcome


def _run(
    arguments: list[str], environment: dict[str, str], log: Path, show: Callable[[Progress], None]
) -> Outcome:
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _DBT, *arguments],
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        return _follow(process, Outcome(log), show)


def _follow(
    process: subprocess.Popen[str], outcome: Outcome, show: Callable[[Progress], None]
) -> Outcome:
    other_output: list[str] = []
    progress = Progress()
    for line in process.stdout or ():
        try:
            event = json.loads(line)
            name, details = event["info"]["name"], event["data"]
        except (ValueError, KeyError, TypeError):
            outcome.published |= line.startswith(PUBLISHED)
            if not progress.follow_line(line):
                is_notice = line.startswith(NOTICE)
                (outcome.notices if is_notice else other_output).append(line.rstrip())
        else:
            progress.follow_event(name, details)
            if failure := _failure(name, details):
                outcome.failures.append(failure)
        show(progress)
    status = process.wait()
    if not outcome.published and not outcome.failures:
        reasons = [line for line in other_output if line.startswith(NOT_PUBLISHED)]
        stopped = [f"dbt stopped with status {status}.", *other_output[-5:]]
        outcome.failures.append(Failure("", "\n".join(reasons or stopped)))
    return outcome


def _failure(name: str, details: dict[str, Any]) -> Failure | None:
    if name == "RunResultError":
        return Failure(details.get("node_info", {}).get("unique_id", ""), details["msg"])
    if name == "MainEncounteredError":
        return Failure("", details["exc"])
    return None
