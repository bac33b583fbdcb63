"""The usual tests of a graduation, on deaths by age."""

from typing import NamedTuple

import numpy as np
import scipy

from decrement.methods.arrays import Floats

# Neighbouring ages are put together until they expect this many deaths.
_LEAST_EXPECTED = 5


class Test(NamedTuple):
    test: str
    statistic: float
    age_groups: int
    p_value: float


def graduation_tests(deaths: Floats, fitted: Floats, parameters: int) -> list[Test]:
    """Both arrays are in order of age. With too few deaths there are no tests."""
    deaths, fitted = _grouped(deaths, fitted)
    if (groups := len(deaths)) <= parameters:
        return []
    stats = scipy.stats
    chi_squared = float(((deaths - fitted) ** 2 / fitted).sum())
    is_over = deaths > fitted
    over, runs = int(is_over.sum()), int((np.diff(is_over.astype(int), prepend=0) == 1).sum())
    # Stevens's test: the chance of so few runs of positive deviations, given how many there are.
    so_few = stats.hypergeom.cdf(runs, groups, groups - over + 1, over) if over else 1
    return [
        Test("chi_squared", chi_squared, groups, stats.chi2.sf(chi_squared, groups - parameters)),
        Test("signs", over, groups, stats.binomtest(over, groups).pvalue),
        Test("runs", runs, groups, float(so_few)),
    ]


def _grouped(deaths: Floats, fitted: Floats) -> tuple[Floats, Floats]:
    starts, held = [0], 0.0
    for at, expected in enumerate(fitted):
        held += expected
        if held >= _LEAST_EXPECTED:
            starts.append(at + 1)
            held = 0
    # What is left over joins the last group.
    return np.add.reduceat(deaths, starts[:-1] or [0]), np.add.reduceat(fitted, starts[:-1] or [0])
