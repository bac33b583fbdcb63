"""`what_if`, for Python and as the SQL macro that is stored in the warehouse."""

from pathlib import Path

import duckdb
import ibis

from decrement.expressions import shocked_life_tables as shocked
from decrement.expressions.shocks import (
    CHECKS,
    SHOCKS_TYPE,
    Shocks,
    Years,
    as_structs,
    checked_rows,
    listed_shocks,
    year_range,
)
from decrement.expressions.units import check_factors
from decrement.expressions.warehouse import Warehouse

MACRO_COMMENT = """
    Life expectancy before and after causes' rates are multiplied by a factor, such as
    from what_if('my_population', 'circulatory', 0.8, ages := '50-84').
"""
_SOURCE = Path(__file__).with_name("what_if_source.sql")
_OPTIONS = ("factor", "ages", "years", "sex", "stratum", "scheme", "analysis", "scenario")


def what_if(
    warehouse: Warehouse,
    population: str,
    cause: Shocks,
    factor: float | None = None,
    *,
    ages: str | int | None = None,
    years: Years | None = None,
    sex: str | None = None,
    stratum: str | None = None,
    scheme: str | None = None,
    analysis: str | None = None,
    scenario: str | None = None,
) -> ibis.Table:
    """Life expectancy at every age, before and after causes' rates are multiplied by `factor`.

    `cause` is a name, a list of names, factors by name, or a list of dicts that each have a `cause`
    and their own `factor`, `ages`, `years`, `sex` or `stratum`. Those last four say where a shock
    applies, and shocks that meet are multiplied. A dict's `phase_in` is the years that it takes to
    reach its factor. The rates are the observed ones, or those of `analysis`: a forecast, a
    Lee-Carter projection, or a `scenario` of a trend break.
    """
    given = {
        "population": population,
        "shocks": listed_shocks(cause),
        "factor": factor,
        "ages": ages,
        "years": year_range(years),
        "sex": sex,
        "stratum": stratum,
        "scheme": scheme,
        "analysis": analysis,
        "scenario": scenario,
    }
    # A warehouse of the first release has no forecasts. Its projections have the same columns.
    has_forecasts = "forecast_rates" in dir(warehouse)
    forecasts = "" if has_forecasts else "forecast_rates as (from projected_rates limit 0),"
    query = f"with {forecasts} {_steps(f'$shocks::{SHOCKS_TYPE}', prefix='$')} from shocks"
    checked = checked_rows(warehouse, query, given)
    check_factors(checked["factor"].to_pylist())
    shocks = ibis.memtable(checked)

    def table(name: str) -> ibis.Table:
        if name == "forecast_rates" and not has_forecasts:
            return warehouse.projected_rates.limit(0)
        return getattr(warehouse, name)

    build = shocked.observed if analysis is None else shocked.modelled
    return shocked.in_order(build(table, shocks))


def _steps(shocks: str, prefix: str = "") -> str:
    """The steps of a `with` clause, of which the last is `shocks`."""
    columns = [
        f"{prefix}{name}::{'double' if name == 'factor' else 'varchar'} as {name}"
        for name in ("population", *_OPTIONS)
    ]
    return f"""
        given as (select {", ".join(columns)}, {shocks} as shocks),
        source as materialized ({_SOURCE.read_text(encoding="utf-8")}),
        shocks as materialized (
            select checks.*, source.population, source.analysis, source.scenario, source.method
            from ({CHECKS}) as checks cross join source
        )
    """


def what_if_macro(connection: duckdb.DuckDBPyConnection) -> str:
    """The definition that follows `create macro`, for the tables that `connection` has."""

    def table(name: str) -> ibis.Table:
        schema = connection.sql(f"from {name} limit 0").to_arrow_table().schema
        return ibis.table(ibis.Schema.from_pyarrow(schema), name=name)

    shocks = ibis.table(shocked.SHOCKS, name="shocks")
    expression = shocked.observed(table, shocks).union(shocked.modelled(table, shocks))
    body = ibis.to_sql(shocked.in_order(expression), dialect="duckdb", pretty=False)
    options = ", ".join(f"{name} := null" for name in _OPTIONS)
    steps = _steps(as_structs("cause"))
    return f"what_if(population, cause, {options}) as table with {steps} from ({body})"
