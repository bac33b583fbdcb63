"""Say why a build failed, in the user's terms."""

import json
from itertools import takewhile
from pathlib import Path
from textwrap import dedent

import duckdb

from decrement.building.dbt_run import Failure
from decrement.project.paths import PRIVATE_DATABASE, WORKSPACE

_EXAMPLES = 3
_OUR_FAULT = (
    "Look for something unusual in the input at those places, with `decrement check`. If it is "
    "sound, the fault is Decrement's: please report these lines."
)
GENERIC_RULES = {
    "unique_and_finite": "Each row of {} has its own key, and every number is finite.",
    "as_declared": "The raw table {} has the columns and the grain that are declared.",
}


def explain(failure: Failure, warehouse: Path) -> str:
    kind, _, name = failure.node.partition(".decrement.")
    message = failure.message.split("Invalid Input Error: ")[-1].strip()
    if message.startswith("Database Error in operation"):
        message = dedent(message.partition("\n")[2])
    if any(words in message for words in ("No space left", "File too large", "quota exceeded")):
        return f"The disk that holds {warehouse} is full. Free some space, and build again."
    if failure.is_out_of_memory:
        return (
            "The build ran out of memory. If the machine has more, let DuckDB use it, as with "
            "DECREMENT_MEMORY=8GB. If not, build fewer populations or schemes at a time."
        )
    if kind == "test" and message.startswith("Got "):
        return _failed_test(failure.node, warehouse / WORKSPACE)
    if "problems.InputError: " in message:
        return message.split("problems.InputError: ")[-1]
    if kind == "model":
        return f"The table {name} could not be built.\n{message}"
    return message


def failed_check(rule: str, faults: duckdb.DuckDBPyRelation, advice: str = _OUR_FAULT) -> str:
    count, rows = len(faults), faults.limit(_EXAMPLES).to_arrow_table().to_pylist()
    examples = ["  " + ", ".join(f"{key} {value}" for key, value in row.items()) for row in rows]
    places = "1 place" if count == 1 else f"{count:,} places, such as"
    heading = f"The results failed a check. It should hold that: {rule}\nIt fails in {places}:"
    return "\n".join([heading, *examples, advice])


def _failed_test(node_id: str, workspace: Path) -> str:
    manifest = json.loads((workspace / "target" / "manifest.json").read_text(encoding="utf-8"))
    node = manifest["nodes"][node_id]
    if node.get("test_metadata", {}).get("name") in GENERIC_RULES:
        table = node["depends_on"]["nodes"][0].rpartition(".")[2]
        rule, advice = GENERIC_RULES[node["test_metadata"]["name"]].format(table), _OUR_FAULT
    elif node.get("attached_node"):
        rule, advice = f"Your test {node['name']} finds no row.", "Mend the model, or the test."
    else:
        # Each of tests/dbt opens with a comment that says what it proves.
        comment = takewhile(lambda line: line.startswith("--"), node["raw_code"].splitlines())
        rule, advice = " ".join(line.removeprefix("--").strip() for line in comment), _OUR_FAULT
    with duckdb.connect(workspace / PRIVATE_DATABASE, read_only=True) as db:
        return failed_check(rule, db.sql(node["compiled_code"]), advice)
