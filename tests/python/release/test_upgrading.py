"""What users stored with a release opens whole today, and can be built over."""

import subprocess
import sys

import duckdb
import pytest

import decrement
from decrement.commands.cli import main
from releases import RELEASES, check_out
from warehouses import environment, run_decrement

pytestmark = pytest.mark.system

# No correction has changed these.
STEADY = ["mortality", "exposures", "standardised_rates", "lee_carter_ages", "breakpoints"]


@pytest.fixture(params=RELEASES)
def site(request, tmp_path):
    """A folder in which a release wrote its sample dataset, and built it."""
    release = check_out(request.param, tmp_path / "release")
    where = [sys.executable, "-c", "import decrement; print(decrement.__file__)"]
    assert str(release) in subprocess.check_output(where, env=environment(release), text=True)

    for arguments in (["init", "north"], ["build", "--data", "north"]):
        result = run_decrement(*arguments, project=release, cwd=tmp_path)
        assert result.returncode == 0, result.stderr
    return tmp_path


def contents(warehouse):
    with duckdb.connect(warehouse / "decrement.duckdb", read_only=True) as client:
        names = [name for (name,) in client.sql("show tables").fetchall()]
        return {name: client.table(name).to_arrow_table() for name in names}


def test_warehouse_of_a_release_is_queried_and_then_built_over(site):
    warehouse = site / "warehouse"
    stored = contents(warehouse)

    shock = "select max(years_gained) from what_if('north', 'circulatory', 0.8)"
    stored_gain = float(run_decrement("query", shock, "-o", "-", cwd=site).stdout.split()[-1])
    with decrement.connect(warehouse) as db:
        assert {name: getattr(db, name).count().execute() for name in stored} == {
            name: len(table) for name, table in stored.items()
        }
        gains = decrement.what_if(db, "north", "circulatory", 0.8).years_gained
        assert gains.max().execute() == pytest.approx(stored_gain)
    assert stored_gain > 0

    # The first release lacks the tables that these read, and is told to build again.
    for table, command in {
        "indicators": ["share", str(site / "shared"), "--hide-below", "5"],
        "valuation_rates": ["export", "north", "--output", str(site / "basis.xlsx")],
    }.items():
        assert main([*command, "--warehouse", str(warehouse)]) == (0 if table in stored else 1)

    result = run_decrement("build", "--data", "north", cwd=site)
    assert result.returncode == 0, result.stderr
    rebuilt = contents(warehouse)
    for name, table in stored.items():
        assert rebuilt[name].select(range(table.num_columns)).schema == table.schema
    for name in STEADY:
        assert len(rebuilt[name]) == len(stored[name]) > 0
        for column in stored[name].column_names:
            assert rebuilt[name][column].to_pylist() == pytest.approx(
                stored[name][column].to_pylist()
            ), (name, column)
