"""Set each age against those beside it. This needs no other year."""

from collections.abc import Iterator

import numpy as np

from decrement.files.columns import Amounts
from decrement.readers.cells import amount
from decrement.reconciling.anomalies.by_year import SURE
from decrement.reconciling.anomalies.grids import Grid
from decrement.reconciling.anomalies.significance import fold, ratio, standard_errors
from decrement.reconciling.anomalies.wording import anomaly
from decrement.vocabulary.ages import spanning
from decrement.vocabulary.problems import Problem

# Between these ages the rate of all causes rises steadily.
_AGES = (30, 100)
_WIDEST_BAND = 10
_FOLD = 4


def judge_by_age(grid: Grid, year: int, deaths: Amounts, exposure: Amounts) -> Iterator[Problem]:
    """The worst band of each sex, if any is far from both the younger and the older one."""
    widths = np.diff(grid.ages)
    if not grid.has_all_causes or len(widths) < 3:
        return
    # The deaths that each band would have at the typical rates, which takes out the rise with age.
    typical = exposure * grid.typical_rates
    is_judged = (grid.ages[1:] >= _AGES[0]) & (grid.ages[1:] <= _AGES[1])
    is_judged &= np.maximum(widths, np.r_[widths[1:], 0]) <= _WIDEST_BAND
    is_judged[-1] &= grid.ages[-1] >= 75
    own = np.arange(1, len(grid.ages))
    for sex, (dead, usual) in enumerate(zip(deaths, typical, strict=True)):
        # The oldest band, and the first of those that are empty to the end, have only one side.
        has_older = np.r_[np.cumsum(dead[::-1])[::-1][2:] > 0, False] | (dead[own] > 0)
        sides = np.array([own - 1, np.where(has_older & (own < own[-1]), own + 1, own - 1)])
        weight = ratio(usual[own], usual[sides])
        expected, gaps = dead[sides] * weight, standard_errors(dead[own], dead[sides], weight)
        is_odd = is_judged & (gaps[0] * gaps[1] > 0) & (np.abs(gaps).min(axis=0) > SURE)
        is_odd &= fold(dead[own], expected).min(axis=0) > _FOLD
        if is_odd.any():
            at = int(is_odd.argmax())
            band, middle = at + 1, float(expected[:, at].mean())
            is_cut = not dead[band:].any()
            last = len(dead) - 1 if is_cut else band
            place = grid.place(sex, band, last)
            text = (
                f"{place} have no deaths. The file may be cut short."
                if is_cut
                else f"{place} have {amount(round(dead[band]))} deaths on an exposure of "
                f"{amount(round(exposure[sex, band]))}, where the ages beside them would give "
                f"{amount(round(middle))}. A digit may be wrong, or the age may stand for unknown."
            )
            yield anomaly(
                "cut_off_file" if is_cut else "odd_cell",
                year,
                text,
                abs(dead[band] - middle),
                sex=grid.sexes[sex],
                ages=spanning(grid.bands[band : last + 1]),
            )
