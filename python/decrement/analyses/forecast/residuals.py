"""How well the total is fitted."""

import numpy as np

from decrement.analyses.forecast.groups import Group
from decrement.analyses.forecast.named import Named
from decrement.analyses.results import Results
from decrement.methods.forecast.forecast import Forecast
from decrement.methods.named_models.likelihood import unit_deviances


def add_fit(
    group: Group, sex: int, forecast: Forecast, named: Named | None, results: Results
) -> None:
    """The deviance of every surface, and the residuals of all strata together."""
    surface, counts, deaths = group.surfaces[sex], group.counts, group.counts.deaths[sex]
    trend = forecast.trend[sex, :, : len(counts.years)]
    rates = np.exp(np.where(counts.is_seen, forecast.fitted[sex], trend))
    expected = rates * counts.exposure[sex]
    has_weight = named.fit.has_weight if named else expected > 0
    squares = np.full(deaths.shape, np.nan)
    squares[has_weight] = np.abs(unit_deviances(deaths[has_weight], expected[has_weight]))
    results.add(
        "fit_diagnostics",
        **surface.keys,
        cause="all",
        status="converged",
        deviance=np.nansum(squares),
        iterations=forecast.iterations,
    )
    if group.stratum == "all":
        results.add(
            "forecast_residuals",
            **surface.cells(surface.years),
            fitted_rate=rates,
            residual=named.fit.residuals
            if named
            else np.sign(deaths - expected) * np.sqrt(squares),
        )
