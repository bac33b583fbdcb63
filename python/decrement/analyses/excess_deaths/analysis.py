"""Carry each stratum, sex and cause on from the baseline, and say where that is in doubt.

The sexes add up to `all`. Causes and strata are each fitted alone, so their expected deaths come
close to those of `all` without adding up to them. A cause with no deaths in the baseline is all
excess.
"""

from dataclasses import dataclass

import numpy as np

from decrement.analyses.all_causes_and_sexes import sexes_of_each_stratum, with_all_causes
from decrement.analyses.excess_deaths.settings import FEWEST_YEARS, ExcessDeathsPlan
from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Method
from decrement.analyses.results import Results
from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.excess_deaths.baseline import (
    Baseline,
    fit_baseline,
    prediction_limits,
)

_LONGEST_REACH = 5  # years


@dataclass(frozen=True)
class _Totals:
    """Of one stratum and sex, over all ages. The arrays are (causes, years)."""

    keys: dict[str, str]
    causes: tuple[str, ...]
    years: Ints
    deaths: Floats
    baseline: Baseline


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = ExcessDeathsPlan.model_validate_json(analysis.plan)
    unknown = []
    for sexes in sexes_of_each_stratum(analysis):
        fitted = []
        for surface in map(with_all_causes, sexes):
            if totals := _fit(surface, plan):
                fitted.append(totals)
            else:
                results.add("fit_diagnostics", **surface.keys, cause="all", status="too_few_years")
            if not totals or np.isnan(totals.baseline.expected).any():
                unknown.append(surface.label)
        if len(fitted) == 2:
            fitted.append(_both_sexes(*fitted))
        for totals in fitted:
            _add(totals, plan, results)
    _report(analysis, plan, unknown, results)


def _in_baseline(years: Ints, plan: ExcessDeathsPlan) -> Bools:
    return (years >= plan.first_year) & (years <= plan.last_year)


def _fit(surface: Surface, plan: ExcessDeathsPlan) -> _Totals | None:
    in_baseline = _in_baseline(surface.years, plan)
    if in_baseline.sum() < FEWEST_YEARS:
        return None
    own = surface.years >= plan.first_year
    years, deaths = surface.years[own], surface.deaths[..., own]
    baseline = fit_baseline(deaths, surface.exposure[:, own], years, in_baseline[own])
    return _Totals(surface.keys, surface.causes, years, deaths.sum(axis=1), baseline)


def _both_sexes(female: _Totals, male: _Totals) -> _Totals:
    years, own, other = np.intersect1d(female.years, male.years, return_indices=True)
    baseline = Baseline(
        female.baseline.expected[:, own] + male.baseline.expected[:, other],
        female.baseline.variance[:, own] + male.baseline.variance[:, other],
        female.baseline.deviance + male.baseline.deviance,
    )
    deaths = female.deaths[:, own] + male.deaths[:, other]
    return _Totals(female.keys | {"sex": "all"}, female.causes, years, deaths, baseline)


def _add(totals: _Totals, plan: ExcessDeathsPlan, results: Results) -> None:
    in_baseline, later = _in_baseline(totals.years, plan), totals.years > plan.last_year
    if in_baseline.sum() < FEWEST_YEARS:
        return
    lower, upper = prediction_limits(totals.deaths, totals.baseline, in_baseline)
    deaths, expected = totals.deaths[:, later], totals.baseline.expected[:, later]
    results.add(
        "excess_deaths",
        **totals.keys,
        cause=np.array(totals.causes, dtype=object)[:, None],
        year=totals.years[later],
        deaths=deaths,
        expected=expected,
        excess=deaths - expected,
        ci_lower=deaths - upper[:, later],
        ci_upper=deaths - lower[:, later],
        relative_excess=deaths / np.where(expected > 0, expected, np.nan) - 1,
    )
    results.add(
        "fit_diagnostics",
        **totals.keys,
        cause=totals.causes,
        status=np.where(totals.deaths[:, in_baseline].any(axis=1), "converged", "no_deaths"),
        deviance=totals.baseline.deviance,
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
    changes = [year for year in analysis.coding_changes if plan.first_year < year <= last]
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


METHOD = Method("excess_deaths", analyse)
