import math

import numpy as np
import pytest

from decrement.methods.convergence import NotConverged, solve, steps
from decrement.methods.time_series import quasi_newton
from decrement.methods.time_series.arima import fit_arimas


def test_a_loop_that_runs_out_of_steps_says_so():
    with pytest.raises(NotConverged, match="the search did not converge in 3 steps"):
        list(steps(3, "the search"))


@pytest.mark.parametrize(("wanted", "root"), [(2, math.log(2)), (0.1, 0), (9, 1)])
def test_a_root_is_found_or_else_the_nearer_bound(wanted, root):
    assert solve(lambda x: math.exp(x) - wanted, 0, 1, "it") == pytest.approx(root)


def test_a_search_that_is_cut_short_is_not_called_converged(monkeypatch):
    kappa = np.random.default_rng(0).normal(size=40).cumsum()
    orders = [[(0, 1, 0), (1, 1, 1)]]
    assert [fit.is_converged for fit in fit_arimas([kappa], orders)[0]] == [True, True]
    monkeypatch.setattr(quasi_newton, "_MOST_STEPS", 1)
    assert [fit.is_converged for fit in fit_arimas([kappa], orders)[0]] == [True, False]
