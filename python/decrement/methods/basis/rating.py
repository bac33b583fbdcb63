"""A Poisson GLM of deaths, with a table's expected deaths as its offset.

    log(deaths / expected) = level + an effect of each factor + a line in the log of the pension
                             + a slope in age + a slope in age times the log of the pension

Effects are measured from the book's mix by amounts, so `level` is its level by amounts. Each
coefficient has a prior about 0, entered as a row of made-up deaths,
so a small book leans on the table, and a level with no deaths still has an estimate.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from decrement.methods.arrays import Floats, Ints, sums_by
from decrement.methods.confidence import Z
from decrement.methods.convergence import NotConverged

AMOUNT = "amount_band"
# The priors' standard deviations. By amounts, a scheme may have two thirds of its nation's rates.
_LEVEL, _EFFECT, _PER_LOG_AMOUNT = 0.3, 0.15, 0.25
# Of each slope, for a year of age. It is fitted only where the data shows it.
_SLOPES = {"age": 0.02, "age_by_amount": 0.01}
# The made-up deaths of each prior. With so many, it is all but normal.
_PRIOR_DEATHS = 40_000
# A slope stops at the ages that have this share of the expected deaths beyond them.
_TAIL = 0.02


@dataclass(frozen=True)
class Cells:
    """Arrays are (cells,)."""

    deaths: Floats
    expected: Floats
    money: Floats  # expected deaths by amounts, or by lives if there are no amounts
    age: Floats
    levels: Mapping[str, Ints]  # of each factor, from 0


@dataclass(frozen=True)
class Design:
    shares: Mapping[str, Floats]  # of the money, at each factor's levels
    sizes: Floats  # the log of each band's mean amount, from the book's mean
    ages: tuple[float, float, float]  # at which a slope starts, is 0, and stops
    slopes: tuple[str, ...] = ()

    def rows(self, levels: Mapping[str, Ints], age: Floats) -> Floats:
        """(cells, coefficients), for a standard normal prior. A factor left out is average."""
        columns = [np.full((len(age), 1), _LEVEL)]
        for factor, shares in self.shares.items():
            own = np.eye(len(shares))[levels[factor]] if factor in levels else shares
            columns.append(np.broadcast_to(_EFFECT * (own - shares), (len(age), len(shares))))
        size = self.sizes[levels[AMOUNT]] if AMOUNT in levels else np.zeros(len(age))
        first, middle, last = self.ages
        older = np.clip(age, first, last) - middle
        slopes = {"age": older, "age_by_amount": older * size}
        columns += [_PER_LOG_AMOUNT * size, *(_SLOPES[name] * slopes[name] for name in self.slopes)]
        return np.column_stack(columns)


@dataclass(frozen=True)
class Rating:
    design: Design
    coefficients: Floats
    root: Floats  # root @ root.T is their covariance
    deviance: float
    iterations: int

    def log_ratios(self, levels: Mapping[str, Ints], age: Floats) -> tuple[Floats, Floats]:
        """To the table, and the (cells, normals) loadings of their errors."""
        rows = self.design.rows(levels, age)
        return rows @ self.coefficients, rows @ self.root

    @property
    def own_weight(self) -> float:
        """How far the deaths settle the level: 1 less its variance over the prior's."""
        return float(1 - self.root[0] @ self.root[0])

    @property
    def last_z(self) -> float:
        return float(self.coefficients[-1] / np.linalg.norm(self.root[-1]))


def fit_rating(cells: Cells, counts: Mapping[str, int]) -> Rating:
    """`counts` has the number of each factor's levels, some of which may have no cells."""
    rating = _fit(cells, _design(cells, counts))
    for name in _SLOPES:
        trial = _fit(cells, replace(rating.design, slopes=(*rating.design.slopes, name)))
        if abs(trial.last_z) > Z:
            rating = trial
    return rating


def _design(cells: Cells, counts: Mapping[str, int]) -> Design:
    def by_level(factor: str, values: Floats) -> Floats:
        return sums_by(cells.levels[factor], values, counts[factor])

    shares = {factor: by_level(factor, cells.money) / cells.money.sum() for factor in counts}
    usual = cells.money.sum() / cells.expected.sum()
    # A band of no pensions is taken as very small ones, and a band with no cells as average.
    little = 1e-9 * cells.expected.sum()
    means = (by_level(AMOUNT, cells.money) + little * usual) / (
        by_level(AMOUNT, cells.expected) + little
    )
    sizes = np.log(np.maximum(means, usual / 20))
    order = np.argsort(cells.age)
    below = cells.expected[order].cumsum() / cells.expected.sum()
    first, last = cells.age[order][np.searchsorted(below, [_TAIL, 1 - _TAIL])]
    middle = np.average(cells.age.clip(first, last), weights=cells.money)
    return Design(shares, sizes - shares[AMOUNT] @ sizes, (first, float(middle), last))


def _fit(cells: Cells, design: Design) -> Rating:
    # It takes a second to import, and most builds have no basis.
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.tools.sm_exceptions import PerfectSeparationWarning

    rows = design.rows(cells.levels, cells.age)
    made_up = np.full(rows.shape[1], _PRIOR_DEATHS)
    model = GLM(
        np.concatenate([cells.deaths, made_up]),
        np.vstack([rows, np.diag(made_up**-0.5)]),
        family=Poisson(),
        exposure=np.concatenate([cells.expected, made_up]),
    )
    with warnings.catch_warnings():
        # Made-up data may fit exactly, and the priors still identify every coefficient.
        warnings.simplefilter("ignore", PerfectSeparationWarning)
        fit = model.fit()
    if not fit.converged:
        raise NotConverged("the GLM did not converge")
    deviance = float((fit.resid_deviance[: len(rows)] ** 2).sum())
    root = np.linalg.cholesky(fit.cov_params())
    return Rating(design, fit.params, root, deviance, fit.fit_history["iteration"])
