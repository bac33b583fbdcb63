"""Exports from the mortality databases of CDC WONDER, which hold deaths and population together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from decrement.files.columns import Column, sum_by
from decrement.files.grids import Table
from decrement.files.sources import Source
from decrement.readers.cells import Cells, Measure, Origin
from decrement.readers.interface import Reader, Request
from decrement.readers.parsing.count_columns import read_count_columns
from decrement.readers.publishers.recognition import has_headings, tables_headed
from decrement.readers.publishers.wonder import causes, keys
from decrement.readers.publishers.wonder.groupings import find_groupings, score
from decrement.readers.publishers.wonder.notes import Notes, split_notes
from decrement.readers.repeats import once_for_all_causes
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import ALL, fold
from decrement.vocabulary.numbers import Bounds
from decrement.vocabulary.problems import InputError

TERMS = (
    "CDC WONDER: for health statistical reporting and analysis only. Do not try to identify "
    "anyone. Do not present or publish counts of 9 or fewer deaths, or rates based on them; "
    "these tables may hold estimates of such counts."
)
_SUPPRESSED = Bounds(1, 9)
# WONDER has no population for narrower ages within this band.
_OLDEST = AgeBand(85, None)


def _read(source: Source, request: Request) -> Iterator[Cells]:
    for table in tables_headed(source, score, request):
        yield from _read_export(*split_notes(table), request)


READER = Reader(has_headings(score), _read)


def _read_export(table: Table, notes: Notes, request: Request) -> Iterator[Cells]:
    table.refuse_overflow()
    groupings = find_groupings(table, request)
    _refuse_stray_blanks(table, [at for positions in groupings.values() for at in positions])
    table = keys.choose_rows(table, groupings, request)
    if not len(table):
        raise InputError(table.error("There are no rows of counts to read.", "Export it again."))
    year = keys.read_years(table, groupings, notes)
    code = (
        causes.read_causes(table, groupings["code"], year)
        if "code" in groupings
        else causes.chosen_cause(notes, year)
    )
    given = keys.read_people(table, groupings, notes, request) | {"year": year, "code": code}
    origin = Origin(table.file, "nested", totals_hold_unknowns=True, restates_exposures=True)

    def cells(measure: Measure, texts: Column[str]) -> Cells:
        count = read_count_columns(table, [texts], request.warnings).count
        return Cells.of(measure, count, table.line, origin=origin, **given)

    if "deaths" in request.measures:
        texts = table.columns[table.position("deaths")]
        deaths = cells("deaths", texts).having(
            bounds=texts.map(lambda text: _SUPPRESSED if fold(text) == "suppressed" else None),
            icd_revision=year.map(causes.revision_in),
        )
        causes.report_narrowing(table, notes, request)
        keys.report_chosen_months(table, groupings, notes, request)
        _report_hidden_rows(table, notes, year.values, request)
        yield causes.separate_covid(deaths)
    if "population" in map(fold, table.headings):
        yield _exposures(cells("exposure", table.columns[table.position("population")]))


def _refuse_stray_blanks(table: Table, positions: list[int]) -> None:
    """Only a total may have a blank key, where there is a column of notes to mark totals."""
    if "notes" not in map(fold, table.headings):
        return
    is_total = table.columns[table.position("notes")].where(lambda text: fold(text) == "total")
    for at in positions:
        if (stray := table.columns[at].equals("") & ~is_total).any():
            message = f"The row has no {table.headings[at]}, and is not marked as a total."
            raise InputError(table.error(message, "Export it again.", int(stray.argmax())))


def _report_hidden_rows(
    table: Table, notes: Notes, years: list[int | None], request: Request
) -> None:
    if "suppressed deaths are hidden" in notes.text:
        message = "Rows of 1 to 9 deaths are hidden in this export, and cannot be told from none."
        remedy = (
            "Export it with Show Suppressed Values and Show Zero Values, to have them estimated."
        )
        known = [year for year in years if year]
        first, last = min(known, default=None), max(known, default=None)
        problem = replace(table.warning(message, remedy), first_year=first, last_year=last)
        request.warnings.append(replace(problem, name="hidden_rows"))


def _exposures(rows: Cells) -> Cells:
    """Each population once, with that of the oldest left for a total of all ages to settle."""
    rows = rows.take(~rows["age"].equals(None) & ~rows["population"].equals(ALL))
    for key in ("sex", "stratum"):
        rows = rows.take(~rows[key].equals(ALL) | (rows[key].values == [ALL]))
    is_oldest = np.isnan(rows.count) & rows["age"].where(lambda age: age.age_from >= 85)
    rows = rows.having(
        age=rows["age"].put(is_oldest, _OLDEST), part=None, period=None, kind="mid_year"
    )
    rows = rows.take(is_oldest | ~np.isnan(rows.count))
    if not len(rows):
        return rows
    rows = once_for_all_causes(rows.having(code=""))
    # A total also holds the people of hidden rows, which must not be taken for the oldest.
    series, size = rows.groups_across("age")
    is_total = rows["age"].equals(ALL_AGES)
    younger = rows["age"].amounts(lambda age: max(0, min(age.last_age, 84) - age.age_from + 1))
    is_whole = sum_by(series, younger * ~is_total, size)[series] == _OLDEST.age_from
    can_settle = is_whole & (sum_by(series, is_total, size)[series] > 0)
    rows = rows.take(can_settle | ~np.isnan(rows.count))
    is_sum = rows["age"].equals(ALL_AGES) & (len(rows["age"].values) > 1)
    series, size = rows.groups_across("age")
    return rows.take(~is_sum | (sum_by(series, np.isnan(rows.count), size)[series] > 0))
