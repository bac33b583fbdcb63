"""The sheets that follow a basis in its workbook: the study, the liability and the scenarios."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import duckdb

Sheet = tuple[list[str], list[Sequence[Any]]]  # its headings and its rows

_OWN = "population = $population and analysis = $analysis"
# The stratum `all` brings every stratum's rows with it.
_CHOSEN = "$stratum in (stratum, 'all') and coalesce(sex = $sex, true)"
_QUERIES = {
    "Members": """
        select outcome, rows from member_counts semi join chosen using (population) order by all
    """,
    "Study": f"""
        select actual_expected.* exclude (population) from actual_expected
        semi join chosen on actual_expected.population = chosen.population and against = base_table
        where {_CHOSEN}
        order by
            stratum != 'all', stratum, sex, weight, amounts != 'all', ages != 'all',
            first_year = last_year, first_year, try_cast(amounts as double),
            try_cast(regexp_extract(ages, '\\d+') as integer)
    """,
    "Rating factors": f"""
        select * exclude (population, analysis, position) from rating_factors where {_OWN}
        order by factor != 'all', factor, position
    """,
    "Graduation tests": f"""
        select * exclude (population, analysis) from graduation_tests where {_OWN} order by all
    """,
    **{
        name: f"""
            select * exclude (population, analysis) from {table} where {_OWN} and {_CHOSEN}
            order by stratum != 'all', columns(*)
        """
        for name, table in {
            "Levels by amount": "basis_levels",
            "Liability": "liabilities",
            "Stresses": "liability_stresses",
            "Cash flows": "liability_cash_flows",
            "Scenario annuities": "scenario_annuities",
        }.items()
    },
}


def read_terms(connection: duckdb.DuckDBPyConnection, keys: Mapping[str, str]) -> dict[str, Any]:
    """The analysis's row of `bases`. It is empty in a warehouse from before that table."""
    own = {key: keys[key] for key in ("population", "analysis")}
    try:
        (terms,) = connection.execute(f"from bases where {_OWN}", own).to_arrow_table().to_pylist()
    except duckdb.CatalogException:
        return {}
    return dict(terms)


def read_sheets(
    connection: duckdb.DuckDBPyConnection, keys: Mapping[str, str], sex: str | None
) -> Iterator[tuple[str, Sheet]]:
    """Those that have rows, by name."""
    if not (terms := read_terms(connection, keys)):
        return
    for name, query in _QUERIES.items():
        sql = f"with chosen as (from bases where {_OWN}) {query}"
        given = {key: value for key, value in {**keys, "sex": sex}.items() if f"${key}" in sql}
        result = connection.execute(sql, given)
        headings = [column[0] for column in result.description]
        if rows := result.fetchall():
            yield name, (headings, list(rows))
    scenarios = json.loads(terms["scenarios"] or "{}")
    if shocks := [{"scenario": name} | shock for name, own in scenarios.items() for shock in own]:
        yield "Scenarios", (list(shocks[0]), [list(shock.values()) for shock in shocks])
