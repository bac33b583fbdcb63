"""Run an ibis expression inside a dbt Python model."""

from collections.abc import Callable
from functools import cache

import duckdb
import ibis

_INPUT = "ibis_input"


def apply_to_relation(
    build: Callable[[ibis.Table], ibis.Table], relation: duckdb.DuckDBPyRelation
) -> duckdb.DuckDBPyRelation:
    """The expression that `build` makes of `relation`. The rows never leave DuckDB."""
    schema = ibis.Schema.from_pyarrow(relation.limit(0).to_arrow_table().schema)
    return relation.query(_INPUT, _sql_of(build, schema))


@cache
def _sql_of(build: Callable[[ibis.Table], ibis.Table], schema: ibis.Schema) -> str:
    expression = build(ibis.table(schema, name=_INPUT))
    return str(ibis.to_sql(expression, dialect="duckdb", pretty=False))
