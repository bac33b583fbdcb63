"""Any sum of the two views is right, and so is a rate of any of their rows."""

import itertools

import duckdb
import numpy as np
import pandas as pd
import pytest

from areas import AGES, CODES, ESP_2013, SEXES, STARTS, YEARS, Area, counts, write_areas
from decrement.expressions.aggregate_macros import AGGREGATES
from warehouses import Models, write_csv, write_dataset

# A name must come through `cell` whatever is in it.
SOUTH = "St Mary's, {south}: [a] \\"
AREAS = {SOUTH: Area(1, 90_000, 1.3), "north": Area(2, 40_000)}
RATES = "standardised_rate_per_100k(deaths, cell), crude_rate_per_100k(deaths, cell)"
OWN_STANDARD = {"female": [9, 8, 7, 3, 4, 5], "male": [30, 12, 6, 2, 1, 1]}
# Bands that are finer than the standard's, coarser, and inside its open band. None is 30-39.
THIN = {"20-22": 400, "23-24": 100, "25-29": 700, "30-39": 0, "40-82": 900, "83-89": 80}
THIN |= {"90-94": 30, "95+": 10}
THIN_RANGES = ["20+", "23-24", "23-82", "25-89", "30-82", "40-94", "83+", "90+"]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    settings = {"strata": list(AREAS), "title": "Two areas", "schemes": ["broad", "chapters"]}
    write_areas(data / "areas", "stratum", AREAS, **settings)
    write_areas(data / "own", "stratum", AREAS, standard_population="standard.csv", **settings)
    write_csv(
        data / "own" / "standard.csv",
        [
            {"sex": sex, "age": age, "weight": weight}
            for sex, weights in OWN_STANDARD.items()
            for age, weight in zip(AGES, weights, strict=True)
        ],
    )
    cells = [{"year": 2010, "sex": "male", "age": age} for age in THIN]
    write_dataset(
        data / "thin",
        [cell | {"deaths": 3 if THIN[cell["age"]] else 0} for cell in cells],
        [cell | {"exposure": THIN[cell["age"]]} for cell in cells],
        {"standard_population": "us2000", "age_ranges": THIN_RANGES},
    )
    models = Models(data)
    for definition, _ in AGGREGATES.values():
        models.connection.execute(f"create macro {definition}")
    for name in ("deaths_by_cause", "deaths_and_exposures", "standardised_rates"):
        models.ref(name)
    return models


def ask(models, sql, *parameters):
    return models.connection.execute(sql, parameters).fetchall()


def test_sums_are_the_files_in_every_cell(models):
    for nth, area in enumerate(AREAS.values(), 1):
        rows = f"where population = 'areas' and stratum_order = {nth} order by year, sex, age_from"
        deaths, exposure = np.transpose(
            ask(models, f"select deaths, exposure from deaths_and_exposures {rows}")
        )
        assert deaths == pytest.approx(area.deaths.sum(3).ravel())
        assert exposure == pytest.approx(area.exposure.ravel())
        by_cause = ask(
            models, f"select deaths from deaths_by_cause {rows}, list_position({[*CODES]}, cause)"
        )
        assert np.ravel(by_cause) == pytest.approx(area.deaths.ravel())


def test_data_with_no_causes_or_strata_is_in_both_views(models):
    for view in ("deaths_by_cause", "deaths_and_exposures"):
        query = f"select stratum, stratum_order, sum(deaths) from {view} where population = 'thin'"
        assert ask(models, f"{query} group by all") == [("all", 1, 21)]


@pytest.mark.parametrize("view", ["deaths_by_cause", "deaths_and_exposures"])
def test_ages_and_strata_have_labels_and_an_order(models, view):
    rows = f"from {view} where population = 'areas'"
    assert ask(models, f"select distinct age_from, age_to, age_label {rows} order by 1") == list(
        zip(STARTS, [29, 49, 69, 74, 84, None], AGES, strict=True)
    )
    assert ask(
        models, f"select distinct stratum_order, stratum, population_label {rows} order by 1"
    ) == [(1, SOUTH, "Two areas"), (2, "north", "Two areas")]


def test_causes_are_in_order_of_deaths_with_the_rest_last(models):
    rows = "from deaths_by_cause where population = 'areas'"
    causes = ask(models, f"select distinct cause_order, cause, cause_label {rows} order by 1")
    assert [cause for _, cause, _ in causes] == ["circulatory", "neoplasms", "external", "other"]
    assert all(label[0].isupper() for *_, label in causes)
    places = ask(models, "select distinct cause_order, cause_label from deaths_by_cause")
    assert len(places) == len(dict(places)) == len({label for _, label in places})


def test_rates_of_any_choice_of_rows_are_those_worked_by_hand(models):
    random = np.random.default_rng(0)

    def some(values):
        values = list(values)
        return random.permutation(values)[: random.integers(len(values)) + 1].tolist()

    for population in ["areas", "own"] * 10:
        strata, years, sexes, ages, causes = map(some, (AREAS, YEARS, SEXES, range(6), range(4)))
        deaths, exposure = counts([AREAS[name] for name in strata], years, sexes)
        deaths, exposure = deaths[ages][:, causes].sum(1), exposure[ages]
        own = np.sum([OWN_STANDARD[sex] for sex in sexes], axis=0)
        weights = (ESP_2013 if population == "areas" else own)[ages]
        cause = [[*CODES][nth] for nth in causes]
        (found,) = ask(
            models,
            f"""select {RATES} from deaths_by_cause
            where population = '{population}' and stratum in ? and year in {years}
                and sex in {sexes} and age_from in {STARTS[ages].tolist()} and cause in {cause}""",
            strata,
        )
        expected = np.average(deaths / exposure, weights=weights), deaths.sum() / exposure.sum()
        assert found == pytest.approx(1e5 * np.array(expected))


@pytest.mark.parametrize("ages", THIN_RANGES)
def test_awkward_bands_are_standardised_as_in_the_table(models, ages):
    first, _, last = ages.rstrip("+").partition("-")
    rows = f"where population = 'thin' and age_from between {first} and {last or 999}"
    (found,) = ask(models, f"select {RATES} from deaths_and_exposures {rows}")
    (expected,) = ask(
        models,
        "select rate_per_100k, crude_rate_per_100k from standardised_rates "
        f"where population = 'thin' and ages = '{ages}'",
    )
    assert found == pytest.approx(expected)
    assert (found[0] is None) == (ages == "30-82")


def test_band_inside_the_open_band_of_the_standard_has_its_weight(models):
    rows = "where population = 'thin' and age_label in ('25-29', '95+')"
    ((rate, _),) = ask(models, f"select {RATES} from deaths_and_exposures {rows}")
    weights = dict(ask(models, "select age_from, weight from standard_weights "
                       "where population = 'thin' and sex = 'male'"))  # fmt: skip
    # 95+ stands for the group that it is pooled in, which begins with the band 83-89.
    oldest = weights[85] + weights[80] * 2 / 5
    assert rate == pytest.approx(1e5 * np.average([3 / 700, 3 / 10], weights=[weights[25], oldest]))


@pytest.mark.parametrize("rate", AGGREGATES)
def test_rate_of_several_populations_is_refused_and_the_remedy_works(models, rate):
    query = f"select {rate}(deaths, cell) from deaths_by_cause"
    with pytest.raises(duckdb.Error, match=r"have areas and thin\. Filter on population"):
        ask(models, query)
    assert np.min(ask(models, f"{query} group by population")) > 0
    assert ask(models, f"{query} where year = 1900") == [(None,)]


def test_real_sums_are_the_files_totals(real, shared):
    folder = shared / "data" / "england_deprivation"
    deaths = pd.read_csv(folder / "deaths.csv.gz").groupby("year").deaths.sum()
    for view in ("deaths_by_cause", "deaths_and_exposures"):
        rows = f"from {real.ref(view)} where population = 'england_deprivation'"
        assert dict(ask(real, f"select year, sum(deaths) {rows} group by 1")) == pytest.approx(
            deaths.to_dict()
        )


def test_real_rates_are_those_of_the_table(real):
    for definition, _ in AGGREGATES.values():
        real.connection.execute(f"create or replace temp macro {definition}")
    keys = ["population", "year", "cause", "ages"]
    pools = ", ".join(
        f"({', '.join([*keys, *more])})"
        for size in range(3)
        for more in itertools.combinations(["stratum", "sex"], size)
    )
    found = real.connection.sql(f"""
        with chosen as (
            select {", ".join(keys)}, coalesce(stratum, 'all') as stratum,
                coalesce(sex, 'all') as sex, standardised_rate_per_100k(deaths, cell) as rate
            from {real.ref("deaths_by_cause")} as cells
            inner join raw_age_ranges as ranges using (population)
            where cells.age_from between ranges.age_from and coalesce(ranges.age_to, 999)
            group by grouping sets ({pools})
        )
        select population, rate, rate_per_100k
        from {real.ref("standardised_rates")}
        semi join (from {real.ref("causes")} where scheme_position = 1) using (population, scheme)
        left join chosen using (population, stratum, sex, year, cause, ages)
    """).df()
    assert found.population.nunique() == 6
    assert found.rate.to_numpy() == pytest.approx(found.rate_per_100k.to_numpy(), rel=1e-10)
