"""Settings that the data cannot meet are refused before the build, and their remedies work."""

import hashlib
import sys

import pytest

from decrement.datasets.landing import load
from decrement.datasets.raw_tables import raw_tables
from decrement.datasets.schemes.csv_file import read_schemes
from decrement.datasets.yml_file import read_settings
from decrement.vocabulary.problems import InputError
from warehouses import Models, write_csv, write_dataset


def write(folder, settings=None, ages=("0-64", "65+"), code="A00-Y89", **files):
    cells = [{"year": year, "age": age} for year in (2001, 2002) for age in ages]
    deaths = [cell | {"code": code, "deaths": 90} for cell in cells]
    people = [cell | {"exposure": 1000} for cell in cells]
    return write_dataset(folder, deaths, people, settings, **files)


def scheme(*rows):
    base = {"scheme": "mine", "cause": "a", "icd_revision": 10, "codes": "I21"}
    return [base | {"ages": "", "share": ""} | row for row in rows]


def ratios(*rows):
    base = {"scheme": "chapters", "cause": "circulatory", "year": 2002, "ratio": 1.1}
    return {"settings": {"comparability": "r.csv"}, "r": [base | row for row in rows]}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"settings": {"pool_years": 3}}, "line 2: pool_years is 3"),
        ({"settings": {"compare_with": "q"}}, "no population 'q'"),
        ({"settings": {"redistribute": "ill_defined"}, "code": "Heart"}, "by their ICD codes"),
        ({"settings": {"comparability": "r.csv"}}, "no file 'r.csv'"),
        ({"settings": {"schemes": ["avoidable"]}}, "band 65+ of p straddles"),
        ({"cause_schemes": scheme({"ages": "0-74"})}, "line 2: The row is for ages 0-74"),
        (ratios({"cause": "circulatry"}), "Did you mean 'circulatory'?"),
        (ratios({"ratio": 110}), "line 2: The ratio is '110'"),
        (ratios({}, {"ratio": 1.2}), "line 3: circulatory has a ratio for 2002 on line 2"),
    ],
)
def test_setting_that_cannot_be_met_is_an_error(tmp_path, given, message):
    (error,) = load(write(tmp_path / "p", **given)).errors
    assert message in str(error)


def test_comparator_needs_some_bands_in_common(tmp_path):
    write(tmp_path / "nation", {"compare_with": "Nation", "pool_years": 2})
    write(tmp_path / "town", {"compare_with": "Nation", "pool_years": 2}, ages=("0-74", "75+"))
    (error,) = load(tmp_path).errors
    assert "town/dataset.yml, line 2: town cannot be compared with nation: its ages" in str(error)
    write(tmp_path / "town", {"compare_with": "Nation", "pool_years": 2})
    rows = raw_tables(load(tmp_path))["populations"].to_pylist()
    assert [(row["compare_with"], row["pool_years"]) for row in rows] == [(None, 2), ("nation", 2)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"share": 0.6}, {"cause": "b", "share": 0.5}], "line 3: 'I21' is in both b and"),
        ([{"ages": "0-64"}, {"cause": "b", "ages": "60+"}], "line 3: 'I21' is in both b and"),
        ([{"share": 50}], "The share is '50'"),
        ([{"codes": "*", "ages": "0-64"}], "cannot have a sex, ages or a share"),
        ([{"codes": "I21 (excl. I22)"}], "excludes codes that it does not hold"),
        ([{"cause": "All"}], "'All' is taken"),
    ],
)
def test_scheme_that_would_count_a_death_wrongly_is_refused(tmp_path, rows, message):
    write_csv(tmp_path / "s.csv", scheme(*rows))
    with pytest.raises(InputError) as raised:
        read_schemes(tmp_path / "s.csv")
    assert message in str(raised.value)


def test_yaml_that_is_nested_too_deeply_says_so(tmp_path):
    for depth in (30, sys.getrecursionlimit()):
        (tmp_path / "dataset.yml").write_text("title: " + "[" * depth + "]" * depth)
        with pytest.raises(InputError, match="nested more than 20 deep"):
            read_settings(tmp_path)


def test_slips_are_published_in_order_and_no_local_path_is(tmp_path):
    elsewhere = write(tmp_path / "private" / "files")
    write_csv(elsewhere / "weights.csv", [{"age": age, "weight": 1} for age in ("0-64", "65+")])
    settings = {
        "deaths": str(elsewhere / "deaths.csv"),
        "standard_population": str(elsewhere / "weights.csv"),
        "coding_changes": [2002, 2101],
        "kind": "december",
    }
    folder = write(tmp_path / "data" / "p", settings, cause_schemes=scheme({"year": "2002"}))
    (folder / "deaths.csv").unlink()
    models = Models(folder)
    for table in ("build_info", "populations", "data_quality", "raw_deaths", "raw_analyses"):
        name = table if table.startswith("raw") else models.ref(table)
        assert "private" not in str(models.rows(f"from {name}"))

    # Only 2002 has a count at both of its ends, so the deaths of 2001 are left out.
    rows = models.table("data_quality", "severity = 'warning'")
    assert [row["number"] for row in rows] == list(range(1, len(rows) + 1))
    affected = [row["deaths_affected"] or 0 for row in rows]
    assert affected == sorted(affected, reverse=True)
    assert [row["deaths_affected"] for row in rows if row["problem"] == "years_left_out"] == [180]
    lines = {row["message"]: row["line"] for row in rows}
    assert lines["The column 'year' is not used."] == 2
    assert lines["The coding change in 2101 has no effect: p has the years 2002-2002."] == 6

    assert models.column("populations", "life_expectancy_at") == [[0, 65]]
    content = (folder / "exposures.csv").read_bytes()
    (row,) = models.table("build_info", "file = 'p/exposures.csv'")
    assert (row["sha256"], row["bytes"]) == (hashlib.sha256(content).hexdigest(), len(content))
