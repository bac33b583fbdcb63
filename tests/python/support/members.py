"""Small schemes for tests."""

import yaml
from pyarrow import csv

from decrement.building.stored_macros import store_macros
from decrement.datasets.landing import load
from decrement.demo.members import made_up_members, made_up_table
from decrement.expressions.annuities.annuity import annuity_macro
from decrement.expressions.annuities.cash_flows import cash_flows_macro
from decrement.project.published import sql_text
from input_files import write
from warehouses import Models

HEADINGS = "id,birth_date,sex,entry_date,exit_date,exit_reason,pension"
A_DEATH = "dead,1940-01-01,M,2000-01-01,2020-06-30,death,1000"
_VALUATION_TABLES = """
    doubted_series
    actual_expected analyses bases basis_levels build_info causes data_quality forecast_assumptions
    forecast_factors forecast_rates graduation_tests in_force liabilities liability_cash_flows
    liability_stresses member_counts mortality populations rating_factors scenario_annuities
    valuation_rates
"""


def write_scheme(folder, rows, entry=None, headings=HEADINGS, **settings):
    """`rows` are separated by ` / `. The study is 2019 to 2021 unless `settings` says otherwise."""
    folder.mkdir(parents=True, exist_ok=True)
    if rows is not None:
        write(folder / "members.csv", f"{headings} / {rows}")
    members = [{"path": "members.csv", **(entry or {})}]
    given = {"members": members, "study": ["2019-01-01", "2021-12-31"], "analyses": {}} | settings
    kept = {key: value for key, value in given.items() if value is not None}
    (folder / "dataset.yml").write_text(yaml.safe_dump(kept, sort_keys=False))
    return folder


def write_book(folder, size, seed=0, members=None, **settings):
    """The made-up scheme of `decrement init --members`, with its table as `standard`."""
    folder.mkdir(parents=True, exist_ok=True)
    csv.write_csv(members or made_up_members(size, seed=seed), folder / "members.csv")
    csv.write_csv(made_up_table(), folder / "table.csv")
    usual = {
        "study": ["2015-01-01", "2019-12-31"],
        "strata": ["Poorer", "Middle", "Richer"],
        "tables": {"standard": {"path": "table.csv"}},
    }
    return write_scheme(folder, None, {"columns": {"stratum": "area"}}, **usual | settings)


def said(folder, severity):
    """The text of each of `check`'s problems of one severity."""
    problems = load(folder, is_build=False).problems
    return [str(problem) for problem in problems if problem.severity == severity]


def publish(data, folder):
    """A warehouse of the tables that a valuation reads, made without dbt."""
    folder.mkdir()
    models = Models(data)
    with models.connection as connection:
        connection.execute(f"attach {sql_text(str(folder / 'decrement.duckdb'))} as published")
        for table in _VALUATION_TABLES.split():
            connection.execute(f"create table published.{table} as from {models.ref(table)}")
        macros = {"annuity": annuity_macro, "cash_flows": cash_flows_macro}
        store_macros(connection, {name: write(connection) for name, write in macros.items()})
    return folder
