"""What the model `liability_fits` does: value books and scenarios, and show SQL the tables."""

from collections.abc import Mapping

import duckdb

from decrement.analyses.results import Results
from decrement.building.fitting import store_results
from decrement.expressions.annuities.liabilities import value_basis
from decrement.project.properties import source_schemas
from decrement.project.published import sql_text

_SCHEMA = "liability_fits"
# The macros ask it why an analysis has no rates, and only those that have some are valued here.
_NO_PROBLEMS = """
    create table data_quality (
        population text, analysis text, problem text, message text, remedy text
    )
"""


def value_bases(
    models: Mapping[str, duckdb.DuckDBPyRelation], session: duckdb.DuckDBPyConnection
) -> duckdb.DuckDBPyRelation:
    """`models` are those that the macros read, by name. Gives a row for each analysis valued."""
    wanted = models["bases"].filter("method = 'basis' or scenarios is not null")
    bases = wanted.order("all").to_arrow_table()
    schemas = source_schemas("liability")
    tables = []
    for basis in bases.to_pylist():
        results = Results(schemas, population=basis["population"], analysis=basis["analysis"])
        # One thread adds in one order.
        with duckdb.connect(config={"threads": 1}) as own:
            _copy_tables(models, basis, own)
            query = "from valuation_rates where population = ? and analysis = ? limit 1"
            if own.execute(query, [basis["population"], basis["analysis"]]).fetchall():
                value_basis(own, basis, results)
        tables.append(results.to_arrow())
    session.execute(f"drop schema if exists {_SCHEMA} cascade; create schema {_SCHEMA}")
    store_results(tables, schemas, _SCHEMA, session)
    return session.from_arrow(bases.select(["population", "analysis"]))


def _copy_tables(
    models: Mapping[str, duckdb.DuckDBPyRelation],
    basis: Mapping[str, str | None],
    connection: duckdb.DuckDBPyConnection,
) -> None:
    """The rows of the basis, and of the forecasts that it names, under their published names."""
    pairs = {
        (sql_text(population), sql_text(analysis))
        for role in ("", "reference_", "forecast_")
        if (population := basis[f"{role}population"]) and (analysis := basis[f"{role}analysis"])
    }
    for name, model in models.items():
        chosen = " or ".join(
            f"population = {population}"
            + f" and analysis = {analysis}" * ("analysis" in model.columns)
            for population, analysis in sorted(pairs)
        )
        if name == "mortality":
            chosen = f"population = {sql_text(basis['population'] or '')}"
        connection.from_arrow(model.filter(chosen).to_arrow_table()).create(name)
    connection.execute(_NO_PROBLEMS)
