"""Least squares, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm

from decrement.methods.least_squares import fit_least_squares


@pytest.mark.filterwarnings("ignore:.*(rank|[Ss]ingular)")
@pytest.mark.parametrize("columns", [[0, 1, 2], [0, 1, 1]], ids=["full rank", "a term twice"])
def test_estimates_limits_and_tests_are_those_of_statsmodels(columns):
    rng = np.random.default_rng(1)
    design = rng.normal(size=(9, 3))[:, columns]
    values = design @ [1, 0.2, 0] + rng.normal(size=9)
    fit, oracle = fit_least_squares(design, values), sm.OLS(values, design).fit()
    assert fit.coefficients == pytest.approx(oracle.params)
    assert fit.covariance == pytest.approx(oracle.cov_params())
    assert fit.limits == pytest.approx(oracle.conf_int())
    assert fit.p_values == pytest.approx(oracle.pvalues)
    assert fit.squares == pytest.approx(oracle.ssr)


def test_a_mean_of_four_equal_values_has_half_the_least_error():
    fit = fit_least_squares(np.ones((4, 1)), np.full(4, 3.0), least_variance=0.01)
    assert fit.standard_errors == pytest.approx([0.05])
