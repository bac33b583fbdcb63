"""Whether a warehouse has a valuation basis, and whether its counts are in doubt."""

import duckdb

# A stratum's forecast rests on that of all strata, and each sex's on the other's.
_DOUBTED = """
    select problem || ' in ' || array_to_string(list(distinct year order by year), ', ')
    from doubted_series
    where
        population = $population and analysis = $analysis and cause = 'all'
        and stratum in (coalesce($stratum, stratum), 'all')
    group by problem order by problem
"""


def require_valuation_rates(connection: duckdb.DuckDBPyConnection) -> None:
    try:
        connection.execute("from valuation_rates limit 0")
    except duckdb.CatalogException:
        raise ValueError(
            "This warehouse was built before Decrement had forecasts, so it has no valuation basis."
            " Run `decrement build` again. If dataset.yml names its analyses, add one with"
            " `method: forecast`."
        ) from None


def doubt_about(
    connection: duckdb.DuckDBPyConnection, population: str, analysis: str, stratum: str | None
) -> str | None:
    """What is in doubt behind one stratum's basis, or any's, as words that follow its name."""
    if ("doubted_series",) not in connection.sql("show tables").fetchall():
        return None  # the warehouse is older than that table
    keys = {"population": population, "analysis": analysis, "stratum": stratum}
    found = "; ".join(text for (text,) in connection.execute(_DOUBTED, keys).fetchall())
    if not found:
        return None
    return (
        f"rests on counts that are in doubt: {found}. See data_quality. Correct the counts or "
        "leave those years out. If a warning is mistaken, list it under `accept` in dataset.yml."
    )
