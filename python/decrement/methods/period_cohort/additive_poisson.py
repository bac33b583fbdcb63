"""Penalised Poisson regression on an age term, a period term and a cohort term.

No design matrix is formed. A cell has one age, one year and one cohort, so the information matrix
is made of the table of expected deaths and its margins.
"""

from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky
from scipy.linalg.lapack import dtrtri
from scipy.special import xlogy

from decrement.methods.arrays import Floats
from decrement.methods.period_cohort.grid import CohortGrid

_MOST_ITERATIONS = 40
# The last step in any cell's log rate. What is left after it is about its square.
_TOLERANCE = 1e-4
_LARGEST_STEP = 3
# A search on a grid can flip between two neighbours for ever, so it may then end on either.
_MOST_SMOOTHING_ROUNDS = 12
_SMOOTHING = np.logspace(-2, 9, 111)
_LEAST_INDEPENDENT_SHARE = 1e-11


@dataclass(frozen=True)
class Term:
    basis: Floats  # (levels, coefficients)
    # The penalty is a smoothing parameter times the sum of squares of this times the coefficients.
    differences: Floats


@dataclass(frozen=True)
class AdditiveFit:
    status: str  # `converged`, `not_converged` or `not_identified`
    iterations: int
    deviance: float = np.nan
    # For each term, (coefficients, 1 + errors): the estimate, then a square root of the covariance.
    # Any linear function of the rows keeps that form, and so carries its own standard error.
    coefficients: list[Floats] = field(default_factory=list)


class _Model:
    def __init__(self, grid: CohortGrid, terms: tuple[Term, Term, Term]) -> None:
        self.grid, self.bases = grid, [term.basis for term in terms]
        ends = list(accumulate((basis.shape[1] for basis in self.bases), initial=0))
        self.blocks = [slice(start, end) for start, end in pairwise(ends)]
        self.size = ends[-1]
        self.differences = []
        for term, block in zip(terms, self.blocks, strict=True):
            if len(term.differences):
                self.differences.append(np.zeros((len(term.differences), self.size)))
                self.differences[-1][:, block] = term.differences
        self.penalties = [rows.T @ rows for rows in self.differences]

    def log_rates(self, coefficients: Floats) -> Floats:
        age, period, cohort = (
            basis @ coefficients[block]
            for basis, block in zip(self.bases, self.blocks, strict=True)
        )
        values = age[:, None] + period + cohort[self.grid.cohort_of_cell]
        return np.where(self.grid.exposure > 0, values, 0)

    def margins(self, cells: Floats) -> list[Floats]:
        by_cohort = np.bincount(self.grid.cohort_of_cell.ravel(), cells.ravel())
        return [cells.sum(axis=1), cells.sum(axis=0), by_cohort]

    def score(self, residuals: Floats) -> Floats:
        pairs = zip(self.margins(residuals), self.bases, strict=True)
        return np.concatenate([margin @ basis for margin, basis in pairs])

    def information(self, expected: Floats) -> Floats:
        ages, years = np.nonzero(self.grid.exposure)
        cohorts = self.grid.cohort_of_cell[ages, years]
        age_by_cohort, year_by_cohort = (
            np.zeros((count, len(self.grid.cohorts))) for count in expected.shape
        )
        age_by_cohort[ages, cohorts] = year_by_cohort[years, cohorts] = expected[ages, years]
        matrix = np.empty((self.size, self.size))
        for margin, basis, block in zip(
            self.margins(expected), self.bases, self.blocks, strict=True
        ):
            matrix[block, block] = (basis.T * margin) @ basis
        for row, column, table in (0, 1, expected), (0, 2, age_by_cohort), (1, 2, year_by_cohort):
            crossed = self.bases[row].T @ table @ self.bases[column]
            matrix[self.blocks[row], self.blocks[column]] = crossed
            matrix[self.blocks[column], self.blocks[row]] = crossed.T
        return matrix

    def factor(self, information: Floats, smoothing: Floats) -> Floats:
        """The upper Cholesky factor of the penalised information."""
        matrix = information.copy()
        for weight, penalty in zip(smoothing, self.penalties, strict=True):
            matrix += weight * penalty
        # The transpose is the same matrix, in the order that LAPACK can use without a copy.
        return np.asarray(cholesky(matrix.T, overwrite_a=True, check_finite=False))

    def effective_size(self, root: Floats, smoothing: Floats) -> float:
        """The number of coefficients, less what the penalties hold. `root` inverts the factor."""
        held = [((rows @ root) ** 2).sum() for rows in self.differences]
        return float(self.size - smoothing @ held)


def fit_additive_poisson(
    grid: CohortGrid, terms: tuple[Term, Term, Term], *, choose_smoothing: bool
) -> AdditiveFit:
    """Fit log rate = age term + period term + cohort term by Newton's method.

    Each smoothing parameter is 1, or else is chosen by restricted maximum likelihood. The variance
    of deaths is their mean times a scale, which is estimated from the deviance and is at least 1.
    """
    model = _Model(grid, terms)
    smoothing = np.ones(len(model.penalties))
    expected, log_rates = _start(grid)
    scale, searching = 1.0, choose_smoothing
    for iteration in range(1, _MOST_ITERATIONS + 1):
        information = model.information(expected)
        target = model.score(expected * log_rates + grid.deaths - expected)
        try:
            if searching and iteration > 1:
                chosen = _chosen_smoothing(model, information, target, smoothing, scale)
                moves = np.abs(_SMOOTHING.searchsorted(chosen) - _SMOOTHING.searchsorted(smoothing))
                searching = bool(moves.max() > (iteration >= _MOST_SMOOTHING_ROUNDS))
                smoothing = chosen
            factor = model.factor(information, smoothing)
        except LinAlgError:
            return AdditiveFit("not_identified" if iteration == 1 else "not_converged", iteration)
        if iteration == 1 and _has_aliases(factor):
            return AdditiveFit("not_identified", iteration)
        coefficients = _solve(factor, target)
        step = model.log_rates(coefficients) - log_rates
        largest = np.abs(step).max()
        log_rates = log_rates + step * _LARGEST_STEP / max(largest, _LARGEST_STEP)
        expected = grid.exposure * np.exp(log_rates)
        if searching or largest < _TOLERANCE:
            root = dtrtri(factor)[0]
            deviance = _deviance(grid.deaths, expected)
            freedom = np.count_nonzero(grid.exposure) - model.effective_size(root, smoothing)
            scale = max(deviance / max(freedom, 1), 1)
        if largest < _TOLERANCE:
            rows = np.column_stack([coefficients, root * np.sqrt(scale)])
            return AdditiveFit("converged", iteration, deviance, [rows[at] for at in model.blocks])
    return AdditiveFit("not_converged", _MOST_ITERATIONS)


def _start(grid: CohortGrid) -> tuple[Floats, Floats]:
    """Expected deaths and log rates: the data, with each age's mean mixed in to lift its zeros."""
    by_age = grid.deaths.sum(axis=1) / grid.exposure.sum(axis=1)
    at_mean = by_age[:, None] * grid.exposure
    expected = (grid.deaths + 1) * at_mean / (at_mean + 1)
    rates = np.divide(expected, grid.exposure, out=np.ones_like(expected), where=expected > 0)
    return expected, np.log(rates)


def _solve(factor: Floats, values: Floats) -> Floats:
    return np.asarray(cho_solve((factor, False), values, check_finite=False))


def _has_aliases(factor: Floats) -> bool:
    """Whether some column is, but for rounding, a sum of those before it."""
    whole = np.einsum("ij,ij->j", factor, factor)
    return bool((np.diag(factor) ** 2 < _LEAST_INDEPENDENT_SHARE * whole).any())


def _deviance(deaths: Floats, expected: Floats) -> float:
    ratios = deaths / np.where(deaths > 0, expected, 1)
    return max(2 * float((xlogy(deaths, ratios) - deaths + expected).sum()), 0)


def _chosen_smoothing(
    model: _Model, information: Floats, target: Floats, smoothing: Floats, scale: float
) -> Floats:
    """Move each smoothing parameter in turn to the best restricted likelihood of the Newton step.

    On the axes of one term's penalty, the change in that likelihood is a sum with one part for each
    axis, so the whole grid is tried from a single factorisation.
    """
    chosen = smoothing.copy()
    for index, differences in enumerate(model.differences):
        spread = _solve(model.factor(information, chosen), differences.T)
        variances, axes = np.linalg.eigh(differences @ spread)
        variances = variances.clip(1e-300, 1 / chosen[index])
        roughness = (target @ spread @ axes) ** 2
        change = _SMOOTHING[:, None] - chosen[index]
        growth = (1 - chosen[index] * variances).clip(0) + _SMOOTHING[:, None] * variances
        parts = roughness * change / growth / scale + np.log(growth / _SMOOTHING[:, None])
        chosen[index] = _SMOOTHING[np.argmin(parts.sum(axis=1))]
    return chosen
