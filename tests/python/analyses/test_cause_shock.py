"""Shocks as a user meets them: settings, side files, odd datasets and the published tables."""

from itertools import product

import numpy as np
import pytest

from decrement.datasets.landing import load
from decrement.vocabulary.problems import InputError
from warehouses import Models, write_dataset

ODDS = {"cancer": 0.01, "heart": 0.03, "other": 0.02}
AGES = ["0-39", "40-64", "65-84", "85+"]
STRATA = {"poor": 1.5, "rich": 1}
YEARS = range(2011, 2015)


def flat_dataset(folder, analysis, strata=STRATA, odds=lambda cause, age: ODDS[cause], **files):
    """The same odds at every age, so that life expectancy is 1 / m."""
    deaths, exposures = [], []
    for year, sex, age, stratum in product(YEARS, ["female", "male"], AGES, strata):
        keys = {"year": year, "sex": sex, "age": age, "stratum": stratum}
        dying = {cause: 1e5 * strata[stratum] * odds(cause, age) for cause in ODDS}
        deaths += [keys | {"code": cause, "deaths": count} for cause, count in dying.items()]
        exposures.append(keys | {"exposure": 1e5 + sum(dying.values()) / 2})
    settings = {"analyses": {"policy": {"method": "cause_shock", **analysis}}}
    return write_dataset(folder / "flat", deaths, exposures, settings, **files)


def expectancy(odds):
    probability = odds / (1 + odds)
    return (2 - probability) / (2 * probability)


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    analysis = {
        "life_table": "constant_force",
        "scenarios": {
            "mixed": {"shocks": {"heart": 0.5, "cancer": 1.3}},
            "half_heart": {"shocks": {"heart": 0.5}},
            "half_cancer": {"shocks": {"cancer": 0.5}},
            "targeted": {"shocks": "targeted.csv"},
            "it's forever": {"shocks": dict.fromkeys(ODDS, 0)},
            "percent": {"shocks": {"heart": 75}},
        },
        "frontiers": {"half": {"floor": 0.5, "budget": 0.5}},
    }
    row = {"cause": "heart", "sex": "M", "stratum": "poor", "year": 2014, "age": "65+", "shock": 0}
    return Models(flat_dataset(tmp_path_factory.mktemp("data"), analysis, targeted=[row]))


@pytest.mark.parametrize(
    ("scenario", "odds"), [("fitted", 0.06), ("eliminate_heart", 0.03), ("mixed", 0.048)]
)
def test_a_shock_multiplies_the_odds(flat, scenario, odds):
    rows = flat.table("shock_life_expectancies", f"scenario = '{scenario}' and stratum != 'all'")
    assert len(rows) == 2 * 2 * 4 * 2
    for row in rows:
        ratio = STRATA[row["stratum"]]
        assert row["life_expectancy"] == pytest.approx(expectancy(odds * ratio))
        assert row["gain"] == pytest.approx(expectancy(odds * ratio) - expectancy(0.06 * ratio))


def test_the_gap_is_the_last_stratum_less_the_first(flat):
    poor, rich = expectancy(0.045), expectancy(0.03)
    fitted_poor, fitted_rich = expectancy(0.09), expectancy(0.06)
    rows = flat.table("shock_gaps", "scenario = 'eliminate_heart'")
    assert len(rows) == 16
    for row in rows:
        assert row["gap"] == pytest.approx(rich - poor)
        assert row["average_life_expectancy"] == pytest.approx((rich + poor) / 2)
        assert row["gap_change"] == pytest.approx(rich - poor - fitted_rich + fitted_poor)
        assert row["average_gain"] == pytest.approx((rich + poor - fitted_rich - fitted_poor) / 2)


def test_all_strata_together_are_pooled_and_not_fitted(flat):
    assert set(flat.column("shock_coefficients", "stratum")) == set(STRATA)
    where = "stratum = 'all' and scenario = 'fitted'"
    pooled = flat.column("shock_life_expectancies", "life_expectancy", where)
    assert pooled == pytest.approx([expectancy(0.075)] * 16)


def test_a_file_shocks_only_the_cells_that_it_names(flat):
    where = "scenario = 'targeted' and stratum != 'all' and gain != 0"
    at_birth, at_65 = flat.table("shock_life_expectancies", where)
    assert (at_65["sex"], at_65["stratum"], at_65["year"]) == ("male", "poor", 2014)
    assert at_65["life_expectancy"] == pytest.approx(expectancy(0.045))
    assert at_birth["gain"] == pytest.approx(at_65["gain"] * np.exp(-65 / expectancy(0.09)))


def test_endless_life_is_null_and_a_likely_percentage_is_queried(flat):
    where = "scenario = 'it''s forever'"
    assert flat.column("shock_life_expectancies", "life_expectancy", where) == [None] * 48
    assert flat.table("shock_gaps", where) == []
    assert {"open_band_too_long", "large_shock"} <= set(flat.column("data_quality", "problem"))


def test_scenarios_are_placed_against_the_front(flat):
    where = "sex = 'male' and at_age = 65"
    placed = {row["scenario"]: row for row in flat.table("shock_frontier_scenarios", where)}
    feasible = {name for name, row in placed.items() if row["is_feasible"]}
    assert feasible == {"fitted", "half_heart", "half_cancer"}
    # Every cause has the same gradient, so every feasible shock is on the front.
    assert {placed[name]["life_expectancy_shortfall"] for name in feasible} == {0}
    assert placed["mixed"]["excess_gap"] == pytest.approx(0)
    assert placed["targeted"]["life_expectancy_shortfall"] is None
    gaps = flat.column("shock_frontiers", "gap", where)
    assert [gaps[0], gaps[-1]] == pytest.approx(
        [placed["fitted"]["gap"], placed["half_heart"]["gap"]]
    )


def test_the_dbt_test_sees_an_optimiser_that_drifts_from_the_life_table(flat):
    test = "shock_frontiers_agree_with_the_life_table"
    assert flat.failures(test) == []
    flat.connection.begin()
    flat.connection.execute("update shock_gaps set gap = gap + 0.001 where scenario = 'mixed'")
    failures = flat.failures(test)
    flat.connection.rollback()
    assert len(failures) == 4


def test_open_age_merges_bands_and_weights_their_shocks_by_deaths(tmp_path):
    analysis = {"open_age": 65, "scenarios": {"oldest": {"shocks": "oldest.csv"}}}
    folder = flat_dataset(
        tmp_path,
        analysis,
        strata={"all": 1},
        odds=lambda cause, age: ODDS[cause] * (3 if age == "85+" else 1),
        oldest=[{"cause": "heart", "age": "85+", "shock": 0}],
    )
    models = Models(folder)
    where = "sex = 'male' and year = 2011 and at_age = 65 and scenario in ('fitted', 'oldest')"
    found = models.column("shock_life_expectancies", "life_expectancy", where)
    assert found == pytest.approx([expectancy(0.12), expectancy(0.12 - 0.045)])
    assert models.table("shock_gaps") == []


@pytest.mark.parametrize(
    ("analysis", "message"),
    [
        (
            {"scenarios": {"a": {"shocks": {"heart": -0.25}}}},
            r"line \d+: .*heart cannot be '-0.25'",
        ),
        ({"scenarios": {"a": {"shocks": {"hart": 0.5}}}}, r"line \d+: .*Did you mean 'heart'"),
        ({"scenarios": {"a": {"shocks": "bad.csv"}}}, r"bad.csv, line 2: The shock -1 is out of"),
        ({"scenarios": {"a": {"shocks": "twice.csv"}}}, r"line 4: .* cells that line 2 covers"),
        ({"scenarios": {"eliminate_heart": {"shocks": {"heart": 0}}}}, "is built in"),
        ({"ages": "0-64", "scenarios": {"a": {"shocks": "old.csv"}}}, "No row of old.csv is for"),
        ({"scenarios": {"a": {"shocks": {"heart": 0, "Heart": 1}}}}, "heart is given twice"),
        ({"open_age": 80}, "Give one of: 0, 40, 65, 85"),
        ({"open_age": 65, "ages": "0-84"}, "closed band 65-84"),
        ({"frontiers": {"a": {"year": 2007}}}, "from 2011 to 2014"),
        ({"frontiers": {"a": {"floor": 75}}}, "floor cannot be 75"),
        ({"frontiers": {"a": {"budjet": 1}}}, "Did you mean 'budget'"),
    ],
)
def test_a_bad_setting_is_one_error_before_the_build(tmp_path, analysis, message):
    cells = [("male", "65+"), ("male", "0-64"), ("", "85+")]
    twice = [{"cause": "heart", "sex": sex, "age": age, "shock": 0.5} for sex, age in cells]
    bad = [{"cause": "heart", "shock": -1}]
    folder = flat_dataset(tmp_path, analysis, bad=bad, twice=twice, old=twice[:1])
    with pytest.raises(InputError, match=message) as error:
        Models(folder)
    assert len(error.value.problems) == 1


def test_a_frontier_needs_strata(tmp_path):
    with pytest.raises(InputError, match="needs a gap between strata"):
        Models(flat_dataset(tmp_path, {"frontiers": {"a": {}}}, strata={"all": 1}))


def test_the_default_follows_a_small_population_with_gaps_covid_and_empty_old_ages(tmp_path):
    generator = np.random.default_rng(0)
    shares = {"C50": 0.3, "I21": 0.4, "J18": 0.2, "X59": 0.09, "A41": 0.01, "U07": 0.2}
    deaths, exposures = [], []
    years = [1990, *range(2008, 2012), *range(2014, 2022)]
    for year, age, (stratum, ratio) in product(years, range(40, 111), STRATA.items()):
        keys = {
            "year": year,
            "sex": "female",
            "age": f"{age}{'+' * (age == 110)}",
            "stratum": stratum,
        }
        rate = ratio * np.exp((age - 105) / 10)
        exposure = int(300 * np.exp(-10 * rate)) * ((year, age) != (2010, 50))
        exposures.append(keys | {"exposure": exposure})
        for code, share in shares.items():
            mean = exposure * rate * share * (code != "U07" or year >= 2020)
            deaths.append(keys | {"code": code, "deaths": generator.poisson(mean)})
    folder = write_dataset(tmp_path / "small", deaths, exposures)
    (folder / "dataset.yml").unlink()
    models = Models(folder)

    rows = models.rows("""
        select
            year,
            fitted.life_expectancy - seen.life_expectancy as error,
            covid.gain
        from {{ ref('shock_life_expectancies') }} as fitted
        join {{ ref('life_tables') }} as seen using (stratum, sex, year)
        join {{ ref('shock_life_expectancies') }} as covid using (stratum, year, at_age)
        where fitted.scenario = 'fitted' and covid.scenario = 'eliminate_covid'
            and age_from = at_age
    """)
    assert {row["year"] for row in rows} == set(years[1:])
    assert abs(np.mean([row["error"] for row in rows])) < 0.2
    assert max(abs(row["error"]) for row in rows) < 2
    assert {row["gain"] for row in rows if row["year"] < 2020} == {0}
    assert min(row["gain"] for row in rows if row["year"] >= 2020) > 0.5
    assert models.column("shock_frontiers", "is_knee").count(True) == 1
    assert models.failures("shock_frontiers_agree_with_the_life_table") == []
    problems = set(models.column("cause_shock.data_quality", "problem"))
    assert {"open_band_merged", "cause_absent", "thin_series", "empty_bands"} <= problems


def test_what_the_model_cannot_follow_is_reported_and_the_rest_is_published(tmp_path):
    deaths, exposures = [], []
    for year, sex, age, stratum in product(range(2011, 2018), ["female", "male"], AGES, STRATA):
        if (year, stratum) == (2017, "rich"):
            continue
        keys = {"year": year, "sex": sex, "age": age, "stratum": stratum}
        is_overrun = (year, age) == (2011, "65-84")
        exposures.append(keys | {"exposure": 100 if is_overrun else 1e4})
        for cause, count in {"flu": 600 if year == 2014 else 100, "heart": 300}.items():
            deaths.append(keys | {"code": cause, "deaths": count * (sex == "male")})
    settings = {"analyses": {"policy": {"method": "cause_shock", "frontiers": {"last": {}}}}}
    models = Models(write_dataset(tmp_path / "odd", deaths, exposures, settings))

    assert models.column("fit_diagnostics", "status") == ["no_deaths", "converged"]
    problems = set(models.column("cause_shock.data_quality", "problem"))
    assert problems == {
        "no_deaths",
        "poor_fit",
        "no_frontier",
        "deaths_exceed_initial_exposure",
        "open_band_too_long",
    }
    assert set(models.column("shock_life_expectancies", "stratum", "year = 2017")) == {"poor"}
    assert max(models.column("shock_gaps", "year")) == 2016


def test_the_default_is_skipped_where_there_is_no_cause_to_eliminate(tmp_path):
    cells = [{"year": 2020, "sex": "male", "age": age} for age in AGES]
    deaths, exposures = ([cell | {name: 1} for cell in cells] for name in ("deaths", "exposure"))
    folder = write_dataset(tmp_path / "all_causes", deaths, exposures)
    (folder / "dataset.yml").unlink()
    messages = [problem.message for problem in load(folder).problems]
    assert any("cause_shock is skipped. There is only one cause" in text for text in messages)


def test_a_fit_too_large_for_memory_is_refused_before_the_build(tmp_path):
    with pytest.raises(InputError, match="500 strata, 3 causes and 4 age bands are too many"):
        Models(flat_dataset(tmp_path, {}, strata={f"area {n}": 1 for n in range(500)}))


@pytest.fixture(scope="module")
def areas(tmp_path_factory):
    """Rates that rise with age. Only heart disease is worse in the first stratum."""
    root = tmp_path_factory.mktemp("areas")
    scenarios = {"both": {"shocks": {"Heart": 0.9, "CANCER": 0.8}}, "oldest": {"shocks": "old.csv"}}
    fronts = {"frontiers": {"half": {"floor": 0.5, "budget": 0.5}}}
    for name, strata, oldest, more in [
        ("whole", ["Q1", "Q2", "Q3"], 4, fronts),
        ("young", ["Q1", "Q2", "Q3"], 3, fronts),
        ("students", ["Q1", "Q2", "Q3"], 2, fronts),
        ("unknowns", ["Q1", "Q2", "Q3", "unknown"], 4, fronts),
        ("regions", ["North", "South", "West"], 4, {"ages": "0-84"}),
    ]:
        deaths, exposures = [], []
        for year, (band, age), (place, stratum) in product(
            YEARS, enumerate(AGES), enumerate(strata)
        ):
            keys = {"year": year, "sex": "male", "age": age, "stratum": stratum}
            alive = 1e5 * (place != 2 or band < oldest)
            dying = {cause: alive * odds[band] for cause, odds in area_odds(place).items()}
            deaths += [keys | {"code": cause, "deaths": count} for cause, count in dying.items()]
            exposures.append(keys | {"exposure": alive + sum(dying.values()) / 2})
        analysis = {"method": "cause_shock", "scenarios": scenarios, **more}
        settings = {
            "life_table": "constant_force",
            "life_expectancy_at": [40],
            "analyses": {"a": analysis},
        }
        old = [{"cause": "heart", "age": "85+" if "ages" not in more else "65-84", "shock": 0.5}]
        write_dataset(root / name, deaths, exposures, settings, old=old)
    return Models(root)


def area_odds(place):
    by_age = np.array([0.0005, 0.002, 0.015, 0.06])
    return {"heart": by_age * (2 if place == 0 else 0.5), "cancer": 2 * by_age}


def from_40(place, heart=1, cancer=1, bands=4, end=np.inf):
    odds = area_odds(place)
    total = np.multiply.outer(heart, odds["heart"]) + np.multiply.outer(cancer, odds["cancer"])
    rates, widths = 1 / expectancy(total[..., 1:bands]), np.append([25, 20][: bands - 2], end)
    hazards = rates * widths
    entering = np.exp(-np.cumsum(np.insert(hazards[..., :-1], 0, 0, axis=-1), axis=-1))
    return (entering * -np.expm1(-hazards) / rates).sum(axis=-1)


def lived(areas, population, scenario="fitted"):
    where = f"population = '{population}' and scenario = '{scenario}' and year = 2014"
    return areas.column("shock_life_expectancies", "life_expectancy", where)[:3]


def test_an_area_with_nobody_old_has_its_own_open_band_and_changes_no_other(areas):
    assert lived(areas, "young") == pytest.approx([from_40(0), from_40(1), from_40(2, bands=3)])
    assert lived(areas, "students") == pytest.approx([from_40(0), from_40(1), None])
    for population in ("young", "students"):
        assert lived(areas, population, "oldest")[:2] == pytest.approx(
            lived(areas, "whole", "oldest")[:2]
        )
    assert lived(areas, "young", "oldest")[2] == pytest.approx(from_40(2, bands=3))
    for table in ("shock_probabilities", "shock_coefficients"):
        rows = areas.table(table, "population = 'young' and stratum = 'Q3'")
        assert {(row["age_from"], row["age_to"]) for row in rows} == {(0, 39), (40, 64), (65, None)}
    for table in ("shock_gaps", "shock_frontiers"):
        assert areas.table(table, "population = 'students'") == []
    said = areas.column("cause_shock.data_quality", "problem", "population = 'students'")
    assert set(said) == {"open_band_merged", "nobody_old", "no_frontier"}


def test_strata_with_no_order_have_an_average_and_no_gap(areas):
    (row,) = areas.table(
        "shock_gaps", "population = 'regions' and scenario = 'both' and year = 2014"
    )
    average = np.mean([from_40(place, 0.9, 0.8, bands=3, end=20) for place in range(3)])
    assert row["average_life_expectancy"] == pytest.approx(average)
    assert (row["gap"], row["gap_change"], row["up_to_age"]) == (None, None, 85)


@pytest.mark.parametrize("population", ["whole", "unknowns"])
def test_a_scenarios_distance_from_the_front_is_that_from_the_best_of_a_fine_grid(
    areas, population
):
    def position(heart, cancer):
        years = np.array([from_40(place, heart, cancer) for place in range(3)])
        return years[-1] - years[0], years.mean(axis=0)

    gap, average = position(0.9, 0.8)
    heart, cancer = 1 - np.indices([501, 501]).reshape(2, -1) / 1000
    gaps, averages = position(heart[heart + cancer >= 1.5], cancer[heart + cancer >= 1.5])
    where = f"population = '{population}' and scenario = 'both' and year = 2014"
    (row,), (gapped,) = (
        areas.table(name, where) for name in ("shock_frontier_scenarios", "shock_gaps")
    )
    for found in (row, gapped):
        assert [found["gap"], found["average_life_expectancy"]] == pytest.approx([gap, average])
    shortfall, excess = averages[gaps <= gap].max() - average, gap - gaps[averages >= average].min()
    assert min(shortfall, excess) > 0.5
    assert row["life_expectancy_shortfall"] == pytest.approx(shortfall, abs=0.01)
    assert row["excess_gap"] == pytest.approx(excess, abs=0.01)


def test_a_frontier_across_regions_is_refused_until_they_are_put_in_order(tmp_path):
    folder = flat_dataset(tmp_path, {"frontiers": {"a": {}}}, strata={"North": 1, "South": 2})
    (error,) = load(folder).errors
    assert "these have no order" in error.message
    with (folder / "dataset.yml").open("a") as file:
        file.write("strata: [South, North]\n")
    assert not load(folder).errors


def test_everyone_together_keeps_the_old_of_an_area_whose_bands_are_merged(tmp_path):
    # Survivors and deaths. The second area has too few deaths at 85+ for a band of its own.
    counts = {"A": {"65-84": (200, 6), "85+": (40, 8)}, "B": {"65-84": (100, 3), "85+": (20, 4)}}
    deaths, exposures = [], []
    for year, stratum, age in product(YEARS, counts, counts["A"]):
        keys, (alive, dead) = (
            {"year": year, "sex": "male", "age": age, "stratum": stratum},
            counts[stratum][age],
        )
        deaths += [keys | {"code": cause, "deaths": dead / 2} for cause in ("heart", "cancer")]
        exposures.append(keys | {"exposure": alive + dead / 2})
    settings = {"life_table": "constant_force", "analyses": {"a": {"method": "cause_shock"}}}
    models = Models(write_dataset(tmp_path, deaths, exposures, settings))
    rates = models.column(
        "cause_shock.shock_rates", "rate", "stratum = 'all' and scenario = 'fitted' and year = 2014"
    )
    dying = np.array([6 + 103 * 7 / 127, 8 + 24 * 7 / 127])
    assert rates == pytest.approx(dying / (np.array([309, 72]) - dying / 2))
