"""Each figure in the findings, against the tables, by other queries than the report's."""

import math
import re

import numpy as np
import pytest

from decrement.project.published import open_warehouse
from reports import findings_in

SEXES = ("female", "male")


@pytest.fixture(scope="module", params=["real_warehouse", "demo_warehouse"])
def said(request):
    """Gives, for a topic, each population's sentences and a way to query that population."""
    warehouse = request.getfixturevalue(request.param)
    connection, found = open_warehouse(warehouse), findings_in(warehouse / "report.html")

    def findings_of(topic):
        titles = connection.sql("select population, title from populations").fetchall()
        own = [(name, found[title][topic]) for name, title in titles if topic in found[title]]
        assert own
        for name, text in own:

            def select(columns, table, rest="", name=name):
                sql = f"select {columns} from {table} where population = '{name}' {rest}"
                return connection.sql(sql).fetchall()

            yield text.replace(" (a pandemic year)", ""), select

    return findings_of


def numbers(text):
    """Leaves out the level of an interval, and the digits in a name."""
    bare = re.sub(r"95% interval|100,000|Covid-19|Q\d|“.*?”", "", text)
    found = re.findall(r"−?\d+(?:,\d{3})*(?:\.\d+)?", bare)
    return [float(text.replace(",", "").replace("−", "-")) for text in found]


def shown(*values, decimals=1):
    return pytest.approx(values, abs=0.501 / 10**decimals)


def lived(select, year, sex, stratum="all"):
    where = f"and year = {year} and sex = '{sex}' and stratum = '{stratum}' and age_from = 0"
    return select("life_expectancy", "life_tables", where)[0][0]


def rates(select, sex):
    where = f"and sex = '{sex}' and stratum = 'all' and scheme = 'total' and ages = '0+'"
    return dict(select("year, rate_per_100k", "standardised_rates", where))


def test_life_expectancies(said):
    for text, select in said("Life expectancy"):
        last, *values, first = numbers(text)
        assert last == select("max(year)", "mortality")[0][0]
        assert values == shown(*(lived(select, y, sex) for y in (last, first) for sex in SEXES))


def test_death_rates(said):
    for text, select in said("Death rate"):
        rate = rates(select, "all")
        start, first, end, last, pace, *_ = numbers(text)
        assert [start, end] == shown(rate[first], rate[last], decimals=0)
        assert " fell " in text
        assert [pace] == shown(
            -100 * math.expm1(math.log(rate[last] / rate[first]) / (last - first))
        )
        rises = re.findall(r"([\d.]+)% higher in (\d+)", text)
        assert [int(year) for _, year in rises] == sorted(year for year in rate if year > 2019)
        for percent, year in rises:
            assert [float(percent)] == shown(100 * rate[int(year)] / rate[2019] - 100)


def test_gains_by_cause(said):
    for text, select in said("Causes"):
        first, last, change, *parts = numbers(text)
        sign = 1 if " rose " in text else -1
        gained = lived(select, last, "all") - lived(select, first, "all")
        assert [sign * change] == shown(gained, decimals=2)
        assert not select("year", "coding_changes", f"and year > {first} and year <= {last}")
        schemes = select("scheme", "causes", "order by cause != 'covid', scheme_position")
        assert last < 2020 or first == 2019
        gains = select(
            "sum(years_gained), cause",
            "life_expectancy_contributions",
            f"and scheme = '{schemes[0][0]}' and sex = 'all' and stratum = 'all' and at_age = 0 "
            f"and year between {first + 1} and {last} group by cause "
            f"order by {sign} * sum(years_gained)",
        )
        assert parts == shown(abs(gains[-1][0]), abs(gains[0][0]), decimals=2)
        labels = dict(select("cause, label", "causes", f"and scheme = '{schemes[0][0]}'"))
        assert re.findall("(?<!list )“(.*?)”", text) == [labels[gains[-1][1]], labels[gains[0][1]]]


def test_gaps_between_strata(said):
    for text, select in said("Inequality"):
        last, worst, gap, _, _, part, first, first_gap, _, _ = numbers(text)
        lives = {f"Q{rank}": lived(select, last, "all", f"Q{rank}") for rank in range(1, 6)}
        assert f"{min(lives, key=lives.get)} was worst off" in text
        assert [worst] == shown(min(lives.values()))
        label = re.search("“(.*?)”", text)[1]
        parts = select(
            "label, sum(gap)",
            "life_expectancy_gaps join causes using (population, scheme, cause)",
            f"and comparison = 'strata' and sex = 'all' and at_age = 0 and year = {last} "
            "and scheme in ('five_causes', 'chapters') and not is_residual "
            "group by label order by 2 desc",
        )
        assert (label, [part]) == (parts[0][0], shown(parts[0][1]))
        assert [gap, first_gap] == shown(
            *(lived(select, y, "all", "Q5") - lived(select, y, "all", "Q1") for y in (last, first))
        )


def test_paces_are_those_of_a_bent_line_fitted_here(said):
    for text, select in said("Trend"):
        *halves, span = re.split("For (?:fe)?males|The fit covers", text)[1:]
        first, last = map(int, numbers(span))
        for sex, half in zip(SEXES, halves, strict=True):
            year, before, after, *shares = numbers(half)
            years, rate = np.arange(first, last + 1), rates(select, sex)
            design = np.c_[
                np.ones(len(years)), np.minimum(years - year, 0), np.maximum(years - year, 0)
            ]
            slopes = np.linalg.lstsq(design, np.log([rate[y] for y in years]))[0][1:]
            assert [before, after] == shown(*-100 * np.expm1(slopes))
            if shares:
                where = f"and sex = '{sex}' and stratum = 'all' and measure = 'log_rate'"
                pace = dict(select("reverted, improvement", "slowdown_contributions", where))
                actual = pace.pop("none")
                shortfall = pace.pop("all") - actual
                assert shares[:1] == shown(100 * shortfall)
                labels = dict(select("cause, label", "causes"))
                ranked = sorted(pace, key=pace.get, reverse=True)[: len(shares) - 1]
                assert re.findall("(?<!list )“(.*?)”", half) == [labels[cause] for cause in ranked]
                percents = (100 * (pace[cause] - actual) / shortfall for cause in ranked)
                assert shares[1:] == shown(*percents, decimals=0)


def test_outlook_is_the_forecast_or_else_the_projection(said):
    quoted = [(text, select) for text, select in said("Outlook") if " to be " in text]
    assert quoted
    for text, select in quoted:
        year, *_ = numbers(text)
        table = "forecast" if "is forecast" in text else "projected"
        assert (table == "forecast") == bool(select("1", "analyses", "and method = 'forecast'"))
        future, rest = text.split(" to be ")[1].split("against")
        sexes = re.findall(r"for (\w*male)s", future)
        rows = select(
            "life_expectancy, ci_lower, ci_upper",
            f"{table}_life_expectancies",
            f"and stratum = 'all' and basis = 'period' and at_age = 65 and year = {year} "
            f"and sex in {sexes} order by sex",
        )
        assert numbers(future) == shown(*(value for row in rows for value in row))
        *observed, latest = numbers(rest)[: len(sexes) + 1]
        end = 85 if "between ages 65 and 85" in text else 200
        where = f"and stratum = 'all' and year = {latest} and age_from >= 65 and age_from < {end}"
        by_sex = dict(
            select(
                "sex, sum(person_years) / arg_min(survivors, age_from)",
                "life_tables",
                f"{where} group by sex",
            )
        )
        assert observed == shown(*map(by_sex.get, sexes))
