"""A basis, its liability and cash flows, its scenarios, its export and its movement."""

import math
import shutil

import duckdb
import numpy as np
import openpyxl
import pytest
from pymort import MortXML

import decrement
from decrement.commands.cli import main
from decrement.commands.comparing.movement import movements
from decrement.commands.comparing.pair import attach_pair
from input_files import write
from members import A_DEATH, HEADINGS, publish, said, write_book, write_scheme
from warehouses import Models

# A flat force of 0.1 from 60 on, and half of it for women.
FLAT = "age,male,female / " + " / ".join(
    f"{age},{-math.expm1(-0.1)},{-math.expm1(-0.05)}" for age in range(60, 121)
)
PENSIONERS = f"{A_DEATH},C50 / 1,1952-01-01,M,2012-01-01,,,1000, / 2,1952-07-02,M,2012-01-01,,,500,"
WIDOW = "3,1992-01-01,F,2018-01-01,,,200,"
CANCER = {"cause": "neoplasms", "factor": 0.5}


def write_flat(folder, rows=PENSIONERS, improvement=0, study_end="2021-12-31", **basis):
    table = {"path": "t.csv", "base_year": 2022, "improvement": improvement}
    write_scheme(
        folder,
        rows,
        headings=f"{HEADINGS},cause",
        study=["2019-01-01", study_end],
        tables={"flat": table},
        analyses={"own": {"method": "basis", "percent": 100} | basis},
    )
    write(folder / "t.csv", FLAT)
    return folder


def geometric(ratio, terms):
    return (1 - ratio**terms) / (1 - ratio)


def annuity_due(age, force=0.1, interest=0.03):
    return geometric(math.exp(-force) / (1 + interest), 121 - age)


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    main(["init", str(data / "nation")])
    with (data / "nation" / "dataset.yml").open("a") as file:
        file.write("analyses: {outlook: {method: forecast, cause_shares: level,")
        file.write(" scenarios: {cure: [{cause: neoplasms, factor: 0}]}}}\n")
    write_flat(data / "flat", f"{PENSIONERS} / {WIDOW}")
    write_flat(data / "summer", improvement=0.05, study_end="2022-07-01")
    table = {"path": "table.csv", "base_year": 2017, "improvement": "nation/outlook"}
    basis = {"method": "basis", "frequency": 12, "spouse_share": 0.5, "spouse_age_gap": 25}
    basis["scenarios"] = {"cancer": [CANCER]}
    write_book(
        data / "scheme", 800, tables={"t": table}, analyses={"own": basis}, amount_bands=[9e3]
    )
    # Its file has no deaths after 2019.
    write_book(data / "stale", 1500, study=["2015-01-01", "2020-12-31"], analyses=None)
    return publish(data, data.with_name("valued"))


@pytest.fixture(scope="module")
def db(warehouse):
    with decrement.connect(warehouse) as connected:
        yield connected


def one(db, query):
    (row,) = db.backend.con.sql(query).fetchall()
    return row[0] if len(row) == 1 else row


def whole(db, table, population, columns, more="true"):
    where = f"population = '{population}' and stratum = 'all' and sex = 'all' and {more}"
    return one(db, f"select {columns} from {table} where {where}")


def test_a_flat_table_gives_geometric_series_at_exact_ages_and_a_young_spouse_fails_nothing(db):
    between = (182 * annuity_due(69) + 183 * annuity_due(70)) / 365
    value = 1000 * annuity_due(70) + 500 * between + 200 * annuity_due(30, 0.05)
    assert whole(db, "liabilities", "flat", "lives, amount, value") == pytest.approx(
        (3, 1700, value)
    )
    fallen = 1500 * annuity_due(70, 0.08) + 200 * annuity_due(30, 0.04)
    assert whole(db, "liability_stresses", "flat", "value") == pytest.approx(fallen, rel=2e-4)
    widow = "from liabilities where population = 'flat' and sex = 'female'"
    weights = (math.exp(-0.05) / 1.03) ** np.arange(91)
    assert one(db, f"select duration {widow}") == pytest.approx(
        np.average(range(91), None, weights)
    )


def test_cash_flows_are_the_survivors_instalments(db):
    flows = decrement.cash_flows(db, "flat", frequency=2, increase=0.02, in_advance=False)
    year = flows.filter(flows.sex == "female", flows.year == 2024).to_pyarrow().to_pylist()[0]
    times = np.array([2.5, 3])
    paid = 100 * 1.02**2 * np.exp(-0.05 * times)
    assert (year["payments"], year["present_value"]) == pytest.approx(
        (sum(paid), paid @ 1.03**-times)
    )


def test_a_year_from_july_has_the_rates_of_two_calendar_years(db):
    query = "select sum(payments) from cash_flows('summer') where year = 2023"
    force = (183 * 0.1 - 182 * math.log(1 + 0.95 * math.expm1(-0.1))) / 365
    assert one(db, query) == pytest.approx(1500 * math.exp(-force))


@pytest.mark.parametrize(
    ("shock", "forces"),
    [
        ({"add": 0.04, "fade_out": 2}, [0.09, 0.07, 0.05, 0.05]),
        (
            {"add": 0.04, "years": (2023, 2024), "phase_in": 2, "fade_out": 4},
            [0.05, 0.07, 0.09, 0.08],
        ),
        ({"cause": "all", "factor": 2, "born": "1990-1992"}, [0.1] * 4),
        ({"cause": "all", "factor": 2, "born": "1993+"}, [0.05] * 4),
        # The scheme's one death is of cancer.
        (CANCER, [0.025] * 4),
    ],
)
def test_a_shock_may_add_a_rate_fade_out_or_follow_a_cohort(db, shock, forces):
    flows = decrement.cash_flows(db, "flat", shocks=[shock]).to_pandas().query("sex == 'female'")
    assert -np.diff(np.log(flows.sort_values("year").payments[:5])) == pytest.approx(forces)


def test_an_age_with_a_fraction_lies_between_its_whole_ages(db):
    rows = decrement.annuity(db, "flat", ages=[110.25, 118]).to_pandas().query("sex == 'male'")
    expected = [0.75 * annuity_due(110) + 0.25 * annuity_due(111), annuity_due(118)]
    assert dict(zip(rows.age, rows.annuity_factor, strict=True)) == pytest.approx(
        dict(zip([110.25, 118], expected, strict=True))
    )
    assert one(db, "select distinct typeof(age) from annuity('flat')") == "INTEGER"


def test_a_basis_that_is_fitted_to_an_empty_year_is_not_reliable_and_says_so(db):
    assert one(db, "select list(distinct population) from liabilities where not is_reliable") == [
        "stale"
    ]
    for function in (decrement.annuity, decrement.cash_flows):
        with pytest.warns(UserWarning, match="in doubt: empty_year in 2020"):
            function(db, "stale")


def test_the_present_values_add_up_to_the_liability_and_each_scenario(db):
    value = whole(db, "liabilities", "scheme", "value")
    assert decrement.cash_flows(db, "scheme").present_value.sum().execute() == pytest.approx(value)
    shocked = decrement.cash_flows(db, "scheme", shocks=[CANCER]).present_value.sum().execute()
    stress = whole(db, "liability_stresses", "scheme", "value, change", "scenario = 'cancer'")
    assert stress == pytest.approx((shocked, shocked / value - 1))


def test_a_scheme_borrows_its_nations_causes_which_are_held_level(db):
    shares = """
        select list(share order by year) from (
            select year, sum(rate) filter (cause = 'neoplasms') / max(rate) as share
            from forecast_rates where sex = 'male' and age_from = 65 group by year
        )
    """
    first, *later = one(db, shares)
    assert later == pytest.approx([first] * len(later))
    rows = decrement.annuity(db, "scheme", ages=70, term=2, interest=0, shocks=[CANCER]).to_pandas()
    row = rows.query("sex == 'male' and stratum == 'Poorer'").iloc[0]
    ratio = math.log(row.annuity_factor - 1) / math.log(row.annuity_factor_before - 1)
    assert ratio == pytest.approx(1 - first / 2)


def test_young_ages_have_the_shape_of_the_references_rates(db):
    rates = "select list(fitted_rate order by age) from valuation_rates where sex = 'male'"
    rates += " and year = 2020 and stratum = 'all' and age in (40, 50) and population = "
    (at_40, at_50), (own,) = one(db, f"{rates} 'nation'"), one(db, f"{rates} 'scheme'")
    quoted = "annuity('scheme', ages := 40, term := 2, interest := 0)"
    factor = one(db, f"select annuity_factor from {quoted} where sex = 'male' and stratum = 'all'")
    assert -math.log(factor - 1) == pytest.approx(own * at_40 / at_50)


def test_a_forecasts_scenario_is_its_annuity_under_those_shocks(db):
    own = "stratum = 'all' and sex = 'male' and age = 75"
    stored = one(
        db, f"select annuity_factor from scenario_annuities where scenario = 'cure' and {own}"
    )
    quoted = "annuity('nation', ages := 75, shocks := {cause: 'neoplasms', factor: 0})"
    after, before = one(
        db, f"select annuity_factor, annuity_factor_before from {quoted} where {own}"
    )
    assert stored == pytest.approx(after)
    assert after > before * 1.01


def test_the_interval_is_the_effect_of_the_levels_error(db):
    level = "from rating_factors where population = 'scheme' and factor = 'all'"
    ratio, lower, weight = one(db, f"select ratio, ci_lower, own_weight {level}")
    moved = decrement.cash_flows(db, "scheme", percent_of_table=100 * lower / ratio)
    value, upper = whole(db, "liabilities", "scheme", "value, ci_upper")
    assert upper - value == pytest.approx(moved.present_value.sum().execute() - value, rel=0.1)
    assert weight == pytest.approx(1 - (math.log(ratio / lower) / 1.96 / 0.3) ** 2, rel=1e-3)


def test_the_run_off_is_the_quantile_of_the_books_simulated_annuities(db):
    book = db.in_force.to_pandas().query("population == 'scheme' and stratum == 'Middle'")
    book = book[book.sex == "male"]
    amounts = book.groupby(["sex", "age"]).amount.sum().rename("amount")
    terms = {"frequency": 12, "spouse_share": 0.5, "spouse_age_gap": 25}
    futures = decrement.simulate(
        db, "scheme", 2000, sex="male", stratum="Middle", ages=set(book.age), **terms
    )
    rows = futures.annuities.to_pandas().join(amounts, ["sex", "age"])
    values = (rows.annuity_factor * rows.amount).groupby(rows.draw).sum()
    stresses = "select list(change order by scenario) from liability_stresses"
    own = "stratum = 'Middle' and sex = 'male' and scenario in ('one_year', 'run_off')"
    one_year, run_off = one(db, f"{stresses} where {own}")
    assert run_off == pytest.approx(values.quantile(0.995) / values.median() - 1, rel=0.15)
    assert 0 < one_year < run_off / 2


def test_what_cannot_be_valued_is_refused_with_the_reason(db):
    with pytest.raises(ValueError, match="no basis"):
        decrement.cash_flows(db, "nation")
    with pytest.raises(ValueError, match="`interest` has no number"):
        decrement.cash_flows(db, "flat", interest="high")
    with pytest.raises(ValueError, match="no futures to draw"):
        decrement.simulate(db, "flat")


@pytest.mark.parametrize(
    ("basis", "words"),
    [
        ({"table": "flta"}, "Did you mean 'flat'"),
        ({"percent": 0.9}, "percent cannot be"),
        ({"interest": 4}, "interest cannot be"),
        ({"exclude_years": [2030]}, "one that it lacks"),
        ({"scenarios": {"a": [{"cause": "cancers", "factor": 0.5}]}}, "has no cause 'cancers'"),
        ({"scenarios": {"a": [{"cause": "all"}]}}, "does nothing"),
        ({"scenarios": {"a": [{"add": 0.01, "years": "2010-2015"}]}}, "reaches nobody"),
        ({"scenarios": {"run_off": [{"add": 0.01}]}}, "built-in stress"),
    ],
)
def test_a_wrong_setting_is_refused_before_the_build(tmp_path, basis, words):
    (error,) = said(write_flat(tmp_path, **basis), "error")
    assert words in error


def test_members_get_one_basis_by_default_which_warns_of_the_pandemic(tmp_path):
    write_scheme(tmp_path, A_DEATH, tables={"flat": "t.csv"}, analyses=None)
    write(tmp_path / "t.csv", FLAT)
    models = Models(tmp_path)
    assert models.column("analyses", "method") == ["basis"]
    problems = set(models.column("basis.data_quality", "problem"))
    assert problems == {"pandemic_in_level", "no_improvement", "little_experience"}


@pytest.mark.filterwarnings("ignore:::pymort.XML")
def test_the_export_has_the_liability_and_may_be_the_base_table_alone(db, warehouse, tmp_path):
    def export(name, *more):
        arguments = ["--output", str(tmp_path / name), "--warehouse", str(warehouse), *more]
        assert main(["export", "scheme", *arguments]) == 0
        return tmp_path / name

    sheets = openpyxl.load_workbook(export("basis.xlsx"))
    assert {"Study", "Rating factors", "Stresses", "Scenarios"} <= set(sheets.sheetnames)
    value = whole(db, "liabilities", "scheme", "value")
    headings, everyone, *_ = sheets["Liability"].values
    assert everyone[headings.index("value")] == pytest.approx(value)
    assert sum(row[-1] for row in list(sheets["Cash flows"].values)[1:]) == pytest.approx(value)
    (table,) = MortXML(export("m.xml", "--sex", "male", "--base-table").read_text()).Tables
    cell = "population = 'scheme' and stratum = 'all' and sex = 'male' and year = 2019 and age = 70"
    chance = one(db, f"select death_probability from valuation_rates where {cell}")
    assert table.Values.vals[70] == pytest.approx(chance)


def test_a_movement_takes_each_change_in_turn_and_leaves_nothing_over(warehouse, tmp_path):
    survivors = f"{PENSIONERS.replace(',,,500', ',2022-05-01,left,500')} / {WIDOW}"
    new = {"percent": 80, "interest": 0.05, "increase": 0.02}
    write_flat(tmp_path / "data" / "flat", survivors, 0.01, "2022-12-31", **new)
    later = publish(tmp_path / "data", tmp_path / "later")
    with duckdb.connect() as connection:
        shutil.copy(warehouse / "decrement.duckdb", tmp_path)
        rows = movements(attach_pair(connection, tmp_path, later)).to_pylist()
    steps = {row["step"]: row["value"] for row in rows}
    assert (
        " ".join(steps)
        == "opening roll_forward members level improvement interest benefits closing"
    )
    *changes, closing = steps.values()
    reached = dict(zip(steps, np.cumsum(changes), strict=False))
    assert reached["benefits"] == pytest.approx(closing)

    def value(level=1, improvement=0, interest=0.03):
        total = 0
        for amount, age, force in [(1000, 71, 0.1), (200, 31, 0.05)]:
            years = np.arange(121 - age)
            surviving = (1 + math.expm1(-force) * (1 - improvement) ** (years + 1)) ** level
            total += amount * (surviving.cumprod() / surviving) @ (1 + interest) ** -years
        return total

    assert reached["roll_forward"] == pytest.approx((steps["opening"] - 1700) * 1.03)
    expected = [value(), value(0.8), value(0.8, 0.01), value(0.8, 0.01, 0.05)]
    found = [reached[step] for step in ("members", "level", "improvement", "interest")]
    assert found == pytest.approx(expected, rel=2e-4)
