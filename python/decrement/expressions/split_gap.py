"""`split_gap`, for Python and as the SQL macro that is stored in the warehouse."""

from functools import cache
from pathlib import Path

import duckdb
import ibis

from decrement.expressions.life_table import life_table_of_cells
from decrement.expressions.warehouse import Warehouse
from decrement.project.published import sql_text
from decrement.project.sql_models import with_macros

Years = int | str | tuple[int, int]

SPLIT_GAP_COMMENT = """
    The gap between two life expectancies, split by age and cause, such as
    from split_gap('my_population', sex := 'female', base_sex := 'male').
"""
_OPTIONS = (
    *("base_population", "stratum", "base_stratum", "sex", "base_sex"),
    *("years", "base_years", "scheme", "at_age"),
)
_CELLS = ibis.schema(
    dict.fromkeys(["population", "stratum", "sex", "method"], "string")
    | dict.fromkeys(["year", "age_from", "age_to"], "int32")
    | dict.fromkeys(["deaths", "exposure"], "float64")
)


def split_gap(
    warehouse: Warehouse,
    population: str,
    base_population: str | None = None,
    *,
    stratum: str | None = None,
    base_stratum: str | None = None,
    sex: str | None = None,
    base_sex: str | None = None,
    years: Years | None = None,
    base_years: Years | None = None,
    scheme: str | None = None,
    at_age: int | None = None,
) -> ibis.Table:
    """One life expectancy less that of a base, split by age and cause.

    The base is the same as the first side in all that is not given for it. `years` is one year, or
    a range that is pooled, and by default the last that both sides have.
    """
    given = {
        "population": population,
        "base_population": base_population,
        "stratum": stratum,
        "base_stratum": base_stratum,
        "sex": sex,
        "base_sex": base_sex,
        "years": _as_range(years),
        "base_years": _as_range(base_years),
        "scheme": scheme,
        "at_age": at_age,
    }
    query = f"{_given('$')} from ({_body()})"
    try:
        result = warehouse.backend.con.execute(query, given).to_arrow_table()
    except (duckdb.InvalidInputException, duckdb.ConversionException) as error:
        raise ValueError(str(error).split("Error: ", 1)[-1]) from None
    return ibis.memtable(result)


def split_gap_macro(_: duckdb.DuckDBPyConnection) -> str:
    """The definition that follows `create macro`."""
    options = ", ".join(f"{name} := null" for name in _OPTIONS)
    # As text, the body is safe from the arguments, which would replace columns of their names.
    return f"split_gap(population, {options}) as table {_given('')} from query({sql_text(_body())})"


def _as_range(years: Years | None) -> int | str | None:
    return "-".join(map(str, years)) if isinstance(years, tuple) else years


def _given(prefix: str) -> str:
    """The arguments are not cast here: given their types, DuckDB refuses to store the macro."""
    columns = ", ".join(f"{prefix}{name} as {name}" for name in ("population", *_OPTIONS))
    return f"with given as (select {columns})"


@cache
def _body() -> str:
    cells = ibis.table(_CELLS, name="all_cause_cells")
    life_tables = ibis.to_sql(life_table_of_cells(cells, intervals=False), "duckdb", pretty=False)
    template = Path(__file__).with_name("split_gap.sql").read_text(encoding="utf-8")
    return with_macros(template).replace("from all_cause_life_tables", f"from ({life_tables})")
