"""Columns that split the counts but are none of our keys, such as a region or a marital status."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from decrement.files.columns import Column, first_rows, group_by, has_repeats, sum_by
from decrement.readers.interface import Request
from decrement.readers.parsing import headings
from decrement.readers.tables import titles
from decrement.readers.tables.cause_trees import root_of
from decrement.readers.tables.observations import Observations
from decrement.readers.tables.roles import (
    go_together,
    holds_causes,
    is_area,
    is_numbered,
    is_numeric,
    share,
)
from decrement.readers.tables.wide_tables import UNNAMED
from decrement.vocabulary import words
from decrement.vocabulary.labels import fold, is_total, listed, quoted
from decrement.vocabulary.periods import find_period
from decrement.vocabulary.problems import InputError

# Offices round each count on its own, and leave a few people in no part.
_ROUNDING = 0.002
_MOST_LISTED = 40
_LEAST_TOTAL = 100  # below which a label may equal the others by chance
_MOST_LEVELS = 4


def settle_splits(seen: Observations, request: Request) -> Observations:
    """Find what each such column is, or stop. Nothing is added up that might count twice."""
    while split := _first_split(seen):
        at, row, earlier = split
        heading, column = seen.table.headings[at], seen.table.columns[at]
        sums = seen.sums(column)
        is_cause = words.mentions("code", words.without(heading, "label")) or re.search(
            r"(?i)cause|icd|diagnos", heading
        )
        titled = _by_title(seen, heading)
        may_be_cause = "code" not in seen.roles and not is_area(heading)
        if may_be_cause and (is_cause or titled == "code" or holds_causes(column)):
            seen = _as_role(seen, at, "code", "causes of death", request, "note")
        elif (total := _total(sums)) or (total == "" and _is_beside_others(seen, at)):
            seen = _take_total(seen, at, total, request)
        elif (
            (_has_words(column, "area") and not all(map(headings.measure_in, column.values)))
            or is_area(heading)
            or titled == "area"
            or (_are_places(heading) and "" not in sums and _has_subtotals(sums))
        ):
            seen = _as_areas(seen, _finest_area(seen, at), request, row, earlier)
        elif (titled == "group" or _is_of_groups(heading, column)) and not _has_subtotals(
            sums, is_whole=True
        ):
            seen = _add_up(seen, at, request)
        elif total := _unnamed_total(seen, at):
            seen = _take_total(seen, at, total, request)
        else:
            raise _not_understood(seen, at, row, earlier)
    return seen


def refuse_total_among_parts(seen: Observations) -> None:
    """`where` adds up the rows that it chooses, whatever the word for their total."""
    for at in seen.added:
        if total := _unnamed_total(seen, at):
            name = seen.table.headings[at]
            seen.account.suggest("where", **{name: total})
            message = f"`where` would add {quoted(total)} in {quoted(name)} to its own parts."
            raise InputError(seen.table.error(message, "List either the total or the parts."))


def _unnamed_total(seen: Observations, at: int) -> str | None:
    """The label that the file declares the total, or of which the others add up to a multiple.

    Polska      | 400
    Mazowieckie | 250
    Łódzkie     | 150
    """
    table, column = seen.table, seen.table.columns[at]
    if root := root_of(column.values, table.metadata.parents.get(table.headings[at], {})):
        return root
    sums = seen.sums(column)
    *others, top = sorted(sums, key=sums.__getitem__)
    if len(others) < 2 or sums[top] < _LEAST_TOTAL or sums[others[-1]] > 0.99 * sums[top]:
        return None
    # Each level of a hierarchy adds up to its top.
    levels = round(sum(sums.values()) / sums[top]) - 1
    group, groups = group_by([table.columns[key] for key in {*seen.roles.values()}])
    misfit = sum_by(group, seen.count * np.where(column.equals(top), -levels, 1), groups)
    is_total = 0 < levels <= _MOST_LEVELS and np.abs(misfit).sum() <= _ROUNDING * sums[top]
    return top if is_total and (groups > 1 or levels == 1) else None


def _by_title(seen: Observations, heading: str) -> str | None:
    """Labels with no heading are of the one split that the title names and no column gives."""
    if not is_numbered(heading) and not heading.startswith(UNNAMED):
        return None
    names = " ".join(seen.table.headings)
    given = {"code": "code" in seen.roles, "area": bool({"stratum", "population"} & {*seen.roles})}
    named = titles.splits_named(seen.table)
    left = [split for split in named if not given.get(split) and not words.mentions(split, names)]
    return left[0] if len(left) == 1 else None


def _numbers_rows(heading: str, column: Column[str]) -> bool:
    return is_numbered(heading) and is_numeric(column) and 2 * len(column.values) > len(column)


def _first_split(seen: Observations) -> tuple[int, int, int] | None:
    """A column in which two rows with the same keys differ, and those rows."""
    table = seen.table
    keys = [at for role, at in seen.roles.items() if role != "identifier"]
    columns = [table.columns[at] for at in {*keys, *seen.added}]
    unused = [at for at in seen.unused if len(table.columns[at].values) > 1]
    unused = [at for at in unused if not _numbers_rows(table.headings[at], table.columns[at])]
    if not unused or not has_repeats(columns):
        return None
    group, groups = group_by(columns)
    first = first_rows(group, groups)[group]

    def likelihood(at: int) -> tuple[object, ...]:
        """A total or a known heading shows a split best; then words, and then few values."""
        column, heading = table.columns[at], table.headings[at]
        has_total = any(map(is_total, column.values[:_MOST_LISTED]))
        is_flag = "" in column.values or bool(re.search(r"(?i)status$|flag|note|qf$", heading))
        is_known = is_area(heading) or words.mentions("group", heading)
        longest = max(map(len, column.values[:_MOST_LISTED]))
        is_figure = headings.is_rate(heading) or (
            is_numeric(column) and 2 * len(column.values) > len(column)
        )
        return (
            not has_total,
            not is_known,
            is_figure,
            is_flag,
            is_numeric(column),
            len(column.values),
            -longest,
        )

    for at in sorted(unused, key=likelihood):
        index = table.columns[at].index
        if (differs := index != index[first]).any():
            row = int(differs.argmax())
            return at, row, int(first[row])
    return None


def _total(sums: Mapping[str, float]) -> str | None:
    """The label of the total: one that says so, or one that sounds so and is the largest."""
    if named := [text for text in sums if is_total(text)]:
        return max(named, key=sums.__getitem__)
    largest = max(sums, key=sums.__getitem__)
    if not largest:
        return largest if sums[largest] * (2 + _ROUNDING) >= sum(sums.values()) > 0 else None
    sounds_so = words.mentions("total", largest) and not re.search(r"(?i)\bother\b", largest)
    return largest if sounds_so else None


def _is_beside_others(seen: Observations, at: int) -> bool:
    """A blank total shares its keys with its parts. A row with no flag shares them with none."""
    is_blank = seen.table.columns[at].equals("")
    group, _ = group_by([seen.table.columns[key] for key in {*seen.roles.values(), *seen.added}])
    return bool(np.isin(group[~is_blank], group[is_blank]).any())


def _has_words(column: Column[str], meaning: str) -> bool:
    return share(column, partial(words.mentions, meaning)) > 0.5


def _is_of_groups(heading: str, column: Column[str]) -> bool:
    if words.mentions("registration", heading) and share(column, find_period) > 0.5:
        return True  # each death has one year of registration, and one of occurrence
    has_member = any(words.mentions("group member", text) for text in column.values[:_MOST_LISTED])
    return words.mentions("group", heading) or (has_member and len(column.values) < _MOST_LISTED)


def _has_subtotals(sums: Mapping[str, float], is_whole: bool = False) -> bool:
    """Whether one label may include others, as a nation does its regions.

    Unless the parts are known to be `whole`, a label that outweighs all the others is suspect.
    """
    counts = np.array([count for count in sums.values() if count > 0])
    if len(counts) < 3:
        return False
    # Each level of a whole hierarchy adds up to its top.
    times = counts.sum() / counts.max()
    is_multiple = times > 1.5 and abs(times - round(times)) < _ROUNDING / 2
    if is_multiple or (times <= 2 and not is_whole):
        return True
    # A nation is its largest part and one more, though each count may have been rounded.
    top, second, *others = np.sort(counts)[::-1]
    if (
        len(counts) <= _MOST_LISTED
        and top >= 10_000
        and np.isclose(second + others, top, 1e-4).any()
    ):
        return True
    ends = np.concatenate([[0], np.cumsum(counts)])
    large = np.flatnonzero(counts >= 1_000)
    below = np.isin(ends[large + 1] + counts[large], ends) & (
        np.roll(counts, -1)[large] < counts[large]
    )
    above = np.isin(ends[large] - counts[large], ends) & (np.roll(counts, 1)[large] < counts[large])
    # Among many labels, a few equal their neighbours by chance.
    return bool(counts[large][below | above].sum() > 0.05 * counts.sum())


def _are_places(heading: str) -> bool:
    return is_numbered(heading) or fold(heading) in ("name", "section")


def _tell(
    seen: Observations,
    severity: Literal["warning", "note"],
    message: str,
    remedy: str,
    request: Request,
) -> None:
    request.warnings.append(replace(seen.table.warning(message, remedy), severity=severity))


def _take_total(seen: Observations, at: int, total: str, request: Request) -> Observations:
    name, column = seen.table.headings[at], seen.table.columns[at]
    kept = seen.take(column.equals(total))
    message = (
        f"Only the rows with {quoted(total)} in {quoted(name)} are read: the others are its parts."
    )
    severity: Literal["warning", "note"] = "note"
    for key in seen.roles.keys() & {"year", "date", "sex", "age", "code"}:
        before, after = (rows.table.columns[seen.roles[key]].values for rows in (seen, kept))
        if lost := sorted({*before} - {*after}):
            message += f" The {key} {listed([*map(quoted, lost)], 5)} has none, and is left out."
            severity = "warning"
    remedy = f"To have the parts, set `columns: {{stratum: {name}}}` in dataset.yml."
    _tell(seen, severity, message, remedy, request)
    seen.account.left_out.append(f"rows without {quoted(total)} in {quoted(name)}")
    seen.account.suggest("where", **{name: total})
    return kept


def _as_role(
    seen: Observations,
    at: int,
    role: str,
    reading: str,
    request: Request,
    severity: Literal["warning", "note"] = "warning",
) -> Observations:
    name = seen.table.headings[at]
    remedy = (
        f"If not, say what it is in dataset.yml, as in `columns: {{stratum: {name}}}`, "
        "or choose its rows with `where`."
    )
    _tell(seen, severity, f"The column {quoted(name)} is read as {reading}.", remedy, request)
    seen.account.columns[quoted(name)] = role
    seen.account.suggest("columns", **{role: name})
    return replace(seen, roles=seen.roles | {role: at})


def _finest_area(seen: Observations, at: int) -> int:
    """Of the columns that name places, that of the smallest, in words if there is one."""
    table = seen.table
    areas = [
        other
        for other in seen.unused
        if is_area(table.headings[other]) or fold(table.headings[other]) == "name"
    ]
    finest = max([at, *areas], key=lambda other: len(table.columns[other].values))
    alike = [at for at in seen.unused if go_together(table.columns[finest], table.columns[at])]

    def merit(other: int) -> int:
        return sum(map(str.islower, "".join(table.columns[other].values[:_MOST_LISTED])))

    return max([finest, *alike], key=merit)


def _as_areas(
    seen: Observations, at: int, request: Request, row: int, earlier: int
) -> Observations:
    """Regions are strata, which add up. Countries, and areas that may nest, are kept apart."""
    heading = seen.table.headings[at]
    column, parents = seen.table.columns[at], seen.table.metadata.parents.get(heading, {})
    may_nest = not {*column.values}.isdisjoint(map(parents.get, column.values))
    may_nest |= _has_subtotals(seen.sums(column))
    is_apart = may_nest or words.mentions("country", heading) or "stratum" in seen.roles
    if not is_apart:
        return _as_role(seen, at, "stratum", "areas that add up to the whole", request)
    if "population" in seen.roles and len(seen.table.columns[seen.roles["population"]].values) > 1:
        raise _not_understood(seen, at, row, earlier)
    reading = "separate populations" + (", since some may include others" if may_nest else "")
    return _as_role(seen, at, "population", reading, request, "note")


def _add_up(seen: Observations, at: int, request: Request) -> Observations:
    name, values = seen.table.headings[at], seen.table.columns[at].values
    message = f"The rows for {listed(values)} in {quoted(name)} are added up."
    remedy = f"If some include others, list those to add: `where: {{{name}: [...]}}`."
    _tell(seen, "warning", message, remedy, request)
    seen.account.columns[quoted(name)] = "added up"
    seen.account.suggest("where", **{name: values})
    return replace(seen, added=(*seen.added, at))


def _not_understood(seen: Observations, at: int, row: int, earlier: int) -> InputError:
    table, name, column = seen.table, seen.table.headings[at], seen.table.columns[at]
    message = (
        f"The column {quoted(name)} is not understood, and it splits the counts: this "
        f"row has {quoted(column.at(row))} where line {table.line[earlier]} has "
        f"{quoted(column.at(earlier))}."
    )
    role = "sex" if all(headings.is_value_of("sex", text) for text in column.values) else "stratum"
    remedy = (
        f"In dataset.yml, say what it is, as in `columns: {{{role}: {name}}}`, or list "
        f"the values to add up, as in `where: {{{name}: [{listed(column.values)}]}}`."
    )
    sums = seen.sums(column)
    are_measures = headings.is_unit(name) or all(map(headings.measure_in, column.values))
    if 2 * column.equals("").sum() > len(column) and not _is_beside_others(seen, at):
        # A column of flags, which tells apart just a few rows.
        seen.account.suggest(
            "where", **{name: [t for t in column.values if t != column.at(earlier)]}
        )
    elif role in seen.roles or are_measures or _has_subtotals(sums):
        seen.account.suggest("where", **{name: max(sums, key=sums.__getitem__)})
    else:
        seen.account.suggest("columns", **{role: name})
    return InputError(table.error(message, remedy, row))
