"""The future inequality between ranked strata, in a forecast or a Lee-Carter projection."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from decrement.analyses.results import Results
from decrement.methods.arrays import Floats
from decrement.methods.confidence import Limits
from decrement.methods.rates.inequality import end_weights, ratio_of

_STATISTICS = np.array([["difference", "slope_index"], ["ratio", "relative_index"]])


class Inequality:
    """In one measure. The ends that it compares are sums, so strata are added one at a time."""

    def __init__(self, measure: str, people: Mapping[str, ArrayLike]) -> None:
        """`people` has each stratum's, worst-off first, for each row of the measure or for all."""
        weights = end_weights(np.array([np.atleast_1d(own) for own in people.values()]))
        high_first = weights[::-1] if measure == "life_expectancy" else weights
        self._weights = dict(zip(people, np.moveaxis(high_first, 2, 0), strict=True))
        self._measure = measure
        self._ends: Floats = np.zeros(())
        self._errors: Floats = np.zeros((), np.float32)

    def add(self, stratum: str, values: Floats, errors: Floats) -> None:
        """`values` is (rows, years). `errors` has one more axis, of their draws or loadings."""
        weights = self._weights[stratum][..., None]
        self._ends = self._ends + np.where(weights == 0, 0, weights * values)
        weights = weights[..., None].astype(errors.dtype)
        self._errors = self._errors + np.where(weights == 0, 0, weights * errors)

    def report(
        self,
        table: str,
        limits_of: Callable[[Floats, Floats], tuple[Limits, Limits]],
        results: Results,
        **keys: ArrayLike | None,
    ) -> None:
        high, low = self._ends
        values = high - low, ratio_of(high, low)
        limits = limits_of(self._ends, self._errors)
        for names, value, own in zip(_STATISTICS[..., None, None], values, limits, strict=True):
            results.add(table, **keys, measure=self._measure, statistic=names, value=value, **own)
