"""Total rows: a check on their parts, the source of blank parts, and never counted twice."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from decrement.files.columns import Amounts, Mask, Positions, sum_by
from decrement.readers.cells import Cells, amount
from decrement.vocabulary.ages import ALL_AGES
from decrement.vocabulary.codes import OTHER_CAUSES
from decrement.vocabulary.labels import ALL
from decrement.vocabulary.problems import InputError, Problem

_IN_A_TOTAL: dict[str, Any] = {
    "code": ALL,
    "age": ALL_AGES,
    "sex": ALL,
    "stratum": ALL,
    "year": None,
    "population": ALL,
}
# Causes that leave more than this of their totals are only some of the causes.
_UNLISTED = 0.05
# Parts that miss their total by more than this share of it are not to be relied on.
_FAR_OFF = 0.05


@dataclass(frozen=True)
class Comparison:
    """Each array has an element for each total."""

    has_parts: Mask
    left_over: Amounts  # the total less its parts; 0 within rounding, or if the total is blank


class Ledger:
    """The counts of some cells, while totals are set against their parts."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.count = cells.count.copy()
        self.kept = np.ones(len(cells), dtype=np.bool_)
        self.estimated = np.zeros(len(cells), dtype=np.bool_)
        self.guessed = cells["is_guessed"].equals(True)
        self._middle = cells["bounds"].amounts(lambda ends: sum(ends) / 2 if ends else np.nan)
        bases = cells["origin"].map(lambda origin: origin.rounded_to)
        self._rounded_to = bases.amounts(float) if any(bases.values) else None
        self._most = cells["bounds"].amounts(lambda ends: ends.high if ends else np.inf)

    def compare(
        self, totals: Positions, parts: Positions, group: Positions, may_be_few: bool = False
    ) -> Comparison:
        """Set `totals` against the `parts` in their `group`, and fill blank parts from them.

        The parts `may_be_few` of all that there are, as chosen causes are.
        """
        parts = parts[self.kept[parts]]
        wanted, slot = np.unique(group[totals], return_inverse=True)
        size = len(wanted)
        owner = np.searchsorted(wanted, group[parts]).clip(max=size - 1)
        belongs = wanted[owner] == group[parts]
        parts, owner = parts[belongs], owner[belongs]
        total = np.bincount(slot, self.count[totals], minlength=size)

        # Parts that are all blank say nothing: the total stands for them.
        blank = np.isnan(self.count[parts])
        says_something = sum_by(owner, ~blank | ~np.isnan(self._middle[parts]), size) > 0
        useful = (says_something | np.isnan(total))[owner]
        self.kept[parts[~useful]] = False
        parts, owner, blank = parts[useful], owner[useful], blank[useful]

        left_over = total - sum_by(owner, self.count[parts], size)
        blanks = sum_by(owner, blank, size)
        fills = (blanks > 0) & ~np.isnan(total)
        if self.cells.measure == "exposure":
            # An even share is fair for a few deaths, but not for a population.
            fills &= (blanks == 1) & (left_over > 0)
        filled = blank & fills[owner]
        weight = np.nan_to_num(self._middle[parts[filled]], nan=1).clip(min=0.5)
        share = weight / sum_by(owner[filled], weight, size)[owner[filled]]
        estimate = share * left_over.clip(min=0)[owner[filled]]
        most = self._most[parts[filled]]
        is_full = (blanks == 0) & (np.bincount(owner, minlength=size) > 0) & ~np.isnan(total)
        if may_be_few and left_over[is_full].sum() > _UNLISTED * total[is_full].sum():
            # What the total leaves is then mostly other causes. A count is withheld if it is small.
            shown = self.count[parts]
            most = np.where(np.isinf(most), shown[shown > 0].min(initial=np.inf) / 2, most)
        self.count[parts[filled]] = np.minimum(estimate, most)
        self.estimated[parts[filled]] = True
        # A total gives its only blank exactly, unless it holds guesses or more than the blank can.
        is_exact = (blanks == 1) & (sum_by(owner, self.guessed[parts], size) == 0)
        self.guessed[parts[filled]] = ~is_exact[owner[filled]] | (estimate > most)
        # What suppressed parts are too small to hold is still left over.
        beyond = sum_by(owner[filled], estimate - self.count[parts[filled]], size)
        left_over, blanks = np.where(beyond > 0, beyond, left_over), blanks * (beyond == 0)

        rounding = 0.5 + total * (1e-3 if self.cells.measure == "exposure" else 1e-6)
        if self._rounded_to is not None:
            # Each count may be off by half its base, or by nearly all of it if rounded at random.
            base = sum_by(slot, self._rounded_to[totals], size) / np.bincount(slot)
            rounding = rounding + base + sum_by(owner, self._rounded_to[parts], size) / 2
        differs = (left_over < -rounding) | ((left_over > rounding) & (blanks == 0))
        has_parts = np.bincount(owner, minlength=size) > 0
        # A suppressed total is not made up of parts that are all zero.
        is_suppressed = np.isnan(total) & (sum_by(slot, self._middle[totals], size) > 0)
        has_parts &= ~is_suppressed | (sum_by(owner, self.count[parts] != 0, size) > 0)
        left_over = np.where(differs & has_parts, left_over, 0) / np.bincount(slot)
        return Comparison(has_parts[slot], left_over[slot])

    def close(self, warnings: list[Problem]) -> Cells:
        """The cells that are left, with a warning for those that were estimated."""
        for row, rows in self.cells.by_population(self.estimated & self.kept):
            estimate = self.count[rows].sum()
            warnings.append(
                self.cells.problem(
                    "warning",
                    rows,
                    f"{len(rows):,} blank or suppressed counts, the first for "
                    f"{self.cells.describe(row)}, are estimated from the file's totals: "
                    f"{amount(estimate)} in all.",
                    "Give the counts if you have them.",
                    estimate,
                )
            )
        cells = self.cells.having(is_guessed=self.cells["is_guessed"].put(self.guessed, True))
        return cells.with_counts(self.count).take(self.kept)


def remove_totals(cells: Cells, warnings: list[Problem]) -> Cells:
    """Check each total against its parts and drop it. A total with no parts stays as a count."""
    names = [
        name
        for name, value in _IN_A_TOTAL.items()
        if value in cells[name].values and len(cells[name].values) > 1
    ]
    if not names:
        return cells
    # A row's level has a bit set for each key that it totals, so parts come before their totals.
    level = np.zeros(len(cells), dtype=np.int64)
    for bit, name in enumerate(names):
        level |= cells[name].equals(_IN_A_TOTAL[name]).astype(np.int64) << bit
    ledger = Ledger(cells)
    for current in np.unique(level[level > 0]).tolist():
        across = [name for bit, name in enumerate(names) if current >> bit & 1]
        totals = np.flatnonzero(level == current)
        parts = np.flatnonzero((level != current) & (level | current == current))
        group, _ = ledger.cells.groups_across(*across)
        found = ledger.compare(totals, parts, group, may_be_few="code" in across)
        ledger.kept[totals[found.has_parts]] = False
        left_over = np.zeros(len(cells))
        left_over[totals] = found.left_over
        _settle_differences(ledger, left_over, across, level, current, names, warnings)
    return ledger.close(warnings)


def _settle_differences(
    ledger: Ledger,
    left_over: Amounts,
    across: list[str],
    level: Positions,
    current: int,
    names: list[str],
    warnings: list[Problem],
) -> None:
    """Turn what a total has beyond its parts into a row of its own, or report the difference."""
    cells = ledger.cells
    # Keys that no part splits, as in a population without strata, are not what is totalled.
    split = [
        name
        for name in across
        if (ledger.kept & (level != current) & (level >> names.index(name) & 1 == 0)).any()
    ]
    is_rest = left_over > 0
    if cells.measure == "exposure" or {"year", "population"} & set(split):
        is_rest[:] = False
    elif split != ["code"]:
        is_rest &= cells["origin"].where(lambda origin: origin.totals_hold_unknowns)

    for row, rows in cells.by_population((left_over != 0) & ~is_rest):
        message = (
            f"The total for {cells.describe(row)} is {amount(ledger.count[row])}, but its parts "
            f"add up to {amount(ledger.count[row] - left_over[row])}."
            + (f" In all, {len(rows):,} totals differ." if len(rows) > 1 else "")
        )
        if (
            split in (["code"], ["stratum"])
            and (split != ["code"] or cells["origin"].at(row).overlaps != "separate")
            and left_over[rows].sum() < -0.01 * ledger.count[rows].sum()
        ):
            remedy = f"Some values of {split[0]} may include others. Leave those out with `where`."
            raise InputError(cells.problem("error", row, message, remedy))
        remedy = (
            "The parts are used. Look for a missing or mistyped row, "
            "or add a row for those whose age, sex or stratum is 'unknown'."
        )
        affected = np.abs(left_over[rows]).sum()
        far = rows[np.abs(left_over[rows]) > np.maximum(_FAR_OFF * ledger.count[rows], 1)]
        problem = cells.problem("warning", rows, message, remedy, affected)
        if len(far):
            parts = cells.problem("warning", far, message, remedy, name="total_differs").parts
            problem = replace(problem, name="total_differs", parts=parts)
        warnings.append(problem)

    for _, rows in cells.by_population(is_rest):
        rest = left_over[rows].sum()
        fate = (
            f"as {OTHER_CAUSES!r}" if split == ["code"] else f"as of unknown {' or '.join(split)}"
        )
        message = (
            f"{amount(rest)} deaths are in the totals but not in their parts, and count {fate}."
        )
        warnings.append(cells.problem("warning", rows, message, "Add their rows if you can.", rest))
    ledger.count[is_rest] = left_over[is_rest]
    ledger.kept[is_rest] = True
    for name in split:
        value = OTHER_CAUSES if name == "code" else None
        ledger.cells = ledger.cells.having(**{name: ledger.cells[name].put(is_rest, value)})
        level[is_rest] &= ~(1 << names.index(name))
