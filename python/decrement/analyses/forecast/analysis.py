"""Forecast the total, split it by cause, and lay the results out as tables."""

from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from decrement.analyses.forecast import problems
from decrement.analyses.forecast.assumptions import add_assumptions
from decrement.analyses.forecast.backtests import add_backtests
from decrement.analyses.forecast.causes import report_new_causes, report_rising_causes, share_trends
from decrement.analyses.forecast.crises import report_exclusions, report_tail, withhold_runaways
from decrement.analyses.forecast.factors import add_factors
from decrement.analyses.forecast.futures import Measure, SurfaceForecast
from decrement.analyses.forecast.groups import Group, gather, latest_people
from decrement.analyses.forecast.named import add_parameters
from decrement.analyses.forecast.residuals import add_fit
from decrement.analyses.forecast.settings import LEAST_HORIZON, ForecastPlan
from decrement.analyses.forecast.totals import Reference, Totals, forecast_totals
from decrement.analyses.forecast.valuation import Future, add_valuation
from decrement.analyses.inequality import Inequality
from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.forecast.cause_shares import ShareTrends
from decrement.methods.forecast.intervals import Errors
from decrement.methods.forecast.spread import Spread
from decrement.methods.rates.inequality import normal_limits


@dataclass(frozen=True)
class _Stratum:
    """What the tables of one stratum and sex are made from."""

    surface: Surface
    log_rates: Floats  # (ages, years ahead)
    spreads: list[Spread]
    trends: ShareTrends | None
    has_cohorts: bool
    basis: Floats | None


def reference_of(analysis: Analysis) -> tuple[str, str] | None:
    return ForecastPlan.model_validate_json(analysis.plan).reference


def analyse(analysis: Analysis, other: Analysis | None, results: Results) -> None:
    plan = ForecastPlan.model_validate_json(analysis.plan)
    groups = gather(analysis, plan.exclude_years, finds_crises=not plan.is_exclusion_given)
    reference = _as_reference(other) if other else None
    if not problems.has_enough(analysis, groups, plan, results):
        return
    whole = groups[0]
    horizon = max(LEAST_HORIZON, plan.project_to - int(whole.counts.years[-1]))
    totals = forecast_totals(groups, plan, reference, horizon, results)
    stated = plan.under(reference.plan) if reference else plan
    report_exclusions(groups, stated, results)
    kept = withhold_runaways(groups, totals.forecasts, stated, results)
    if not kept:
        return
    groups, totals = groups[:kept], replace(totals, forecasts=totals.forecasts[:kept])
    report_tail(whole, totals.forecasts[0], plan, results)
    problems.report_choices(whole, plan, reference, totals, results)

    for position, (group, forecast) in enumerate(zip(groups, totals.forecasts, strict=True)):
        for sex, surface in group.present:
            named = totals.named[sex] if totals.named and not position else None
            add_fit(group, sex, forecast, named, results)
            add_assumptions(group, sex, forecast, stated, named, results)
            add_factors(surface, forecast.spreads[sex], results)
            if named:
                add_parameters(surface, named.fit, results)
    _add_futures(analysis, groups, totals, plan, results)
    add_backtests(groups, plan, reference, results)


def _as_reference(analysis: Analysis) -> Reference:
    plan = ForecastPlan.model_validate_json(analysis.plan)
    groups = gather(analysis, plan.exclude_years, finds_crises=not plan.is_exclusion_given)
    if not groups:
        raise ValueError("its reference has no deaths in the years that count")
    return Reference(groups[0], plan)


def _add_futures(
    analysis: Analysis, groups: list[Group], totals: Totals, plan: ForecastPlan, results: Results
) -> None:
    whole = groups[0]
    years = np.arange(whole.counts.years[-1], plan.project_to) + 1
    at_ages = analysis.life_expectancy_at if plan.has_all_deaths else ()
    in_full = groups[:1] if problems.has_too_many_strata(groups, plan, results) else groups
    bases = _add_bases(analysis, in_full, totals, plan, results) if plan.has_all_deaths else {}
    has_causes = whole.surfaces[0].causes != ("all",)
    all_trends = []
    for sex in range(len(whole.surfaces)):
        trends = share_trends(in_full, sex, analysis.coding_changes) if has_causes else []
        if plan.cause_shares == "level":
            trends = [replace(trend, slopes=0 * trend.slopes) for trend in trends]
        all_trends += trends[:1]
        parts = {
            group.stratum: _Stratum(
                surface,
                forecast.future[sex],
                totals.spreads(at, sex),
                trends[at] if at < len(trends) else None,
                (at, sex) in bases,
                bases.get((at, sex)),
            )
            for at, (group, forecast) in enumerate(zip(groups, totals.forecasts, strict=True))
            if (surface := dict(group.present).get(sex))
        }
        add = partial(_add_future, years, at_ages, analysis.life_table)
        measured = dict(zip(parts, results.map(add, list(parts.values())), strict=True))
        if len(plan.ranked_strata) > 1 and measured.keys() >= set(plan.ranked_strata):
            _add_inequality(groups, totals, sex, at_ages, years, measured, plan, results)
    if has_causes:
        report_new_causes(whole, all_trends, results)


def _add_future(
    years: Ints, at_ages: tuple[int, ...], life_table: str, stratum: _Stratum, results: Results
) -> list[Measure]:
    """Gives the standardised rate, and then life expectancy `at_ages`."""
    spread = reduce(Spread.plus, stratum.spreads)
    future = SurfaceForecast(stratum.surface, years, np.exp(stratum.log_rates), spread)
    is_whole = stratum.surface.stratum == "all"
    future.add_rates(stratum.trends, results)
    if stratum.trends and is_whole:
        report_rising_causes(future, stratum.trends, results)
    measures = [future.standardised()]
    for age in at_ages:
        measures.append(future.add_period(age, life_table, results))
        if stratum.has_cohorts:
            future.add_cohort(age, stratum.basis, results)
    if at_ages and is_whole and stratum.basis is not None:
        future.report_open_band(at_ages[-1], measures[-1].value[-1], stratum.basis, results)
    return measures


def _add_inequality(
    groups: list[Group],
    totals: Totals,
    sex: int,
    at_ages: tuple[int, ...],
    years: Ints,
    measured: dict[str, list[Measure]],
    plan: ForecastPlan,
    results: Results,
) -> None:
    """Each stratum has `measured` its standardised rate, and then life expectancy `at_ages`."""
    whole = groups[0]
    strata = {
        group.stratum: (latest_people(group, whole)[sex], forecast.spreads[sex])
        for group, forecast in zip(groups, totals.forecasts, strict=True)
        if group.stratum in plan.ranked_strata
    }
    shared = Errors.of_periods(totals.spread(0, sex), whole.counts.ages, len(years))
    for index, at_age in enumerate((None, *at_ages)):
        is_counted = whole.counts.age_from >= (at_age or 0)
        people = {stratum: by_age[is_counted].sum() for stratum, (by_age, _) in strata.items()}
        if not all(people.values()):
            continue
        inequality = Inequality("life_expectancy" if index else "standardised_rate", people)
        for unit, (stratum, (_, spread)) in zip(np.eye(len(strata)), strata.items(), strict=True):
            # A stratum has the errors of the whole, and one of its own.
            measure = measured[stratum][index]
            own = Errors.of_periods(spread, whole.counts.ages, len(years)).effects(measure.slopes)
            loadings = [shared.effects(measure.slopes), np.outer(unit, np.linalg.norm(own, axis=0))]
            inequality.add(stratum, measure.value[None], np.vstack(loadings).T[None])
        keys = {"sex": whole.surfaces[sex].sex, "at_age": at_age, "year": years}
        inequality.report("forecast_inequality", normal_limits, results, **keys)


def _add_bases(
    analysis: Analysis, groups: list[Group], totals: Totals, plan: ForecastPlan, results: Results
) -> dict[tuple[int, int], Floats | None]:
    """Add `valuation_rates`. Gives their forecast years, by the positions of group and sex."""
    surfaces = {
        (position, sex): surface
        for position, group in enumerate(groups)
        for sex, surface in group.present
    }
    years = groups[0].counts.years[0] + np.arange(totals.forecasts[0].log_rates.shape[-1])
    futures = []
    for position, sex in surfaces:
        is_excluded = np.isin(years, plan.exclude_years + groups[position].crises)
        forecast = totals.forecasts[position]
        log_rates = np.where(is_excluded, forecast.trend[sex], forecast.log_rates[sex])
        futures.append(Future(years, np.exp(log_rates), is_excluded))
    bases = add_valuation(replace(analysis, surfaces=tuple(surfaces.values())), futures, results)
    return dict(zip(surfaces, bases, strict=True))


METHOD = Method("forecast", analyse, reference_of, has_parts=True)
