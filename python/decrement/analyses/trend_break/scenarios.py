"""Future rates under each scenario (Yiu et al., equation 21)."""

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.results import Results
from decrement.analyses.trend_break import problems
from decrement.analyses.trend_break.settings import Scenario, TrendBreakPlan
from decrement.methods.arrays import Floats
from decrement.methods.trend_break.broken_trends import BrokenTrends
from decrement.methods.trend_break.credibility import Extrapolation, credible_trends

# Keeps a rate finite. At this rate a life lasts under a day.
_HIGHEST_RATE = 1000.0


def add_futures(
    surface: Surface, trends: BrokenTrends, plan: TrendBreakPlan, results: Results
) -> bool:
    """Gives whether the trends extended are the steady ones, and not the paper's."""
    built_in = {"continue": Scenario()}
    if trends.breakpoint is not None:
        built_in |= {
            f"revert_{cause}": Scenario(revert=[cause]) for cause in (*surface.causes, "all")
        }
    scenarios = built_in | plan.scenarios
    years = np.arange(surface.years[-1] + 1, plan.project_to + 1)

    def extend(extrapolation: Extrapolation) -> tuple[Floats, Floats, str | None]:
        """Slopes and rates by scenario, and why any but the user's own is implausible."""
        last, reverted = (
            _pooled_where_sparse(slope, surface, trends, plan.fewest_deaths)
            for slope in (extrapolation.last_slope, extrapolation.reverted_slope)
        )
        slopes = np.stack(
            [_slopes(surface, last, reverted, scenario) for scenario in scenarios.values()]
        )
        growth = np.exp(np.minimum(slopes[..., None] * (years - surface.years[-1]), 100))
        rates = np.minimum(extrapolation.start[..., None] * growth, _HIGHEST_RATE)
        totals = dict(zip(built_in, rates.sum(axis=1), strict=False))
        reason = problems.leaves_range(surface, totals) if plan.has_all_deaths else None
        return slopes, rates, reason

    is_steady = bool(plan.steady)
    if not is_steady:
        extrapolation = Extrapolation(
            trends.rates[..., -1], trends.last_slope, trends.reverted_slope
        )
        slopes, rates, reason = extend(extrapolation)
        if reason:
            is_steady = plan.steady is None
            problems.report_implausible(surface, reason, is_steady, results)
    if is_steady:
        extrapolation = credible_trends(surface.deaths, surface.exposure, trends)
        slopes, rates, reason = extend(extrapolation)
        if problems.withholds(surface, trends, reason, results):
            return True
    if plan.has_all_deaths:
        end = rates[..., -1]
        problems.report_runaways(
            surface, extrapolation.start, slopes, end, plan.project_to, results
        )
    results.add(
        "scenario_rates",
        **surface.cells(years),
        scenario=np.array(list(scenarios))[:, None, None, None],
        cause=np.array(surface.causes)[:, None, None],
        rate=rates,
    )
    return is_steady


def _pooled_where_sparse(
    slopes: Floats, surface: Surface, trends: BrokenTrends, fewest: float
) -> Floats:
    """A series with few deaths takes its cause's mean slope, with the ages weighted by deaths."""
    deaths = surface.deaths.mean(axis=-1) * (trends.status == "converged")
    total = deaths.sum(axis=1, keepdims=True)
    mean = (deaths * slopes).sum(axis=1, keepdims=True) / np.where(total > 0, total, 1)
    return np.where((deaths > 0) & (deaths < fewest), mean, slopes)


def _slopes(surface: Surface, last: Floats, reverted: Floats, scenario: Scenario) -> Floats:
    causes = np.array(surface.causes)
    is_reverted = np.isin(causes, scenario.revert) | ("all" in scenario.revert)
    slopes = np.where(is_reverted[:, None], reverted, last)
    for given in scenario.slopes:
        if given.is_for(surface.stratum, surface.sex):
            ages = surface.age_from if given.ages is None else given.ages
            slopes[np.ix_(causes == given.cause, np.isin(surface.age_from, ages))] = given.value
    return np.asarray(slopes + np.log1p(-scenario.extra_improvement))
