"""How far a trend that turns and wanders strays from a line fitted to its past."""

import numpy as np

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.forecast.cause_shares import ERROR_OF_RARITY, SHARE_WALK, rarity
from decrement.methods.forecast.hyperparameters import POPULATION


def straying(deaths: Floats, years: Ints, in_baseline: Bools) -> Floats:
    """(causes, years): the variance of the log of a year's deaths about the baseline's line.

    `deaths` is (causes, years), with all causes first. The turns and the random walk are those of
    `changing_trend` at the old ages. A cause adds those of its share, as it does in a forecast.
    """
    time, usual = years - years[0], POPULATION.mean
    line = np.column_stack([np.ones(len(time)), time])
    # Each year less its value on the least-squares line, as weights on all years.
    misses = np.eye(len(time)) - line @ np.linalg.pinv(line * in_baseline[:, None])
    # The same, as weights on each year's step from the last.
    steps = np.arange(time[-1])
    weights = misses @ (time[:, None] > steps)
    alike = np.exp(-np.abs(steps[:, None] - steps) / usual.turn_years)
    of_walk, of_turns = (weights**2).sum(axis=1), (weights @ alike * weights).sum(axis=1)

    totals = deaths[:, in_baseline].sum(axis=1, keepdims=True)
    shares = totals / max(totals[0, 0], 1e-300)
    walk = usual.walk.shared**2 + usual.walk.smooth**2 + ((1 - shares) * SHARE_WALK) ** 2
    turn = usual.turn.shared**2 + usual.turn.smooth**2 + (ERROR_OF_RARITY * rarity(shares)) ** 2
    return np.asarray(walk * of_walk + turn * of_turns)
