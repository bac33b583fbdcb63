"""From the cells that readers found to counts that are known, and that hold each death once."""

from functools import partial

import numpy as np

from decrement.files.columns import Mask, first_rows, sum_by
from decrement.readers.cells import Cells, amount
from decrement.readers.repeats import refuse_repeats, without_restated
from decrement.reconciling.combined_strata import in_each_way, without_subtotals
from decrement.reconciling.nested_labels import report_nested_labels
from decrement.reconciling.nested_ranges import (
    refuse_totals_on_other_ages,
    remove_nested_ages,
    remove_nested_codes,
)
from decrement.reconciling.overlapping_tables import (
    without_other_margins,
    without_overlapping_tables,
)
from decrement.reconciling.part_years import report_part_years
from decrement.reconciling.record_dates import check_record_dates
from decrement.reconciling.repeated_records import count_once
from decrement.reconciling.totals import remove_totals
from decrement.reconciling.unmarked_totals import Wholes, mark_totals
from decrement.vocabulary import limits
from decrement.vocabulary.ages import ALL_AGES
from decrement.vocabulary.codes import NO_CAUSE, OTHER_CAUSES
from decrement.vocabulary.labels import ALL, fold
from decrement.vocabulary.problems import InputError, Problem

YearlyTotals = dict[tuple[str, int], float]


def one_spelling(measures: list[Cells]) -> list[Cells]:
    """Spell labels that differ only in case as they are first spelt, and limit their number."""
    for key, limit, plural in (
        ("population", limits.POPULATIONS, "populations"),
        ("stratum", limits.STRATA, "strata"),
        ("code", limits.CAUSES, "causes"),
    ):
        first: dict[str, str] = {}
        for position, cells in enumerate(measures):
            labels = [label and first.setdefault(fold(label), label) for label in cells[key].values]
            limits.refuse_beyond(limit, len(first), plural, cells["origin"].at(-1).file)
            measures[position] = cells.having(**{key: cells[key].with_values(labels)})
    return measures


def settle(cells: Cells, wholes: Wholes, warnings: list[Problem]) -> tuple[Cells, YearlyTotals]:
    """Settle one measure, deaths first. Also gives the files' own totals, with no guess of ours."""
    if cells.measure == "exposure":
        cells = without_restated(cells)
    refuse_repeats(cells)
    if cells.measure == "deaths":
        cells = count_once(cells, warnings)
        check_record_dates(cells, warnings)
    cells = without_overlapping_tables(cells, warnings)
    report_part_years(cells, warnings)
    cells = remove_nested_ages(cells, warnings)
    cells = remove_nested_codes(cells, warnings)
    cells = in_each_way(cells, partial(mark_totals, wholes=wholes, warnings=warnings))
    has_total = ALL in cells["code"].values
    cells = without_subtotals(in_each_way(cells, partial(remove_totals, warnings=warnings)))
    cells = without_other_margins(cells, warnings)
    # Causes that add up to their total hold no death twice.
    if cells.measure == "deaths" and (not has_total or OTHER_CAUSES in cells["code"].values):
        report_nested_labels(cells, warnings)
    cells = _leave_out(
        cells,
        cells["year"].equals(None) | cells["population"].equals(ALL),
        "are totals of several years or populations, and have no parts",
        warnings,
    )
    totals = _yearly_totals(cells)
    if cells.measure == "deaths":
        cells = _estimate_blanks(cells, warnings)
        _refuse_rates(cells)
        cells = _without_causes(cells, warnings)
    else:
        cells = cells.take(~np.isnan(cells.count))
        unknown = cells["age"].equals(None) | cells["sex"].equals(None)
        cells = _leave_out(cells, unknown, "are of unknown age or sex", warnings)
    return _without_ages(cells, warnings), totals


def _leave_out(cells: Cells, rows: Mask, reason: str, warnings: list[Problem]) -> Cells:
    for _, found in cells.by_population(rows & (cells.count > 0)):
        total = cells.count[found].sum()
        message = f"{len(found):,} counts ({cells.measure}: {amount(total)}) {reason}."
        remedy = "They are left out. Give their details to have them used."
        warnings.append(cells.problem("warning", found, message, remedy, total))
    return cells.take(~rows)


def _yearly_totals(cells: Cells) -> YearlyTotals:
    cells = cells.take(~np.isnan(cells.count) & ~cells["territory"].equals("old"))
    group, groups = cells.groups("population", "year")
    sums = sum_by(group, cells.count, groups)
    return {
        (cells["population"].at(row), cells["year"].at(row)): round(float(total), 6)
        for row, total in zip(first_rows(group, groups), sums, strict=True)
    }


def _estimate_blanks(cells: Cells, warnings: list[Problem]) -> Cells:
    """Take the middle of each suppressed range. A blank that nothing bounds is an error."""
    blank = np.isnan(cells.count)
    if not blank.any():
        return cells
    middle = cells["bounds"].amounts(lambda ends: sum(ends) / 2 if ends else np.nan)
    count = np.where(blank, middle, cells.count)
    year_is_given = cells.any_in_group(~np.isnan(count), "population", "year")
    # An empty cell for deaths of unknown age or sex means that there are none to report.
    is_optional = cells["age"].equals(None) | cells["sex"].equals(None)
    if len(unbounded := np.flatnonzero(np.isnan(count) & year_is_given & ~is_optional)):
        row = int(unbounded[0])
        others = f" In all, {len(unbounded):,} counts are." if len(unbounded) > 1 else ""
        raise InputError(
            cells.problem(
                "error",
                row,
                f"The count of deaths for {cells.describe(row)} is blank or suppressed, "
                f"and no total bounds it.{others}",
                "Write 0 if there were none, or give a range such as <5, or add total rows.",
            )
        )
    for _, rows in cells.by_population(~year_is_given):
        years = ", ".join(map(str, sorted(cells["year"].take(rows).values)))
        message = f"Every count of deaths in {years} is blank."
        warnings.append(cells.problem("warning", rows, message, "Those years are left out."))
    for _, rows in cells.by_population(blank & ~np.isnan(count)):
        total = count[rows].sum()
        message = (
            f"{len(rows):,} suppressed counts are estimated as the middle of their range: "
            f"{amount(total)} deaths in all."
        )
        remedy = "Use wider groups, or add total rows, to have fewer estimates."
        warnings.append(cells.problem("warning", rows, message, remedy, total))
    cells = cells.having(is_guessed=cells["is_guessed"].put(blank, True))
    return cells.with_counts(count).take(~np.isnan(count))


def _refuse_rates(deaths: Cells) -> None:
    origins = deaths["origin"]
    files = len(origins.values)
    fraction = (deaths.count > 0) & (deaths.count < 1)
    fractions = sum_by(origins.index, fraction, files)
    # A rate passes 1 only at the very oldest ages.
    is_rates = (fractions >= 2) & (fractions > 9 * sum_by(origins.index, deaths.count >= 1, files))
    if is_rates.any():
        row = int((fraction & is_rates[origins.index]).argmax())
        message = (
            "The deaths look like rates, not counts: "
            f"nearly all are below 1, as {deaths.count[row]:g} is."
        )
        raise InputError(deaths.problem("error", row, message, "Give the numbers of deaths."))


def _without_causes(deaths: Cells, warnings: list[Problem]) -> Cells:
    """Deaths of all causes have no code, or the code NULL in a population that has causes."""
    uncoded = deaths["code"].equals(ALL)
    if not uncoded.any():
        return deaths
    refuse_totals_on_other_ages(deaths, uncoded)
    has_causes = deaths.any_in_group(~uncoded, "population")
    for row, rows in deaths.by_population(uncoded & has_causes & (deaths.count > 0)):
        total = deaths.count[rows].sum()
        message = f"{amount(total)} deaths, the first for {deaths.describe(row)}, have no causes."
        remedy = f"They get the code {NO_CAUSE}. Give their causes, or leave them out with `where`."
        warnings.append(deaths.problem("warning", rows, message, remedy, total))
    code = deaths["code"].put(uncoded & has_causes, NO_CAUSE).put(~has_causes, None)
    return deaths.having(code=code, icd_revision=deaths["icd_revision"].put(~has_causes, None))


def _without_ages(cells: Cells, warnings: list[Problem]) -> Cells:
    """Deaths given only for all ages are of unknown age, if their year has ages to share by."""
    ageless = cells["age"].equals(ALL_AGES)
    if not ageless.any():
        return cells
    ageless &= cells.any_in_group(~ageless, "population")
    if cells.measure == "deaths":
        has_age = ~ageless & ~cells["age"].equals(None)
        can_share = cells.any_in_group(has_age, "population", "year")
        cells = cells.having(age=cells["age"].put(ageless & can_share, None))
        ageless &= ~can_share
    return _leave_out(cells, ageless, "are given only for all ages together", warnings)
