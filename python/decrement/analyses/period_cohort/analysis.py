"""Fit each cause, and all causes together, and say what could not be fitted.

Improvements are minus the differences of K and Γ. `average` is the mean of their sum over all cells
after the first year, and `period` and `cohort` are each less its own mean over those cells. K is 0
in the last year, and Γ has no level or slope. A band's year of birth is the year less its central
age. Across missing years, each year gets the mean improvement of the gap.

A cause is fitted from its first year with deaths to its last. If runs of years with 20 or more
deaths hold 98% of its deaths, only those are fitted, so that a stray early death is not its start.
It needs 100 deaths, five years and three bands. All variants but `smooth` also need deaths in each
year, and one a cell on average. Where only `smooth` is fitted, no jump is tested.

Intervals are normal, and take the model, the smoothing and the choice of jumps as given.
"""

from collections import defaultdict
from functools import partial

import numpy as np

from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.jobs import Method
from decrement.analyses.period_cohort.effects import add_jumps, add_variant
from decrement.analyses.period_cohort.settings import PeriodCohortPlan
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats
from decrement.methods.period_cohort.birth_years import FEWEST_BANDS, FEWEST_YEARS, central_age
from decrement.methods.period_cohort.effects import RateEffects
from decrement.methods.period_cohort.grid import CohortGrid, cohort_grid
from decrement.methods.period_cohort.jump_tests import JumpTest, find_jumps
from decrement.methods.period_cohort.variants import (
    Variant,
    fit_smooth,
    fit_standard,
    obstacle,
    remove_jumps,
)
from decrement.vocabulary.problems import only

_VARIANTS = ("standard", "coding_breaks", "smooth")
_FEWER_CAUSES = "Use a scheme with fewer causes, wider age bands or more years."
_NOTES = {
    "short_history": (
        "These causes are fitted only to the years in which they have deaths",
        "Compare their averages with others' only over the same `years`.",
    ),
}
_WARNINGS = {
    "too_few_deaths": ("These causes have too few deaths, and no effects", _FEWER_CAUSES),
    "too_few_years": (
        f"These causes have deaths in under {FEWEST_YEARS} years, and no effects",
        "None: they are still counted in the cause `all`.",
    ),
    "too_few_ages": (
        f"These causes have deaths in under {FEWEST_BANDS} age bands, and no effects",
        "Widen `ages`.",
    ),
    "not_identified": (
        "The cells of these causes do not tell periods from cohorts, and they have no effects",
        "Set `years` to a run without gaps.",
    ),
    "not_converged": ("These causes did not converge, and have no effects", _FEWER_CAUSES),
    "smooth_only": (
        "These causes are too sparse for any variant but `smooth`, and are not tested for jumps",
        _FEWER_CAUSES,
    ),
    "no_smooth_fit": ("The variant `smooth` failed for these causes", _FEWER_CAUSES),
}


def analyse(analysis: Analysis, _: Analysis | None, results: Results) -> None:
    plan = PeriodCohortPlan.model_validate_json(analysis.plan)
    results.for_each(partial(_analyse_surface, plan, analysis.coding_changes), analysis.surfaces)
    if analysis.surfaces[0].last_age_to is None:
        results.about(ages=f"{analysis.surfaces[0].age_from[-1]}+").note(
            "open_band_left_out",
            f"Ages {analysis.surfaces[0].age_from[-1]}+ have no year of birth, and are left out.",
            "None, unless the data can be had in closed bands at those ages.",
        )


def _analyse_surface(
    plan: PeriodCohortPlan, changes: tuple[int, ...], surface: Surface, results: Results
) -> None:
    problems: dict[str, list[str]] = defaultdict(list)
    by_cause = dict(zip(surface.causes, surface.deaths, strict=True))
    has_several = surface.deaths.any(axis=(1, 2)).sum() > 1
    whole = None
    for cause, deaths in ({"all": surface.deaths.sum(axis=0)} | by_cause).items():
        grid = grid_of(surface, deaths)
        # Coding moves deaths between causes, and cannot change their sum.
        variants, tests = _fit(grid, () if cause == "all" else changes, whole)
        if cause == "all" and has_several:
            whole = variants["standard"].effects
        for name, variant in variants.items():
            add_variant(surface, cause, name, variant, plan, results)
        add_jumps(surface, cause, tests, variants["smooth"], results)
        if problem := _problem(variants):
            problems[problem].append(cause)
        if grid and variants["smooth"].effects and np.ptp(grid.years) < np.ptp(surface.years):
            problems["short_history"].append(f"{cause} ({grid.years[0]}-{grid.years[-1]})")
    _report(surface, problems, results)


def grid_of(surface: Surface, deaths: Floats) -> CohortGrid | None:
    """The cells of (ages, years) `deaths` that are fitted."""
    closed = np.isfinite(surface.widths)
    first, last = surface.age_from[closed], surface.age_to[closed].astype(int)
    ages = np.array(list(map(central_age, first, last)), dtype=int)
    exposure = surface.exposure[closed]
    return cohort_grid(deaths[closed], exposure, ages, last - first + 1, surface.years)


def _fit(
    grid: CohortGrid | None, changes: tuple[int, ...], all_causes: RateEffects | None
) -> tuple[dict[str, Variant], list[JumpTest]]:
    if grid is None:
        return dict.fromkeys(_VARIANTS, Variant("no_deaths")), []
    if status := obstacle(grid):
        return dict.fromkeys(_VARIANTS, Variant(status)), []
    standard = fit_standard(grid)
    if standard.effects is None:
        return dict(zip(_VARIANTS, (standard, standard, fit_smooth(grid)), strict=True)), []
    shared = all_causes.period_in(grid.years) if all_causes else None
    jumps = find_jumps(grid.years, standard.effects.period_in(grid.years), changes, shared)
    fits = (standard, remove_jumps(standard, jumps.offsets), fit_smooth(grid, jumps.offsets))
    return dict(zip(_VARIANTS, fits, strict=True)), jumps.tests


def _problem(variants: dict[str, Variant]) -> str | None:
    standard, smooth = variants["standard"], variants["smooth"]
    if smooth.status == "no_deaths":
        # Such as cancer of the prostate in women: nothing is lost.
        return None
    if smooth.effects:
        return None if standard.effects else "smooth_only"
    return "no_smooth_fit" if standard.effects else smooth.status


def _report(surface: Surface, problems: dict[str, list[str]], results: Results) -> None:
    for problem, causes in problems.items():
        message, remedy = (_NOTES | _WARNINGS)[problem]
        results.about(**surface.keys, cause=only(causes)).report(
            "note" if problem in _NOTES else "warning",
            problem,
            f"{surface.label}. {message}: {', '.join(causes)}.",
            remedy,
        )


METHOD = Method("period_cohort", analyse, has_parts=True)
