"""The keys of an `excess_deaths` analysis."""

from typing import Literal, Self

from pydantic import BaseModel

from decrement.analyses.settings import (
    PANDEMIC_YEARS,
    AnalysisSettings,
    Inapplicable,
    Obstacle,
    Scope,
    Years,
)
from decrement.methods.arrays import Bools, Ints

ModelName = Literal["line", "changing_trend"]

# A line takes two, and the scatter about it one more.
_FEWEST_YEARS = {"line": 3, "changing_trend": 5}
_USUAL_YEARS = {"line": 10, "changing_trend": 30}
# A usual baseline has five of the ten years before the pandemic.
_FEWEST_RECENT_YEARS, _RECENT_YEARS = 5, 10
# What the default analysis needs to take `changing_trend`, as the default forecast does.
_FORECAST_YEARS, _FORECAST_BANDS, _FORECAST_DEATHS = 10, 3, 100


class ExcessDeathsPlan(BaseModel):
    model: ModelName
    first_year: int
    last_year: int

    def in_baseline(self, years: Ints) -> Bools:
        return (years >= self.first_year) & (years <= self.last_year)

    def has_baseline(self, years: Ints) -> bool:
        """Whether a stratum or sex with these years has enough of them in the baseline."""
        return bool(self.in_baseline(years).sum() >= _FEWEST_YEARS["line"])


class ExcessDeathsSettings(AnalysisSettings):
    METHOD = "excess_deaths"

    baseline: Years | None = None
    model: ModelName = "line"

    @classmethod
    def default(cls, scope: Scope) -> Self:
        can_forecast = (
            len(_usual_baseline(scope, "changing_trend")) >= _FORECAST_YEARS
            and len(scope.bands) >= _FORECAST_BANDS
            and scope.deaths >= _FORECAST_DEATHS
            and scope.has_all_deaths
        )
        model: ModelName = "changing_trend" if can_forecast else "line"
        first = _usual_baseline(scope, model)[0]
        return cls(method=cls.METHOD, model=model, years=(first, scope.years[-1]))

    def plan(self, scope: Scope) -> ExcessDeathsPlan:
        baseline = self.baseline or _usual_baseline(scope, self.model)
        first, last, fewest = baseline[0], baseline[-1], _FEWEST_YEARS[self.model]
        if first < scope.years[0] or last >= scope.years[-1]:
            raise Obstacle(
                f"The baseline is {first}-{last}, and the years are "
                f"{scope.years[0]}-{scope.years[-1]}.",
                "Give a baseline within them, that ends before the last.",
                "baseline",
            )
        if (years := sum(first <= year <= last for year in scope.years)) < fewest:
            raise Obstacle(
                f"The baseline needs {fewest} years of data, and has {years}.",
                "Give a longer one.",
                "baseline",
            )
        return ExcessDeathsPlan(model=self.model, first_year=first, last_year=last)


def _usual_baseline(scope: Scope, model: ModelName) -> list[int]:
    start = PANDEMIC_YEARS[0]
    recent = sum(start - _RECENT_YEARS <= year < start for year in scope.years)
    if start not in scope.years or recent < _FEWEST_RECENT_YEARS:
        raise (Obstacle if start in scope.years else Inapplicable)(
            f"With no baseline, excess_deaths needs {start} and {_FEWEST_RECENT_YEARS} of the "
            f"{_RECENT_YEARS} years before it.",
            "Name an excess_deaths analysis with `baseline: [first year, last year]`.",
        )
    return [year for year in scope.years if start - _USUAL_YEARS[model] <= year < start]
