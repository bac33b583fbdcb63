"""The rows of `basis_inputs`, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from decrement.analyses.inputs import Analysis
from decrement.methods.arrays import Floats


@dataclass(frozen=True)
class Experience(Analysis):
    """A population's deaths against the table, over the years and ages that are fitted."""

    sexes: tuple[str, ...]  # the table's, or none if it has no rates
    first_age: int  # the table's
    amount_bands: Floats
    cells: dict[
        str, np.ndarray
    ]  # the columns of `expected_deaths`, with `age` in the band's middle


def read_experience(inputs: pa.Table, _: str) -> Iterator[Analysis]:
    inputs = inputs.sort_by([("population", "ascending"), ("analysis", "ascending")])
    fields = [field.name for field in inputs.schema.field("cells").type.value_type]
    for row in inputs.to_pylist():
        cells = row["cells"] or []
        yield Experience(
            population=row["population"],
            name=row["analysis"],
            plan=row["settings"],
            life_table="constant_force",
            life_expectancy_at=(),
            coding_changes=(),
            surfaces=(),
            sexes=tuple(row["sexes"] or ()),
            first_age=row["first_age"],
            amount_bands=np.array(row["amount_bands"] or [0.0]),
            cells={name: np.array([cell[name] for cell in cells]) for name in fields},
        )
