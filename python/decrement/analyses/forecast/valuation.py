"""Turn a forecast in bands into a valuation basis, or say why it gives none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from decrement.analyses.inputs import Analysis, Surface
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats, Ints
from decrement.methods.valuation.closing import LAST_AGE
from decrement.methods.valuation.single_ages import (
    LOWEST_OPEN_AGE,
    USUAL_OPEN_AGE,
    Bands,
    first_closed_band,
    single_ages,
)

_OBSERVED_YEARS = 10
_MOST_NAMED = 3


@dataclass(frozen=True)
class Future:
    """The all-cause rates of one surface."""

    years: Ints  # the surface's, and then each year forecast
    rates: Floats  # (bands, years): fitted, and then forecast
    is_excluded: Bools  # (years)


def add_valuation(
    analysis: Analysis, futures: Sequence[Future], results: Results
) -> list[Floats | None]:
    """Add `valuation_rates`, with one of `futures` for each surface.

    Gives each surface's forecast rates, as (single ages to 120, years), or None with no basis.
    """
    lacking: dict[tuple[str, str], list[str]] = {}
    parts = {}
    for position, (surface, future) in enumerate(zip(analysis.surfaces, futures, strict=True)):
        bands = Bands(
            surface.age_from, future.years, surface.deaths.sum(0), surface.exposure, future.rates
        )
        band = first_closed_band(bands) if surface.last_age_to is None else None
        if band is None:
            lacking.setdefault(_obstacle(surface), []).append(surface.label)
        else:
            parts[position] = surface, bands, band, future.is_excluded
    forecasts = dict(zip(parts, results.map(_add_rates, list(parts.values())), strict=True))

    for (reason, remedy), labels in lacking.items():
        named = "; ".join(labels[:_MOST_NAMED]) + ("; ..." if labels[_MOST_NAMED:] else "")
        whom = "" if len(labels) == len(futures) else f" ({named})"
        message = f"The analysis {analysis.name} gives no valuation basis{whom}: {reason}."
        results.note("no_valuation_basis", message, remedy)
    if any(surface.age_from[band] < USUAL_OPEN_AGE for surface, _, band, _ in parts.values()):
        results.note(
            "table_closed_early",
            f"The valuation basis of {analysis.name} rests on a curve from before age"
            f" {USUAL_OPEN_AGE}. On national data closed at {LOWEST_OPEN_AGE}, annuities were out"
            " by about 0.3% at 65 and 2.5% at 85.",
            f"Give bands up to {USUAL_OPEN_AGE}+ or beyond, if you have them.",
        )
    return [forecasts.get(position) for position in range(len(futures))]


def _obstacle(surface: Surface) -> tuple[str, str]:
    """Why the surface's table cannot be closed, and the remedy."""
    remedy = (
        f"For annuities, give bands that end in an open one such as {USUAL_OPEN_AGE}+, and keep it"
        " among the analysis's `ages`."
    )
    if surface.last_age_to is not None:
        return f"its ages end at {surface.last_age_to}, with no open band", remedy
    if (start := surface.age_from[-1]) < LOWEST_OPEN_AGE:
        return f"its open band, {start}+, starts too low to close the table", remedy
    if len(surface.age_from) == 1:
        return "it has no band below the open one", remedy
    return (
        f"its last years have no exposure in a band from {LOWEST_OPEN_AGE} up",
        "For annuities, use a population that has lives of those ages.",
    )


def _add_rates(part: tuple[Surface, Bands, int, Bools], results: Results) -> Floats:
    surface, bands, closed_band, is_excluded = part
    observed = surface.years
    fitted_years = observed[~is_excluded[: len(observed)] & surface.exposure.any(axis=0)]
    # The last year fitted is the base table's, so it is there however many come after it.
    first_year = min([observed[-_OBSERVED_YEARS:][0], *fitted_years[-1:]])
    table = single_ages(bands, closed_band, max(first_year - 1, observed[0]))
    improvement = -np.expm1(np.diff(np.log(table.fitted_rates), prepend=np.nan))
    ages, shown = table.ages[:, None], table.years >= first_year
    years, rates = table.years[shown], table.rates[:, shown]
    is_forecast = years > observed[-1]
    results.add(
        "valuation_rates",
        **surface.keys,
        year=years,
        age=ages,
        rate=rates,
        fitted_rate=table.fitted_rates[:, shown],
        death_probability=np.where(ages < LAST_AGE, -np.expm1(-rates), 1),
        improvement=improvement[:, shown],
        is_forecast=is_forecast,
        is_excluded=~is_forecast & ~np.isin(years, fitted_years),
        is_on_curve=ages >= table.closed_from,
    )
    for year, exposure in table.curve_exposures.items():
        on_curve = table.ages[table.ages >= table.closed_from]
        results.add("curve_exposures", **surface.keys, year=year, age=on_curve, exposure=exposure)
    return rates[:, is_forecast]
