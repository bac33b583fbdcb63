"""Store the macros in the database that is attached as `published`.

DuckDB looks for a macro's tables in the database that is in use, and a macro cannot learn the name
that its own was attached by. So each table macro first asks the database in use for its id.
"""

from uuid import uuid4

import duckdb

from decrement.building.public_tables import comment_on, published
from decrement.expressions.aggregate_macros import AGGREGATES
from decrement.expressions.annuities.annuity import ANNUITY_COMMENT, annuity_macro
from decrement.expressions.annuities.cash_flows import CASH_FLOWS_COMMENT, cash_flows_macro
from decrement.expressions.split_gap import SPLIT_GAP_COMMENT, split_gap_macro
from decrement.expressions.what_if import MACRO_COMMENT, what_if_macro
from decrement.project.published import sql_text

# What writes each table macro, and its comment.
_MACROS = {
    "what_if": (what_if_macro, MACRO_COMMENT),
    "annuity": (annuity_macro, ANNUITY_COMMENT),
    "cash_flows": (cash_flows_macro, CASH_FLOWS_COMMENT),
    "split_gap": (split_gap_macro, SPLIT_GAP_COMMENT),
}
# Where the database in use has no id, DuckDB's error quotes this name.
_ID = "`use` the warehouse that holds the macro"
_ID_COMMENT = "Private. The other macros check by it that their own warehouse is the one in use."
_NOT_IN_USE = (
    "This macro belongs to a warehouse that is not in use, and would read the tables of {}. "
    "Run `use NAME` first, with the name that its own warehouse is attached by."
)


def table_macros(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """By name, the definition that follows `create macro`, for the tables of `connection`."""
    return {name: write(connection) for name, (write, _) in _MACROS.items()}


def store_macros(connection: duckdb.DuckDBPyConnection, definitions: dict[str, str]) -> None:
    """`definitions` are from `table_macros`. The aggregates read no table, and need no check."""
    own_id = sql_text(uuid4().hex)
    refusal = f"error(format({sql_text(_NOT_IN_USE)}, current_database()))"
    # The argument of `range` is worked out as a query is bound, before any table is looked for.
    check = f'from range(if("{_ID}"() = {own_id}, 0, {refusal}))'
    macros = [("macro", _ID, f'"{_ID}"() as {own_id}', _ID_COMMENT)]
    macros += [("macro", name, *aggregate) for name, aggregate in AGGREGATES.items()]
    for name, definition in definitions.items():
        signature, body = definition.split(" as table ", 1)
        checked = f"select * exclude (range) from ({check} union all by name ({body}))"
        macros.append(("macro table", name, f"{signature} as table {checked}", _MACROS[name][1]))
    with connection.cursor() as cursor:
        cursor.execute("use published")
        for kind, name, definition, comment in macros:
            cursor.execute(f"create macro published.main.{definition}")
            cursor.execute(comment_on(f"{kind} {published(name)}", comment))
