"""95% limits. SQL has the same quantile, as the macro `normal_quantile`."""

import numpy as np

from decrement.methods.arrays import Floats

# The share that the interval leaves out on each side.
TAIL = 0.025
# The number of standard errors to a limit.
Z = 1.959963984540054
# Between these shares of its tail, a normal has a mean of 1.96 standard errors.
_NEAR = (0.012, 0.039)

# `ci_lower` and `ci_upper`, as the tables have them.
Limits = dict[str, Floats]


def lognormal_limits(value: Floats, variance: Floats) -> Limits:
    """`variance` is that of the log. A value of 0 has no upper limit."""
    with np.errstate(over="ignore"):
        factor = np.exp(Z * np.sqrt(variance))
    return {"ci_lower": value / factor, "ci_upper": np.where(value > 0, value, np.nan) * factor}


def limits_of_draws(value: Floats, draws: Floats) -> Limits:
    """The middle of the `draws` along their last axis, widened if need be to hold the `value`."""
    # NaN sorts last, so too many undefined draws leave a limit undefined.
    ordered = np.sort(draws, axis=-1)
    return {
        "ci_lower": np.minimum(_first_limit(ordered), value),
        "ci_upper": np.maximum(_first_limit(ordered[..., ::-1]), value),
    }


def _first_limit(ordered: Floats) -> Floats:
    """The mean of the draws around the limit, which is steadier than the one at it."""
    first, at, last = (round(ordered.shape[-1] * share) for share in (_NEAR[0], TAIL, _NEAR[1]))
    with np.errstate(invalid="ignore"):
        mean = ordered[..., first:last].mean(axis=-1, dtype=float)
    return np.where(np.isfinite(mean), mean, ordered[..., at - 1])
