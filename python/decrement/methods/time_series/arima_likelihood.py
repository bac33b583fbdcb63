"""The exact Gaussian likelihood of ARIMA models up to (2, 2, 2), many at once, with gaps.

The innovations are linear in all that is unknown: the state before the first year, the missing
values and the constant. So the likelihood is that of a regression, and needs no Kalman filter.
Models run along the last axis of each array.
"""

import numpy as np

from decrement.methods.arrays import Floats

# The two columns that `innovations` puts first, for the state before the first year.
STATE = 2
# The least sum of squares, for a series whose yearly changes are of order 1.
_EXACT_FIT = 1e-12


def regression_columns(series: Floats, differences: int) -> Floats:
    """(years − differences, gaps + 2, series): a column for each NaN, the constant, the values.

    `series` is (series, years), and all have the same gaps.
    """
    gaps = np.flatnonzero(np.isnan(series[0]))
    levels = np.zeros((series.shape[1], len(gaps) + 2, len(series)))
    levels[gaps, np.arange(len(gaps))] = 1
    levels[:, -1] = np.where(np.isnan(series), 0, series).T
    columns = np.diff(levels, differences, axis=0)
    columns[:, -2] = differences < 2
    return columns


def innovations(ar: Floats, ma: Floats, columns: Floats) -> Floats:
    """Filter `columns` (years, columns, models) by `ar` and `ma`, each (2, models).

    The two columns added in front are the effects of a first state of independent standard normals.
    """
    filtered = np.zeros((max(len(columns), STATE), STATE + columns.shape[1], columns.shape[2]))
    filtered[0, 0], filtered[1, 0], filtered[1, 1] = _first_state_root(ar, ma)
    filtered[: len(columns), STATE:] = columns
    filtered[1 : len(columns), STATE:] -= ar[0] * columns[:-1]
    filtered[2 : len(columns), STATE:] -= ar[1] * columns[:-2]
    filtered[1] -= ma[0] * filtered[0]
    for year in range(2, len(filtered)):
        filtered[year] -= ma[0] * filtered[year - 1] + ma[1] * filtered[year - 2]
    return filtered[: len(columns)]


def _first_state_root(ar: Floats, ma: Floats) -> tuple[Floats, Floats, Floats]:
    """The Cholesky factor of the covariance of what the past adds to the first two values."""
    gain = ar + ma
    shared = gain[0] * gain[1] / (1 - ar[1])
    carried = ar[0] * ar[1] / (1 - ar[1])
    first = (gain[0] ** 2 + gain[1] ** 2 + 2 * ar[0] * shared) / (
        1 - ar[0] ** 2 - ar[1] ** 2 - 2 * ar[0] * carried
    )
    root = np.sqrt(np.maximum(first, 1e-300))
    below = (carried * first + shared) / root
    return root, below, np.sqrt(np.maximum(ar[1] ** 2 * first + gain[1] ** 2 - below**2, 0))


def likelihood_terms(filtered: Floats) -> tuple[Floats, Floats, Floats]:
    """The sum of squares, the log determinant and the constant, from `innovations`.

    For n differences, −2 log likelihood = n · log(2π σ²) + determinant + squares / σ². The state
    and the missing values are integrated out, and the constant takes its best value.
    """
    gram = np.einsum("yim,yjm->ijm", filtered, filtered)
    diagonal = np.arange(len(gram) - 1)
    # The state has a prior. A column of zeros is given one too, which then adds nothing.
    gram[diagonal, diagonal] += (diagonal[:, None] < STATE) | (gram[diagonal, diagonal] == 0)
    for column in diagonal:
        gram[column, column] = np.maximum(gram[column, column], 1e-30)
        rest = slice(column + 1, None)
        gram[rest, rest] -= gram[rest, column, None] * (gram[column, rest] / gram[column, column])
    determinant = np.log(gram[diagonal[:-1], diagonal[:-1]]).sum(axis=0)
    return np.maximum(gram[-1, -1], _EXACT_FIT), determinant, gram[-2, -1] / gram[-2, -2]
