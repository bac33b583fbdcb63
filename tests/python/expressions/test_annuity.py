import math

import duckdb
import ibis
import numpy as np
import pandas as pd
import pyliferisk
import pytest
from ibis import _

import decrement
from valuation_warehouse import STRATUM, valuation_warehouse

FACTORS = ["annuity_factor", "assurance_factor", "life_expectancy"]
BEFORE = [f"{name}_before" for name in FACTORS]


@pytest.fixture(scope="module")
def db():
    return decrement.connect(valuation_warehouse())


@pytest.fixture(scope="module")
def macro(db):
    return lambda arguments: db.backend.con.sql(f"from annuity({arguments})").df()


@pytest.fixture(scope="module")
def basis(db):
    rates = db.valuation_rates.filter(_.population == "scheme", _.stratum == "a").to_pandas()
    return {(row.sex, row.age, row.year): row for row in rates.itertuples()}


def cancer_share(age, year):
    """As the dataset was written."""
    return 0.5 - 0.004 * (min(age // 5 * 5, 85) - 50) + 0.004 * (year - 2010)


def by_hand(basis, /, age=65, year=2022, factor=lambda sex, age, year: 1, **given):
    """For a man of stratum a: each payment in turn, and life expectancy by quadrature."""
    spots = np.atleast_1d(given.get("interest", 0.03))
    step, deferred = given.get("basis") != "period", given.get("deferred", 0)
    end, frequency = deferred + given.get("term", 100), given.get("frequency", 1)

    def alive(sex, first_age):
        forces = []
        for ahead, at in enumerate(range(first_age + given.get("age_rating", 0), 120)):
            then = year + step * ahead
            row = basis[sex, at, min(then, 2071)]
            rate = row.rate * (1 - row.improvement) ** (then - row.year)
            forces.append(rate * factor(sex, at, then) * given.get("percent_of_table", 100) / 100)
        hazard = np.append(0, np.cumsum(forces))
        return lambda time: np.exp(-np.interp(time, np.arange(len(hazard)), hazard, right=np.inf))

    def discount(time):
        terms = np.arange(1, 200)
        logs = terms * np.log1p(spots[np.minimum(terms, len(spots)) - 1])
        return np.exp(-np.interp(time, np.append(0, terms), np.append(0, logs)))

    member = alive("male", age)
    spouse = alive("female", age - given.get("spouse_age_gap", 0))
    number = np.arange(deferred * frequency, end * frequency)
    time = (number + (not given.get("in_advance", True))) / frequency
    amount = (1 + given.get("increase", 0)) ** (number // frequency - deferred) / frequency
    paid = member(time) + given.get("spouse_share", 0) * (1 - member(time)) * spouse(time)
    covered, moments = np.arange(deferred, end), np.arange(0.0005, 75, 0.001)
    return [
        (amount * paid * discount(time)).sum(),
        ((member(covered) - member(covered + 1)) * discount(covered + 1)).sum(),
        member(moments).sum() / 1000,
    ]


def of_the_man(frame, columns=FACTORS):
    (row,) = frame.query("stratum == 'a' and sex == 'male'")[columns].to_numpy().tolist()
    return row


def test_bands_of_the_textbook_table_give_its_printed_factors(macro):
    frame = macro("'textbook', ages := [65, 85], year := 2019, basis := 'period', interest := 0.05")
    assert list(frame.annuity_factor) == pytest.approx([13.5498, 6.7993], rel=0.003)
    assert frame.assurance_factor[0] == pytest.approx(0.35477, abs=0.0005)


def test_factors_are_those_of_pyliferisk(macro, basis):
    chances = [1000 * basis["male", age, 2030].death_probability for age in range(50, 121)]
    table = pyliferisk.Actuarial(nt=[50, *chances], i=0.04)

    def ours(more):
        return of_the_man(
            macro(f"'scheme', year := 2030, basis := 'period', interest := 0.04{more}")
        )

    assert ours("")[:2] == pytest.approx([pyliferisk.aax(table, 65), pyliferisk.Ax(table, 65)])
    assert ours(", term := 12")[:2] == pytest.approx(
        [pyliferisk.aaxn(table, 65, 12), pyliferisk.Axn(table, 65, 12)]
    )
    assert ours(", deferred := 7, in_advance := false")[:2] == pytest.approx(
        [pyliferisk.tax(table, 65, 7), pyliferisk.tAx(table, 65, 7)]
    )


@pytest.mark.parametrize(
    "given",
    [
        {},
        {
            "ages": 50,
            "year": 2060,
            "interest": [0.01, 0.05, 0.03],
            "frequency": 4,
            "increase": 0.02,
        },
        {"year": 2013, "frequency": 12, "in_advance": False, "deferred": 3, "increase": 0.03},
        {"basis": "period", "year": 2090, "percent_of_table": 85, "age_rating": -2, "term": 20},
        {"spouse_share": 0.5, "spouse_age_gap": 9, "frequency": 12, "age_rating": 3, "deferred": 2},
        {"ages": 118, "spouse_share": 1, "spouse_age_gap": -1, "frequency": 2, "interest": -0.01},
    ],
)
def test_factors_are_the_sum_of_each_payment(db, basis, given):
    frame = decrement.annuity(db, "scheme", **given).to_pandas()
    expected = by_hand(basis, given.get("ages", 65), **given)
    assert of_the_man(frame) == pytest.approx(expected, rel=1e-6)
    assert of_the_man(frame, BEFORE) == of_the_man(frame)
    assert set(frame.year) == {given.get("year", 2022)}


def test_shocks_act_on_their_causes_share_where_and_when_they_are_told(db, macro, basis):
    rates = db.forecast_rates.filter(_.population == "scheme", _.stratum == "a").to_pandas()
    rates = rates.set_index(["cause", "sex", "age_from", "year"]).rate

    def factor(sex, age, year):
        # 2015 has no data, and takes the shares of the first year forecast.
        cell = (sex, min(age // 5 * 5, 85), 2022 if year == 2015 else min(year, 2046))
        is_observed = cell[2] < 2022
        share = (
            cancer_share(age, year)
            if is_observed
            else rates["neoplasms", *cell] / rates["all", *cell]
        )
        cancer = 1 - 0.4 * min((year - 2012) / 10, 1)
        cancer *= 0.5 if sex == "female" and 2030 <= year <= 2050 else 1
        heart = 1 + 0.3 * np.clip((year - 2019) / 3, 0, 1) * (72 <= age <= 90)
        return (share * cancer + (1 - share) * heart) * (0.9 if age >= 80 else 1)

    frame = macro("""
        'scheme', year := 2013, spouse_share := 0.6, shocks := [
            {cause: 'neoplasms', factor: 0.6, phase_in: 10},
            {cause: 'neoplasms', factor: 0.5, sex: 'female', years: '2030-2050'},
            {cause: 'circulatory', factor: 1.3, ages: '72-90', years: '2020+', phase_in: 3},
            {cause: 'all', factor: 0.9, ages: '80+'}
        ]""")
    terms = {"year": 2013, "spouse_share": 0.6}
    assert of_the_man(frame) == pytest.approx(by_hand(basis, factor=factor, **terms), rel=1e-6)
    assert of_the_man(frame, BEFORE) == pytest.approx(by_hand(basis, **terms), rel=1e-6)


def test_no_deaths_and_no_interest_pay_every_year_up_to_120(db):
    frame = decrement.annuity(db, "textbook", interest=0, shocks={"all": 0}).to_pandas()
    assert frame[FACTORS].to_numpy().tolist() == [pytest.approx([56, 1, 55])]


def test_shock_to_one_stratum_reaches_no_other_and_leaves_out_the_whole(db):
    shock = {"cause": "neoplasms", "factor": 0.5, "stratum": STRATUM}
    frame = decrement.annuity(db, "scheme", shocks=[shock]).to_pandas()
    is_changed = frame.annuity_factor != frame.annuity_factor_before
    assert list(zip(frame.stratum, is_changed, strict=True)) == (
        [("a", False)] * 2 + [(STRATUM, True)] * 2
    )


def test_cohort_life_expectancy_is_that_of_the_forecast(db):
    published = db.forecast_life_expectancies.filter(_.basis == "cohort", _.at_age == 65)
    keys = ["population", "stratum", "sex", "year"]
    both = decrement.annuity(db, "scheme", year=2040).join(published, keys).to_pandas()
    assert len(both) == 6
    assert list(both.life_expectancy) == pytest.approx(list(both.life_expectancy_right), rel=1e-9)


def test_a_book_of_lives_is_valued_by_a_join(db, basis):
    book = pd.DataFrame({"age": [70, 70, 81], "sex": "male", "pension": [100, 200, 50]})
    db.backend.con.register("book", book)
    ((liability,),) = db.backend.con.sql("""
        select sum(pension * annuity_factor)
        from book
        join annuity('scheme', ages := (select list(book.age) from book)) using (age, sex)
        where stratum = 'a'
    """).fetchall()
    assert liability == pytest.approx(300 * by_hand(basis, 70)[0] + 50 * by_hand(basis, 81)[0])


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"population": "x'); --"}, "no population .* Use one of: early, low, plain"),
        ({"population": "plain"}, "has no forecast. Add one"),
        ({"population": "young"}, "its ages end at 84, with no open band"),
        ({"population": "low"}, r"65\+, starts too low"),
        ({"analysis": "other"}, "Set `analysis` to one of: outlook"),
        ({"basis": "Cohort"}, "Use one of: cohort, period"),
        ({"ages": [65, 49]}, "`ages` has 49. Give a number from 50 to 120"),
        ({"ages": 120.5}, "`ages` has 120.5"),
        ({"ages": "65-70"}, "`ages` has no number"),
        ({"ages": []}, "Give `ages`"),
        ({"ages": 52, "spouse_share": 0.5, "spouse_age_gap": 3}, "from 53 to 120"),
        ({"ages": 119, "age_rating": 2}, "from 48 to 118"),
        ({"year": 2005}, "`year` has 2005. Give a whole number from 2012 to"),
        ({"interest": [0.03, 5]}, "`interest` has 5. .*0.03 is 3%"),
        ({"increase": math.nan}, "`increase` has nan"),
        ({"frequency": 0}, "`frequency` has 0"),
        ({"term": 2.5}, "`term` has 2.5"),
        ({"term": "ten"}, "'ten'"),
        ({"deferred": None}, "`deferred` has no number"),
        ({"percent_of_table": 0.9}, "90 is 90%"),
        ({"spouse_share": 50}, "0.5 is half"),
        ({"population": "textbook", "spouse_share": 0.5}, "needs rates for both sexes"),
        ({"shocks": {"cancer": 0.8}}, "no cause 'cancer' in the scheme broad. Use one of: circ"),
        ({"shocks": "neoplasms"}, "The factor of neoplasms is missing"),
        ({"shocks": [{"cause": "all", "factor": 1, "phase_in": 0}]}, "phase_in is 0"),
    ],
)
def test_wrong_argument_gets_an_error_that_gives_the_right_ones(db, wrong, words):
    with pytest.raises(ValueError, match=words):
        decrement.annuity(db, **{"population": "scheme"} | wrong)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("'young'", "no open band"),
        ("'scheme', ages := []", "Give `ages`"),
        ("'scheme', shocks := [{cause: 'cancer', factor: 0.8}]", "no cause 'cancer'"),
        ("'scheme', shocks := [{cause: 'all', factor: 0.8, age: '65+'}]", "can have only"),
    ],
)
def test_the_macro_refuses_them_too(macro, arguments, words):
    with pytest.raises(duckdb.InvalidInputException, match=words):
        macro(arguments)


def test_the_names_of_causes_and_schemes_are_found_in_any_case(db, macro):
    shock = "'scheme', shocks := [{{cause: '{}', factor: 0.8}}, {{cause: '{}', factor: 0.9}}]"
    as_typed, as_spelt = (
        macro(shock.format(*names)) for names in (("Neoplasms", "ALL"), ("neoplasms", "all"))
    )
    pd.testing.assert_frame_equal(as_typed, as_spelt)
    as_typed, as_spelt = (
        decrement.what_if(db, "scheme", cause, 0.8, scheme=scheme).to_pandas()
        for cause, scheme in (("NEOPLASMS", "Broad"), ("neoplasms", "broad"))
    )
    pd.testing.assert_frame_equal(as_typed, as_spelt)


def test_tables_that_were_never_published_are_valued_or_say_why_not():
    with duckdb.connect() as copy:
        copy.execute(f"attach '{valuation_warehouse() / 'decrement.duckdb'}' as whole (read_only)")
        for (table,) in copy.sql("show tables from whole").fetchall():
            copy.execute(f"create table {table} as from whole.{table}")
        db = decrement.Warehouse(ibis.duckdb.from_connection(copy))
        valued = decrement.annuity(db, "textbook", ages=120)
        assert valued.annuity_factor.to_list() == [1]
        copy.execute("truncate valuation_rates; truncate forecast_rates")
        with pytest.raises(duckdb.InvalidInputException, match="no open band"):
            copy.sql("from annuity('young')").fetchall()


def test_stored_macros_have_no_lambda_for_duckdb_2_to_warn_of(db):
    stored = db.backend.con.sql("""
        select function_name, macro_definition from duckdb_functions()
        where database_name = 'decrement' and function_name in ('annuity', 'what_if')
    """).fetchall()
    assert {name: "->" in sql for name, sql in stored} == {"annuity": False, "what_if": False}
