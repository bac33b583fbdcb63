"""A stored macro answers for its own warehouse, or refuses."""

import shutil

import duckdb
import pytest

from decrement.building.stored_macros import store_macros, table_macros
from valuation_warehouse import valuation_warehouse

CALLS = {
    "annuity": "select annuity_factor from {}.annuity('textbook')",
    "what_if": "select max(years_gained) from {}.what_if('textbook', 'neoplasms', 0.5)",
    "split_gap": "select sum(gap) from {}.split_gap('scheme', sex := 'male', base_sex := 'female')",
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """This year's warehouse has last year's tables, with valuation rates that are a tenth lower."""
    last_year = valuation_warehouse() / "decrement.duckdb"
    this_year = shutil.copy(last_year, tmp_path_factory.mktemp("this_year"))
    with duckdb.connect() as build:
        build.execute(f"attach '{this_year}' as published; use published")
        build.execute("update valuation_rates set rate = 0.9 * rate")
        for name, kind in build.sql(
            "select function_name, function_type from duckdb_functions() where not internal"
        ).fetchall():
            build.execute(f'drop macro {"table" * (kind == "table_macro")} "{name}"')
        store_macros(build, table_macros(build))
    with duckdb.connect() as client:
        for name, path in {"last_year": last_year, "this_year": this_year}.items():
            client.execute(f"attach '{path}' as {name} (read_only)")
        yield client


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_macro_refuses_while_another_database_is_in_use(client, call):
    client.execute("use this_year")
    with pytest.raises(duckdb.InvalidInputException, match=r"tables of this_year\. Run `use NAME`"):
        client.sql(call.format("last_year")).fetchall()
    client.execute("use memory")
    with pytest.raises(duckdb.CatalogException, match="`use` the warehouse that holds the macro"):
        client.sql(call.format("last_year")).fetchall()


def test_each_warehouse_in_use_gives_its_own_answer(client):
    def answer(name, query):
        return client.execute(f"use {name}; {query.format(name)}").fetchone()[0]

    lighter = "select annuity_factor from annuity('textbook', percent_of_table := 90)"
    assert answer("this_year", CALLS["annuity"]) == pytest.approx(answer("last_year", lighter))
    assert answer("this_year", CALLS["annuity"]) > answer("last_year", CALLS["annuity"]) + 0.1
    assert answer("last_year", CALLS["what_if"]) > 0 > answer("last_year", CALLS["split_gap"])
