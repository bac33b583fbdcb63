"""`annuity`, for Python and as the SQL macro that is stored in the warehouse.

The SQL files beside this one define it, each as one step of a `with` clause.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import duckdb
import ibis

from decrement.expressions.shocks import CHECKS, Shocks, as_structs, checked_rows, listed_shocks
from decrement.expressions.units import check_factors, check_yearly_rates
from decrement.expressions.warehouse import Warehouse
from decrement.project.published import sql_text
from decrement.project.sql_models import with_macros
from decrement.project.valuation_basis import require_valuation_rates

ANNUITY_COMMENT = """
    Annuity and assurance factors on a forecast, before and after shocks to causes, such as
    from annuity('my_population', ages := [65], shocks := [{cause: 'neoplasms', factor: 0.8}]).
"""
_SCALARS = {"analysis": "varchar", "basis": "varchar", "in_advance": "boolean"}
_LISTS = ("ages", "interest")


def annuity(
    warehouse: Warehouse,
    population: str,
    *,
    ages: int | Iterable[int] = 65,
    year: int | None = None,
    basis: str = "cohort",
    interest: float | Iterable[float] = 0.03,
    frequency: int = 1,
    in_advance: bool = True,
    increase: float = 0,
    term: int | None = None,
    deferred: int = 0,
    percent_of_table: float = 100,
    age_rating: int = 0,
    spouse_share: float = 0,
    spouse_age_gap: int = 0,
    shocks: Shocks | None = None,
    analysis: str | None = None,
) -> ibis.Table:
    """The value of 1 a year for life, of 1 at death, and life expectancy, on `valuation_rates`.

    There is a row for each stratum, sex and one of `ages`, reached at the start of `year`, which is
    by default the first that is forecast. `interest` is a yearly rate, or spot rates for terms of
    1, 2, ... years. `shocks` are as `what_if` takes them, and the columns that end in `_before` are
    without them. A wrong argument raises ValueError at once.
    """
    options = {name: value for name, value in locals().items() if name in _DEFAULTS}
    arguments = sql_arguments(warehouse, population, options)
    checked_rows(warehouse, f"{steps(arguments)} from source left join checked_shocks on true")
    check_units(options)
    named = ", ".join(f"{name} := {value}" for name, value in arguments.items())
    query, backend = f"select * from annuity({named})", warehouse.backend
    try:
        return backend.sql(query)
    except duckdb.CatalogException:
        # The result of `analyse` has a warehouse's tables, but was never published with its macros.
        backend.con.execute(f"create temp macro {annuity_macro(backend.con)}")
        return backend.sql(query)


_DEFAULTS: dict[str, Any] = dict(annuity.__kwdefaults__ or {})


def annuity_macro(_: duckdb.DuckDBPyConnection) -> str:
    """The definition that follows `create macro`."""
    options = ", ".join(f"{name} := {_literal(value)}" for name, value in _DEFAULTS.items())
    body = steps({name: name for name in ("population", *_DEFAULTS)})
    return f"annuity(population, {options}) as table {body} from ({_sql('factors')})"


def sql_arguments(
    warehouse: Warehouse, population: str, options: Mapping[str, Any]
) -> dict[str, str]:
    """Every argument of the macro, as a literal."""
    require_valuation_rates(warehouse.backend.con)
    if unknown := options.keys() - _DEFAULTS.keys():
        raise TypeError(f"There is no argument {min(unknown)!r}. Use: {', '.join(_DEFAULTS)}.")
    given = {"population": population, **_DEFAULTS, **options}
    if given["shocks"] is not None:
        given["shocks"] = listed_shocks(given["shocks"])
    return {name: _literal(value) for name, value in given.items()}


def check_units(options: Mapping[str, Any]) -> None:
    """Of arguments that the SQL has accepted."""
    for name in ("interest", "increase"):
        check_yearly_rates(name, options.get(name))
    check_factors(shock["factor"] for shock in listed_shocks(options.get("shocks") or []))


def steps(arguments: Mapping[str, str]) -> str:
    """A `with` clause that ends in `years_ahead`, given the SQL of each argument."""
    columns = ", ".join(f"{_typed(name, value)} as {name}" for name, value in arguments.items())
    return f"""
        with given as materialized (select {columns}),
        source as materialized ({_sql("terms")}),
        checked_shocks as materialized ({CHECKS}),
        shares as ({_sql("shares")}),
        years_ahead as ({_sql("years_ahead")})
    """


def _typed(name: str, value: str) -> str:
    if name == "shocks":
        return as_structs(f"({value})")
    if name in _LISTS:
        one, several = f"[try_cast({value} as double)]", f"try_cast({value} as double[])"
        return f"if(typeof({value}) like '%]', {several}, {one})"
    # Whole numbers too are doubles until they are checked: a cast would round 2.5 in silence.
    return f"({value})::{'varchar' if name == 'population' else _SCALARS.get(name, 'double')}"


def _literal(value: Any) -> str:
    """Numbers too go as text, which SQL then reads exactly, or refuses."""
    if value is None:
        return "null"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"'{key}': {_literal(field)}" for key, field in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(_literal, value))}]"
    return sql_text(str(value))


def _sql(name: str) -> str:
    return with_macros(Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8"))
