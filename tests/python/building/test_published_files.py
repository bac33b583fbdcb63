"""The published warehouse, as other tools see it."""

import json
import re
import struct

import duckdb
import pandas as pd
import pyarrow.parquet as pq
import pytest
import sqlalchemy

from decrement.building import publishing
from decrement.building.public_tables import PublicTable
from decrement.project.paths import PROJECT
from warehouses import run_decrement

VIEWS = {"deaths_by_cause", "deaths_and_exposures"}


@pytest.fixture(scope="module")
def client(demo_warehouse):
    with duckdb.connect(demo_warehouse / "decrement.duckdb", read_only=True) as client:
        yield client


def test_every_table_and_column_has_its_description(client):
    comments = client.sql("""
        select table_name, comment from duckdb_tables()
        union all
        select view_name, comment from duckdb_views() where not internal
        union all
        select table_name, comment from duckdb_columns() where not internal
    """).fetchall()
    assert len(comments) > 400
    assert [table for table, comment in comments if not comment or "{" in comment] == []


def test_parquet_files_hold_the_same_tables(client, demo_warehouse):
    tables = {name for (name,) in client.sql("show tables").fetchall()}
    assert {path.stem for path in (demo_warehouse / "parquet").iterdir()} == tables
    for name in tables:
        in_parquet = pq.read_table(demo_warehouse / "parquet" / f"{name}.parquet")
        assert in_parquet.equals(client.table(name).to_arrow_table().cast(in_parquet.schema))


def test_views_and_rates_work_under_another_name_beside_a_table_of_the_users(demo_warehouse):
    with duckdb.connect() as own:
        own.execute("create table mortality as select 1 as deaths")
        own.execute(f"attach '{demo_warehouse / 'decrement.duckdb'}' as other (read_only)")
        views = own.sql("select view_name from duckdb_views() where not internal").fetchall()
        assert {name for (name,) in views} == VIEWS
        (expected,) = own.sql("""
            select deaths, rate_per_100k, crude_rate_per_100k from other.standardised_rates
            where (stratum, sex, year, scheme, ages) = ('all', 'all', 2019, 'total', '50-84')
        """).fetchall()
        for view in VIEWS:
            (found,) = own.sql(f"""
                select sum(deaths), other.standardised_rate_per_100k(deaths, cell),
                    other.crude_rate_per_100k(deaths, cell)
                from other.{view} where year = 2019 and age_from between 50 and 84
            """).fetchall()
            assert found == pytest.approx(expected)


@pytest.mark.parametrize("terms", [None, 'Côte d\'Ivoire: "no sale" \\x41 {or gift}.\n'])
def test_terms_of_use_travel_in_every_parquet_file(terms, tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "table_macros", lambda _: {})
    monkeypatch.setattr(publishing, "write_report", lambda _, path: path.touch())
    with duckdb.connect() as private:
        private.execute("create table build_info as select 1 as format_version")
        private.execute("create schema decrement_raw; use decrement_raw")
        private.execute("create table populations (population text, terms_of_use text)")
        private.execute("insert into populations values ('free', null), ('who', ?)", [terms])
        names = {"build_info": "main", "populations": "decrement_raw"}
        tables = [
            PublicTable(name, f"{schema}.{name}", "", {}, False) for name, schema in names.items()
        ]
        publishing.publish(private, tables, tmp_path)
    for name in names:
        metadata = pq.read_metadata(tmp_path / "parquet" / f"{name}.parquet").metadata
        assert json.loads(metadata.get(b"terms_of_use", "null")) == (terms and {"who": terms})


def test_sqlalchemy_lists_describes_and_queries_the_tables(demo_warehouse, tmp_path):
    # DuckDB would refuse to open a path again with other settings than this process's first.
    (tmp_path / "warehouse").mkdir()
    (tmp_path / "warehouse" / "decrement.duckdb").hardlink_to(demo_warehouse / "decrement.duckdb")
    url = re.search(r"duckdb:///.*", (PROJECT / "docs" / "tools.md").read_text())[0]
    engine = sqlalchemy.create_engine(url.replace("/full/path/to", str(tmp_path)))
    inspector = sqlalchemy.inspect(engine)
    assert "life_tables" in inspector.get_table_names()
    assert "life_expectancy" in [column["name"] for column in inspector.get_columns("life_tables")]
    assert set(inspector.get_view_names()) >= VIEWS
    assert "cause_label" in [column["name"] for column in inspector.get_columns("deaths_by_cause")]
    rate = "select standardised_rate_per_100k(deaths, cell) as rate from deaths_by_cause"
    assert 500 < pd.read_sql(rate, engine).rate.item() < 2000
    gains = pd.read_sql("select years_gained from what_if('demo', 'all', 0.9)", engine)
    assert gains.years_gained.min() > 0


def test_file_is_stored_as_duckdb_1_0_stores_it(demo_warehouse):
    with (demo_warehouse / "decrement.duckdb").open("rb") as file:
        assert struct.unpack("<8x4sQ", file.read(20)) == (b"DUCK", 64)


def test_build_info_names_the_format_and_the_inputs(client):
    rows = client.sql("select file, len(sha256), format_version from build_info").fetchall()
    assert rows == [
        (f"demo/{name}", 64, 1) for name in ("dataset.yml", "deaths.csv", "exposures.csv")
    ]
    assert client.sql("select is_synthetic from populations").fetchall() == [(True,)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        pytest.param("empty", "holds no dataset", marks=pytest.mark.system),
        (".", "inside the data folder"),
    ],
)
def test_unusable_data_folder_is_an_error_and_never_the_demo(tmp_path, data, words):
    (tmp_path / "empty").mkdir()
    result = run_decrement("build", "--data", data, cwd=tmp_path)
    assert result.returncode == 1
    assert words in result.stderr
    assert not (tmp_path / "warehouse" / "decrement.duckdb").exists()
