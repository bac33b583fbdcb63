"""The errors in the future rates of a forecast, or of a basis that improves by one."""

from dataclasses import dataclass

import duckdb

from decrement.analyses.forecast.factors import read_spreads
from decrement.expressions.annuities.steps import lacking_tables
from decrement.methods.basis.stresses import known_in
from decrement.methods.forecast.spread import Spread

_OWN = "where population = ? and analysis = ?"


@dataclass(frozen=True)
class ForecastErrors:
    forecast: tuple[str, str]  # its population and analysis
    first_year: int  # that is forecast
    spreads: dict[tuple[str, str], Spread]  # by stratum and sex. A stratum's adds to that of `all`.
    unanchored: dict[tuple[str, str], Spread]  # the forecast's own


def forecast_errors(
    connection: duckdb.DuckDBPyConnection, population: str, analysis: str
) -> ForecastErrors | None:
    """None for a basis whose improvement is no forecast's."""
    forecast, known_year, strata = (population, analysis), None, ""
    query = f"select forecast_population, forecast_analysis, known_year from bases {_OWN}"
    if not lacking_tables(connection):
        for row in connection.execute(f"{query} and method = 'basis'", forecast).fetchall():
            forecast, known_year, strata = row[:2], row[2], "and stratum = 'all'"
    factors = connection.execute(f"from forecast_factors {_OWN} {strata}", forecast)
    if not len(rows := factors.to_arrow_table()):
        return None
    query = f"select min(year) from valuation_rates {_OWN} and is_forecast"
    ((first_year,),) = connection.execute(query, forecast).fetchall()
    spreads = read_spreads(rows)
    since = (known_year or 0) - first_year
    anchored = {key: known_in(spread, since) for key, spread in spreads.items()}
    return ForecastErrors(forecast, first_year, anchored, spreads)
