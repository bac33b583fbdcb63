"""Why a basis's liability moved, step by step.

The old book is rolled forward to the new date. Then the members, the level, the improvement, the
interest and the benefits become the new ones in turn, and `cash_flows` values each mixture.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from decrement.commands.comparing.pair import ROUNDING, Pair, read_template
from decrement.expressions.annuities.steps import literals, read_step, steps
from decrement.methods.arrays import Floats

Row = dict[str, Any]
_SCHEMA = pa.schema(
    dict.fromkeys(["population", "analysis", "step"], pa.string()) | {"value": pa.float64()}
)
_BENEFITS = (
    *("frequency", "in_advance", "increase", "term", "deferred"),
    *("spouse_share", "spouse_age_gap"),
)
_LONGEST_TERM = 121
_BOOKS = """
    select bases.*, value from {0}.bases inner join {0}.liabilities using (population, analysis)
    where stratum = 'all' and sex = 'all' order by population, analysis
"""


def movements(pair: Pair) -> pa.Table:
    """For each basis that values a book in both, unless its date and value are the same."""
    rows = []
    if all("liabilities" in pair.tables[database] for database in (pair.old, pair.new)):
        old, new = (_books(pair, database) for database in (pair.old, pair.new))
        for key in filter(old.__contains__, new):
            change = abs(new[key]["value"] - old[key]["value"])
            if change > ROUNDING * old[key]["value"] or _time(old[key]) != _time(new[key]):
                rows += [(*key, *step) for step in _steps(pair, old[key], new[key])]
    return pa.Table.from_pylist([dict(zip(_SCHEMA.names, r, strict=True)) for r in rows], _SCHEMA)


def _books(pair: Pair, database: str) -> dict[tuple[str, str], Row]:
    rows = pair.connection.sql(_BOOKS.format(database)).to_arrow_table().to_pylist()
    return {(row["population"], row["analysis"]): row for row in rows}


def _time(basis: Row) -> float:
    return float(basis["year"] + basis["year_elapsed"])


def _steps(pair: Pair, old: Row, new: Row) -> Iterator[tuple[str, float]]:
    # Back in time nothing is rolled, and the members take the difference.
    years = max(_time(new) - _time(old), 0)
    times = np.arange(_LONGEST_TERM + 1, dtype=float)
    interest = _interest_so_far(old["interest"], years + times)
    rolled = _still_due(pair, old, years) * float(np.exp(interest[0]))
    # The old curve's forward rates, and what is left of the old term.
    terms = {name: old[name] for name in _BENEFITS}
    terms["interest"] = np.expm1((interest[1:] - interest[0]) / times[1:]).tolist()
    terms["deferred"] = max(old["deferred"] - round(years), 0)
    if old["term"] is not None:
        terms["term"] = max(old["term"] - max(round(years) - old["deferred"], 0), 0)

    values = {"opening": old["value"], "roll_forward": rolled}
    for step in ("members", "level", "improvement"):
        values[step] = _value(pair, old, new, step, terms)
    values["interest"] = _value(
        pair, old, new, "improvement", terms | {"interest": new["interest"]}
    )
    values["benefits"] = new["value"]
    yield "opening", old["value"]
    for (_, before), (step, after) in pairwise(values.items()):
        yield step, after - before if abs(after - before) > ROUNDING * old["value"] / 100 else 0
    yield "closing", new["value"]


def _interest_so_far(spots: list[float], times: Floats) -> Floats:
    """Minus the log of the discount, as `annuity` has it."""
    terms = np.arange(np.ceil(times.max()) + 1)
    rates = np.array(spots)[np.clip(terms.astype(int), 1, len(spots)) - 1]
    return np.asarray(np.interp(times, terms, terms * np.log1p(rates)))


def _still_due(pair: Pair, old: Row, years: float) -> float:
    """The old value of the payments after so many years. Of a part year, they are its share."""
    query = f"""
        select sum(present_value * least(greatest(year + 1 - ?, 0), 1))
        from {pair.old}.liability_cash_flows where population = ? and analysis = ?
    """
    given = [old["year"] + years, old["population"], old["analysis"]]
    return float(pair.connection.execute(query, given).fetchall()[0][0])


def _value(pair: Pair, old: Row, new: Row, step: str, terms: Row) -> float:
    """The new members at the new date, on `terms` and the rates that `step` has reached."""
    with pair.connection.cursor() as cursor:
        cursor.execute(f"use {pair.new}")
        _mix_rates(cursor, pair, new, step, old["table_hash"] == new["table_hash"])
        # An argument left out is the basis's own, and there is no other way to ask for no term.
        cursor.execute(
            f"create temp view bases as select * replace (null::int as term) from {pair.new}.bases"
        )
        others = {"percent_of_table": 100, "age_rating": 0, "shocks": None}
        arguments = literals(new["population"], terms | others | {"analysis": new["analysis"]})
        query = f"{steps(arguments)} select sum(present_value) from ({read_step('cash_flows')})"
        return float(cursor.sql(query).fetchall()[0][0])


def _mix_rates(
    cursor: duckdb.DuckDBPyConnection, pair: Pair, new: Row, step: str, is_same_table: bool
) -> None:
    if step != "improvement":
        chosen = "create temp table chosen as select ? as population, ? as analysis, ? as year"
        cursor.execute(chosen, [new["population"], new["analysis"], new["year"]])
        cursor.execute(
            read_template("mixed_rates").render(
                old=pair.old, new=pair.new, step=step, is_same_table=is_same_table
            )
        )
