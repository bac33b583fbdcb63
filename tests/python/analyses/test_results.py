"""Arrays given to `Results` become the rows of typed tables."""

import numpy as np
import pyarrow as pa
import pytest

from decrement.analyses.results import Results

CELLS = pa.schema(
    dict.fromkeys(["population", "analysis", "cause"], pa.string())
    | {"age": pa.int32(), "rate": pa.float64(), "is_high": pa.bool_()}
    | {"loadings": pa.list_(pa.float32())}
)


@pytest.fixture
def results():
    return Results({"cells": CELLS}, population="p", analysis="a")


def rows(results):
    return [tuple(row.values())[2:] for row in results.to_arrow()["cells"].to_pylist()]


def test_values_are_broadcast_and_what_is_undefined_or_left_out_is_null(results):
    rates = np.array([[0.5, np.nan], [np.inf, 2]])
    results.add("cells", cause=[["x"], [None]], age=[60, np.inf], rate=rates, is_high=True)
    rates[:] = 0
    results.add("cells", age=[1, 2], loadings=[[1, 2, 3], [4, 5, 6]])
    assert rows(results) == [
        ("x", 60, 0.5, True, None),
        ("x", None, None, True, None),
        (None, 60, None, True, None),
        (None, None, 2, True, None),
        (None, 1, None, None, [1, 2, 3]),
        (None, 2, None, None, [4, 5, 6]),
    ]


def test_table_with_no_rows_has_its_types(results):
    assert results.to_arrow()["cells"].schema == CELLS


def test_column_of_another_table_is_refused(results):
    with pytest.raises(TypeError, match="kappa"):
        results.add("cells", kappa=1)
