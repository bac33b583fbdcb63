"""Forecast each cause's share of the deaths at each age.

A log share has its own level in each coding regime, and a recent slope that is smooth over age.
The slope is damped, and the shares are then rescaled to sum to 1. That is a damped trend in their
centred log ratios, fitted by Poisson likelihood so that empty cells need no filling.
"""

from dataclasses import dataclass, replace

import numpy as np

from decrement.methods import convergence
from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.forecast.ages import matern, stretched

DAMPING = 0.95
FEWEST_YEARS_FOR_A_TREND = 10
# In the slope, each year weighs this much of the next.
_MEMORY = 0.85
# The prior of the slopes: their size at all ages, at near ages, and at one age alone.
_SLOPE_SIZES, _SLOPE_REACH = (0.03, 0.02, 0.004), 25
_MOST_STEPS, _SETTLED, _STEEPEST = 200, 1e-9, 0.15
# Standard deviations of a log share's yearly step, and of the error in its slope.
SHARE_WALK, _SLOPE_ERROR = 0.03, 0.012
# The second grows with the log of a cause's share of all deaths, since rare causes are swayed by
# coding and by single diseases, and with the slope itself, since steep trends are the least sure.
ERROR_OF_RARITY, _ERROR_OF_STEEPNESS, _RAREST = 0.008, 0.6, 1e-4
# A cause's own steps add to the first: those of these last years, each no longer than this.
_WALK_YEARS, _LONGEST_STEP = 25, 0.3
# A cell leans on its neighbours as if they gave it this many deaths.
_PRIOR_DEATHS = 5
_NEIGHBOURS, _STRATUM_NEIGHBOURS = 2.5, 15
# A cause is new if at its later share it would have had this many deaths before its first.
_MISSED_DEATHS = 20
_TINY = 1e-12


@dataclass(frozen=True)
class ShareTrends:
    """Arrays are (causes, ages), in the last year fitted."""

    shares: Floats
    slopes: Floats
    chance: Floats  # the variance of a log share that comes from Poisson chance
    walk: Floats  # (causes,): the variance of a log share's yearly step
    slope_variance: Floats
    first_years: Ints  # (causes,): a new cause's first year, and otherwise the first of all
    is_held: Bools  # (causes,): too new to have a trend
    last_year: int

    def ahead(self, years: Ints) -> tuple[Floats, Floats, Floats]:
        """(causes, ages, years): the shares, and two variances of their logs.

        The first is independent from one age to the next, and the second is common to them.
        """
        steps = years - self.last_year
        damped = DAMPING * (1 - DAMPING**steps) / (1 - DAMPING)
        is_held, start = self.is_held[:, None, None], self.shares[..., None]
        moved = ~is_held * start * np.exp(self.slopes[..., None] * damped)
        room = 1 - (is_held * start).sum(axis=0)
        shares = np.where(is_held, start, room * moved / np.maximum(moved.sum(axis=0), _TINY))

        def rescaled(variance: Floats) -> Floats:
            return np.asarray(
                (1 - 2 * shares) * variance + (shares**2 * variance).sum(axis=0)
            ).clip(0)

        drift = self.walk[:, None, None] * steps + self.slope_variance[..., None] * damped**2
        return shares, rescaled(self.chance[..., None]), rescaled(drift)


def fit_shares(deaths: Floats, ages: Floats, years: Ints, changes: tuple[int, ...]) -> ShareTrends:
    """`deaths` is (causes, ages, years), of the years that count, each with some deaths.

    `changes` are the first years of new coding regimes.
    """
    total, by_year = deaths.sum(axis=0), deaths.sum(axis=1)
    has_begun = np.cumsum(by_year, axis=1) > 0
    before, since = ~has_begun @ total.sum(axis=0), has_begun @ total.sum(axis=0)
    is_new = by_year.sum(axis=1) * before > _MISSED_DEATHS * since
    counts = has_begun | ~is_new[:, None]
    is_held = is_new & (counts.sum(axis=1) < FEWEST_YEARS_FOR_A_TREND)
    at_risk, regimes = counts[:, None] * total, _regimes(years, changes)
    slopes = ~is_held[:, None] * _slopes(deaths, at_risk, ages, years - years[-1], regimes)
    at_risk = at_risk * np.exp(slopes[..., None] * (years - years[-1]))
    seen, expected = _recent(deaths, at_risk, years, regimes[:, -1] > 0, is_held)
    near = _nearness(ages, _NEIGHBOURS)
    shares, chance = _lean(seen, expected, (seen @ near) / np.maximum(expected @ near, _TINY))
    walk, first_years = SHARE_WALK**2 + _own_walk(by_year), years[counts.argmax(axis=1)]
    rare = ERROR_OF_RARITY * rarity(shares @ total[:, -1:] / total[:, -1].sum())
    doubt = _SLOPE_ERROR**2 + rare**2 + (_ERROR_OF_STEEPNESS * slopes) ** 2
    return ShareTrends(shares, slopes, chance, walk, doubt, first_years, is_held, years[-1])


def fit_stratum_shares(
    deaths: Floats, ages: Floats, years: Ints, changes: tuple[int, ...], whole: ShareTrends
) -> ShareTrends:
    """A stratum has its own levels, and the slopes of the whole, which was fitted to `years`."""
    at_risk = (years >= whole.first_years[:, None, None]) * deaths.sum(axis=0)
    at_risk = at_risk * np.exp(whole.slopes[..., None] * (years - years[-1]))
    is_current = _regimes(years, changes)[:, -1] > 0
    seen, expected = _recent(deaths, at_risk, years, is_current, whole.is_held)
    near = _nearness(ages, _STRATUM_NEIGHBOURS)
    ratio = (seen @ near + _PRIOR_DEATHS) / ((expected * whole.shares) @ near + _PRIOR_DEATHS)
    shares, chance = _lean(seen, expected, ratio * whole.shares)
    return replace(whole, shares=shares, chance=chance)


def rarity(shares: Floats) -> Floats:
    return np.asarray(-np.log(shares.clip(_RAREST)))


def _own_walk(deaths: Floats) -> Floats:
    """How far each cause's share of the (causes, years) deaths has stepped, beyond chance.

    Steps at coding changes count, since the future will have such changes too.
    """
    deaths = deaths[:, -_WALK_YEARS:]
    is_pair = (deaths[:, 1:] > 0) & (deaths[:, :-1] > 0)
    steps = np.diff(np.log((deaths + 0.5) / deaths.sum(axis=0))).clip(-_LONGEST_STEP, _LONGEST_STEP)
    chance = 1 / (deaths[:, 1:] + 0.5) + 1 / (deaths[:, :-1] + 0.5)
    weights = is_pair / (SHARE_WALK**2 + chance) ** 2
    excess = (weights * (steps**2 - chance)).sum(axis=1) / (weights.sum(axis=1) + SHARE_WALK**-4)
    return np.asarray(excess.clip(0))


def _regimes(years: Ints, changes: tuple[int, ...]) -> Floats:
    """(years, regimes): 1 where the year lies in the regime."""
    regime = np.searchsorted(sorted(changes), years, side="right")
    return np.array(regime[:, None] == np.unique(regime), dtype=float)


def _slopes(deaths: Floats, at_risk: Floats, ages: Floats, time: Ints, regimes: Floats) -> Floats:
    """Newton's method, with each regime's level profiled out."""
    weights = _MEMORY ** -time.astype(float)
    shared, smooth, own = _SLOPE_SIZES
    places = stretched(ages)
    prior = shared**2 + smooth**2 * matern(places[:, None] - places, _SLOPE_REACH)
    deaths, slopes = deaths * weights, np.zeros(deaths.shape[:2])
    for _ in convergence.steps(_MOST_STEPS, "the trends in the causes' shares"):
        shape = at_risk * weights * np.exp(slopes[..., None] * time)
        shape /= np.maximum(shape @ regimes, _TINY) @ regimes.T
        centred = time - (shape * time) @ regimes @ regimes.T
        information = (shape * (deaths @ regimes @ regimes.T) * centred**2).sum(axis=-1) + _TINY
        working = slopes + (deaths * centred).sum(axis=-1) / information
        noise = (1 / information + own**2)[..., None] * np.eye(len(ages))
        target = np.linalg.solve(prior + noise, working[..., None])[..., 0] @ prior
        step = target.clip(-_STEEPEST, _STEEPEST) - slopes
        slopes = slopes + step
        if np.abs(step).max() < _SETTLED:
            break
    return slopes


def _recent(
    deaths: Floats, at_risk: Floats, years: Ints, is_current: Bools, is_held: Bools
) -> tuple[Floats, Floats]:
    """Both summed over the last regime, with a memory that is longer where deaths are fewer."""
    signal = SHARE_WALK**2 * deaths[..., is_current].mean(axis=-1, keepdims=True)
    kept = np.minimum(2 / (2 + signal + np.sqrt(signal**2 + 4 * signal)), _MEMORY)
    # A new cause moves too fast for its earlier years to say anything of its last.
    weights = is_current * (kept * ~is_held[:, None, None]) ** (years[-1] - years)
    return (weights * deaths).sum(axis=-1), (weights * at_risk).sum(axis=-1)


def _nearness(ages: Floats, reach: float) -> Floats:
    """Never 0, so that an age far from any death still has shares."""
    return np.asarray(
        np.exp(-(((stretched(ages)[:, None] - stretched(ages)) / reach) ** 2) / 2) + 1e-9
    )


def _lean(seen: Floats, expected: Floats, prior: Floats) -> tuple[Floats, Floats]:
    """Shares under a gamma prior whose mean is `prior`, and the variance of their logs."""
    shares = prior * (seen + _PRIOR_DEATHS) / (prior * expected + _PRIOR_DEATHS)
    return shares / shares.sum(axis=0), 1 / (seen + _PRIOR_DEATHS)
