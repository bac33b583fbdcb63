"""The dbt test that a basis gives back the forecast's rates and the observed deaths."""

import numpy as np
import pytest

from decrement.methods.valuation import splitting
from warehouses import Models, write_dataset

DBT_TEST = "valuation_basis_gives_back_its_rates"


def gompertz(age):
    return 0.0061 * np.exp(0.1 * (age - 60))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Few people, in single ages to 99 but for one band, and many in the open band."""
    bands = {"60-64": (1200, gompertz(62)), "100+": (55, 0.4)}
    bands |= {str(age): (300 * np.exp(0.1 * (60 - age)), gompertz(age)) for age in range(65, 100)}
    cells = [
        ({"year": year, "age": age}, people * 1.7, rate * (1 + year % 2 / 10))
        for year in range(2010, 2020)
        for age, (people, rate) in bands.items()
    ]
    return write_dataset(
        tmp_path_factory.mktemp("crowded"),
        [cell | {"deaths": people * rate} for cell, people, rate in cells],
        [cell | {"exposure": people} for cell, people, _ in cells],
        {"kind": "central", "analyses": {"basis": {"method": "forecast"}}},
    )


@pytest.fixture(scope="module")
def models(folder):
    return Models(folder)


def test_a_crowded_open_band_gives_a_basis_near_its_law(models):
    rates = models.column("valuation_rates", "rate", "year = 2018 and age in (85, 90)")
    assert rates == pytest.approx(gompertz(np.array([85, 90])), rel=0.07)
    assert models.failures(DBT_TEST) == []


@pytest.mark.parametrize(
    ("year", "age", "age_from"), [(2015, 62, 60), (2040, 70, 70), (2015, 90, 85), (2020, 101, 85)]
)
def test_one_rate_that_is_a_hundredth_out_fails_it(models, year, age, age_from):
    damage = f"update valuation_rates set rate = 0.99 * rate where year = {year} and age = {age}"
    (failure,) = models.failures_after(damage, DBT_TEST)
    assert (failure["year"], failure["age_from"]) == (year, age_from)


def test_a_basis_that_does_not_converge_is_not_published_and_says_so(folder, monkeypatch):
    monkeypatch.setattr(splitting, "_MOST_STEPS", 1)
    models = Models(folder)
    assert models.table("valuation_rates") == []
    (message,) = models.column("forecast.data_quality", "message", "problem = 'fit_failed'")
    assert "into single ages did not converge" in message
