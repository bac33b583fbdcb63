import duckdb
import numpy as np
import pytest
from scipy.stats import norm

from decrement.methods.confidence import TAIL, Z, limits_of_draws
from decrement.project.sql_models import with_macros


def test_python_and_sql_have_the_normal_quantile_of_a_95_percent_interval():
    ((in_sql,),) = duckdb.sql(with_macros("select {{ normal_quantile() }}")).fetchall()
    assert in_sql == Z == pytest.approx(norm.interval(0.95)[1], rel=1e-14)
    assert norm.cdf(-Z) == pytest.approx(TAIL)


def test_limits_of_draws_are_a_normals_unless_too_many_are_undefined():
    draws = np.tile(norm.ppf(np.arange(1, 1001) / 1001), (3, 1))
    draws[1, -20:] = draws[2, -30:] = np.nan
    limits = limits_of_draws(np.zeros(3), draws)
    assert limits["ci_lower"] == pytest.approx([-1.96] * 3, abs=0.005)
    assert limits["ci_upper"] == pytest.approx([1.96, 1.96, np.nan], abs=0.005, nan_ok=True)
