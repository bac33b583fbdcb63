"""Projected inequality between strata, as models/rates/inequality.sql defines it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.projection import Estimate
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats


class Ends:
    """The first and last strata, and the two ends of the line through them all, for one measure.

    Each is a weighted sum, so strata are added one at a time. They share their draws of kappa.
    """

    def __init__(self, strata: Sequence[Surface], from_ages: Sequence[int]) -> None:
        """Strata keep their last year's shares of the people from each of `from_ages` up."""
        people = np.array(
            [[one.exposure[one.age_from >= age, -1].sum() for age in from_ages] for one in strata]
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = people / people.sum(axis=0)
            ridit = shares.cumsum(axis=0) - shares / 2 - 0.5
            slope = shares * ridit / (shares * ridit**2).sum(axis=0)
        extreme = np.zeros((2, *shares.shape))
        extreme[0, 0] = extreme[1, -1] = 1
        # (worst-off and best-off, strata and line, stratum, from age)
        weights = np.stack([extreme, [shares - slope / 2, shares + slope / 2]], axis=1)
        self._weights = {one.stratum: weights[:, :, at] for at, one in enumerate(strata)}
        self._value: Floats = np.zeros(())
        self._draws: Floats = np.zeros((), np.float32)

    def add(self, stratum: str, estimate: Estimate) -> None:
        """`estimate` is (from ages, years), or (anything, years) if there is one such age."""
        weights = self._weights[stratum][..., None]
        self._value = self._value + np.where(weights == 0, 0, weights * estimate.value)
        weights = weights[..., None].astype(np.float32)
        self._draws = self._draws + np.where(weights == 0, 0, weights * estimate.draws)

    def report(self, measure: str, results: Results, **keys: ArrayLike | None) -> None:
        order = slice(None, None, -1 if measure == "life_expectancy" else 1)
        (high, low), (high_draws, low_draws) = self._value[order], self._draws[order]
        # A draw whose divisor is 0 or less has no upper bound.
        ratio = Estimate(_ratio(high, low, np.nan), _ratio(high_draws.clip(0), low_draws, np.inf))
        for names, estimate in (
            (["difference", "slope_index"], Estimate(high - low, high_draws - low_draws)),
            (["ratio", "relative_index"], ratio),
        ):
            results.add(
                "projected_inequality",
                **keys,
                measure=measure,
                statistic=np.array(names)[:, None, None],
                value=estimate.value,
                **estimate.limits,
            )


def _ratio(high: Floats, low: Floats, undefined: float) -> Floats:
    has_ratio = (low > 1e-9 * high) & (high >= 0)
    return np.where(has_ratio, high / np.where(has_ratio, low, 1), undefined)
