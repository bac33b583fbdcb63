"""Lookups, boundaries, and strata that are combined or merged, as far as the raw tables."""

import json
from collections import Counter

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml

from decrement.datasets.landing import load
from warehouses import write_csv

AREAS = ("North", "South", "West")
LOOKUP = "area,region\nNorth,Upland\nSouth,Lowland\nWest,Lowland\n"
ASIAN = "Asian / Asian British"


def rows_of(deaths=10, exposure=2000, **keys):
    cell = {"year": 2020, "sex": "female", "age": "0+", "deaths": deaths, "exposure": exposure}
    return [keys | cell]


def landed(folder, rows=None, entry=None, files=None, **settings):
    rows = rows or [row for area in AREAS for row in rows_of(area=area)]
    write_csv(folder / "counts.csv", rows)
    write_csv(folder / "people.csv", [row for row in rows if row["exposure"]])
    for name, text in (files or {}).items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    entry = {"columns": {"stratum": "area"}} | (entry or {})
    listed = {"deaths": {"path": "counts.csv"} | entry, "exposures": {"path": "people.csv"} | entry}
    (folder / "dataset.yml").write_text(yaml.safe_dump(listed | {"analyses": {}} | settings))
    return load(folder)


def deaths_in(landing):
    assert landing.errors == []
    found = Counter()
    for row in landing.datasets[0].counts.deaths.to_pylist():
        found[row["stratum"]] += row["deaths"]
    return found


def members_in(landing):
    assert landing.errors == []
    return {own.grouping.name: own.grouping.members for own in landing.populations if own.grouping}


@pytest.mark.parametrize(
    "text",
    [
        LOOKUP,
        LOOKUP.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        "Areas and their regions\n\n" + LOOKUP.replace("West,Lowland", " WEST ,lowland") + "Ayr,\n",
        ",area,region\n0,North,Upland\n1,South,Lowland\n2,West,Lowland\n",
    ],
)
def test_a_lookup_is_read_however_it_was_saved(tmp_path, text):
    landing = landed(tmp_path, files={"areas.csv": text}, lookup="areas.csv")
    assert members_in(landing) == {"region": {"Upland": ["North"], "Lowland": ["South", "West"]}}
    assert [problem for problem in landing.problems if problem.severity == "warning"] == []


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (LOOKUP.replace("West", "Wset"), {}, "line 4: Its first column, 'area', lacks 1 of the 3"),
        (LOOKUP + "west,Upland\n", {}, "line 5: 'West' is listed twice: it is on line 4 too"),
        (LOOKUP.replace("Upland", "Total"), {}, "line 2: The region 'Total' would be taken for"),
        ("area\nNorth\n", {}, "Give it headings such as"),
        (LOOKUP, {"groupings": ["regoin"]}, "Did you mean 'region'?"),
        (LOOKUP, {"groupings": {"region": {"strata": ["Upland"]}}}, "'Lowland' of"),
        (LOOKUP, {"analyses": {"a": {"method": "joinpoint", "by": "ward"}}}, "no grouping 'ward'"),
        (LOOKUP, {"analyses": {"a": {"method": "small_area", "towards": "x"}}}, "'x' is not a"),
    ],
)
def test_a_faulty_lookup_or_grouping_is_refused(tmp_path, text, settings, words):
    (error,) = landed(tmp_path, files={"areas.csv": text}, lookup="areas.csv", **settings).errors
    assert words in str(error)


def test_labels_merge_two_areas_but_a_repeated_row_is_still_refused(tmp_path):
    entry = {"labels": {"stratum": {"West": "South"}}}
    assert deaths_in(landed(tmp_path, entry=entry)) == {"North": 10, "South": 20}
    rows = [row for area in (*AREAS, "West") for row in rows_of(area=area)]
    assert "duplicate" in landed(tmp_path, rows, entry).errors[0].message


def in_two_ways(folder, *more, **settings):
    rows = [
        row
        for area, scale in (("North", 1), ("South", 7))
        for group, deaths in ((ASIAN, 10), ("White", 30))
        for row in rows_of(scale * deaths, scale * deaths * 200, area=area, group=group)
    ]
    rows += [
        row for area, group, *counts in more for row in rows_of(*counts, area=area, group=group)
    ]
    return landed(folder, rows, {"columns": {"stratum": ["area", "group"]}}, **settings)


def test_each_column_is_a_grouping_though_a_value_holds_a_slash(tmp_path):
    files = {"areas.csv": LOOKUP}
    members = members_in(in_two_ways(tmp_path, files=files, lookup="areas.csv"))
    assert members["group"][ASIAN] == [f"North / {ASIAN}", f"South / {ASIAN}"]
    assert members["area"]["North"] == members["region"]["Upland"]
    assert members["area"]["North"] == [f"North / {ASIAN}", "North / White"]


@pytest.mark.parametrize("file", ["deaths.csv", "deaths.parquet"])
def test_records_in_two_ways_keep_unknowns_in_their_area_and_are_not_taken_for_rates(
    tmp_path, monkeypatch, file
):
    monkeypatch.setattr("decrement.readers.records.counting.GROUP_ABOVE_ROWS", 0)
    counts = {("North", ASIAN): 10, ("North", "White"): 30, ("North", ""): 1}
    counts |= {("South", ASIAN): 20, ("South", "White"): 20}
    keys = {"year": 2020, "sex": "female"}
    records = [
        keys | {"age": 85, "area": area, "group": group}
        for area, group in Counter(counts).elements()
    ]
    if file.endswith(".csv"):
        write_csv(tmp_path / file, records)
    else:
        pq.write_table(pa.Table.from_pylist(records), tmp_path / file)
    cell = keys | {"age": "0+", "exposure": 3000}
    exposures = [cell | {"area": area, "group": group} for area, group in counts if group]
    write_csv(tmp_path / "exposures.csv", exposures)
    entry = {"columns": {"stratum": ["area", "group"]}}
    files = {"deaths": [entry | {"path": file}], "exposures": [entry | {"path": "exposures.csv"}]}
    (tmp_path / "dataset.yml").write_text(yaml.safe_dump(files | {"analyses": {}}))

    landing = load(tmp_path)

    assert deaths_in(landing) == {
        f"North / {ASIAN}": 10.25,
        "North / White": 30.75,
        f"South / {ASIAN}": 20,
        "South / White": 20,
    }
    assert not any("as if they were rates" in problem.message for problem in landing.problems)


def test_a_wonder_export_in_two_ways_has_a_grouping_for_each(tmp_path, shared):
    export = shared / "formats" / "wonder" / "suppressed_cells.xls"
    entry = {"path": str(export), "columns": {"stratum": ["2013 Urbanization", "Race"]}}
    (tmp_path / "dataset.yml").write_text(yaml.safe_dump({"deaths": [entry], "analyses": {}}))
    members = members_in(load(tmp_path))
    assert (len(members["2013 Urbanization"]), len(members["Race"])) == (6, 4)
    assert "Small Metro / White" in members["Race"]["White"]


def test_the_totals_of_either_column_are_checked_and_not_counted(tmp_path):
    totals = [
        ("North", "Total", 41, 8000),
        ("All", "White", 240, 48_000),
        ("All", "All", 321, 64_000),
    ]
    landing = in_two_ways(tmp_path, *totals)
    assert deaths_in(landing).total() == 320
    assert any("is 41, but its parts add up to 40" in own.message for own in landing.problems)
    assert "has no rows for its parts" in str(in_two_ways(tmp_path, ("East", "All", 5, 900)).errors)


def test_deaths_of_unknown_group_stay_in_their_area(tmp_path):
    landing = in_two_ways(tmp_path, ("North", "Not stated", 3, 0), ("North", "Unknown", 5, 0))
    assert deaths_in(landing) == {
        f"North / {ASIAN}": 12,
        "North / White": 36,
        f"South / {ASIAN}": 70,
        "South / White": 210,
    }
    kept_apart = in_two_ways(tmp_path, ("North", "Not stated", 3, 500))
    assert members_in(kept_apart)["group"]["unknown"] == ["North / unknown"]


def shapes(*names, corner=1, kind="Polygon"):
    geometry = {"type": kind, "coordinates": [[[0, 0], [corner, 0], [0, corner], [0, 0]]]}
    features = [{"properties": {"name": name}, "geometry": geometry} for name in names]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("text", "severity", "words"),
    [
        (shapes("North", "SOUTH", "Ayr"), "warning", "1 of the 3 areas have no boundary"),
        (
            shapes("North", "E2", "E3"),
            "error",
            "'South', 'West'. The property 'name' has 'E2', 'E3'",
        ),
        (shapes(*AREAS, corner=400_000), "error", "not a longitude and a latitude"),
        (shapes(*AREAS, kind="MultiPoint"), "error", "not a polygon"),
        (shapes(*AREAS).replace('"name"', '"NAME1"'), "error", "Use one of: NAME1"),
        ('{"type": "Topology"}', "error", "not a FeatureCollection"),
        ("<kml>", "error", "not JSON"),
    ],
)
def test_boundaries_that_do_not_fit_are_named(tmp_path, text, severity, words):
    boundaries = {"path": "map.geojson", "stratum": "name"}
    landing = landed(tmp_path, files={"map.geojson": text}, boundaries=boundaries, strata=[])
    (problem,) = landing.problems
    assert problem.severity == severity
    assert words in str(problem)
