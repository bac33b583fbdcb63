"""A named model as a forecast of the total. It is fitted to each sex alone."""

from dataclasses import dataclass

import numpy as np

from decrement.analyses.forecast.settings import ForecastPlan
from decrement.analyses.inputs import Surface
from decrement.analyses.results import Results
from decrement.methods.arrays import Floats, Ints
from decrement.methods.forecast import error_factors
from decrement.methods.forecast.changing_trend import POPULATION_FACTORS
from decrement.methods.forecast.forecast import Counts, Forecast
from decrement.methods.forecast.spread import LONGEST_SPREAD
from decrement.methods.named_models.fitting import NamedFit, fit_named_model
from decrement.methods.named_models.projecting import project


@dataclass(frozen=True)
class Named:
    fit: NamedFit
    jump_off: str


def forecast_named(
    counts: Counts, plan: ForecastPlan, horizon: int
) -> tuple[Forecast, list[Named]]:
    """The sexes share their normals, so their indexes rise and fall together."""
    fits = [
        fit_named_model(plan.model, deaths, exposure, counts.ages, counts.years, plan.clip)
        for deaths, exposure in zip(counts.deaths, counts.exposure, strict=True)
    ]
    futures = [project(fit, horizon, plan.jump_off) for fit in fits]
    # Beta and the misfit need not be smooth, so errors are kept at every age.
    loadings = [future.loadings[:, :LONGEST_SPREAD] for future in futures]
    most = max(own.shape[-1] for own in loadings)
    spreads = error_factors.as_spreads(
        counts.ages,
        np.stack([np.pad(own, [(0, 0), (0, 0), (0, most - own.shape[-1])]) for own in loadings]),
        np.zeros((*counts.deaths.shape[:2], 0)),
        np.stack([future.variance[:, :LONGEST_SPREAD] for future in futures]),
        POPULATION_FACTORS,
    )
    forecast = Forecast(
        np.stack([fit.log_rates for fit in fits]),
        np.stack([future.log_rates for future in futures]),
        spreads,
        max(fit.iterations for fit in fits),
        np.zeros((*counts.deaths.shape[:2], len(counts.years) + horizon)),
    )
    return forecast, [
        Named(fit, future.jump_off) for fit, future in zip(fits, futures, strict=True)
    ]


def add_parameters(surface: Surface, fit: NamedFit, results: Results) -> None:
    def add(parameter: str, value: Floats, **keys: Ints) -> None:
        results.add("forecast_parameters", **surface.keys, parameter=parameter, value=value, **keys)

    terms, is_fitted = np.arange(len(fit.beta))[:, None] + 1, fit.has_weight.any(axis=0)
    if fit.alpha.any():
        add("alpha", fit.alpha, age_from=surface.age_from)
    add("beta", fit.beta, term=terms, age_from=surface.age_from)
    add("kappa", fit.kappa[:, is_fitted], term=terms, year=fit.years[is_fitted])
    add("gamma", fit.gamma, year=fit.births)
