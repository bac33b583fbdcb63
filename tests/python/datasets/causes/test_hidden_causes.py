import shutil

import pytest

from decrement.datasets.landing import load
from warehouses import write_dataset


def hidden(folder):
    landing = load(folder)
    assert not landing.errors
    return [problem.message for problem in landing.problems if "too coarse" in problem.message]


def dataset(folder, scheme, codes_by_year):
    rows = [
        {"year": year, "age": "0+", "code": code, "icd_revision": 8, "deaths": 100}
        for year, codes in codes_by_year.items()
        for code in codes
    ]
    exposures = [{"year": year, "age": "0+", "exposure": 50_000} for year in codes_by_year]
    return write_dataset(folder, rows, exposures, {"schemes": [scheme]})


COARSE, FINE = ["162", "290-299", "950-959", "960-978"], ["162", "2900", "950-959", "960-969"]


def test_causes_within_wider_codes_are_named_with_their_years(tmp_path):
    years = {1970: COARSE, 1971: COARSE, 1972: FINE, 1973: COARSE}
    (message,) = hidden(dataset(tmp_path, "risk_factors", years))
    assert message.startswith("In 1970-1971, 1973,")
    assert "homicide (within '960-978')" in message
    assert "dementia_alzheimers (within '290-299')" in message
    assert "self_harm" not in message


@pytest.mark.parametrize(("scheme", "codes"), [("chapters", COARSE), ("risk_factors", FINE)])
def test_codes_that_fit_the_scheme_hide_nothing(tmp_path, scheme, codes):
    assert hidden(dataset(tmp_path, scheme, {1970: codes})) == []


def test_a_large_remainder_hides_the_causes_that_have_no_code(tmp_path):
    codes = ["140-209", "410-414", "480-486", "950-959", "All other diseases"]
    (message,) = hidden(dataset(tmp_path, "broad", {1970: codes}))
    assert "show digestive (within 'All other diseases')." in message


def test_whos_list_08a_cannot_show_homicide(shared, tmp_path):
    for path in (shared / "cases" / "mistakes" / "who_denmark_137").iterdir():
        shutil.copyfile(path, tmp_path / path.name)
    (tmp_path / "dataset.yml").write_text("schemes: [chapters, risk_factors]\nanalyses: {}")
    (message,) = hidden(tmp_path)
    assert "risk_factors" in message
    assert "homicide" in message
