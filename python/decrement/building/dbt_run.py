"""Run `dbt build` in a process of its own, and follow its events."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from decrement.project.paths import DATABASE, PROJECT, REPORT, WORKSPACE

# Starts a line that the build prints for the user.
NOTICE = "Note: "
# Start the line that says how a whole build ended.
PUBLISHED, NOT_PUBLISHED = "Published in ", "Not published: "
# The process imports dbt, and builds only once it is sent a line.
_DBT = (
    "from decrement.building.collector import collect_seldom; collect_seldom(); "
    "from dbt.cli.main import cli; import sys; sys.stdin.readline() and cli()"
)


@dataclass(frozen=True)
class Failure:
    """A model, test or hook that failed. `node` is dbt's id for it, or empty."""

    node: str
    message: str


@dataclass
class Outcome:
    log: Path
    published: bool = False
    failures: list[Failure] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


# Takes the steps done, the steps in all, and what has just started.
Progress = Callable[[int, int, str], None]


def published_line(warehouse: Path) -> str:
    return f"{PUBLISHED}{warehouse}: {DATABASE}, parquet/ and {REPORT}"


@contextmanager
def starting_dbt(
    data: Path | None, warehouse: Path, spark: str, keep_going: bool
) -> Iterator[Callable[[Progress], Outcome]]:
    """Gives the function that builds. dbt starts meanwhile, and touches nothing until the call."""
    workspace = warehouse / WORKSPACE
    log = workspace / "logs" / "dbt.log"
    command = [
        *(sys.executable, "-P", "-c", _DBT, "build"),
        *("--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT)),
        *("--target-path", str(workspace / "target"), "--log-path", str(log.parent)),
        *("--log-format", "json", "--log-format-file", "text", "--no-use-colors"),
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
        "DECREMENT_WHOLE_BUILD": "1",
    }
    with subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield partial(_build, process, Outcome(log))
        finally:
            if process.stdin and not process.stdin.closed:
                process.kill()


def _build(process: subprocess.Popen[str], outcome: Outcome, progress: Progress) -> Outcome:
    if process.stdin:
        # If dbt could not start, its output says why.
        with suppress(OSError), process.stdin as signal:
            signal.write("\n")
    other_output: list[str] = []
    done = total = 0
    for line in process.stdout or ():
        try:
            event = json.loads(line)
            name, details = event["info"]["name"], event["data"]
        except (ValueError, KeyError, TypeError):
            outcome.published |= line.startswith(PUBLISHED)
            is_notice = line.startswith(NOTICE)
            (outcome.notices if is_notice else other_output).append(line.rstrip())
            continue
        node = details.get("node_info", {})
        if name == "LogStartLine":
            total = details["total"]
            progress(done, total, node["node_name"] if node["resource_type"] != "test" else "")
        elif name in ("LogModelResult", "LogSeedResult", "LogTestResult", "LogNodeNoOpResult"):
            done += 1
            progress(done, total, "")
        elif failure := _failure(name, details):
            outcome.failures.append(failure)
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
