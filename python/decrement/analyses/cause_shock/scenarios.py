"""Death rates under each shock (equations 3 and 4), for the life table.

A shock multiplies a cause's odds, and the rate is then 2q / (2 − q). Where bands are merged, their
shocks are averaged, weighted by the stratum's deaths from the cause.
"""

from collections.abc import Sequence

import numpy as np

from decrement.analyses.cause_shock.counts import Counts, merge_oldest
from decrement.analyses.cell_values import CellValue
from decrement.analyses.results import Results
from decrement.methods.arrays import Bools, Floats, Ints

# Below this rate in the open band, people there are as good as immortal: no life expectancy.
LOWEST_OPEN_RATE = 1e-3
# Past the longest life on record.
_IMPLAUSIBLE_AGE = 125


def central_rate(odds: Floats) -> Floats:
    """m = 2q / (2 − q), from the odds q / (1 − q) of dying of any cause."""
    return 2 * odds / (2 + odds)


def fill_empty_bands(odds: Floats) -> Floats:
    """A band with nobody in it takes the odds of the one below, as in the observed life table."""
    filled = odds.copy()
    for band in range(1, len(odds)):
        filled[band] = np.where(np.isnan(odds[band]), filled[band - 1], odds[band])
    return filled


def shocks_by_cell(counts: Counts, given: Sequence[CellValue]) -> Floats:
    """(ages, strata, causes, years). Bands merged into the open one count by their deaths."""
    shocks = np.ones((len(counts.given_age_from), *counts.deaths.shape[1:]))
    for shock in given:
        if shock.cause in counts.causes and shock.sex in (None, counts.sex):
            ages = np.isin(
                counts.given_age_from, counts.given_age_from if shock.ages is None else shock.ages
            )
            strata = np.array([shock.stratum in (None, stratum) for stratum in counts.strata])
            years = np.array([shock.year in (None, year) for year in counts.years.tolist()])
            shocks[:, :, counts.causes.index(shock.cause)][np.ix_(ages, strata, years)] = (
                shock.value
            )
    # A cause with no deaths in a band takes the plain mean, which then multiplies nothing.
    weights = np.maximum(counts.given_deaths.sum(axis=-1, keepdims=True), 1e-100)
    weighted, total = (
        merge_oldest(values, counts.last_band, len(counts.age_from))
        for values in (shocks * weights, weights)
    )
    return fill_empty_bands(weighted / np.where(total > 0, total, np.nan))


def lacks_old_age(counts: Counts, odds: Floats) -> Bools:
    """(strata, years): an open band that had to start so young that hardly anyone in it dies."""
    is_long = _outlive_everyone(
        central_rate(odds[-1].sum(axis=1)), counts.age_from[counts.last_band, None]
    )
    return is_long & ~counts.has_band[-1, :, None]


def _outlive_everyone(open_rates: Floats, open_age: Ints) -> Bools:
    return np.asarray(open_rates * np.maximum(_IMPLAUSIBLE_AGE - open_age, 15) < 1)


def add_scenario_rates(
    counts: Counts, odds: Floats, shocks: dict[str, Floats], method: str, results: Results
) -> None:
    totals = {"fitted": odds.sum(axis=2)}
    if len(counts.causes) > 1:
        for index, cause in enumerate(counts.causes):
            totals[f"eliminate_{cause}"] = np.delete(odds, index, axis=2).sum(axis=2)
    totals |= {name: (odds * shock).sum(axis=2) for name, shock in shocks.items()}
    total, strata = np.stack(list(totals.values())), counts.strata
    if strata != ("all",):
        total, strata = np.concatenate([total, _pooled(counts, total)], axis=2), (*strata, "all")

    rates = central_rate(total)
    is_bounded = np.ones(rates[:, -1].shape, dtype=bool)
    if np.isinf(counts.widths[-1]):
        open_rates = rates[:, -1].copy()
        open_rates[:, : len(counts.strata)][:, lacks_old_age(counts, odds)] = np.nan
        is_bounded = open_rates >= LOWEST_OPEN_RATE
        _report_long_lives(counts, list(totals), open_rates, results)
        rates[:, -1] = np.maximum(rates[:, -1], LOWEST_OPEN_RATE)
    scenario, age, stratum, year = np.nonzero(np.isfinite(rates))
    results.add(
        "shock_rates",
        sex=counts.sex,
        method=method,
        scenario=np.array(list(totals), dtype=object)[scenario],
        stratum=np.array(strata, dtype=object)[stratum],
        year=counts.years[year],
        age_from=counts.age_from[age],
        age_to=counts.age_to[age],
        rate=rates[scenario, age, stratum, year],
        is_bounded=is_bounded[scenario, stratum, year],
    )


def _pooled(counts: Counts, total: Floats) -> Floats:
    """The odds of all strata together, in the years that they all have."""
    trials = counts.people
    survivors = np.where(trials > 0, trials / (1 + total), 0)
    deaths = np.where(trials > 0, survivors * total, 0).sum(axis=2)
    is_whole = (trials.sum(axis=1) > 0) & counts.is_whole
    odds = deaths / np.where(is_whole, survivors.sum(axis=2), np.nan)
    return fill_empty_bands(odds.swapaxes(0, 1)).swapaxes(0, 1)[:, :, None]


def _report_long_lives(
    counts: Counts, scenarios: list[str], open_rates: Floats, results: Results
) -> None:
    # The strata together, which come last, have every band.
    open_ages = counts.age_from[np.append(counts.last_band, -1)][: open_rates.shape[1]]
    is_long = _outlive_everyone(open_rates, open_ages[:, None])
    if names := [name for name, long in zip(scenarios, is_long, strict=True) if long.any()]:
        results.about(sex=counts.sex).warn(
            "open_band_too_long",
            f"{counts.label}: in {', '.join(names)}, so few die in the open band in some year "
            f"that they outlive {_IMPLAUSIBLE_AGE} on average. Life expectancy there is "
            "overstated, or null if hardly anyone dies.",
            "Give `ages` that end in a closed band, or use a milder shock, or pool strata.",
        )
