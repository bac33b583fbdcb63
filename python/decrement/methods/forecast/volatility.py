"""How much more a population has surprised the model than a usual population does."""

from itertools import pairwise

import numpy as np

from decrement.methods.arrays import Bools, Floats
from decrement.methods.forecast.kalman import Update

# The young and the old are judged apart, each by three groups of ages.
_GROUP_EDGES = ((0, 15, 35, 50), (50, 65, 78, np.inf))
_YOUNG_TO_OLD = (40, 55)
# Surprises that keep their sign for some years matter most to a forecast.
_RUNS = (1, 3)
# A usual population counts as this many years of evidence.
_PRIOR_YEARS = 3
# Over a half, since a population that has been volatile can be more so than its past shows.
_POWER = 0.65
_LEAST, _MOST = 0.83, 3
# Past this volatility, the random walk grows by this power of it.
_VOLATILE, _WALK_POWER = 1.2, 1.5
# The first years only find the level and the slope.
_SETTLING_YEARS = 2
# No age rules its group, however many deaths it has.
_LEAST_VARIANCE = 0.02**2


def volatility(updates: tuple[Update, ...], ages: Floats) -> Floats:
    """By age, a factor on the standard deviation of the forecast's errors."""
    seen = [update for update in updates if update.weights.any()][_SETTLING_YEARS:]
    cell_ages = np.resize(ages, len(updates[0].weights))
    factors = []
    for edges in _GROUP_EDGES:
        groups = [(low <= cell_ages) & (cell_ages < high) for low, high in pairwise(edges)]
        surprises = [_surprises(seen, group) for group in groups if group.any()]
        ratio = np.mean([_variance_ratio(surprises, run) for run in _RUNS])
        factors.append(np.clip(max(float(ratio), 0) ** _POWER, _LEAST, _MOST))
    return np.asarray(np.interp(ages, _YOUNG_TO_OLD, factors))


def walk_factors(volatilities: Floats) -> Floats:
    """A volatile population's swings are steps of its random walk, and no turns to carry on."""
    return np.asarray(np.maximum(volatilities / _VOLATILE, 1) ** _WALK_POWER)


def _surprises(updates: list[Update], group: Bools) -> Floats:
    """(2, years): the group's standardised error, and the share of its variance beyond chance."""
    found = []
    for update in updates:
        weights = group * update.weights / (1 + update.weights * _LEAST_VARIANCE)
        if weights.any():
            signal = weights @ update.variance @ weights
            total = signal + (weights / (1 + update.weights * _LEAST_VARIANCE)).sum()
            found.append((weights @ update.errors / np.sqrt(total), signal / total))
    return np.reshape(found, (-1, 2)).T


def _variance_ratio(surprises: list[Floats], run: int) -> float:
    """One scoring step from 1, for the factor on the signal's variance in sums of `run` years."""
    excess, information = 0.0, 0.0
    for errors, signal in surprises:
        if len(errors) >= run:
            squares = np.convolve(errors, np.ones(run), "valid") ** 2 / run
            share = np.convolve(signal, np.ones(run), "valid") / run
            excess += float(share @ (squares - 1)) / (run * len(surprises))
            information += float(share @ share) / (run * len(surprises))
    return 1 + excess / (information + _PRIOR_YEARS)
