"""A Gaussian process on log rates, whose trend turns, fitted to Poisson deaths.

The log rate is a level by age, plus a lasting slope, turns of the slope that fade, a random walk,
yearly shocks and cohort effects. Each is smooth over age, and has a set variance. The sexes share
one such process, and differ by a second whose slope fades.

An empty cell counts as no deaths, and a missing or excluded one as no evidence. The excess of
excluded years leaves a `tail`. Turns and cohort effects run off between 10 and 45 years ahead.

A population whose past surprised the model is fitted again with a larger random walk, and any
surprise that is left widens its intervals. A steady past narrows them by at most a sixth. Given
those variances and the last excluded year's excess, the model is linear and Gaussian.
"""

from dataclasses import replace

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.forecast import error_factors
from decrement.methods.forecast.ages import usual_log_rates
from decrement.methods.forecast.forecast import Counts, Forecast
from decrement.methods.forecast.hyperparameters import (
    EXCESS_FADE,
    GROUP,
    POPULATION,
    ByAge,
    Process,
)
from decrement.methods.forecast.kalman import Posterior, fit_states
from decrement.methods.forecast.long_term import converge
from decrement.methods.forecast.spread import LONGEST_SPREAD, Spread
from decrement.methods.forecast.state_space import Model, build_model, level_covariance
from decrement.methods.forecast.tail import fit_tail, in_tail
from decrement.methods.forecast.volatility import volatility, walk_factors

POPULATION_FACTORS, _GROUP_FACTORS = 32, 8
_ROUGHNESS = (0.001, 0.004, 0.015, 0.05, 0.15, 0.5, 1.5)
# Turns and cohort effects run off between these years ahead, and leave the lasting slope.
_RUN_OFF = (10, 45)
# Overdoses, AIDS and violence have each turned the rates of these ages without warning.
_YOUNG_ADULTS, _REVERSAL_DAMPING = ((10, 20, 35, 50), (0, 1, 1, 0)), 0.93


def forecast_population(
    counts: Counts, horizon: int, process: Process = POPULATION, fade: float = EXCESS_FADE
) -> Forecast:
    """A population on its own. Each year keeps the share `fade` of the last one's excess."""
    since = np.arange(len(counts.years) + horizon) - len(counts.years) / 2
    ages, falls = np.transpose(process.trend)
    trend = np.interp(counts.ages, ages, falls)
    prior = usual_log_rates(counts.ages)[:, None] - trend[:, None] * since
    prior = np.stack([prior] * len(counts.deaths))
    forecast, lasting = _forecast(counts, prior, 0 * prior, process, fade, POPULATION_FACTORS)
    return converge(forecast, lasting - trend, *_RUN_OFF)


def forecast_group(
    counts: Counts, base: Floats, excess: Floats, fade: float = EXCESS_FADE
) -> Forecast:
    """A group whose gap from the log rates `base` levels off. Of those, `excess` will pass.

    Both are (sexes, ages, years and years ahead). The group's spreads are those of the gap alone.
    """
    own, lasting = _forecast(counts, base, excess, GROUP, fade, _GROUP_FACTORS)
    past, ahead = np.split(base, [len(counts.years)], axis=-1)
    gap = replace(
        own, fitted=own.fitted - past, future=own.future - ahead, excess=own.excess - excess
    )
    return replace(own, future=ahead + converge(gap, 0 * lasting, *_RUN_OFF).future)


def _forecast(
    counts: Counts, prior: Floats, borrowed: Floats, process: Process, fade: float, factors: int
) -> tuple[Forecast, Floats]:
    """Also gives the (sexes, ages) yearly change that lasts, on top of the prior's."""
    sexes, bands, years = counts.deaths.shape
    expected = counts.exposure * np.exp(prior[..., :years])
    level = (counts.deaths.sum() + 1) / (expected.sum() + 1)
    prior, roughness = prior + np.log(level), _roughness(counts, level * expected, process)
    model = build_model(process, counts.age_from, counts.widths, sexes, roughness)

    # A first fit finds the population's volatility, and the trend that an excess is measured from.
    is_tail = in_tail(counts) & counts.is_seen & (fade > 0)
    posterior, log_rates = _fit(model, counts.only(~is_tail), prior)
    walk = walk_factors(volatility(posterior.updates, counts.ages))
    tail = fit_tail(counts, log_rates, borrowed, fade)
    effects = tail.loadings.shape[-1]
    if effects or is_tail.any() or (walk > 1).any():
        model = model.with_walk_scaled(walk).with_effects(tail.loadings)
        posterior, log_rates = _fit(model, counts, prior + tail.mean)
    else:
        log_rates = log_rates + tail.mean

    pace = posterior.state[len(posterior.state) - effects :]
    horizon = min(prior.shape[-1] - years, LONGEST_SPREAD)
    forecast = Forecast(
        log_rates[..., :years],
        log_rates[..., years:],
        _spreads(model, posterior, counts.ages, process, horizon, factors),
        posterior.passes,
        borrowed + tail.mean + tail.loadings @ pace,
    )
    return forecast, (model.lasting @ posterior.state).reshape(sexes, bands)


def _fit(model: Model, counts: Counts, prior: Floats) -> tuple[Posterior, Floats]:
    """Fit the difference from the log rates `prior`, and give the log rates in all its years."""
    space, years = model.space, len(counts.years)
    expected = counts.exposure * np.exp(prior[..., :years])
    by_year = (cells.reshape(-1, years).T for cells in (counts.deaths, expected))
    posterior = fit_states(space, *by_year)
    state, path = posterior.state, list(posterior.smoothed)
    for year in range(years, prior.shape[-1]):
        state = space.transition @ state
        path.append(space.design_in(year) @ state)
    return posterior, prior + np.transpose(path).reshape(prior.shape)


def _spreads(
    model: Model, posterior: Posterior, ages: Floats, process: Process, horizon: int, factors: int
) -> tuple[Spread, ...]:
    """The error in the last year's state, carried forward, plus each later year's innovations."""
    space, kept = model.space, error_factors.knots(ages)
    scale = process.width * volatility(posterior.updates, ages)
    design = (space.design.reshape(-1, len(ages), len(space.start)) * scale[:, None])[:, kept]
    steps = [design * ~model.is_shock]
    for _ in range(horizon):
        steps.append(steps[-1] @ space.transition)
    carried = np.stack(steps, axis=2)
    if space.regressors is not None:
        ahead = space.regressors[len(posterior.updates) - 1 :][: horizon + 1]
        by_age = ahead.reshape(horizon + 1, len(design), len(ages), -1)[:, :, kept]
        carried[..., -ahead.shape[-1] :] = np.moveaxis(by_age, 0, 2)
    values, vectors = np.linalg.eigh(posterior.covariance)
    start = np.tensordot(carried[:, :, 1:], vectors * np.sqrt(values.clip(0)), 1)
    if process.reversal:
        by_age = process.reversal * np.interp(ages[kept], *_YOUNG_ADULTS)
        reversal = by_age[:, None] * np.cumsum(_REVERSAL_DAMPING ** np.arange(horizon))
        start = np.concatenate([start, np.stack([reversal[..., None]] * len(start))], axis=-1)
    responses = np.tensordot(carried[:, :, :-1], space.innovations, 1)
    shocks = design[..., model.is_shock]
    yearly = (shocks**2).sum(-1) + space.cell_variance[kept] * scale[kept] ** 2
    variance = (start**2).sum(-1) + (responses**2).sum(-1).cumsum(-1) + yearly[..., None]
    sizes = np.sqrt(variance)
    later = error_factors.accumulate(error_factors.leading(responses, sizes, factors // 2))
    loadings = np.concatenate([error_factors.leading(start, sizes, factors), later], axis=-1)
    return error_factors.as_spreads(ages[kept], loadings, shocks, variance, factors)


def _roughness(counts: Counts, expected: Floats, process: Process) -> tuple[float, float]:
    """Of the mean level and the sex gap: what best explains each age's deaths in all years."""
    deaths, expected = counts.deaths.sum(axis=-1), expected.sum(axis=-1)
    ratios, variance = np.log((deaths + 0.5) / (expected + 0.5)), 1 / (deaths + 0.5)
    noise = variance.mean(axis=0) / len(deaths)

    def likeliest(values: Floats, size: ByAge) -> float:
        smooth = level_covariance(size, counts.ages)
        costs = []
        for rough in _ROUGHNESS:
            total = smooth + np.diag(noise + rough**2)
            costs.append(np.linalg.slogdet(total)[1] + values @ np.linalg.solve(total, values))
        return _ROUGHNESS[int(np.argmin(costs))]

    return (
        likeliest(ratios.mean(axis=0), process.mean.level),
        likeliest((ratios[-1] - ratios[0]) / 2, process.sex_gap.level),
    )
