"""Groupings, standings and smoothed figures, against sums and formulas worked on the arrays."""

import json

import numpy as np
import pytest
from scipy import stats

from areas import COUNTY as AREAS
from areas import ESP_2013, SEXES, Area, added, chiang, counts, write_areas, write_county
from warehouses import Models, write_dataset

UPLAND = [AREAS[name] for name in ("Ash", "Beech", "Cedar")]
LOWLAND = [AREAS[name] for name in ("Elm", "Fir", "<b>Oak")]
COUNTRIES = {"Ay": Area(11, 90_000), "Bee": Area(12, 50_000, 1.2), "Sea": Area(13, 70_000, 0.9)}
LATEST = "last_year = 2014 and ages = '0+'"


def write_countries(folder):
    """Bee has one band for 75+, and Sea lacks the last year and any death from injury."""
    COUNTRIES["Sea"].deaths[..., 2] = 0
    rows = [country.rows(population=name) for name, country in COUNTRIES.items()]
    tables = []
    for side, measure in enumerate(("deaths", "exposure")):
        sums = {}
        for row in (row for own in rows for row in own[side]):
            if row["population"] == "Bee" and row["age"] in ("75-84", "85+"):
                row["age"] = "75+"
            if (row["population"], row["year"]) != ("Sea", 2014):
                key = tuple(item for item in row.items() if item[0] != measure)
                sums[key] = sums.get(key, 0) + row[measure]
        tables.append([dict(key) | {measure: total} for key, total in sums.items()])
    write_dataset(folder, *tables, {"compare_with": "Ay", "schemes": ["chapters"]})


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    data = tmp_path_factory.mktemp("groupings")
    analyses = {
        "steady": {"method": "small_area", "towards": "region", "years": [2013, 2014]},
        "excess": {"method": "excess_deaths", "by": "Region", "baseline": [2011, 2013]},
    }
    write_county(data / "county", pool_years=2, analyses=analyses)
    regions = {"Lowland": added(LOWLAND), "Upland": added(UPLAND)}
    excess = {"excess": {"method": "excess_deaths", "baseline": [2011, 2013]}}
    settings = {"strata": list(regions), "schemes": ["chapters"], "analyses": excess}
    write_areas(data / "summed", "stratum", regions, pool_years=2, **settings)
    write_countries(data / "countries")
    return Models(data)


@pytest.mark.parametrize(
    "table",
    [
        *("exposures", "mortality", "causes", "standardised_rates", "life_tables", "indicators"),
        *("inequality", "pooled_inequality", "standings", "excess_deaths"),
    ],
)
def test_a_grouping_equals_a_separate_build_of_the_summed_data(built, table):
    grouped, separate = (
        built.table(table, f"population = '{name}'") for name in ("county by region", "summed")
    )
    assert len(grouped) == len(separate) > 0
    for own, other in zip(grouped, separate, strict=True):
        for row in (own, other):
            del row["population"]
            row.pop("compared_with", None)
        assert own == pytest.approx(other)


def test_groupings_are_named_and_have_their_parents_deaths_unless_within_another(built):
    totals = built.rows("""
        select population, parent, sum(deaths) as deaths from {{ ref('deaths_and_exposures') }}
        where population like 'county%' group by all
    """)
    assert {row["population"]: (row["parent"], row["deaths"]) for row in totals} == {
        "county": (None, added(AREAS.values()).deaths.sum()),
        "county by region": ("county", added(AREAS.values()).deaths.sum()),
        "county by third": ("county", added(AREAS.values()).deaths.sum()),
        "county by third in Lowland": ("county", added(LOWLAND).deaths.sum()),
        "county by third in Upland": ("county", added(UPLAND).deaths.sum()),
    }


def test_a_blank_is_an_unranked_stratum_and_a_label_replaces_no_stratum(built):
    thirds = built.table("strata", "population = 'county by third'")
    assert [(row["stratum"], row["is_ranked"]) for row in thirds] == [
        *((third, True) for third in "123"),
        ("unknown", False),
    ]
    members = "population = 'county by third' and stratum = 'unknown'"
    assert built.column("stratum_members", "member", members) == ["Fir"]
    assert built.column("strata", "label", "stratum in ('Ash', 'Elm')") == ["Ash Vale", "Elm"]
    (outline,) = built.column("boundaries", "geometry", "stratum = 'Ash'")
    assert json.loads(outline)["coordinates"] == [[[[0, 50], [1, 50], [1, 51], [0, 51], [0, 50]]]]


def test_a_grouping_that_lost_deaths_fails_the_build(built):
    damage = "update mortality set deaths = 0 where population = 'county by third' and year = 2012"
    assert built.failures("groupings_add_up") == []
    assert built.failures_after(damage, "groupings_add_up")


def test_positions_and_z_scores_follow_spiegelhalter(built):
    rows = built.table("standings", "population = 'county' and sex = 'all' and cause = 'all'")
    assert {(row["first_year"], row["last_year"], row["peers"]) for row in rows} == {
        (2013, 2014, 6)
    }
    deaths, exposure = (
        np.array(side)
        for side in zip(
            *(counts([AREAS[row["stratum"]]], [2013, 2014], [s]) for row in rows for s in SEXES),
            strict=True,
        )
    )
    deaths, exposure = deaths.sum(-1).reshape(6, 2, -1), exposure.reshape(6, 2, -1)
    rates = (deaths.sum(1) / exposure.sum(1)) @ ESP_2013
    expected = (exposure * deaths.sum(0) / exposure.sum(0)).sum((1, 2))
    departure, weight = np.sqrt(deaths.sum((1, 2)) / expected) - 1, 4 * expected
    by_chance = departure * np.sqrt(weight)
    clipped = by_chance.clip(*np.quantile(by_chance, [0.1, 0.9]))
    between = (clipped @ clipped - 5) / (weight.sum() - weight @ weight / weight.sum())
    z_scores = departure / np.sqrt(1 / weight + between)

    assert between > 0
    for name, values in {
        "rate_per_100k": rates,
        "position": stats.rankdata(-rates),
        "deaths": deaths.sum((1, 2)),
        "expected_deaths": expected,
        "variance_between": [between] * 6,
        "z_score": z_scores,
    }.items():
        assert [row[name] for row in rows] == pytest.approx(list(values)), name
    assert [row["is_outlier"] for row in rows] == list(np.abs(z_scores) > 3.09)
    widths = {row["stratum"]: row["position_upper"] - row["position_lower"] for row in rows}
    assert widths["Ash"] > widths["<b>Oak"] == 0


def test_pooled_inequality_is_that_of_the_pooled_counts(built):
    sums = [counts(region, [2013, 2014]) for region in (LOWLAND, UPLAND)]
    rates = [deaths.sum(1) / exposure for deaths, exposure in sums]
    share = sums[0][1].sum() / (sums[0][1].sum() + sums[1][1].sum())
    own = f"population = 'county by region' and sex = 'all' and cause = 'all' and {LATEST}"
    rows = built.table("pooled_inequality", own)
    found = {(row["measure"], row["statistic"]): row["value"] for row in rows}
    worst, best = (ESP_2013 @ rate for rate in rates)
    assert {(row["first_year"], row["is_reliable"]) for row in rows} == {(2013, True)}
    assert found["standardised_rate", "difference"] == pytest.approx(worst - best)
    # Two strata stand half the range apart, and each at the middle of its share of the people.
    top, bottom = worst + share * (worst - best), best - (1 - share) * (worst - best)
    assert found["standardised_rate", "relative_index"] == pytest.approx(top / bottom)
    gap = chiang(rates[1])[1][0] - chiang(rates[0])[1][0]
    assert found["life_expectancy", "slope_index"] == pytest.approx(2 * gap)


def test_a_grouping_that_lacks_an_area_in_one_year_says_so(tmp_path):
    deaths, exposures = AREAS["Elm"].rows(stratum="Elm")
    more = [
        [row for row in rows if row["year"] > 2011] for rows in AREAS["Fir"].rows(stratum="Fir")
    ]
    lookup = [{"area": area, "region": "Lowland"} for area in ("Elm", "Fir")]
    write_dataset(tmp_path, deaths + more[0], exposures + more[1], {"lookup": "a.csv"}, a=lookup)
    (problem,) = Models(tmp_path).table("rate_problems", "population like '% by region'")
    assert (problem["problem"], problem["first_year"], problem["last_year"]) == (
        "members_missing",
        2011,
        2011,
    )


def test_a_figure_that_rests_on_a_doubted_area_is_in_doubt(tmp_path):
    areas = {"Ay": Area(1, 90_000), "Bee": Area(2, 90_000), "Sea": Area(3, 90_000)}
    areas["Sea"].deaths[-1] //= 4
    analyses = {"steady": {"method": "small_area", "scheme": "total"}}
    write_areas(tmp_path, "stratum", areas, strata=[], lookup="areas.csv", analyses=analyses)
    (tmp_path / "areas.csv").write_text("area,region\nAy,North\nBee,South\nSea,South\n")
    models = Models(tmp_path)

    def doubted(table, year):
        rows = models.table(table, "not is_reliable and cause = 'all' and sex = 'all'")
        return {(row["stratum"], row[year]) for row in rows}

    assert doubted("standardised_rates", "year") == {(s, 2014) for s in ("Sea", "South", "all")}
    assert doubted("standings", "last_year") == {("Sea", 2014), ("South", 2014)}
    assert doubted("smoothed_indicators", "last_year") == {(area, 2014) for area in areas}


def test_a_standing_has_the_interval_of_its_rate(built):
    own = f"population = 'county' and stratum != 'all' and {LATEST}"
    for limit in ("ci_lower", "ci_upper", "is_reliable"):
        direct = built.column("indicators", limit, f"{own} and indicator = 'standardised_rate'")
        assert built.column("standings", limit, own) == pytest.approx(direct)


def on_shared_bands(name, year):
    """The deaths and exposure of a country's men, with one band for 75+."""
    deaths, exposure = counts([COUNTRIES[name]], [year], ["male"])
    return [np.add.reduceat(side, range(5)) for side in (deaths.sum(1), exposure)]


def test_countries_are_ranked_on_shared_bands_each_in_its_latest_year(built):
    rows = built.table("standings", "stratum = 'all' and sex = 'male' and cause = 'all'")
    assert [
        (row["population"], row["last_year"], row["position"], row["peers"]) for row in rows
    ] == [
        ("Ay", 2014, 2, 2),
        ("Bee", 2014, 1, 2),
        ("Sea", 2013, 3, 3),
    ]
    weights = np.add.reduceat(ESP_2013, range(5))
    assert rows[0]["rate_per_100k"] == pytest.approx(
        weights @ np.divide(*on_shared_bands("Ay", 2014))
    )
    no_deaths = "population = 'Sea' and sex = 'male' and cause = 'external'"
    assert built.column("standings", "position", no_deaths) == [3]


def test_a_comparator_on_other_bands_is_compared_on_those_that_they_share(built):
    (deaths, exposure), base = (on_shared_bands(name, 2014) for name in ("Bee", "Ay"))
    rates, base_rates = deaths / exposure, np.divide(*base)
    weights, widths = np.add.reduceat(ESP_2013, range(5)), np.array([30, 20, 20, 5, np.inf])
    gap = chiang(rates, widths)[1][0] - chiang(base_rates, widths)[1][0]
    own = "population = 'Bee' and sex = 'male' and compared_with = 'Ay'"
    found = built.table("indicators", f"{own} and {LATEST} and cause = 'all'")
    assert {row["indicator"]: row["value"] for row in found} == pytest.approx(
        {
            "standardised_mortality_ratio": deaths.sum() / (base_rates @ exposure),
            "rate_ratio": (weights @ rates) / (weights @ base_rates),
            "life_expectancy_gap": gap,
        }
    )
    assert all(row["ci_lower"] < row["value"] < row["ci_upper"] for row in found)
    parts = built.column("comparator_gaps", "gap", f"{own} and at_age = 0 and scheme = 'chapters'")
    assert sum(parts) == pytest.approx(gap)


def test_a_large_area_keeps_its_direct_figures_and_a_small_one_borrows(built):
    rows = built.rows("""
        select stratum, indicator, cause, smoothed.value, own_weight, direct.value as direct,
            (smoothed.ci_upper - smoothed.ci_lower) / (direct.ci_upper - direct.ci_lower) as width
        from {{ ref('smoothed_indicators') }} as smoothed
        left join {{ ref('indicators') }} as direct
            using (population, stratum, sex, first_year, last_year, indicator, scheme, cause, ages)
    """)
    assert len(rows) == len(AREAS) * 3 * (1 + 1 + 4)
    for row in rows:
        if row["stratum"] == "<b>Oak" and row["cause"] in ("all", "circulatory"):
            assert row["value"] == pytest.approx(row["direct"], rel=0.005)
            assert row["width"] == pytest.approx(1, abs=0.1)
            assert row["own_weight"] > 0.95
        if row["stratum"] == "Ash" and row["cause"] == "external":
            assert row["width"] < 0.5
            assert row["own_weight"] < 0.3
