"""Deaths that are in two files of records, as when extracts overlap."""

from typing import Any

import numpy as np

from decrement.files.columns import Column, Mask, Positions, first_rows, group_by, sum_by
from decrement.readers.cells import KEYS, Cells
from decrement.readers.records.extracts import Extract, Records
from decrement.vocabulary.labels import is_unknown
from decrement.vocabulary.problems import Problem

# Of the identifiers that two files share, the part whose records must agree. Files that each
# number their rows from 1 share many, and few of those agree.
_SURELY_THE_SAME = 0.9
_PERHAPS_THE_SAME = 0.5
_LEAST_SHARED = 5


def count_once(deaths: Cells, warnings: list[Problem]) -> Cells:
    """Take out the records that an earlier file has too, identifier and all."""
    files = [
        (origin, origin.records)
        for origin in deaths["origin"].values
        if isinstance(origin, Extract) and origin.records
    ]
    _report_same_dates([extract for _, extract in files if not extract.identifier], warnings)
    files = [(origin, records) for origin, records in files if records.identifier]
    if len(files) < 2:
        return deaths
    records = [extract for _, extract in files]
    rows, identifier = (
        Cells.concatenate([extract.deaths for extract in records]),
        _joined(records, "identifier"),
    )
    file = np.repeat(np.arange(len(files)), [len(extract.deaths) for extract in records])
    keys = [identifier, *(rows[key] for key in KEYS if key != "code")]
    is_named = ~identifier.where(is_unknown)
    shared = _in_earlier_file([identifier, rows["population"], rows["year"]], file)[0] & is_named
    alike, earlier = _in_earlier_file(keys, file)
    same = _in_earlier_file([*keys, rows["code"], _joined(records, "died")], file)[0] & is_named

    def is_usual(found: Mask, share: float) -> Mask:
        in_file = sum_by(file, shared, len(files))
        is_enough: Mask = (sum_by(file, found, len(files)) >= share * in_file)[file]
        return found & is_enough

    same = is_usual(same, _SURELY_THE_SAME)
    is_revised = is_usual(alike & is_named, _PERHAPS_THE_SAME) & ~same
    is_revised &= (sum_by(file, shared, len(files)) >= _LEAST_SHARED)[file]
    for found, name, outcome, remedy in (
        (same, "overlapping_extracts", ", and each is counted once.", "Take them out of one file."),
        (
            is_revised,
            "counted_twice",
            ", and count twice, since a date or a cause differs.",
            "Keep only the later version of each.",
        ),
    ):
        for row, own in rows.by_population(found):
            message = (
                f"{len(own):,} deaths here are in another file too, with the same identifier, "
                f"year, sex and age{outcome} The first is on {rows.place(int(earlier[row]), row)}."
            )
            warnings.append(rows.problem("warning", own, message, remedy, len(own), name))
    return _without(deaths, files, np.split(same, np.flatnonzero(np.diff(file)) + 1))


def _joined(records: list[Records], name: str) -> Column[Any]:
    columns = [getattr(extract, name) for extract in records]
    if all(columns):
        return Column.concatenate(columns)
    return Column.constant(None, sum(len(extract.deaths) for extract in records))


def _in_earlier_file(keys: list[Column[Any]], file: Positions) -> tuple[Mask, Positions]:
    """Whether each row's keys are first found in another file, and the row that has them first."""
    group, groups = group_by(keys)
    first = first_rows(group, groups)[group]
    return file != file[first], first


def _without(deaths: Cells, files: list[tuple[Extract, Records]], repeated: list[Mask]) -> Cells:
    count = deaths.count.copy()
    rows_of = deaths["origin"].rows_by_value()
    for (origin, records), is_repeat in zip(files, repeated, strict=True):
        rows, lines = rows_of[origin], records.added_line[is_repeat]
        count[rows] -= np.bincount(lines, minlength=deaths.line[rows].max() + 1)[deaths.line[rows]]
    return deaths.with_counts(count).take((count != 0) | (deaths.count == 0))


def _report_same_dates(records: list[Records], warnings: list[Problem]) -> None:
    """With no identifier, the two dates may do for one, if they tell a file's own rows apart."""
    records = [extract for extract in records if extract.born and extract.died]
    if len(records) < 2:
        return
    rows = Cells.concatenate([extract.deaths for extract in records])
    file = np.repeat(np.arange(len(records)), [len(extract.deaths) for extract in records])
    keys = [_joined(records, "born"), _joined(records, "died"), *(rows[key] for key in KEYS)]
    repeated, first = _in_earlier_file(keys, file)
    by_chance = np.count_nonzero(first != np.arange(len(rows))) - repeated.sum()
    if repeated.sum() >= _LEAST_SHARED + 3 * len(records) * by_chance:
        for row, own in rows.by_population(repeated):
            message = (
                f"{len(own):,} deaths here have the same dates and details as deaths in another "
                f"file, and may count twice. The first is on {rows.place(int(first[row]), row)}."
            )
            remedy = "Take them out of one file, or add a column `id` to have each counted once."
            warnings.append(
                rows.problem("warning", own, message, remedy, len(own), "counted_twice")
            )
