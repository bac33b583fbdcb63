"""Whether a row holds counts. Years and ages are numbers too, and may be its headings."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from decrement.readers.parsing import headings
from decrement.vocabulary.limits import OLDEST_AGE
from decrement.vocabulary.numbers import is_number

Row = Sequence[str]
# A title, or a name with its value, fills no more cells of its row than this.
TITLE_CELLS = 2
_MISSING_COUNT = re.compile(r"[-–—.:x*]|\.\.+|…|<\d+|\[[a-z]\]")
_YEAR = re.compile(r"(18|19|20|21)\d\d")
_YEAR_STEPS, _AGE_STEPS = (0, 1, 5, 10), (1, 4, 5, 10)
# So many in regular steps are headings, whatever stands beside them.
_MANY_YEARS, _MANY_AGES = 5, 17
_SEVERAL_AGES = 3


def filled(row: Row) -> list[int]:
    return [at for at, text in enumerate(row) if text]


def is_count(text: str) -> bool:
    return bool(is_number(text) or _MISSING_COUNT.fullmatch(text))


def holds_counts(row: Row, above: Row | None, named: Mapping[str, str]) -> bool:
    """`above` is the last row of headings so far, and `named` the user's `columns`."""
    if above and _has_label_under_key(row, above, named):
        return len(filled(row)) > 1
    if not (columns := [at for at in filled(row) if at and is_number(row[at])]):
        return _has_only_missing_counts(row)
    numbers = [re.sub(r"\.0$|(?<=^\d{4})\.[01]\d$", "", row[at]) for at in columns]
    if not all(text.isdecimal() and len(text) <= 4 for text in numbers):
        return True
    # A heading that is merged down stands in each of its rows.
    stub = [row[at] for at in filled(row[: columns[0]]) if not (above and row[at] == above[at])]
    is_named = all(headings.names_a_key(text) or text in named.values() for text in stub)
    is_top = len(filled(above or ())) <= TITLE_CELLS and not any(map(headings.key_of, stub[1:]))
    if all(map(_YEAR.fullmatch, numbers)):
        # Years do not head the same columns twice.
        if above and not is_named and all(_YEAR.fullmatch(above[at]) for at in columns):
            return list(row[columns[0] :]) != list(above[columns[0] :])
        return not _years_are_headings(row, numbers, stub, is_named, is_top, above is None)
    return not _ages_are_headings(row[columns[0] :], numbers, stub, is_named, is_top)


def _has_label_under_key(row: Row, above: Row, named: Mapping[str, str]) -> bool:
    """Once two of our headings are found, a label below them starts the counts.

    Year | Age | Deaths
    2019 | 0   | 1925
    2019 | 1-4 | 2040
    """
    roles = headings.find_roles(above, named)
    keys = [at for role, at in roles.items() if role not in headings.COUNT_ROLES]
    if len(roles) < 2 or not keys:
        return False
    return any(
        row[at] not in ("", above[at]) and not headings.role_of(row[at]) for at in (0, min(keys))
    )


def _has_only_missing_counts(row: Row) -> bool:
    """A label beside marks for missing counts. Among other ages, `<1` is no such mark.

    Sex   | <1 | 1-4 | 5-9 | 10-14
    Women | <5 | ..  | -   | -
    Men   | 12 | 7   | -   | 6
    """
    ages = sum(headings.key_of(text) == "age" and "<" not in text for text in row[1:])
    has_marks = any(map(_MISSING_COUNT.fullmatch, row[1:]))
    return ages < _SEVERAL_AGES and has_marks and any(map(headings.key_of, row))


def _steps(numbers: Row) -> list[int]:
    return [int(after) - int(before) for before, after in pairwise(numbers)]


def are_years_in_steps(cells: Row) -> bool:
    steps = _steps([text for text in cells if _YEAR.fullmatch(text)])
    return sum(abs(step) in _YEAR_STEPS for step in steps) > len(steps) / 2


def _years_are_headings(
    row: Row, years: Row, stub: Row, is_named: bool, is_top: bool, is_first: bool
) -> bool:
    """Years head columns beside the name of a key, at a table's top, or in a long run.

    Age   | 2018 | 2019
    75-79 | 1410 | 1388
    80-84 | 1925 | 2040
    """
    is_run = are_years_in_steps(years)
    # The first headings of a block may have its sex in their corner.
    stub_keys = set(map(headings.key_of, stub)) - {None, "sex" if is_first else None}
    keys_follow = sum(map(headings.names_a_key, row)) > 1 and stub_keys <= {"year"}
    if is_named or keys_follow:
        return True
    return (is_top and (is_run or not stub_keys)) or (is_run and len(years) >= _MANY_YEARS)


def _ages_are_headings(cells: Row, ages: Row, stub: Row, is_named: bool, is_top: bool) -> bool:
    """Ages head columns if they rise as ages do, or if bands stand among them.

    Year | 0  | 1 | 5 | 10 | 15+
    2018 | 12 | 3 | 2 | 4  | 950
    2019 | 10 | 1 | 5 | 3  | 961
    """
    if not all(int(age) <= OLDEST_AGE or age == "999" for age in ages):
        return False
    steps = _steps(ages)
    is_run = len(steps) > 1 and sum(step in _AGE_STEPS for step in steps) > len(steps) * 3 / 4
    has_bands = "age" in map(headings.key_of, cells) or any(re.match(r"< ?\d", t) for t in stub)
    if is_named or (is_top and (has_bands or not any(map(headings.key_of, stub)))):
        return has_bands or is_run
    return is_run and (has_bands or len(ages) >= _MANY_AGES)
