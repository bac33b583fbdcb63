"""`indicators` and `comparator_gaps`, against their definitions in NumPy and statsmodels."""

import itertools

import numpy as np
import pytest
from scipy.stats import chi2
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.rates import confint_poisson

from areas import (
    CODES,
    ESP_2013,
    SEXES,
    WIDTHS,
    Area,
    arriaga_both_ways,
    chiang,
    chiang_error,
    counts,
    write_areas,
)
from warehouses import Models, write_dataset

STRATA = {"poor": Area(1, 60_000, 1.3), "rich": Area(2, 90_000), "tiny": Area(3, 400)}
# Aland has no external deaths, and Bland has.
COUNTRIES = {"Aland": Area(4, 80_000, shares=(0.5, 0.4, 0, 0.1)), "Bland": Area(5, 200_000, 1.2)}
POOR = "population = 'areas' and stratum = 'poor' and sex = 'male' and last_year = 2014"
POOR_COUNTS = counts([STRATA["poor"]], [2012, 2013, 2014], ["male"])
ALAND = "population = 'Aland' and sex = 'all' and last_year = 2014"
PAIRS = {
    "stratum": (POOR, POOR_COUNTS, counts(STRATA.values(), [2012, 2013, 2014], ["male"])),
    "country": (ALAND, *(counts([country], [2014]) for country in COUNTRIES.values())),
}
CANCER = "cause = 'neoplasms' and scheme = 'chapters'"
# Each pair of strata has one band, and these means, in 800 simulated years.
MEANS, PEOPLE = {"large": 300, "small": 100}, {"large": 3000, "small": 1500}


def write_simulation(folder):
    random, deaths, exposures = np.random.default_rng(0), [], []
    for population, year, stratum in itertools.product("abcd", range(1820, 2020), MEANS):
        cell = {"population": population, "year": year, "stratum": stratum, "age": "80+"}
        deaths.append(cell | {"deaths": random.poisson(MEANS[stratum])})
        exposures.append(cell | {"exposure": PEOPLE[stratum]})
    write_dataset(folder, deaths, exposures)


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("indicators")
    settings = {"age_ranges": ["0+", "0-74"], "life_expectancy_at": [0, 70]}
    schemes = {"schemes": ["chapters", "ncd"]}
    write_areas(folder / "areas", "stratum", STRATA, pool_years=3, **settings | schemes)
    write_areas(folder / "countries", "population", COUNTRIES, compare_with="Bland", **settings)
    write_simulation(folder / "simulated")
    cells = [{"year": year, "age": age} for year in (1, 2, 4, 5) for age in ("60-79", "80-84")]
    cells = [cell | {"year": 2000 + cell["year"]} for cell in cells]
    deaths, exposures = (
        [cell | one for cell in cells] for one in ({"deaths": 5}, {"exposure": 99})
    )
    write_dataset(folder / "gappy", deaths, exposures, {"pool_years": 2})
    return Models(folder)


def found(models, indicator, where):
    (row,) = models.table("indicators", f"indicator = '{indicator}' and {where}")
    return row["value"], row["ci_lower"], row["ci_upper"], row["deaths"]


def dobson(weights, deaths):
    total, value = deaths.sum(), weights @ deaths
    scale = np.sqrt(weights**2 @ deaths / total)
    limits = chi2.ppf([0.025, 0.975], [2 * total, 2 * total + 2]) / 2
    return value, *(value + scale * (limits - total)), total


def standardised(deaths, exposure, bands=6):
    weights = 1e5 * ESP_2013[:bands] / ESP_2013[:bands].sum() / exposure[:bands]
    return dobson(weights, deaths[:bands, 1])


def test_periods_roll_and_leave_out_those_that_lack_a_year(models):
    def periods(population):
        rows = models.table("indicators", f"population = '{population}'")
        return {(row["first_year"], row["last_year"]) for row in rows}

    assert periods("areas") == {(2011, 2013), (2012, 2014)}
    assert periods("gappy") == {(2001, 2002), (2004, 2005)}
    assert periods("Aland") == {(year, year) for year in range(2011, 2015)}
    assert set(models.column("life_tables", "year", "population = 'areas'")) == {*range(2011, 2015)}


def test_ages_that_the_data_lacks_give_no_indicator_and_label_life_expectancy(models):
    rows = models.table("indicators", "population = 'gappy'")
    assert {(row["indicator"], row["ages"]) for row in rows} == {
        (name, "60-84") for name in ("crude_rate", "standardised_rate", "life_expectancy")
    }


@pytest.mark.parametrize(("ages", "bands"), [("0+", 6), ("0-74", 4)])
def test_rates_are_of_the_pooled_deaths_and_exposure(models, ages, bands):
    where = f"{POOR} and {CANCER} and ages = '{ages}'"
    deaths, exposure = POOR_COUNTS[0][:bands, 1].sum(), POOR_COUNTS[1][:bands].sum() / 1e5
    crude = deaths / exposure, *confint_poisson(deaths, exposure, method="exact-c"), deaths
    assert found(models, "crude_rate", where) == pytest.approx(crude)
    expected = standardised(*POOR_COUNTS, bands)
    assert found(models, "standardised_rate", where) == pytest.approx(expected)


def test_life_expectancy_is_of_the_pooled_deaths_and_exposure(models):
    deaths, exposure = POOR_COUNTS[0].sum(1), POOR_COUNTS[1]
    years, margin = chiang(deaths / exposure)[1], 1.959964 * chiang_error(deaths, exposure)
    expected = years[0], years[0] - margin, years[0] + margin, deaths.sum()
    assert found(models, "life_expectancy", f"{POOR} and ages = '0+'") == pytest.approx(expected)
    at_70 = found(models, "life_expectancy", f"{POOR} and ages = '70+'")
    assert at_70[::3] == pytest.approx((years[3], deaths[3:].sum()))


def test_years_of_life_lost_count_from_the_middle_of_each_band_to_75(models):
    deaths, exposure = POOR_COUNTS
    weights = 1e5 * np.array([60, 35, 15, 2.5]) * ESP_2013[:4] / 91_000 / exposure[:4]
    result = found(models, "years_of_life_lost", f"{POOR} and {CANCER} and ages = '0-74'")
    assert result == pytest.approx(dobson(weights, deaths[:4, 1]))


def chance_of_dying(deaths, exposure):
    hazards = WIDTHS[1:3] * deaths[..., 1:3] / exposure[1:3]
    return 1 - np.prod(1 - hazards / (1 + hazards / 2), axis=-1)


def test_chance_of_dying_is_the_whos_with_the_interval_of_a_simulation(models):
    deaths, exposure = POOR_COUNTS[0][:, 1], POOR_COUNTS[1]
    value, *limits, count = found(models, "probability_of_dying", f"{POOR} and {CANCER}")
    assert (value, count) == pytest.approx((chance_of_dying(deaths, exposure), deaths[1:3].sum()))
    draws = chance_of_dying(np.random.default_rng(1).poisson(deaths, (50_000, 6)), exposure)
    assert limits == pytest.approx(np.quantile(draws, [0.025, 0.975]), rel=0.02)


def test_the_whos_four_groups_have_one_chance_of_dying_together(models):
    expected = chance_of_dying(POOR_COUNTS[0][:, :2].sum(1), POOR_COUNTS[1])
    assert found(models, "probability_of_dying", f"{POOR} and cause = 'ncd'")[0] == pytest.approx(
        expected
    )
    assert set(models.column("indicators", "indicator", "cause = 'ncd'")) == {
        "probability_of_dying"
    }


def test_causes_are_ranked_by_deaths_without_the_rest(models):
    rows = models.table("indicators", f"indicator = 'rank' and {POOR} and ages = '0+'")
    assert POOR_COUNTS[0][:, 3].sum() > POOR_COUNTS[0][:, 2].sum()
    ranks = {row["cause"]: row["value"] for row in rows if row["scheme"] == "chapters"}
    assert ranks == {"circulatory": 1, "neoplasms": 2, "external": 3}


@pytest.mark.parametrize(("ages", "bands"), [("0+", 6), ("0-74", 4)])
def test_ill_defined_share_has_wilsons_interval(models, ages, bands):
    count, total = POOR_COUNTS[0][:bands, 3].sum(), POOR_COUNTS[0][:bands].sum()
    expected = count / total, *proportion_confint(count, total, method="wilson"), count
    result = found(models, "ill_defined_share", f"{POOR} and ages = '{ages}'")
    assert result == pytest.approx(expected)


@pytest.mark.parametrize("pair", PAIRS)
def test_mortality_ratio_sets_deaths_against_those_at_the_comparators_rates(models, pair):
    where, *pooled = PAIRS[pair]
    # Both sexes together are expected to have the deaths of each sex at its own rates.
    by_sex = [[counts([country], [2014], [sex]) for country in COUNTRIES.values()] for sex in SEXES]
    count = expected = 0
    for (deaths, exposure), (base_deaths, base_exposure) in by_sex if where == ALAND else [pooled]:
        count += deaths[:4, 1].sum()
        expected += (base_deaths[:, 1] / base_exposure)[:4] @ exposure[:4]
    ratio = count / expected, *confint_poisson(count, expected, method="exact-c"), count
    where += f" and {CANCER} and ages = '0-74'"
    assert found(models, "standardised_mortality_ratio", where) == pytest.approx(ratio)


def test_rate_ratio_of_two_countries_has_the_interval_of_donner_and_zou(models):
    (r1, l1, u1, count), (r2, l2, u2, _) = (standardised(*one) for one in PAIRS["country"][1:])
    product = r1 * r2
    lower = product - np.sqrt(product**2 - l1 * u2 * (2 * r1 - l1) * (2 * r2 - u2))
    upper = product + np.sqrt(product**2 - u1 * l2 * (2 * r1 - u1) * (2 * r2 - l2))
    expected = r1 / r2, lower / (u2 * (2 * r2 - u2)), upper / (l2 * (2 * r2 - l2)), count
    result = found(models, "rate_ratio", f"{ALAND} and {CANCER} and ages = '0+'")
    assert result == pytest.approx(expected)


def test_gap_between_two_countries_has_the_variance_of_both(models):
    sides = [(deaths.sum(1), exposure) for deaths, exposure in PAIRS["country"][1:]]
    own, base = (chiang(deaths / exposure)[1][0] for deaths, exposure in sides)
    margin = 1.959964 * np.hypot(*itertools.starmap(chiang_error, sides))
    result = found(models, "life_expectancy_gap", f"{ALAND} and ages = '0+'")
    assert result[:3] == pytest.approx(own - base + np.array([0, -margin, margin]))


@pytest.mark.parametrize("stratum", MEANS)
@pytest.mark.parametrize("indicator", ["rate_ratio", "life_expectancy_gap"])
def test_interval_against_a_whole_that_holds_the_stratum_covers_95_times_in_100(
    models, indicator, stratum
):
    own, whole = MEANS[stratum] / PEOPLE[stratum], sum(MEANS.values()) / sum(PEOPLE.values())
    truth = own / whole if indicator == "rate_ratio" else 1 / own - 1 / whole
    rows = models.table("indicators", f"indicator = '{indicator}' and stratum = '{stratum}'")
    assert len(rows) == 800
    assert 0.93 < np.mean([row["ci_lower"] < truth < row["ci_upper"] for row in rows]) < 0.975


def test_only_others_are_compared_with_a_comparator(models):
    where = "compared_with is not null and len(population) > 1"
    rows = models.table("indicators", where)
    assert {(row["population"], row["stratum"], row["compared_with"]) for row in rows} == {
        ("Aland", "all", "Bland"),
        *(("areas", stratum, "areas") for stratum in STRATA),
    }


@pytest.mark.parametrize(
    ("stratum", "cause", "reliable"),
    [("poor", "all", {True}), ("tiny", "external", {False}), ("tiny", "all", {True, False})],
)
def test_figures_of_few_deaths_or_people_are_not_reliable(models, stratum, cause, reliable):
    where = f"stratum = '{stratum}' and cause = '{cause}'"
    assert set(models.column("indicators", "is_reliable", where)) == reliable


def test_life_expectancy_and_its_gap_are_not_reliable_with_under_5000_person_years(models):
    where = "stratum = 'tiny' and indicator like 'life_expectancy%'"
    assert set(models.column("indicators", "is_reliable", where)) == {False}


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(("at_age", "first_band"), [(0, 0), (70, 3)])
def test_latest_gap_is_split_as_by_arriaga_from_both_sides(models, pair, at_age, first_band):
    where, own, base = PAIRS[pair]
    where += f" and at_age = {at_age} and scheme = 'chapters'"
    gaps = [
        models.column("comparator_gaps", "gap", f"{where} and cause = '{cause}'") for cause in CODES
    ]
    assert np.transpose(gaps) == pytest.approx(arriaga_both_ways(own, base, first_band))


def test_split_gaps_are_of_the_latest_period_and_add_up_in_every_scheme(models):
    rows = models.rows("""
        select first_year, last_year, sum(gap) - any_value(value) as residual
        from {{ ref('comparator_gaps') }} as parts
        left join (
            from {{ ref('indicators') }} where indicator = 'life_expectancy_gap'
        ) using (population, stratum, sex, first_year, last_year, compared_with)
        where population in ('areas', 'Aland') and ages = at_age || '+'
        group by population, stratum, sex, first_year, last_year, at_age, parts.scheme
    """)
    assert {(row["first_year"], row["last_year"]) for row in rows} == {(2012, 2014), (2014, 2014)}
    assert [row["residual"] for row in rows] == pytest.approx([0] * len(rows), abs=1e-9)
