import pytest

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
