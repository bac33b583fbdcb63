"""Exposure from members, and actual over expected."""

import calendar
import math
import random
from collections import Counter, defaultdict
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from decrement.commands.cli import main
from decrement.demo.members import made_up_members
from input_files import write
from members import A_DEATH, HEADINGS, said, write_book, write_scheme
from warehouses import Models, write_dataset

FIRST, LAST, DAY = date(2019, 3, 10), date(2021, 2, 28), timedelta(1)
WHOLE = "stratum = 'all' and sex = 'all' and ages = 'all' and amounts = 'all'"


def age_on(born, day):
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))


def share(day):
    return 1 / (365 + calendar.isleap(day.year))


def random_lives(count):
    """Each is a birth, a death or None, and rows of entry, exit and amount. Edges are common."""
    chance = random.Random(7)
    edges = [FIRST - DAY, FIRST, LAST, LAST + DAY, date(2020, 2, 29), date(2020, 3, 1)]
    edges += [date(2019, 12, 31), date(2020, 1, 1), date(2020, 2, 28)]

    def day():
        return chance.choice([chance.choice(edges), FIRST + chance.randint(-200, 900) * DAY])

    for _ in range(count):
        born = day()
        born = born.replace(year=chance.choice([1932, 1940, 1948, 1960]))
        spans = {tuple(sorted([day(), day()])) for _ in range(chance.choice([1, 1, 2, 3]))}
        rows = [(*span, chance.choice([0, 700, 1500.5])) for span in sorted(spans)]
        yield born, chance.choice([None, chance.choice(rows)[1]]), rows


@pytest.fixture(scope="module")
def ragged(tmp_path_factory):
    lives = list(random_lives(150))
    rows = [
        f"{life},{born},F,{entry},{left},{'death' if left == died else 'transfer'},{amount}"
        for life, (born, died, spells) in enumerate(lives)
        for entry, left, amount in spells
    ]
    study = [str(FIRST), str(LAST)]
    folder = tmp_path_factory.mktemp("ragged")
    rows = " / ".join([*rows, rows[0]])
    return lives, Models(write_scheme(folder, rows, study=study, amount_bands=[1000, 2000]))


def amounts_on(day, died, spells):
    return [amount for entry, left, amount in spells if entry <= day <= min(left, died or left)]


def test_experience_is_that_of_a_count_day_by_day(ragged):
    lives, models = ragged
    cells = defaultdict(Counter)
    for born, died, spells in lives:
        for day in (FIRST + n * DAY for n in range((LAST - FIRST).days + 1)):
            if not (amounts := amounts_on(day, died, spells)):
                continue
            age, amount, later = age_on(born, day), sum(amounts), 0
            cell = cells[day.year, age, min(amount // 1000 * 1000, 2000)]
            if day == died:
                cell.update(deaths=1, deaths_amount=amount)
                rest = (day + n * DAY for n in range(1, 367))
                later = sum(share(other) for other in rest if age_on(born, other) == age)
            for name, time in {
                "exposure": share(day),
                "initial_exposure": share(day) + later,
            }.items():
                cell.update({name: time, f"{name}_amount": time * amount})
            cell.update(exposure_amount_squared=share(day) * amount**2)
    rows = models.table("experience")
    assert {(row["year"], row["age"], row["amount_band"]) for row in rows} == cells.keys()
    for row in rows:
        cell = cells[row["year"], row["age"], row["amount_band"]]
        measures = dict(list(row.items())[6:])
        assert measures == pytest.approx({name: cell[name] for name in measures})


def test_those_in_force_keep_their_number_money_and_exact_ages(ragged):
    lives, models = ragged
    day = LAST + DAY
    there = [(born, own) for born, *rest in lives if (own := amounts_on(day, *rest))]
    rows = models.table("in_force")
    assert sum(row["lives"] for row in rows) == pytest.approx(len(there))
    assert sum(row["amount"] for row in rows) == pytest.approx(sum(sum(own) for _, own in there))
    mean_age = np.mean([(day - born).days / 365.25 for born, _ in there])
    ages = sum(row["lives"] * row["age"] for row in rows)
    assert ages / len(there) == pytest.approx(mean_age, abs=0.003)


def test_every_row_is_accounted_for(ragged):
    lives, models = ragged
    spells = [(entry, min(left, died or left)) for _, died, own in lives for entry, left, _ in own]
    used = sum(max(entry, FIRST) <= min(left, LAST + DAY) for entry, left in spells)
    counts = {row["outcome"]: row["rows"] for row in models.table("member_counts")}
    expected = {"used": used, "outside_study": len(spells) - used, "repeated": 1}
    assert counts == expected | {"not_chosen": 0, "faulty": 0}


def test_ragged_ages_lose_no_death_and_end_in_an_open_band(ragged):
    _, models = ragged
    cells = models.table("mortality", "scheme = 'total'")
    assert sum(row["deaths"] for row in cells) == sum(models.column("experience", "deaths")) > 20
    assert {row["age_from"] for row in cells if row["age_to"] is None} == {89}
    assert models.failures("experience_is_in_mortality") == []
    lost = "delete from kept_cells where age_to is null"
    assert models.failures_after(lost, "experience_is_in_mortality")


def test_the_remedy_keeps_the_ragged_ages_of_counts(tmp_path):
    cells = [(2019, 70), (2019, 71), (2019, 73), (2020, 70), (2020, 71)]
    deaths = [{"year": year, "age": age, "deaths": 1} for year, age in cells]
    given = [{"year": year, "age": age, "exposure": 30} for year, age in cells]
    warnings = said(write_dataset(tmp_path / "ragged", deaths, given), "warning")
    assert any("0 where nobody was exposed" in warning for warning in warnings)
    filled = [
        {"year": year, "age": "73+" if age == 73 else age, "exposure": 30 * ((year, age) in cells)}
        for year in (2019, 2020)
        for age in range(70, 74)
    ]
    models = Models(write_dataset(tmp_path / "filled", deaths, filled))
    assert sum(models.column("mortality", "deaths", "scheme = 'total'")) == 5


def test_causes_of_death_go_through_the_schemes(tmp_path):
    rows = f"{A_DEATH},C34.9 / 2,1941-01-01,F,2001-01-01,2019-05-05,death,5,I21 / "
    rows += "3,1942-01-01,F,2002-01-01,2021-05-05,death,5, / 4,1943-01-01,M,2003-01-01,,,5,"
    models = Models(write_scheme(tmp_path, rows, headings=f"{HEADINGS},Cause of death"))
    causes = models.table("causes", "scheme = 'chapters' and deaths > 0")
    expected = {"neoplasms": 1, "circulatory": 1, "other": 1}
    assert {row["cause"]: row["deaths"] for row in causes} == expected


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return Models(write_book(tmp_path_factory.mktemp("book"), 8000))


def test_default_bands_each_have_a_fifth_of_the_money(book):
    money = Counter()
    for row in book.table("experience"):
        money[row["amount_band"]] += row["exposure_amount"]
    assert [part / money.total() for part in money.values()] == pytest.approx([0.2] * 5, abs=0.025)


def test_actual_over_expected_follows_its_formulas(book):
    rows = book.table("experience")
    level = np.array([0.007 if row["sex"] == "female" else 0.011 for row in rows])
    force = level * np.exp(0.105 * (np.array([row["age"] for row in rows]) - 65)) * 1.054387
    deaths, money = (sum(row[name] for row in rows) for name in ("deaths", "deaths_amount"))
    lives, amounts, squares = (
        force @ [row[f"exposure{ending}"] for row in rows]
        for ending in ("", "_amount", "_amount_squared")
    )
    by_amounts, by_lives = book.table("actual_expected", f"{WHOLE} and first_year < last_year")
    limits = stats.chi2.ppf([0.025, 0.975], [2 * deaths, 2 * deaths + 2]) / 2 / lives
    credibility = math.sqrt(deaths / (1082.2 * lives * squares / amounts**2))
    assert credibility < by_lives["credibility"]
    assert [by_lives[name] for name in ("ratio", "ci_lower", "ci_upper")] == pytest.approx(
        [deaths / lives, *limits], rel=1e-4
    )
    names = ("ratio", "standard_error", "credibility", "credible_ratio")
    ratio = money / amounts
    assert [by_amounts[name] for name in names] == pytest.approx(
        [ratio, math.sqrt(ratio * squares) / amounts, credibility, 1 + credibility * (ratio - 1)],
        rel=1e-4,
    )
    width = by_amounts["ci_upper"] - by_amounts["ci_lower"]
    assert width == pytest.approx(2 * 1.96 * by_amounts["standard_error"], rel=0.04)


@pytest.mark.parametrize(
    "split",
    [
        "first_year = last_year and stratum = 'all' and sex = 'all'",
        "ages != 'all' and stratum != 'all' and sex = 'all'",
        "amounts != 'all' and stratum = 'all' and sex != 'all'",
    ],
)
def test_each_split_adds_up_to_the_whole(book, split):
    parts = book.column("actual_expected", "actual", f"weight = 'lives' and {split}")
    assert len(parts) > 4
    assert sum(parts) == sum(book.column("experience", "deaths"))


def test_the_weightings_are_said_to_differ_only_where_they_do(book, tmp_path):
    assert "too low a liability" in book.column("experience_problems", "message")[0]
    members = made_up_members(8000)
    shuffled = np.random.default_rng(1).permutation(members["pension"].to_numpy())
    members = members.set_column(6, "pension", [shuffled])
    assert Models(write_book(tmp_path, 0, members=members)).table("experience_problems") == []


def test_a_scale_compounds_from_the_base_year_and_its_last_year_runs_on(tmp_path):
    table = {"path": "t.csv", "base_year": 2020, "improvement": "s.csv"}
    write_scheme(tmp_path, A_DEATH, tables={"t": table})
    write(tmp_path / "t.csv", "age,qx / 80,0.1 / 81,0.2 / 82,1")
    write(tmp_path / "s.csv", "age,2020,2021,2022 / 80,0.5,0.1,0.02 / 81,0,0,0.04")
    models = Models(tmp_path)
    rates = models.table("table_rates", "sex = 'male' and year < 2024")
    found = {(row["age"], row["year"]): -math.expm1(-row["rate"]) for row in rates}
    assert [found[80, year] for year in range(2019, 2024)] == pytest.approx(
        [0.2, 0.1, 0.09, 0.09 * 0.98, 0.09 * 0.98**2]
    )
    assert (found[81, 2023], found[82, 2023]) == pytest.approx((0.2 * 0.96**2, 1))
    # He is 79 in 2019, which the table lacks, and lives for 182 days of 2020.
    (warning,) = said(tmp_path, "warning")
    assert "has ages 80-81, and lacks 79" in warning
    expected = models.column("actual_expected", "expected", f"{WHOLE} and weight = 'lives'")
    assert expected == pytest.approx([-math.log(0.9) * 182 / 366])


def test_a_forecast_is_a_table_or_a_scale_and_counts_may_be_set_against_it(tmp_path):
    main(["init", str(tmp_path / "nation")])
    with (tmp_path / "nation" / "dataset.yml").open("a") as file:
        file.write("analyses: {outlook: {method: forecast}}\n")
        file.write("tables: {own: {forecast: nation/outlook}}\n")
    scaled = {"path": "table.csv", "base_year": 2017, "improvement": "nation/outlook"}
    tables = {"nation": {"forecast": "nation/outlook"}, "scaled": scaled}
    scheme = write_book(tmp_path / "scheme", 300, tables=tables)
    assert "nation/outlook, which is not a forecast among" in said(scheme, "warning")[0]
    models = Models(tmp_path)
    cell = "sex = 'male' and age = 70 and year in (2017, 2030)"
    nation = models.table("valuation_rates", f"population = 'nation' and {cell}")
    same = models.column("table_rates", "rate", f"base_table = 'nation' and {cell}")
    assert same == pytest.approx([row["rate"] for row in nation])
    start, end = models.column("table_rates", "rate", f"base_table = 'scaled' and {cell}")
    fitted = np.expm1([-row["fitted_rate"] for row in nation])
    assert math.expm1(-end) / math.expm1(-start) == pytest.approx(fitted[1] / fitted[0])
    own = "population = 'nation' and sex = 'all' and ages = '65-74'"
    assert models.column("actual_expected", "ratio", own) == pytest.approx([1], abs=0.03)


def test_a_column_of_strata_may_be_asked_for_as_a_grouping(tmp_path):
    rows = " / ".join(
        f"{number},1940-01-01,M,2000-01-01,2020-06-30,death,1000,{levels}"
        for number, levels in enumerate(("North,staff", "North,works", "South,works"))
    )
    entry = {"columns": {"stratum": ["area", "section"]}}
    headings = "id,birth_date,sex,entry_date,exit_date,exit_reason,pension,area,section"
    write_scheme(tmp_path, rows, entry, headings, groupings={"section": None})
    where = "population like '% by section' and scheme = 'total' and deaths > 0"
    summed = Models(tmp_path).table("mortality", where)
    assert {row["stratum"]: row["deaths"] for row in summed} == {"staff": 1, "works": 2}


def test_infancy_beside_a_wider_band_is_not_named_as_five_years(tmp_path):
    cells = [{"year": 2019, "age": age} for age in ("0", "1-4", "5", "6", "7", "8", "9", "10+")]
    write_dataset(
        tmp_path,
        [cell | {"deaths": 10} for cell in cells],
        [cell | {"exposure": 1000} for cell in cells],
        {"tables": {"flat": {"path": "table.csv"}}},
        table=[{"age": age, "death_probability": 0.01} for age in range(121)],
    )
    actual = {row["ages"]: row["actual"] for row in Models(tmp_path).table("actual_expected")}
    assert actual == {"0": 10, "1-4": 10, "5-9": 50, "10+": 10, "all": 80}


def test_a_grouping_is_studied_by_amounts_and_each_column_of_strata_is_a_factor(tmp_path):
    members = made_up_members(1500)
    grades = np.where(members["pension"].to_numpy() > 9000, "Staff", "Works")
    settings = {"strata": [], "analyses": None, "groupings": {"grade": None}}
    write_book(tmp_path / "scheme", 0, members=members.append_column("grade", [grades]), **settings)
    path = tmp_path / "scheme" / "dataset.yml"
    path.write_text(path.read_text().replace("stratum: area", "stratum: [area, grade]"))
    models = Models(tmp_path)
    whole = "sex = 'all' and ages = 'all' and amounts = 'all' and first_year < last_year"
    staff = f"{whole} and weight = 'amounts' and stratum like '%Staff'"
    parts = models.column("actual_expected", "expected", f"{staff} and population = 'scheme'")
    grouped = models.column(
        "actual_expected", "expected", f"{staff} and population like '% by grade'"
    )
    assert (len(parts), grouped) == (3, pytest.approx([sum(parts)]))
    factors = set(models.column("rating_factors", "factor"))
    assert factors >= {"area", "grade", "sex", "amount_band"}
