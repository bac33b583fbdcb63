"""`decrement share` on areas and their groupings, judged by trying to recover what it hides."""

import csv
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from areas import CODES, COUNTY, ESP_2013, SEXES, counts, write_county
from decrement.commands import share
from warehouses import Models

LIMIT = 5
REGIONS = {"Upland": ["Ash", "Beech", "Cedar"], "Lowland": ["Elm", "Fir", "<b>Oak"]}
THIRDS = {"1": ["Ash", "Elm"], "2": ["Beech", "<b>Oak"], "3": ["Cedar"], "unknown": ["Fir"]}
DEATHS = np.array([area.deaths[-1].sum(1) for area in COUNTY.values()])  # (areas, sexes, causes)
DEATHS = np.pad(DEATHS, [(0, 0), (0, 0), (0, 1)])  # the scheme's other causes, which have none
TABLES = (
    *("populations", "causes", "mortality", "indicators", "strata", "stratum_members"),
    *("standings", "pooled_inequality", "boundaries"),
)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("share_groupings")
    write_county(folder / "county", where={"year": "2014"})
    models = Models(folder / "county")
    models.connection.execute(f"attach '{folder / 'decrement.duckdb'}' as published")
    for name, model in (
        {name: name for name in TABLES} | {"data_quality": "rate_problems"}
    ).items():
        models.connection.execute(f"create table published.{name} as from {models.ref(model)}")
    models.connection.execute("create table published.build_info as select 1 as format_version")
    models.connection.close()
    return folder


def shared(warehouse, folder, populations=None, table="rates"):
    if not folder.exists():
        assert share.run(folder, LIMIT, warehouse, None, populations) == 0
    with (folder / f"{table}.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def areas_of(row):
    grouping, _, region = row["population"].removeprefix("county").partition(" in ")
    groups = {"": {name: [name] for name in COUNTY}, " by region": REGIONS, " by third": THIRDS}
    return set(groups[grouping].get(row["stratum"], COUNTY)) & set(REGIONS.get(region, COUNTY))


def cell(row):
    """Which of the true counts a row adds up."""
    chosen = [
        [name in areas_of(row) for name in COUNTY],
        [row["sex"] in ("all", sex) for sex in SEXES],
        [row["cause"] in ("all", cause) for cause in [*CODES, "the others"]],
    ]
    return np.einsum("a,s,c->asc", *map(np.float64, chosen)).ravel()


def recovered(rows, targets, most_of_others=0):
    """How many of `targets` have the same count in every table that fits the counts shown."""
    told = np.array([cell(row) for row in rows if row["deaths"]])
    most = np.broadcast_to([*[1e5] * len(CODES), most_of_others], DEATHS.shape).ravel()
    known = {"A_eq": told, "b_eq": told @ DEATHS.ravel(), "bounds": [(0, own) for own in most]}
    cells = np.unique([cell(row) for row in targets if row["cause"] in (*CODES, "all")], axis=0)
    is_pinned = np.ones(len(cells), bool)
    for index, sign in itertools.product(range(len(cells)), (1, -1)):
        if is_pinned[index]:
            other = linprog(sign * cells[index], **known).x
            is_pinned &= np.abs(cells @ (other - DEATHS.ravel())) < 1 - 1e-6
    return is_pinned.sum()


def small(rows):
    return [row for row in rows if cell(row) @ DEATHS.ravel() < LIMIT]


def test_no_hidden_count_is_recovered_across_groupings(warehouse):
    rows = shared(warehouse, warehouse / "all")
    assert len({row["population"] for row in rows}) == 5
    for row in rows:
        assert not row["deaths"] or int(row["deaths"]) == cell(row) @ DEATHS.ravel() >= LIMIT
    assert recovered(rows, small(rows)) == 0
    assert recovered(rows, [row for row in rows if row["is_hidden"] == "True"], 1e5) == 0


def test_they_are_recovered_where_each_grouping_is_shared_in_a_run_of_its_own(warehouse, tmp_path):
    names = ("county", "county by region", "county by third")
    rows = [row for name in names for row in shared(warehouse, tmp_path / name, [name])]
    assert recovered(rows, small(rows)) > 0


def test_groupings_without_their_parent_give_away_no_small_count_of_an_area(warehouse, tmp_path):
    rows = shared(warehouse, tmp_path / "out", ["county by region", "county by third in Upland"])
    of_areas = [
        row for row in shared(warehouse, warehouse / "all") if row["population"] == "county"
    ]
    targets = [row for row in small(of_areas) if cell(row) @ DEATHS.ravel() > 0]
    assert targets
    assert recovered(rows, targets) == 0


def test_comparisons_are_true_and_rest_only_on_rates_that_are_shown(warehouse):
    def rate(names):
        deaths, exposure = counts([COUNTY[name] for name in names], [2014])
        return ESP_2013 @ (deaths.sum(1) / exposure)

    def place(row, stratum=None):
        return row["population"], stratum or row["stratum"], row["sex"], row["cause"]

    rates, comparisons, standings, inequality = (
        shared(warehouse, warehouse / "all", table=table)
        for table in ("rates", "comparisons", "standings", "inequality")
    )
    withheld = {place(row) for row in rates if not row["standardised_rate_per_100k"]}
    ratios = {place(r): float(r["value"]) for r in comparisons if r["indicator"] == "rate_ratio"}
    assert withheld.isdisjoint(ratios)
    upland = "county by region", "Upland", "all", "all"
    assert ratios[upland] == round(rate(REGIONS["Upland"]) / rate(COUNTY), 2)

    assert [row["position"] for row in standings if place(row) == upland] == ["2"]
    lacking = {(population, sex, cause) for population, _, sex, cause in withheld}
    assert lacking.isdisjoint((row["population"], row["sex"], row["cause"]) for row in standings)

    of_rates = [row for row in inequality if row["measure"] == "standardised_rate"]
    gaps = {place(r, "all"): float(r["value"]) for r in of_rates if r["statistic"] == "difference"}
    gap = rate(REGIONS["Lowland"]) - rate(REGIONS["Upland"])
    assert gaps["county by region", "all", "all", "all"] == round(gap, 1)
    assert withheld.isdisjoint(place(row, end) for row in of_rates for end in ("1", "3", "Upland"))


def test_the_map_shades_only_the_areas_that_are_shown(warehouse):
    rates = shared(warehouse, warehouse / "all")
    (ash,) = (
        row for row in rates if (row["stratum"], row["sex"], row["cause"]) == ("Ash", *["all"] * 2)
    )
    page = (warehouse / "all" / "report.html").read_text(encoding="utf-8")
    shapes = {
        line.split("<title>")[1].split("<")[0]: line for line in page.split("\n") if "<path" in line
    }
    assert not ash["standardised_rate_per_100k"]
    assert 'class="withheld"' in shapes["Ash Vale"]
    assert 'class="shade' in shapes["&lt;b&gt;Oak"]
