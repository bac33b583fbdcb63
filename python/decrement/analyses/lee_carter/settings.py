"""The keys of a `lee_carter` analysis."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, Field, PlainValidator

from decrement.analyses.lee_carter.reference import FEWEST_YEARS, find_reference
from decrement.analyses.settings import (
    PANDEMIC_YEARS,
    AnalysisSettings,
    Name,
    Obstacle,
    OneOrMore,
    Scope,
)

Order = tuple[int, int, int]

# The values that an ARIMA model needs, besides one for each difference and term.
SPARE_YEARS = 4
_EVERY_CAUSE = "all"
_DEFAULT_YEARS = 40
_FEWEST_DEFAULT_YEARS = 10
_DEFAULT_HORIZON = 25


def _orders(given: Any) -> dict[str, Order]:
    orders = given if isinstance(given, dict) else {_EVERY_CAUSE: given}
    for order in orders.values():
        is_triple = isinstance(order, list | tuple) and len(order) == 3
        if not is_triple or any(type(term) is not int or not 0 <= term <= 2 for term in order):
            raise ValueError(
                "write [p, d, q] with each from 0 to 2, such as [0, 1, 0], or one for each cause"
            )
    return {str(cause): (p, d, q) for cause, (p, d, q) in orders.items()}


def _not_a_percentage(given: Any) -> Any:
    if "%" in str(given) or (isinstance(given, int | float) and given >= 0.5):
        raise ValueError("write the yearly rate as a fraction, such as 0.03 for 3%")
    return given


class LeeCarterPlan(BaseModel):
    reference: tuple[str, str] | None
    ranked_strata: tuple[str, ...]
    has_all_deaths: bool
    project_to: int
    exclude_years: tuple[int, ...]
    # Who chose `exclude_years`: the user, the default analysis, or nobody.
    excluded_by: Literal["user", "default", "nobody"]
    arima: dict[str, Order]
    # The values of d that BIC chooses among.
    differences: tuple[int, ...] = (0, 1, 2)
    interest: float

    def order_of(self, cause: str) -> Order | None:
        return self.arima.get(cause, self.arima.get(_EVERY_CAUSE))

    def under(self, reference: "LeeCarterPlan") -> Self:
        """This plan with what it inherits from its reference's."""
        return self.model_copy(
            update={
                "exclude_years": tuple(sorted({*self.exclude_years, *reference.exclude_years})),
                "excluded_by": reference.excluded_by
                if self.excluded_by == "nobody"
                else self.excluded_by,
                "differences": reference.differences,
                "arima": self.arima if _EVERY_CAUSE in self.arima else reference.arima | self.arima,
            }
        )


class LeeCarterSettings(AnalysisSettings):
    METHOD = "lee_carter"

    reference: Name | None = None
    project_to: int | None = None
    exclude_years: Annotated[list[int] | None, OneOrMore] = None
    arima: Annotated[dict[str, Order], PlainValidator(_orders)] = {}
    interest: Annotated[float, Field(ge=-0.05), BeforeValidator(_not_a_percentage)] = 0.03

    @classmethod
    def default(cls, scope: Scope) -> "LeeCarterSettings":
        """Recent years, since the age pattern of improvement drifts, and no pandemic."""
        years = scope.years[-_DEFAULT_YEARS:]
        pandemic = [year for year in PANDEMIC_YEARS if year in years]
        if len(years) - len(pandemic) < _FEWEST_DEFAULT_YEARS:
            raise Obstacle(
                f"A projection needs {_FEWEST_DEFAULT_YEARS} years outside the Covid-19 pandemic, "
                f"and there are {len(years) - len(pandemic)}.",
                "Add years, or name a lee_carter analysis in dataset.yml with a `reference`.",
            )
        return _DefaultSettings(
            method=cls.METHOD, years=(years[0], years[-1]), exclude_years=pandemic
        )

    def plan(self, scope: Scope) -> LeeCarterPlan:
        reference = find_reference(self.reference, scope) if self.reference else None
        trend = reference or scope
        excluded = trend.excluded(self.exclude_years or [])
        years = len(set(trend.years) - set(excluded))
        if reference is None:
            scope.require_years(FEWEST_YEARS)
        if years < FEWEST_YEARS or set(scope.years) <= set(excluded):
            raise Obstacle(
                "Too few years are left for a trend.",
                f"Exclude fewer: the trend needs {FEWEST_YEARS}, and the population one of them.",
                "exclude_years",
            )
        self._check_orders(years)
        return LeeCarterPlan(
            reference=(reference.population, reference.name) if reference else None,
            ranked_strata=scope.ranked_strata,
            has_all_deaths=scope.has_all_deaths,
            project_to=scope.horizon(self.project_to, _DEFAULT_HORIZON),
            exclude_years=excluded,
            excluded_by="nobody" if self.exclude_years is None else "user",
            arima=scope.by_cause(self.arima, "arima", or_all=True),
            interest=self.interest,
        )

    def _check_orders(self, years: int) -> None:
        for order in self.arima.values():
            if years < sum(order) + SPARE_YEARS:
                raise Obstacle(
                    f"ARIMA{order} needs {sum(order) + SPARE_YEARS} years, and has {years}.",
                    "Give a smaller order, such as [0, 1, 0].",
                    "arima",
                )


class _DefaultSettings(LeeCarterSettings):
    def plan(self, scope: Scope) -> LeeCarterPlan:
        # Nobody has looked at these trends, and d = 2 would carry the latest slope on for ever.
        chosen = {"excluded_by": "default", "differences": (1,)}
        return super().plan(scope).model_copy(update=chosen)
