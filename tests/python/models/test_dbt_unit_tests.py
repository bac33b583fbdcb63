"""The unit tests that stand beside the models pass. `decrement build` leaves them out."""

import json
import subprocess
import sys

import duckdb
import pytest
import yaml

from decrement.building.dbt_run import _DBT
from decrement.project.paths import PRIVATE_DATABASE, PROJECT, WORKSPACE
from warehouses import environment


@pytest.mark.system
def test_every_unit_test_passes(demo_warehouse, tmp_path):
    # dbt takes the types of the given rows from the inputs' tables, which may be empty.
    (tmp_path / WORKSPACE).mkdir()
    with duckdb.connect(tmp_path / WORKSPACE / PRIVATE_DATABASE) as empty:
        built = demo_warehouse / WORKSPACE / PRIVATE_DATABASE
        with duckdb.connect(built, read_only=True) as full:
            for schema, name in full.sql(
                "select table_schema, table_name from information_schema.tables "
                "where table_catalog = current_database()"
            ).fetchall():
                rows = full.sql(f"from {schema}.{name} limit 0").to_arrow_table()
                empty.execute(f"create schema if not exists {schema}")
                empty.from_arrow(rows).create(f"{schema}.{name}")

    command = [
        *(sys.executable, "-c", _DBT, "test --select test_type:unit"),
        *("--project-dir", PROJECT, "--profiles-dir", PROJECT),
        *("--target-path", tmp_path, "--log-path", tmp_path, "--log-level-file", "none"),
    ]
    variables = environment() | {"DECREMENT_WAREHOUSE": str(tmp_path)}
    result = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr

    written = {
        f"unit_test.decrement.{test['model']}.{test['name']}"
        for path in PROJECT.glob("models/**/unit_tests.yml")
        for test in yaml.safe_load(path.read_text(encoding="utf-8"))["unit_tests"]
    }
    results = json.loads((tmp_path / "run_results.json").read_text(encoding="utf-8"))["results"]
    assert written
    assert written <= {node["unique_id"] for node in results if node["status"] == "pass"}
