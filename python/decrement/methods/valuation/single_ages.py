"""A table of single ages up to 120, for past and future years, from rates in any bands.

An observed year keeps its observed rates, unless the model expects under ten deaths in the band.
Above 85, the data is followed for as long as 100 people a year die at that age or over.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.forecast.ages import carrying, middle_ages, usual_log_rates
from decrement.methods.valuation.closing import LAST_AGE, kannisto_tail, scaled_tail
from decrement.methods.valuation.open_band import open_band_of
from decrement.methods.valuation.splitting import split_bands

# From 75, a curve misses the annuity at 85 by 6% on average.
LOWEST_OPEN_AGE = 80
USUAL_OPEN_AGE = 85
_OLDEST_OPEN_AGE = 110
_RECENT_YEARS = 10
# Above 85 the data is followed for as long as this many die each year at that age or over.
_DEATHS_TO_FOLLOW = 100
# A band's observed rate is used where the model expects this many deaths.
_DEATHS_TO_OBSERVE = 10


@dataclass(frozen=True)
class Bands:
    """The last band is open. `deaths` and `exposure` are (bands, observed years)."""

    age_from: Ints
    years: Ints  # those observed, which may have gaps, and then those forecast
    deaths: Floats
    exposure: Floats
    rates: Floats  # (bands, years): the model's, above 0 everywhere


@dataclass(frozen=True)
class SingleAges:
    """Rates are (ages, years)."""

    ages: Ints
    years: Ints  # with no gap
    rates: Floats  # as observed where the deaths allow, and otherwise fitted
    fitted_rates: Floats
    closed_from: int  # the first age on the logistic curve
    # By each year in which the curve was fitted to a rate, the exposure that it took at its ages.
    curve_exposures: dict[int, Floats]


def first_closed_band(bands: Bands) -> int | None:
    """The band from which a curve takes the data's place. None if too few are old enough."""
    recent = np.s_[::-1, -_RECENT_YEARS:]
    deaths, exposure = (
        counts[recent].mean(axis=1).cumsum()[::-1] for counts in (bands.deaths, bands.exposure)
    )
    ages = bands.age_from
    is_possible = (exposure > 0) & (ages >= LOWEST_OPEN_AGE) & (ages > ages[0])
    is_possible &= ages <= _OLDEST_OPEN_AGE
    if not is_possible.any():
        return None
    is_followed = is_possible & ((ages <= USUAL_OPEN_AGE) | (deaths >= _DEATHS_TO_FOLLOW))
    return int(np.flatnonzero(is_followed)[-1] if is_followed.any() else is_possible.argmax())


def single_ages(bands: Bands, closed_band: int, first_year: int) -> SingleAges:
    """The table from `first_year` on, with a logistic curve from the band `closed_band` up.

    It is closed once, in the first year forecast. In other years the ages on the curve change as
    the open band does, less and less up to 110. A year that the data lacks lies between its
    neighbours.
    """
    parts = bands.exposure[closed_band:]
    starts = np.minimum(bands.age_from[closed_band:], LAST_AGE) - bands.age_from[closed_band]
    usual_parts = parts[:, -_RECENT_YEARS:].sum(axis=1)
    bands, middles = _merged(bands, closed_band, usual_parts)
    edges, observed = bands.age_from, bands.deaths.shape[1]
    ages, closed = np.arange(edges[0], LAST_AGE + 1), edges[-1] - edges[0]

    past_years, past_rates = bands.years[:observed], bands.rates[:, :observed]
    oldest = open_band_of(edges, past_years, bands.exposure, past_rates, starts)
    start = bands.rates[:, observed, None]
    usual = np.exp(usual_log_rates(ages[:closed, None].astype(float)))
    young = split_bands(usual, edges, start[:-1])[:, 0]
    first_forecast = int(bands.years[observed])
    exposure_at = partial(oldest.exposure, first_forecast, usual_parts)
    tail = kannisto_tail(young, int(edges[-1]), start[-1, 0], exposure_at)
    on_curve = {first_forecast: exposure_at(tail)}

    years = np.arange(first_year, bands.years[-1] + 1)
    changes = np.array([np.interp(years, bands.years, row) for row in np.log(bands.rates / start)])
    fitted = np.append(young, tail)[:, None] * np.exp(carrying(middles, ages * 1.0) @ changes)
    fitted[:closed] = split_bands(fitted[:closed], edges, (start * np.exp(changes))[:-1])

    seen = np.flatnonzero(past_years >= first_year)
    at = bands.years[seen] - first_year
    deaths, exposure, modelled = (
        cells[:, seen] for cells in (bands.deaths, bands.exposure, bands.rates)
    )
    is_enough = (modelled * exposure >= _DEATHS_TO_OBSERVE) & (deaths > 0)
    crude = np.divide(deaths, exposure, out=modelled.copy(), where=is_enough)
    rates = fitted.copy()
    rates[:closed, at] = split_bands(fitted[:closed, at], edges, crude[:-1])
    for index in np.flatnonzero(is_enough[-1]):
        year, column = int(years[at[index]]), np.s_[closed:, at[index]]
        exposure_at = partial(oldest.exposure, year, parts[:, seen[index]])
        rates[column] = scaled_tail(fitted[column], crude[-1, index], exposure_at)
        on_curve[year] = exposure_at(rates[column])
    return SingleAges(ages, years, rates, fitted, int(edges[-1]), on_curve)


def _merged(bands: Bands, first: int, weights: Floats) -> tuple[Bands, Floats]:
    """With one open band from the band `first`; and the age that stands for each band."""
    middles = middle_ages(bands.age_from, np.diff(bands.age_from, append=np.inf))
    dying = weights * bands.rates[first:, bands.deaths.shape[1]]
    middles[first] = dying @ middles[first:] / dying.sum()
    deaths, exposure = (
        np.vstack([counts[:first], counts[first:].sum(axis=0)])
        for counts in (bands.deaths, bands.exposure)
    )
    rates = np.vstack([bands.rates[:first], weights @ bands.rates[first:] / weights.sum()])
    kept = np.s_[: first + 1]
    return Bands(bands.age_from[kept], bands.years, deaths, exposure, rates), middles[kept]
