"""Forecast a small population by its gap from a larger one, whose bands and years may differ."""

from dataclasses import replace

import numpy as np

from decrement.methods.forecast.ages import carrying, interpolation, usual_log_rates
from decrement.methods.forecast.changing_trend import forecast_group
from decrement.methods.forecast.forecast import Counts, Forecast


def forecast_beside(
    counts: Counts, horizon: int, reference: Counts, theirs: Forecast, fade: float
) -> Forecast:
    """`theirs` is the reference's forecast for the same sexes, and covers every year needed."""
    start = counts.years[0] - reference.years[0]
    years = slice(start, start + len(counts.years) + horizon)
    last = theirs.onward[..., :1]
    # Past the reference's oldest band, rates go on rising with age as they usually do.
    unusual = last - usual_log_rates(reference.ages)[:, None]
    between = interpolation(reference.ages, counts.ages)
    level = usual_log_rates(counts.ages)[:, None] + between @ unusual
    trend = level + carrying(reference.ages, counts.ages) @ (theirs.trend[..., years] - last)
    excess = between @ theirs.excess[..., years]
    # In a year that only the reference excludes, this population follows the trend.
    only_theirs = np.setdiff1d(reference.excluded_years, counts.excluded_years)
    excess *= ~np.isin(counts.years[0] + np.arange(excess.shape[-1]), only_theirs)
    forecast = forecast_group(counts, trend + excess, excess, fade)
    known = max(int(reference.years[-1] - counts.years[-1]), 0)
    pairs = zip(theirs.spreads, forecast.spreads, strict=True)
    spreads = tuple(borrowed.delayed(known).plus(own) for borrowed, own in pairs)
    return replace(forecast, spreads=spreads)
