"""The keys of a `basis` analysis."""

from datetime import date
from hashlib import sha256
from typing import Annotated, Self

from pydantic import BaseModel, Field

from decrement.analyses.settings import (
    PANDEMIC_YEARS,
    AnalysisSettings,
    Inapplicable,
    Name,
    Obstacle,
    OneOrMore,
    Scope,
)
from decrement.analyses.shocks import Scenarios, check_scenarios
from decrement.readers.base_tables.settings import BaseTable
from decrement.vocabulary.problems import choices

_MOST_LEVELS = 200
# Narrower than `annuity` allows, since a rate of 0.5 here is a slip for 0.5%.
_Rate = Annotated[float, Field(ge=-0.2, le=0.25)]


class Terms(BaseModel):
    """The interest and the benefit, as `annuity` takes them."""

    interest: Annotated[list[_Rate], Field(min_length=1), OneOrMore] = [0.03]
    frequency: Annotated[int, Field(ge=1, le=365)] = 1
    in_advance: bool = True
    increase: _Rate = 0
    term: Annotated[int, Field(ge=0, le=1000)] | None = None
    deferred: Annotated[int, Field(ge=0, le=120)] = 0
    spouse_share: Annotated[float, Field(ge=0, le=1)] = 0
    spouse_age_gap: Annotated[int, Field(ge=-80, le=80)] = 0


class BasisPlan(Terms):
    table: str
    table_hash: str  # of its rates, and not of its improvement
    percent: float | None
    exclude_years: tuple[int, ...]
    # The year of the valuation, and the share of it that has passed by then.
    year: int
    year_elapsed: float
    # The forecast whose causes it borrows, and the one that its improvement comes from.
    reference: tuple[str, str] | None
    forecast: tuple[str, str] | None
    known_year: int | None  # whose rates that forecast's errors do not move
    scenarios: Scenarios
    strata: tuple[str, ...]
    levels: dict[str, dict[str, str]]
    pandemic_years: tuple[int, ...]  # that are fitted, against a table that lacks their deaths
    has_improvement: bool


class BasisSettings(AnalysisSettings, Terms):
    METHOD = "basis"

    table: Name | None = None
    percent: Annotated[float, Field(ge=5, le=10_000)] | None = None
    exclude_years: Annotated[list[int], OneOrMore] = []
    reference: Name | None = None
    scenarios: Scenarios = {}

    @classmethod
    def default(cls, scope: Scope) -> Self:
        if not (scope.valued_on and scope.tables):
            raise Inapplicable("It is for members with a table.", "Add `tables`.")
        return cls(method=cls.METHOD)

    def plan(self, scope: Scope) -> BasisPlan:
        if self.by and scope.valued_on:
            message = (
                "A basis values members in their own strata, each column of which is a factor."
            )
            raise Obstacle(message, "Remove `by`.", "by")
        name, table = self._table(scope)
        years = [year for year in scope.years if year not in self.exclude_years]
        if not years or not set(self.exclude_years) <= set(scope.years):
            remedy = f"Exclude some of the years from {scope.years[0]} to {scope.years[-1]}."
            raise Obstacle("It excludes every year, or one that it lacks.", remedy, "exclude_years")
        levels = scope.levels or {"stratum": {stratum: stratum for stratum in scope.strata}}
        count = sum(len(set(own.values())) for own in levels.values())
        if self.percent is None and count > _MOST_LEVELS:
            message = f"Its strata have {count:,} levels, and at most {_MOST_LEVELS} are fitted."
            raise Obstacle(message, "Put them into fewer groups, or give a `percent`.")
        if self.spouse_share and not _has_both_sexes(table, scope):
            message = f"A spouse's pension needs the table {name} for both sexes."
            raise Obstacle(message, "Add the other sex, or leave it out.", "spouse_share")

        day = scope.valued_on or date(scope.years[-1] + 1, 1, 1)
        start, end = date(day.year, 1, 1), date(day.year + 1, 1, 1)
        last_given = max((point.year or table.base_year or 0 for point in table.rates), default=0)
        rates = sorted((p.sex or "", p.age, p.year or 0, p.value) for p in table.rates)
        return BasisPlan(
            **self.model_dump(include={*Terms.model_fields, "percent", "exclude_years"}),
            table=name,
            table_hash=sha256(
                repr((rates or table.forecast, table.base_year)).encode()
            ).hexdigest(),
            year=day.year,
            year_elapsed=(day - start) / (end - start),
            reference=self._reference(scope, table),
            forecast=table.forecast,
            known_year=max(last_given, 0 if self.percent else sum(years) // len(years)) or None,
            scenarios=self.scenarios,
            strata=scope.strata,
            levels={factor: own for factor, own in levels.items() if len(set(own.values())) > 1},
            pandemic_years=_pandemic_years(years, table, scope),
            has_improvement=bool(table.scale or table.forecast or last_given > day.year),
        )

    def _table(self, scope: Scope) -> tuple[str, BaseTable]:
        if not scope.tables:
            remedy = "Add one, as in `tables: {standard: {path: table.csv}}`."
            raise Obstacle("A basis needs a table, and dataset.yml has no `tables`.", remedy)
        name = self.table or next(iter(scope.tables))
        if name not in scope.tables:
            raise Obstacle(f"There is no table {name!r}.", choices(name, scope.tables), "table")
        return name, scope.tables[name]

    def _reference(self, scope: Scope, table: BaseTable) -> tuple[str, str] | None:
        if self.reference:
            causes = scope.neighbour(self.reference, "forecast")
        elif table.forecast and table.forecast not in scope.neighbours:
            # The table's own problem says that it is missing.
            return table.forecast
        else:
            causes = scope.neighbours[table.forecast] if table.forecast else scope
        borrows = causes is not scope and (causes.scheme != "total" or scope.scheme == "total")
        check_scenarios(self.scenarios, scope, causes if borrows else scope)
        return None if causes is scope else (causes.population, causes.name)


def _has_both_sexes(table: BaseTable, scope: Scope) -> bool:
    given = [{point.sex for point in points} for points in (table.rates, table.scale) if points]
    if table.forecast and table.forecast in scope.neighbours:
        given.append(set(scope.neighbours[table.forecast].sexes))
    return "all" not in scope.sexes and all(None in own or len(own) > 1 for own in given)


def _pandemic_years(years: list[int], table: BaseTable, scope: Scope) -> tuple[int, ...]:
    """A nation's forecast has the deaths of each year that it observed."""
    nation = scope.neighbours.get(table.forecast) if table.forecast and not table.rates else None
    known = nation.years if nation else ()
    return tuple(year for year in years if year in PANDEMIC_YEARS and year not in known)
