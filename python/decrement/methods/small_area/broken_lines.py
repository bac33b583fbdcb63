"""Each area's log rates as a standard plus a broken line in age, with a prior from all the areas.

The broken line is that of TOPALS (de Beer 2012). For area a, in group g, at age x:

    deaths ~ Poisson(exposure × standard(x) × exp(basis(x) @ knots(a)))
    knots(a) ~ Normal(centre(g), spread)

Each area's knots get a normal approximation to their posterior, whose mean rates give back the
deaths. One centred on the mode would make small areas' rates too high. `spread` is found by
Fisher scoring.
"""

from dataclasses import dataclass

import numpy as np

from decrement.methods.arrays import Floats, Ints

KNOTS = 5
# The spread is drawn towards this standard deviation of a log rate, with the weight of a few areas.
# Without it, a handful of areas that happen to agree would be given no room to differ.
_USUAL_SPREAD = 0.15
_AREAS_OF_PRIOR = 3
# Wide enough to leave a group's centre to its own deaths, wherever it has more than a few.
_SPREAD_OF_GROUPS = 0.5
_NEIGHBOURS_CORRELATION = 0.8
_LONGEST_STEP = 1.0
_TOLERANCE = 1e-4
_MOST_ITERATIONS = 1_000


@dataclass(frozen=True)
class BrokenLines:
    basis: Floats  # (ages, knots)
    rates: Floats  # (areas, ages), at the posterior mean of the knots
    covariance: Floats  # (areas, knots, knots)
    prior_covariance: Floats  # the same, given the deaths of all the other areas only
    deviance: float
    iterations: int
    has_converged: bool


def hat_basis(ages: Floats) -> Floats:
    """(ages, knots): straight lines between knots that are evenly spaced over `ages`."""
    knots = np.linspace(ages[0], ages[-1], min(KNOTS, len(ages)))
    return np.column_stack([np.interp(ages, knots, hat) for hat in np.eye(len(knots))])


def fit_broken_lines(deaths: Floats, exposure: Floats, ages: Floats, group: Ints) -> BrokenLines:
    """`deaths` and `exposure` are (areas, ages), and `group` numbers each area's group from 0.

    `ages` are the middles of the bands. The standard is the rate of all the areas together.
    """
    basis = hat_basis(ages)
    size = basis.shape[1]
    products = (basis[:, :, None] * basis[:, None, :]).reshape(len(ages), -1)
    deaths = np.where(exposure > 0, deaths, 0)
    standard = deaths.sum(0) / np.maximum(exposure.sum(0), np.finfo(float).tiny)
    shape = _NEIGHBOURS_CORRELATION ** np.abs(np.subtract.outer(range(size), range(size)))

    knots, covariance = np.zeros((len(deaths), size)), np.zeros((len(deaths), size, size))
    spread, last_step, damping = _USUAL_SPREAD**2 * shape, np.zeros((size, size)), 1.0
    iterations, change = 0, np.inf
    while change > _TOLERANCE and iterations < _MOST_ITERATIONS:
        log_variance = covariance.reshape(len(deaths), -1) @ products.T
        expected = exposure * standard * np.exp(knots @ basis.T + log_variance / 2)
        information = (expected @ products).reshape(covariance.shape)
        evidence = (deaths - expected) @ basis + _times(information, knots)
        posterior = _Posterior(information, evidence, spread, group, _SPREAD_OF_GROUPS**2 * shape)

        move = posterior.knots - knots
        longest = np.abs(move).max(1, keepdims=True)
        knots = knots + move / np.maximum(longest / _LONGEST_STEP, 1)
        covariance = posterior.covariance_within
        step = posterior.scoring_step(_USUAL_SPREAD**2 * shape)
        # A step that undoes the last one has overshot.
        damping = damping / 2 if (step * last_step).sum() < 0 else min(damping * 1.5, 1)
        spread, last_step = _moved(spread, damping * step), step
        iterations, change = iterations + 1, max(longest.max(), np.abs(step).max())

    has_deaths = deaths > 0
    log_ratios = np.log(deaths[has_deaths] / expected[has_deaths])
    return BrokenLines(
        basis=basis,
        rates=standard * np.exp(knots @ basis.T),
        covariance=posterior.covariance(),
        prior_covariance=posterior.prior_covariance(),
        deviance=float(2 * (deaths[has_deaths] @ log_ratios - (deaths - expected).sum())),
        iterations=iterations,
        has_converged=bool(change <= _TOLERANCE),
    )


class _Posterior:
    """The knots, where each area's log likelihood is evidence @ k − k @ information @ k / 2."""

    def __init__(
        self, information: Floats, evidence: Floats, spread: Floats, group: Ints, of_groups: Floats
    ) -> None:
        self.spread, self.precision = spread, np.linalg.inv(spread)
        self.covariance_within = np.linalg.inv(information + self.precision)
        # How far an area's knots follow its group's centre, and what they say about that centre.
        self.pull = self.covariance_within @ self.precision
        self.weight = self.precision - self.precision @ self.pull
        own = _times(self.covariance_within, evidence)

        members = np.equal.outer(np.arange(group.max() + 1), group).astype(float)
        of_centres = np.linalg.inv(of_groups) + np.tensordot(members, self.weight, 1)
        self.centre_precision = of_centres[group]
        self.centre_covariance = np.linalg.inv(of_centres)[group]
        self.centre = _times(self.centre_covariance, (members @ own @ self.precision)[group])
        self.knots = own + _times(self.pull, self.centre)

    def covariance(self) -> Floats:
        of_centre: Floats = self.pull @ self.centre_covariance @ self.pull.mT
        return self.covariance_within + of_centre

    def prior_covariance(self) -> Floats:
        return self.spread + np.linalg.inv(self.centre_precision - self.weight)

    def scoring_step(self, usual: Floats) -> Floats:
        """The change in the spread that Fisher scoring asks for, in units of the spread itself."""
        root, size = np.linalg.cholesky(self.spread), len(usual)
        whiten = np.linalg.inv(root)
        residuals = (self.knots - self.centre) @ whiten.T
        # What is left of each area's weight once the centres are estimated too, as in REML.
        left = root.T @ (self.weight - self.weight @ self.centre_covariance @ self.weight) @ root
        usual, identity = whiten @ usual @ whiten.T, np.eye(size)
        score = residuals.T @ residuals - left.sum(0) + _AREAS_OF_PRIOR * (usual - identity)
        information = np.tensordot(left, left, (0, 0)).swapaxes(1, 2).reshape(size**2, size**2)
        of_prior = np.kron(usual + identity, identity) + np.kron(identity, usual + identity)
        step = np.linalg.solve(information + _AREAS_OF_PRIOR * of_prior / 4, score.ravel())
        return step.reshape(size, size)


def _moved(spread: Floats, step: Floats) -> Floats:
    """The step is taken on the log scale, which keeps the spread positive definite."""
    sizes, directions = np.linalg.eigh(step)
    axes = np.linalg.cholesky(spread) @ directions
    moved: Floats = (axes * np.exp(sizes.clip(-_LONGEST_STEP, _LONGEST_STEP))) @ axes.T
    return moved


def _times(matrices: Floats, vectors: Floats) -> Floats:
    product: Floats = np.einsum("aij,aj->ai", matrices, vectors)
    return product
