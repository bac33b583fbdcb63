"""Each table's rows that were added, removed or changed, matched by the table's key."""

from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from decrement.commands.comparing.pair import ROUNDING, Pair
from decrement.project.properties import table_keys
from decrement.project.published import sql_name, sql_text

_MOST_LISTED = 100  # rows of one table
# `files` and `settings` say what differs in these.
_NOT_RESULTS = {"build_info", "dataset_settings", "table_keys"}
_CHANGES = ("added", "removed", "changed")
_COUNTS = pa.schema(
    {"table": pa.string(), **dict.fromkeys(_CHANGES, pa.int64()), "columns": pa.string()}
)
_LISTED = pa.schema(dict.fromkeys(["table", "change", "key", "columns"], pa.string()))


def compare_rows(pair: Pair) -> tuple[pa.Table, pa.Table]:
    """The counts for each table that differs, and the first of its rows that do."""
    counts, listed = [], []
    for table, query in _queries(pair):
        pair.connection.execute(f"create or replace temp table differences as {query}")
        differences = pair.connection.table("differences")
        if by_change := dict(differences.aggregate("change, count()").fetchall()):
            moved = differences.select("unnest(columns)").distinct().order("1").fetchall()
            columns = ", ".join(column for (column,) in moved)
            counts.append(
                {"table": table, "columns": columns} | dict.fromkeys(_CHANGES, 0) | by_change
            )
            first = differences.order("key").limit(_MOST_LISTED).to_arrow_table().to_pylist()
            listed += [_worded(table, row) for row in first]
    return pa.Table.from_pylist(counts, _COUNTS), pa.Table.from_pylist(listed, _LISTED)


def _worded(table: str, row: dict[str, Any]) -> dict[str, str]:
    key = ", ".join(f"{name} {value}" for name, value in row["key"].items() if value is not None)
    return row | {"table": table, "key": key, "columns": ", ".join(row["columns"])}


def _queries(pair: Pair) -> Iterator[tuple[str, str]]:
    """Tables are compared on the columns that both have. One that is missing has no rows."""
    old, new = pair.tables[pair.old], pair.tables[pair.new]
    keys = table_keys()
    for database in (pair.old, pair.new):
        if "table_keys" in pair.tables[database]:
            keys |= pair.connection.sql(f"from {database}.table_keys").fetchall()
    for table in sorted({*old, *new} - _NOT_RESULTS):
        old_types, new_types = old.get(table) or new[table], new.get(table) or old[table]
        types = {name: kind for name, kind in new_types.items() if old_types.get(name) == kind}
        before, after = (f"from {database}.{sql_name(table)}" for database in (pair.old, pair.new))
        before = before if table in old else f"{after} limit 0"
        after = after if table in new else f"{before} limit 0"
        if types and _digest(pair, before, types) != _digest(pair, after, types):
            key = keys.get(table, ())
            if key and set(key) <= types.keys():
                yield table, _by_key(before, after, key, types)
            else:
                yield table, _by_whole_rows(before, after, list(types))


def _digest(pair: Pair, rows: str, types: dict[str, str]) -> object:
    hashes = f"select count(), sum(hash({', '.join(map(sql_name, types))})) from ({rows})"
    return pair.connection.sql(hashes).fetchone()


def _by_key(before: str, after: str, key: Sequence[str], types: dict[str, str]) -> str:
    names = list(map(sql_name, key))
    moved = [
        f"if({_differs(sql_name(name), kind)}, {sql_text(name)}, null)"
        for name, kind in types.items()
        if name not in key
    ]
    return f"""
        select
            case when o.is_there is null then 'added' when n.is_there is null then 'removed'
                else 'changed' end as change,
            {{{", ".join(f"{name}: coalesce(n.{name}, o.{name})" for name in names)}}} as key,
            list_filter(
                [{", ".join(moved)}]::text[],
                lambda name: name is not null and o.is_there and n.is_there
            ) as columns
        from (select *, true as is_there from ({before})) as o
        full join (select *, true as is_there from ({after})) as n
            on {" and ".join(f"o.{name} is not distinct from n.{name}" for name in names)}
        where change != 'changed' or len(columns) > 0
    """


def _differs(column: str, kind: str) -> str:
    at_all = f"o.{column} is distinct from n.{column}"
    if kind != "DOUBLE":
        return at_all
    # A difference of two rates may be near 0, and then rounding is large beside it.
    least = f"{ROUNDING} * greatest(abs(o.{column}), 0.001)"
    return f"coalesce(abs(n.{column} - o.{column}) > {least}, {at_all})"


def _by_whole_rows(before: str, after: str, columns: Sequence[str]) -> str:
    """For a table of the user's own, which has no key."""
    row = f"select {{{', '.join(f'{name}: {name}' for name in map(sql_name, columns))}}} as key"
    return " union all ".join(
        f"select '{change}' as change, key, []::text[] as columns "
        f"from ({row} from ({side}) except all {row} from ({other}))"
        for change, side, other in (("added", after, before), ("removed", before, after))
    )
