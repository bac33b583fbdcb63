"""Set the improvement that a forecast assumes beside the population's own."""

import numpy as np

from decrement.analyses.forecast.groups import Group, latest_people
from decrement.analyses.forecast.named import Named
from decrement.analyses.forecast.settings import LEAST_HORIZON, ForecastPlan
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import Z
from decrement.methods.convergence import solve
from decrement.methods.forecast.ages import FADE_FROM
from decrement.methods.forecast.forecast import Forecast

_YOUNGEST = 50
_RECENT_YEARS = 10
# In yearly improvement, beyond chance: from the recent trend, or from both it and the whole past.
_FAR_FROM_RECENT, _FAR_FROM_BOTH = 0.01, 0.005
_STEEPEST = 3
# The second is also enough where the recent trend is under this share of the long-term rate.
_STALLED = 0.5


def add_assumptions(
    group: Group,
    sex: int,
    forecast: Forecast,
    plan: ForecastPlan,
    named: Named | None,
    results: Results,
) -> None:
    """Each improvement is a mean over the ages from 50 to 85, weighted by their deaths."""
    counts, surface = group.counts, group.surfaces[sex]
    has_people = counts.exposure[sex].any(axis=1)
    ages = has_people & (counts.ages >= _YOUNGEST) & (counts.ages <= FADE_FROM)
    ages = ages if ages.any() else has_people
    counted = counts.exposure[sex, ages].any(axis=0)
    years, future = counts.years[counted], forecast.onward[sex, ages, 1:]
    deaths = counts.deaths[sex, ages][:, counted].sum(axis=0)
    at_last_rates = (counts.exposure[sex] * np.exp(forecast.onward[sex, :, :1]))[ages][:, counted]
    expected, latest = at_last_rates.sum(axis=0), slice(-_RECENT_YEARS, None)
    weights = at_last_rates[:, latest].sum(axis=1)
    past, past_error = _improvement(years, deaths, expected)
    recent, error = _improvement(years[latest], deaths[latest], expected[latest])
    initial = (future[:, _RECENT_YEARS] - future[:, 0]) / _RECENT_YEARS
    lasting = future[:, LEAST_HORIZON - 1] - future[:, LEAST_HORIZON - 2]
    long_term = -np.expm1(np.average(lasting, weights=weights))
    is_given = plan.long_term_improvement is not None
    excluded = sorted(plan.exclude_years + group.crises)
    last_excess, remaining_excess = _excesses(group, sex, forecast)
    results.add(
        "forecast_assumptions",
        **surface.keys,
        model=plan.model,
        reference="/".join(plan.reference) if plan.reference else None,
        first_year=counts.years[0],
        last_year=counts.years[-1],
        excluded_years=", ".join(map(str, excluded)) or None,
        age_from=surface.age_from[ages][0],
        age_to=surface.age_to[ages][-1],
        past_improvement=past,
        recent_improvement=recent,
        initial_improvement=-np.expm1(np.average(initial, weights=weights)),
        long_term_improvement=long_term,
        is_long_term_given=is_given,
        convergence_years=plan.convergence_years if is_given else None,
        jump_off=named.jump_off if named else "fitted",
        parameter_count=named.fit.parameter_count if named else None,
        bic=named.fit.bic if named else None,
        excess_fade=plan.fade,
        last_excess=None if named else last_excess,
        remaining_excess=remaining_excess,
    )
    beyond_past = np.sign(long_term - recent) * (long_term - past) - Z * past_error
    has_stalled = recent + Z * error < _STALLED * long_term
    far = _FAR_FROM_BOTH if has_stalled or beyond_past > _FAR_FROM_BOTH else _FAR_FROM_RECENT
    if group.stratum == "all" and not is_given and abs(long_term - recent) - Z * error > far:
        results.about(**surface.keys).warn(
            "long_term_unlike_trend",
            f"{surface.label}: the forecast tends to an improvement of {long_term:z.1%} a year, "
            f"where that of {years[latest][0]}-{years[-1]} was {recent:z.1%}.",
            "No data can settle the long-term rate. Set `long_term_improvement` to the one that "
            "you assume, in a forecast named in dataset.yml. See forecast_assumptions.",
        )


def _excesses(group: Group, sex: int, forecast: Forecast) -> Floats:
    """In the last year of data and the next, as shares of the trend's deaths at all ages."""
    last = len(group.counts.years) - 1
    usual = latest_people(group, group)[sex, :, None] * np.exp(forecast.onward[sex, :, :2])
    excess = usual * np.expm1(forecast.excess[sex, :, last : last + 2])
    return np.asarray(excess.sum(axis=0) / usual.sum(axis=0))


def _improvement(years: Ints, deaths: Floats, expected: Floats) -> tuple[float, float]:
    """The yearly fall in a Poisson trend of deaths over `expected`, and its standard error."""
    if np.count_nonzero(deaths) < 2:
        return np.nan, np.nan
    time = years - np.average(years, weights=deaths)

    def moment(slope: float, power: int = 1) -> float:
        return float(np.average(time**power, weights=expected * np.exp(slope * time)))

    slope = solve(moment, -_STEEPEST, _STEEPEST, "the past improvement")
    return -np.expm1(slope), 1 / np.sqrt(moment(slope, 2) * deaths.sum())
