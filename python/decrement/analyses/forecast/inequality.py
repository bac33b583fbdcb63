"""Forecast inequality between strata, as models/rates/inequality.sql defines it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from decrement.analyses.forecast.futures import Measure
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats
from decrement.methods.confidence import Z
from decrement.methods.forecast.intervals import Errors


@dataclass(frozen=True)
class Stratum:
    people: float
    measure: Measure
    errors: Errors  # its own alone


def add_inequality(
    strata: list[Stratum], shared: Errors, results: Results, at_age: int | None, **keys: ArrayLike
) -> None:
    """`strata` run from the worst-off. The measure is life expectancy, or with no age the rate."""
    people = np.array([one.people for one in strata])
    if not people.all():
        return
    shares = people / people.sum()
    ridit = shares.cumsum() - shares / 2 - 0.5
    slope = shares * ridit / (shares @ ridit**2)
    values = np.array([one.measure.value for one in strata])
    effects = np.array([shared.effects(one.measure.slopes) for one in strata])
    own = np.array([(one.errors.effects(one.measure.slopes) ** 2).sum(axis=0) for one in strata])

    def reach(weights: Floats) -> Floats:
        """Half the interval of a sum of the strata, with (strata, years) `weights`."""
        common = (weights[:, None] * effects).sum(axis=0)
        return np.asarray(Z * np.sqrt((common**2).sum(axis=0) + (weights**2 * own).sum(axis=0)))

    for names, ends in (
        (["difference", "ratio"], np.eye(len(strata))[[0, -1]]),
        (["slope_index", "relative_index"], np.array([shares - slope / 2, shares + slope / 2])),
    ):
        above, below = ends[:: 1 if at_age is None else -1, :, None]
        high, low = (above * values).sum(axis=0), (below * values).sum(axis=0)
        gap, width = high - low, reach(above - below)
        high, low = np.where((high > 0) & (low > 0), [high, low], np.nan)
        with np.errstate(over="ignore"):
            ratio, factor = high / low, np.exp(reach(above / high - below / low))
        results.add(
            "forecast_inequality",
            **keys,
            measure="standardised_rate" if at_age is None else "life_expectancy",
            at_age=at_age,
            statistic=np.array(names)[:, None],
            value=[gap, ratio],
            ci_lower=[gap - width, ratio / factor],
            ci_upper=[gap + width, ratio * factor],
        )
