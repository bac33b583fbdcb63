"""The keys of a `cause_shock` analysis."""

from typing import Annotated, Self

from pydantic import BaseModel, Discriminator, Field, Tag

from decrement.analyses.cell_values import CellValue, read_cell_values
from decrement.analyses.settings import (
    AnalysisSettings,
    Name,
    Obstacle,
    Scope,
    Settings,
    require_few,
)

LARGEST_SHOCK = 1000
_DEFAULT_YEARS = 20
# Of bands × (strata × causes)², to which the fit's memory is proportional. This is about 2 GiB.
_LARGEST_FIT = 8_000_000

Shock = Annotated[float, Field(ge=0, le=LARGEST_SHOCK)]


class ScenarioSettings(Settings):
    # Told apart first, so that a bad shock is not also reported as a bad file name.
    shocks: Annotated[
        Annotated[dict[Name, Shock], Tag("a mapping")] | Annotated[Name, Tag("a file")],
        Discriminator(lambda given: "a file" if isinstance(given, str) else "a mapping"),
    ]


class Frontier(Settings):
    """The defaults are the paper's, for the WHO's target of 25% off three causes."""

    year: int | None = None
    floor: Annotated[float, Field(ge=0, le=1)] = 0.75
    budget: Annotated[float, Field(ge=0)] = 0.75


class CauseShockPlan(BaseModel):
    open_age: int | None
    strata: list[str]
    ranked_strata: list[str]
    scenarios: dict[str, list[CellValue]]
    frontiers: dict[str, Frontier]


class CauseShockSettings(AnalysisSettings):
    METHOD = "cause_shock"

    open_age: int | None = None
    scenarios: dict[Name, ScenarioSettings] = {}
    frontiers: dict[Name, Frontier] = {}

    @classmethod
    def default(cls, scope: Scope) -> Self:
        """A quadratic cannot follow a jump or a long history: take recent years of one regime."""
        if len(scope.causes) < 2:
            raise Obstacle(
                "There is only one cause of death, so none can be eliminated.",
                "Give deaths by cause, in a column `code`.",
            )
        last = scope.years[-1]
        start = max([last - _DEFAULT_YEARS + 1, *(y for y in scope.coding_changes if y <= last)])
        return cls(
            method=cls.METHOD,
            years=(min(year for year in scope.years if year >= start), last),
            frontiers={"budget_75": Frontier()} if len(scope.ranked_strata) > 1 else {},
        )

    def side_files(self) -> list[str]:
        return [
            scenario.shocks
            for scenario in self.scenarios.values()
            if isinstance(scenario.shocks, str)
        ]

    def plan(self, scope: Scope) -> CauseShockPlan:
        if not scope.has_all_deaths:
            raise Obstacle(
                "The deaths are of some causes only, so they give no life expectancy.",
                "Add the deaths from every other cause, even as one row for each age.",
            )
        if self.open_age is not None:
            _check_open_age(self.open_age, scope)
        bands = sum(self.open_age is None or band.age_from <= self.open_age for band in scope.bands)
        if bands * (len(scope.strata) * len(scope.causes)) ** 2 > _LARGEST_FIT:
            raise Obstacle(
                f"{len(scope.strata)} strata, {len(scope.causes)} causes and {bands} age bands "
                "are too many to fit together.",
                "Use a scheme with fewer causes, or pool strata, or make each a population.",
                "scheme",
            )
        require_few("scenarios", self.scenarios)
        require_few("frontiers", self.frontiers)
        scope.require_room(len(self.scenarios), len(scope.years))
        return CauseShockPlan(
            open_age=self.open_age,
            strata=list(scope.strata),
            ranked_strata=list(scope.ranked_strata),
            scenarios={
                name: _shocks(name, scenario, scope) for name, scenario in self.scenarios.items()
            },
            frontiers={
                name: _frontier(name, frontier, scope) for name, frontier in self.frontiers.items()
            },
        )


def _check_open_age(open_age: int, scope: Scope) -> None:
    if scope.bands[-1].age_to is not None:
        raise Obstacle(
            f"open_age is {open_age}, but the ages end with the closed band {scope.bands[-1]}.",
            "Remove open_age, or give `ages` that end in an open band.",
            "open_age",
        )
    starts = [band.age_from for band in scope.bands if band.age_from >= scope.life_expectancy_at[0]]
    if open_age not in starts:
        raise Obstacle(
            f"open_age is {open_age}, which is not the start of a band from age {starts[0]}, the "
            "first with a life expectancy.",
            f"Give one of: {', '.join(map(str, starts))}.",
            "open_age",
        )


def _shocks(name: str, given: ScenarioSettings, scope: Scope) -> list[CellValue]:
    if name in ("fitted", *(f"eliminate_{cause}" for cause in scope.causes)):
        raise Obstacle(
            f"The scenario {name} is built in.", "Give yours another name.", "scenarios", name
        )
    place = ("scenarios", name, "shocks")
    if isinstance(given.shocks, str):
        columns = ["sex", "age", "stratum", "year"]
        return read_cell_values(scope, given.shocks, "shock", columns, (0, LARGEST_SHOCK), place)
    shocks = scope.by_cause(given.shocks, *place)
    return [CellValue(cause=cause, value=shock) for cause, shock in shocks.items()]


def _frontier(name: str, given: Frontier, scope: Scope) -> Frontier:
    if len(scope.strata) < 2:
        raise Obstacle(
            f"The frontier {name} needs a gap between strata, and there are not two.",
            "Add a column `stratum` to the data, or remove the frontier.",
            *("frontiers", name),
        )
    if len(scope.ranked_strata) < 2:
        raise Obstacle(
            f"The frontier {name} needs a gap between strata, and these have no order.",
            "List them in `strata`, worst-off first, or remove the frontier.",
            *("frontiers", name),
        )
    year = scope.years[-1] if given.year is None else given.year
    if year not in scope.years:
        raise Obstacle(
            f"The frontier {name} is for {year}, which is not a year that is fitted.",
            f"Give a year with data, from {scope.years[0]} to {scope.years[-1]}.",
            *("frontiers", name, "year"),
        )
    return given.model_copy(update={"year": year})
