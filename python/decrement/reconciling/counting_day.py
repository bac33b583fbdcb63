"""Whether people taken as counted at mid-year were counted at one end of it, by their deaths.

The old hardly migrate. Those aged 80 or over in one count, less those aged 81 or over in the next,
died between the two. That is in the first year if both counts are on 1 January, in the second if
they are on 31 December, and half in each if at mid-year. Hard and mild winters show which.
"""

import numpy as np

from decrement.files.columns import Amounts, Positions, sum_by
from decrement.readers.cells import Cells
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.limits import LAST_YEAR
from decrement.vocabulary.problems import Problem

_OLD = AgeBand(80, 80)
_FEWEST_YEARS = 8
# An end of the year must leave no more than this of the misfit that mid-year leaves.
_MUCH_BETTER = 0.5
_SHARE_IN_SECOND_YEAR = {"january": 0.0, "mid_year": 0.5, "december": 1.0}
_DAYS = {"january": "1 January", "december": "31 December"}


def report_counting_day(deaths: Cells, exposures: Cells, warnings: list[Problem]) -> None:
    if exposures["kind"].values != ["mid_year"] or _OLD not in exposures["age"].values:
        return
    deaths, exposures = (
        cells.take(cells["age"].where(lambda age: age and age.age_from >= _OLD.age_from))
        for cells in (deaths, exposures)
    )
    deaths_of = deaths["population"].rows_by_value()
    for name, rows in exposures["population"].rows_by_value().items():
        if name not in deaths_of:
            continue
        (old, youngest), (died, died_youngest) = (
            _by_year(exposures, rows),
            _by_year(deaths, deaths_of[name]),
        )
        lost = old[:-1] - (old - youngest)[1:]
        died = died - np.nan_to_num(died_youngest) / 2
        # Changes from year to year leave out migration and any steady error.
        changes = {
            kind: np.diff(lost - (1 - share) * died[:-1] - share * died[1:])
            for kind, share in _SHARE_IN_SECOND_YEAR.items()
        }
        is_known = ~np.isnan(changes["mid_year"])
        if is_known.sum() + 2 < _FEWEST_YEARS:
            continue
        misfit = {kind: np.median(np.abs(own[is_known])) for kind, own in changes.items()}
        kind = min(_DAYS, key=misfit.__getitem__)
        if misfit[kind] < _MUCH_BETTER * misfit["mid_year"] and misfit["mid_year"] >= 1:
            message = (
                "The counts are taken as for mid-year, but at old ages they follow the deaths "
                f"as counts on {_DAYS[kind]} would."
            )
            remedy = f"If they are, set `kind: {kind}` in dataset.yml, or else `kind: mid_year`."
            row = int(rows[0])
            warnings.append(exposures.problem("warning", row, message, remedy, name="counting_day"))


def _by_year(cells: Cells, rows: Positions) -> tuple[Amounts, Amounts]:
    """Each year's sum, and that at the youngest age alone. NaN where there is none."""
    cells = cells.take(rows)
    year = cells["year"].amounts(float).astype(np.int64)
    old, youngest = (
        sum_by(year, cells.count * chosen, LAST_YEAR + 1)
        for chosen in (True, cells["age"].equals(_OLD))
    )
    return np.where(old > 0, old, np.nan), np.where(youngest > 0, youngest, np.nan)
