"""Which rows of a user's own table are counts, which are totals, and which are notes."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from decrement.files.columns import Column, Mask, has_repeats
from decrement.files.grids import Table
from decrement.readers.interface import Request
from decrement.readers.parsing.headings import KEY_ROLES, READ, is_value_of
from decrement.readers.tables.layouts import Layout
from decrement.vocabulary import words
from decrement.vocabulary.labels import ALL, is_total, is_unknown, quoted
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.sexes import sex_named

_MOST_NOTES = 100
_MOST_AGES = 500
_SUBTOTAL = re.compile(r"(?<!grand)(?<!sub) total$", re.IGNORECASE)


def choose_rows(table: Table, layout: Layout, request: Request) -> Table:
    """Set notes aside, and spell out total rows and labels that are written once."""
    table = _with_sexes_totals(table, layout)
    is_note = _notes(table, layout, request.warnings)
    last = np.flatnonzero(is_note)[-_MOST_NOTES:]
    notes = [" ".join(column.at(row) for column in table.columns[:3]) for row in last]
    table = replace(table, below=[*notes, *table.below])
    if table.below:
        layout.account.left_out.append(f"notes, such as {quoted(table.below[-1].strip())}")
    table = table.take(~is_note)
    table.refuse_overflow()
    table = _fill_down(table, layout, request.warnings)
    table = _mark_totals(table, layout)
    _refuse_cut_end(table, layout)
    return table


def _with_sexes_totals(table: Table, layout: Layout) -> Table:
    """`Total males` among the ages is the total of that sex, and `Total both` that of all."""
    if not {"age", "sex"} <= layout.roles.keys():
        return table
    age, sex = (table.columns[layout.roles[key]] for key in ("age", "sex"))
    for text in age.values[:_MOST_AGES]:
        if words.mentions("total", text) and not is_value_of("age", text):
            named = sex_named(text) or (ALL if not words.without(text, "total") else None)
            if named and (rows := age.equals(text) & sex.equals("")).any():
                age, sex = age.put(rows, "total"), sex.put(rows, named)
    return table.with_column(layout.roles["age"], age).with_column(layout.roles["sex"], sex)


def _refuse_cut_end(table: Table, layout: Layout) -> None:
    """A last row that stops before its age would pass for no deaths of unknown age."""
    if not table.delimiter or "age" not in layout.roles or not layout.count_columns:
        return
    ages = table.columns[layout.roles["age"]]
    if ages.equals("").sum() == 1 and not any(
        column.at(-1) for column in (ages, *(table.columns[at] for at in layout.count_columns))
    ):
        message = "The last row has no age and no count, as if the file were cut short."
        raise InputError(table.error(message, "Save it again, or remove the row.", len(table) - 1))


def _fill_down(table: Table, layout: Layout, warnings: list[Problem]) -> Table:
    """A pivot table writes a label on the first of its rows, and leaves the others blank."""
    keys = sorted(at for role, at in layout.roles.items() if role in KEY_ROLES)
    if not layout.count_columns or not len(table):
        return table
    stubs = range(min(layout.count_columns))
    keys = sorted({*keys, *(at for at in stubs if layout.across or not table.headings[at])})
    columns = list(table.columns)
    is_filled = np.zeros(len(table), dtype=np.bool_)
    for at in keys[:-1]:
        is_inner = np.any([columns[later].where(bool) for later in keys if later > at], axis=0)
        blank = columns[at].equals("") & is_inner
        if 3 * blank.sum() > is_inner.sum() and columns[at].at(0):
            labels = columns[at].index[is_inner]
            if ((labels[1:] == labels[:-1]) & ~blank[is_inner][1:]).any():
                continue  # a label is written twice running, so a blank is unknown
            written = np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))
            columns[at] = columns[at].take(written)
            is_filled |= blank
    # Blanks that are unknown values would tell the rows apart as they stand.
    needs_it = "year" in layout.roles and "" in table.columns[layout.roles["year"]].values
    if not is_filled.any() or has_repeats([columns[at] for at in keys]):
        return table
    if not needs_it and not has_repeats([table.columns[at] for at in keys]):
        return table
    message = f"{is_filled.sum():,} rows have blank labels, which are read as those above them."
    remedy = "If they are not known, write 'unknown'."
    problem = table.warning(message, remedy, int(is_filled.argmax()))
    # An office's table, which has a title, is always laid out so.
    warnings.append(replace(problem, severity="note") if table.title else problem)
    return replace(table, columns=columns)


def _is_known(key: str, text: str) -> bool:
    text = _SUBTOTAL.sub("", text)
    return (is_value_of(key, text) or (key == "sex" and text.isdecimal())) and not is_unknown(text)


def _is_count_or_mark(text: str) -> bool:
    return 0 < len(text) <= 3 or is_number(text) or text.lower() == "suppressed"


def _notes(table: Table, layout: Layout, warnings: list[Problem]) -> Mask:
    """A note has no year, age or sex, and has no count either unless it is below the table."""
    has_key = np.zeros(len(table), dtype=np.bool_)
    for role, at in layout.roles.items():
        if (key := "year" if role == "date" else role) in READ:
            has_key |= table.columns[at].where(partial(_is_known, key))
    if not has_key.any() and layout.count_columns:
        counts = (table.columns[at] for at in layout.count_columns)
        has_key = np.any([column.where(_is_count_or_mark) for column in counts], axis=0)
    is_comment = table.columns[0].where(re.compile(r"(?i)#(?:\s|$)|(?:sources?|notes?) ?:").match)
    doubtful = np.flatnonzero(~has_key)
    if not len(doubtful) or not has_key.any():
        return is_comment
    rest = table.take(doubtful)
    if layout.count_columns:
        is_data = np.any([rest.columns[at].where(is_number) for at in layout.count_columns], axis=0)
    else:
        is_data = np.sum([column.where(bool) for column in rest.columns], axis=0) > 1
    is_full = np.all([rest.columns[at].where(bool) for at in layout.roles.values()], axis=0)
    is_above_end = doubtful < np.flatnonzero(has_key)[-1]
    is_kept = is_data & (is_above_end | is_full)
    is_sum = np.all([rest.columns[at].equals("") for at in layout.roles.values()], axis=0)
    is_sum |= rest.columns[0].where(is_total)
    if len(lost := doubtful[is_data & ~is_kept & ~is_sum & ~is_comment[doubtful]]):
        message = f"{len(lost):,} rows below the table have no year, age or sex, so are not read."
        remedy = "If they hold counts, give their year, age and sex."
        warnings.append(table.warning(message, remedy, int(lost[0])))
    is_comment[doubtful[~is_kept]] = True
    return is_comment


def _without_summed_keys(table: Table, layout: Layout) -> list[Column[str]]:
    """A spreadsheet's total row may add up the years or ages too. Make those cells blank."""
    columns = list(table.columns)
    if len(table) < 3 or not is_total(columns[0].at(-1)):
        return columns
    is_last = np.arange(len(table)) == len(table) - 1
    for at in (at for role, at in layout.roles.items() if role in ("year", "age", "sex")):
        numbers = columns[at].amounts(lambda text: float(text) if text.isdecimal() else 0)
        if numbers[-1] == numbers[:-1].sum() > numbers[:-1].max():
            columns[at] = columns[at].put(is_last, "")
    return columns


def _mark_totals(table: Table, layout: Layout) -> Table:
    """In `Total,,,1234` the blank keys are totals too, and not unknown."""
    keys = [at for role, at in layout.roles.items() if role in KEY_ROLES]
    if not layout.count_columns:
        return table.take(~table.columns[0].where(is_total))
    columns = _without_summed_keys(table, layout)
    if not any("" in columns[at].values for at in keys):
        return table
    is_sum = np.all([columns[at].equals("") for at in keys], axis=0)
    for at in keys:
        # A spreadsheet labels its subtotals "2001 Total".
        if layout.roles.get("code") != at:
            is_sum |= columns[at].where(_SUBTOTAL.search)
            columns[at] = columns[at].map(lambda text: _SUBTOTAL.sub("", text))
    for at in {0, *keys}:
        is_sum |= columns[at].where(is_total)
    for at in keys:
        columns[at] = columns[at].put(is_sum & columns[at].equals(""), "total")
    return replace(table, columns=columns)
