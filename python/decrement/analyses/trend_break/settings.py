"""The keys of a `trend_break` analysis."""

from typing import Annotated, Self

from pydantic import BaseModel, Field

from decrement.analyses.cell_values import CellValue, read_cell_values
from decrement.analyses.settings import (
    PANDEMIC_YEARS,
    AnalysisSettings,
    Name,
    Obstacle,
    OneOrMore,
    Scope,
    Settings,
    require_few,
)

# A discontinuous break has four coefficients and a variance.
FEWEST_YEARS = 6
MOST_DRAWS = 100_000
_DEFAULT_YEARS = 20
_FEWEST_DEFAULT_YEARS = 10


class ScenarioSettings(Settings):
    revert: Annotated[list[Name], OneOrMore] = []
    slopes: Name | None = None
    extra_improvement: Annotated[float, Field(gt=-1, lt=1)] = 0


class Scenario(BaseModel):
    """Its parts apply in this order."""

    revert: list[str] = []
    slopes: list[CellValue] = []
    extra_improvement: float = 0


class TrendBreakPlan(BaseModel):
    breakpoint: int | None
    draws: int
    project_to: int
    fewest_deaths: float
    steady: bool | None  # None: only where the paper's trends are not to be believed
    has_all_deaths: bool
    scenarios: dict[str, Scenario]


class TrendBreakSettings(AnalysisSettings):
    METHOD = "trend_break"

    breakpoint: int | None = None
    draws: Annotated[int, Field(ge=100, le=MOST_DRAWS)] = 5000
    project_to: int | None = None
    fewest_deaths: Annotated[float, Field(ge=0)] = 0
    steady: bool | None = None
    scenarios: dict[Name, ScenarioSettings] = {}

    @classmethod
    def default(cls, scope: Scope) -> Self:
        """One break is fitted, so take recent years, and one coding regime if it is long."""
        before = [year for year in scope.years if year < PANDEMIC_YEARS[0]]
        since = [year for year in scope.years if year > PANDEMIC_YEARS[-1]]
        # The pandemic would take the one break for itself.
        spans = [span for span in (since, before) if len(span) >= _FEWEST_DEFAULT_YEARS]
        years = (spans[0] if spans else list(scope.years))[-_DEFAULT_YEARS:]
        start = max((year for year in scope.coding_changes if year <= years[-1]), default=years[0])
        regime = [year for year in years if year >= start]
        first = regime[0] if len(regime) >= _FEWEST_DEFAULT_YEARS else years[0]
        return cls(method=cls.METHOD, years=(first, years[-1]), steady=True)

    def side_files(self) -> list[str]:
        return [scenario.slopes for scenario in self.scenarios.values() if scenario.slopes]

    def plan(self, scope: Scope) -> TrendBreakPlan:
        scope.require_years(FEWEST_YEARS)
        if self.breakpoint is not None and not scope.years[1] < self.breakpoint <= scope.years[-2]:
            raise Obstacle(
                f"The breakpoint {self.breakpoint} does not leave two years on each side.",
                f"Give a year from {scope.years[1] + 1} to {scope.years[-2]}.",
                "breakpoint",
            )
        project_to = scope.horizon(self.project_to, default_years=10)
        require_few("scenarios", self.scenarios)
        built_in = len(scope.causes) + 2
        scope.require_room(built_in + len(self.scenarios), project_to - scope.years[-1])
        return TrendBreakPlan(
            breakpoint=self.breakpoint,
            draws=self.draws,
            fewest_deaths=self.fewest_deaths,
            steady=self.steady,
            has_all_deaths=scope.has_all_deaths,
            project_to=project_to,
            scenarios={
                name: _scenario(name, scenario, scope) for name, scenario in self.scenarios.items()
            },
        )


def _scenario(name: str, given: ScenarioSettings, scope: Scope) -> Scenario:
    if name in ("continue", *(f"revert_{cause}" for cause in (*scope.causes, "all"))):
        raise Obstacle(f"The scenario {name} is built in.", "Rename yours.", "scenarios", name)
    revert = [
        scope.cause_named(cause, "scenarios", name, "revert", index, or_all=True)
        for index, cause in enumerate(given.revert)
    ]
    slopes = []
    if given.slopes:
        columns, place = ["sex", "age", "stratum"], ("scenarios", name, "slopes")
        slopes = read_cell_values(scope, given.slopes, "slope", columns, (-1, 1), place)
    return Scenario(revert=revert, slopes=slopes, extra_improvement=given.extra_improvement)
