"""The rows of `analysis_surfaces`, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from decrement.methods.arrays import Floats, Ints

PER_100K = 100_000


def sex_label(sex: str) -> str:
    """Names a sex at the start of a message."""
    return {"female": "Females", "male": "Males", "all": "All people"}[sex]


@dataclass(frozen=True)
class Surface:
    """Deaths and exposure of one stratum and sex, on a full grid of ages and years.

    Years may have gaps. Exposure may be 0. Ages run on without a gap.
    """

    stratum: str
    sex: str
    causes: tuple[str, ...]  # those with deaths somewhere in the population, sorted
    years: Ints
    age_from: Ints
    last_age_to: int | None  # None when the last band is open
    deaths: Floats  # (causes, ages, years)
    exposure: Floats  # (ages, years), central
    # (ages, years): a standardised rate is the sum of this times deaths. NaN where undefined.
    weight_per_death: Floats

    @property
    def keys(self) -> dict[str, str]:
        return {"stratum": self.stratum, "sex": self.sex}

    @property
    def label(self) -> str:
        """Names the surface at the start of a message."""
        return sex_label(self.sex) + ("" if self.stratum == "all" else f", stratum {self.stratum}")

    @property
    def age_to(self) -> Floats:
        """The last age of each band; infinite, and so null in results, in an open one."""
        return self.age_from + self.widths - 1

    @property
    def widths(self) -> Floats:
        """Years in each band; infinite in an open one."""
        end = np.inf if self.last_age_to is None else self.last_age_to + 1
        return np.diff(self.age_from.astype(float), append=end)

    @property
    def standard_weights(self) -> Floats:
        """(ages, years): a standardised rate is the sum of this times the bands' rates."""
        return self.weight_per_death * self.exposure

    @property
    def future_weights(self) -> Floats:
        """(ages,): the standard weights per 100,000, from the last year that has them."""
        defined = np.flatnonzero(~np.isnan(self.standard_weights).any(axis=0))
        return PER_100K * self.standard_weights[:, defined[-1] if defined.size else -1]

    def cells(self, years: Ints) -> dict[str, ArrayLike]:
        """The keys of a table of results by (ages, `years`)."""
        bands = {"age_from": self.age_from[:, None], "age_to": self.age_to[:, None]}
        return {**self.keys, **bands, "year": years}


@dataclass(frozen=True)
class Analysis:
    """One analysis of one population."""

    population: str
    name: str
    plan: str  # what its settings' `plan` returned, as JSON
    life_table: str
    life_expectancy_at: tuple[int, ...]
    coding_changes: tuple[int, ...]  # the population's, inside the years fitted or not
    # For each sex: the strata, worst-off first, and then `all`, which is their sum.
    surfaces: tuple[Surface, ...]

    @property
    def settings_only(self) -> "Analysis":
        """Without the counts, to be sent with a part that has its own."""
        return replace(self, surfaces=())


def read_analyses(surfaces: pa.Table, method: str) -> Iterator[Analysis]:
    """The analyses of one method, in the order of their names."""
    arrays = ["deaths", "exposure", "weight_per_death"]
    rows = [
        (index, row)
        for index, row in enumerate(surfaces.drop_columns(arrays).to_pylist())
        if row["method"] == method
    ]
    rows.sort(
        key=lambda pair: (
            *(pair[1][key] for key in ("population", "analysis", "sex")),
            pair[1]["stratum_position"] or np.inf,
        )
    )
    for (population, name), group in groupby(
        rows, key=lambda pair: (pair[1]["population"], pair[1]["analysis"])
    ):
        members = []
        for index, row in group:
            shape = (len(row["age_from"]), len(row["years"]))
            deaths, exposure, weights = (
                surfaces[column][index].values.to_numpy(zero_copy_only=False) for column in arrays
            )
            members.append(
                Surface(
                    stratum=row["stratum"],
                    sex=row["sex"],
                    causes=tuple(row["causes"]),
                    years=np.array(row["years"]),
                    age_from=np.array(row["age_from"]),
                    last_age_to=row["last_age_to"],
                    deaths=deaths.reshape(len(row["causes"]), *shape),
                    exposure=exposure.reshape(shape),
                    weight_per_death=weights.reshape(shape),
                )
            )
        yield Analysis(
            population=population,
            name=name,
            plan=row["settings"],
            life_table=row["life_table"],
            life_expectancy_at=tuple(row["life_expectancy_at"]),
            coding_changes=tuple(row["coding_changes"]),
            surfaces=tuple(members),
        )
