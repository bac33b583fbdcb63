"""Exposure from people counted at both ends of a year, each quarter, or only in censuses."""

import re

import numpy as np
import pytest

from decrement.datasets.count_files import read_counts
from input_files import write
from warehouses import Models

BETWEEN = "exposures: [{path: population.csv, between: interpolate}]"


def exposures(folder, deaths, population, settings=""):
    write(folder / "deaths.csv", deaths)
    write(folder / "population.csv", population)
    write(folder / "dataset.yml", f"analyses: {{}} / {settings}")
    rows = Models(folder).table("kept_cells")
    return {(row["year"], row["age_from"]): row["exposure"] for row in rows}


@pytest.mark.parametrize(
    "population",
    [
        "year,age,Population on 1 January,Population on 31 December / 2019,0+,1000,1040",
        "year,age,Population (1 January),Population (31 December) / 2019,0+,1000,1040",
        "year,age,Population 1 Jan,Population 31 Dec / 2019,0+,1000,1040 / Total,,1000,1040",
        "age,2019-01-01,2019-12-31 / 0+,1000,1040",
        "measure,age,2019 / Population 1 January,0+,1000 / Population 31 December,0+,1040",
        "age,2019Q1,2019Q2,2019Q3,2019Q4 / 0+,1000,1010,1020,1030",
        "Population at the end of the quarter / age,2019Q1,2019Q2,2019Q3 / 0+,1010,1020,1030",
    ],
    ids=["columns", "brackets", "total row", "dates", "measures", "quarters", "ends of quarters"],
)
def test_exposure_is_that_of_the_middle_of_the_year(tmp_path, population):
    assert exposures(tmp_path, "year,age,deaths / 2019,0+,9", population) == {(2019, 0): 1020}


def test_both_ends_of_the_year_may_stand_beside_its_deaths(tmp_path):
    rows = (
        "year,age,Deaths,Population on 1 January,Population on 31 December / 2019,65+,9,1000,1040"
    )
    write(tmp_path / "balance.csv", rows)
    assert Models(tmp_path).column("kept_cells", "exposure") == [1020]


def test_bands_are_interpolated_by_age_on_those_that_both_censuses_share(tmp_path):
    deaths = "age,2016,2017,2018,2019 / 0-59,1,1,1,1 / 60+,9,9,9,9"
    population = "year,age,population / 2016,0-59,900 / 2016,60+,300 / 2019,0-59,930"
    population += " / 2019,60-79,200 / 2019,80+,160"
    found = exposures(tmp_path, deaths, population, BETWEEN)
    assert [found[2017, 0], found[2017, 60], found[2018, 60]] == pytest.approx([910, 320, 340])

    write(tmp_path / "dataset.yml", "analyses: {}")
    assert "between: interpolate" in str(Models(tmp_path).column("coverage_problems", "remedy"))


def test_single_ages_are_interpolated_along_cohorts_less_their_deaths(tmp_path):
    """A cohort of n at 60 has n (1 - (x - 60)² / 400) at x, and that born in 1950 is double."""

    def size(year, age):
        return 20_000 if year - age == 1950 else 10_000

    def table(heading, years, count):
        cells = ((year, age) for year in years for age in range(60, 72))
        rows = (f"{year},{age},{size(year, age) * count(age - 60)}" for year, age in cells)
        return " / ".join([f"year,age,{heading}", *rows])

    deaths = table("deaths", range(2010, 2021), lambda lived: lived / 200)
    population = table("population", (2010, 2020), lambda lived: 1 - lived**2 / 400)
    found = exposures(tmp_path, deaths, population, BETWEEN)
    assert [found[2015, 65], found[2015, 66]] == pytest.approx([18_750, 9_100])


@pytest.mark.parametrize(("lag", "said"), [(0, ["1 January"]), (0.5, []), (1, ["31 December"])])
def test_deaths_show_the_day_of_counts_that_do_not_name_it(tmp_path, lag, said):
    """Each year 1,000 turn 80, and the others die at 81 or over in uneven numbers."""
    died = np.random.default_rng(1).integers(900, 1100, 14)
    on_1_january = 9000 + np.cumsum([0, *(1000 - died)])
    older = (1 - lag) * on_1_january[:-1] + lag * on_1_january[1:]
    rows = (
        f"{year},80,0,1000 / {year},81+,{deaths},{people}"
        for year, deaths, people in zip(range(2000, 2014), died, older, strict=True)
    )
    write(tmp_path / "counts.csv", " / ".join(["year,age,deaths,population", *rows]))
    warnings = read_counts(tmp_path, None, None).warnings
    assert [re.findall(r"\d+ [A-Z][a-z]+", warning.message)[0] for warning in warnings] == said


def test_the_young_are_traced_back_and_the_oldest_interpolated_by_age(tmp_path):
    """Those born in 2011 are double. At the oldest ages each is half the one before."""
    young = {age: 2000 if age == 1 else 1000 for age in range(4)}
    old = {90 + step: 800 // 2**step for step in range(4)}
    counts = {2010: dict.fromkeys(young, 1000) | old, 2012: young | old}
    rows = [f"{year},{age},{n}" for year, own in counts.items() for age, n in own.items()]
    rows += [f"{year},4-89,50000" for year in counts]
    deaths = " / ".join(["year,age,deaths", *(f"2011,{age},0" for age in (*young, *old))])
    population = " / ".join(["year,age,population", *rows])
    found = exposures(tmp_path, f"{deaths} / 2011,4-89,300", population, BETWEEN)
    assert (found[2011, 0], found[2011, 91]) == (2000, 400)
