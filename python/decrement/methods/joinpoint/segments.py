"""Continuous lines through log rates, with the intervals that the Joinpoint program gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import TAIL, Z
from decrement.methods.joinpoint.search import best_joinpoints

# A fit whose errors are under a ten-thousandth of a standard error is exact.
_EXACT = 1e-8


@dataclass(frozen=True)
class Trends:
    """The series that have k joinpoints.

    Each slope is of the log rate. The last axis of `slopes`, and of `margins`, which are the half
    widths of their 95% intervals, has the k + 1 segments and then their average.
    """

    series: Ints  # their positions among those given
    years: Ints  # (series, k + 2): the first year, the joinpoints and the last year
    log_rates: Floats  # fitted, in those years
    slopes: Floats
    margins: Floats
    sum_of_squares: Floats


def fit_joinpoints(
    years: Ints, log_rates: Floats, weights: Floats, counts: Sequence[int]
) -> Iterator[Trends]:
    """Fit (series, years) by weighted least squares, with the best of these numbers of joinpoints.

    The best has the least BIC3, log(SSE / n) + (3k + 2) log(n) / n for k joinpoints and n years.
    """
    size = len(years)
    time = (years - years.mean()).astype(np.float64)
    places = [best_joinpoints(time, log_rates, weights, count) for count in counts]
    fits = [_fit_lines(time, log_rates, weights, joinpoints) for joinpoints in places]
    criteria = [
        np.log(np.maximum(squares / size, _EXACT)) + (3 * count + 2) * np.log(size) / size
        for count, (_, squares) in zip(counts, fits, strict=True)
    ]
    best = np.argmin(criteria, axis=0)
    for choice in np.unique(best):
        series = np.flatnonzero(best == choice)
        fitted, squares = (part[series] for part in fits[choice])
        ends = np.pad(places[choice][series], ((0, 0), (1, 1)))
        ends[:, -1] = size - 1
        at_ends, spans = np.take_along_axis(fitted, ends, axis=1), np.diff(time[ends])
        slopes, shares = np.diff(at_ends) / spans, spans / np.ptp(time)
        errors, freedom = _standard_errors(time, log_rates[series], weights[series], ends)
        quantile = stdtrit(freedom, 1 - TAIL)
        # The average has normal limits, unless it is the one segment itself.
        for_average = Z if counts[choice] else quantile
        average_error = np.sqrt(((shares * errors) ** 2).sum(axis=1))
        yield Trends(
            series,
            years[ends],
            at_ends,
            np.column_stack([slopes, (shares * slopes).sum(axis=1)]),
            np.column_stack([quantile * errors, for_average * average_error]),
            squares,
        )


def _fit_lines(
    time: Floats, values: Floats, weights: Floats, places: Ints
) -> tuple[Floats, Floats]:
    """The fitted values, and the weighted sum of squares."""
    line = np.broadcast_to(np.stack([np.ones_like(time), time], axis=1), (*values.shape, 2))
    bends = np.maximum(time[:, None] - time[places][:, None, :], 0)
    root = np.sqrt(weights)
    basis = np.linalg.qr(np.concatenate([line, bends], axis=2) * root[:, :, None]).Q
    fitted = (basis @ (basis.mT @ (root * values)[:, :, None]))[:, :, 0] / root
    return fitted, (weights * (values - fitted) ** 2).sum(axis=1)


def _standard_errors(
    time: Floats, values: Floats, weights: Floats, ends: Ints
) -> tuple[Floats, int]:
    """Of each segment's slope, when it is fitted alone and without the years of the joinpoints.

    The variance of the residuals is pooled. Its degrees of freedom are given too.
    """
    size, position = len(time), np.arange(len(time))
    after = np.where(ends[:, :-1] == 0, -1, ends[:, :-1])[:, :, None]
    before = np.where(ends[:, 1:] == size - 1, size, ends[:, 1:])[:, :, None]
    own = weights[:, None, :] * ((position > after) & (position < before))

    def centred(column: Floats) -> Floats:
        mean: Floats = (own * column).sum(axis=2, keepdims=True) / own.sum(axis=2, keepdims=True)
        return column - mean

    x, y = centred(time), centred(values[:, None, :])
    spread = (own * x**2).sum(axis=2)
    slope = (own * x * y).sum(axis=2) / spread
    squares = (own * (y - slope[:, :, None] * x) ** 2).sum(axis=(1, 2))
    freedom = size - 3 * (ends.shape[1] - 2) - 2
    return np.sqrt(squares[:, None] / freedom / spread), freedom
