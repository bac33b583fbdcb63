"""`forecast` and `excess_deaths` after a pandemic, a war or a stall, from files to tables."""

from itertools import product

import numpy as np
import pytest

from decrement.datasets.landing import load
from warehouses import Models, write_dataset

BANDS = {"20-44": 0.001, "45-64": 0.005, "65-74": 0.02, "75-84": 0.05, "85+": 0.15}
SHARES = {"heart": 0.6, "cancer": 0.4}


def trend(sex, age, year):
    return BANDS[age] * (1.4 if sex == "male" else 1) * 0.984 ** (year - 2000)


def pandemic(year, **_):
    return 1.2 ** ((year >= 2020) * 0.4 ** max(year - 2022, 0))


def war(year, sex, age, stratum):
    return 16 if year >= 2018 and (sex, age) == ("male", "20-44") and stratum != "west" else 1


def stall(year, **_):
    return (0.995 / 0.984) ** max(year - 2009, 0)


def write(folder, last, factor, analyses, strata=None):
    """The deaths are those expected. `strata` gives the people of each."""
    deaths, exposures, strata = [], [], strata or {None: 1e6}
    for year, sex, age, stratum in product(
        range(1995, last + 1), ("female", "male"), BANDS, strata
    ):
        cell = {"year": year, "sex": sex, "age": age}
        dead = strata[stratum] * trend(**cell) * factor(**cell, stratum=stratum)
        cell |= {"stratum": stratum} if stratum else {}
        exposures.append(cell | {"exposure": strata[stratum]})
        deaths += [cell | {"cause": cause, "deaths": dead * part} for cause, part in SHARES.items()]
    settings = {"kind": "central", "life_expectancy_at": [65], "analyses": None}
    if analyses is not None:
        settings["analyses"] = {
            name: {"method": "forecast"} | keys for name, keys in analyses.items()
        }
    return write_dataset(folder, deaths, exposures, settings)


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    data = tmp_path_factory.mktemp("crises")
    write(data / "ended", 2022, pandemic, {"main": {}, "slow": {"excess_fade": 0.9}})
    write(data / "scheme", 2022, pandemic, {"main": {"reference": "ended/slow"}}, {None: 500})
    excess = {"excess": {"method": "excess_deaths", "model": "changing_trend"}}
    write(data / "later", 2023, pandemic, {"main": {}} | excess, {"east": 1e6, "west": 2e5})
    both = {"main": {}, "kept": {"exclude_years": []}}
    given = {"exclude_years": [2018, 2019]}
    over = {"given": given, "over": given | {"excess_fade": 0}}
    write(data / "war", 2019, war, both | over | {"named": {"model": "lee_carter"}})
    write(data / "siege", 2019, war, both, {"east": 2e4, "west": 2e7})
    write(data / "stall", 2019, stall, {"main": {}})
    return Models(data)


def where(population, analysis="main", stratum="all"):
    keys = f"population = '{population}' and analysis = '{analysis}'"
    return f"{keys} and stratum = '{stratum}' and sex = 'male'"


def over_trend(models, age, year, *keys):
    chosen = f"{where(*keys)} and cause = 'all' and year = {year} and age_from = {age[:2]}"
    (rate,) = models.column("forecast_rates", "rate", chosen)
    return rate / trend("male", age, year)


def problems(models, population, analysis="main"):
    chosen = f"population = '{population}' and analysis = '{analysis}'"
    return {row["problem"]: row for row in models.table("forecast.data_quality", chosen)}


@pytest.mark.parametrize(
    ("population", "analysis", "fade", "last", "remaining"),
    [
        ("ended", "main", 0.4, 1.2, 1.2**0.4),
        ("ended", "slow", 0.9, 1.2, 1.2**0.9),
        ("scheme", "main", 0.9, 1.2, 1.2**0.9),
        ("later", "main", 0.4, 1.2**0.4, 1.2**0.16),
    ],
)
def test_the_forecast_joins_the_last_year_and_says_what_is_left_of_its_excess(
    models, population, analysis, fade, last, remaining
):
    (row,) = models.table("forecast_assumptions", where(population, analysis))
    stated = [row["excess_fade"], 1 + row["last_excess"], 1 + row["remaining_excess"]]
    assert stated == pytest.approx([fade, last, remaining], abs=0.015)
    assert row["initial_improvement"] == pytest.approx(0.016, abs=0.002)
    first = over_trend(models, "65-74", row["last_year"] + 1, population, analysis)
    assert first == pytest.approx(remaining, abs=0.02)
    message = problems(models, population, analysis)["pandemic_excluded"]["message"]
    assert f"keep {fade:.0%}" in message


@pytest.mark.parametrize("analysis", ["main", "named"])
def test_a_war_is_no_trend_and_the_user_is_told_what_was_assumed(models, analysis):
    assert over_trend(models, "20-44", 2035, "war", analysis) == pytest.approx(1, abs=0.1)
    problem = problems(models, "war", analysis)["crisis_excluded"]
    assert problem["severity"] == "warning"
    assert "2018, 2019" in problem["message"]
    assert "exclude_years" in problem["remedy"]
    keys = where("war", analysis)
    assert models.column("forecast_assumptions", "excluded_years", keys) == ["2018, 2019"]
    excluded = models.column("forecast.valuation_rates", "year", f"{keys} and is_excluded")
    assert set(excluded) == {2018, 2019}


def test_a_user_who_excludes_a_year_is_told_of_its_tail_and_can_end_it(models):
    first = [over_trend(models, "20-44", 2020, "war", name) for name in ("given", "over")]
    assert first == pytest.approx([16**0.4, 1], rel=0.03)
    assert "excess_fade: 0" in problems(models, "war", "given")["excess_carried_on"]["remedy"]
    assert "excess_carried_on" not in problems(models, "war", "over")


def test_a_war_that_is_kept_as_trend_has_its_forecast_withheld(models):
    assert problems(models, "war", "kept").keys() == {"crisis_kept", "forecast_runs_away"}
    for table in ("forecast_rates", "forecast_life_expectancies", "forecast.valuation_rates"):
        assert not models.table(table, where("war", "kept"))
    assert models.column("forecast.fit_diagnostics", "status", where("war", "kept")) == ["withheld"]


def test_a_crisis_in_one_small_stratum_is_its_own(models):
    assert "only in east" in problems(models, "siege")["crisis_excluded_in_strata"]["message"]
    east, west = (over_trend(models, "20-44", 2035, "siege", "main", x) for x in ("east", "west"))
    assert [east, west] == pytest.approx([1, 1], abs=0.1)
    assert (
        "in east it runs away" in problems(models, "siege", "kept")["forecast_runs_away"]["message"]
    )
    kept = "population = 'siege' and analysis = 'kept'"
    assert set(models.column("forecast_rates", "stratum", kept)) == {"all"}


def test_a_population_that_improves_at_a_third_of_its_old_pace_is_told(models):
    assert "was 0.5%" in problems(models, "stall")["long_term_unlike_trend"]["message"]
    assert "long_term_unlike_trend" not in problems(models, "ended")


def test_excess_deaths_by_a_changing_trend_are_those_that_were_added(models):
    rows = models.table("excess_deaths")
    assert {row["model"] for row in rows} == {"changing_trend"}
    assert len(rows) == 3 * 3 * 3 * 4  # strata, sexes, causes and years
    for row in rows:
        assert 1 + row["relative_excess"] == pytest.approx(pandemic(row["year"]), abs=0.015)
        assert row["ci_lower"] < row["deaths"] * (1 - 1 / pandemic(row["year"])) < row["ci_upper"]
        assert row["ci_lower"] > 0 or row["year"] > 2020 or row["cause"] != "all"
    by_cause = {
        row["cause"]: row
        for row in rows
        if (row["stratum"], row["sex"], row["year"]) == ("west", "all", 2023)
    }
    parts = [by_cause[cause]["expected"] / by_cause["all"]["expected"] for cause in SHARES]
    assert parts == pytest.approx(list(SHARES.values()))
    widths = {
        name: np.ptp([x["ci_lower"], x["ci_upper"]]) / x["expected"] for name, x in by_cause.items()
    }
    assert widths["all"] < widths["heart"] < widths["cancer"]


def test_only_the_default_analysis_takes_a_changing_trend_unasked(tmp_path):
    write(tmp_path / "default", 2021, pandemic, None)
    write(tmp_path / "named", 2021, pandemic, {"mine": {"method": "excess_deaths"}})
    plans = {
        name: analysis.plan
        for name in ("default", "named")
        for analysis in load(tmp_path / name).analyses
        if analysis.scope.method == "excess_deaths"
    }
    assert plans == {
        "default": '{"model":"changing_trend","first_year":1995,"last_year":2019}',
        "named": '{"model":"line","first_year":2010,"last_year":2019}',
    }


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"excess_fade": 40}, "from 0 to 1"),
        ({"excess_fade": "40%"}, "from 0 to 1"),
        ({"excess_fade": 0.5, "model": "cbd"}, "not of the named models"),
        (
            {"method": "excess_deaths", "model": "changing_trend", "baseline": [2016, 2019]},
            "needs 5",
        ),
    ],
)
def test_settings_that_cannot_be_met_are_refused(tmp_path, keys, words):
    (error,) = load(write(tmp_path / "land", 2021, pandemic, {"main": keys})).errors
    assert words in str(error)
