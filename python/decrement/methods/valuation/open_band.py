"""How the people of an open band are spread over its ages.

Where more reach the band each year, they are younger than a stationary population's, and a curve
that ignored this would take their low rate for low mortality.
"""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints
from decrement.methods.convergence import solve
from decrement.methods.valuation.splitting import person_years

_AGES_BELOW = 5
_GROWTH_YEARS = 10
# How far the band's size may be from what its entrants imply, for each year of the bands below.
_DOUBT = 0.04
# In the log of a size, beyond its usual growth. No run of births moves two bands so far at once.
_LEAP = 0.15
# How much more, or less, each year of age may then hold than the one before, in the log.
_TILTS = (-2, 0.5)


@dataclass(frozen=True)
class OpenBand:
    """The band, and those who reached it. Times are calendar years."""

    years: Ints  # those in which it and the bands below have exposure
    log_size: Floats  # its exposure in each
    log_entrants: Floats  # those of each year's bands below, who enter `width` / 2 years later
    width: int  # of the bands below
    early_growth: float  # of its size in the first years, and so of its entrants before them
    improvement: float  # the yearly fall in its log rate
    starts: Ints  # the bands of the data that it is made of, in years above its first age

    def exposure(self, year: int, parts: Floats, rates: Floats) -> Floats:
        """At each age, given its `rates`. `parts` is the known exposure in each of `starts`."""
        since = np.arange(0.5, len(rates), dtype=np.float64)
        people = person_years(rates)
        if len(self.years):
            # Each lived through the younger ages in earlier years, when their rates were higher.
            earlier = (rates.cumsum() - rates).cumsum()
            people = people * np.exp(self._log_entrants(year - since) - self.improvement * earlier)
            people = self._of_known_size(people, since, year)
        people = np.maximum(people, 1e-200)
        starts, merged = np.unique(self.starts, return_index=True)
        part = np.searchsorted(starts, since) - 1
        scales = np.add.reduceat(parts, merged) / np.add.reduceat(people, starts)
        return np.asarray(people * scales[part])

    def _log_entrants(self, times: Floats) -> Floats:
        known = self.years + self.width / 2
        before = self.early_growth * np.minimum(times - known[0], 0)
        return np.asarray(np.interp(times, known, self.log_entrants) + before)

    def _of_known_size(self, people: Floats, since: Floats, year: int) -> Floats:
        """Tilted, if the band is far smaller or larger: a scheme is young, or long closed."""
        size, doubt = np.interp(year, self.years, self.log_size), _DOUBT * self.width
        if abs(excess := np.log(people.sum()) - size) <= doubt:
            return people
        wanted = size + np.sign(excess) * doubt
        tilt = solve(
            lambda tilt: np.log(people @ np.exp(tilt * since)) - wanted,
            *_TILTS,
            "the ages of the open band's people",
        )
        return np.asarray(people * np.exp(tilt * since))


def open_band_of(
    edges: Ints, years: Ints, exposure: Floats, rates: Floats, starts: Ints
) -> OpenBand:
    """From the `exposure` and fitted `rates`, (bands, years), of bands that start at `edges`."""
    below = np.searchsorted(edges, max(edges[-1] - _AGES_BELOW, edges[0]), "right") - 1
    width, coming = int(edges[-1] - edges[below]), exposure[below:-1].sum(axis=0)
    is_recent = years >= years[-1] - _GROWTH_YEARS
    improvement = float(np.clip(-_growth(years[is_recent], rates[-1, is_recent]), 0, 0.03))
    is_known = (coming > 0) & (exposure[-1] > 0)
    years = years[is_known]
    coming, size = _on_last_coverage(years, np.array([coming, exposure[-1]])[:, is_known])
    # Those in the bands below have half of their width to live through before they enter.
    dying = rates[below:-1, is_known].mean(axis=0) * width / 2
    is_early = years <= years.min(initial=9999) + _GROWTH_YEARS
    early_growth = float(np.clip(_growth(years[is_early], size[is_early]), -0.2, 0.5))
    entrants = np.log(coming / width) - dying
    return OpenBand(years, np.log(size), entrants, width, early_growth, improvement, starts)


def _on_last_coverage(years: Ints, sizes: Floats) -> Floats:
    """The (bands below and open band, years) `sizes`, had the population always been its last.

    Where both leap in one year, a scheme took in another or gave part of itself up. That changes
    every cohort alike, and says nothing of their ages.
    """
    if len(years) < 3:
        return sizes
    moves, gaps = np.diff(np.log(sizes)), np.diff(years)
    moves -= np.median(moves / gaps, axis=1, keepdims=True) * gaps
    is_leap = (moves > _LEAP).all(axis=0) | (moves < -_LEAP).all(axis=0)
    later = (moves * is_leap)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.asarray(sizes * np.exp(np.pad(later, [(0, 0), (0, 1)])))


def _growth(years: Ints, values: Floats) -> float:
    return float(np.log(values[-1] / values[0]) / np.ptp(years)) if len(years) > 1 else 0
