"""Kalman's filter and smoother for Poisson counts (Durbin and Koopman 2012, 4.4 and 10.6).

    log expected deaths[t] = offset[t] + design[t] @ state[t] + noise of each cell
    state[t + 1] = transition @ state[t] + innovations @ standard normals

The cost grows in step with the years, where that of a dense solve grows with their cube.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csr_array

from decrement.methods.arrays import Floats
from decrement.methods.convergence import NotConverged

# To a year's own mode, which is only a start: the passes must still converge.
_MOST_STEPS = 60
# A Newton step of this size leaves an error of half its square.
_LAST_STEP = 0.03
_LONGEST_RISE = 1.0
_MOST_PASSES = 50
# Passes end when the expansion misstates the deaths by less than this share of them.
_DEATHS_TOLERANCE = 5e-4


@dataclass(frozen=True)
class StateSpace:
    design: Floats  # (cells, states)
    transition: Floats  # (states, states)
    innovations: Floats  # (states, normals)
    start: Floats  # (states, states): the covariance in the first year, whose mean is 0
    cell_variance: Floats  # (cells,)
    # (years, cells, effects): the design's last columns, if they change from year to year.
    regressors: Floats | None = None

    def design_in(self, year: int) -> Floats:
        if self.regressors is None:
            return self.design
        return np.hstack([self.design[:, : -self.regressors.shape[-1]], self.regressors[year]])


@dataclass(frozen=True)
class Update:
    """One year's deaths, as a normal observation of its log rates, against their prediction."""

    predicted: Floats  # design @ state, from the years before
    covariance: Floats  # (cells, states): of `predicted` with the state
    variance: Floats  # (cells, cells): of the log rates about `predicted`
    weights: Floats  # the precision of each observation, and 0 with no exposure
    errors: Floats  # observed less predicted
    whitening: Floats  # its square is the precision of `errors`


@dataclass(frozen=True)
class Posterior:
    smoothed: Floats  # (years, cells): design @ state, given every year
    state: Floats  # in the last year
    covariance: Floats
    updates: tuple[Update, ...]
    passes: int


def fit_states(model: StateSpace, deaths: Floats, expected: Floats) -> Posterior:
    """The normal approximation at the mode. Both arrays are (years, cells).

    `expected` is exp(offset), and 0 where a cell is not observed. The first pass finds each year's
    mode given the years before. That is the joint mode too, unless deaths are few. Each later pass
    is a Newton step towards it.
    """
    around, passes = None, 0
    while True:
        updates, state, covariance = _filter(model, deaths, expected, around)
        around, passes = _smooth(model, updates), passes + 1
        # The weights are the deaths that were expected where the likelihood was expanded.
        fitted, weights = (
            expected * np.exp(around),
            np.array([update.weights for update in updates]),
        )
        moved = ((fitted - weights) ** 2 / np.where(weights > 0, weights, 1)).sum()
        if moved <= 2 * _DEATHS_TOLERANCE * fitted.sum():
            return Posterior(around, state, covariance, updates, passes)
        if passes == _MOST_PASSES:
            raise NotConverged(f"the fit of changing_trend did not converge in {passes} passes")


def _filter(
    model: StateSpace, deaths: Floats, expected: Floats, around: Floats | None
) -> tuple[tuple[Update, ...], Floats, Floats]:
    """Each year's update, and the last state and its covariance.

    The likelihood is expanded `around` these values of design @ state, or else at each year's mode.
    """
    transition, added = csr_array(model.transition), model.innovations @ model.innovations.T
    state, covariance = np.zeros(len(model.start)), model.start
    updates = []
    for year in range(len(deaths)):
        if year:
            state = transition @ state
            covariance = transition @ (transition @ covariance).T + added
            covariance = (covariance + covariance.T) / 2
        design = model.design_in(year)
        predicted, cross = design @ state, design @ covariance
        prior = cross @ design.T + np.diag(model.cell_variance)
        known = None if around is None else around[year] - predicted
        weights, errors, factor = _linearise(
            prior, deaths[year], expected[year] * np.exp(predicted), known
        )
        whitening = lapack.dtrtri(factor, lower=1)[0] * np.sqrt(weights)
        gain, standard = whitening @ cross, whitening @ errors
        state, covariance = state + standard @ gain, covariance - gain.T @ gain
        updates.append(Update(predicted, cross, prior, weights, errors, whitening))
    return tuple(updates), state, covariance


def _linearise(
    prior: Floats, deaths: Floats, expected: Floats, known: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """The weights and working errors at `known`, or else at the mode, and their Cholesky factor."""
    is_seen = expected > 0
    # Many deaths fix their own log rate, and few leave it near its prediction.
    shift = np.log((deaths + 5) / (expected + 5)) if known is None else known
    for _ in range(_MOST_STEPS):
        weights = expected * np.exp(shift)
        errors = np.where(is_seen, shift + deaths / np.where(is_seen, weights, 1) - 1, 0)
        roots = np.sqrt(weights)
        factor, failed = lapack.dpotrf(roots[:, None] * prior * roots + np.eye(len(roots)), lower=1)
        if failed:
            raise ArithmeticError("its deaths are too many to be counts of people")
        if known is not None:
            break
        step = prior @ (roots * lapack.dpotrs(factor, roots * errors, lower=1)[0]) - shift
        if weights @ step**2 <= _LAST_STEP**2 * weights.sum():
            break
        shift = shift + step / max(1, step[is_seen].max() / _LONGEST_RISE)
    return weights, errors, factor


def _smooth(model: StateSpace, updates: tuple[Update, ...]) -> Floats:
    pull = np.zeros(len(model.start))
    smoothed = []
    for year, update in reversed(list(enumerate(updates))):
        pull = pull @ model.transition
        unexplained = update.whitening @ (update.errors - update.covariance @ pull)
        pull = pull + unexplained @ update.whitening @ model.design_in(year)
        smoothed.append(update.predicted + update.covariance @ pull)
    return np.array(smoothed[::-1])
