"""The SQL that `annuity` and `cash_flows` share. Each file beside this one is a step of it."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import duckdb

from decrement.expressions.shocks import CHECKS, as_structs, listed_shocks
from decrement.project.properties import described
from decrement.project.published import sql_text
from decrement.project.sql_models import with_macros

_SCALARS = {"analysis": "varchar", "basis": "varchar", "in_advance": "boolean"}
_LISTS = ("ages", "interest")
# A warehouse that was built before there were bases lacks these.
_LATER_TABLES = ("bases", "basis_levels", "in_force")


def literals(population: str, options: Mapping[str, Any]) -> dict[str, str]:
    """The SQL of each argument."""
    given = {"population": population, **options}
    if given["shocks"] is not None:
        given["shocks"] = listed_shocks(given["shocks"])
    return {name: literal(value) for name, value in given.items()}


def steps(arguments: Mapping[str, str], connection: duckdb.DuckDBPyConnection | None = None) -> str:
    """A `with` clause that ends in `parts`, given the SQL of each argument.

    With no `ages` it values the book. Given a `connection`, a table that it lacks is empty.
    """
    is_book = "ages" not in arguments
    columns = {name: _typed(name, value) for name, value in arguments.items()}
    if is_book:
        columns |= {"ages": "null::double[]", "year": "null::double", "basis": "'cohort'"}
        columns["interest"] = f"if(({arguments['interest']}) is null, null, {columns['interest']})"
    given = ", ".join(f"{value} as {name}" for name, value in columns.items())
    return f"""
        with {"".join(map(_empty_step, lacking_tables(connection) if connection else ()))}
        given as materialized (select {given}, {is_book} as is_book),
        source as materialized ({read_step("terms")}),
        checked_shocks as materialized ({CHECKS}),
        shares as ({read_step("shares")}),
        lives as materialized ({read_step("book_lives" if is_book else "quoted_lives")}),
        durations as materialized ({read_step("durations")}),
        forces as materialized ({read_step("forces")}),
        years_ahead as ({read_step("years_ahead")}),
        parts as ({read_step("parts")})
    """


def lacking_tables(connection: duckdb.DuckDBPyConnection) -> list[str]:
    names = {name for (name,) in connection.sql("show tables").fetchall()}
    return [name for name in _LATER_TABLES if name not in names]


def _empty_step(table: str) -> str:
    columns = described("models")[table]["columns"]
    nulls = ", ".join(f"null::{column['data_type']} as {column['name']}" for column in columns)
    return f"{table} as (select {nulls} where false), "


def _typed(name: str, value: str) -> str:
    if name == "shocks":
        return as_structs(f"({value})")
    if name in _LISTS:
        one, several = f"[try_cast({value} as double)]", f"try_cast({value} as double[])"
        return f"if(typeof({value}) like '%]', {several}, {one})"
    # Whole numbers too are doubles until they are checked: a cast would round 2.5 in silence.
    return f"({value})::{'varchar' if name == 'population' else _SCALARS.get(name, 'double')}"


def literal(value: Any) -> str:
    """Numbers too go as text, which SQL then reads exactly, or refuses."""
    if value is None:
        return "null"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"'{key}': {literal(field)}" for key, field in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(literal, value))}]"
    return sql_text(str(value))


def read_step(name: str) -> str:
    return with_macros(Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8"))
