"""Whether every model and test has passed on the present data, in one run or with its retries."""

from dataclasses import dataclass

import duckdb
import pyarrow as pa

_MOST_NAMED = 3


@dataclass(frozen=True)
class Node:
    """A model, seed or test of the project."""

    id: str
    name: str
    checksum: str
    passed: bool | None  # None if this run left it out


def why_incomplete(connection: duckdb.DuckDBPyConnection, nodes: list[Node]) -> str | None:
    """Record what this run did, and say what stands in the way of publishing, if anything."""
    ((data,),) = connection.sql(
        "select md5(list(files order by files)::varchar) from decrement_raw.files as files"
    ).fetchall()
    connection.execute(
        "create table if not exists decrement_raw.passed (id text, checksum text, data text)"
    )
    before = {id_: rest for id_, *rest in connection.sql("from decrement_raw.passed").fetchall()}
    kept = [node for node in nodes if before.get(node.id) == [node.checksum, data]]
    passed = [node for node in nodes if node.passed] + [
        node for node in kept if node.passed is None
    ]
    rows = [{"id": node.id, "checksum": node.checksum, "data": data} for node in passed]
    connection.execute("truncate decrement_raw.passed")
    if rows:
        connection.from_arrow(pa.Table.from_pylist(rows)).insert_into("decrement_raw.passed")

    if failed := [node.name for node in nodes if node.passed is False]:
        return f"{_some(failed)} did not pass."
    if missing := [node.name for node in set(nodes) - set(passed)]:
        return f"{_some(missing)} did not run on the present data and SQL. Run `dbt build`."
    return None


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(sorted(names)[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
