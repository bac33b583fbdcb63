import duckdb
import pytest
from scipy.stats import norm

from decrement.methods.confidence import TAIL, Z
from decrement.project.sql_models import with_macros


def test_python_and_sql_have_the_normal_quantile_of_a_95_percent_interval():
    ((in_sql,),) = duckdb.sql(with_macros("select {{ normal_quantile() }}")).fetchall()
    assert in_sql == Z == pytest.approx(norm.interval(0.95)[1], rel=1e-14)
    assert norm.cdf(-Z) == pytest.approx(TAIL)
