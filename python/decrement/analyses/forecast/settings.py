"""The keys of a `forecast` analysis."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, Field, ValidatorFunctionWrapHandler, WrapValidator

from decrement.analyses.forecast.reference import find_reference
from decrement.analyses.settings import (
    PANDEMIC_YEARS,
    AnalysisSettings,
    Name,
    Obstacle,
    OneOrMore,
    Scope,
)
from decrement.analyses.shocks import Scenarios, check_scenarios
from decrement.methods.forecast.hyperparameters import EXCESS_FADE
from decrement.methods.named_models.structures import needs

ModelName = Literal[
    "changing_trend", "lee_carter", "cbd", "apc", "m6", "m7", "plat", "renshaw_haberman"
]

CauseShares = Literal["trend", "level"]

DEFAULT_MODEL: ModelName = "changing_trend"
# The total is forecast at least this far, whatever `project_to` says.
LEAST_HORIZON = 50
# On its own, and beside a reference.
_FEWEST_DEATHS = (100, 10)
_FEWEST_YEARS = 5
_DEFAULT_HORIZON, _DEFAULT_CONVERGENCE = 25, 30
# What the default analysis takes, and what it needs, since nobody has looked at its data.
_DEFAULT_YEARS, _FEWEST_DEFAULT_YEARS, _FEWEST_DEFAULT_BANDS = 40, 10, 3
_FASTEST_IMPROVEMENT = 0.1


def _a_fraction(given: Any, as_number: ValidatorFunctionWrapHandler) -> float | None:
    if "%" in str(given) or abs((number := as_number(given)) or 0) > _FASTEST_IMPROVEMENT:
        raise ValueError("write a fraction from -0.1 to 0.1, such as 0.015 for 1.5% a year")
    return None if number is None else float(number)


def _a_share(given: Any, as_number: ValidatorFunctionWrapHandler) -> float | None:
    if "%" in str(given) or not 0 <= ((number := as_number(given)) or 0) <= 1:
        raise ValueError("write the share of the excess that each year keeps, from 0 to 1")
    return None if number is None else float(number)


class ForecastPlan(BaseModel):
    model: ModelName
    reference: tuple[str, str] | None
    project_to: int
    exclude_years: tuple[int, ...]
    is_exclusion_given: bool
    excess_fade: float | None
    long_term_improvement: float | None
    convergence_years: int
    jump_off: Literal["fitted", "observed"] | None
    clip: int | None
    ranked_strata: tuple[str, ...]
    has_all_deaths: bool
    is_default: bool = False
    cause_shares: CauseShares = "trend"
    scenarios: Scenarios = {}

    @property
    def fewest_years(self) -> int:
        if self.model == DEFAULT_MODEL:
            return 1 if self.reference else _FEWEST_YEARS
        return needs(self.model)[1]

    @property
    def fewest_deaths(self) -> int:
        return _FEWEST_DEATHS[bool(self.reference)]

    @property
    def fade(self) -> float:
        """The share of an excess that each year keeps. A named model leaves none."""
        if self.model != DEFAULT_MODEL:
            return 0
        return EXCESS_FADE if self.excess_fade is None else self.excess_fade

    def under(self, reference: "ForecastPlan") -> Self:
        """This plan with the long-term rate and the fade that it takes on from its reference."""
        source = reference if self.long_term_improvement is None else self
        keys = {"long_term_improvement", "convergence_years"}
        fade = reference.fade if self.excess_fade is None else self.excess_fade
        return self.model_copy(update=source.model_dump(include=keys) | {"excess_fade": fade})


class ForecastSettings(AnalysisSettings):
    METHOD = "forecast"

    model: ModelName = DEFAULT_MODEL
    reference: Name | None = None
    project_to: int | None = None
    exclude_years: Annotated[list[int] | None, OneOrMore] = None
    excess_fade: Annotated[float | None, WrapValidator(_a_share)] = None
    long_term_improvement: Annotated[float | None, WrapValidator(_a_fraction)] = None
    convergence_years: Annotated[int | None, Field(ge=1, le=LEAST_HORIZON)] = None
    jump_off: Literal["fitted", "observed"] | None = None
    clip: Annotated[int | None, Field(ge=0)] = None
    cause_shares: CauseShares = "trend"
    scenarios: Scenarios = {}

    @classmethod
    def default(cls, scope: Scope) -> "ForecastSettings":
        years = [year for year in scope.years if year > scope.years[-1] - _DEFAULT_YEARS]
        if (count := len(set(years) - set(PANDEMIC_YEARS))) < _FEWEST_DEFAULT_YEARS:
            raise Obstacle(
                f"It needs {_FEWEST_DEFAULT_YEARS} recent years outside the Covid-19 pandemic, "
                f"and there are {count}.",
                f"Add years, or name a forecast in dataset.yml: it needs {_FEWEST_YEARS}, or one "
                "with a `reference`.",
            )
        if len(scope.bands) < _FEWEST_DEFAULT_BANDS:
            raise Obstacle(
                f"It needs {_FEWEST_DEFAULT_BANDS} age bands, and there are {len(scope.bands)}.",
                "Give the counts by age, or name a forecast in dataset.yml.",
            )
        return _DefaultSettings(method=cls.METHOD, years=(years[0], years[-1]))

    def plan(self, scope: Scope) -> ForecastPlan:
        self._check_keys()
        reference = find_reference(self.reference, scope) if self.reference else None
        plan = ForecastPlan(
            model=self.model,
            reference=(reference.population, reference.name) if reference else None,
            project_to=scope.horizon(self.project_to, _DEFAULT_HORIZON),
            exclude_years=self._excluded(scope),
            is_exclusion_given=self.exclude_years is not None,
            excess_fade=self.excess_fade,
            long_term_improvement=self.long_term_improvement,
            convergence_years=self.convergence_years or _DEFAULT_CONVERGENCE,
            jump_off=self.jump_off,
            clip=self.clip,
            ranked_strata=scope.ranked_strata,
            has_all_deaths=scope.has_all_deaths,
            cause_shares=self.cause_shares,
            scenarios=self.scenarios,
        )
        causes = reference if reference and scope.scheme == "total" else scope
        check_scenarios(self.scenarios, scope, causes)
        _check_data(plan, scope)
        return plan

    def _check_keys(self) -> None:
        """A setting that would do nothing is a mistake."""
        for key in ("jump_off", "clip"):
            if self.model == DEFAULT_MODEL and getattr(self, key) is not None:
                raise Obstacle(
                    f"`{key}` is a setting of the named models, and not of {DEFAULT_MODEL}.",
                    "Remove it, or set `model`, as in `model: apc`.",
                    key,
                )
        if self.model != DEFAULT_MODEL and self.excess_fade is not None:
            raise Obstacle(
                f"`excess_fade` is a setting of {DEFAULT_MODEL}, and not of the named models.",
                "Remove it, or remove `model`.",
                "excess_fade",
            )
        if self.model != DEFAULT_MODEL and self.reference:
            raise Obstacle(
                "With a `reference`, the trend is that of the reference's model.",
                f"Remove `model` here, and set `model: {self.model}` in the reference.",
                "model",
            )
        if self.convergence_years and self.long_term_improvement is None:
            raise Obstacle(
                "`convergence_years` has no long-term rate to reach.",
                "Remove it, or set `long_term_improvement`, such as 0.015.",
                "convergence_years",
            )

    def _excluded(self, scope: Scope) -> tuple[int, ...]:
        if self.exclude_years is None:
            return tuple(year for year in PANDEMIC_YEARS if year in scope.years)
        return scope.excluded(self.exclude_years)


class _DefaultSettings(ForecastSettings):
    def plan(self, scope: Scope) -> ForecastPlan:
        return super().plan(scope).model_copy(update={"is_default": True})


def _check_data(plan: ForecastPlan, scope: Scope) -> None:
    borrow = "" if plan.reference else f", or give {DEFAULT_MODEL} a `reference` to borrow from"
    if (years := len(set(scope.years) - set(plan.exclude_years))) < plan.fewest_years:
        has_enough = len(scope.years) >= plan.fewest_years
        raise Obstacle(
            f"{plan.model} needs {plan.fewest_years} years that are not excluded, and has {years}.",
            f"{'Set `exclude_years: []`' if has_enough else 'Add years'}{borrow}.",
            "exclude_years" if has_enough else "years",
        )
    if plan.model != DEFAULT_MODEL and len(scope.bands) < (bands := needs(plan.model)[0]):
        raise Obstacle(
            f"{plan.model} needs {bands} age bands, and has {len(scope.bands)}.",
            f"Widen `ages`, or use `model: {DEFAULT_MODEL}`.",
            "ages",
        )
    if scope.deaths < plan.fewest_deaths:
        raise Obstacle(
            f"A forecast needs {plan.fewest_deaths} deaths, and there are {scope.deaths:.0f}.",
            f"Add years or people{borrow}.",
        )
