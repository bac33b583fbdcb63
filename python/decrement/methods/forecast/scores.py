"""Score a forecast or a projection against the deaths that followed."""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.confidence import TAIL, Z

# A backtest is scored on at most this many years. Its intervals should hold this share of cells.
YEARS_TESTED, LEAST_COVERAGE = 10, 0.75
# Of Gneiting and Raftery's (2007) interval score.
_PENALTY = 1 / TAIL


@dataclass(frozen=True)
class Scores:
    error: float
    bias: float
    coverage: float = np.nan
    interval_score: float = np.nan


def score(
    deaths: Floats, expected: Floats, variance: Floats | None = None, weights: Floats | None = None
) -> Scores:
    """All are by cell. `variance` is that of the true log rate, and Poisson chance is added to it.

    `weights` are for the interval score, which cells with next to no deaths would otherwise rule.
    """
    total = deaths.sum() or np.nan
    error, bias = np.abs(expected - deaths).sum() / total, expected.sum() / total - 1
    if variance is None:
        return Scores(error, bias)
    reach = Z * np.sqrt(variance + 1 / expected)
    outside = np.maximum(np.abs(np.log(np.maximum(deaths, 0.5) / expected)) - reach, 0)
    interval_score = np.average(2 * reach + _PENALTY * outside, weights=weights)
    return Scores(error, bias, np.mean(outside == 0), interval_score)
