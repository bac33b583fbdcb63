"""How far counts are from what other counts lead one to expect."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.floating[Any]]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0) -> Values:
    """`top` over `bottom`, or `otherwise` where that is 0."""
    is_defined = np.greater(bottom, 0)
    return np.where(is_defined, np.divide(top, np.where(is_defined, bottom, 1)), otherwise)


def fold(count: ArrayLike, other: ArrayLike) -> Values:
    """How many times the smaller goes into the larger, with half a death added to each."""
    return np.exp(np.abs(np.log(np.add(count, 0.5) / np.add(other, 0.5))))


def standard_errors(deaths: ArrayLike, others: ArrayLike, weight: ArrayLike) -> Values:
    """How far `deaths` is from `weight` times `others`, when both are Poisson counts.

    This is the signed root of the likelihood ratio. It is near normal even for a few deaths, and
    allows for the chance in `others`. It is 0 where the weight is.
    """
    both = np.add(deaths, others)
    own = both * np.divide(weight, np.add(weight, 1))
    deviance = 2 * sum(
        np.multiply(count, np.log(ratio(np.maximum(count, 1e-300), mean, otherwise=1)))
        for count, mean in ((deaths, own), (others, both - own))
    )
    root = np.sign(np.subtract(deaths, own)) * np.sqrt(np.maximum(deviance, 0))
    return np.where(np.greater(weight, 0), root, 0)
