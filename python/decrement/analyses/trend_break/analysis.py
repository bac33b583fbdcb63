"""Search for the break, fit the trends, and lay the results out as tables."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.analyses.trend_break.problems import TOLERABLE_YEARS, check_shares, years_added
from decrement.analyses.trend_break.scenarios import add_futures
from decrement.analyses.trend_break.settings import FEWEST_YEARS, TrendBreakPlan
from decrement.methods.trend_break.breakpoint_search import TERMS, search_breakpoints
from decrement.methods.trend_break.broken_trends import BrokenTrends, fit_broken_trends
from decrement.methods.trend_break.slowdown import Measures, explain_slowdown

_SEED = 2011
# Above this share of deaths, setting sparse series to 0 moves life expectancy visibly.
_TOLERABLE_SHARE_SET_TO_ZERO = 0.005


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = TrendBreakPlan.model_validate_json(analysis.plan)
    _report_false_breaks(analysis, results)
    results.for_each(partial(_analyse_surface, analysis.settings_only, plan), analysis.surfaces)


def _analyse_surface(
    analysis: Analysis, plan: TrendBreakPlan, surface: Surface, results: Results
) -> None:
    surface = _from_first_exposed_age(surface)
    selected = _search(surface, results)
    breakpoint = plan.breakpoint or selected
    if not _has_enough_years(surface, breakpoint):
        results.add("fit_diagnostics", **surface.keys, cause=surface.causes, status="too_few_years")
        results.about(**surface.keys).warn(
            "too_few_years",
            f"{surface.label} has too few years for a trend on each side, and is not fitted.",
            f"Give it {FEWEST_YEARS} years, with two on each side of the breakpoint.",
        )
        return
    trends = fit_broken_trends(surface.deaths, surface.exposure, surface.years, breakpoint)
    _add_coefficients(surface, trends, results)
    _report_unfitted(surface, trends, results)
    is_steady = add_futures(surface, trends, plan, results)
    _report_sparse(surface, trends, plan.has_all_deaths and not is_steady, results)
    if breakpoint is None:
        results.about(**surface.keys).note(
            "no_breakpoint",
            f"{surface.label}: the search selects no break, so none is fitted or reverted.",
            "Set `breakpoint` to fit one all the same.",
        )
    else:
        _add_slowdown(analysis, surface, trends, plan, results)


def _from_first_exposed_age(surface: Surface) -> Surface:
    """Younger bands would pass for ages at which nobody dies. `life_tables` skips them too."""
    first = int(surface.exposure.any(axis=1).argmax())
    return replace(
        surface,
        age_from=surface.age_from[first:],
        deaths=surface.deaths[:, first:],
        exposure=surface.exposure[first:],
        weight_per_death=surface.weight_per_death[first:],
    )


def _report_false_breaks(analysis: Analysis, results: Results) -> None:
    years = {int(year) for surface in analysis.surfaces for year in surface.years}
    if years.intersection(PANDEMIC_YEARS):
        results.warn(
            "pandemic_in_trend",
            f"The trends of {analysis.name} run through Covid-19, which can pass for their break.",
            f"End `years` in {PANDEMIC_YEARS[0] - 1}.",
        )
    changes = [str(year) for year in analysis.coding_changes if min(years) < year <= max(years)]
    if changes and len(analysis.surfaces[0].causes) > 1:
        results.warn(
            "coding_change_in_trend",
            f"The trends of {analysis.name} run through a change of coding ({', '.join(changes)}), "
            "whose jumps distort the causes' slopes and shares.",
            "Keep `years` within one coding regime.",
        )


def _has_enough_years(surface: Surface, breakpoint: int | None) -> bool:
    years = surface.years
    return len(years) >= FEWEST_YEARS and (breakpoint is None or years[1] < breakpoint <= years[-2])


def _search(surface: Surface, results: Results) -> int | None:
    rates = (surface.weight_per_death * surface.deaths.sum(axis=0)).sum(axis=0)
    has_rate = rates > 0
    if not has_rate.all():
        results.about(**surface.keys).warn(
            "years_without_rate",
            f"{surface.label}: the breakpoint search leaves out {(~has_rate).sum()} years with no "
            "deaths or no standardised rate.",
            "Narrow `ages` or `years`, or pool strata.",
        )
    if has_rate.sum() < FEWEST_YEARS:
        return None
    candidates = search_breakpoints(surface.years[has_rate], np.log(rates[has_rate]))
    best = min(candidates, key=lambda candidate: candidate.bic)
    columns = {
        term + end: [candidate.estimates[row, column] for candidate in candidates]
        for row, term in enumerate(TERMS)
        for column, end in enumerate(("", "_ci_lower", "_ci_upper"))
    }
    results.add(
        "breakpoints",
        **surface.keys,
        **columns,
        form=[candidate.form for candidate in candidates],
        year=[candidate.year or np.nan for candidate in candidates],
        bic=[candidate.bic for candidate in candidates],
        is_selected=[candidate is best for candidate in candidates],
    )
    return best.year


def _add_coefficients(surface: Surface, trends: BrokenTrends, results: Results) -> None:
    series = {"cause": np.array(surface.causes)[:, None], "age_from": surface.age_from}
    estimates, errors = trends.coefficients()
    p_values = 2 * ndtr(-np.abs(estimates / np.where(errors > 0, errors, np.nan)))
    columns = {
        term + end: values[..., index]
        for index, term in enumerate(("level", *TERMS))
        for end, values in (("", estimates), ("_se", errors), ("_p_value", p_values))
    }
    results.add(
        "trend_coefficients",
        **surface.keys,
        **series,
        **columns,
        age_to=surface.age_to,
        breakpoint=trends.breakpoint,
        theta=trends.theta,
        status=trends.status,
    )
    results.add(
        "fit_diagnostics",
        **surface.keys,
        **series,
        status=trends.status,
        deviance=trends.deviance,
        iterations=trends.iterations,
    )


def _report_sparse(
    surface: Surface, trends: BrokenTrends, is_overstated: bool, results: Results
) -> None:
    deaths = surface.deaths.sum(axis=-1)
    is_zeroed = trends.status == "too_few_deaths"
    zeroed = deaths[is_zeroed].sum()
    years = years_added(surface, is_zeroed) if is_overstated else 0
    if zeroed > _TOLERABLE_SHARE_SET_TO_ZERO * deaths.sum() or years >= TOLERABLE_YEARS:
        effect = (
            "Its scenarios overstate life expectancy"
            if is_overstated
            else "They have no share in the slowdown"
        )
        results.about(**surface.keys).report(
            "warning" if is_overstated else "note",
            "sparse_series",
            f"{surface.label}: {zeroed / deaths.sum():.1%} of deaths are in series with under "
            f"one a year, whose fitted rate is 0. {effect}"
            + (f", by about {years:.1f} years." if years >= TOLERABLE_YEARS else "."),
            "Use a scheme with fewer causes, or wider age bands.",
            float(zeroed),
        )


def _report_unfitted(surface: Surface, trends: BrokenTrends, results: Results) -> None:
    deaths = surface.deaths.sum(axis=-1)
    for status, reason in (("late_start", "start late"), ("not_converged", "did not converge")):
        held = trends.status == status
        if held.any():
            causes = ", ".join(np.array(surface.causes)[held.any(axis=1)])
            results.about(**surface.keys).warn(
                status,
                f"{surface.label}: {held.sum()} series ({causes}) {reason}. They keep their "
                "observed rates, are not reverted, and stay at the last year's rate in scenarios.",
                "End `years` before a new cause starts, or give its future in a `slopes` file.",
                float(deaths[held].sum()),
            )
    # A cause that starts late has had its warning.
    is_fitted = trends.is_estimated.any(axis=(1, 2))
    for cause in np.flatnonzero(trends.is_absent.any(axis=1) & is_fitted):
        absent = ", ".join(map(str, surface.years[trends.is_absent[cause]]))
        results.about(**surface.keys, cause=surface.causes[cause]).warn(
            "cause_absent",
            f"{surface.label}: {surface.causes[cause]} has no deaths in {absent}. Its rate there "
            "is 0, and its trend is from the other years. If those deaths went to another cause, "
            "they distort that one's slopes and share.",
            "Keep `years` to those that have the cause, or merge it with the other.",
        )


def _add_slowdown(
    analysis: Analysis,
    surface: Surface,
    trends: BrokenTrends,
    plan: TrendBreakPlan,
    results: Results,
) -> None:
    asked = analysis.life_expectancy_at if plan.has_all_deaths else ()
    at_ages = tuple(age for age in asked if age in surface.age_from)
    names = ["log_rate", *(f"e{age}" for age in at_ages)]
    measures = Measures(
        surface.standard_weights, surface.age_from, surface.widths, analysis.life_table, at_ages
    )
    slowdown = explain_slowdown(
        trends, surface.exposure, measures, plan.draws, np.random.default_rng(_SEED)
    )
    reverted = np.array(["none", *surface.causes, "all"])
    # In the scheme `total`, the one cause is all of them.
    rows = np.sort(np.unique(reverted, return_index=True)[1])
    results.add(
        "slowdown_contributions",
        **surface.keys,
        measure=np.array(names)[:, None],
        reverted=reverted[rows],
        breakpoint=trends.breakpoint,
        improvement=slowdown.improvement[:, rows],
        ci_lower=slowdown.improvement_interval[0][:, rows],
        ci_upper=slowdown.improvement_interval[1][:, rows],
        share=slowdown.share[:, rows],
        share_ci_lower=slowdown.share_interval[0][:, rows],
        share_ci_upper=slowdown.share_interval[1][:, rows],
        is_share_reliable=check_shares(surface, slowdown, names, results)[:, None],
    )


METHOD = Method("trend_break", analyse, has_parts=True)
