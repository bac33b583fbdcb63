"""Each kind of change is noticed, and only what has changed is read again."""

import os
import shutil

import duckdb
import pytest

from decrement.building.cache import datasets, input_hashes
from decrement.building.cache.datasets import DatasetCache
from decrement.building.cache.last_build import LastBuild
from decrement.datasets.landing import load, read_part
from decrement.datasets.raw_tables import raw_tables
from input_files import cut_short, flip_a_bit

DEATHS = "year,sex,age,deaths\n2000,f,0+,10\n"
EXPOSURES = "year,sex,age,exposure\n2000,f,0+,1000\n"
FILES = {
    "data/north/deaths.csv": DEATHS,
    "data/north/exposures.csv": EXPOSURES,
    "data/north/old/notes.md": "1",
    "data/south/dataset.yml": (
        "deaths: ../../store/*/deaths.csv\nexposures: ../../census/exposures.csv\n"
        "standard_population: ../../standards/own.csv\nanalyses: {}\ntitle: 1"
    ),
    "store/2000/deaths.csv": DEATHS,
    "store/2001/other.txt": "",
    "census/exposures.csv": EXPOSURES,
    "standards/own.csv": "age,weight\n0+,1\n",
    "package/readers/reader.py": "1",
    "package/project/version.py": "1",
    "package/report/page/report.css": "1",
    "project/models/mortality/mortality.sql": "1",
    "project/macros/sql/ages.sql": "1",
    "project/seeds/cause_schemes.csv": "1",
    "project/tests/dbt/check.sql": "1",
    "project/profiles.yml": "1",
    "libraries/duckdb-1.5.dist-info/METADATA": "",
    "warehouse/.build/command.lock": "",
    "warehouse/decrement.duckdb": "1",
    "warehouse/report.html": "1",
    "warehouse/parquet/mortality.parquet": "1",
}
# Those that hold a 1 matter, and the others do not.
THAT_MATTER = [name for name, text in FILES.items() if "1" in text]


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def edit_unseen(path):
    """Change the file, and keep its size and the time at which it was modified."""
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_text(path.read_text().replace("1", "2"))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        if os.name == "nt":
            break


@pytest.fixture
def root(tmp_path, monkeypatch):
    for name, text in FILES.items():
        write(tmp_path / name, text)
    monkeypatch.setattr(input_hashes, "_PACKAGE", tmp_path / "package")
    monkeypatch.setattr(input_hashes, "PROJECT", tmp_path / "project")
    monkeypatch.setattr(input_hashes, "LOCAL_MODELS", tmp_path / "project" / "models" / "local")
    monkeypatch.syspath_prepend(tmp_path / "libraries")
    build(tmp_path).record()
    return tmp_path


def build(root, *options):
    return LastBuild(lambda: root / "data", root / "warehouse", options)


def test_files_that_are_touched_or_of_no_concern_are_no_change(root):
    (root / "data/north/deaths.csv").write_text(DEATHS)
    for name in ("data/north/_unused/deaths.csv", "data/.git/HEAD", "store/2001/other.txt"):
        write(root / name, "new")
    assert build(root).is_current()


@pytest.mark.parametrize("name", THAT_MATTER)
@pytest.mark.parametrize("change", [edit_unseen, os.remove])
def test_edited_or_removed_file_is_a_change(root, name, change):
    change(root / name)
    assert not build(root).is_current()


@pytest.mark.parametrize(
    "name",
    [
        "data/north/deaths_2001.csv",
        "data/north/dataset.yml",
        "data/north/cause_schemes.csv",
        "data/north/more/deaths.csv",
        "data/north/deaths.parquet/part-0.parquet",
        "data/east/deaths.csv",
        "data/papers/table.pdf",
        "data/deaths.csv",
        "store/2001/deaths.csv",
        "census/country_codes.csv",
        "project/models/rates/new.sql",
        "libraries/duckdb-1.6.dist-info/METADATA",
        "warehouse/decrement.duckdb.wal",
    ],
)
def test_added_file_is_a_change(root, name):
    write(root / name, "title: new")
    assert not build(root).is_current()


def test_other_options_are_a_change(root):
    assert not build(root, "keep going").is_current()


def test_build_with_a_model_of_the_users_is_never_skipped(root):
    write(root / "project/models/local/own.sql", "from 'policies.csv'")
    build(root).record()
    assert not build(root).is_current()


def test_edit_during_a_build_that_is_then_undone_is_a_change(root):
    running = build(root)
    edit_unseen(root / "data/north/deaths.csv")
    (root / "warehouse/decrement.duckdb").write_text("of the edited file")
    running.record()
    (root / "data/north/deaths.csv").write_text(DEATHS)
    assert not build(root).is_current()


@pytest.fixture
def land(root, monkeypatch):
    """Gives the datasets that were read, and the deaths by population."""

    def land(while_reading=lambda: None):
        read = []

        def reading(folder, folders):
            read.append(folder.name)
            while_reading()
            return read_part(folder, folders)

        monkeypatch.setattr(datasets, "read_part", reading)
        kept = DatasetCache(root / "kept", in_workers=False)
        land.landing = load(root / "data", read_parts=kept.read_parts)
        kept.drop_others()
        land.deaths = duckdb.read_parquet(list(map(str, kept.deaths_files(land.landing))))
        return read, dict(land.deaths.select("population, deaths").fetchall())

    return land


def test_only_changed_datasets_are_read_again_and_land_as_if_all_were(root, land):
    assert land() == (["north", "south"], {"north": 10, "south": 10})
    edit_unseen(root / "store/2000/deaths.csv")
    assert land() == (["south"], {"north": 10, "south": 20})
    assert len(list((root / "kept").iterdir())) == 6
    kept = raw_tables(land.landing) | {"deaths": land.deaths.to_arrow_table()}
    for name, table in raw_tables(load(root / "data")).items():
        unused = ["file", "line"] if name == "deaths" else []
        assert kept[name].to_pylist() == table.drop_columns(unused).to_pylist()


@pytest.mark.parametrize("suffix", ["pickle", "parquet"])
@pytest.mark.parametrize("damage", [cut_short, flip_a_bit])
def test_dataset_whose_kept_file_is_damaged_is_read_again(root, land, suffix, damage):
    shutil.rmtree(root / "data/south")
    land()
    damage(*(root / "kept").glob(f"*.{suffix}"))
    assert land() == (["north"], {"north": 10})


def test_dataset_edited_while_it_is_read_is_not_kept(root, land):
    shutil.rmtree(root / "data/south")
    deaths = root / "data/north/deaths.csv"
    assert land(while_reading=lambda: edit_unseen(deaths)) == (["north"], {"north": 20})
    deaths.write_text(DEATHS)
    assert land() == (["north"], {"north": 10})
