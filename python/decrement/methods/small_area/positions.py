"""How far chance could move each area in a ranking by rate."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from decrement.methods.arrays import Floats, Ints
from decrement.methods.confidence import TAIL

_DRAWS = 1_000
_SEED = 2005


def limits_of_rankings(rates: pa.Table) -> pa.Table:
    """For the rows of `peer_rates`, in the order of their `id`."""
    ranking, rate, deaths, error = (
        rates[name].to_numpy() for name in ("ranking", "rate_per_100k", "deaths", "error_per_death")
    )
    per_death = np.divide(error**2 * deaths, rate, out=error.copy(), where=rate > 0)
    starts = np.flatnonzero(np.diff(ranking, prepend=0, append=0))
    # Every ranking takes the same draws, so that none depends on what else is in the warehouse.
    normals = np.random.default_rng(_SEED).standard_normal((np.diff(starts).max(initial=0), _DRAWS))
    limits = np.empty((2, len(rate)), np.int64)
    for start, end in pairwise(starts):
        limits[:, start:end] = position_limits(rate[start:end], per_death[start:end], normals)
    return pa.table({"id": rates["id"], "position_lower": limits[0], "position_upper": limits[1]})


def position_limits(rates: Floats, per_death: Floats, normals: Floats) -> Ints:
    """(2, areas): the 95% limits of each area's position, where 1 has the highest rate.

    `per_death` is each rate's variance over the rate: what one death adds to it. Rates are drawn on
    Anscombe's square-root scale, on which a count's variance is a quarter whatever its size.
    """
    centre, error = np.sqrt(rates + 3 / 8 * per_death), np.sqrt(per_death) / 2
    draws = np.ascontiguousarray(-(centre + error * normals[: len(rates)].T))
    positions = np.empty(draws.shape, np.int32)
    np.put_along_axis(positions, np.argsort(draws), np.arange(1, len(rates) + 1), axis=1)
    outside = int(TAIL * len(draws))
    in_order = np.sort(np.ascontiguousarray(positions.T))
    return in_order[:, [outside, -1 - outside]].T.astype(np.int64)
