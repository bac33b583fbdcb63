"""The tables of what was fitted."""

import numpy as np

from decrement.analyses.inputs import PER_100K, Surface
from decrement.analyses.lee_carter.held_causes import ASSUMPTIONS, RECENT_YEARS
from decrement.analyses.lee_carter.strata import CauseModel, in_trend_of
from decrement.analyses.lee_carter.trends import Trend, Trends
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats
from decrement.methods.confidence import Z


def add_first_stage(
    whole: Surface, trends: Trends, project_to: int, runaways: set[str], results: Results
) -> None:
    """The reference's parameters, for the causes of `whole`: all strata of the population."""
    reference = trends.reference
    for cause, deaths in zip(whole.causes, whole.deaths, strict=True):
        keys = {"sex": whole.sex, "cause": cause}
        if cause not in trends.by_cause:
            status = trends.status_when_held(cause, deaths)
            results.add(
                "lee_carter_trends",
                **keys,
                status=status,
                assumption=ASSUMPTIONS[status],
                runs_away=False,
            )
            continue
        trend = trends.by_cause[cause]
        fit, model = trend.fit, trend.model
        results.add(
            "lee_carter_ages",
            **keys,
            age_from=reference.age_from,
            age_to=reference.age_to,
            alpha=fit.alpha,
            beta=np.where(_has_deaths(trend), fit.beta, np.nan),
        )
        _add_periods(trends, trend, project_to, keys, results)
        _add_adjustments(reference, trend, keys, results)
        average, recent = _improvements(whole, trends, trend)
        results.add(
            "lee_carter_trends",
            **keys,
            status=fit.status,
            assumption=_assumption(trend),
            runs_away=cause in runaways,
            arima_p=model.order[0],
            arima_d=model.order[1],
            arima_q=model.order[2],
            drift=model.constant if model.order[1] == 1 else None,
            sigma=model.sigma,
            bic=model.bic,
            average_improvement=average,
            recent_improvement=recent,
        )


def _has_deaths(trend: Trend) -> Bools:
    return np.asarray(np.isfinite(trend.fit.levels).any(axis=1))


def _assumption(trend: Trend) -> str:
    constant = (" with a mean", " with drift", "")[trend.model.order[1]]
    chosen = "as given" if trend.is_model_given else "chosen by BIC"
    return f"Its kappa follows ARIMA{trend.model.order}{constant}, {chosen}."


def _add_periods(
    trends: Trends, trend: Trend, project_to: int, keys: dict[str, str], results: Results
) -> None:
    years = trends.reference.years
    results.add(
        "lee_carter_periods",
        **keys,
        year=years,
        kappa=trend.fit.kappa,
        is_projected=False,
        is_excluded=np.isin(years, trends.exclude_years),
    )
    ahead = (trends.years > years[-1]) & (trends.years <= project_to)
    kappa, margin = trend.path.mean[ahead], Z * np.linalg.norm(trend.path.root[ahead], axis=1)
    results.add(
        "lee_carter_periods",
        **keys,
        year=trends.years[ahead],
        kappa=kappa,
        ci_lower=kappa - margin,
        ci_upper=kappa + margin,
        is_projected=True,
        is_excluded=False,
    )


def _add_adjustments(
    reference: Surface, trend: Trend, keys: dict[str, str], results: Results
) -> None:
    fit = trend.fit
    first = np.unique(fit.regime, return_index=True)[1]
    levels = np.where(np.isfinite(fit.levels), fit.levels, np.nan)
    results.add(
        "lee_carter_coding_adjustments",
        **keys,
        age_from=reference.age_from[:, None],
        age_to=reference.age_to[:, None],
        first_year=reference.years[first],
        last_year=reference.years[np.append(first[1:], 0) - 1],
        delta=levels - levels[:, -1:],
    )


def _improvements(surface: Surface, trends: Trends, trend: Trend) -> tuple[float, float]:
    """Table 4's mean yearly fall in the log rate: in the surface's years, and its last ten."""
    has_kappa = trends.reference.years[~np.isnan(trend.fit.kappa)]
    years = np.intersect1d(surface.years[in_trend_of(surface, trends)], has_kappa)
    if not years.size:
        return np.nan, np.nan
    log_rate = trend.path.mean[years - trends.years[0]] / _has_deaths(trend).sum()
    average, recent = (
        (log_rate[first] - log_rate[-1]) / ((years[-1] - years[first]) or np.nan)
        for first in (0, np.searchsorted(years, years[-1] - RECENT_YEARS))
    )
    return average, recent


def add_stratum(
    surface: Surface, trends: Trends, models: dict[str, CauseModel], results: Results
) -> None:
    for cause, model in models.items():
        keys, ratios = {**surface.keys, "cause": cause}, model.ratios
        results.add(
            "fit_diagnostics",
            **keys,
            status=model.status,
            deviance=ratios.deviance,
            iterations=ratios.iterations,
        )
        if not model.is_second_stage:
            continue
        average, recent = _improvements(surface, trends, trends.by_cause[cause])
        margin = Z * (ratios.trend_error or np.nan)
        results.add(
            "lee_carter_strata",
            **keys,
            trend_ratio=ratios.trend_ratio,
            ci_lower=ratios.trend_ratio - margin,
            ci_upper=ratios.trend_ratio + margin,
            average_improvement=ratios.trend_ratio * average,
            recent_improvement=ratios.trend_ratio * recent,
        )
        spread = np.where(ratios.level_ratio > 0, np.exp(Z * ratios.log_ratio_error), np.nan)
        results.add(
            "lee_carter_levels",
            **keys,
            age_from=surface.age_from,
            age_to=surface.age_to,
            level_ratio=ratios.level_ratio,
            ci_lower=ratios.level_ratio / spread,
            ci_upper=ratios.level_ratio * spread,
        )

    weights = PER_100K * surface.standard_weights
    by_cause = {
        "observed_per_100k": PER_100K * surface.weight_per_death * surface.deaths,
        "fitted_per_100k": weights * np.array([model.fitted for model in models.values()]),
        "adjusted_per_100k": weights * np.array([model.adjusted for model in models.values()]),
    }
    results.add(
        "lee_carter_fitted_rates",
        **surface.keys,
        cause=causes_and_sum(surface)[:, None],
        year=surface.years,
        **{name: with_sum(surface, rates.sum(axis=1)) for name, rates in by_cause.items()},
    )


def causes_and_sum(surface: Surface) -> np.ndarray:
    """In the scheme `total`, the one cause is the sum."""
    return np.array([*(cause for cause in surface.causes if cause != "all"), "all"])


def with_sum(surface: Surface, by_cause: Floats) -> Floats:
    """Rows for `causes_and_sum`, from rows for the surface's causes."""
    kept = by_cause[np.array(surface.causes) != "all"]
    return np.concatenate([kept, by_cause.sum(axis=0, keepdims=True)])
