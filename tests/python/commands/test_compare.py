"""`decrement compare` finds what was planted in a copy of a warehouse, and nothing else."""

import csv
import json
import shutil

import duckdb
import openpyxl
import pytest

from decrement.commands.cli import main
from warehouses import Models, write_dataset

CELL = "(stratum, sex, year, age_from) = ('all', 'male', 2000, 65)"
REVISION = f"""
    update build_info set sha256 = '0' where file = 'demo/deaths.csv';
    insert into dataset_settings values ('demo', 'pool_years', '3');
    update life_tables set life_expectancy = life_expectancy + 0.5 where {CELL};
    update life_tables set life_expectancy = life_expectancy * (1 + 1e-13) where year = 2001;
    delete from strata where position = 1;
    insert into coding_changes values ('demo', 2020);
    create table "own ""rows" as from (values ('=1+1'), ('=1+1')) as _ (label);
"""


def copy(warehouse, folder, sql):
    folder.mkdir(exist_ok=True)
    with duckdb.connect(shutil.copy(warehouse / "decrement.duckdb", folder)) as db:
        db.execute(sql)
    return folder


@pytest.fixture(scope="module")
def revised(demo_warehouse, tmp_path_factory):
    return copy(demo_warehouse, tmp_path_factory.mktemp("revised"), REVISION)


def compare(capsys, *arguments):
    assert main(["compare", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_each_planted_change_is_found_and_rounding_is_not(demo_warehouse, revised, capsys):
    found = compare(capsys, demo_warehouse, revised)
    assert found["files"] == [{"file": "demo/deaths.csv", "change": "changed"}]
    assert found["settings"] == [
        {"dataset": "demo", "setting": "pool_years", "old": None, "new": "3"}
    ]
    (moved,) = found["headlines"]
    assert (moved["figure"], moved["sex"], moved["year"]) == ("life expectancy at 65", "male", 2000)
    assert moved["change"] == pytest.approx(0.5)
    assert [tuple(row.values()) for row in found["tables"]] == [
        ("coding_changes", 1, 0, 0, ""),
        ("life_tables", 0, 0, 1, "life_expectancy"),
        ('own "rows', 2, 0, 0, ""),
        ("strata", 0, 1, 0, ""),
    ]
    assert found["rows"][1]["key"] == (
        "population demo, stratum all, sex male, year 2000, age_from 65"
    )


def test_same_warehouses_get_one_line(demo_warehouse, tmp_path, capsys):
    for other in (demo_warehouse, copy(demo_warehouse, tmp_path, "select 1")):
        assert main(["compare", str(demo_warehouse), str(other)]) == 0
        assert capsys.readouterr().out == "The two warehouses are the same.\n"


def test_warehouse_with_no_keys_or_settings_is_compared(demo_warehouse, revised, tmp_path, capsys):
    as_released = """
        drop table table_keys; drop table dataset_settings; drop table forecast_life_expectancies;
        alter table populations drop terms_of_use; update populations set life_table = 'other';
    """
    found = compare(capsys, copy(demo_warehouse, tmp_path, as_released), revised)
    assert [(row["setting"], row["old"]) for row in found["settings"]] == [("life_table", "other")]
    changed = {row["table"]: row["changed"] for row in found["tables"] if row["changed"]}
    assert changed == {"life_tables": 1, "populations": 1}


def test_files_hold_every_part_and_text_stays_text(demo_warehouse, revised, tmp_path, capsys):
    for name in ("out.xlsx", "out.csv"):
        assert main(["compare", str(demo_warehouse), str(revised), "-o", str(tmp_path / name)]) == 0
    assert "life expectancy at 65" in capsys.readouterr().out
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["rows"]
    assert ('own "rows', "added", "label =1+1") in [row[:3] for row in sheet.values]
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        parts = {row["part"] for row in csv.DictReader(file)}
    assert parts == {"files", "settings", "headlines", "tables", "rows"}


def test_missing_warehouse_is_named(demo_warehouse, tmp_path, capsys):
    assert main(["compare", str(demo_warehouse), str(tmp_path)]) == 1
    assert "There is no warehouse at" in capsys.readouterr().err


def test_settings_are_published_without_a_filter_or_a_folder_of_the_machine(tmp_path):
    cell = {"year": 2000, "sex": "f", "age": "0+"}
    file = {"path": str(tmp_path / "north" / "deaths.csv"), "where": {"id": "A1"}}
    settings = {"deaths": [file], "life_expectancy_at": [0], "pool_years": 1}
    deaths = [cell | {"id": "A1", "deaths": 5}]
    folder = write_dataset(tmp_path / "north", deaths, [cell | {"exposure": 900}], settings)
    found = {row["setting"]: row["value"] for row in Models(folder).table("dataset_settings")}
    assert found.pop("deaths.1.where").startswith("hash ")
    assert found == {
        "analyses": "{}",
        "deaths.1.path": "deaths.csv",
        "life_expectancy_at": "0",
        "pool_years": "1",
    }
