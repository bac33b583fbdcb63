"""The terms of `changing_trend`, each as a few states that step from one year to the next."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.forecast.ages import fade, matern, middle_ages, stretched
from decrement.methods.forecast.hyperparameters import ByAge, Process, Variances
from decrement.methods.forecast.kalman import StateSpace

# Patterns by age with less than this share of a term's variance are dropped.
_NEGLIGIBLE = 5e-4
_OPEN_BAND_COHORTS = 10
# How much the level's slope in age may differ from the usual one, over this many years of age.
_TILT_YEARS = 60
_YOUNG_REACH = 17


@dataclass(frozen=True)
class _Term:
    design: Floats  # (ages, states)
    transition: Floats
    innovations: Floats
    start: Floats
    lasting: Floats | None = None  # (ages, states): the yearly change that never fades
    is_shock: bool = False


@dataclass(frozen=True)
class Model:
    """Its cells are the ages of the first sex, and then those of the second."""

    space: StateSpace
    lasting: Floats  # (cells, states)
    is_shock: Bools  # (states,)

    def with_walk_scaled(self, factors: Floats) -> "Model":
        """With the random walk of each age's level, which are the first states, so many times."""
        rows = np.pad(factors, (0, len(self.space.start) - len(factors)), constant_values=1)
        innovations = rows[:, None] * self.space.innovations
        return replace(self, space=replace(self.space, innovations=innovations))

    def with_effects(self, loadings: Floats) -> "Model":
        """With a last state for each normal of the (sexes, ages, years, normals) `loadings`."""
        space, unit = self.space, np.eye(loadings.shape[-1])
        if not len(unit):
            return self
        more = (0, len(unit))
        space = replace(
            space,
            design=np.pad(space.design, [(0, 0), more]),
            transition=block_diag(space.transition, unit),
            innovations=np.pad(space.innovations, [more, (0, 0)]),
            start=block_diag(space.start, unit),
            regressors=np.concatenate(list(loadings)).swapaxes(0, 1),
        )
        return Model(space, np.pad(self.lasting, [(0, 0), more]), np.pad(self.is_shock, more))


def build_model(
    process: Process, age_from: Ints, widths: Floats, sexes: int, roughness: tuple[float, float]
) -> Model:
    """`roughness` is how far the level of one band strays from its neighbours', in each part."""
    ages = middle_ages(age_from, widths)
    signed = []
    parts = (process.mean, [1, 1]), (process.sex_gap, [-1, 1])
    for (variances, signs), rough in zip(parts, roughness, strict=True):
        terms = [_trend(variances, ages, rough)]
        if variances.shock != ByAge():
            terms.append(_shock(patterns(covariance(variances.shock, ages))))
        if variances.wave:
            terms.append(_wave(variances, ages))
        if variances.cohort:
            terms.append(_cohort(variances, widths))
        signed += [(np.array(signs[:sexes])[:, None], term) for term in terms]
    terms = [term for _, term in signed]
    space = StateSpace(
        design=np.hstack([np.kron(sign, term.design) for sign, term in signed]),
        transition=block_diag(*(term.transition for term in terms)),
        innovations=block_diag(*(term.innovations for term in terms)),
        start=block_diag(*(term.start for term in terms)),
        cell_variance=np.full(sexes * len(ages), process.cell**2),
    )
    lasting = [
        np.kron(sign, 0 * term.design if term.lasting is None else term.lasting)
        for sign, term in signed
    ]
    is_shock = np.concatenate([np.full(len(term.start), term.is_shock) for term in terms])
    return Model(space, np.hstack(lasting), is_shock)


def covariance(size: ByAge, ages: Floats) -> Floats:
    """Between the ages."""
    youth = np.interp(ages, [30, 55], [1, 0])
    young = np.outer(youth, youth) * matern(
        stretched(ages)[:, None] - stretched(ages), _YOUNG_REACH
    )
    smooth = matern(ages[:, None] - ages, size.reach)
    return size.shared**2 + size.smooth**2 * smooth + size.young**2 * young


def level_covariance(size: ByAge, ages: Floats) -> Floats:
    tilt = size.shared * (ages - ages.mean()) / _TILT_YEARS
    return covariance(size, ages) + np.outer(tilt, tilt)


def patterns(between_ages: Floats) -> Floats:
    """(ages, patterns): loadings on independent standard normals that give this covariance."""
    sizes = np.sqrt(between_ages.diagonal())[:, None]
    values, vectors = np.linalg.eigh(between_ages / np.maximum(sizes * sizes.T, 1e-30))
    kept = values > _NEGLIGIBLE * values.sum()
    return np.asarray(sizes * vectors[:, kept] * np.sqrt(values[kept]))


def _trend(variances: Variances, ages: Floats, roughness: float) -> _Term:
    """The level of each age, which walks, and is moved by a lasting slope and a fading one."""
    slope, turn, walk = (
        patterns(covariance(size, ages))
        for size in (variances.slope, variances.turn, variances.walk)
    )
    slope, turn = fade(ages)[:, None] * slope, fade(ages)[:, None] * turn
    bands, slopes, turns = len(ages), slope.shape[1], turn.shape[1]
    kept = np.exp(-1 / variances.turn_years)
    transition = np.diag(np.repeat([1, 1, kept], [bands, slopes, turns]))
    transition[:bands, bands:] = np.hstack([slope, turn])
    level = level_covariance(variances.level, ages) + roughness**2 * np.eye(bands)
    return _Term(
        design=np.eye(bands, len(transition)),
        transition=transition,
        innovations=block_diag(walk, np.zeros((slopes, 0)), np.sqrt(1 - kept**2) * np.eye(turns)),
        start=block_diag(level, np.eye(slopes + turns)),
        lasting=np.hstack([np.zeros((bands, bands)), slope, 0 * turn]),
    )


def _shock(loadings: Floats) -> _Term:
    unit = np.eye(loadings.shape[1])
    return _Term(loadings, 0 * unit, unit, unit, is_shock=True)


def _wave(variances: Variances, ages: Floats) -> _Term:
    """A surface that is smooth in birth year and in age, as an autoregression of order two."""
    apart = ages[:, None] - ages

    def lagged(years: int) -> Floats:
        return matern(years - apart, variances.wave_span) * matern(apart, variances.wave_reach)

    loadings = patterns(lagged(0))
    inverse = np.linalg.pinv(loadings)
    now, one, two = (inverse @ lagged(years) @ inverse.T for years in range(3))
    start = np.block([[now, one], [one.T, now]])
    step = np.linalg.solve(start, np.hstack([one, two]).T).T
    new = np.linalg.cholesky(now - step @ start @ step.T)
    return _Term(
        design=variances.wave * np.hstack([loadings, 0 * loadings]),
        transition=np.vstack([step, np.eye(*step.shape)]),
        innovations=np.vstack([new, 0 * new]),
        start=start,
    )


def _cohort(variances: Variances, widths: Floats) -> _Term:
    """A state for each single age, handed on to the next. A band has the mean of its own."""
    counts = np.where(np.isfinite(widths), widths, _OPEN_BAND_COHORTS).astype(int)
    design = np.repeat(np.diag(variances.cohort / counts), counts, axis=1)
    kept, cohorts = np.exp(-1 / variances.cohort_years), counts.sum()
    new = np.append(1, np.full(cohorts - 1, np.sqrt(1 - kept**2)))
    return _Term(design, kept * np.eye(cohorts, k=-1), np.diag(new), np.eye(cohorts))
