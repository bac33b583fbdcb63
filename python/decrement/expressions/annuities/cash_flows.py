"""`cash_flows`, for Python and as the SQL macro that is stored in the warehouse."""

from collections.abc import Iterable
from typing import Any

import duckdb
import ibis

from decrement.expressions.annuities.annuity import check_doubt, check_units
from decrement.expressions.annuities.steps import (
    lacking_tables,
    literal,
    literals,
    read_step,
    steps,
)
from decrement.expressions.shocks import Shocks, checked_rows
from decrement.expressions.warehouse import Warehouse

CASH_FLOWS_COMMENT = """
    A scheme's expected pension payments in each year, and their present values, such as
    from cash_flows('my_scheme', interest := 0.04, shocks := [{cause: 'all', factor: 0.9}]).
"""


def cash_flows(
    warehouse: Warehouse,
    population: str,
    *,
    interest: float | Iterable[float] | None = None,
    frequency: int | None = None,
    in_advance: bool | None = None,
    increase: float | None = None,
    term: int | None = None,
    deferred: int | None = None,
    percent_of_table: float = 100,
    age_rating: int = 0,
    spouse_share: float | None = None,
    spouse_age_gap: int | None = None,
    shocks: Shocks | None = None,
    analysis: str | None = None,
) -> ibis.Table:
    """The `payments` to everyone in force, and their `present_value`, by stratum, sex and year.

    The arguments are those of `annuity`. One that is None is the basis's own, so that by default
    the present values add up to `liabilities`. A wrong argument raises ValueError at once.
    """
    options = {name: value for name, value in locals().items() if name in DEFAULTS}
    if lacking_tables(warehouse.backend.con):
        raise ValueError("This warehouse was built before Decrement valued books. Build it again.")
    arguments = literals(population, options)
    check = f"{steps(arguments)} from source left join checked_shocks on true"
    terms = checked_rows(warehouse, check)
    check_units(options)
    check_doubt(warehouse, population, terms["analysis"][0].as_py())
    named = ", ".join(f"{name} := {value}" for name, value in arguments.items())
    return warehouse.backend.sql(f"select * from cash_flows({named})")


DEFAULTS: dict[str, Any] = dict(cash_flows.__kwdefaults__ or {})


def cash_flows_macro(connection: duckdb.DuckDBPyConnection) -> str:
    """The definition that follows `create macro`."""
    options = ", ".join(f"{name} := {literal(value)}" for name, value in DEFAULTS.items())
    body = steps({name: name for name in ("population", *DEFAULTS)}, connection)
    return f"cash_flows(population, {options}) as table {body} from ({read_step('cash_flows')})"
