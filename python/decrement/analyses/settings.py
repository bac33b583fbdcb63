"""What every analysis in dataset.yml has in common, and how it is checked before a build."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import inf
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator

from decrement.readers.base_tables.settings import BaseTable
from decrement.vocabulary.ages import AgeBand, parse_age
from decrement.vocabulary.problems import choices

T = TypeVar("T")
LifeTableMethod = Literal["chiang", "constant_force"]
MOST_PROJECTED_YEARS = 200
MOST_NAMED = 1_000
MOST_SCENARIO_RATES = 50_000_000
PANDEMIC_YEARS = (2020, 2021, 2022)


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError("the first year comes after the last")
    return years


def _as_list(given: Any) -> Any:
    return given if given is None or isinstance(given, list) else [given]


OneOrMore = BeforeValidator(_as_list)
Ages = Annotated[AgeBand, PlainValidator(lambda given: parse_age(str(given)))]
Years = Annotated[tuple[int, int], AfterValidator(_in_order)]
Name = Annotated[str, Field(min_length=1)]


class Settings(BaseModel):
    """A part of dataset.yml."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False
    )


class Obstacle(Exception):
    """Why an analysis cannot run. `keys` lead from the analysis to the setting at fault."""

    def __init__(self, message: str, remedy: str, *keys: str | int) -> None:
        super().__init__(message)
        self.message, self.remedy, self.keys = message, remedy, keys


def require_few(key: str, named: Mapping[str, object]) -> None:
    """Refuse more scenarios, or the like, than any real analysis has."""
    if len(named) > MOST_NAMED:
        raise Obstacle(
            f"It has {len(named):,} {key}, and the limit is {MOST_NAMED:,}.",
            "Give fewer, or split them among several analyses.",
            key,
        )


class Inapplicable(Obstacle):
    """A default that is not for such data, as excess deaths are not before 2020, needs no word."""


class MissingNeighbour(Obstacle):
    """An analysis needs another dataset, which `check` on one folder cannot see."""


@dataclass(frozen=True)
class Scope:
    """The data that one analysis will be given, as far as it is known before the build."""

    population: str
    name: str
    method: str
    folder: Path
    scheme: str
    causes: tuple[str, ...]  # every cause that the scheme names, with deaths or not
    years: tuple[int, ...]
    bands: tuple[AgeBand, ...]
    strata: tuple[str, ...]  # worst-off first; ("all",) without strata
    sexes: tuple[str, ...]
    coding_changes: tuple[int, ...]
    life_expectancy_at: tuple[int, ...]
    ranked_strata: tuple[str, ...] = ()  # those with an order, worst-off first
    has_all_deaths: bool = True  # False for an extract of some causes, which has no life table
    deaths: float = inf  # all of the population's, in these years and ages or not
    age_ranges: tuple[AgeBand, ...] = ()  # the population's
    pool_years: int = 1
    # For each grouping that the strata nest in, the group of each.
    groups: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    tables: Mapping[str, BaseTable] = field(default_factory=dict, repr=False)
    # Of members: the day after the study, and each stratum's level in each column of strata.
    valued_on: date | None = None
    levels: Mapping[str, dict[str, str]] = field(default_factory=dict, repr=False)
    # Every analysis of the build, by population and name.
    neighbours: Mapping[tuple[str, str], "Scope"] = field(default_factory=dict, repr=False)

    def neighbour(self, name: str, method: str | None = None) -> "Scope":
        """The analysis that `reference` names, as population/analysis, of this or `method`."""
        method = method or self.method
        known = {
            "/".join(key): other
            for key, other in self.neighbours.items()
            if other.method == method and key != (self.population, self.name)
        }
        if name in known:
            return known[name]
        if "/" not in name:
            raise Obstacle(
                f"The reference {name!r} is not written as population/analysis.",
                choices(name, known) if known else "Write it as in england_wales/projection.",
                "reference",
            )
        is_here = any(name.startswith(f"{population}/") for population, _ in self.neighbours)
        raise (Obstacle if is_here else MissingNeighbour)(
            f"Its reference {name} is not another {method} analysis among the datasets read.",
            choices(name, known) if known else "Build from a folder that holds both datasets.",
            "reference",
        )

    def require_years(self, count: int) -> None:
        if len(self.years) < count:
            raise Obstacle(
                f"{self.method} needs {count} years of data, and has {len(self.years)}.",
                "Add years to the data or to `years`.",
                "years",
            )

    def excluded(self, years: list[int]) -> tuple[int, ...]:
        """The setting `exclude_years`, checked and in order."""
        for index, year in enumerate(years):
            if not self.years[0] <= year <= self.years[-1]:
                raise Obstacle(
                    f"The year {year} is not among those fitted.",
                    f"Exclude only years from {self.years[0]} to {self.years[-1]}.",
                    "exclude_years",
                    index,
                )
        return tuple(sorted(set(years)))

    def cause_named(self, name: str, *keys: str | int, or_all: bool = False) -> str:
        """The scheme's own spelling of a cause, whatever its case in `name`."""
        known = (*self.causes, "all") if or_all else self.causes
        for cause in (name,) if name in known else known:
            if cause.casefold() == name.casefold():
                return cause
        raise Obstacle(
            f"The scheme {self.scheme} has no cause {name!r}.", choices(name, self.causes), *keys
        )

    def by_cause(
        self, given: Mapping[str, T], *keys: str | int, or_all: bool = False
    ) -> dict[str, T]:
        """A setting for each cause, under the scheme's own spellings."""
        found: dict[str, T] = {}
        for name, value in given.items():
            cause = self.cause_named(name, *keys, name, or_all=or_all)
            if cause in found:
                raise Obstacle(f"The cause {cause} is given twice.", "Give it once.", *keys, name)
            found[cause] = value
        return found

    def require_room(self, scenarios: int, years: int) -> None:
        """Refuse scenarios whose rates, by cause, band, stratum, sex and year, would not fit."""
        surfaces = len(self.sexes) * (len(self.strata) + (len(self.strata) > 1))
        rates = scenarios * years * surfaces * len(self.causes) * len(self.bands)
        if rates > MOST_SCENARIO_RATES:
            raise Obstacle(
                f"{scenarios:,} scenarios over {years} years make {rates:,} rates, and the limit "
                f"is {MOST_SCENARIO_RATES:,}.",
                "Give fewer scenarios, years or causes, or split them among several analyses.",
                "scenarios",
            )

    def horizon(self, project_to: int | None, default_years: int) -> int:
        """The last year of a projection."""
        last = self.years[-1]
        if project_to is None:
            return last + default_years
        if not last < project_to <= last + MOST_PROJECTED_YEARS:
            raise Obstacle(
                f"project_to is {project_to}, and the last year fitted is {last}.",
                f"Give a year from {last + 1} to {last + MOST_PROJECTED_YEARS}.",
                "project_to",
            )
        return project_to


class AnalysisSettings(Settings):
    """One analysis as the user wrote it. Each method adds its own keys."""

    # Names the model `<method>_fits`, and the default analysis.
    METHOD: ClassVar[str]

    method: str
    by: Name | None = None  # the grouping to run it on
    scheme: Name | None = None
    years: Years | None = None
    ages: Ages | None = None
    life_table: LifeTableMethod | None = None

    @classmethod
    def default(cls, scope: Scope) -> Self:
        """The analysis to run when the user names none. `scope` is the whole population."""
        return cls(method=cls.METHOD)

    def side_files(self) -> list[str]:
        """The paths that these settings name, from the dataset's folder."""
        return []

    def plan(self, scope: Scope) -> BaseModel:
        """Everything the fit needs besides the data, with defaults filled and files read.

        Raises Obstacle if the analysis cannot run, or InputError for a bad side file.
        """
        raise NotImplementedError
