"""The tail of a pandemic or a crisis: what is left of its excess in the years after it.

k years after the last of a run of excluded years, the log rate is above its trend by

    fade**k * (excess + (1 - fade) * (size * k * pace + peak * stop))

`excess` is that last year's, by sex and age. `pace` is the error in the logit of `fade`, to first
order. It is normal and smooth over age, so the years that follow tell the filter whether the excess
lingers, and it need not take that for a turn of the trend. `size` is the excess, but at least
twice its mean over all ages, since an age that was spared in one year may be struck in the next.
`peak` is the excess beyond that, as of young men in a war. It may stop at once or go on, which the
standard normal `stop` allows.
"""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.forecast.forecast import Counts
from decrement.methods.forecast.hyperparameters import EXCESS, EXCESS_PACE
from decrement.methods.forecast.state_space import covariance, patterns

# The trend that an excess is measured from rests on none of this many years after it.
_TAIL_YEARS = 3
# The multiples of `EXCESS` that are tried, from none to that of a war.
_SIZES = (0, 0.02, 0.05, 0.12, 0.3, 0.8, 2)
# Beside the excess of both sexes: that of one sex, and that of one cell.
_OF_ONE_SEX, _OF_ONE_CELL = 0.4, 0.1
_LEAST_SIZE = 2


@dataclass(frozen=True)
class Tail:
    """In log rates, over the years fitted and those ahead."""

    mean: Floats  # (sexes, ages, years), from the last excluded year on
    loadings: Floats  # (sexes, ages, years, normals)


def in_tail(counts: Counts) -> Bools:
    """By year, whether it comes just after a run of excluded years."""
    since = np.arange(len(counts.years)) - _run_ends(counts)[:, None]
    return np.asarray(((since > 0) & (since <= _TAIL_YEARS)).any(axis=0))


def fit_tail(counts: Counts, usual: Floats, borrowed: Floats, fade: float) -> Tail:
    """The excess over the log rates `usual`, which hold the excess `borrowed` from a larger group.

    Both are (sexes, ages, years and years ahead). A shortfall leaves no tail, as a year may be
    excluded because its deaths are incomplete.
    """
    mean, loadings = np.zeros_like(usual), [np.zeros((*usual.shape, 0))]
    if not (excluded := counts.excluded):
        return Tail(mean, loadings[0])
    pace = patterns(covariance(EXCESS_PACE, counts.ages))
    for end in _run_ends(counts):
        expected = excluded.exposure[..., end] * np.exp(usual[..., end])
        found = _smooth_excess(excluded.deaths[..., end], expected, counts.ages)
        excess = np.maximum(found, -borrowed[..., end].clip(0)) - mean[..., end]
        since = np.arange(usual.shape[-1]) - end
        left = (since >= 0) * fade ** since.clip(0)
        mean += excess[..., None] * left
        if fade and excess.any():
            loadings.append(_errors(excess, expected, pace, since, (1 - fade) * left))
    return Tail(mean, np.concatenate(loadings, axis=-1))


def _errors(excess: Floats, deaths: Floats, pace: Floats, since: Ints, scale: Floats) -> Floats:
    """The loadings of a (sexes, ages) `excess` on the normals of `pace`, and on `stop`."""
    least = _LEAST_SIZE * np.average(np.abs(excess), weights=deaths)
    size, peak = np.abs(excess).clip(least), excess - excess.clip(-least, least)
    of_pace = np.einsum("sa,y,an->sayn", size, scale * since, pace)
    of_stop = np.einsum("sa,y->say", peak, scale * (since > 0))
    return np.concatenate([of_pace, of_stop[..., None]], axis=-1)


def _run_ends(counts: Counts) -> Ints:
    """The position of the last year of each run of excluded years that has a trend before it."""
    is_excluded = np.isin(counts.years, counts.excluded_years)
    has_begun = np.cumsum(counts.is_seen) > 0
    return np.flatnonzero(is_excluded & has_begun & ~np.append(is_excluded[1:], False))


def _smooth_excess(deaths: Floats, expected: Floats, ages: Floats) -> Floats:
    """The (sexes, ages) log ratio less its chance, under the likeliest of `_SIZES`."""
    seen, usual = deaths.ravel() + 0.5, expected.ravel() + 0.5
    ratios = np.log(seen / usual)
    # Weighted by the logarithmic mean, the ratios sum to the excess deaths, however few they are.
    weights = np.divide(seen - usual, ratios, out=usual.copy(), where=np.abs(ratios) > 1e-9)
    roots = np.sqrt(weights * (expected.ravel() > 0))
    shape = np.kron(1 + _OF_ONE_SEX**2 * np.eye(len(deaths)), covariance(EXCESS, ages))
    shape += _OF_ONE_CELL**2 * np.eye(len(shape))
    values, vectors = np.linalg.eigh(roots[:, None] * shape * roots)
    sizes, standard = np.square(_SIZES), (roots * ratios) @ vectors
    variances = 1 + sizes[:, None] * values
    best = np.argmin((np.log(variances) + standard**2 / variances).sum(axis=1))
    pull = roots * (vectors @ (standard / variances[best]))
    return np.asarray(sizes[best] * shape @ pull).reshape(deaths.shape)
