"""`split_gap`, in Python and as a macro."""

import ibis
import numpy as np
import pytest

from areas import CODES, Area, arriaga_both_ways, chiang, counts, write_areas
from decrement.expressions.split_gap import split_gap, split_gap_macro
from decrement.expressions.warehouse import Warehouse
from warehouses import Models, write_dataset

POOR, RICH = Area(1, 60_000, 1.3), Area(2, 90_000)
ABROAD = Area(3, 80_000, shares=(0.5, 0.4, 0, 0.1))
COARSE = {"30-69": (500, 90_000), "70-79": (300, 9_000), "80-84": (200, 3_000)}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gaps")
    write_areas(folder / "home", "stratum", {"poor": POOR, "rich": RICH})
    write_areas(folder / "abroad", "population", {"abroad": ABROAD})
    cell = {"year": 2013, "sex": "male"}
    write_dataset(
        folder / "coarse",
        [cell | {"age": age, "deaths": deaths} for age, (deaths, _) in COARSE.items()],
        [cell | {"age": age, "exposure": people} for age, (_, people) in COARSE.items()],
    )
    models = Models(folder)
    for table in ("populations", "causes", "mortality", "life_tables"):
        models.ref(table)
    models.connection.execute(f"create macro {split_gap_macro(models.connection)}")
    return Warehouse(ibis.duckdb.from_connection(models.connection))


def by_age_and_cause(rows):
    return rows.pivot(index="age_from", columns="cause", values="gap")[list(CODES)].to_numpy()


def test_two_populations_are_compared_in_their_last_year_with_the_causes_of_both(db):
    own, base = counts([ABROAD], [2014]), counts([POOR, RICH], [2014])
    rows = split_gap(db, "abroad", "home").to_pandas()
    assert rows.equals(split_gap(db, "abroad", "home", scheme=rows.scheme[0].upper()).to_pandas())
    assert by_age_and_cause(rows) == pytest.approx(arriaga_both_ways(own, base))
    ends = [chiang(deaths.sum(1) / exposure)[1][0] for deaths, exposure in (own, base)]
    assert [rows.life_expectancy[0], rows.base_life_expectancy[0]] == pytest.approx(ends)


def test_macro_compares_strata_sexes_and_pooled_years_at_once(db):
    own, base = counts([RICH], [2013, 2014], ["female"]), counts([POOR], [2011], ["male"])
    rows = db.backend.con.sql("""
        from split_gap(
            'home', stratum := 'rich', base_stratum := 'poor', sex := 'female', base_sex := 'male',
            years := '2013-2014', base_years := 2011, at_age := 70
        )
    """).df()
    assert by_age_and_cause(rows) == pytest.approx(arriaga_both_ways(own, base, first_band=3))


def test_populations_with_other_bands_are_compared_on_those_that_they_share(db):
    rows = split_gap(db, "coarse", "abroad").to_pandas()
    deaths, exposure = counts([ABROAD], [2013], ["male"])
    rates = np.add.reduceat(deaths.sum(1)[:5], [1, 3]) / np.add.reduceat(exposure[:5], [1, 3])
    own, base = (
        chiang(side, np.array([40, 15]))[1][0] for side in (np.array([5 / 900, 5 / 120]), rates)
    )
    assert rows[["age_from", "age_to", "up_to_age"]].to_numpy().tolist() == [
        [30, 69, 85],
        [70, 84, 85],
    ]
    assert rows.gap.sum() == pytest.approx(own - base)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Both sides are the same"),
        ({"base_population": "away"}, "no population 'away'. Use one of: abroad, coarse, home"),
        ({"stratum": "middle"}, "no stratum 'middle'. Use one of: all, poor, rich"),
        ({"base_population": "coarse"}, "no sex 'all'. Set `sex` to one of: male"),
        ({"base_years": (2009, 2011)}, "no life table for '2009-2011'.*2011-2014"),
        ({"base_years": 2011, "at_age": 65}, "no band that starts at 65"),
        ({"base_years": 2011, "scheme": "mine"}, "do not share a scheme 'mine'"),
    ],
)
def test_what_cannot_be_compared_is_refused(db, arguments, words):
    with pytest.raises(ValueError, match=words):
        split_gap(db, "home", **arguments)
