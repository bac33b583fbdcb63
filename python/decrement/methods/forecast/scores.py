"""Score a forecast of log rates against the deaths that followed."""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.confidence import TAIL, Z

# Of Gneiting and Raftery's (2007) interval score.
_PENALTY = 1 / TAIL


@dataclass(frozen=True)
class Scores:
    error: float
    bias: float
    coverage: float = np.nan
    interval_score: float = np.nan


def score(deaths: Floats, expected: Floats, variance: Floats | None, weights: Floats) -> Scores:
    """All are by cell. `variance` is that of the true log rate, and Poisson chance is added to it.

    `weights` are for the interval score, which cells with next to no deaths would otherwise rule.
    """
    error, bias = np.abs(expected - deaths).sum() / deaths.sum(), expected.sum() / deaths.sum() - 1
    if variance is None:
        return Scores(error, bias)
    reach = Z * np.sqrt(variance + 1 / expected)
    outside = np.maximum(np.abs(np.log(np.maximum(deaths, 0.5) / expected)) - reach, 0)
    interval_score = np.average(2 * reach + _PENALTY * outside, weights=weights)
    return Scores(error, bias, np.mean(outside == 0), interval_score)
