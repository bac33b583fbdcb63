import pytest

from decrement.datasets.count_files import holds_counts, read_counts
from decrement.datasets.landing import load
from decrement.readers.counts import CODE_RANGES, DEATHS, EXPOSURES, Total
from decrement.readers.file_entry import FileSettings
from decrement.vocabulary import limits
from input_files import read_pair, refusal, sums, warned, write

DEAD = "year,age,deaths / 2001,0-64,10 / 2001,65+,50"
ALIVE = "year,age,exposure / 2001,0-64,9000 / 2001,65+,1000"


def test_files_are_found_by_content_and_others_are_passed_over(tmp_path):
    write(tmp_path / "README.txt", "About")
    write(tmp_path / "~$book.xlsx", "lock")
    assert not holds_counts(tmp_path)
    for name, rows in {
        "a.csv": DEAD,
        "b.txt": ALIVE,
        "w.csv": "age,weight / 0,1",
        "x.csv": "p,q / 1,2",
        "y.pdf": "",
    }.items():
        write(tmp_path / name, rows)
    counts = read_counts(tmp_path, None, None, ignore=[tmp_path / "w.csv"])
    assert holds_counts(tmp_path)
    assert counts.totals == [Total(tmp_path.name, 2001, 60, 10_000)]
    assert [path.name for path in counts.files] == ["a.csv", "b.txt"]
    assert [warning.file.split("/")[1] for warning in counts.warnings] == ["x.csv", "y.pdf"]
    tables = (counts.deaths, counts.exposures, counts.code_ranges)
    assert [table.schema for table in tables] == [DEATHS, EXPOSURES, CODE_RANGES]


def test_a_missing_measure_or_file_is_named(tmp_path):
    write(tmp_path / "deaths.csv", DEAD)
    assert refusal(read_counts, tmp_path, None, None).message == "No exposures were found."
    assert (
        "'deaths.csv'?"
        in refusal(read_counts, tmp_path, [FileSettings(path="death.csv")], None).remedy
    )
    assert "swapped" in str(refusal(read_counts, tmp_path, None, [FileSettings(path="deaths.csv")]))


@pytest.mark.parametrize("rows", [DEAD, "id,year,age / 1,2001,70 / 2,2001,70"])
def test_the_same_file_twice_is_an_error(tmp_path, rows):
    write(tmp_path / "deaths (1).csv", rows)
    assert "same file is given twice" in refusal(read_pair, tmp_path, rows, ALIVE).message


def test_a_files_own_kind_wins_over_the_datasets(tmp_path):
    assert list(sums(read_pair(tmp_path, DEAD, ALIVE).exposures, "kind")) == ["mid_year"]
    for listed, kind in (
        (None, "january"),
        ([FileSettings(path="exposures.csv", kind="initial")], "initial"),
    ):
        assert list(
            sums(read_counts(tmp_path, None, listed, kind="january").exposures, "kind")
        ) == [kind]


def test_one_file_may_hold_both_with_exposure_repeated_for_each_cause(tmp_path):
    rows = "country,year,age,code,deaths,population / X,2001,0,I21,1,900 / X,2001,0,C34-C35,2,{}"
    write(tmp_path / "data.csv", rows.format(900))
    counts = read_counts(tmp_path, None, None)
    assert counts.totals == [Total("X", 2001, 3, 900)]
    assert sorted(counts.code_ranges["last_code"].to_pylist()) == ["C35", "I21"]
    write(tmp_path / "data.csv", rows.format(800))
    assert "for the same people" in refusal(read_counts, tmp_path, None, None).message


@pytest.mark.parametrize("key", ["sex", "stratum"])
def test_a_split_on_one_side_is_pooled_only_if_it_is_complete(tmp_path, key):
    split = f"year,{key},age,{{}} / 2001,F,0+,100 / 2001,M,0+,200"
    counts = read_pair(tmp_path, split.format("deaths"), "year,age,exposure / 2001,0+,9000")
    assert (sums(counts.deaths, key), warned(counts, "pooled")) == ({"all": 300}, True)
    deaths = "year,age,deaths / 2001,0+,3"
    assert sums(read_pair(tmp_path, deaths, split.format("exposure")).exposures, key) == {
        "all": 300
    }
    incomplete = split.format("exposure") + " / 2002,F,0+,100"
    assert "cannot be pooled" in refusal(read_pair, tmp_path, deaths, incomplete).message


def test_a_stratum_or_population_without_exposures_is_named(tmp_path):
    deaths = "year,{},age,deaths / 2001,A,0,1 / 2001,B,0,2"
    exposures = "year,{},age,exposure / 2001,a,0,90"
    problem = refusal(read_pair, tmp_path, deaths.format("stratum"), exposures.format("stratum"))
    assert (problem.line, problem.message) == (3, "The stratum 'B' has deaths but no exposures.")
    counts = read_pair(tmp_path, deaths.format("population"), exposures.format("population"))
    assert sums(counts.deaths, "population") == {"A": 1}
    assert warned(counts, "'B' has deaths but no exposures")


def test_deaths_with_no_exposure_are_an_error_except_at_the_oldest_ages(tmp_path):
    deaths = "year,age,deaths / 2001,40-99,1 / 2001,100+,1"
    exposures = "year,age,exposure / 2001,40-99,{} / 2001,100+,{}"
    assert warned(read_pair(tmp_path, deaths, exposures.format(90, 0)), "oldest ages")
    assert "no exposure" in refusal(read_pair, tmp_path, deaths, exposures.format(0, 90)).message


def test_exposure_in_thousands_is_refused(tmp_path):
    thousands = ALIVE.replace("9000", "9").replace("1000", "1")
    assert "thousands" in refusal(read_pair, tmp_path, DEAD, thousands).remedy


def test_rates_per_thousand_in_place_of_deaths_are_noticed(tmp_path):
    rates = "year,age,deaths / 2001,0-84,4.2 / 2001,85+,160.5"
    exposures = "year,age,exposure / 2001,0-84,9000000 / 2001,85+,100000"
    assert warned(read_pair(tmp_path, rates, exposures), "as if they were rates")


def test_no_year_in_common_is_an_error(tmp_path):
    read_pair(tmp_path, DEAD, ALIVE.replace("2001", "2002"))
    (problem,) = load(tmp_path).errors
    assert "Its deaths are for 2001, and its exposures for 2002" in problem.message


def test_folders_and_files_that_are_not_read_are_named_until_they_are_set_aside(tmp_path):
    for name in ("a/old", "b/2024", "c", "empty"):
        (tmp_path / name).mkdir(parents=True)
    for name in ("a/deaths_2001.csv", "a/deaths_2002.csv", "a/old/x.csv", "b/2024/deaths.csv"):
        write(tmp_path / name, DEAD)
    write(tmp_path / "a/exposures.csv", ALIVE)
    write(tmp_path / "c/deaths.sav", "")
    files = "deaths: [{path: deaths_2001.csv}] / exposures: [{path: exposures.csv}]"
    write(tmp_path / "a/dataset.yml", f"{files} / analyses: {{}}")
    problems = load(tmp_path).problems
    assert [(problem.name, problem.population) for problem in problems] == [
        ("passed_over", x) for x in "aabc"
    ]
    names = ("deaths_2002.csv", "old/x.csv", "b/2024/deaths.csv", "c/deaths.sav")
    assert all(name in problem.message for name, problem in zip(names, problems, strict=True))

    (tmp_path / "a/old").rename(tmp_path / "a/_unused")
    (tmp_path / "a/deaths_2002.csv").rename(tmp_path / "a/_unused/deaths_2002.csv")
    for name in "bc":
        (tmp_path / name).rename(tmp_path / f"_{name}")
    assert load(tmp_path).problems == []


def test_a_problem_goes_under_the_population_that_it_concerns(tmp_path):
    rows = [f"{name},1,2001,70" for name in ("X", "Y", "Y")]
    write(tmp_path / "deaths.csv", " / ".join(["country,id,year,age", *rows]))
    write(tmp_path / "x.csv", "country,year,age,exposure / X,2001,70,900 / Y,2001,70,900")
    write(tmp_path / "dataset.yml", "analyses: {}")
    assert [(problem.population, problem.line) for problem in load(tmp_path).problems] == [("Y", 4)]


def test_a_population_that_lacks_a_sex_is_named(tmp_path):
    rows = "X,2001,70,f,{0} / X,2001,70,m,{0} / Y,2001,70,m,{0}"
    dead = f"country,year,age,sex,deaths / {rows.format(5)} / Y,2001,70,f,5"
    alive = f"country,year,age,sex,exposure / {rows.format(900)}"
    assert "no exposures in Y" in refusal(read_pair, tmp_path, dead, alive).message


def test_few_rows_cannot_ask_for_a_vast_table(tmp_path, monkeypatch):
    dead = "year,age,cause,deaths / 2001,0-64,a,10 / 2001,65+,b,50 / 2001,65+,c,5"
    write(tmp_path / "deaths.csv", dead)
    write(tmp_path / "exposures.csv", ALIVE)
    monkeypatch.setattr(limits, "GRID_ROWS", 7)
    # Two bands, by three causes and their total.
    assert "would make 8 rows" in load(tmp_path).errors[0].message
    write(tmp_path / "dataset.yml", "schemes: []")
    assert not load(tmp_path).errors
