"""Least squares with t tests. To import statsmodels for it would cost each worker 0.7 s."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from decrement.methods.arrays import Floats


@dataclass(frozen=True)
class LeastSquares:
    coefficients: Floats
    covariance: Floats
    squares: float  # the sum of the squared residuals
    freedom: int

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    @property
    def limits(self) -> Floats:
        """(terms, 2), at 95%."""
        margins = stdtrit(self.freedom, 0.975) * self.standard_errors
        return np.column_stack([self.coefficients - margins, self.coefficients + margins])

    @property
    def p_values(self) -> Floats:
        return np.asarray(
            2 * stdtr(self.freedom, -np.abs(self.coefficients / self.standard_errors))
        )


def fit_least_squares(design: Floats, values: Floats, least_variance: float = 0) -> LeastSquares:
    """`design` is (observations, terms). The noise is taken to have `least_variance` or more."""
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ values
    residuals = values - design @ coefficients
    squares, freedom = residuals @ residuals, len(values) - int(np.linalg.matrix_rank(design))
    covariance = inverse @ inverse.T * max(squares / freedom, least_variance)
    return LeastSquares(coefficients, covariance, float(squares), freedom)
