"""Set each of a population's base tables against its sexes, ages and years."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from decrement.analyses.settings import Scope
from decrement.datasets.population import Population
from decrement.readers.base_tables.points import Point
from decrement.readers.base_tables.settings import BaseTable
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.problems import Problem, choices

_YEARS_AHEAD = 60
_LAST_AGE = 120
# A forecast's valuation basis starts this many years before its data ends.
_OBSERVED_YEARS = 10

_Finding = tuple[Literal["error", "warning"], str, str, str]


def table_problems(
    populations: Sequence[Population], scopes: Sequence[Scope], *, is_build: bool
) -> Iterator[Problem]:
    """`scopes` are those of every analysis that will run."""
    forecasts = {(s.population, s.name): s for s in scopes if s.method == "forecast"}
    names = {population.name for population in populations}
    # A grouping has its parent's sexes, ages and years.
    for population in (population for population in populations if not population.grouping):
        for name, table in population.dataset.tables.items():
            if table.forecast and table.forecast not in forecasts:
                is_unseen = not is_build and table.forecast[0] not in names
                findings = [_no_forecast(name, table.forecast, forecasts, is_unseen)]
            else:
                forecast = forecasts[table.forecast] if table.forecast else None
                findings = list(_shortfalls(population, name, table, forecast))
            for severity, kind, message, remedy in findings:
                problem = population.dataset.file.problem(
                    message, remedy, "tables", name, severity=severity, population=population.name
                )
                yield replace(problem, name=kind)


def _no_forecast(
    name: str, wanted: tuple[str, str], forecasts: Mapping[tuple[str, str], Scope], is_unseen: bool
) -> _Finding:
    given, known = "/".join(wanted), ["/".join(key) for key in forecasts]
    return (
        "warning" if is_unseen else "error",
        "input",
        f"The table {name} needs {given}, which is not a forecast among the datasets read.",
        choices(given, known) if known else "Build from a folder that holds both datasets.",
    )


def _shortfalls(
    population: Population, name: str, table: BaseTable, forecast: Scope | None
) -> Iterator[_Finding]:
    outline = population.outline
    parts = {"rates": table.rates, "improvement": table.scale}
    sexes = {part: {point.sex for point in points} for part, points in parts.items() if points}
    if forecast:
        sexes["improvement" if table.rates else "rates"] = set(forecast.sexes)
    for part, known in sexes.items():
        if None not in known and (lacking := set(outline.sexes) - known):
            whom = "both sexes together" if "all" in lacking else f"{min(lacking)}s"
            message = f"The table {name} has no {part} for {whom}, as {population.name} needs."
            yield "error", "input", message, "Give them, or choose another table."
            return

    ages = AgeBand(forecast.bands[0].age_from, _LAST_AGE - 1) if forecast else AgeBand(0, None)
    if table.rates:
        ages = _ages_of([point for point in table.rates if point.value < 1] or table.rates)
    first, last = outline.bands[0].age_from, outline.bands[-1].age_to or outline.bands[-1].age_from
    ends = [(first, min(last, ages.age_from - 1)), (max(first, ages.last_age + 1), last)]
    if lacking_ages := [str(AgeBand(low, high)) for low, high in ends if low <= high]:
        yield (
            "warning",
            "ages_outside_table",
            f"The table {name} has ages {ages}, and lacks {' and '.join(lacking_ages)}. The "
            "experience there is left out of actual over expected, and a basis extends the table.",
            "Give a table that has those ages, if they matter.",
        )

    known_from = forecast.years[-_OBSERVED_YEARS:][0] if forecast else None
    rates_from = min((p.year or table.base_year or 0 for p in table.rates), default=known_from or 0)
    scale_from = min((point.year or 0 for point in table.scale), default=known_from)
    needed = min(rates_from, outline.years[0]) + 1
    if scale_from is None or not table.rates:
        if outline.years[0] < rates_from and not table.base_year:
            moved = ", moved back by its improvement then" * (forecast is not None)
            message = (
                f"The table {name} starts in {rates_from}, so earlier years are set against that "
                f"year's rates{moved}."
            )
            yield "warning", "years_outside_table", message, "Start later, or add the years."
    elif needed < scale_from:
        message = (
            f"The improvement of the table {name} starts in {scale_from}, and that year's is taken "
            f"from {needed} on."
        )
        yield "warning", "years_outside_table", message, "Give a later table, or a longer scale."


def _ages_of(points: Sequence[Point]) -> AgeBand:
    """Those that every sex has."""
    by_sex = [[p.age for p in points if p.sex == sex] for sex in {point.sex for point in points}]
    return AgeBand(max(map(min, by_sex)), min(map(max, by_sex)))


def table_rows(population: Population) -> Iterator[tuple[str, dict[str, Any]]]:
    """The population's rows of the raw tables `base_tables` and `base_table_values`."""
    outline = population.outline
    either = outline.sexes if "all" in outline.sexes else ("female", "male")
    for position, (name, table) in enumerate(population.dataset.tables.items(), 1):
        forecast_population, forecast_analysis = table.forecast or (None, None)
        yield "base_tables", {
            "base_table": name,
            "position": position,
            "first_year": outline.years[0],
            "last_year": outline.years[-1] + _YEARS_AHEAD,
            "forecast_population": forecast_population,
            "forecast_analysis": forecast_analysis,
            "is_forecast": not table.rates,
        }  # fmt: skip
        for kind, points in {"death_probability": table.rates, "improvement": table.scale}.items():
            for sex, age, year, value, _ in points:
                place = {"age": age, "year": year or table.base_year or outline.years[0]}
                for own in (sex,) if sex else either:
                    if age <= _LAST_AGE:
                        row = {"base_table": name, "sex": own, kind: value}
                        yield "base_table_values", row | place
