"""Another dbt project takes this one as a package, with the files that the manual gives."""

import re
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from decrement.commands.cli import main
from decrement.project.paths import PROJECT
from warehouses import environment

pytestmark = pytest.mark.system


def test_project_of_the_manual_builds_and_publishes_and_keeps_its_own_tables(tmp_path):
    manual = (PROJECT / "docs" / "tools.md").read_text(encoding="utf-8")
    files = dict(
        re.findall(r"^`([\w/.]+)`:\n\n```\w*\n(.*?)^```", manual, re.DOTALL | re.MULTILINE)
    )
    assert len(files) == 4
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text.replace("../decrement", str(PROJECT)))
    main(["init", str(tmp_path / "warehouse" / "landing" / "north")])
    with duckdb.connect(tmp_path / "analytics.duckdb") as own:
        own.execute("create schema raw; create table raw.deaths as select 'mine' as whose")

    for command in ("deps", "build"):
        result = subprocess.run(
            [Path(sys.executable).with_name("dbt"), command],
            cwd=tmp_path,
            env=environment(),
            capture_output=True,
            text=True,
            timeout=600,  # against a deadlock
        )
        assert result.returncode == 0, result.stdout

    with duckdb.connect(tmp_path / "warehouse" / "decrement.duckdb", read_only=True) as client:
        published = client.sql("select sum(deaths) from deaths_by_year").fetchone()
    in_file = duckdb.sql(f"select sum(deaths) from '{tmp_path}/warehouse/landing/north/deaths.csv'")
    assert published == pytest.approx(in_file.fetchone())
    with duckdb.connect(tmp_path / "analytics.duckdb") as own:
        assert own.sql("from raw.deaths").fetchall() == [("mine",)]
