"""Decide which analyses run, and refuse those that were asked for and cannot."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from decrement.analyses.registry import METHODS
from decrement.analyses.settings import (
    AnalysisSettings,
    Inapplicable,
    MissingNeighbour,
    Obstacle,
    Scope,
)
from decrement.datasets.population import Population, bands_within, usual_ages
from decrement.vocabulary.labels import fold
from decrement.vocabulary.problems import InputError, Problem

# The report's sections rest on these. Any other default is an extra, and its absence only a note.
_MISSED_IF_SKIPPED = ("trend_break", "lee_carter", "period_cohort", "cause_shock")


@dataclass(frozen=True)
class PlannedAnalysis:
    scope: Scope
    life_table: str
    is_default: bool
    plan: str


def plan_analyses(
    populations: list[Population], problems: list[Problem], *, is_build: bool
) -> list[PlannedAnalysis]:
    """The analyses that can run. Why each of the others cannot is added to `problems`."""
    neighbours: dict[tuple[str, str], Scope] = {}
    candidates = []
    for population in populations:
        asked = population.dataset.file.analyses
        for name in _names(population):
            try:
                settings = _default(population, name) if asked is None else asked[name]
                scope = replace(_scope(population, name, settings), neighbours=neighbours)
            except Obstacle as obstacle:
                problems += _problems(population, name, obstacle, is_build)
                continue
            neighbours[population.name, name] = scope
            candidates.append((population, settings, scope))

    planned = []
    for population, settings, scope in candidates:
        file = population.dataset.file
        try:
            plan = settings.plan(scope).model_dump_json()
        except Obstacle as obstacle:
            problems += _problems(population, scope.name, obstacle, is_build)
        except InputError as error:
            problems += [replace(problem, population=population.name) for problem in error.problems]
        else:
            life_table = settings.life_table or file.settings.life_table
            planned.append(PlannedAnalysis(scope, life_table, file.analyses is None, plan))
    return planned


def _default_methods(population: Population) -> list[str]:
    """A scheme's few years and deaths would support none of a nation's analyses."""
    if population.grouping:
        return []
    return ["basis"] if population.dataset.book else list(METHODS)


def _names(population: Population) -> list[str]:
    """A grouping gets only the analyses that are `by` it."""
    asked, grouping = population.dataset.file.analyses, population.grouping
    if asked is None:
        return _default_methods(population)
    own = fold(grouping.name) if grouping else ""
    return [name for name, settings in asked.items() if fold(settings.by or "") == own]


def _default(population: Population, method: str) -> AnalysisSettings:
    return METHODS[method].default(_scope(population, method, AnalysisSettings(method=method)))


def _scope(population: Population, name: str, settings: AnalysisSettings) -> Scope:
    outline, book = population.outline, population.dataset.book
    schemes = {scheme.name.casefold(): scheme for scheme in population.schemes}
    scheme = schemes[settings.scheme.casefold()] if settings.scheme else population.schemes[0]
    first, last = settings.years or (outline.years[0], outline.years[-1])
    years = tuple(year for year in outline.years if first <= year <= last)
    if not years or first < outline.years[0] or last > outline.years[-1]:
        raise Obstacle(
            f"The years {first}-{last} are not all in {population.name}.",
            f"Give years from {outline.years[0]} to {outline.years[-1]}.",
            "years",
        )
    bands = bands_within(population.dataset, outline, settings.ages or outline.ages)
    return Scope(
        population=population.name,
        name=name,
        method=settings.method,
        folder=population.dataset.file.folder,
        scheme=scheme.name,
        causes=scheme.causes,
        years=years,
        bands=bands,
        strata=population.strata,
        ranked_strata=population.ranked_strata,
        has_all_deaths=population.has_all_deaths,
        deaths=sum(deaths for deaths, _ in outline.ratios.values()),
        sexes=outline.sexes,
        tables=population.dataset.tables,
        valued_on=book.study.last_day + timedelta(1) if book else None,
        levels=book.levels if book else {},
        coding_changes=population.coding_changes,
        life_expectancy_at=usual_ages(bands, population.life_expectancy_at),
        age_ranges=tuple(population.age_ranges),
        pool_years=population.dataset.file.settings.pool_years,
        groups=population.groups,
    )


def _problems(
    population: Population, name: str, obstacle: Obstacle, is_build: bool
) -> Iterator[Problem]:
    file = population.dataset.file
    if file.analyses is not None:
        unseen = isinstance(obstacle, MissingNeighbour) and not is_build
        yield file.problem(
            f"The analysis {name} cannot run on {population.name}. {obstacle.message}",
            obstacle.remedy,
            *("analyses", name, *obstacle.keys),
            severity="warning" if unseen else "error",
            population=population.name,
        )
    elif not isinstance(obstacle, Inapplicable):
        yield Problem(
            "warning" if name in _MISSED_IF_SKIPPED else "note",
            f"The default analysis {name} is skipped. {obstacle.message}",
            obstacle.remedy,
            population=population.name,
            analysis=name,
        )
