"""Set each stratum, sex and cause against its baseline, and say where that is in doubt.

A cause with no deaths in the baseline is all excess.
"""

import numpy as np

from decrement.analyses.excess_deaths.changing_trend import compare_with_forecasts
from decrement.analyses.excess_deaths.comparison import Comparison
from decrement.analyses.excess_deaths.line import compare_with_lines
from decrement.analyses.excess_deaths.settings import ExcessDeathsPlan
from decrement.analyses.inputs import Analysis
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.analyses.settings import PANDEMIC_YEARS

_LONGEST_REACH = 5  # years


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = ExcessDeathsPlan.model_validate_json(analysis.plan)
    if plan.model == "line":
        comparisons = compare_with_lines(analysis, plan)
    else:
        comparisons = compare_with_forecasts(analysis, plan, results)
    is_known = {}
    for comparison in comparisons:
        _add(comparison, plan, results)
        is_known[tuple(comparison.keys.values())] = not np.isnan(comparison.expected).any()
    unknown = []
    for surface in analysis.surfaces:
        if (key := tuple(surface.keys.values())) not in is_known:
            status = "no_deaths" if plan.has_baseline(surface.years) else "too_few_years"
            results.add("fit_diagnostics", **surface.keys, cause="all", status=status)
        if not is_known.get(key):
            unknown.append(surface.label)
    _report(analysis, plan, unknown, results)


def _add(comparison: Comparison, plan: ExcessDeathsPlan, results: Results) -> None:
    deaths, expected = comparison.deaths, comparison.expected
    results.add(
        "excess_deaths",
        **comparison.keys,
        cause=np.array(comparison.causes, dtype=object)[:, None],
        year=comparison.years,
        deaths=deaths,
        expected=expected,
        excess=deaths - expected,
        ci_lower=deaths - comparison.upper,
        ci_upper=deaths - comparison.lower,
        relative_excess=deaths / np.where(expected > 0, expected, np.nan) - 1,
        model=plan.model,
    )
    results.add(
        "fit_diagnostics",
        **comparison.keys,
        cause=comparison.causes,
        status=np.where(comparison.has_baseline_deaths, "converged", "no_deaths"),
        deviance=comparison.deviance,
    )


def _report(
    analysis: Analysis, plan: ExcessDeathsPlan, unknown: list[str], results: Results
) -> None:
    last = max(int(surface.years[-1]) for surface in analysis.surfaces)
    span = f"{plan.first_year}-{plan.last_year}"
    if unknown:
        others = f" So it is in {len(unknown) - 1:,} more." if len(unknown) > 1 else ""
        results.warn(
            "no_baseline",
            f"{unknown[0]}. The baseline {span} lacks years, or has nobody in an age band that "
            f"has people later, so some expected deaths are not given.{others}",
            "Give a later or longer baseline, or narrower `ages`.",
        )
    # A forecast gives each cause a new level at a change within its baseline.
    since = plan.first_year if plan.model == "line" else plan.last_year
    changes = [year for year in analysis.coding_changes if since < year <= last]
    if changes and len(analysis.surfaces[0].causes) > 1:
        results.warn(
            "coding_change_after_baseline_starts",
            f"The coding changed in {', '.join(map(str, changes))}, after the baseline {span} "
            "began. That may move the excess of a cause, though not that of all causes.",
            "Give a baseline in the same coding, or `comparability` ratios.",
        )
    if any(plan.first_year <= year <= plan.last_year for year in PANDEMIC_YEARS):
        results.warn(
            "pandemic_in_baseline",
            f"The baseline {span} has years of Covid-19, which raise the expected deaths.",
            f"End it in {PANDEMIC_YEARS[0] - 1}.",
        )
    if last > plan.last_year + _LONGEST_REACH:
        results.note(
            "far_from_baseline",
            f"The trends of {span} are carried on to {last}. After "
            f"{plan.last_year + _LONGEST_REACH}, an excess says as much of them as of any event.",
            "End `years` sooner, or read the later years as a comparison with the old trend.",
        )


METHOD = Method("excess_deaths", analyse, has_parts=True)
