"""Totals and subtotals that no word marks, and that only their counts or ranges give away."""

import re
from functools import lru_cache

import numpy as np

from decrement.files.columns import Amounts, Mask, sum_by, zip_columns
from decrement.readers.cells import Cells
from decrement.readers.interface import Request
from decrement.readers.parsing import headings
from decrement.readers.tables.account import Account
from decrement.readers.tables.observations import Observations
from decrement.vocabulary import words
from decrement.vocabulary.ages import ALL_AGES, read_age
from decrement.vocabulary.codes import ranges_named_in, ranges_of
from decrement.vocabulary.labels import ALL, is_total, listed, quoted
from decrement.vocabulary.problems import InputError
from decrement.vocabulary.sexes import read_sex

_ROUNDING = 0.002
# Causes may exceed their total by this much before some must include others.
_EXCESS = 0.01
# The widest causes may leave this much of their total to causes that are not listed.
_UNLISTED = 0.05
_WHOLE_RANGE = re.compile(r"0{2,3}[01]\*? ?[-–] ?E?999\d?\*?")
_MOST_CAUSES = 1_000
_MOST_CELLS = 5_000


def mark_coded_totals(seen: Observations) -> Observations:
    """Age 999, sex 0 and the like are totals where they equal the sum of the others."""
    for key in seen.roles.keys() & {"age", "sex"}:
        column = seen.table.columns[seen.roles[key]]
        doubtful = [text for text in column.values if _is_doubtful(key, text)]
        sums = seen.sums(column) if doubtful else {}
        parts = sum(count for text, count in sums.items() if _is_part(key, text))
        for text in doubtful if len(sums) > 2 else ():
            others = parts - sums[text] * _is_part(key, text)
            if others and abs(sums[text] - others) <= _ROUNDING * others:
                seen.account.columns[f"{key} {quoted(text)}"] = (
                    "the total, since it equals the others"
                )
                seen = seen.with_column(seen.roles[key], column.put(column.equals(text), "total"))
    return seen


def _is_doubtful(key: str, text: str) -> bool:
    is_code = text.removesuffix(".0") in (("999",) if key == "age" else ("9",))
    return is_code or (bool(text) and not headings.is_value_of(key, text))


def _is_part(key: str, text: str) -> bool:
    try:
        return read_age(text) != ALL_AGES if key == "age" else read_sex(text) != ALL
    except ValueError:
        return False


def without_statistics(seen: Observations) -> Observations:
    """Rows such as `Median age` or `Sex ratio` stand among the counts of some tables."""
    for key in seen.roles.keys() & {"age", "sex"}:
        column = seen.table.columns[seen.roles[key]]
        others = [
            text
            for text in column.values
            if not headings.is_value_of(key, text)
            if headings.is_rate(text) or words.mentions("average", text)
        ]
        if len(others) < len(column.values):
            seen.account.left_out += [f"the {key} {quoted(text)}" for text in others]
            seen = seen.take(~column.where(others.__contains__))
    return seen


@lru_cache(maxsize=50_000)
def is_all_causes(label: str) -> bool:
    """`000-999` takes in every numbered code, and `001-102 I-XXII. All causes` says so."""
    if _WHOLE_RANGE.fullmatch(label) or is_total(label):
        return True
    rest = words.without(label, "all causes") if words.mentions("all causes", label) else "?"
    return re.fullmatch(r"(\b(\d+|[ivx]+|[a-z])\b ?)*", rest[:100]) is not None


def without_named_parts(seen: Observations) -> Observations:
    """`of which lung` is inside another cause, and without ICD codes nothing says which."""
    codes = seen.table.columns[seen.roles["code"]]
    is_part = codes.where(
        lambda text: (
            words.pattern("of which").match(words.plain(text)) and not ranges_named_in(text)
        )
    )
    if not is_part.any():
        return seen
    row = int(is_part.argmax())
    if not any(map(is_all_causes, codes.values)):
        message = f"The cause {quoted(codes.at(row))} is part of another, and would count twice."
        remedy = "Leave it out with `where`, or take its deaths from the wider cause and rename it."
        seen.account.suggest("where", code=codes.take(~is_part).values)
        raise InputError(seen.table.error(message, remedy, row))
    seen.account.left_out += [f"the cause {quoted(text)}" for text in codes.take(is_part).values]
    return seen.take(~is_part)


def without_nested_causes(deaths: Cells, request: Request, account: Account) -> Cells:
    """Where causes in words exceed their total, keep those that add up to it, or else the total."""
    codes = deaths["code"]
    if ALL not in codes.values or len(codes.values) < 4:
        return deaths
    is_coded = zip_columns(codes, deaths["icd_revision"]).where(
        lambda pair: ranges_of(*pair) or ranges_named_in(pair[0])
    )
    is_whole = codes.equals(ALL)
    group, groups = deaths.groups_across("code")
    total = sum_by(group, np.where(is_whole, deaths.count, 0), groups)
    count = np.where(~is_whole & (total > 0)[group], np.nan_to_num(deaths.count), 0)
    slack = _ROUNDING * total.sum() + deaths["origin"].at(0).rounded_to * np.sqrt(len(deaths))
    if count.sum() <= total.sum() + slack or count[is_coded].sum() > count.sum() / 2:
        return deaths
    widest = np.zeros(len(codes.values), dtype=np.bool_)
    if len(codes.values) <= _MOST_CAUSES:
        largest = np.argsort(-total)[: min(_MOST_CELLS, int(np.count_nonzero(total)))]
        place = np.full(groups, -1)
        place[largest] = np.arange(len(largest))
        rows = place[group] >= 0
        matrix = np.zeros((len(largest), len(codes.values)))
        np.add.at(matrix, (place[group[rows]], codes.index[rows]), count[rows])
        widest = _adding_up(matrix, total[largest])
    if not widest.any() and count.sum() <= (1 + _EXCESS) * total.sum():
        return deaths
    is_left_out = (
        ~is_whole
        & ~widest[codes.index]
        & ((total > 0)[group] | widest.any() | np.isnan(deaths.count) | (deaths.count == 0))
    )
    names = codes.take(is_left_out).values
    shown = listed([*map(quoted, names[:4])], 3)
    if widest.any():
        message = f"{len(names):,} of the causes are parts of others, and are left out: {shown}."
    else:
        message = (
            "The causes add up to more than their total, so some include others. "
            "Only the total of all causes is read."
        )
    remedy = "To choose the causes, list ones that do not overlap: `where: {code: [...]}`."
    request.warnings.append(deaths.problem("warning", int(is_left_out.argmax()), message, remedy))
    account.left_out.append(f"the causes {shown}")
    return deaths.take(~is_left_out)


def _adding_up(counts: Amounts, total: Amounts) -> Mask:
    """The causes that add up to the total in every cell and hold all the others. Else none.

    `counts` is (cells, causes), with the causes in the table's order.
    """
    for propose in (_by_regression, _by_order):
        widest = propose(counts, total)
        rest = total - counts[:, widest].sum(axis=1)
        if (rest < -0.5 - _ROUNDING * total).any() or rest.sum() > _UNLISTED * total.sum():
            continue
        holders = np.column_stack([counts[:, widest], rest]) + 0.5
        if all((counts[:, [at]] <= holders).all(axis=0).any() for at in np.flatnonzero(~widest)):
            return widest
    return np.zeros(counts.shape[1], dtype=np.bool_)


def _by_regression(counts: Amounts, total: Amounts) -> Mask:
    """Regress the total on the causes: the widest get a weight of 1, and their parts 0."""
    widest = np.zeros(counts.shape[1], dtype=np.bool_)
    order = np.argsort(-counts.sum(axis=0), kind="stable")
    order = order[counts[:, order].any(axis=0)]
    if len(total) > len(order):
        weighted = counts[:, order] / np.sqrt(total)[:, None]
        # The last part of a cause is that cause less its other parts, and would leave the fit open.
        lengths = np.abs(np.diag(np.linalg.qr(weighted, mode="r")))
        is_new = lengths > 1e-8 * np.linalg.norm(weighted, axis=0)
        weights = np.linalg.lstsq(weighted[:, is_new], np.sqrt(total), rcond=None)[0]
        widest[order[is_new][weights > 0.5]] = True
    return widest


def _by_order(counts: Amounts, _total: Amounts) -> Mask:
    """A list gives each cause before its parts, which fit within it between them."""
    widest = np.zeros(counts.shape[1], dtype=np.bool_)
    room: list[Amounts] = []  # what is left of each cause that the last one lies within
    for at in np.flatnonzero(counts.any(axis=0)):
        own = counts[:, at]
        while room and (own > room[-1] + 0.5).any():
            room.pop()
        widest[at] = not room
        if room:
            room[-1] = room[-1] - own
        room.append(own)
    return widest
