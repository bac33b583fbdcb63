"""Fit, project and backtest each sex, and lay the results out as tables.

An excluded year gets the kappa that fits it best, and has no effect on any other. The paper leaves
2020 out of the ARIMA model alone, so Covid-19 moves its beta and lambda. The stratum `all` has its
own fit, so it is not exactly the average of the strata. The scheme `total` is given the coding
changes too, though the backtest's all-cause model is not.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from decrement.analyses.inequality import Inequality
from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Method
from decrement.analyses.lee_carter import problems
from decrement.analyses.lee_carter.backtests import add_backtests
from decrement.analyses.lee_carter.empty_bands import fill_empty_bands
from decrement.analyses.lee_carter.fitted_tables import add_first_stage, add_stratum, causes_and_sum
from decrement.analyses.lee_carter.projected_tables import LONGEST_OPEN_BAND, ProjectedTables
from decrement.analyses.lee_carter.projection import Estimate, Kappa, Projection, simulate_kappas
from decrement.analyses.lee_carter.random_walk import Difference, RandomWalk
from decrement.analyses.lee_carter.reference import FEWEST_YEARS
from decrement.analyses.lee_carter.runaways import report_runaways
from decrement.analyses.lee_carter.settings import LeeCarterPlan
from decrement.analyses.lee_carter.strata import in_trend_of, model_causes
from decrement.analyses.lee_carter.trends import Trends, fit_trends
from decrement.analyses.results import Results
from decrement.methods.arrays import Ints
from decrement.methods.lee_carter.second_stage import StratumFit
from decrement.methods.rates.inequality import simulated_limits


@dataclass(frozen=True)
class _Shared:
    """What the strata of one sex are projected from."""

    trends: Trends
    kappas: dict[str, Kappa]
    walk: RandomWalk
    years: Ints
    at_ages: tuple[int, ...]
    life_table: str
    interest: float
    compared: tuple[str, ...]  # the strata whose inequality is wanted


@dataclass(frozen=True)
class _Projected:
    """What one stratum adds to the findings about them all."""

    ratios: dict[str, StratumFit]
    runaways: set[str]
    cohort_runaways: set[str]
    differences: list[Difference]
    measures: list[Estimate]  # its standardised rates and then life expectancies, if compared


def reference_of(analysis: Analysis) -> tuple[str, str] | None:
    return LeeCarterPlan.model_validate_json(analysis.plan).reference


def analyse(analysis: Analysis, reference: Analysis | None, results: Results) -> None:
    plan = LeeCarterPlan.model_validate_json(analysis.plan)
    if reference:
        plan = plan.under(LeeCarterPlan.model_validate_json(reference.plan))
    reference = reference or analysis
    problems.report_years(analysis, reference, plan, results)
    wholes = {surface.sex: surface for surface in reference.surfaces if surface.stratum == "all"}
    for sex in dict.fromkeys(surface.sex for surface in analysis.surfaces):
        surfaces = [surface for surface in analysis.surfaces if surface.sex == sex]
        base, whole = wholes.get(sex), surfaces[-1]
        in_trend = np.setdiff1d(base.years if base else [], plan.exclude_years)
        has_years = whole.stratum == "all" and np.isin(whole.years, in_trend).any()
        if base is None or len(in_trend) < FEWEST_YEARS or not has_years:
            _skip(surfaces, results)
            continue
        # The youngest cohort of the last year projected is followed to the end of its life.
        oldest = whole.last_age_to or int(whole.age_from[-1]) + LONGEST_OPEN_BAND
        last_year = plan.project_to + oldest - min(analysis.life_expectancy_at)
        trends = fit_trends(base, reference.coding_changes, plan, last_year)
        _skip([surface for surface in surfaces if not in_trend_of(surface, trends).any()], results)
        surfaces = [surface for surface in surfaces if in_trend_of(surface, trends).any()]
        runaways = _project(analysis, surfaces, trends, plan, results)
        add_first_stage(whole, trends, plan.project_to, runaways, results)
        problems.report_searches(trends, results)
        problems.report_reversals(trends, plan.project_to, results)
        add_backtests(surfaces, trends, plan, results)


def _skip(surfaces: list[Surface], results: Results) -> None:
    for surface in surfaces:
        results.add("fit_diagnostics", **surface.keys, cause=surface.causes, status="too_few_years")
        results.about(**surface.keys).warn(
            "too_few_years",
            f"{surface.label} has too few years in the trend, and is not projected.",
            f"Give {FEWEST_YEARS} years that are not excluded, each with every stratum.",
        )


def _project(
    analysis: Analysis,
    surfaces: list[Surface],
    trends: Trends,
    plan: LeeCarterPlan,
    results: Results,
) -> set[str]:
    """Add the tables of each stratum and of their inequality. Gives the causes that run away."""
    whole = surfaces[-1]
    strata = [surface for surface in surfaces if surface.stratum in plan.ranked_strata]
    at_ages = analysis.life_expectancy_at if plan.has_all_deaths else ()
    years = np.arange(max(surface.years[-1] for surface in surfaces), plan.project_to) + 1
    kappas = simulate_kappas(trends, int(years[0]))
    has_inequality = len(strata) == len(plan.ranked_strata) > 1
    if has_inequality:
        in_rates = Inequality("standardised_rate", _last_people(strata, (0,)))
        in_lives = Inequality("life_expectancy", _last_people(strata, at_ages))

    walk = RandomWalk(trends, plan, years, analysis.life_table)
    compared = plan.ranked_strata if has_inequality else ()
    shared = _Shared(
        trends, kappas, walk, years, at_ages, analysis.life_table, plan.interest, compared
    )
    ratios, differences = {}, []
    runaways: set[str] = set()
    cohort_runaways: set[str] = set()
    projections = results.map(partial(_project_stratum, shared), list(enumerate(surfaces)))
    for surface, projected in zip(surfaces, projections, strict=True):
        ratios[surface.stratum] = projected.ratios
        differences += projected.differences
        runaways |= projected.runaways
        cohort_runaways |= projected.cohort_runaways
        if projected.measures:
            standardised, *lived = projected.measures
            in_rates.add(surface.stratum, *standardised)
            if lived:
                in_lives.add(surface.stratum, *map(np.array, zip(*lived, strict=True)))

    walk.report(differences, results)
    problems.report_turned_trends(whole, trends, ratios, plan.project_to, results)
    report_runaways(whole.sex, runaways, cohort_runaways, results)
    if has_inequality:
        table = "projected_inequality", simulated_limits, results
        in_rates.report(*table, sex=whole.sex, year=years, cause=causes_and_sum(whole)[:, None])
        if at_ages:
            ages = {"at_age": np.array(at_ages)[:, None], "up_to_age": whole.age_to[-1] + 1}
            in_lives.report(*table, sex=whole.sex, year=years, cause="all", **ages)
    return runaways


def _project_stratum(shared: _Shared, part: tuple[int, Surface], results: Results) -> _Projected:
    (seed, surface), trends = part, shared.trends
    models = model_causes(surface, trends)
    add_stratum(surface, trends, models, results)
    models = fill_empty_bands(surface, trends, models)
    problems.report_models(surface, models, results)
    problems.report_empty_bands(surface, trends, results)
    future = ProjectedTables(surface, Projection(models, shared.kappas, seed), shared.years)
    future.add_rates(results)
    lived = [
        future.add_lifetimes(age, shared.life_table, shared.interest, results)
        for age in shared.at_ages
    ]
    if surface.stratum == "all":
        problems.report_start(surface, trends, models, results)
        problems.report_upturn(surface, future.upturns, results)
    return _Projected(
        ratios={cause: model.ratios for cause, model in models.items()},
        runaways=future.runaways,
        cohort_runaways=future.cohort_runaways,
        differences=shared.walk.compare(surface, future.annuities),
        measures=[future.standardised, *lived] if surface.stratum in shared.compared else [],
    )


def _last_people(strata: list[Surface], from_ages: tuple[int, ...]) -> dict[str, list[float]]:
    return {
        surface.stratum: [surface.exposure[surface.age_from >= age, -1].sum() for age in from_ages]
        for surface in strata
    }


METHOD = Method("lee_carter", analyse, reference_of, has_parts=True)
