"""The keys that run across a wide table: what the heading of each column of counts says."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from decrement.files.grids import Table
from decrement.readers.interface import Request
from decrement.readers.parsing import headings
from decrement.readers.parsing.joined_headings import Joined, open_keys_beside, split_heading
from decrement.readers.tables import titles
from decrement.readers.tables.account import Account
from decrement.readers.tables.roles import is_area, is_numeric, our_name, share
from decrement.vocabulary import words
from decrement.vocabulary.labels import fold, is_total, is_unknown, quoted
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.periods import part_of_year
from decrement.vocabulary.problems import InputError
from decrement.vocabulary.sexes import sexes_by_letter
from decrement.vocabulary.years import date_parts

# What `columns`, `where` and `labels` call a row of headings that has no name.
UNNAMED = "heading"


@dataclass(frozen=True)
class Across:
    positions: list[int]
    # For each key, or other row of headings, the label of each of those columns.
    labels: dict[str, list[str]]


@dataclass(frozen=True)
class _Heading:
    keys: dict[str, str]
    rests: tuple[str, ...]  # one for each row of headings
    other_keys: str | None
    is_rate: bool

    @property
    def has_more(self) -> bool:
        """Whether it has words that are neither keys nor what is counted."""
        return any(words.without(rest, "of deaths", "of exposure", "number") for rest in self.rests)


def folded_labels(request: Request) -> dict[str, dict[str, str]]:
    return {
        our_name(name): {fold(theirs): ours for theirs, ours in known.items()}
        for name, known in request.settings.labels.items()
    }


def _levels(table: Table, at: int) -> tuple[str, ...]:
    return table.stacked[at] if table.stacked else (table.headings[at],)


def _read_headings(
    table: Table, positions: Sequence[int], open_keys: set[str], request: Request
) -> dict[int, _Heading]:
    labels = folded_labels(request)
    lowest = [_levels(table, at)[-1] for at in positions]
    labels["sex"] = sexes_by_letter(lowest) | labels.get("sex", {})
    # Age bands that a spreadsheet turned into dates look like years.
    undated = (text for text in lowest if not date_parts(text))
    if (
        "age" in open_keys
        and any(map(date_parts, lowest))
        and "age" in map(headings.key_of, undated)
    ):
        open_keys = open_keys - {"year"}
    found = {}
    for at in positions:
        keys: dict[str, str] = {}
        parts: list[Joined] = []
        for text in _levels(table, at):
            part = split_heading(text, open_keys - keys.keys(), labels)
            # A label merged down several rows is given again in each.
            is_again = bool(parts) and text in keys.values()
            parts.append(Joined() if is_again else part)
            keys |= dict(parts[-1].keys)
        other = next((part.other_keys for part in reversed(parts) if part.other_keys), None)
        rests = tuple(part.rest for part in parts)
        found[at] = _Heading(keys, rests, other, any(map(headings.is_rate, rests)))
    return found


def _may_hold_counts(table: Table, at: int) -> bool:
    """Any column with a heading may, unless it is one of words."""

    def is_word(text: str) -> bool:
        return len(text) > 3 and not is_number(text) and fold(text) != "suppressed"

    return any(_levels(table, at)) and share(table.columns[at], is_word) < 0.9


def find_across(
    table: Table, roles: Mapping[str, int], request: Request, account: Account
) -> Across | None:
    """The columns that are headed by years, sexes or ages, alone or together."""
    free = [at for at in range(len(table.headings)) if at not in roles.values()]
    free = [at for at in free if _may_hold_counts(table, at)]
    found = _read_headings(table, free, open_keys_beside(roles), request)
    keyed = [heading for heading in found.values() if heading.keys]
    kinds = Counter(frozenset(heading.keys) for heading in keyed if not heading.is_rate)
    if not kinds:
        return None
    keys = max(kinds, key=lambda kind: (len(kind), "year" in kind, "age" in kind, kinds[kind]))
    start = min(at for at, heading in found.items() if heading.keys and heading.keys.keys() <= keys)

    groups = {
        heading.rests for heading in keyed if heading.keys.keys() == keys and heading.has_more
    }

    def fits(at: int, heading: _Heading) -> bool:
        if heading.is_rate or not heading.keys.keys() <= keys:
            return False
        is_summed = bool(heading.other_keys or heading.keys or (at > start and any(heading.rests)))
        is_beside = heading.other_keys is not None and heading.rests in groups
        return heading.keys.keys() == keys or is_beside or (is_summed and not heading.has_more)

    kept = {at: heading for at, heading in found.items() if fits(at, heading)}
    labels = {
        key: [heading.keys.get(key) or _missing(heading, key) for heading in kept.values()]
        for key in headings.READ
        if key in keys
    }
    for level, name in enumerate(_row_names(table, labels)):
        rests = [heading.rests[level] for heading in kept.values()]
        if any(rests):
            labels[name] = [rest or "total" for rest in rests]
    strays = {at: heading for at, heading in found.items() if at not in kept}
    has_total = any(heading.other_keys == "total" and not heading.keys for heading in kept.values())
    _check_strays(table, roles, list(kept), strays, min(keys), has_total, request, account)
    return Across(list(kept), labels)


def _missing(heading: _Heading, key: str) -> str:
    """A column that names no sex or age, where others do, is their total or their unknown."""
    return "unknown" if heading.other_keys == "unknown" and key != "year" else "total"


def _row_names(table: Table, taken: Collection[str]) -> list[str]:
    names = list(table.row_names) or [""]
    unnamed = [at for at, name in enumerate(names) if not name or fold(name) in taken]
    for number, at in enumerate(reversed(unnamed), 1):
        names[at] = UNNAMED if number == 1 else f"{UNNAMED} {number}"
    return names


def _check_strays(
    table: Table,
    roles: Mapping[str, int],
    kept: Sequence[int],
    strays: Mapping[int, _Heading],
    key: str,
    has_total: bool,
    request: Request,
    account: Account,
) -> None:
    """Numbers under a heading that is not understood may be counts."""
    first, last = min(kept), max(kept)
    # Row numbers and other keys come before ours, or among them.
    start = min(first, max(roles.values(), default=first))
    for at, stray in strays.items():
        heading = table.headings[at]
        if at <= start or stray.is_rate or not is_numeric(table.columns[at]):
            continue
        is_other = any(words.mentions(meaning, heading) for meaning in ("average", "of which"))
        if stray.keys or is_other or (key == "sex" and has_total):
            account.left_out.append(f"the column {quoted(heading)}")
            continue
        message = f"The heading {quoted(heading)} is not a value of {key}."
        remedy = (
            "Correct it or remove the column, or say in dataset.yml what it means, as in "
            f"`labels: {{{key}: {{{heading}: ...}}}}`."
        )
        if key != "sex" and (first < at < last or re.search(r"\d", heading)):
            raise InputError(table.error(message, remedy))
        request.warnings.append(table.warning(f"{message} Its column is not read.", remedy))


def has_periods_across(table: Table) -> bool:
    lowest = [_levels(table, at)[-1] for at in range(len(table.headings))]
    periods = sum(bool(part_of_year(text)) for text in lowest)
    return periods > 1 and 2 * periods > sum(map(is_numeric, table.columns)) - 2


def find_other_across(table: Table, roles: Mapping[str, int], is_asked: bool) -> Across | None:
    """Columns of counts under other labels: if the user names their row, or they are months
    or the places that the title speaks of.

    So are those under several rows of headings, which no list of records has.
    """
    last_key = max((at for role, at in roles.items() if role in headings.KEY_ROLES), default=-1)
    found = [
        at
        for at in range(last_key + 1, len(table.headings))
        if at not in roles.values() and any(_levels(table, at))
        if is_numeric(table.columns[at]) or all(map(is_unknown, table.columns[at].values))
    ]
    has_total = any(is_total(table.headings[at]) for at in found)
    are_places = len(found) > 2 and not has_total and titles.splits_named(table) == ["area"]
    are_places &= not any(map(is_area, table.headings)) and not any(
        headings.measure_in(table.headings[at]) or headings.is_rate(table.headings[at])
        for at in found
    )
    is_plain = are_places or has_periods_across(table)
    if len(found) < 2 or not (is_asked or is_plain or len(table.row_names) > 1):
        return None
    levels = zip(*(_levels(table, at) for at in found), strict=True)
    names = _row_names(table, ())
    return Across(
        found,
        {
            name: [text or "total" for text in level]
            for name, level in zip(names, levels, strict=True)
        },
    )
