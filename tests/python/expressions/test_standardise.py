"""`standardised_rates`, and `decrement.standardise`."""

import math

import pandas as pd
import pytest
from ibis import _
from scipy.stats import chi2

import decrement
from warehouses import Models, write_dataset

DEATHS, EXPOSURE = {"0-64": 30, "65+": 120}, {"0-64": 20_000, "65+": 3_000}


def standardised(folder, deaths=DEATHS, exposure=EXPOSURE, settings=None, **files):
    cell = {"year": 2000, "sex": "male"}
    write_dataset(
        folder,
        [{**cell, "age": age, "deaths": count} for age, count in deaths.items()],
        [{**cell, "age": age, "exposure": count} for age, count in exposure.items()],
        settings,
        **files,
    )
    return {row["ages"]: row for row in Models(folder).table("standardised_rates")}


@pytest.mark.parametrize(
    ("standard", "share_over_65"),
    [
        ("esp2013", 0.195),
        ("esp1976", 0.11),
        ("segi", 0.07),
        ("us2000", 0.126387),
        ("who2000", 0.08235 / 1.00035),
    ],
)
def test_built_in_standard_gives_the_old_their_published_share(tmp_path, standard, share_over_65):
    row = standardised(tmp_path, settings={"standard_population": standard})["0+"]
    assert row["rate_per_100k"] == pytest.approx(150 + (4000 - 150) * share_over_65, rel=2e-4)


def test_interval_is_dobsons(tmp_path):
    row = standardised(tmp_path)["0+"]
    rate = 0.805 * 150 + 0.195 * 4000
    scale = 1e5 * math.sqrt((30 * (0.805 / 20_000) ** 2 + 120 * (0.195 / 3_000) ** 2) / 150)
    assert row["ci_lower"] == pytest.approx(rate + scale * (chi2.ppf(0.025, 300) / 2 - 150))
    assert row["ci_upper"] == pytest.approx(rate + scale * (chi2.ppf(0.975, 302) / 2 - 150))


def test_weights_are_rescaled_to_the_age_range(tmp_path):
    rows = standardised(tmp_path, settings={"age_ranges": ["65+"]})
    assert rows["65+"]["rate_per_100k"] == pytest.approx(4000)


def test_own_standard_is_matched_by_age_and_not_by_position(tmp_path):
    weights = [{"age": "65+", "weight": 1}, {"age": "0-64", "weight": 3}]
    row = standardised(tmp_path, settings={"standard_population": "mine.csv"}, mine=weights)["0+"]
    assert row["rate_per_100k"] == pytest.approx(0.75 * 150 + 0.25 * 4000)


def test_bands_finer_than_the_standard_are_pooled_by_their_own_exposure(tmp_path):
    deaths, exposure = {"65-66": 10, "67-69": 50}, {"65-66": 3000, "67-69": 1000}
    assert standardised(tmp_path, deaths, exposure)["65-69"]["rate_per_100k"] == pytest.approx(1500)


RATES = pd.DataFrame({"year": [1, 1, 2], "age_from": [0, 65, 0], "rate": [0.001, 0.04, 0.001]})
RATES["age_to"] = pd.array([64, None, 64], dtype="Int64")


def test_rates_alone_are_standardised_to_weights_by_age_and_null_with_a_band_missing():
    result = decrement.standardise(RATES, standard={"65+": 1, "0-64": 3})
    assert result.rate_per_100k.to_list() == [pytest.approx(75 + 1000), None]


def test_a_rate_needs_ten_deaths_to_be_reliable():
    counts = pd.DataFrame({"year": [1, 2], "age_from": 0, "deaths": [10, 9], "exposure": 500})
    assert decrement.standardise(counts).is_reliable.to_list() == [True, False]


def test_rates_alone_share_the_open_band_of_a_standard_as_old_people_do():
    rates = pd.DataFrame({"age_from": [85, 90, 95], "rate": [0.1, 0.2, 0.35]})
    (rate,) = decrement.standardise(rates, standard={"85+": 1}).rate_per_100k.to_list()
    # ESP 2013 has 1,500, 800 and 200 people at these ages.
    assert rate == pytest.approx(1e5 * (150 + 160 + 70) / 2500, rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"ages": "50-84"}, r"not one run of the table's bands: 0-64, 65\+"),
        ({"standard": "esp2031"}, "Did you mean 'esp2013'"),
        ({"standard": {"0-64": 1}}, r"has weights for 0-64, not 0\+"),
        ({"standard": {"0-54": 1, "65+": 1}}, "no gap"),
        ({"standard": {"0-64": 1, "65+": -1}}, "negative"),
    ],
)
def test_ages_or_standard_that_do_not_fit_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        decrement.standardise(RATES, **arguments)


def test_function_agrees_with_the_published_rates_of_every_real_population(real_warehouse):
    db = decrement.connect(real_warehouse)
    ours = decrement.standardise(db.mortality.filter(_.year > 2013), standard=db.standard_weights)
    keys = ["population", "stratum", "sex", "year", "scheme", "cause", "ages"]
    both = ours.left_join(db.standardised_rates, keys).to_pandas()
    assert both.population.nunique() == 6
    for column in ("rate_per_100k", "standard_error"):
        assert list(both[column]) == pytest.approx(list(both[f"{column}_right"]), rel=1e-12)
