"""A model that is filled a few series at a time must not depend on where they are cut."""

from itertools import product

import pytest

from decrement.project.paths import PROJECT
from warehouses import Models, write_dataset

SLICED = sorted(p for p in (PROJECT / "models").glob("*/*.sql") if "in_slice" in p.read_text())


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    cells = [
        {"stratum": stratum, "sex": sex, "year": year, "age": age}
        for stratum, sex, year, age in product(
            "abc", "fm", range(2000, 2003), ("0-29", "30-69", "70+")
        )
    ]
    deaths = [
        cell | {"code": code, "deaths": 20 + at if at % 5 else "<5"}
        for at, (cell, code) in enumerate(product(cells, ("I21", "C34")))
    ]
    exposures = [cell | {"exposure": 5_000} for cell in cells]
    settings = {"strata": ["a", "b", "c"], "analyses": {"steady": {"method": "small_area"}}}
    return Models(write_dataset(tmp_path_factory.mktemp("sliced"), deaths, exposures, settings))


def rounded(value):
    return f"{value:.10g}" if isinstance(value, float) else value


@pytest.mark.parametrize("path", SLICED, ids=lambda path: path.stem)
def test_slices_together_make_the_whole(models, path):
    query, found = models.render(path.read_text()), []
    if path.stem == "doubted_periods":  # whose lists have no order
        query = f"select * replace (list_sort(cells) as cells) from ({query})"
    for ends in ([1, 3], [4, 12], "null"):
        models.connection.execute(f"set variable slice = {ends}")
        found.append([tuple(map(rounded, row)) for row in models.connection.sql(query).fetchall()])
    first, second, whole = found

    assert first
    assert second
    assert sorted(first + second, key=str) == sorted(whole, key=str)
    if "'parquet'" in path.read_text():  # whose file is published as it is
        assert first + second == whole
