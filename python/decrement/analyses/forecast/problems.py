"""Say what a forecast left out, and what it chose for the user."""

import numpy as np

from decrement.analyses.forecast.groups import Group
from decrement.analyses.forecast.settings import DEFAULT_MODEL, ForecastPlan
from decrement.analyses.forecast.totals import Reference, Totals
from decrement.analyses.inputs import Analysis
from decrement.analyses.results import Results
from decrement.methods.named_models.structures import MODELS

# In a log rate.
_NOTABLE_PARTING, _NOTABLE_MISS = 0.01, 0.005
_MOST_DEFAULT_STRATA = 30
# Before this age, log rates are far from a line or a parabola in age.
_YOUNGEST_ON_A_LINE = 35


def has_enough(
    analysis: Analysis, groups: list[Group], plan: ForecastPlan, results: Results
) -> bool:
    """Whether there is anything to forecast. Names each surface that gets no forecast."""
    deaths = groups[0].counts.deaths.sum() if groups else 0
    is_enough = bool(deaths >= plan.fewest_deaths)
    kept = {surface.label for group in groups for _, surface in group.present if is_enough}
    left = [surface for surface in analysis.surfaces if surface.label not in kept]
    for surface in left:
        results.add("fit_diagnostics", **surface.keys, cause="all", status="too_few_deaths")
    if not is_enough:
        results.report(
            "note" if plan.is_default else "warning",
            "too_few_deaths",
            f"A forecast needs {plan.fewest_deaths} deaths in the ages and years that count, and "
            f"there are {deaths:.0f}. None is made.",
            "Widen `ages` or `years`" + ("." if plan.reference else ", or give it a `reference`."),
        )
    elif left:
        results.note(
            "not_forecast",
            "These have no deaths or no people in the years that count, and no forecast: "
            f"{'; '.join(surface.label for surface in left)}.",
            "None, unless their data is missing.",
        )
    return is_enough


def has_too_many_strata(groups: list[Group], plan: ForecastPlan, results: Results) -> bool:
    """For their largest tables, which would take millions of rows that nobody asked for."""
    if not plan.is_default or len(groups) - 1 <= _MOST_DEFAULT_STRATA:
        return False
    results.note(
        "strata_in_brief",
        f"With over {_MOST_DEFAULT_STRATA} strata, the default forecast gives causes, cohort life "
        "expectancies and a valuation basis only for their sum.",
        "To have them for each stratum, name a forecast in dataset.yml.",
    )
    return True


def report_choices(
    whole: Group, plan: ForecastPlan, reference: Reference | None, totals: Totals, results: Results
) -> None:
    youngest = whole.counts.age_from[0]
    if totals.named and not MODELS[plan.model].has_alpha and youngest < _YOUNGEST_ON_A_LINE:
        results.warn(
            "ages_too_young",
            f"{plan.model} has no level for each age, so it cannot follow the rates from age "
            f"{youngest}, and their misfit bends its trends at every age.",
            f'Set `ages: "50+"`, or use `model: {DEFAULT_MODEL}`.',
        )
    if reference and reference.plan.reference:
        results.warn(
            "reference_has_reference",
            "The reference has a `reference` of its own, which is not used here.",
            f"Set `reference: {'/'.join(reference.plan.reference)}`.",
        )
    if reference:
        years = whole.counts.years[whole.counts.is_seen]
        if kept := np.intersect1d(reference.whole.counts.excluded_years, years).tolist():
            results.warn(
                "excluded_in_reference",
                f"Only the reference leaves out {', '.join(map(str, kept))}, so whatever happened "
                "then is taken as this population's own.",
                "Give both the same `exclude_years`.",
            )
    if (is_empty := ~whole.counts.exposure.any(axis=(0, 2))).any():
        results.note(
            "ages_without_people",
            "The bands from these ages have nobody in the years that count, so their rates follow "
            f"those of other ages: {', '.join(map(str, whole.counts.age_from[is_empty]))}.",
            "To forecast only what was observed, narrow `ages`.",
        )
    if totals.missed > _NOTABLE_MISS:
        results.warn(
            "strata_miss_whole",
            "The strata could not both keep their order and make up the whole, whose rates they "
            f"miss by up to {totals.missed:.1%}.",
            "For a total, use the stratum `all`, and not a sum of the others.",
        )
    is_parted = np.abs(totals.parting).max(axis=0) > _NOTABLE_PARTING
    if totals.named and is_parted.any():
        ages = whole.counts.age_from[is_parted.any(axis=1)]
        year = whole.counts.years[-1] + 1 + is_parted.any(axis=0).argmax()
        results.note(
            "sexes_kept_apart",
            f"Left alone, {plan.model} would close the gap between the sexes, at ages from "
            f"{ages[0]} to {ages[-1]}. From {year}, their rates are moved to keep a fifth of it.",
            "None. The parameters are those of each sex's own fit.",
        )
