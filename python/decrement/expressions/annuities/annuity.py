"""`annuity`, for Python and as the SQL macro that is stored in the warehouse."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import duckdb
import ibis

from decrement.expressions.annuities.steps import (
    lacking_tables,
    literal,
    literals,
    read_step,
    steps,
)
from decrement.expressions.shocks import Shocks, checked_rows, listed_shocks
from decrement.expressions.units import check_factors, check_yearly_rates, warn_caller
from decrement.expressions.warehouse import Warehouse
from decrement.project.valuation_basis import doubt_about, require_valuation_rates

ANNUITY_COMMENT = """
    Annuity and assurance factors on a basis, before and after shocks to causes, such as
    from annuity('my_population', ages := [65], shocks := [{cause: 'neoplasms', factor: 0.8}]).
"""


def annuity(
    warehouse: Warehouse,
    population: str,
    *,
    ages: float | Iterable[float] = 65,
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
    without them. An age with a fraction lies between its two whole ages. A wrong
    argument raises ValueError at once.
    """
    options = {name: value for name, value in locals().items() if name in _DEFAULTS}
    arguments = sql_arguments(warehouse, population, options)
    backend = warehouse.backend
    check = f"{steps(arguments, backend.con)} from source left join checked_shocks on true"
    terms = checked_rows(warehouse, check)
    asked = terms["ages"][0].as_py()
    check_units(options)
    check_doubt(warehouse, population, terms["analysis"][0].as_py())
    # The column `age` has the type of this argument.
    kind = "double" if any(age % 1 for age in asked) else "integer"
    arguments["ages"] = f"{literal(asked)}::double[]::{kind}[]"
    named = ", ".join(f"{name} := {value}" for name, value in arguments.items())
    query = f"select * from annuity({named})"
    if not lacking_tables(backend.con):
        with suppress(duckdb.CatalogException):
            return backend.sql(query)
    # An earlier release's macro takes fewer shocks, and the result of `analyse` has none at all.
    backend.con.execute(f"create or replace temp macro {annuity_macro(backend.con)}")
    return backend.sql(query)


_DEFAULTS: dict[str, Any] = dict(annuity.__kwdefaults__ or {})


def annuity_macro(connection: duckdb.DuckDBPyConnection) -> str:
    """The definition that follows `create macro`."""
    # The column `age` has the type of `ages`, so that default is not text.
    defaults = {name: literal(value) for name, value in _DEFAULTS.items()}
    defaults["ages"] = str(_DEFAULTS["ages"])
    options = ", ".join(f"{name} := {value}" for name, value in defaults.items())
    body = steps({name: name for name in ("population", *_DEFAULTS)}, connection)
    example = "select 0 as example union all select unnest([ages], recursive := true) limit 1"
    body += f", age_type as ({example})"
    return f"annuity(population, {options}) as table {body} from ({read_step('factors')})"


def sql_arguments(
    warehouse: Warehouse, population: str, options: Mapping[str, Any]
) -> dict[str, str]:
    """Every argument of the macro, as a literal."""
    require_valuation_rates(warehouse.backend.con)
    if unknown := options.keys() - _DEFAULTS.keys():
        raise TypeError(f"There is no argument {min(unknown)!r}. Use: {', '.join(_DEFAULTS)}.")
    return literals(population, {**_DEFAULTS, **options})


def check_doubt(
    warehouse: Warehouse, population: str, analysis: str, stratum: str | None = None
) -> None:
    if doubt := doubt_about(warehouse.backend.con, population, analysis, stratum):
        warn_caller(f"The basis {analysis} of {population} {doubt}")


def check_units(options: Mapping[str, Any]) -> None:
    """Of arguments that the SQL has accepted."""
    for name in ("interest", "increase"):
        check_yearly_rates(name, options.get(name))
    check_factors(shock["factor"] for shock in listed_shocks(options.get("shocks") or []))
