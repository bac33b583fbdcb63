import numpy as np
import pandas as pd
import pytest
from ibis import _

import decrement
from valuation_warehouse import valuation_warehouse

DRAWS = 4000


@pytest.fixture(scope="module")
def db():
    return decrement.connect(valuation_warehouse())


@pytest.fixture(scope="module")
def futures(db):
    return decrement.simulate(db, "scheme", DRAWS, 1, stratum="a")


def test_spread_of_life_expectancy_is_the_published_interval(db, futures):
    drawn = futures.annuities.filter(_.sex == "male").life_expectancy.to_pandas()
    published = db.forecast_life_expectancies.filter(
        _.population == "scheme", _.stratum == "a", _.sex == "male", _.basis == "cohort"
    ).filter(_.year == 2022, _.at_age == 65)
    ((lower, middle, upper),) = (
        published.select("ci_lower", "life_expectancy", "ci_upper").to_pandas().to_numpy()
    )
    assert list(drawn.quantile([0.025, 0.5, 0.975])) == pytest.approx(
        [lower, middle, upper], abs=0.04 * (upper - lower)
    )


def test_spread_of_rates_is_the_published_interval(db, futures):
    paths = futures.rates(ages=67, years=[2021, 2022, 2045]).filter(_.sex == "male").to_pandas()
    spread = np.log(paths.rate).groupby(paths.year).std()
    published = db.forecast_rates.filter(
        _.population == "scheme", _.stratum == "a", _.sex == "male", _.cause == "all"
    ).filter(_.age_from == 65)
    published = published.to_pandas().set_index("year").loc[[2022, 2045]]
    expected = np.log(published.ci_upper / published.ci_lower) / (2 * 1.96)
    assert list(spread) == pytest.approx([0, *expected], rel=0.04)


def test_each_annuity_is_that_of_its_own_path(db):
    few = decrement.simulate(db, "scheme", 3, 5, stratum="all", sex="female", ages=100)
    paths = few.rates(ages=range(100, 120)).to_pandas().query("age - 100 == year - 2022")
    hazard = paths.pivot(index="age", columns="draw", values="rate").cumsum().to_numpy()
    expected = 1 + 1.03 ** -np.arange(1.0, 21) @ np.exp(-hazard)
    assert few.annuities.order_by("draw").annuity_factor.to_list() == pytest.approx(expected)


def test_with_no_error_every_column_is_that_of_the_macro(db):
    terms = {
        **{"ages": [60, 119], "year": 2019, "basis": "period", "interest": [0.02, 0.04]},
        **{"frequency": 12, "in_advance": False, "increase": 0.02, "term": 30, "deferred": 1},
        **{"spouse_share": 0.5, "spouse_age_gap": 4, "shocks": {"neoplasms": 0.7}},
    }
    drawn = decrement.simulate(db, "scheme", 1, **terms).annuities.drop("draw").to_pandas()
    exact = decrement.annuity(db, "scheme", **terms).to_pandas()
    pd.testing.assert_frame_equal(drawn, exact, rtol=1e-9, atol=1e-12)


def test_a_draw_is_one_future_for_all_ages_sexes_and_strata(db, futures):
    def annuities(seed):
        drawn = decrement.simulate(db, "scheme", 200, seed, ages=[65, 66]).annuities.to_pandas()
        return drawn.pivot(index="draw", columns=["stratum", "sex", "age"], values="annuity_factor")

    wider, first = annuities(1), futures.annuities.filter(_.sex == "male", _.draw <= 200)
    man = wider["a", "male", 65]
    assert list(man) == pytest.approx(first.order_by("draw").annuity_factor.to_list(), rel=1e-12)
    assert wider.corrwith(man).min() > 0.6
    assert abs(annuities(2)["a", "male", 65].corr(man)) < 0.25


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"draws": 0}, "`draws` is 0"),
        ({"seed": -1}, "`seed` is -1"),
        ({"sex": "men"}, "Use one of: female, male"),
        ({"interest": 3}, "0.03 is 3%"),
        ({"draws": 100_000, "ages": range(50, 70)}, "Ask for fewer"),
    ],
)
def test_wrong_argument_is_explained(db, wrong, words):
    with pytest.raises(ValueError, match=words):
        decrement.simulate(db, "scheme", **wrong)


def test_misspelt_argument_and_absent_age_are_not_passed_over(db, futures):
    with pytest.raises(TypeError, match="no argument 'age'"):
        decrement.simulate(db, "scheme", age=70)
    with pytest.raises(ValueError, match="Give `ages` from 50 to 120"):
        futures.rates(ages=[49, 50])
