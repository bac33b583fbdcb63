"""Names for the array types that the methods take and give."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def sums_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The total of `values` in each group, numbered from 0. There are at least `groups`."""
    return np.bincount(group, values, groups).astype(np.float64)
