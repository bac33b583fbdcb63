"""Say what a forecast assumed of a pandemic or a crisis, and withhold one that has run away."""

from collections.abc import Iterable

import numpy as np

from decrement.analyses.forecast.groups import Group
from decrement.analyses.forecast.settings import ForecastPlan
from decrement.analyses.results import Results
from decrement.analyses.settings import PANDEMIC_YEARS
from decrement.methods.forecast.crises import (
    JUDGED_YEARS,
    MOST_FALL,
    MOST_RISE,
    find_crises,
    runs_away,
)
from decrement.methods.forecast.forecast import Forecast

# An older crisis hardly moves a forecast, and gets only a note.
_RECENT_YEARS = 10
_MOST_NAMED = 3
_NOTABLE_EXCESS = 0.03


def report_exclusions(groups: list[Group], plan: ForecastPlan, results: Results) -> None:
    whole, *strata = groups
    fading = (
        f"Each later year is expected to keep {plan.fade:.0%} of the excess of the year before."
        if plan.fade
        else "The excess is taken to end with them."
    )
    remedy = "To assume otherwise, name a forecast in dataset.yml and set its `exclude_years`" + (
        " or `excess_fade`." if plan.fade else "."
    )
    if plan.exclude_years and not plan.is_exclusion_given:
        message = f"The trend leaves out {_listed(plan.exclude_years)}, the years of Covid-19."
        results.note("pandemic_excluded", f"{message} {fading}", remedy)

    def tell(years: tuple[int, ...], problem: str, message: str, remedy: str) -> None:
        is_recent = max(years) > whole.counts.years[-1] - _RECENT_YEARS
        (results.warn if is_recent else results.note)(problem, message, remedy)

    assumed = f"That is taken for a war or other crisis, which the trend leaves out. {fading}"
    if whole.crises:
        message = f"Deaths leapt in {_listed(whole.crises)}. {assumed}"
        tell(whole.crises, "crisis_excluded", message, remedy)
    if struck := [group for group in strata if group.crises != whole.crises]:
        years = tuple({year for group in struck for year in group.crises} - set(whole.crises))
        message = f"Deaths leapt in {_listed(years)}, but only in {_named(struck)}. {assumed}"
        tell(years, "crisis_excluded_in_strata", message, remedy)
    if plan.is_exclusion_given and (kept := set(find_crises(whole.counts)) - set(PANDEMIC_YEARS)):
        tell(
            tuple(kept),
            "crisis_kept",
            f"Deaths leapt in {_listed(kept)}, and the forecast takes that for part of the trend.",
            "If it was a war or other crisis, add those years to `exclude_years`.",
        )


def report_tail(whole: Group, forecast: Forecast, plan: ForecastPlan, results: Results) -> None:
    """A user may exclude a year for its faulty counts, and not expect them to be carried on."""
    years = whole.counts.excluded_years
    is_unasked = plan.is_exclusion_given and plan.excess_fade is None
    if not is_unasked or not years.size or years[-1] in PANDEMIC_YEARS:
        return
    if (most := np.expm1(forecast.excess[..., len(whole.counts.years)].max())) > _NOTABLE_EXCESS:
        results.warn(
            "excess_carried_on",
            f"{years[-1]} bends no trend, but its excess is taken to be real and to fade. It adds "
            f"up to {most:.0%} to the rates of the first year forecast.",
            "If that year's counts are faulty, or its crisis is over, set `excess_fade: 0`.",
        )


def withhold_runaways(
    groups: list[Group], forecasts: list[Forecast], plan: ForecastPlan, results: Results
) -> int:
    """How many of the groups may be published: all, only the whole, or none.

    Strata are scaled to make up the whole, so one that runs away distorts the others.
    """
    lost = [
        group
        for group, forecast in zip(groups, forecasts, strict=True)
        if runs_away(group.counts, forecast, plan.long_term_improvement or 0)
    ]
    if not lost:
        return len(groups)
    kept = 0 if lost[0] is groups[0] else 1
    for group in groups[kept:]:
        for _, surface in group.present:
            results.add("fit_diagnostics", **surface.keys, cause="all", status="withheld")
    subject = f"The strata's forecasts are withheld, as in {_named(lost)} it runs away."
    results.warn(
        "forecast_runs_away",
        (subject if kept else "The forecast runs away, and is withheld.")
        + f" Within {JUDGED_YEARS} years, the rates of a broad age group would be over {MOST_RISE} "
        f"times their recent level, or under 1/{MOST_FALL} of it.",
        "List the years of a crisis or of faulty data in `exclude_years`. After a lasting break in "
        "the data, start `years` there.",
    )
    return kept


def _listed(years: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(years)))


def _named(groups: list[Group]) -> str:
    more = len(groups) - _MOST_NAMED
    names = ", ".join(group.stratum for group in groups[:_MOST_NAMED])
    return names + (f" and {more} more" if more > 0 else "")
