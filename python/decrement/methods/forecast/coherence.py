"""Keep the sexes, and the strata, in the order that they had in the last year fitted."""

from dataclasses import replace

import numpy as np
import scipy

from decrement.methods.arrays import Floats
from decrement.methods.convergence import steps
from decrement.methods.forecast.forecast import Forecast

# A gap in log rates may narrow to this share of what it was, and no further.
_NARROWEST = 0.2
_ROUNDS_TO_ADD_UP, _MOST_ROUNDS = 20, 5000
_SETTLED = 1e-9


def keep_sexes_apart(forecast: Forecast) -> Forecast:
    return replace(forecast, future=_in_order(forecast.future, forecast.onward[..., 0]))


def fit_within(strata: list[Forecast], people: Floats, whole: Forecast) -> list[Forecast]:
    """Scale the strata to make up the whole, with neither strata nor sexes crossing.

    `people` is (strata, sexes, ages). Each rule in turn moves the rates as little as it can,
    until all hold. Should they conflict, the order wins.
    """
    future = np.stack([stratum.future for stratum in strata])
    start = np.stack([stratum.onward[..., 0] for stratum in strata])
    for turn in steps(_MOST_ROUNDS, "the ordering of the strata and sexes"):
        before = future
        if turn < _ROUNDS_TO_ADD_UP:
            future = future + shortfall(future, people, whole)
        future = _in_order(future.swapaxes(0, 1), start.swapaxes(0, 1)).swapaxes(0, 1)
        future = _in_order(future, start)
        if np.abs(future - before).max() < _SETTLED:
            break
    return [replace(stratum, future=own) for stratum, own in zip(strata, future, strict=True)]


def shortfall(future: Floats, people: Floats, whole: Forecast) -> Floats:
    """(sexes, ages, years): the whole's log rates, less those that the strata's `future` make."""
    people = np.where(people.any(axis=0), people, 1)[..., None]
    return np.asarray(whole.future - np.log((people * np.exp(future)).sum(0) / people.sum(0)))


def _in_order(future: Floats, start: Floats) -> Floats:
    """The nearest log rates whose first axis has the order of `start`, which has no years."""
    order, margin = np.argsort(start, axis=0)[..., None], _NARROWEST * start[..., None]
    ranked = np.take_along_axis(future - margin, order, axis=0)
    is_crossed = (np.diff(ranked, axis=0) < -_SETTLED / 10).any(axis=0)
    if not is_crossed.any():
        return future
    crossed = ranked[:, is_crossed]
    if len(ranked) == 2:
        ranked[:, is_crossed] = crossed.mean(axis=0)
    else:
        ranked[:, is_crossed] = np.transpose(
            [scipy.optimize.isotonic_regression(cell).x for cell in crossed.T]
        )
    np.put_along_axis(ordered := np.empty_like(ranked), order, ranked, axis=0)
    return ordered + margin
