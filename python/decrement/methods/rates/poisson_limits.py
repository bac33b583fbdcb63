"""Exact limits for a Poisson count."""

import numpy as np
import pyarrow as pa
from scipy.special import gammaincinv

from decrement.methods.arrays import Floats
from decrement.methods.confidence import TAIL


def exact_limits(counts: Floats) -> tuple[Floats, Floats]:
    """Garwood's 95% limits. They are gamma quantiles, and so extend to fractional counts."""
    lower = np.where(counts > 0, gammaincinv(counts, TAIL), 0.0)
    return lower, gammaincinv(counts + 1, 1 - TAIL)


def limits_of_counts(counts: pa.Table) -> pa.Table:
    """A table of `deaths`, with `lower_limit` and `upper_limit` beside them."""
    deaths = counts["deaths"].to_numpy()
    lower, upper = exact_limits(deaths)
    return pa.table({"deaths": deaths, "lower_limit": lower, "upper_limit": upper})
