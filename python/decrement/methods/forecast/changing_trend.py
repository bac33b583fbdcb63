"""A Gaussian process on log rates, whose trend turns, fitted to Poisson deaths.

The log rate is a level by age, plus a lasting slope, turns of the slope that fade, a random walk,
yearly shocks and cohort effects. Each is smooth over age, and has a fixed variance. The sexes share
one such process, and differ by a second whose slope fades.

An empty cell counts as no deaths, and a missing or excluded one as no evidence. Turns and cohort
effects run off between 10 and 45 years ahead. Intervals are widened, up to threefold, for a
population whose past surprised the model. A steady past narrows them by at most a sixth.
"""

from dataclasses import replace

import numpy as np

from decrement.methods.arrays import Floats
from decrement.methods.forecast import error_factors
from decrement.methods.forecast.ages import usual_log_rates
from decrement.methods.forecast.forecast import Counts, Forecast
from decrement.methods.forecast.hyperparameters import GROUP, POPULATION, ByAge, Process
from decrement.methods.forecast.kalman import Posterior, fit_states
from decrement.methods.forecast.long_term import converge
from decrement.methods.forecast.spread import LONGEST_SPREAD, Spread
from decrement.methods.forecast.state_space import Model, build_model, level_covariance
from decrement.methods.forecast.volatility import volatility

POPULATION_FACTORS, _GROUP_FACTORS = 32, 8
_ROUGHNESS = (0.001, 0.004, 0.015, 0.05, 0.15, 0.5, 1.5)
# Turns and cohort effects run off between these years ahead, and leave the lasting slope.
_RUN_OFF = (10, 45)


def forecast_population(counts: Counts, horizon: int, process: Process = POPULATION) -> Forecast:
    """A population on its own."""
    since = np.arange(len(counts.years) + horizon) - len(counts.years) / 2
    ages, falls = np.transpose(process.trend)
    trend = np.interp(counts.ages, ages, falls)
    prior = usual_log_rates(counts.ages)[:, None] - trend[:, None] * since
    forecast, lasting = _forecast(counts, prior[None], process, POPULATION_FACTORS)
    return converge(forecast, lasting - trend, *_RUN_OFF)


def forecast_group(counts: Counts, base: Floats) -> Forecast:
    """A group whose gap from the (sexes, ages, years and years ahead) log rates `base` levels off.

    Its spreads are those of the gap alone.
    """
    own, lasting = _forecast(counts, base, GROUP, _GROUP_FACTORS)
    past, ahead = np.split(base, [len(counts.years)], axis=-1)
    gap = replace(own, fitted=own.fitted - past, future=own.future - ahead)
    return replace(own, future=ahead + converge(gap, lasting, *_RUN_OFF).future)


def _fit(counts: Counts, prior: Floats, process: Process) -> tuple[Model, Posterior, Floats]:
    """Fit the difference from the log rates `prior`. Also gives `prior` at the counts' level."""
    sexes, _, years = counts.deaths.shape
    expected = counts.exposure * np.exp(prior[..., :years])
    level = (counts.deaths.sum() + 1) / (expected.sum() + 1)
    expected = level * expected
    roughness = _roughness(counts, expected, process)
    model = build_model(process, counts.age_from, counts.widths, sexes, roughness)
    by_year = (cells.reshape(-1, years).T for cells in (counts.deaths, expected))
    return model, fit_states(model.space, *by_year), prior + np.log(level)


def _forecast(
    counts: Counts, prior: Floats, process: Process, factors: int
) -> tuple[Forecast, Floats]:
    """Also gives the (sexes, ages) yearly change that lasts, on top of the prior's."""
    model, posterior, prior = _fit(counts, prior, process)
    sexes, bands, years = counts.deaths.shape
    states = [posterior.state]
    for _ in range(prior.shape[-1] - years):
        states.append(model.space.transition @ states[-1])
    ahead = model.space.design @ np.array(states[1:]).T
    log_rates = prior + np.hstack([posterior.smoothed.T, ahead]).reshape(sexes, bands, -1)
    scale = process.width * volatility(model.space, posterior.updates, counts.ages)
    spreads = _spreads(
        model, posterior, counts.ages, scale, min(ahead.shape[1], LONGEST_SPREAD), factors
    )
    forecast = Forecast(log_rates[..., :years], log_rates[..., years:], spreads, posterior.passes)
    return forecast, (model.lasting @ posterior.state).reshape(sexes, bands)


def _spreads(
    model: Model, posterior: Posterior, ages: Floats, scale: Floats, horizon: int, factors: int
) -> tuple[Spread, ...]:
    """The error in the last year's state, carried forward, plus each later year's innovations."""
    space, kept = model.space, error_factors.knots(ages)
    design = (space.design.reshape(-1, len(ages), len(space.start)) * scale[:, None])[:, kept]
    steps = [design * ~model.is_shock]
    for _ in range(horizon):
        steps.append(steps[-1] @ space.transition)
    carried = np.stack(steps, axis=2)
    values, vectors = np.linalg.eigh(posterior.covariance)
    start = np.tensordot(carried[:, :, 1:], vectors * np.sqrt(values.clip(0)), 1)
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
        smooth = level_covariance(size, counts.ages, process.young_reach)
        costs = []
        for rough in _ROUGHNESS:
            total = smooth + np.diag(noise + rough**2)
            costs.append(np.linalg.slogdet(total)[1] + values @ np.linalg.solve(total, values))
        return _ROUGHNESS[int(np.argmin(costs))]

    return (
        likeliest(ratios.mean(axis=0), process.mean.level),
        likeliest((ratios[-1] - ratios[0]) / 2, process.sex_gap.level),
    )
