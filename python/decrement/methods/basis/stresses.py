"""The errors in a forecast that take a liability to its 99.5% quantile.

A liability is nearly linear in the errors of log rates, which are normal. So its quantile is its
value at the likeliest errors that move it so far, and needs no simulation: the first-order
reliability method. `slopes` are its derivatives by the log rates, (sexes, ages, years), and each of
`spreads` is one sex's, at those ages and years.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from decrement.methods.arrays import Floats
from decrement.methods.forecast.spread import Spread

_Z = ndtri(0.995)


def known_in(spread: Spread, year: int) -> Spread:
    """The errors in improvement alone, from a known `year`, where 0 is the first forecast."""
    if year < 0:
        return spread
    then = spread.at(spread.ages, year + 1).paths[..., -1:]
    return replace(spread, paths=spread.paths - then)


def run_off(slopes: Floats, spreads: Sequence[Spread]) -> Floats:
    """Over the whole future."""
    paths, shocks, noise = _stacked(spreads)
    by_path, by_shock = _loadings(slopes, paths, shocks)
    by_noise = noise * slopes
    size = np.sqrt((by_path**2).sum() + (by_shock**2).sum() + (by_noise**2).sum())
    errors = np.einsum("sfay,f->say", paths, by_path) + np.einsum("sfay,fy->say", shocks, by_shock)
    return np.asarray((errors + noise * by_noise) * _Z / (size or 1))


def one_year(
    slopes: Floats, spreads: Sequence[Spread], seen: Sequence[Spread], deaths: Sequence[Floats]
) -> Floats:
    """In the best estimate, once the first year forecast has been seen.

    `seen` has each sex's errors in the bands that are observed, which expect `deaths`. The model is
    linear and normal, so the estimate is updated by regression on that year, with no refit.
    """
    paths, shocks, _ = _stacked(spreads)
    by_path, by_shock = _loadings(slopes, paths, shocks)
    of_paths = np.hstack([spread.paths[..., 0] for spread in seen])
    of_shocks = np.hstack([spread.shocks[..., 0] for spread in seen])
    own = np.hstack([spread.noise[:, 0] for spread in seen]) ** 2 + 1 / np.hstack(deaths)
    covariance = of_paths.T @ of_paths + of_shocks.T @ of_shocks + np.diag(own)
    with_liability = by_path @ of_paths + by_shock[:, 0] @ of_shocks
    weights = np.linalg.solve(covariance, with_liability)
    errors = np.einsum("sfay,f->say", paths, of_paths @ weights)
    errors[..., 0] += np.einsum("sfa,f->sa", shocks[..., 0], of_shocks @ weights)
    return np.asarray(errors * _Z / (np.sqrt(with_liability @ weights) or 1))


def _stacked(spreads: Sequence[Spread]) -> list[Floats]:
    return [np.stack([getattr(s, part) for s in spreads]) for part in ("paths", "shocks", "noise")]


def _loadings(slopes: Floats, paths: Floats, shocks: Floats) -> tuple[Floats, Floats]:
    """The sexes share each path's normal, and each year's shocks."""
    return np.einsum("sfay,say->f", paths, slopes), np.einsum("sfay,say->fy", shocks, slopes)
