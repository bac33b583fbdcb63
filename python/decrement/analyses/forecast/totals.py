"""Forecast all causes together: the whole by its model, and each stratum by its gap from that.

The strata are scaled so that, at their last shares of the people, they make up the whole. At each
age, a gap between sexes or strata keeps at least a fifth of its size in the last fitted year. To
fit a named model to one stratum, give it a dataset of its own.
"""

from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from decrement.analyses.forecast.groups import Group, latest_people
from decrement.analyses.forecast.named import Named, forecast_named
from decrement.analyses.forecast.settings import DEFAULT_MODEL, ForecastPlan
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats
from decrement.methods.forecast.borrowing import forecast_beside
from decrement.methods.forecast.changing_trend import forecast_group, forecast_population
from decrement.methods.forecast.coherence import fit_within, keep_sexes_apart, shortfall
from decrement.methods.forecast.forecast import Counts, Forecast
from decrement.methods.forecast.long_term import towards_rate
from decrement.methods.forecast.spread import Spread


@dataclass(frozen=True)
class Reference:
    whole: Group
    plan: ForecastPlan


@dataclass(frozen=True)
class Totals:
    forecasts: list[Forecast]  # one for each group, the whole first
    named: list[Named]  # one for each sex of the whole, with a named model
    # (sexes, ages, years ahead): what keeping the sexes apart added to the whole's log rates
    parting: Floats
    # The most by which the strata, kept in their order, miss the whole's log rates.
    missed: float

    def spreads(self, group: int, sex: int) -> list[Spread]:
        """The independent errors of a forecast: the whole's, and a stratum's own."""
        return [self.forecasts[at].spreads[sex] for at in sorted({0, group})]

    def spread(self, group: int, sex: int) -> Spread:
        return reduce(Spread.plus, self.spreads(group, sex))


def forecast_totals(
    groups: list[Group],
    plan: ForecastPlan,
    reference: Reference | None,
    horizon: int,
    results: Results,
) -> Totals:
    whole, *strata = groups
    named: list[Named] = []
    fade = (plan.under(reference.plan) if reference else plan).fade
    if reference:
        forecast = _borrow(whole, reference, horizon, fade, results)
    elif plan.model == DEFAULT_MODEL:
        forecast = forecast_population(whole.counts, horizon, fade=fade)
    else:
        forecast, named = forecast_named(whole.counts, plan, horizon)

    def steered(forecast: Forecast) -> Forecast:
        if plan.long_term_improvement is None:
            return forecast
        ages, years = whole.counts.ages, plan.convergence_years
        return towards_rate(forecast, ages, plan.long_term_improvement, years)

    gaps = results.map(
        partial(_forecast_stratum, forecast, fade), [group.counts for group in strata]
    )
    parts = list(map(steered, gaps))
    free = steered(forecast)
    forecast = keep_sexes_apart(free)
    missed = 0.0
    if parts:
        people = np.array([latest_people(group, whole) for group in strata])
        parts = fit_within(parts, people, forecast)
        futures = np.stack([part.future for part in parts])
        missed = np.abs(shortfall(futures, people, forecast)).max()
    return Totals([forecast, *parts], named, forecast.future - free.future, missed)


def _forecast_stratum(whole: Forecast, fade: float, counts: Counts, _: Results) -> Forecast:
    return forecast_group(counts, whole.log_rates, whole.excess, fade)


def _borrow(
    whole: Group, reference: Reference, horizon: int, fade: float, results: Results
) -> Forecast:
    lead = int(whole.counts.years[-1] - reference.whole.counts.years[-1])
    plan = reference.plan.model_copy(update={"excess_fade": fade})
    totals = forecast_totals([reference.whole], plan, None, horizon + max(lead, 0), results)
    sexes, theirs = [surface.sex for surface in reference.whole.surfaces], totals.forecasts[0]
    if lacking := [surface.sex for surface in whole.surfaces if surface.sex not in sexes]:
        raise ValueError(f"its reference has no deaths of the sex {lacking[0]}")
    kept = [sexes.index(surface.sex) for surface in whole.surfaces]
    theirs = replace(
        theirs,
        fitted=theirs.fitted[kept],
        future=theirs.future[kept],
        excess=theirs.excess[kept],
        spreads=tuple(theirs.spreads[sex] for sex in kept),
    )
    return forecast_beside(whole.counts, horizon, reference.whole.counts, theirs, fade)
