"""A forecast's errors as the rows of `forecast_factors`, and back again."""

import numpy as np
import pyarrow as pa

from decrement.analyses.inputs import Surface
from decrement.analyses.results import Results
from decrement.methods.forecast.spread import Spread

_KINDS = ("path", "shock", "noise")


def add_factors(surface: Surface, spread: Spread, results: Results) -> None:
    parts = (spread.paths, spread.shocks, spread.noise[None])
    for kind, loadings in zip(_KINDS, parts, strict=True):
        results.add(
            "forecast_factors",
            **surface.keys,
            kind=kind,
            factor=np.arange(len(loadings))[:, None] + 1,
            age=spread.ages,
            loadings=loadings,
        )


def read_spreads(factors: pa.Table) -> dict[tuple[str, str], Spread]:
    """By stratum and sex, from the rows of one analysis. A stratum's adds to that of `all`."""
    factors = factors.sort_by([(key, "ascending") for key in ("stratum", "sex", "factor", "age")])
    strata, sexes, kinds, ages = (
        factors[column].to_numpy() for column in ("stratum", "sex", "kind", "age")
    )
    flat = factors["loadings"].combine_chunks().flatten().to_numpy()
    loadings = flat.astype(float).reshape(len(ages), -1)
    starts = np.flatnonzero((strata[1:] != strata[:-1]) | (sexes[1:] != sexes[:-1])) + 1
    spreads = {}
    for rows in np.split(np.arange(len(ages)), starts):
        known = np.unique(ages[rows])
        paths, shocks, noise = (
            loadings[rows[kinds[rows] == kind]].reshape(-1, len(known), loadings.shape[1])
            for kind in _KINDS
        )
        spreads[strata[rows[0]], sexes[rows[0]]] = Spread(known, paths, shocks, noise[0])
    return spreads
