"""Forecast again from earlier years, and score what followed beside two plain forecasts.

There are three, five years apart where the data allows, each scored on up to ten years. With over
ten strata, only their sum is tested.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from decrement.analyses.forecast.groups import Group
from decrement.analyses.forecast.settings import ForecastPlan
from decrement.analyses.forecast.totals import Reference, forecast_totals
from decrement.analyses.inputs import Surface
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats
from decrement.methods.forecast.forecast import Counts
from decrement.methods.forecast.scores import LEAST_COVERAGE, YEARS_TESTED, Scores, score
from decrement.methods.named_models.fitting import fit_named_model
from decrement.methods.named_models.projecting import project

_ORIGINS, _LONGEST_STEP = 3, 5
_MOST_STRATA = 10
# A model is worse than no change if its errors are this many times as large, and of note.
_WORSE, _NOTABLE_ERROR = 1.5, 0.03

# A model's name, its (ages, years ahead) rates, and the variance of their logs if it has one.
_Candidate = tuple[str, Floats, Floats | None]


def add_backtests(
    groups: list[Group], plan: ForecastPlan, reference: Reference | None, results: Results
) -> None:
    whole = groups[0]
    if len(groups) - 1 > _MOST_STRATA:
        groups = [whole]
        results.note(
            "strata_not_backtested",
            f"With over {_MOST_STRATA} strata, only their sum is backtested.",
            "To backtest a stratum, give it a dataset of its own, with this as its `reference`.",
        )
    found: dict[tuple[str, str], list[Scores]] = defaultdict(list)
    for origin in _origins(whole.counts, plan, reference):
        past = [group.up_to(origin) for group in groups]
        earlier = reference and replace(reference, whole=reference.whole.up_to(origin))
        try:
            totals = forecast_totals(past, plan, earlier, YEARS_TESTED, results)
        except ValueError:
            # A named model may have no best fit to fewer years.
            continue
        for position, (group, known) in enumerate(zip(groups, past, strict=True)):
            for sex, surface in known.present:
                spread = totals.spread(position, sex).at(known.counts.ages, YEARS_TESTED)
                own = (plan.model, np.exp(totals.forecasts[position].future[sex]), spread.variance)
                forecasts = [own, *_rivals(known.counts, sex, plan)]
                scored = _add(surface, group.counts, sex, origin, forecasts, results)
                for model, scores in scored.items() if group is whole else ():
                    found[surface.sex, model].append(scores)
    for surface in whole.surfaces:
        _report(surface, found[surface.sex, plan.model], found[surface.sex, "no_change"], results)


def _origins(counts: Counts, plan: ForecastPlan, reference: Reference | None) -> list[int]:
    """The last years of the refits: five years apart, or nearer where the data is short."""
    years = counts.years[counts.exposure.any(axis=(0, 1))][plan.fewest_years - 1 :]
    if reference:
        theirs = reference.whole.counts
        counted = theirs.years[theirs.exposure.any(axis=(0, 1))]
        years = years[np.searchsorted(counted, years, side="right") >= reference.plan.fewest_years]
    step = int(np.clip((len(years) - 1) // _ORIGINS, 1, _LONGEST_STEP))
    return [int(year) for year in years[::-1][step::step][:_ORIGINS]]


def _rivals(past: Counts, sex: int, plan: ForecastPlan) -> Iterator[_Candidate]:
    deaths, exposure = past.deaths[sex], past.exposure[sex]
    ages = np.arange(len(deaths))
    last = (np.arange(len(past.years)) * (exposure > 0)).argmax(axis=1)
    latest = deaths[ages, last] / np.maximum(exposure[ages, last], 1e-300)
    yield "no_change", np.repeat(latest[:, None], YEARS_TESTED, axis=1), None
    if plan.model != "lee_carter":
        try:
            fit = fit_named_model("lee_carter", deaths, exposure, past.ages, past.years)
            future = project(fit, YEARS_TESTED)
        except ValueError:
            return
        yield "lee_carter", np.exp(future.log_rates), future.variance


def _add(
    surface: Surface,
    counts: Counts,
    sex: int,
    origin: int,
    forecasts: list[_Candidate],
    results: Results,
) -> dict[str, Scores]:
    """Every model is scored on the same cells: those with people, at ages that had some before."""
    start = origin + 1 - counts.years[0]
    deaths, exposure = (
        cells[sex, :, start : start + YEARS_TESTED] for cells in (counts.deaths, counts.exposure)
    )
    is_scored = (exposure > 0) & counts.exposure[sex, :, :start].any(axis=1, keepdims=True)
    if not deaths[is_scored].any():
        return {}
    cells = np.nonzero(is_scored)
    weights = deaths.sum(axis=1)[cells[0]]
    scored = {}
    for model, rates, variance in forecasts:
        spread = None if variance is None else variance[cells]
        scored[model] = score(deaths[cells], rates[cells] * exposure[cells], spread, weights)
        results.add(
            "forecast_backtests",
            **surface.keys,
            model=model,
            last_year=origin,
            years_tested=is_scored.any(axis=0).sum(),
            **asdict(scored[model]),
        )
    return scored


def _report(surface: Surface, own: list[Scores], no_change: list[Scores], results: Results) -> None:
    if not own:
        results.about(**surface.keys).note(
            "no_backtest",
            f"{surface.label}: there is too little data to hold any back, and so no backtest.",
            "Add years.",
        )
        return
    if (coverage := np.mean([scores.coverage for scores in own])) < LEAST_COVERAGE:
        results.about(**surface.keys).warn(
            "intervals_too_narrow",
            f"{surface.label}: in the backtests, the 95% intervals held only {coverage:.0%} of the "
            "deaths by age and year.",
            "Take the intervals as the least uncertainty that there is. See forecast_backtests.",
        )
    error, plain = (np.mean([test.error for test in scores]) for scores in (own, no_change))
    if error > _WORSE * plain and error > _NOTABLE_ERROR:
        results.about(**surface.keys).warn(
            "worse_than_no_change",
            f"{surface.label}: in the backtests, the model missed by {error:.1%} of the deaths, "
            f"where rates held level missed by {plain:.1%}.",
            "See forecast_backtests. Try another `model`, other `ages` or later `years`.",
        )
