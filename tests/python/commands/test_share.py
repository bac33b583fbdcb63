"""`decrement share`, judged by trying to recover what it hides."""

import csv
import itertools
from collections import defaultdict

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from areas import CODES, ESP_2013, SEXES, STARTS, YEARS, Area, chiang, counts, write_areas
from decrement.commands import share
from decrement.commands.sharing.hiding import Table, moved_cells, with_totals
from decrement.commands.sharing.overlaps import wholes
from decrement.vocabulary.ages import parse_age
from decrement.vocabulary.problems import InputError
from warehouses import Models

LIMIT = 5
STRATA = {
    "=1+1": Area(1, 400),
    "<b>east": Area(2, 1500),
    "north": Area(3, 6000),
    "south": Area(4, 60_000),
}
TOWNS = {"Ash": Area(5, 2500), "Beech": Area(6, 3500), "Cedar": Area(7, 5000)}
# No death has these causes.
ABSENT = ["respiratory", "digestive"]


def nation(non_residents=0):
    whole = Area(0, 1)
    whole.deaths = sum(town.deaths for town in TOWNS.values())
    whole.deaths[:, 0, -1, 0] += non_residents
    whole.exposure = sum(town.exposure for town in TOWNS.values())
    return whole


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("share")
    settings = {"age_ranges": ["0+", "0-74"], "schemes": ["chapters", "broad"]}
    write_areas(folder / "data" / "county", "stratum", STRATA, pool_years=2, **settings)
    nations = {"Nation": nation(), "Registered": nation(non_residents=1)}
    write_areas(folder / "data" / "towns", "population", TOWNS | nations, **settings)
    models = Models(folder / "data")
    models.connection.execute(f"attach '{folder / 'decrement.duckdb'}' as published")
    tables = {name: name for name in ("populations", "causes", "mortality", "indicators")}
    for name, model in (tables | {"data_quality": "rate_problems"}).items():
        models.connection.execute(f"create table published.{name} as from {models.ref(model)}")
    models.connection.execute("create table published.build_info as select 1 as format_version")
    models.connection.close()
    return folder


@pytest.fixture(scope="module")
def shared_folder(warehouse):
    assert share.run(warehouse / "out", LIMIT, warehouse, "broad", None) == 0
    return warehouse / "out"


def read(folder, table, population=None):
    with (folder / f"{table}.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [row for row in rows if population in (None, row.get("population"))]


def truth(population):
    """The strata of the county, or else all the towns, and their deaths."""
    areas = STRATA if population == "county" else TOWNS
    deaths = np.stack([area.deaths for area in areas.values()])
    return list(areas), np.pad(deaths, [(0, 0)] * 4 + [(0, len(ABSENT))])


def by_band(row, strata):
    """For each band of the row's ages, which of the true counts it adds up."""
    span = parse_age(row["ages"])
    area = row["population"] if row["population"] in TOWNS else row["stratum"].removeprefix("'")
    chosen = [
        [area in ("all", name) for name in strata],
        [int(row["first_year"]) <= year <= int(row["last_year"]) for year in YEARS],
        [row["sex"] in ("all", sex) for sex in SEXES],
        [row.get("cause", "all") in ("all", cause) for cause in [*CODES, *ABSENT]],
    ]
    bands = np.eye(6)[(span.age_from <= STARTS) & (span.last_age >= STARTS)]
    return np.einsum("s,y,x,c,kb->ksyxbc", *map(np.float64, chosen), bands).reshape(len(bands), -1)


def latest(folder, table, populations):
    """Periods have no year in common, so one shows as much as all do."""
    rows = read(folder, table)
    return [row for row in rows if row["population"] in populations and row["last_year"] == "2014"]


class Reader:
    """Is told more than the rates could show: each band's count, behind every figure that is shown.

    It also knows that nobody died of the causes in `impossible`.
    """

    def __init__(self, rows, impossible=()):
        self.strata, deaths = truth(rows[0]["population"])
        self.deaths = deaths.ravel()
        shown = [row for row in rows if row["is_hidden"] == "False"]
        self.told = np.concatenate([by_band(row, self.strata) for row in shown])
        most = np.broadcast_to(
            [1e5 * (c not in impossible) for c in [*CODES, *ABSENT]], deaths.shape
        )
        self.bounds = [(0, bound) for bound in most.ravel()]

    def cell(self, row):
        return by_band(row, self.strata).sum(0)

    def recovered(self, cells):
        """Those of `cells` that every table of deaths that fits what is known has within 1."""
        cells = np.array(cells)
        known = {"A_eq": csr_array(self.told), "b_eq": self.told @ self.deaths}
        is_pinned = np.ones(len(cells), bool)
        for index, sign in itertools.product(range(len(cells)), (1, -1)):
            if is_pinned[index]:
                other = linprog(sign * cells[index], **known, bounds=self.bounds).x
                is_pinned &= np.abs(cells @ (other - self.deaths)) < 1 - 1e-6
        return cells[is_pinned]


@pytest.mark.parametrize(
    "populations",
    [["county"], ["Nation", *TOWNS], ["Nation", "Beech", "Cedar"], ["Nation", "Cedar"], ["Ash"]],
    ids=" ".join,
)
def test_no_small_count_can_be_recovered_nor_one_between_age_ranges_or_populations(
    warehouse, tmp_path, populations
):
    assert share.run(tmp_path, LIMIT, warehouse, "broad", populations) == 0
    rates = latest(tmp_path, "rates", populations)
    assert {row["population"] for row in rates} == set(populations)
    rows = rates + latest(tmp_path, "life_expectancies", populations)
    reader = Reader(rows, impossible=ABSENT)

    places = rates + [row | {"ages": "75+"} for row in rates]
    cells = [reader.cell(row) for row in places]
    if "Nation" in populations:
        # What is left of the nation, less the towns that are shared.
        cells += [
            2 * reader.cell(row)
            - sum(reader.cell(row | {"population": name}) for name in populations)
            for row in places
            if row["population"] == "Nation"
        ]
    small = [cell for cell in cells if 0 < cell @ reader.deaths < LIMIT]
    assert small
    assert len(reader.recovered(small)) == 0

    reader = Reader(rows)
    hidden = [reader.cell(row) for row in rates if row["is_hidden"] == "True"]
    assert len(reader.recovered(hidden)) == 0


def test_counts_are_recovered_where_only_the_small_ones_are_hidden(shared_folder):
    rates = latest(shared_folder, "rates", ["county"])
    strata, deaths = truth("county")
    for row in rates:
        row["is_hidden"] = str(by_band(row, strata).sum(0) @ deaths.ravel() < LIMIT)
    reader = Reader(rates)
    assert len(
        reader.recovered([reader.cell(row) for row in rates if row["is_hidden"] == "True"][:5])
    )


@pytest.mark.parametrize("population", ["county", "Nation", *TOWNS])
def test_small_counts_are_hidden_with_their_rates_and_the_rest_are_true(shared_folder, population):
    strata, deaths = truth(population)
    causes = defaultdict(list)
    for row in read(shared_folder, "rates", population):
        causes[row["stratum"], row["sex"], row["last_year"], row["ages"]].append(row["cause"])
        count = by_band(row, strata).sum(0) @ deaths.ravel()
        figures = [row[name] for name in row if name.endswith(("deaths", "100k", "lower", "upper"))]
        if row["is_hidden"] == "True":
            assert figures == [""] * 5
        else:
            assert int(row["deaths"]) == count >= LIMIT
    # A missing row would show a 0.
    assert set(map(tuple, causes.values())) == {("all", *sorted([*CODES, *ABSENT]))}


def test_a_zero_that_is_no_accident_costs_no_other_count():
    # One atom and sex, in one band. The first cause has 1% of the deaths of other periods.
    def hidden(deaths):
        counts = with_totals(np.array(deaths, float).reshape(1, 1, -1, 1))
        everywhere = np.ones(counts.shape, bool)
        shares = np.array([0.01, 0.33, 0.66, 1])
        table = Table(
            counts, everywhere, csr_array([[1.0]]), everywhere[0, 0, :1], everywhere, shares
        )
        return moved_cells(table, LIMIT)[0, -1, :, 0].tolist()

    assert hidden([0, 30, 60]) == [True, True, False, False]
    assert hidden([0, 3000, 6000]) == [False] * 4


def test_the_largest_totals_are_shown_with_rounded_rates(shared_folder):
    everyone = {"stratum": "all", "sex": "all", "last_year": "2014", "ages": "0+"}
    deaths, exposure = counts(STRATA.values(), [2013, 2014])
    rates, lives = (
        [row for row in read(shared_folder, table, "county") if everyone.items() <= row.items()]
        for table in ("rates", "life_expectancies")
    )
    shown = {row["cause"] for row in rates if row["is_hidden"] == "False"}
    assert {"all", "circulatory", "neoplasms"} <= shown
    crude, standardised = 1e5 * deaths.sum() / exposure.sum(), ESP_2013 @ (deaths.sum(1) / exposure)
    assert float(rates[0]["crude_rate_per_100k"]) == round(crude, -1)
    assert float(rates[0]["standardised_rate_per_100k"]) == round(standardised, -1)
    assert float(lives[0]["life_expectancy"]) == round(chiang(deaths.sum(1) / exposure)[1][0], 1)


def test_a_rate_of_a_few_deaths_in_a_few_bands_is_withheld_if_one_band_is_small(shared_folder):
    strata, deaths = truth("county")
    at_risk = [
        row
        for row in read(shared_folder, "rates", "county")
        for bands in [by_band(row, strata) @ deaths.ravel()]
        if row["deaths"] and 10 <= bands.sum() < 35 and ((bands > 0) & (bands < LIMIT)).any()
    ]
    assert at_risk
    assert {row["standardised_rate_per_100k"] for row in at_risk} == {""}


def test_what_could_be_subtracted_is_left_out_and_named(shared_folder):
    rates = read(shared_folder, "rates")
    assert {row["population"] for row in rates} == {"county", "Nation", *TOWNS}
    assert {row["scheme"] for row in rates} == {"broad", "total"}
    periods = {
        (row["first_year"], row["last_year"]) for row in read(shared_folder, "rates", "county")
    }
    assert periods == {("2011", "2012"), ("2013", "2014")}
    said = " ".join(" ".join(row.values()) for row in read(shared_folder, "left_out"))
    for words in (
        "Registered It holds the same deaths as Ash, Beech, Cedar",
        "chapters",
        "mortality",
    ):
        assert words in said


def test_an_inexact_whole_is_left_out_though_one_of_its_parts_is_not_shared(warehouse, tmp_path):
    assert share.run(tmp_path, LIMIT, warehouse, None, ["Registered", "Beech", "Cedar"]) == 0
    assert {row["population"] for row in read(tmp_path, "rates")} == {"Beech", "Cedar"}


def test_a_population_that_repeats_a_stratum_of_another_in_some_years_is_found(warehouse):
    with duckdb.connect() as connection:
        connection.execute(f"""
            attach '{warehouse / "decrement.duckdb"}' as published (read_only);
            create view mortality as
            from published.mortality where population in ('county', 'Ash')
            union all
            select * replace ('city' as population, 'all' as stratum) from published.mortality
            where stratum = 'north' and year > 2012
        """)
        assert wholes(connection, ["Ash", "city", "county"]) == {"county": ["city"]}


def test_regions_and_their_nation_are_found_among_more_areas_than_a_year_has_cells():
    random = np.random.default_rng(0)
    areas = pd.DataFrame(
        itertools.product(range(40), [0, 65], range(100)), columns=["area", "age_from", "cause"]
    )
    areas["exposure"] = random.uniform(500, 5000, 40)[areas.area]
    areas["deaths"] = random.poisson(areas.exposure / 1000)
    with duckdb.connect() as connection:
        connection.register("areas", areas)
        connection.execute("""
            create view mortality as
            select
                unnest([area::text, 'region ' || area % 2, 'nation']) as population,
                'all' as stratum, 'all' as sex, 2000 as year, 'total' as scheme,
                areas.* exclude (area)
            from areas
        """)
        found = wholes(connection, [*map(str, range(40)), "region 0", "region 1", "nation"])
    assert set(found["region 1"]) == set(map(str, range(1, 40, 2)))
    assert {"region 0", "nation"} < set(found)


def test_the_page_has_shown_counts_alone_and_labels_stay_text(shared_folder):
    page = (shared_folder / "report.html").read_text(encoding="utf-8")
    total = counts(STRATA.values(), [2013, 2014])[0].sum()
    assert f"There were {total:,.0f} deaths in 2013–2014" in page
    assert not any(f"<td>{count}</td>" in page for count in range(LIMIT))
    assert "&lt;b&gt;east" in page
    assert "'=1+1" in {row["stratum"] for row in read(shared_folder, "rates")}


def test_a_population_that_was_left_out_can_be_shared_alone(warehouse, tmp_path):
    assert share.run(tmp_path, LIMIT, warehouse, None, ["Registered"]) == 0
    rows = read(tmp_path, "rates")
    assert {(row["population"], row["scheme"]) for row in rows} == {
        ("Registered", "chapters"),
        ("Registered", "total"),
    }


def test_a_folder_with_other_files_and_a_limit_that_hides_nothing_are_refused(warehouse, tmp_path):
    with pytest.raises(InputError, match="not an empty folder"):
        share.run(warehouse, LIMIT, warehouse, None, None)
    with pytest.raises(InputError, match="would hide no death"):
        share.run(tmp_path, 1, warehouse, None, None)


@pytest.mark.parametrize(
    ("scheme", "names", "words"),
    [("mine", None, "has no scheme 'mine'"), (None, ["ash"], "Did you mean 'Ash'")],
)
def test_an_unknown_name_writes_nothing(warehouse, tmp_path, capsys, scheme, names, words):
    assert share.run(tmp_path, LIMIT, warehouse, scheme, names) == 1
    assert words in capsys.readouterr().err
    assert not any(tmp_path.iterdir())
