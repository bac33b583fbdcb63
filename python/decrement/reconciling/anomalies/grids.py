"""The cells that the build will keep, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decrement.files.columns import Amounts, Mask, Positions
from decrement.project.sql_models import SqlModels
from decrement.vocabulary.ages import AgeBand, spanning

# Wars, famines and epidemics often moved a year's deaths by a quarter before this.
_FIRST_CALM_YEAR = 1960
_PANDEMIC_YEARS = (2020, 2022)
# Japan's women have about 0.4 of the typical rates.
_LEAST_LEVEL_OF_ALL_CAUSES = 0.15

_AXES = """
    select
        population,
        list_sort(list(distinct stratum)) as strata,
        list_sort(list(distinct year)) as years,
        list_sort(list(distinct sex)) as sexes,
        list_sort(list(distinct [age_from, age_to])) as bands,
        count(*) as cells
    from {{ ref('kept_cells') }}
    group by population
    order by population
"""
# Deaths of unknown age, sex or stratum are shared out roughly: only the level matters here.
_CELLS = """
    with unknown_ages as (
        select population, stratum, sex, year,
            sum(deaths) / sum(deaths) filter (age_from is not null and deaths > 0) as factor
        from {{ ref('death_cells') }} group by all
    ),
    unknown_series as (
        select population, year,
            sum(deaths) / sum(deaths) filter (stratum || sex is not null and deaths > 0) as factor
        from {{ ref('death_cells') }} group by all
    ),
    strata as (
        select *, row_number() over (partition by population order by stratum) - 1 as position
        from (select distinct population, stratum from {{ ref('kept_cells') }})
    )
    select
        position as stratum, year, sex = 'male' as is_male, age_from, exposure,
        deaths * coalesce(unknown_ages.factor, 1) * coalesce(unknown_series.factor, 1) as deaths
    from {{ ref('kept_cells') }}
    inner join strata using (population, stratum)
    left join unknown_ages using (population, stratum, sex, year)
    left join unknown_series using (population, year)
    order by population
"""


def is_pandemic(year: int) -> bool:
    return _PANDEMIC_YEARS[0] <= year <= _PANDEMIC_YEARS[1]


def is_turbulent(year: int) -> bool:
    """Whether a sudden rise in deaths is likelier to be real than a slip."""
    return year < _FIRST_CALM_YEAR or is_pandemic(year)


@dataclass(frozen=True)
class Grid:
    """One population. The arrays are (strata, years, sexes, bands), and 0 where it has no cell."""

    population: str
    strata: list[str]
    years: list[int]
    sexes: list[str]
    bands: list[AgeBand]
    deaths: Amounts
    exposure: Amounts
    is_kept: Mask  # (strata, years, sexes)

    @cached_property
    def ages(self) -> Positions:
        return np.array([band.age_from for band in self.bands])

    @cached_property
    def typical_rates(self) -> Amounts:
        """Rates of all causes that are within a factor of three of most countries' adults'."""
        ends = [b.age_from + 8 if b.age_to is None else b.age_to + 1 for b in self.bands]
        middles = (self.ages + np.array(ends)) / 2
        if self.bands[-1].age_to is None:
            # Everyone together dies at the rate of about 62, and all from 65 at that of about 78.
            middles[-1] = max(middles[-1], 62 + self.ages[-1] / 4)
        rates: Amounts = np.minimum(0.0004 + 0.012 * np.exp(0.1 * (middles - 65)), 0.6)
        return rates

    @cached_property
    def has_all_causes(self) -> bool:
        """Whether there are enough deaths for that. Single causes swing more from year to year."""
        expected = (self.exposure * self.typical_rates).sum(axis=(0, 2, 3))
        return bool((self.deaths.sum(axis=(0, 2, 3)) > _LEAST_LEVEL_OF_ALL_CAUSES * expected).any())

    def place(self, sex: int | None, first: int | None = None, last: int | None = None) -> str:
        """Words such as `males aged 70-74`, from positions on the axes."""
        people = "people" if sex is None or self.sexes[sex] == "all" else f"{self.sexes[sex]}s"
        if first is None:
            return people
        return f"{people} aged {spanning(self.bands[first : (last or first) + 1])}"


def read_grids(models: SqlModels) -> Iterator[Grid]:
    populations = models.rows(_AXES)
    cells = models.connection.execute(models.render(_CELLS)).fetchnumpy()
    end = 0
    for axes in populations:
        start, end = end, end + axes["cells"]
        own = {name: np.asarray(column[start:end]) for name, column in cells.items()}
        bands = [AgeBand(*band) for band in axes["bands"]]
        at = (
            own["stratum"],
            np.searchsorted(axes["years"], own["year"]),
            own["is_male"] * (len(axes["sexes"]) - 1),
            np.searchsorted([band.age_from for band in bands], own["age_from"]),
        )
        shape = [len(axes[name]) for name in ("strata", "years", "sexes", "bands")]
        deaths, exposure = np.zeros(shape), np.zeros(shape)
        is_kept = np.zeros(shape[:3], dtype=np.bool_)
        deaths[at], exposure[at], is_kept[at[:3]] = own["deaths"], own["exposure"], True
        labels = axes["population"], axes["strata"], axes["years"], axes["sexes"]
        yield Grid(*labels, bands, deaths, exposure, is_kept)
