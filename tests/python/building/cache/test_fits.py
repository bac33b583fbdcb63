"""A fit is run again when, and only when, its data, settings or code has changed."""

from dataclasses import replace

import duckdb
import pytest

from decrement.building.cache.fit_hashes import code_fingerprint
from decrement.building.cache.fits import cached_fits
from decrement.building.parquet_files import show_files
from decrement.building.workers import run_to_parquet
from input_files import cut_short, flip_a_bit
from jobs import job


@pytest.fixture
def run(tmp_path):
    def run(*jobs, folder=tmp_path):
        fitted = []

        def execute(waiting):
            fitted.extend(one.analysis.name for one in waiting)
            return reversed(list(enumerate(map(run_to_parquet, waiting))))

        if not (fits := cached_fits(list(jobs), folder / "m", execute)):
            return fitted, []
        with duckdb.connect() as session:
            show_files([one.files["fit_diagnostics"] for one in fits], "shown", session)
            return fitted, [row[0] for row in session.table("shown")["deviance"].fetchall()]

    return run


def test_only_what_changed_is_fitted_again(run):
    assert run(job("a"), job("b", 2), job("c", 3)) == (["a", "b", "c"], [1, 2, 3])
    assert run(job("a"), job("b", 2), job("c", 3)) == ([], [1, 2, 3])
    assert run(job("a"), job("b", 5), job("c", 3, plan="[]")) == (["b", "c"], [1, 5, 3])


def test_change_in_the_reference_population_is_a_change(run):
    run(replace(job("a"), reference=job("r").analysis))
    assert run(replace(job("a"), reference=job("r", 2).analysis))[0] == ["a"]


def test_removed_analysis_leaves_nothing_behind(run, tmp_path):
    run(job("a"))
    assert run() == ([], [])
    assert list((tmp_path / "m").iterdir()) == []


@pytest.mark.parametrize("name", ["w*", "w?", "w[12]", "deviance=7", "it's"])
def test_folder_is_taken_by_its_name_and_not_as_a_pattern(run, tmp_path, name):
    for other in ("w1", "w2"):
        run(job("a"), folder=tmp_path / other)
    assert run(job("a"), folder=tmp_path / name) == (["a"], [1])


@pytest.mark.parametrize("pattern", ["*.fit_diagnostics.*", "*.sha256"])
@pytest.mark.parametrize("damage", [cut_short, flip_a_bit])
def test_damaged_results_are_fitted_again(run, tmp_path, pattern, damage):
    run(job("a"))
    damage(*(tmp_path / "m").glob(pattern))
    assert run(job("a")) == (["a"], [1])


@pytest.mark.parametrize(("edited", "is_change"), [("deep", True), ("unused", False)])
def test_code_counts_if_the_fit_imports_it_however_indirectly(tmp_path, edited, is_change):
    files = {"fit": "from decrement import step", "step": "from decrement.deep import x"}
    for version in ("old", "new"):
        (tmp_path / version / "decrement").mkdir(parents=True)
        for name, text in (files | {"deep": "", "unused": ""} | {edited: f"# {version}"}).items():
            (tmp_path / version / "decrement" / f"{name}.py").write_text(text)
    old, new = (code_fingerprint("decrement.fit", tmp_path / one) for one in ("old", "new"))
    assert (old != new) == is_change


def test_fit_that_fails_leaves_a_status_and_a_warning_and_none_of_its_numbers():
    tables = job("a", plan="fail").run()
    (row,) = tables["fit_diagnostics"].to_pylist()
    assert (row["status"], row["deviance"]) == ("failed", None)
    assert tables["data_quality"]["problem"].to_pylist() == ["fit_failed"]
