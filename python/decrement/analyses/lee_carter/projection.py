"""The future rates of one stratum: central values, limits and simulated draws.

The limits hold kappa's innovations, the error in its drift, chance in the levels and in lambda, and
each age's misfit. They take beta, the jumps and the ARIMA terms as known. In the draws, the causes'
innovations have their past correlation and all strata share kappa. The paper takes the causes as
independent, and has no misfit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from decrement.analyses.lee_carter.strata import CauseModel
from decrement.analyses.lee_carter.trends import Trends
from decrement.methods.arrays import Floats
from decrement.methods.confidence import Limits, Z, limits_of_draws

DRAWS = 1000
# Well under the number of pairs of draws, which is the most rows that can be uncorrelated.
_MOST_MATCHED = 360
# Keeps a projection that runs away finite. At this rate a life lasts four days.
_HIGHEST_LOG_RATE = float(np.log(100))
_SEED = 1992
_ALL_AGES = slice(None)


@dataclass(frozen=True)
class Kappa:
    """One cause's kappa from the first projected year on."""

    mean: Floats
    error: Floats
    draws: Floats  # (years, DRAWS), in single precision, which halves the time of all that follows


def simulate_kappas(trends: Trends, first_year: int) -> dict[str, Kappa]:
    """Draw the causes' innovations together, with the correlation that they have had."""
    if not trends.by_cause:
        return {}
    wanted = trends.years >= first_year
    roots = np.array([trend.path.root[wanted] for trend in trends.by_cause.values()])
    roots = roots[..., roots.any(axis=(0, 1))]
    # By year first, so that a longer projection has the same early years.
    normals = _normals(np.random.default_rng(_SEED), roots.shape[2], len(roots))
    normals = (trends.innovation_root().astype(np.float32) @ normals).swapaxes(0, 1)
    kappas = {}
    for (cause, trend), root, normal in zip(trends.by_cause.items(), roots, normals, strict=True):
        mean = trend.path.mean[wanted]
        draws = mean[:, None].astype(np.float32) + root.astype(np.float32) @ normal
        kappas[cause] = Kappa(mean, np.linalg.norm(root, axis=1), draws)
    return kappas


def _normals(generator: np.random.Generator, *shape: int) -> Floats:
    """(*shape, DRAWS): standard normals in pairs of opposite sign.

    The first rows have exactly the variances and covariances that they should. That halves the
    draws that the limits need.
    """
    half = generator.standard_normal((*shape, DRAWS // 2), dtype=np.float32)
    first = half.reshape(-1, DRAWS // 2)[:_MOST_MATCHED]
    matched = first.astype(float)
    root = np.linalg.cholesky(matched @ matched.T / (DRAWS // 2))
    first[:] = solve_triangular(root, matched, lower=True, check_finite=False)
    return np.concatenate([half, -half], axis=-1)


class Projection:
    """`when` counts years from the first projected one, and is (ages, n) or (1, n)."""

    def __init__(self, models: dict[str, CauseModel], kappas: dict[str, Kappa], seed: int) -> None:
        self.models = models
        self._kappas = kappas
        own, shared = (np.random.default_rng([_SEED, *key]) for key in ([1, seed], [2]))
        self._lines = [_drawn_line(model, own) for model in models.values()]
        loadings = np.array([model.misfit.loadings for model in models.values()], np.float32)
        self._misfits = loadings @ _normals(shared, loadings.shape[-1])

    def rates(self, when: Floats) -> Floats:
        """(causes, ages, n)."""
        return np.exp(np.minimum(self._log_rates(when), _HIGHEST_LOG_RATE))

    def limits(self, when: Floats) -> tuple[Floats, Floats]:
        """Of each cause's rates, whose logarithms are near enough normal to need no draws."""
        errors = []
        for cause, model in self.models.items():
            ratios, beta = model.ratios, model.beta[:, None]
            kappa, error = self._kappa(cause, when)
            variance = (
                ratios.level_error[:, None] ** 2
                + model.misfit.variance[:, None] * model.misfit.growth(when + 1) ** 2
                + (beta * error) ** 2 * (ratios.trend_ratio**2 + ratios.trend_error**2)
                + (ratios.trend_error * (beta * kappa - ratios.centre[:, None])) ** 2
            )
            errors.append(np.sqrt(variance))
        log_rates = self._log_rates(when)
        lower, upper = (log_rates + side * np.array(errors) for side in (-Z, Z))
        return np.exp(lower.clip(max=_HIGHEST_LOG_RATE)), np.exp(upper.clip(max=_HIGHEST_LOG_RATE))

    def draws(self, when: Floats, ages: slice = _ALL_AGES) -> Iterator[Floats]:
        """Each cause's rates, as (ages, n, DRAWS). With `ages`, `when` is of those alone."""
        parts = zip(self.models.items(), self._lines, self._misfits, strict=True)
        for (cause, model), (intercept, slope), misfit in parts:
            if cause in self._kappas:
                rates = slope[ages] * _at(self._kappas[cause].draws, when)
                rates += intercept[ages]
                if misfit.any():
                    growth = model.misfit.growth(when + 1).astype(np.float32)
                    rates += growth[..., None] * misfit[ages, None]
                yield np.exp(np.minimum(rates, _HIGHEST_LOG_RATE, out=rates), out=rates)
            else:
                yield np.repeat(np.exp(intercept[ages]), when.shape[1], axis=1)

    def all_cause_draws(self, when: Floats, ages: slice = _ALL_AGES) -> Floats:
        draws = self.draws(when, ages)
        total = next(draws)
        for rates in draws:
            total += rates
        return total

    def _log_rates(self, when: Floats) -> Floats:
        return np.array(
            [
                _log(model.level)[:, None]
                + model.ratios.trend_ratio * model.beta[:, None] * self._kappa(cause, when)[0]
                for cause, model in self.models.items()
            ]
        )

    def _kappa(self, cause: str, when: Floats) -> tuple[Floats, Floats]:
        if cause not in self._kappas:
            return np.zeros(when.shape), np.zeros(when.shape)
        kappa = self._kappas[cause]
        return _at(kappa.mean, when), _at(kappa.error, when)


def _at(by_year: Floats, when: Floats) -> Floats:
    """The values at `when`, in whole or half years."""
    before, after = np.floor(when).astype(int), np.ceil(when).astype(int)
    values: Floats = by_year[before]
    return values if (before == after).all() else np.asarray((values + by_year[after]) / 2)


def _log(rates: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(rates))


def _drawn_line(model: CauseModel, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """Draws of each age's log rate at a kappa of 0, and of its slope in kappa."""
    ratios = model.ratios
    normals = _normals(generator, len(model.level) + 1)
    ratio_noise = ratios.trend_error * normals[-1]
    error = ratios.level_error[:, None]
    # Less half the variance, or a sum of many small counts would be drawn too high.
    intercept = _log(model.level)[:, None] + error * normals[:-1] - error**2 / 2
    intercept -= ratios.centre[:, None] * ratio_noise
    slope = model.beta[:, None] * (ratios.trend_ratio + ratio_noise)
    return intercept[:, None].astype(np.float32), slope[:, None].astype(np.float32)


class Estimate(NamedTuple):
    """Central values, and their draws along one more axis."""

    value: Floats
    draws: Floats

    @property
    def limits(self) -> Limits:
        return limits_of_draws(*self)
