"""How the SQL is to read a stratum, sex or year that has exposure and no row of deaths.

In records it had no deaths, unless 20 or more would be expected. With `absent_rows: zero`, years
before or after all the deaths count too, if fewer than 10 would be expected in them.
"""

from collections import defaultdict

import pyarrow as pa

from decrement.datasets.dataset import Dataset
from decrement.project.properties import source_schemas
from decrement.readers.counts import Total
from decrement.vocabulary.strata_order import unknown_strata

_FEW_DEATHS = 10


def absent_rows(dataset: Dataset) -> pa.Table:
    """One row a population, with its rule and the years that the rule is for."""
    counts = dataset.counts
    rule = dataset.file.settings.absent_rows or ("zero_if_few" if counts.are_records else "unknown")
    first_year, last_year = _years(counts.totals, may_widen=rule == "zero")
    strata = defaultdict(list)
    pairs = counts.exposures.unify_dictionaries().group_by(["population", "stratum"]).aggregate([])
    for pair in pairs.to_pylist():
        strata[pair["population"]].append(pair["stratum"])
    rows = [
        [
            population,
            rule,
            first_year,
            last_year,
            sorted(unknown_strata(labels)),
            population in counts.interpolated,
        ]
        for population, labels in sorted(strata.items())
    ]
    schema = source_schemas("raw")["absent_rows"]
    return pa.Table.from_pylist([dict(zip(schema.names, row, strict=True)) for row in rows], schema)


def _years(totals: list[Total], *, may_widen: bool) -> tuple[int, int]:
    """Exposures often run on past the deaths. Those years had none only if chance allows it."""
    years = [total.year for total in totals if total.deaths is not None]
    exposed = [total.year for total in totals if total.exposure is not None]
    first, last = min(years, default=0), max(years, default=0)
    if not may_widen:
        return first, last
    yearly = sum(total.deaths or 0 for total in totals) / (last - first + 1)
    earliest, latest = min(first, *exposed), max(last, *exposed)
    return (
        earliest if yearly * (first - earliest) < _FEW_DEATHS else first,
        latest if yearly * (latest - last) < _FEW_DEATHS else last,
    )
