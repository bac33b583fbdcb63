"""Strata that are missing from some years, or that may include others."""

from collections.abc import Iterator

import numpy as np

from decrement.reconciling.anomalies.grids import Grid
from decrement.reconciling.anomalies.wording import anomaly
from decrement.reconciling.sums_of_others import find_sums
from decrement.reconciling.unmarked_totals import is_like_a_total
from decrement.vocabulary.labels import fold, quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import Problem

# A nation may have a few parts that are not among the strata. England is five times the rest of
# the United Kingdom, and includes none of it.
_MOST_TIMES_THE_OTHERS = 2
_LEAST_CELLS = 8


def missing_strata(grid: Grid, given: set[tuple[str, str, int]]) -> Iterator[Problem]:
    """Years with no row at all of a stratum or sex. Those with some are in `coverage_problems`."""
    is_absent = ~grid.is_kept & grid.is_kept.any(axis=1, keepdims=True)
    for stratum, year in np.argwhere(is_absent.any(axis=2)).tolist():
        label = grid.strata[stratum]
        absent = [
            at
            for at, sex in enumerate(grid.sexes)
            if is_absent[stratum, year, at] and (label, sex, grid.years[year]) not in given
        ]
        if absent:
            who = f" for {grid.place(absent[0])}" if len(absent) < len(grid.sexes) else ""
            text = f"there are no rows{who}, though other years have them."
            sex = grid.sexes[absent[0]] if who else None
            named = label if len(grid.strata) > 1 else None
            yield anomaly("missing_stratum", grid.years[year], text, stratum=named, sex=sex)


def wide_strata(grid: Grid) -> Iterator[Problem]:
    if len(grid.strata) < 3:
        return
    deaths, exposure = (x.reshape(len(grid.strata), -1) for x in (grid.deaths, grid.exposure))
    sums = list(find_sums(deaths))
    for wide, parts in sums:
        # One that equals all the others is reported with the totals.
        if len(parts) < len(grid.strata) - 1:
            text = (
                f"The deaths of the stratum {quoted(grid.strata[wide])} are those of "
                f"{listed([grid.strata[part] for part in parts])} together, and count twice."
            )
            yield anomaly(
                "counted_twice", None, text, deaths[wide].sum(), stratum=grid.strata[wide]
            )
    wide = int(exposure.sum(axis=1).argmax())
    label, others = grid.strata[wide], exposure.sum(axis=0) - exposure[wide]
    if sums or np.count_nonzero(others) < _LEAST_CELLS or (exposure[wide] < 0.995 * others).any():
        return
    times = exposure[wide].sum() / others.sum()
    other_deaths = deaths.sum() - deaths[wide].sum()
    if abs(deaths[wide].sum() - other_deaths) <= 0.002 * other_deaths:
        return
    names_another = any(
        f" {fold(other)} " in f" {fold(label)} " for other in {*grid.strata} - {label}
    )
    if times < _MOST_TIMES_THE_OTHERS or names_another or is_like_a_total(label):
        text = (
            f"The stratum {quoted(label)} has more people than all the others together, in every "
            "year, sex and age. It is added to them, so any that are part of it count twice."
        )
        yield anomaly("wide_stratum", None, text, other_deaths, stratum=label)
