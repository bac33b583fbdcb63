"""Lay out the fits of one cause as tables."""

from typing import Any

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.period_cohort.settings import PeriodCohortPlan
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats
from decrement.methods.confidence import Z
from decrement.methods.period_cohort.birth_years import CORNER_COHORTS
from decrement.methods.period_cohort.effects import Improvements, RateEffects, standard_errors
from decrement.methods.period_cohort.jump_tests import JumpTest
from decrement.methods.period_cohort.variants import Variant

Values = dict[str, Any]


def add_variant(
    surface: Surface,
    cause: str,
    name: str,
    variant: Variant,
    plan: PeriodCohortPlan,
    results: Results,
) -> None:
    keys: Values = {**surface.keys, "cause": cause, "variant": name}
    results.add(
        "fit_diagnostics",
        **keys,
        status=variant.status,
        deviance=variant.deviance,
        iterations=variant.iterations or None,
    )
    if variant.effects is None:
        return
    improvements = variant.effects.improvements()
    results.add("period_cohort_effects", **keys, **_effects(improvements))
    results.add("period_cohort_rate_effects", **keys, **_rate_effects(surface, variant.effects))
    means = _means(improvements, plan.periods, plan.cohorts[surface.sex])
    results.add("period_cohort_means", **keys, **means)


def add_jumps(
    surface: Surface, cause: str, tests: list[JumpTest], smooth: Variant, results: Results
) -> None:
    if not tests:
        return
    results.add(
        "period_cohort_jumps",
        **surface.keys,
        cause=cause,
        year=[test.year for test in tests],
        jump=[test.jump for test in tests],
        jump_se=[test.standard_error for test in tests],
        jump_p_value=[test.p_value for test in tests],
        is_significant=[test.is_significant for test in tests],
        smooth_jump=[
            test.jump if test.is_significant and smooth.effects else np.nan for test in tests
        ],
    )


def _with_interval(improvement: Floats) -> Values:
    estimate, margin = improvement[:, 0], Z * standard_errors(improvement)
    return {"improvement": estimate, "ci_lower": estimate - margin, "ci_upper": estimate + margin}


def _effects(improvements: Improvements) -> Values:
    period, cohort = improvements.period, improvements.cohort
    term = np.repeat(["average", "period", "cohort"], [1, len(period.years), len(cohort.years)])
    year = np.r_[np.nan, period.years, cohort.years]
    from_an_end = np.minimum(year - cohort.years[0], cohort.years[-1] - year)
    return {
        "term": term,
        "year": year,
        "is_corner_cohort": (term == "cohort") & (from_an_end < CORNER_COHORTS),
        "is_interpolated": np.r_[False, period.is_interpolated, cohort.is_interpolated],
        **_with_interval(np.vstack([improvements.average, period.improvement, cohort.improvement])),
    }


def _rate_effects(surface: Surface, effects: RateEffects) -> Values:
    grid = effects.grid
    years = grid.every_year[effects.year_is_fitted]
    cohorts = grid.cohorts[effects.cohort_is_fitted]
    no_age = np.full(len(years) + len(cohorts), np.nan)
    return {
        "term": np.repeat(["age", "period", "cohort"], [len(grid.ages), len(years), len(cohorts)]),
        "age_from": np.r_[surface.age_from[grid.bands], no_age],
        "age_to": np.r_[surface.age_to[grid.bands], no_age],
        "year": np.r_[np.full(len(grid.ages), np.nan), years, cohorts],
        "log_rate_effect": np.r_[
            effects.age[:, 0],
            effects.period[effects.year_is_fitted, 0],
            effects.cohort[effects.cohort_is_fitted, 0],
        ],
    }


def _means(improvements: Improvements, periods: list[int], cohorts: list[int]) -> Values:
    of_periods, year_counts = improvements.period.means(np.array(periods))
    of_cohorts, cohort_counts = improvements.cohort.means(np.array(cohorts))
    return {
        "term": np.repeat(["period", "cohort"], [len(of_periods), len(of_cohorts)]),
        "year_from": periods[:-1] + cohorts[:-1],
        "year_to": periods[1:] + cohorts[1:],
        "years_averaged": np.r_[year_counts, cohort_counts],
        **_with_interval(np.vstack([of_periods, of_cohorts])),
    }
