"""95% limits. SQL has the same quantile, as the macro `normal_quantile`."""

import numpy as np

from decrement.methods.arrays import Floats

# The share that the interval leaves out on each side.
TAIL = 0.025
# The number of standard errors to a limit.
Z = 1.959963984540054

# `ci_lower` and `ci_upper`, as the tables have them.
Limits = dict[str, Floats]


def lognormal_limits(value: Floats, variance: Floats) -> Limits:
    """`variance` is that of the log. A value of 0 has no upper limit."""
    with np.errstate(over="ignore"):
        factor = np.exp(Z * np.sqrt(variance))
    return {"ci_lower": value / factor, "ci_upper": np.where(value > 0, value, np.nan) * factor}


def limits_of_draws(value: Floats, draws: Floats) -> Limits:
    """The middle of the `draws` along their last axis, widened if need be to hold the `value`."""
    tail, ordered = round(draws.shape[-1] * TAIL), np.sort(draws, axis=-1)
    # NaN sorts last, so too many undefined draws leave a limit undefined.
    return {
        "ci_lower": np.minimum(ordered[..., tail - 1], value),
        "ci_upper": np.maximum(ordered[..., -tail], value),
    }
