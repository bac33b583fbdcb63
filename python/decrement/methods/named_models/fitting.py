"""Fit a named model to deaths and exposure by age and year."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.forecast.ages import interpolation
from decrement.methods.named_models.indexes import CohortSeries, PeriodWalk
from decrement.methods.named_models.likelihood import Cells, NoMaximum, maximise, unit_deviances
from decrement.methods.named_models.structures import MODELS, default_clip, needs


@dataclass(frozen=True)
class NamedFit:
    """Grids are (ages, years)."""

    ages: Floats
    years: Ints
    deaths: Floats
    exposure: Floats
    has_weight: Bools
    alpha: Floats  # 0 in a model that has none
    beta: Floats  # (terms, ages)
    kappa: Floats  # (terms, years); NaN in a year with no weight
    births: Ints  # from the oldest cohort with weight to the youngest; empty with no cohort term
    gamma: Floats
    log_rates: Floats  # everywhere: kappa and gamma are carried on to cells with no weight
    periods: PeriodWalk
    cohorts: CohortSeries | None
    parameter_count: int
    iterations: int

    @property
    def fitted_deaths(self) -> Floats:
        return self.exposure * np.exp(self.log_rates)

    @property
    def deviance(self) -> float:
        return max(float(unit_deviances(*self._weighted).sum()), 0)

    @property
    def log_likelihood(self) -> float:
        deaths, fitted = self._weighted
        return float((xlogy(deaths, fitted) - fitted - gammaln(deaths + 1)).sum())

    @property
    def bic(self) -> float:
        return float(self.parameter_count * np.log(self.has_weight.sum()) - 2 * self.log_likelihood)

    @property
    def residuals(self) -> Floats:
        """Deviance residuals over the root of the dispersion. NaN in a cell with no weight."""
        deaths, fitted = self._weighted
        dispersion = self.deviance / max(len(deaths) - self.parameter_count, 1)
        squares = np.abs(unit_deviances(deaths, fitted)) / max(dispersion, 1e-6)
        residuals = np.full(self.deaths.shape, np.nan)
        residuals[self.has_weight] = np.sign(deaths - fitted) * np.sqrt(squares)
        return residuals

    @property
    def _weighted(self) -> tuple[Floats, Floats]:
        return self.deaths[self.has_weight], self.fitted_deaths[self.has_weight]


def births_of(ages: Floats, years: Ints) -> Ints:
    """(ages, years): the year less the age last birthday in the middle of the band."""
    return np.asarray(years - np.floor(ages).astype(np.int64)[:, None])


def fit_named_model(
    model: str,
    deaths: Floats,
    exposure: Floats,
    ages: Floats,
    years: Ints,
    clip: int | None = None,
    is_excluded: Bools | None = None,
) -> NamedFit:
    """Fit one of `MODELS` by Poisson maximum likelihood, with a log link.

    `deaths` and `exposure` are (ages, years), and `ages` are the middles of the bands. No weight
    goes to a cell with no exposure, to an excluded year, or to the `clip` oldest and youngest years
    of birth. Raises ValueError, saying what is needed, if the rest cannot fix the parameters.
    """
    structure, births = MODELS[model], births_of(ages, years)
    clip = default_clip(model) if clip is None else clip
    has_weight = (exposure > 0) & (True if is_excluded is None else ~is_excluded)
    if has_weight.any():
        oldest, youngest = births[has_weight].min(), births[has_weight].max()
        has_weight &= (oldest + clip <= births) & (births <= youngest - clip)
    _require_data(model, deaths, has_weight, ages, years)

    is_fitted = has_weight.any(axis=0)
    age, year = np.nonzero(has_weight[:, is_fitted])
    counts, born = deaths[has_weight], births[has_weight]
    even, knots, cohort = np.empty(0), np.empty(0), np.empty((len(born), 0))
    if structure.has_cohorts:
        even = _even_knots(born, ages)
        # A cohort with no deaths would have a gamma of minus infinity. It follows its neighbours.
        knots = even[np.dot(counts, interpolation(even, born.astype(float))) > 1e-9]
        cohort = interpolation(knots, born.astype(float))
    cells = Cells(counts, exposure[has_weight], age, year, knots, cohort)
    try:
        summit = maximise(structure, cells, ages)
    except NoMaximum:
        raise ValueError(
            f"{model} has no best fit to these {counts.sum():,.0f} deaths in {len(counts):,} cells."
            " It needs more deaths at each age, more years, or a clearer trend"
        ) from None

    periods, cohorts = PeriodWalk(years[is_fitted], summit.kappa), None
    log_rates = summit.alpha[:, None] + summit.beta.T @ periods.mean(years)
    each_birth, gamma = np.empty(0, dtype=np.int64), np.empty(0)
    if structure.has_cohorts:
        cohorts = CohortSeries(
            even, np.interp(even, knots, summit.gamma), is_stationary=structure.cohort_degree == 2
        )
        log_rates += cohorts.at(births)[0]
        each_birth = np.arange(born.min(), born.max() + 1)
        gamma = np.interp(each_birth, knots, summit.gamma)
    return NamedFit(
        ages=ages,
        years=years,
        deaths=deaths,
        exposure=exposure,
        has_weight=has_weight,
        alpha=summit.alpha,
        beta=summit.beta,
        kappa=np.where(is_fitted, periods.mean(years), np.nan),
        births=each_birth,
        gamma=gamma,
        log_rates=log_rates,
        periods=periods,
        cohorts=cohorts,
        parameter_count=summit.parameter_count,
        iterations=summit.iterations,
    )


def _even_knots(births: Ints, ages: Floats) -> Floats:
    """One for each band's width. With more, gamma and kappa could trade a sawtooth."""
    width = max(round(float(np.median(np.diff(ages)))), 1)
    return np.linspace(births.min(), births.max(), max(int(np.ptp(births)) // width, 1) + 1)


def _require_data(model: str, deaths: Floats, has_weight: Bools, ages: Floats, years: Ints) -> None:
    fewest_ages, fewest_years = needs(model)
    is_fitted, has_deaths = has_weight.any(axis=0), has_weight & (deaths > 0)
    if len(ages) < fewest_ages or is_fitted.sum() < fewest_years:
        raise ValueError(
            f"{model} needs {fewest_ages} age bands and {fewest_years} years that are not excluded"
            f" or clipped, and has {len(ages)} and {is_fitted.sum()}"
        )
    is_known = (has_deaths if MODELS[model].has_alpha else has_weight).any(axis=1)
    if not is_known.all():
        raise ValueError(
            f"{model} needs deaths in every band, and has none at age {int(ages[~is_known][0])}."
            " Leave that age out with `ages`, or use wider bands"
        )
    if (is_empty := is_fitted & ~has_deaths.any(axis=0)).any():
        raise ValueError(
            f"{model} needs deaths in every year, and has none in {years[is_empty][0]}."
            " Leave that year out with `exclude_years`"
        )
