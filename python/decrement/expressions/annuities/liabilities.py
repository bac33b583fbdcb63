"""Value each basis's book and each scenario, with the SQL of `cash_flows` and of `annuity`."""

import json
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from decrement.analyses.results import Results
from decrement.expressions.annuities import cash_flows
from decrement.expressions.annuities.annuity import annuity_macro
from decrement.expressions.annuities.book import LIVES, ROWS, Book
from decrement.expressions.annuities.errors import ForecastErrors, forecast_errors
from decrement.expressions.annuities.steps import literal, literals, read_step, steps
from decrement.expressions.shocks import listed_shocks
from decrement.methods.arrays import Floats, sums_by
from decrement.methods.basis import stresses
from decrement.methods.valuation.closing import LAST_AGE

Row = dict[str, Any]
_FALL_20 = {"fall_20": [{"cause": "all", "factor": 0.8}]}
_OWN = "where population = $1 and analysis = $2"
_QUOTED_AGES = f"""
    select list(age order by age) from (select distinct age from valuation_rates {_OWN})
    where age in (55, 65, 75, 85)
"""
# The bands in which the nation's next year will be seen, and the deaths that each expects.
_NEXT_YEAR = f"""
    with people as (
        select sex, age_from, sum(exposure) as exposure from exposures
        where population = $1 and year = (select last_year from analyses {_OWN})
        group by all
    )
    select (age_from + coalesce(age_to, age_from + 9)) / 2 as age, rate * exposure as deaths
    from forecast_rates inner join people using (sex, age_from)
    {_OWN} and year = $3 and sex = $4 and stratum = 'all' and cause = 'all' and exposure > 0
    order by age
"""


def value_basis(connection: duckdb.DuckDBPyConnection, basis: Row, results: Results) -> None:
    """`basis` is a row of `bases` that has rates, and `connection` has the published tables."""
    scenarios = json.loads(basis["scenarios"] or "{}")
    keys = [basis["population"], basis["analysis"]]
    for name, shocks in scenarios.items():
        _add_annuities(connection, keys, name, shocks, results)
    query = "from in_force where population = ? and amount is not null limit 1"
    if basis["method"] != "basis" or not connection.execute(query, keys[:1]).fetchall():
        return

    def rows(query: str, shocks: list[Row] | None = None) -> pa.Table:
        options = cash_flows.DEFAULTS | {"analysis": basis["analysis"], "shocks": shocks}
        sql = f"{steps(literals(basis['population'], options))} from ({query})"
        return connection.execute(sql).to_arrow_table()

    flows = read_step("cash_flows")
    results.add("liability_cash_flows", **_columns(rows(flows)))
    for name, shocks in (scenarios | _FALL_20).items():
        values = rows(
            f"select stratum, sex, sum(present_value) as value from ({flows}) group by all", shocks
        )
        results.add("scenario_values", scenario=name, **_columns(values))

    lives = connection.execute(LIVES, keys[:1]).to_arrow_table()
    book = Book(lives, rows(ROWS), basis)
    slopes = book.slopes()
    if basis["percent"] is None:
        levels = connection.execute(f"from band_levels {_OWN} order by all", keys).to_arrow_table()
        _add_errors(book, slopes, levels, results)
    if errors := forecast_errors(connection, *keys):
        first_year = basis["year"] + round(basis["year_elapsed"])
        _add_quantiles(connection, book, slopes, errors, first_year, results)


def _columns(table: pa.Table) -> Row:
    return {name: table[name].to_numpy() for name in table.column_names}


def _add_annuities(
    connection: duckdb.DuckDBPyConnection,
    keys: list[str],
    name: str,
    shocks: list[Row],
    results: Results,
) -> None:
    connection.execute(f"create macro if not exists {annuity_macro(connection)}")
    ((ages,),) = connection.execute(_QUOTED_AGES, keys).fetchall()
    listed = literal(listed_shocks(shocks))
    query = f"""
        select * exclude (assurance_factor, assurance_factor_before)
        from annuity(?, analysis := ?, ages := {ages or 120}, shocks := {listed})
    """
    table = connection.execute(query, keys).to_arrow_table()
    results.add("scenario_annuities", scenario=name, **_columns(table))


def _places(book: Book, sexes: list[str]) -> np.ndarray:
    """(2, 1, lives): the position of each member's sex among `sexes`, and of the spouse's."""
    member = np.searchsorted(sexes, book.sexes)
    return np.stack([member, len(sexes) - 1 - member])[:, None]


def _add_errors(book: Book, slopes: Floats, levels: pa.Table, results: Results) -> None:
    """The standard error that the fitted level gives the value, by the delta method."""
    strata, sexes, bands, ages = (
        np.unique(levels[name].to_numpy()) for name in ("stratum", "sex", "amount_band", "age")
    )
    loadings = levels["errors"].combine_chunks().flatten().to_numpy().reshape(len(levels), -1)
    cell = np.ravel_multi_index(
        (
            np.searchsorted(strata, book.strata),
            _places(book, list(sexes)),
            np.searchsorted(bands, book.bands),
            np.maximum(book.ages - ages[0], 0),
        ),
        (len(strata), len(sexes), len(bands), len(ages)),
    )
    for keys, own in book.groups():
        used, at = np.unique(cell[..., own], return_inverse=True)
        by_cell = sums_by(at.ravel(), slopes[..., own].ravel())
        results.add("level_errors", **keys, standard_error=np.linalg.norm(by_cell @ loadings[used]))


def _add_quantiles(
    connection: duckdb.DuckDBPyConnection,
    book: Book,
    slopes: Floats,
    errors: ForecastErrors,
    first_year: int,
    results: Results,
) -> None:
    sexes = sorted(sex for _, sex in errors.spreads)
    ahead = book.durations + first_year - errors.first_year
    shape = (len(sexes), LAST_AGE + 1, int(ahead.max()) + 1)
    spreads = [
        errors.spreads["all", sex].at(np.arange(shape[1], dtype=float), shape[2]) for sex in sexes
    ]
    seen, deaths = [], []
    for sex in sexes:
        parameters = [*errors.forecast, errors.first_year, sex]
        bands = _columns(connection.execute(_NEXT_YEAR, parameters).to_arrow_table())
        seen.append(errors.unanchored["all", sex].at(bands["age"], 1))
        deaths.append(bands["deaths"])
    # The years that the nation has observed have no error.
    is_future = ahead >= 0
    cell = np.ravel_multi_index((_places(book, sexes), book.ages, ahead.clip(0)), shape)
    for keys, own in book.groups():
        weights = (slopes[..., own] * is_future).ravel()
        by_cell = sums_by(cell[..., own].ravel(), weights, int(np.prod(shape))).reshape(shape)
        for name, moves in {
            "run_off": stresses.run_off(by_cell, spreads),
            "one_year": stresses.one_year(by_cell, spreads, seen, deaths),
        }.items():
            value = book.value(own, moves.ravel()[cell[..., own]] * is_future)
            results.add("quantiles", **keys, scenario=name, value=value)
