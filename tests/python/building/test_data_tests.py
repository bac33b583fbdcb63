"""Keys, finite numbers and raw tables are tested by dbt, and publishing runs the same query."""

import duckdb
import pytest

from decrement.building import publishing
from decrement.building.public_tables import PublicTable
from decrement.building.renaming import RefusedError
from decrement.project.properties import described
from decrement.project.sql_models import SqlModels
from warehouses import Models, write_dataset

FAULTS = """{{ faulty_rows('published_rows', ['p', 'year'], [
    {'name': 'year', 'data_type': 'integer'},
    {'name': 'rate', 'data_type': 'double'},
    {'name': 'share', 'data_type': 'double'},
]) }}"""


@pytest.fixture
def publish(tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "table_macros", lambda _: {})
    monkeypatch.setattr(publishing, "write_report", lambda _, path: path.touch())

    def publish(rows):
        with duckdb.connect() as db:
            db.execute(f"""
                create schema decrement_raw;
                create table decrement_raw.populations (population text, terms_of_use text);
                create table build_info as select 1 as format_version;
                create table t (p text, year int, rate double, share double default 1);
                insert into t (p, year, rate) values {rows}
            """)
            faults = {"build_info": "", "t": SqlModels({}).render(FAULTS)}
            tables = [PublicTable(name, name, "", {}, False, faults[name]) for name in faults]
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


def test_every_public_model_has_a_key_among_its_columns_and_the_test_of_it():
    models = described("models").values()
    public = [model for model in models if model.get("config", {}).get("access") == "public"]
    assert len(public) > 60
    for model in public:
        key = set(model["config"]["meta"]["key"])
        assert key
        assert key <= {column["name"] for column in model["columns"]}
        assert "unique_and_finite" in model["data_tests"]


@pytest.mark.parametrize(
    ("table", "damage"),
    [
        ("deaths", "-deaths as deaths"),
        ("deaths", "if(age_from = 0, 'all', sex) as sex"),
        ("exposures", "'nan'::double as exposure"),
        ("exposures", "if(age_from = 0, 'initial', kind) as kind"),
    ],
)
def test_raw_counts_that_break_the_readers_promises_are_found(tmp_path, table, damage):
    cells = [{"year": 2000, "sex": "f", "age": age} for age in ("0-59", "60+")]
    deaths = [cell | {"deaths": 5} for cell in cells]
    models = Models(write_dataset(tmp_path, deaths, [cell | {"exposure": 900} for cell in cells]))
    assert models.failures("raw_counts_are_well_formed") == []
    damaged = models.connection.sql(f"select * replace ({damage}) from raw_{table}")
    models.connection.register(f"raw_{table}", damaged.to_arrow_table())
    assert len(models.failures("raw_counts_are_well_formed")) == 1
