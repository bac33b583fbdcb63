"""The first stage: each cause's fit in the reference, and the future of its kappa.

The fit has four starts, with Σ beta = 1 and kappa = 0 in the last year. Jumps are found with up to
ten cubic B-splines, where the paper has a thin-plate spline. BIC scores every d on the same values,
those after the second. A series has at most one ARIMA term for each five years, and under ten years
it is a random walk with drift. The projection runs on from the fitted rates.

Where some age has under five deaths a year, each of its cells gains half a death at the all-age
trend, which keeps beta finite (`thin_ages`). Every age has the same beta if BIC then finds no
difference (`common_beta`), or if no start reaches a maximum (`not_converged`).
"""

from dataclasses import dataclass

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.held_causes import reason_to_hold, recent_years
from decrement.analyses.lee_carter.settings import SPARE_YEARS, LeeCarterPlan
from decrement.methods.arrays import Floats, Ints
from decrement.methods.lee_carter.first_stage import LeeCarterFit, fit_lee_carter
from decrement.methods.time_series.arima import (
    Arima,
    Forecast,
    candidate_orders,
    choose_arimas,
    forecast,
)


@dataclass(frozen=True)
class Trend:
    fit: LeeCarterFit
    model: Arima
    is_model_given: bool
    path: Forecast  # of kappa, in the `years` of Trends


@dataclass(frozen=True)
class Trends:
    reference: Surface
    coding_changes: tuple[int, ...]
    exclude_years: tuple[int, ...]
    years: Ints  # every year from the reference's first to the last that is projected
    by_cause: dict[str, Trend]
    held: dict[str, str]  # the status of each other cause of the reference

    def status_when_held(self, cause: str, deaths: Floats) -> str:
        """Why a cause with these `deaths` in the population has no trend."""
        status = self.held.get(cause, "no_deaths")
        return "not_in_reference" if status == "no_deaths" and deaths.any() else status

    def innovation_root(self) -> Floats:
        """A square root of the correlation between the innovations of the causes."""
        innovations = np.array([trend.path.innovations for trend in self.by_cause.values()])
        sizes = np.linalg.norm(innovations, axis=1, keepdims=True)
        scaled = innovations / np.maximum(sizes, 1e-300)
        correlation = scaled @ scaled.T
        np.fill_diagonal(correlation, 1)
        variances, axes = np.linalg.eigh(correlation)
        return np.asarray(axes * np.sqrt(variances.clip(0)) @ axes.T)


def fit_trends(
    reference: Surface, coding_changes: tuple[int, ...], plan: LeeCarterPlan, last_year: int
) -> Trends:
    in_trend = ~np.isin(reference.years, plan.exclude_years)
    is_recent = recent_years(reference, in_trend, coding_changes)
    by_year = (reference.deaths * (reference.exposure > 0)).sum(axis=1)
    reasons = [reason_to_hold(deaths, in_trend, is_recent) for deaths in by_year]
    held = {cause: why for cause, why in zip(reference.causes, reasons, strict=True) if why}
    causes = [cause for cause in reference.causes if cause not in held]
    years = np.arange(reference.years[0], max(last_year, reference.years[-1]) + 1)
    if not causes:
        return Trends(reference, coding_changes, plan.exclude_years, years, {}, held)

    deaths = reference.deaths[np.isin(reference.causes, causes)]
    fits = fit_lee_carter(deaths, reference.exposure, reference.years, coding_changes, in_trend)
    kappas = np.full((len(causes), len(years)), np.nan)
    kappas[:, reference.years[in_trend] - years[0]] = [fit.kappa[in_trend] for fit in fits]
    known = [np.flatnonzero(~np.isnan(kappa)) for kappa in kappas]
    given = [
        order if order and len(places) >= sum(order) + SPARE_YEARS else None
        for order, places in zip(map(plan.order_of, causes), known, strict=True)
    ]
    models = choose_arimas(
        [kappa[places[0] : places[-1] + 1] for kappa, places in zip(kappas, known, strict=True)],
        [
            [order] if order else candidate_orders(len(places), plan.differences)
            for order, places in zip(given, known, strict=True)
        ],
    )
    by_cause = {
        cause: Trend(fit, model, order is not None, _path(model, kappa))
        for cause, fit, model, order, kappa in zip(causes, fits, models, given, kappas, strict=True)
    }
    return Trends(reference, coding_changes, plan.exclude_years, years, by_cause, held)


def _path(model: Arima, kappa: Floats) -> Forecast:
    """The forecast, which keeps kappa's first value in the years before it."""
    before = int(np.argmax(~np.isnan(kappa)))
    path = forecast(model, kappa[before:])
    return Forecast(
        mean=np.pad(path.mean, (before, 0), mode="edge"),
        root=np.pad(path.root, (before, 0)),
        innovations=np.pad(path.innovations, (before, 0)),
    )
