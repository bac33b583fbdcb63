"""Which causes are not extrapolated, and the rate at which each is held.

- `too_few_deaths` (under ten a year) and `not_in_reference`: the average of the last ten years of
  the last regime.
- `short_history` (deaths in under ten years): the rate in the trend's last year.
- `excluded_years_only`: 0.
- `discontinued` and `no_deaths`: 0, unless the population has some in its own last year.
"""

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.methods.arrays import Bools, Floats
from decrement.methods.lee_carter.likelihood import share

RECENT_YEARS = 10
# With fewer deaths a year, kappa is mostly noise, and its logarithm biases the level downwards.
_FEWEST_DEATHS = 10

ASSUMPTIONS = {
    "no_deaths": "It has no deaths, so its rate is 0.",
    "excluded_years_only": "Its deaths are all in excluded years, so its rate is 0.",
    "discontinued": (
        "It has no deaths in the last year of the trend, so its rate is 0, "
        "or the population's last rate if that differs from its reference's."
    ),
    "short_history": "It is too new for a trend, so it stays at its rate in the trend's last year.",
    "too_few_deaths": (
        f"It has under {_FEWEST_DEATHS} deaths a year, so it stays at its recent average rate."
    ),
    "not_in_reference": "The reference has no such deaths, so it stays at its recent average rate.",
}


def recent_years(surface: Surface, in_trend: Bools, coding_changes: tuple[int, ...]) -> Bools:
    """The trend's last ten years, or those of them that are coded as its last is."""
    years = surface.years[in_trend][-RECENT_YEARS:]
    first = max([years[0], *(year for year in coding_changes if year <= years[-1])])
    return np.asarray(in_trend & (surface.years >= first))


def reason_to_hold(deaths: Floats, in_trend: Bools, is_recent: Bools) -> str | None:
    """The status of a cause with these deaths by year, or None if it can be extrapolated."""
    with_deaths = deaths[in_trend & (deaths > 0)]
    if not with_deaths.size:
        return "excluded_years_only" if deaths.any() else "no_deaths"
    is_common = deaths[is_recent].mean() >= _FEWEST_DEATHS
    was_common = not deaths[is_recent].any() and with_deaths.mean() >= _FEWEST_DEATHS
    if deaths[in_trend][-1] == 0 and (is_common or was_common):
        return "discontinued"
    is_short = with_deaths.size < min(RECENT_YEARS, in_trend.sum())
    if is_short and with_deaths.mean() >= _FEWEST_DEATHS:
        return "short_history"
    return None if is_common else "too_few_deaths"


def held_rate(
    deaths: Floats, exposure: Floats, is_recent: Bools, status: str
) -> tuple[Floats, Floats]:
    """The rate at each age, and the deaths that it rests on."""
    years = np.flatnonzero(is_recent)
    if status in ("short_history", "discontinued"):
        years = years[-1:]
    counted = deaths[:, years].sum(axis=1)
    return share(counted, exposure[:, years].sum(axis=1)), counted
