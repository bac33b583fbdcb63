"""A number in the wrong unit is allowed, with a warning that says what was probably meant."""

import re

import pandas as pd
import pytest

import decrement
from valuation_warehouse import valuation_warehouse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
RATES = pd.DataFrame({"age_from": [0, 45, 65, 85], "rate": [0.0008, 0.005, 0.03, 0.16]})
CANCER = {"cause": "neoplasms", "factor": 80}
FALL = "For 80% of the rate, give 0.8, and for a fall of 80%, 0.2."


@pytest.fixture(scope="module")
def db():
    return decrement.connect(valuation_warehouse())


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        ("what_if", CANCER, FALL),
        ("annuity", {"shocks": [CANCER]}, FALL),
        (
            "annuity",
            {"interest": [0.04, 0.5]},
            "`interest` of 0.5 is 50% a year. For 0.5%, give 0.005",
        ),
        ("simulate", {"increase": 0.5, "draws": 2}, "An `increase` of 0.5 is 50% a year."),
    ],
)
def test_a_percentage_is_warned_of_at_the_callers_line(db, function, arguments, words):
    with pytest.warns(UserWarning, match=re.escape(words)) as caught:
        getattr(decrement, function)(db, "textbook", **arguments)
    assert [warning.filename for warning in caught if warning.category is UserWarning] == [__file__]


def test_a_harsh_shock_and_dear_money_are_taken_as_meant(db):
    decrement.annuity(db, "textbook", interest=0.15, increase=0.1, shocks={"neoplasms": 5})


@pytest.mark.parametrize("function", [decrement.life_table, decrement.standardise])
@pytest.mark.parametrize("per", [100, 1_000, 100_000])
def test_rates_per_so_many_people_are_warned_of_with_their_unit(function, per):
    with pytest.warns(UserWarning, match=f"If they are per {per:,}, divide"):
        function(RATES.assign(rate=per * RATES.rate))


def test_exposure_in_thousands_is_warned_of():
    counts = RATES.assign(deaths=1e6 * RATES.rate, exposure=1e3).drop(columns="rate")
    with pytest.warns(UserWarning, match="units of 1,000 people"):
        decrement.life_table(counts)


@pytest.mark.parametrize(
    "rates",
    [{0: 0.3, 1: 0.06, 5: 0.02, 15: 0.04}, {100: 0.5, 105: 0.8, 110: 3}],
    ids=["famine", "centenarians"],
)
def test_the_highest_true_rates_are_taken_as_meant(rates):
    decrement.life_table(pd.DataFrame({"age_from": rates.keys(), "rate": rates.values()}))
