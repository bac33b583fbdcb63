"""The keys of a `small_area` analysis."""

from typing import Self

from pydantic import BaseModel

from decrement.analyses.settings import AnalysisSettings, Inapplicable, Name, Obstacle, Scope
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.labels import fold
from decrement.vocabulary.problems import choices

# With fewer there is little to learn of how areas differ.
FEWEST_AREAS = 3


class SmallAreaPlan(BaseModel):
    scheme: str
    groups: dict[str, str]  # of each stratum, and empty without `towards`
    periods: list[tuple[int, int]]
    age_ranges: list[tuple[int, int | None]]


class SmallAreaSettings(AnalysisSettings):
    METHOD = "small_area"

    towards: Name | None = None

    @classmethod
    def default(cls, scope: Scope) -> Self:
        raise Inapplicable("Smoothed figures are made only when asked for.", "Name the analysis.")

    def plan(self, scope: Scope) -> SmallAreaPlan:
        if len(scope.strata) < FEWEST_AREAS:
            raise Obstacle(
                f"small_area needs {FEWEST_AREAS} strata, and has {len(scope.strata)}.",
                "Make the areas strata: add `columns: {stratum: area}` to each file's entry.",
            )
        periods = [
            (first, first + scope.pool_years - 1)
            for first in scope.years
            if set(range(first, first + scope.pool_years)) <= set(scope.years)
        ]
        if not periods:
            raise Obstacle(
                f"pool_years is {scope.pool_years}, and it has no run of so many years.",
                "Add years to `years`.",
                "years",
            )
        ages = AgeBand(scope.bands[0].age_from, scope.bands[-1].age_to)
        ranges = [
            given
            for given in scope.age_ranges
            if ages.age_from <= given.age_from and given.last_age <= ages.last_age
        ]
        return SmallAreaPlan(
            scheme=scope.scheme,
            groups=self._groups(scope),
            periods=periods,
            age_ranges=list(ranges or [ages]),
        )

    def _groups(self, scope: Scope) -> dict[str, str]:
        if self.towards is None:
            return {}
        for name, groups in scope.groups.items():
            if fold(name) == fold(self.towards):
                return {stratum: fold(group) for stratum, group in groups.items()}
        raise Obstacle(
            f"{self.towards!r} is not a grouping that puts each of its strata in one group.",
            choices(self.towards, scope.groups) if scope.groups else "Name a `lookup` that has it.",
            "towards",
        )
