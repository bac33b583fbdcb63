"""A table with a repeated key, or a number that is not finite, is not published."""

import duckdb
import pytest

from decrement.building import publishing
from decrement.building.public_tables import PublicTable
from decrement.building.renaming import RefusedError
from decrement.project.properties import described


@pytest.fixture
def publish(tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "_MACROS", {})
    monkeypatch.setattr(publishing, "write_report", lambda _, path: path.touch())

    def publish(rows):
        with duckdb.connect() as db:
            db.execute("create table build_info as select 1 as format_version")
            db.execute("create table populations (population text, terms_of_use text)")
            db.execute("create table t (p text, year int, rate double)")
            db.execute(f"insert into t values {rows}")
            keys = {"build_info": [], "populations": ["population"], "t": ["p", "year"]}
            tables = [PublicTable(name, name, "", {}, False, key) for name, key in keys.items()]
            publishing.publish(db, tables, tmp_path)

    return publish


def test_nulls_are_keys_and_numbers_like_any_other(publish, tmp_path):
    publish("('a', 1, 0), ('a', 2, 0), ('b', 1, null), ('a', null, 0)")
    assert len(duckdb.read_parquet(str(tmp_path / "parquet" / "t.parquet"))) == 4


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("('a', 1, 0), ('b', 1, 0), ('a', 1, 5)", "repeated key, place a/1"),
        ("('a', null, 0), ('a', null, 5)", "repeated key, place a"),
        ("('a', 1, 'nan'), ('a', 2, 0)", "NaN or infinite, place a/1"),
        ("('a', 1, 0), ('a', 2, '-inf')", "NaN or infinite, place a/2"),
    ],
)
def test_faults_are_found_and_placed(publish, tmp_path, rows, fault):
    with pytest.raises(RefusedError, match=f"row of t .*\nIt fails in 1 place:\n  fault {fault}\n"):
        publish(rows)
    assert [path.name for path in tmp_path.iterdir()] == [".build"]


def test_every_public_model_has_a_key_among_its_columns():
    models = [one for one in described("models").values() if "config" in one]
    assert len(models) > 60
    for model in models:
        key = set(model["config"]["meta"]["key"])
        assert key
        assert key <= {column["name"] for column in model["columns"]}
