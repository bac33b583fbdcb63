"""The deaths and exposures of one dataset, as the readers hand them to the warehouse.

What the SQL relies on:

- `sex` is `female`, `male` or `all`, and `stratum` is `all` without strata. In a population, `all`
  never stands beside another value, and deaths and exposures are split the same way.
- In deaths, a null `stratum`, `sex` or `age_from` is unknown, and is shared out in SQL.
- `age_to` is inclusive, and null in an open band.
- Totals have been checked and removed, and blank or suppressed counts estimated. Counts are finite
  and not negative. Rows with the same keys add up.
- Within a population, stratum, sex and year, exposures are of one `kind`, and their age bands are
  the same or do not overlap. An exposure that is not given has no row.
- A population has a `code` on all of its deaths or on none. A death with no cause has the code
  `NULL`. Each code and revision that is ICD, not a label, has rows in `code_ranges`.
"""

from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from decrement.vocabulary.problems import Problem

# Text that is held once, however many rows have it. To DuckDB it is plain text.
_LABEL = pa.dictionary(pa.int32(), pa.string())
_CELL = [
    ("population", _LABEL),
    ("stratum", _LABEL),
    ("sex", _LABEL),
    ("year", pa.int32()),
    ("age_from", pa.int32()),
    ("age_to", pa.int32()),
]
_PLACE = [("file", _LABEL), ("line", pa.int64())]

DEATHS = pa.schema(
    [
        *_CELL,
        *(("icd_revision", pa.int32()), ("code", _LABEL), ("deaths", pa.float64())),
        *(("is_guessed", pa.bool_()), *_PLACE),
    ]
)
# Where a territory changed, 1 January has two counts: `territory` is `old` or `new`. Else null.
EXPOSURES = pa.schema(
    [*_CELL, ("kind", pa.string()), ("territory", pa.string()), ("exposure", pa.float64()), *_PLACE]
)
# The ends of each range that a code stands for, as `codes.parse_codes` gives them. The ranges of
# one code do not overlap.
CODE_RANGES = pa.schema(
    [
        ("population", pa.string()),
        ("icd_revision", pa.int32()),
        ("code", pa.string()),
        ("first_code", pa.string()),
        ("last_code", pa.string()),
    ]
)


@dataclass(frozen=True)
class Total:
    """The files' own total, before any estimate or conversion. None where they give none."""

    population: str
    year: int
    deaths: float | None
    exposure: float | None


@dataclass(frozen=True)
class Counts:
    """Everything read from a dataset's deaths and exposure files."""

    deaths: pa.Table
    exposures: pa.Table
    code_ranges: pa.Table
    totals: list[Total]
    files: list[Path]
    warnings: list[Problem]
    are_records: bool = False  # whether every file of deaths has one row a death
    terms: dict[str, str] = field(default_factory=dict)  # of use, by population
    interpolated: set[str] = field(default_factory=set)  # populations with `between: interpolate`
    populations_in: dict[str, set[str]] = field(default_factory=dict)  # by file
    # For a stratum that is given in several ways at once, its value in each.
    combinations: dict[str, list[str]] = field(default_factory=dict)
