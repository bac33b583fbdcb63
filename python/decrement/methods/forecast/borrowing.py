"""Forecast a small population by its gap from a larger one, whose bands and years may differ."""

from dataclasses import replace

from decrement.methods.forecast.ages import carrying, interpolation, usual_log_rates
from decrement.methods.forecast.changing_trend import forecast_group
from decrement.methods.forecast.forecast import Counts, Forecast


def forecast_beside(counts: Counts, horizon: int, reference: Counts, theirs: Forecast) -> Forecast:
    """`theirs` is the reference's forecast for the same sexes, and covers every year needed."""
    start = counts.years[0] - reference.years[0]
    log_rates = theirs.log_rates[..., start : start + len(counts.years) + horizon]
    last = theirs.fitted[..., -1:]
    # Past the reference's oldest band, rates go on rising with age as they usually do.
    excess = last - usual_log_rates(reference.ages)[:, None]
    level = (
        usual_log_rates(counts.ages)[:, None] + interpolation(reference.ages, counts.ages) @ excess
    )
    forecast = forecast_group(
        counts, level + carrying(reference.ages, counts.ages) @ (log_rates - last)
    )
    known = max(int(reference.years[-1] - counts.years[-1]), 0)
    pairs = zip(theirs.spreads, forecast.spreads, strict=True)
    spreads = tuple(borrowed.delayed(known).plus(own) for borrowed, own in pairs)
    return replace(forecast, spreads=spreads)
