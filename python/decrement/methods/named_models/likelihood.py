"""Climb the Poisson likelihood of a named model, by Newton's method within its constraints."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve, null_space
from scipy.special import xlogy

from decrement.methods.arrays import Floats, Ints
from decrement.methods.named_models.structures import Structure

_MOST_STEPS = 600  # about ten will do, unless the rates have no trend
_SETTLED = 1e-6  # the largest change in a log rate that the last step may ask for
# Rates with no trend say nothing of a free beta. A prior with this standard deviation, in units of
# the mean beta, then keeps it flat. It is far too wide to move a beta that the data speaks of.
_BETA_SPREAD = 10
# With a free beta and thin data, kappa can grow vast where gamma cancels it or no cell has weight.
# The fit is refused if its period term is this much wider than the log rates themselves.
_WILDEST_SWING = 1


class NoMaximum(ArithmeticError):
    """The likelihood rises without end, or is flat along some parameter."""


@dataclass(frozen=True)
class Cells:
    """The cells that have weight, each an element of the first four arrays."""

    deaths: Floats
    exposure: Floats
    age: Ints  # an index
    year: Ints  # an index, among the years that have weight
    knots: Floats  # the years of birth at which gamma is free; it is straight between them
    cohort: Floats  # (cells, knots): the weight of each knot in a cell's gamma


@dataclass(frozen=True)
class Summit:
    alpha: Floats
    beta: Floats
    kappa: Floats
    gamma: Floats
    parameter_count: int  # less the constraints
    iterations: int


def unit_deviances(deaths: Floats, fitted: Floats) -> Floats:
    return np.asarray(2 * (xlogy(deaths, deaths / fitted) - deaths + fitted))


def maximise(structure: Structure, cells: Cells, ages: Floats) -> Summit:
    """A free beta is first held flat, where the likelihood has only one maximum."""
    model = _Model(structure, cells, ages)
    point, count, iterations = _climb(model, model.start(), frees_beta=False)
    if structure.has_free_beta:
        point, count, more = _climb(model, point, frees_beta=True)
        iterations += more
        if model.unseen_swing(point) > _WILDEST_SWING:
            raise NoMaximum
    return Summit(*model.split(point), count, iterations)


class _Model:
    """A point is alpha, the first beta, each kappa and gamma, end to end."""

    def __init__(self, structure: Structure, cells: Cells, ages: Floats) -> None:
        self.structure, self.cells, self.beta = structure, cells, structure.beta(ages)
        self.ages, self.years = len(ages), int(cells.year.max()) + 1
        self.first_beta = slice(self.ages, 2 * self.ages)
        self.first_kappa = slice(2 * self.ages, 2 * self.ages + self.years)
        self.beta_precision = (self.ages / _BETA_SPREAD) ** 2
        # A cell's gamma lies between two knots. Both arrays are (2, cells), or empty.
        self.knots = np.argsort(cells.cohort.T, axis=0)[-2:]
        self.knot_weights = np.take_along_axis(cells.cohort.T, self.knots, axis=0)
        # The few places in a point that each cell's rate depends on: (places, cells).
        starts = 2 * self.ages + self.years * np.arange(len(self.beta) + 1)[:, None]
        self.places = np.vstack(
            [cells.age, self.ages + cells.age, starts[:-1] + cells.year, starts[-1] + self.knots]
        )

    def split(self, point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        end = self.first_kappa.start + len(self.beta) * self.years
        beta = np.vstack([point[self.first_beta], self.beta[1:]])
        kappa = point[self.first_kappa.start : end].reshape(-1, self.years)
        return point[: self.ages], beta, kappa, point[end:]

    def start(self) -> Floats:
        """Each age's crude rate, or with no alpha, the model's curve through those."""
        deaths, exposure = (
            np.bincount(self.cells.age, counts, self.ages)
            for counts in (self.cells.deaths, self.cells.exposure)
        )
        crude, weight = np.log(np.maximum(deaths, 0.5) / exposure), np.sqrt(deaths)
        alpha, kappa = crude, np.zeros(len(self.beta))
        if not self.structure.has_alpha:
            alpha, kappa = 0 * crude, np.linalg.lstsq((self.beta * weight).T, crude * weight)[0]
        gamma = np.zeros(len(self.cells.knots))
        return np.concatenate([alpha, self.beta[0], kappa.repeat(self.years), gamma])

    def directions(self, frees_beta: bool) -> Floats:
        """Columns that span the steps which keep the constraints."""
        structure, knots = self.structure, self.cells.knots
        fixed, free = np.zeros((self.ages, 0)), np.eye(self.ages)
        kappa = null_space(np.ones((1, self.years))) if structure.has_alpha else np.eye(self.years)
        blocks = [
            free if structure.has_alpha else fixed,
            null_space(np.ones((1, self.ages))) if frees_beta else fixed,
            *[kappa] * len(self.beta),
        ]
        if structure.cohort_degree is not None:
            powers = np.vander((knots - knots.mean()) / knots.std(), structure.cohort_degree + 1)
            blocks.append(null_space(powers.T))
        return np.asarray(block_diag(*blocks))

    def log_rates(self, point: Floats) -> Floats:
        alpha, beta, kappa, gamma = self.split(point)
        periods = (beta[:, self.cells.age] * kappa[:, self.cells.year]).sum(axis=0)
        cohorts = (self.knot_weights * gamma[self.knots]).sum(axis=0)
        return np.asarray(alpha[self.cells.age] + periods + cohorts)

    def unseen_swing(self, point: Floats) -> float:
        """The range of beta · kappa, less that of the log rates about their ages' levels."""
        alpha, beta, kappa, _ = self.split(point)
        seen = self.log_rates(point) - alpha[self.cells.age]
        return float(np.ptp(beta.T @ kappa) - np.ptp(seen))

    def loss(self, point: Floats) -> float:
        """The deviance, and beta's prior on the same scale."""
        fitted = self.cells.exposure * np.exp(np.clip(self.log_rates(point), -200, 200))
        prior = self.beta_precision * ((point[self.first_beta] - self.beta[0]) ** 2).sum()
        return float(unit_deviances(self.cells.deaths, fitted).sum() + prior)

    def slopes(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The score, the observed information and the expected information."""
        cells, (_, beta, kappa, _) = self.cells, self.split(point)
        fitted = cells.exposure * np.exp(self.log_rates(point))
        derivatives = np.vstack(
            [np.ones(len(fitted)), kappa[0, cells.year], beta[:, cells.age], self.knot_weights]
        )
        size = len(point)
        score = _sums(self.places, derivatives * (cells.deaths - fitted), size)
        score[self.first_beta] -= self.beta_precision * (beta[0] - self.beta[0])
        pairs = self.places[:, None] * size + self.places
        products = derivatives[:, None] * derivatives * fitted
        expected = _sums(pairs, products, size**2).reshape(size, size)
        expected[self.first_beta, self.first_beta] += self.beta_precision * np.eye(self.ages)
        product = np.zeros_like(expected)
        product[self.first_beta, self.first_kappa][cells.age, cells.year] = cells.deaths - fitted
        return score, expected - product - product.T, expected


def _sums(places: Ints, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(places.ravel(), values.ravel(), size), float)


def _climb(model: _Model, point: Floats, frees_beta: bool) -> tuple[Floats, int, int]:
    """The highest point, the number of free parameters and the steps taken."""
    directions, loss = model.directions(frees_beta), model.loss(point)
    rounding = 1e-9 + 1e-14 * model.cells.deaths.sum()
    for iteration in range(1, _MOST_STEPS + 1):
        step = _newton_step(directions, *model.slopes(point))
        if np.abs(model.log_rates(point + step) - model.log_rates(point)).max() < _SETTLED:
            return point + step, directions.shape[1], iteration
        while (trial := model.loss(point + step)) > loss + rounding:
            step /= 2
        point, loss = point + step, trial
    raise NoMaximum


def _newton_step(directions: Floats, score: Floats, *informations: Floats) -> Floats:
    """Far from the top the observed information may not be positive, and the next one is used."""
    for information in informations:
        try:
            factor = cho_factor(directions.T @ information @ directions)
        except np.linalg.LinAlgError:
            continue
        return np.asarray(directions @ cho_solve(factor, score @ directions))
    raise NoMaximum
