import shutil

import pytest

from decrement.building import raw_schema
from decrement.datasets.landing import load
from decrement.datasets.raw_tables import raw_tables
from input_files import write

DEAD = "year,age,deaths / 2001,0-64,10 / 2001,65+,50"
ALIVE = "year,age,exposure / 2001,0-64,9000 / 2001,65+,1000"


def dataset(folder, deaths=DEAD, analyses="{}"):
    folder.mkdir()
    write(folder / "deaths.csv", deaths)
    write(folder / "exposures.csv", ALIVE)
    write(folder / "dataset.yml", f"analyses: {analyses}")


@pytest.fixture
def faulty(tmp_path):
    dataset(tmp_path / "bad_count", DEAD.replace("50", "fifty"))
    dataset(tmp_path / "short", analyses="{trend: {method: trend_break}}")
    return tmp_path


def test_datasets_with_errors_are_left_out_and_named(faulty):
    dataset(faulty / "good")
    assert load(faulty).errors
    landing = load(faulty, keep_going=True)
    assert not landing.errors
    assert list(landing.left_out) == ["bad_count", "short"]
    assert landing.left_out["bad_count"][0].line == 3
    tables = raw_tables(landing)
    assert set(tables["deaths"]["population"].to_pylist()) == {"good"}
    assert {file.split("/")[0] for file in tables["files"]["file"].to_pylist()} == {"good"}
    assert [(problem.name, problem.population) for problem in landing.problems] == [
        ("dataset_left_out", "bad_count"),
        ("dataset_left_out", "short"),
    ]


def test_if_no_dataset_is_sound_all_errors_stand(faulty):
    landing = load(faulty, keep_going=True)
    assert [error.population for error in landing.errors] == ["bad_count", "short"]
    assert not landing.left_out


def empty(folder):
    shutil.rmtree(folder)
    folder.mkdir()


def leave_a_broken_link(folder):
    shutil.rmtree(folder)
    folder.symlink_to(folder.with_name("unmounted"))


def files_of(folder):
    return raw_tables(load(folder))["files"]["file"].to_pylist()


@pytest.mark.parametrize("lose", [empty, leave_a_broken_link])
def test_dataset_that_loses_its_files_is_an_error_until_its_folder_is_removed(tmp_path, lose):
    dataset(tmp_path / "north")
    dataset(tmp_path / "south")
    built_from = files_of(tmp_path)
    lose(tmp_path / "south")
    assert [error.file for error in load(tmp_path, built_from=built_from).errors] == ["south"]
    assert list(load(tmp_path, built_from=built_from, keep_going=True).left_out) == ["south"]
    (tmp_path / "south").rename(tmp_path / "_south")
    assert load(tmp_path, built_from=built_from).problems == []


@pytest.mark.parametrize("lose", [empty, leave_a_broken_link])
@pytest.mark.parametrize("name", ["landing", "landing/north"])
def test_demo_does_not_replace_a_dataset_that_lost_its_files(tmp_path, monkeypatch, name, lose):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    dataset(tmp_path / name)
    built_from = files_of(tmp_path / "landing")
    monkeypatch.setattr(raw_schema, "published_files", lambda _: built_from)
    lose(tmp_path / name)
    (error,) = load(raw_schema.default_data(tmp_path), built_from=built_from).errors
    assert "was built from this folder" in error.message


@pytest.mark.parametrize("name", ["deaths_2002.csv", "dataset.yml"])
def test_file_that_is_a_broken_link_is_an_error(tmp_path, name):
    dataset(tmp_path / "north")
    (tmp_path / "north" / name).unlink(missing_ok=True)
    (tmp_path / "north" / name).symlink_to(tmp_path / "unmounted")
    assert [error.file for error in load(tmp_path).errors] == [f"north/{name}"]
