"""Slips that leave the years alike: rates or money as counts, swapped sexes, and a copied year."""

import numpy as np

from decrement.files.columns import Mask
from decrement.readers.cells import amount
from decrement.reconciling.anomalies.by_year import SURE
from decrement.reconciling.anomalies.grids import Grid, is_turbulent
from decrement.reconciling.anomalies.significance import fold, ratio, standard_errors
from decrement.reconciling.anomalies.wording import anomaly
from decrement.vocabulary.problems import Problem

_ADULT_AGES = (40, 95)
_LEAST_BANDS = 4
# Counts vary about once as much as Poisson's law says. The USA's reach 30 times.
_MOST_DISPERSION = 200
_LEAST_ROUGHNESS = 0.05
_LEAST_COPIED_CELLS = 15


def rates_as_deaths(grid: Grid) -> list[Problem]:
    """The years whose deaths rise with age as a rate does, whatever the exposure."""
    adult = (grid.ages >= _ADULT_AGES[0]) & (grid.ages < _ADULT_AGES[1])
    if adult.sum() < _LEAST_BANDS:
        return []
    strata = grid.is_kept.sum(axis=0)[..., None]
    deaths, exposure = (
        ratio(x[..., adult].sum(axis=0), strata) for x in (grid.deaths, grid.exposure)
    )
    usable = np.flatnonzero(((deaths > 0) & (exposure > 0)).all(axis=(1, 2)))
    as_rates = np.log(deaths[usable] / grid.typical_rates[adult])
    as_counts = as_rates - np.log(exposure[usable])
    own, other = (values.std(axis=2).mean(axis=1) for values in (as_rates, as_counts))
    found = []
    for row in np.flatnonzero((other > 0.3) & (own < 0.6 * other)):
        at = usable[row]
        is_whole = not (grid.deaths[:, at] % 1).any()
        for unit in (100_000,) if is_whole else (100_000, 1_000, 10_000, 1_000_000):
            level = as_rates[row] - np.log(unit)
            if abs(level.mean()) < np.log(2.5) and np.abs(level).max() < np.log(4):
                oldest = int(np.flatnonzero(adult)[-1])
                text = (
                    f"the deaths look like rates per {unit:,}: they rise with age as rates do, to "
                    f"{amount(deaths[at, 0, -1])} for {grid.place(0, oldest)}, and do not follow "
                    "the exposure."
                )
                found.append(anomaly("not_counts", grid.years[at], text))
                break
    return found


def amounts_as_counts(grid: Grid) -> list[Problem]:
    """Sums of money vary from cell to cell far more than counts of their size can."""
    deaths, exposure = grid.deaths.sum(axis=0), grid.exposure.sum(axis=0)
    is_usable = (deaths > 0) & (exposure > 0) & (grid.ages >= _ADULT_AGES[0])
    log_rate = np.log(np.where(is_usable, ratio(deaths, exposure), np.nan))
    variance = ratio(1, deaths)
    # Differences over ages take out what is smooth, and over years, heaping at round ages.
    bend = log_rate[..., 2:] - 2 * log_rate[..., 1:-1] + log_rate[..., :-2]
    variance = variance[..., 2:] + 4 * variance[..., 1:-1] + variance[..., :-2]
    terms = 6
    if len(grid.years) > 1:
        bend, variance, terms = np.diff(bend, axis=0), variance[1:] + variance[:-1], 12
    bend, variance = bend[~np.isnan(bend)], variance[~np.isnan(bend)]
    if len(bend) < 3 * _LEAST_BANDS:
        return []
    # The median of a squared normal is 0.455 of its variance.
    dispersion = np.median(bend**2 / variance) / 0.455
    roughness = np.sqrt(np.median(bend**2) / 0.455 / terms)
    if dispersion < _MOST_DISPERSION or roughness < _LEAST_ROUGHNESS:
        return []
    text = (
        f"The deaths vary {np.sqrt(dispersion):,.0f} times as much from cell to cell as counts of "
        "their size would, as if they were amounts of money or were weighted. Every interval and "
        "test would be far too narrow."
    )
    return [anomaly("not_counts", None, text)]


def women_above_men(grid: Grid) -> list[Problem]:
    """In every country since 1960, men have died at higher rates than women.

    The sexes are as many until old age, so only there does a swap of the exposures alone show.
    """
    if len(grid.sexes) < 2 or not grid.has_all_causes:
        return []
    working = (grid.ages >= 15) & (grid.ages < 70)
    # Cancers alone pass for all causes by their number, and kill more women than men until 55.
    if working.sum() >= _LEAST_BANDS and (times := _women_over_men(grid, working, 1.25)):
        text = (
            f"Under 70, females die at {times:.1f} times the rates of males. Unless these are "
            "chosen causes, the sexes may be swapped in every year."
        )
    elif times := _women_over_men(grid, grid.ages >= 80, 1.5):
        text = (
            f"From 80, females die at {times:.1f} times the rates of males. Unless these are "
            "chosen causes, the exposures of the sexes may be swapped in every year."
        )
    else:
        return []
    return [anomaly("swapped_sexes", None, text)]


def _women_over_men(grid: Grid, ages: Mask, least: float) -> float | None:
    """The ratio of their rates at those ages, if it is surely over `least` in nearly every year."""
    years = [at for at, year in enumerate(grid.years) if not is_turbulent(year) or year > 2000]
    if not years or not ages.any():
        return None
    deaths, exposure = (x.sum(axis=0)[years][..., ages] for x in (grid.deaths, grid.exposure))
    weight = ratio(exposure[:, 0], exposure[:, 1])
    women, men = ((deaths[:, sex] * (weight > 0)).sum(axis=1) for sex in (0, 1))
    expected = (deaths[:, 1] * weight).sum(axis=1)
    gap = standard_errors(women.sum(), men.sum(), ratio(expected.sum(), men.sum()))
    if gap < SURE or np.mean(women > least * expected) < 0.8:
        return None
    return float(fold(women.sum(), expected.sum()))


def copied_years(grid: Grid) -> list[Problem]:
    """Years whose deaths are those of the year before in every cell, as chance never has them."""
    is_same = (grid.deaths[:, 1:] == grid.deaths[:, :-1]).all(axis=(0, 2, 3))
    # Made-up counts may be the same in most years.
    if 3 * is_same.sum() > len(is_same):
        return []
    cells = np.count_nonzero(grid.deaths, axis=(0, 2, 3))
    text = "the deaths are those of {} in every cell, as if that year had been copied."
    return [
        anomaly("copied_year", grid.years[at + 1], text.format(grid.years[at]))
        for at in np.flatnonzero(is_same & (cells[1:] >= _LEAST_COPIED_CELLS))
    ]
