"""`model: line`. Causes and strata are each fitted alone, and the sexes add up to `all`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from decrement.analyses.all_causes_and_sexes import sexes_of_each_stratum, with_all_causes
from decrement.analyses.excess_deaths.comparison import Comparison
from decrement.analyses.excess_deaths.settings import ExcessDeathsPlan
from decrement.analyses.inputs import Analysis, Surface
from decrement.methods.arrays import Floats, Ints
from decrement.methods.excess_deaths.baseline import Baseline, fit_baseline, prediction_limits
from decrement.methods.excess_deaths.turns import straying


@dataclass(frozen=True)
class _Totals:
    """Of one stratum and sex, over all ages. The arrays are (causes, years)."""

    keys: dict[str, str]
    causes: tuple[str, ...]
    years: Ints
    deaths: Floats
    baseline: Baseline


def compare_with_lines(analysis: Analysis, plan: ExcessDeathsPlan) -> Iterator[Comparison]:
    for sexes in sexes_of_each_stratum(analysis):
        fitted = [
            _fit(with_all_causes(surface), plan)
            for surface in sexes
            if plan.has_baseline(surface.years)
        ]
        if len(fitted) == 2:
            fitted.append(_both_sexes(*fitted))
        yield from (_compare(totals, plan) for totals in fitted if plan.has_baseline(totals.years))


def _fit(surface: Surface, plan: ExcessDeathsPlan) -> _Totals:
    own = surface.years >= plan.first_year
    years, deaths = surface.years[own], surface.deaths[..., own]
    baseline = fit_baseline(deaths, surface.exposure[:, own], years, plan.in_baseline(years))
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


def _compare(totals: _Totals, plan: ExcessDeathsPlan) -> Comparison:
    deaths, baseline, in_baseline = totals.deaths, totals.baseline, plan.in_baseline(totals.years)
    turns = straying(deaths, totals.years, in_baseline)
    lower, upper = prediction_limits(deaths, baseline, in_baseline, turns)
    later = totals.years > plan.last_year
    return Comparison(
        totals.keys,
        totals.causes,
        totals.years[later],
        deaths[:, later],
        baseline.expected[:, later],
        lower[:, later],
        upper[:, later],
        np.asarray(deaths[:, in_baseline].any(axis=1)),
        baseline.deviance,
    )
