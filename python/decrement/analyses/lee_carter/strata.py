"""The second stage: how each cause's rates in one stratum follow the reference's kappa."""

from dataclasses import dataclass, replace

import numpy as np

from decrement.analyses.inputs import Surface
from decrement.analyses.lee_carter.held_causes import held_rate, recent_years
from decrement.analyses.lee_carter.trends import Trends
from decrement.methods.arrays import Bools, Floats
from decrement.methods.lee_carter.first_stage import LeeCarterFit
from decrement.methods.lee_carter.likelihood import share
from decrement.methods.lee_carter.misfit import Misfit, measure_misfit
from decrement.methods.lee_carter.second_stage import StratumFit, count_error, fit_stratum


@dataclass(frozen=True)
class CauseModel:
    """A future rate is level(age) · exp(beta(age) · ratios.trend_ratio · kappa)."""

    status: str
    level: Floats
    beta: Floats  # 0 where the rate is held
    ratios: StratumFit  # each 1 for the reference itself, and for a cause that is held
    is_second_stage: bool
    fitted: Floats  # (ages, years), as coded in each year. Observed, for a cause that is held.
    adjusted: Floats  # the same, as coded in the last year
    misfit: Misfit  # over the reference's years


def model_causes(surface: Surface, trends: Trends) -> dict[str, CauseModel]:
    """A model for every cause of `surface`, which needs a year in the trend."""
    reference = trends.reference
    in_trend = in_trend_of(surface, trends)
    is_recent = recent_years(surface, in_trend, trends.coding_changes)
    ages = np.searchsorted(reference.age_from, surface.age_from)
    years = np.searchsorted(reference.years, surface.years).clip(max=len(reference.years) - 1)

    models = {}
    for cause, deaths in zip(surface.causes, surface.deaths, strict=True):
        model = _held(deaths, surface.exposure, is_recent, trends.status_when_held(cause, deaths))
        if cause in trends.by_cause:
            fit = trends.by_cause[cause].fit
            kappa = np.where(reference.years[years] == surface.years, fit.kappa[years], np.nan)
            fit = replace(
                fit,
                levels=fit.levels[ages],
                beta=fit.beta[ages],
                regime=fit.regime[years],
                kappa=kappa,
            )
            exposure = surface.exposure * in_trend
            # The causes that are held are coded as in the surface's last year, so all must be.
            # In a later coding of the reference's, deaths would be lost or counted twice.
            regime = int(fit.regime[in_trend][-1])
            model = _following(fit, regime, deaths, exposure, model, surface is not reference)
        misfit = measure_misfit(deaths[:, in_trend], (model.fitted * surface.exposure)[:, in_trend])
        loadings = np.zeros((len(ages), len(reference.years)))
        loadings[:, years[in_trend]] = misfit.loadings
        models[cause] = replace(model, misfit=replace(misfit, loadings=loadings))
    return models


def in_trend_of(surface: Surface, trends: Trends) -> Bools:
    years = surface.years
    return np.isin(years, trends.reference.years) & ~np.isin(years, trends.exclude_years)


def _held(deaths: Floats, exposure: Floats, is_recent: Bools, status: str) -> CauseModel:
    level, counted = held_rate(deaths, exposure, is_recent, status)
    observed = share(deaths, exposure)
    ratios = _unit_ratios(counted, np.nan, 0)
    none = np.zeros(len(level))
    return CauseModel(status, level, none, ratios, False, observed, observed, Misfit(none[:, None]))


def _unit_ratios(deaths: Floats, deviance: float, iterations: int) -> StratumFit:
    ones = np.ones(len(deaths))
    return StratumFit(ones, 1, 0, count_error(deaths), 0 * ones, "", deviance, iterations)


def _following(
    fit: LeeCarterFit,
    regime: int,
    deaths: Floats,
    exposure: Floats,
    held: CauseModel,
    is_second_stage: bool,
) -> CauseModel:
    has_kappa = ~np.isnan(fit.kappa)
    swing = np.outer(fit.beta, np.nan_to_num(fit.kappa))
    levels = np.exp(fit.levels)
    if is_second_stage:
        ratios = fit_stratum(deaths, exposure * levels[:, fit.regime] * has_kappa, swing)
    else:
        in_last_regime = (deaths * (exposure > 0))[:, fit.regime == regime].sum(axis=1)
        ratios = _unit_ratios(in_last_regime, fit.deviance, fit.iterations)

    # An age at which the reference has no deaths has no trend to follow, so it is held.
    follows = (levels[:, regime] > 0) & ~np.isnan(ratios.level_ratio)
    relative = np.nan_to_num(ratios.level_ratio)[:, None] * np.exp(ratios.trend_ratio * swing)
    return replace(
        held,
        status=ratios.status or fit.status,
        level=np.where(follows, levels[:, regime] * ratios.level_ratio, held.level),
        beta=fit.beta * follows,
        ratios=replace(
            ratios,
            level_error=np.where(follows, ratios.level_error, held.ratios.level_error),
            centre=ratios.centre * follows,
        ),
        is_second_stage=is_second_stage,
        fitted=np.where(has_kappa, levels[:, fit.regime] * relative, held.fitted),
        adjusted=np.where(has_kappa, levels[:, [regime]] * relative, held.fitted),
    )
