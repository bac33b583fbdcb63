"""Refit without the last years, and score three forecasts of them."""

from dataclasses import replace
from functools import partial

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.empty_bands import fill_empty_bands
from decrement.analyses.lee_carter.projection import Estimate, Kappa, Projection, simulate_kappas
from decrement.analyses.lee_carter.random_walk import all_causes
from decrement.analyses.lee_carter.reference import FEWEST_YEARS
from decrement.analyses.lee_carter.settings import LeeCarterPlan
from decrement.analyses.lee_carter.strata import in_trend_of, model_causes
from decrement.analyses.lee_carter.trends import Trends, fit_trends
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.confidence import Limits
from decrement.methods.forecast.scores import LEAST_COVERAGE, YEARS_TESTED, score
from decrement.methods.lee_carter.likelihood import share

_SEED = 2006


def add_backtests(
    surfaces: list[Surface], trends: Trends, plan: LeeCarterPlan, results: Results
) -> None:
    """`surfaces` are those of one sex, and end with all strata together."""
    whole, reference = surfaces[-1], trends.reference
    years = whole.years[in_trend_of(whole, trends)]
    earlier = (reference.years[in_trend_of(reference, trends)] < years[:, None]).sum(axis=1)
    count = min(YEARS_TESTED, len(years) // 2, int((earlier >= FEWEST_YEARS).sum()))
    if not count:
        results.about(**whole.keys).note(
            "no_backtest",
            f"{whole.label} has too few years to hold any back, so it has no backtest.",
            "Add years.",
        )
        return
    cut, tested = int(years[-count - 1]), years[-count:]

    # Coding changes move deaths between causes, so the all-cause model has none.
    for model, changes in (("sum_of_causes", trends.coding_changes), ("all_cause", ())):
        pooled = model == "all_cause"
        base = _up_to(reference, cut, pooled)
        refitted = fit_trends(base, changes, plan, int(tested[-1]))
        kappas = simulate_kappas(refitted, cut + 1)
        parts = [
            (seed, surface, base if surface is reference else _up_to(surface, cut, pooled))
            for seed, surface in enumerate(surfaces)
        ]
        results.for_each(partial(_test_stratum, model, refitted, kappas, cut, tested), parts)


def _test_stratum(
    model: str,
    refitted: Trends,
    kappas: dict[str, Kappa],
    cut: int,
    tested: Ints,
    part: tuple[int, Surface, Surface],
    results: Results,
) -> None:
    seed, surface, past = part
    is_tested, in_trend = np.isin(surface.years, tested), in_trend_of(past, refitted)
    if not (is_tested.any() and in_trend.any()):
        return
    models = fill_empty_bands(past, refitted, model_causes(past, refitted))
    projection = Projection(models, kappas, seed)
    when = surface.years[None, is_tested].astype(float) - (cut + 1)
    rates, draws = projection.rates(when).sum(axis=0), projection.all_cause_draws(when)
    coverage = _add(surface, is_tested, cut, model, rates, draws, results)
    if model == "all_cause":
        last = share(past.deaths[0], past.exposure)[:, in_trend][:, -1:]
        _add(surface, is_tested, cut, "no_change", last, None, results)
    elif surface.stratum == "all" and coverage < LEAST_COVERAGE:
        results.about(**surface.keys).warn(
            "intervals_too_narrow",
            f"{surface.label}: in the backtest from {cut}, the 95% intervals held only "
            f"{coverage:.0%} of the all-cause deaths by age and year.",
            "Take the projection's intervals as the least uncertainty that there is. "
            "See backtests.",
        )


def _up_to(surface: Surface, year: int, pool_causes: bool) -> Surface:
    kept = surface.years <= year
    past = replace(
        surface,
        years=surface.years[kept],
        deaths=surface.deaths[..., kept],
        exposure=surface.exposure[:, kept],
        weight_per_death=surface.weight_per_death[:, kept],
    )
    return all_causes(past) if pool_causes else past


def _add(
    surface: Surface,
    is_tested: Bools,
    cut: int,
    model: str,
    rates: Floats,
    draws: Floats | None,
    results: Results,
) -> float:
    """Add one row. Gives its coverage, which is NaN with no `draws`."""
    exposure, weights = surface.exposure[:, is_tested], surface.weight_per_death[:, is_tested]
    deaths, expected = surface.deaths.sum(axis=0)[:, is_tested], rates * exposure
    observed, projected = (weights * deaths).sum(axis=0), (weights * expected).sum(axis=0)
    by_cell = score(deaths, expected)
    scores = {"error": by_cell.error, "bias": by_cell.bias}
    scores["standardised_error"] = score(observed, projected).error
    if draws is not None:
        # The intervals are for rates, so chance in the deaths is added before they meet the data.
        counts = np.random.default_rng(_SEED).poisson(draws * exposure[..., None]).astype(float)
        in_deaths = {end: limit.round() for end, limit in Estimate(expected, counts).limits.items()}
        scores["coverage"] = _coverage(in_deaths, deaths, exposure > 0)
        standardised = Estimate(projected, (weights[..., None] * counts).sum(axis=0))
        scores["standardised_coverage"] = _coverage(standardised.limits, observed, observed >= 0)
    results.add(
        "backtests",
        **surface.keys,
        model=model,
        last_year=cut,
        years_tested=is_tested.sum(),
        **scores,
    )
    return float(scores.get("coverage", np.nan))


def _coverage(limits: Limits, observed: Floats, is_scored: Bools) -> float:
    is_inside = (limits["ci_lower"] <= observed) & (observed <= limits["ci_upper"])
    return float(is_inside[is_scored].mean()) if is_scored.any() else np.nan
