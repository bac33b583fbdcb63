"""Fit ARIMA models by exact maximum likelihood, choose among them by BIC, and forecast."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import qr
from scipy.linalg.lapack import dtrtri

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.time_series.arima_likelihood import (
    STATE,
    innovations,
    likelihood_terms,
    regression_columns,
)
from decrement.methods.time_series.quasi_newton import minimise

Order = tuple[int, int, int]  # p, d, q

_YEARS_PER_TERM = 5
_FEWEST_YEARS_TO_CHOOSE = 10
# A moving average often gives the likelihood several maxima. As `_coefficients` takes them.
_STARTS = np.array([[0, 0, 0, 0], [1, 0, 1, 0], [-1, 0, -1, 0], [1, -1, 1, -1]])


@dataclass(frozen=True)
class Arima:
    """(1 − ar₁B − ar₂B²)(Δᵈ series − constant) = (1 + ma₁B + ma₂B²) · innovation."""

    order: Order
    ar: Floats
    ma: Floats
    constant: float  # the mean for d = 0, the drift for d = 1, and 0 for d = 2
    sigma: float  # of an innovation, corrected for the terms fitted
    log_likelihood: float
    bic: float  # given the first two values, so that every d is scored on the same ones
    is_converged: bool = True


@dataclass(frozen=True)
class Forecast:
    """Arrays by year. The series is `mean` + `root` @ independent standard normals."""

    mean: Floats
    root: Floats  # lower triangular, and 0 in the years that are known
    innovations: Floats  # as estimated; 0 in the years that are not known


def candidate_orders(years: int, differences: Sequence[int] = (0, 1, 2)) -> list[Order]:
    """Each order up to (2, 2, 2) that a series of this many values can bear."""
    if years < _FEWEST_YEARS_TO_CHOOSE:
        return [(0, 1, 0)]
    orders = product(range(3), differences, range(3))
    return [(p, d, q) for p, d, q in orders if p + q <= years // _YEARS_PER_TERM]


def choose_arimas(series: Sequence[Floats], orders: Sequence[Sequence[Order]]) -> list[Arima]:
    """For each series, the one of its `orders` with the least BIC."""
    return [min(fits, key=lambda fit: round(fit.bic, 6)) for fits in fit_arimas(series, orders)]


def fit_arimas(series: Sequence[Floats], orders: Sequence[Sequence[Order]]) -> list[list[Arima]]:
    """Fit each series with each of its `orders`. NaN is a gap, and may not come first."""
    alike = defaultdict(list)
    for index, values in enumerate(series):
        alike[np.isnan(values).tobytes()].append(index)
    fits: list[list[Arima]] = [[] for _ in series]
    for members in alike.values():
        models = np.array(
            [(row, *order) for row, index in enumerate(members) for order in orders[index]]
        )
        found = _fit(np.array([series[index] for index in members]), models)
        for row, fit in zip(models[:, 0], found, strict=True):
            fits[members[row]].append(fit)
    return fits


def _fit(series: Floats, models: Ints) -> list[Arima]:
    """`models` has the columns: row of `series`, p, d, q. The series have the same gaps."""
    row, p, d, q = models.T
    known = np.flatnonzero(~np.isnan(series[0]))
    scale = np.maximum(np.abs(np.diff(series[:, known])).mean(axis=1), 1e-6)
    origin = series[:, 0]
    scaled = (series - origin[:, None]) / scale[:, None]
    padded = [
        np.pad(regression_columns(scaled, differences), ((0, differences), (0, 0), (0, 0)))
        for differences in range(3)
    ]
    columns = np.concatenate(padded, axis=-1)[..., len(series) * d + row]
    # The year that each difference ends in. Those after the last year are padding.
    ends = np.arange(series.shape[1])[:, None, None] + d
    is_real = ends < series.shape[1]
    count = len(known) - d

    points, is_converged = _search(columns, is_real.astype(float), count, p, q)
    ar, ma = _coefficients(points)
    filtered = innovations(ar, ma, columns)
    squares, determinant, constant = likelihood_terms(filtered * is_real)
    filtered[:, -1] -= constant * filtered[:, -2]
    filtered[:, -2] = 0
    first_squares, first_determinant, _ = likelihood_terms(filtered * (ends <= known[1]))

    def log_likelihood(squares: Floats, determinant: Floats, count: Ints | int) -> Floats:
        variance = squares / count * scale[row] ** 2
        return np.asarray(-(count * (np.log(2 * np.pi * variance) + 1) + determinant) / 2)

    terms, scored = p + q + (d < 2), len(known) - 2
    rest = np.maximum(squares - first_squares, 1e-12), determinant - first_determinant
    bic = -2 * log_likelihood(*rest, scored) + (terms + 1) * np.log(scored)
    whole = log_likelihood(squares, determinant, count)
    sigma = np.sqrt(squares / (count - terms)) * scale[row]
    constant = constant * scale[row] + origin[row] * (d == 0)
    return [
        Arima(
            tuple(order),
            ar[:, at],
            ma[:, at],
            constant[at],
            sigma[at],
            whole[at],
            bic[at],
            is_converged[at],
        )
        for at, order in enumerate(models[:, 1:].tolist())
    ]


def _search(
    columns: Floats, is_real: Floats, count: Ints, p: Ints, q: Ints
) -> tuple[Floats, Bools]:
    """Each model's best point, from each start that suits its order, and whether it converged."""
    is_free = np.column_stack([p > 0, p > 1, q > 0, q > 1])
    suits = [np.full(len(p), True), q > 0, (p > 0) & (q > 0), (q == 2) | (p + q > 2)]
    start, model = np.nonzero(suits)

    def objective(problems: Ints, points: Floats) -> Floats:
        chosen = model[problems]
        filtered = innovations(*_coefficients(points), columns.take(chosen, axis=2))
        filtered[-2:] *= is_real[-2:, :, chosen]
        squares, determinant, _ = likelihood_terms(filtered)
        return np.asarray((np.log(squares) + determinant / count[chosen]) / 2)

    points, values, is_converged = minimise(
        objective, _STARTS[start] * is_free[model] * 1.0, is_free[model]
    )
    ranked = np.lexsort((values, model))
    best = ranked[np.unique(model[ranked], return_index=True)[1]]
    return points[best], is_converged[best]


def _coefficients(points: Floats) -> tuple[Floats, Floats]:
    """Stationary and invertible coefficients, through partial autocorrelations.

    The sine lets a moving average reach a unit root, where the maximum often is.
    """
    ar, ma = 0.9999 * np.tanh(points.T[:2]), np.sin(points.T[2:])
    return np.array([ar[0] * (1 - ar[1]), ar[1]]), -np.array([ma[0] * (1 - ma[1]), ma[1]])


def forecast(model: Arima, series: Floats) -> Forecast:
    """Fill each NaN in `series`, be it a gap or a year to come, with the constant's error too."""
    differences = model.order[1]
    unknown = np.flatnonzero(np.isnan(series))
    columns = regression_columns(series[None], differences)
    filtered = innovations(model.ar[:, None], model.ma[:, None], columns)[..., 0]
    filtered = np.vstack([filtered, np.eye(STATE, filtered.shape[1])])
    # With the latest year first, the inverse of the triangle builds each year on those before it.
    fixed = [*range(STATE), *([-2] if differences < 2 else [])]
    design = np.hstack([filtered[:, fixed], filtered[:, STATE:-2][:, ::-1]])
    size = design.shape[1]
    triangle = qr(np.column_stack([design, filtered[:, -1]]), mode="r", check_finite=False)[0][
        :size
    ]
    inverse = dtrtri(triangle[:, :size])[0]
    estimates = -inverse @ triangle[:, size]

    mean, root = series.copy(), np.zeros((len(series), len(series)))
    mean[unknown[::-1]] = estimates[len(fixed) :]
    spread = (inverse * np.sign(triangle.diagonal()))[len(fixed) :, len(fixed) :]
    root[np.ix_(unknown[::-1], unknown[::-1])] = model.sigma * spread
    residuals = np.pad((filtered[:, -1] + design @ estimates)[:-STATE], (differences, 0))
    residuals[unknown] = 0
    return Forecast(mean, root, residuals)
