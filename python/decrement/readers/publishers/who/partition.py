"""Arithmetic that leaves each death in one cause. Arrays are (causes, ages), all causes last."""

import numpy as np

from decrement.files.columns import Amounts
from decrement.methods.convergence import steps
from decrement.readers.publishers.who.lists import NOT_USED, Tree

# In deaths. Where some cell tends to 0, its moves shrink only with the square of the rounds.
_SETTLED, _MOST_ROUNDS = 1e-4, 100_000


def _ratio(wanted: Amounts, found: Amounts) -> Amounts:
    ratio: Amounts = np.divide(wanted, found, out=np.zeros_like(found), where=found > 0)
    return ratio


def estimate_hidden(deaths: Amounts, of_cause: Amounts, of_age: Amounts) -> Amounts:
    """Estimates for the NaN in `deaths`, by iterative proportional fitting, and 0 elsewhere.

    They add up to the total of each age, and as nearly as they can to that of each cause. Causes
    whose own total is NaN share evenly what the others leave.
    """
    by_age = (of_age - np.nansum(deaths, axis=0)).clip(min=0)
    by_cause = (of_cause - np.nansum(deaths, axis=1)).clip(min=0)
    unknown = np.isnan(by_cause)
    by_cause[unknown] = max(by_age.sum() - np.nansum(by_cause), 0) / max(unknown.sum(), 1)
    estimate = np.isnan(deaths).astype(np.float64)
    for _ in steps(_MOST_ROUNDS, "the sharing of hidden deaths"):
        before, estimate = estimate, estimate * _ratio(by_cause, estimate.sum(axis=1))[:, None]
        estimate *= _ratio(by_age, estimate.sum(axis=0))
        if np.abs(estimate - before).max(initial=0) < _SETTLED:
            break
    return estimate


def take_out_narrower(tree: Tree, deaths: Amounts) -> tuple[Amounts, Amounts]:
    """Each cause's deaths less those of the causes within it, and by how many those exceeded it.

    Narrower causes that exceed a wider one are scaled down to it, so the total stays WHO's.
    """
    deaths = deaths * (tree.depth != NOT_USED)[:, None]
    levels = [np.flatnonzero(tree.depth == depth) for depth in range(1, tree.depth.max() + 1)]

    def narrower(level: int) -> Amounts:
        sums = np.zeros_like(deaths)
        np.add.at(sums, tree.parent[levels[level]], deaths[levels[level]])
        return sums

    # A heading such as CH17 is zero throughout in a year that gives its parts.
    for level in reversed(range(len(levels))):
        is_empty = ~deaths.any(axis=1)
        deaths[is_empty] = narrower(level)[is_empty]
    # A code outside the list takes only what the list's own causes leave of the total.
    if tree.is_unlisted.any():
        unlisted = deaths[tree.is_unlisted].sum(axis=0)
        room = (deaths[-1] - narrower(0)[-1] + unlisted).clip(min=0)
        deaths[tree.is_unlisted] *= _ratio(np.minimum(room, unlisted), unlisted)
    excess = np.zeros(len(deaths))
    for level, rows in enumerate(levels):
        within = narrower(level)
        excess += (within - deaths).clip(min=0).sum(axis=1)
        deaths[rows] *= _ratio(np.minimum(deaths, within), within)[tree.parent[rows]]
        deaths -= np.minimum(deaths, within)
    return deaths, excess
