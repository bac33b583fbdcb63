"""Totals that only their counts give away, such as `A00-Y89` beside causes named in words."""

import re

import numpy as np

from decrement.files.columns import Mask, sum_by, zip_columns
from decrement.readers.cells import Cells
from decrement.vocabulary.codes import may_be_remainder, ranges_of
from decrement.vocabulary.labels import ALL, fold, quoted
from decrement.vocabulary.problems import Problem

Wholes = set[tuple[str, str]]  # a population, and the stratum that is all of it

# With fewer cells or deaths than these, one label may equal the others by chance.
_LEAST_CELLS, _LEAST_EXACT_CELLS = 4, 2
_LEAST_COUNT = 100
# Parts may be rounded, or lack a few deaths that are in no part.
_ROUNDING = 0.002
_LIKE_A_TOTAL = re.compile(
    r"(?!.*\b(other|rest|remain))"
    r".*\b(all[ae]?|any|tot\w*|tou[st]\w*|tod[ao]s|tutt[ei]|\w*gesamt|national|whole|a00)\b"
)


def is_like_a_total(label: str) -> bool:
    return _LIKE_A_TOTAL.match(fold(label)) is not None


def mark_totals(cells: Cells, wholes: Wholes, warnings: list[Problem]) -> Cells:
    """Report a cause or stratum that equals all the others in every cell.

    It is their total if its name agrees, if it alone is no ICD code, or if the others' shares of
    it differ from cell to cell. If not, it may have been given a half on purpose. Such a stratum
    is added to `wholes`, so that it is a total in the exposures too.
    """
    if wholes:
        is_whole = zip_columns(cells["population"], cells["stratum"]).where(wholes.__contains__)
        cells = _as_totals(cells, "stratum", is_whole)
    has_own = any(origin.overlaps == "unknown" for origin in cells["origin"].values)
    for key in ("code", "stratum"):
        if len(cells[key].values) > 2 and has_own:
            cells = _mark(cells, key, wholes, warnings)
    return cells


def _mark(cells: Cells, key: str, wholes: Wholes, warnings: list[Problem]) -> Cells:
    population = cells["population"]
    labels = zip_columns(population, cells[key])
    owner = population.index[labels.first_rows()]
    count = np.where(cells[key].equals(ALL), 0, np.nan_to_num(cells.count))
    own = sum_by(labels.index, count, len(labels.values))
    others = sum_by(owner, own, len(population.values))[owner] - own
    is_half = (own >= _LEAST_COUNT) & (np.abs(own - others) <= _ROUNDING * own)
    # Of two labels that are each half, neither is the total.
    is_half &= sum_by(owner, is_half, len(population.values))[owner] == 1
    if not is_half.any():
        return cells

    is_total = is_half[labels.index]
    group, groups = cells.groups_across(key)
    total, parts = (sum_by(group, count * rows, groups) for rows in (is_total, ~is_total))
    misfit = np.abs(total - parts)[group]
    fits = sum_by(labels.index, misfit, len(own)) <= _ROUNDING * own
    is_total &= fits[labels.index]
    is_exact = (sum_by(labels.index, misfit, len(own)) == 0)[labels.index]
    in_cells = sum_by(labels.index, count > 0, len(own))[labels.index]
    is_often = in_cells >= np.where(is_exact, _LEAST_EXACT_CELLS, _LEAST_CELLS)
    is_odd_one_out = np.zeros(len(cells), dtype=np.bool_)
    if key == "code":
        codes = zip_columns(cells["code"], cells["icd_revision"])
        is_icd = codes.where(lambda pair: ranges_of(*pair))
        # A range beside ICD codes is settled by what it spans.
        is_total &= ~(is_icd & cells.any_in_group(is_icd & ~is_total, "population"))
        is_odd_one_out = ~cells.any_in_group(~is_icd & ~is_total & (count > 0), "population")
    is_total &= is_often | is_odd_one_out
    shares = (own / np.maximum(own + others, 1))[labels.index]
    # Beyond rounding, which is under one death a cell.
    astray = (np.abs(count - shares * (total + parts)[group]) - 1) * (count > 0)
    is_uneven = (sum_by(labels.index, astray, len(own)) > _ROUNDING * own)[labels.index]
    is_whole = is_total & (is_odd_one_out | cells.any_in_group(is_uneven, "population"))
    is_whole &= ~cells[key].where(lambda label: label and may_be_remainder(label))
    is_named = cells[key].where(lambda label: label and is_like_a_total(label))
    if key == "stratum":
        wholes |= set(labels.take(is_whole & ~is_named).values)
    is_named = is_named | is_whole
    is_total &= is_whole | (in_cells >= _LEAST_CELLS)
    for row, rows in cells.by_population(is_total):
        message = f"The {key} {quoted(cells[key].at(row))} equals all the others together"
        if is_named[row]:
            message, remedy = f"{message}, so it is read as their total.", "Name it 'Total'."
        else:
            message += ", and is added to them."
            remedy = "If it is their total, everyone counts twice: name it 'Total'."
        name = "input" if is_named[row] else "counted_twice"
        warnings.append(cells.problem("warning", rows, message, remedy, count[rows].sum(), name))
    return _as_totals(cells, key, is_total & is_named)


def _as_totals(cells: Cells, key: str, is_total: Mask) -> Cells:
    group, groups = cells.groups_across(key)
    # Where there is a total already, this is a second one.
    is_second = is_total & (sum_by(group, cells[key].equals(ALL), groups) > 0)[group]
    return cells.having(**{key: cells[key].put(is_total, ALL)}).take(~is_second)
