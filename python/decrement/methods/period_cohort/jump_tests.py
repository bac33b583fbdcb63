"""Tell a change of coding from a real change in mortality.

A recoding moves deaths between causes and cannot change their sum. So the part of a cause's move
that comes with a move in all causes together, as in an epidemic, is real, and is no jump.

The paper fits a spline with steps to K alone, and so takes the American influenza of 1968 for a
jump. Here the trend is a line that may bend once in twelve years. A jump is one ratio for all ages,
and a real shock to one small cause, which hardly moves the total, can still pass for one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import eigh

from decrement.methods.arrays import Floats, Ints
from decrement.methods.time_series.coding_jumps import changes_within, step_columns

if TYPE_CHECKING:
    from statsmodels.regression.linear_model import RegressionResults

SIGNIFICANCE = 0.05
_YEARS_FOR_A_BEND = 12
_FEWEST_SPARE_MOVES = 2
# Of the noise in a year's move, the share that lasts. The rest is undone in the next year.
_LASTING_SHARES = np.linspace(0, 1, 21)[1:] ** 2
# In an index that is fitted exactly, rounding error must not pass for a jump or for a shock.
_LEAST_ERROR = 1e-7


@dataclass(frozen=True)
class JumpTest:
    year: int  # the first of the new coding
    jump: float  # the index after the change less the index before it
    standard_error: float
    p_value: float

    @property
    def is_significant(self) -> bool:
        return self.p_value < SIGNIFICANCE


@dataclass(frozen=True)
class Jumps:
    tests: list[JumpTest]
    # (years, 1 + errors): the significant jumps, as each year's coding against the last, and then a
    # square root of their covariance.
    offsets: Floats


def find_jumps(
    years: Ints, index: Floats, changes: Sequence[int], all_causes: Floats | None
) -> Jumps:
    """Fit index = trend + loading · `all_causes` + a step at each change + noise.

    The least significant step is dropped and the rest are fitted again, until all are significant.
    Where the years are too few to tell steps from trend, nothing is tested.
    """
    kept, others = changes_within(years, changes), _trend(years)
    if len(kept) and all_causes is not None and _departs_from(others, all_causes):
        others = np.column_stack([others, all_causes])
    has_room = len(years) - 1 - len(kept) - others.shape[1] >= _FEWEST_SPARE_MOVES
    tests: dict[int, JumpTest] = {}
    while has_room and len(kept):
        steps = step_columns(years, kept)
        fit = _fit_moves(years, index, np.hstack([steps, others]))
        covariance = fit.cov_params(scale=max(fit.scale, _LEAST_ERROR**2))
        found = fit.t_test(np.eye(len(kept), len(covariance)), cov_p=covariance)
        jumps, errors, p_values = np.atleast_1d(found.effect, found.sd, found.pvalue)
        for year, *figures in zip(kept.tolist(), jumps, errors.ravel(), p_values, strict=True):
            tests[year] = JumpTest(year, *map(float, figures))
        if (p_values < SIGNIFICANCE).all():
            root = np.linalg.cholesky(covariance[: len(kept), : len(kept)])
            return Jumps(list(tests.values()), steps @ np.column_stack([jumps, root]))
        kept = np.delete(kept, p_values.argmax())
    return Jumps(list(tests.values()), np.zeros((len(years), 1)))


def _fit_moves(years: Ints, index: Floats, design: Floats) -> "RegressionResults":
    """Regress the year-on-year moves, whose noise is a random walk's plus yearly shocks.

    Taking it all for shocks, as a spline with steps does, finds a jump in each long stride.
    """
    # Imported here, so that only a process that fits spends the half second.
    from statsmodels.regression.linear_model import WLS

    moves = np.diff(np.eye(len(years)), axis=0)
    # On these axes the moves are independent, whatever the mix of the two.
    of_shocks, axes = eigh(moves @ moves.T / 2, np.diag(np.diff(years).astype(float)))
    design, values = axes.T @ moves @ design, axes.T @ moves @ index
    weights = 1 / (_LASTING_SHARES[:, None] + (1 - _LASTING_SHARES[:, None]) * of_shocks)
    return WLS(values, design, _averaged(weights, design, values), hasconst=False).fit()


def _trend(years: Ints) -> Floats:
    """(years, terms): a line, and waves that let it bend once in each dozen years."""
    time = (years - years[0]) / np.ptp(years)
    bends = np.arange(1, len(years) // _YEARS_FOR_A_BEND + 1)
    return np.column_stack([time, np.sin(np.pi * time[:, None] * bends)])


def _departs_from(trend: Floats, values: Floats) -> bool:
    design, moves = np.diff(trend, axis=0), np.diff(values)
    return bool(np.abs(moves - design @ np.linalg.lstsq(design, moves)[0]).max() > _LEAST_ERROR)


def _averaged(weights: Floats, design: Floats, values: Floats) -> Floats:
    """Weights from the rows' variances, averaged by their restricted likelihood.

    The likeliest row alone would fit the noise too well, and find too many jumps.
    """
    information = (design.T * weights[:, None]) @ design
    coefficients = np.linalg.solve(information, ((weights * values) @ design)[..., None])[..., 0]
    squares = (weights * (values - coefficients @ design.T) ** 2).sum(axis=1)
    deviance = (
        (len(values) - design.shape[1]) * np.log(np.maximum(squares, _LEAST_ERROR**2))
        - np.log(weights).sum(axis=1)
        + np.linalg.slogdet(information)[1]
    )
    likelihood = np.exp((deviance.min() - deviance) / 2)
    return np.asarray(1 / np.average(1 / weights, axis=0, weights=likelihood))
