"""Which rows at the top of a table are its headings: the last run of them above its counts."""

from collections.abc import Mapping, Sequence

from decrement.readers.parsing import headings
from decrement.readers.parsing.joined_headings import split_heading
from decrement.readers.shapes.count_rows import TITLE_CELLS, Row, filled, holds_counts, is_count
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.periods import IN_A_YEAR, part_of_year

_COLUMNS_TRIED = 40
_MOST_NUMBERS_IN_PREAMBLE = 3
_FEWEST_UNKNOWN_HEADINGS = 3
_ROWS_TO_COUNTS = 3  # from the headings, of which the first may be blank


def find_heading_rows(rows: Sequence[Row], named: Mapping[str, str]) -> tuple[int, int] | None:
    """The positions of the first and last. `named` is the user's `columns`."""
    first = last = -1
    for at in range(_end_of_preamble(rows, named), len(rows)):
        row, above = rows[at], rows[last] if last >= 0 else None
        if holds_counts(row, above, named):
            if above:
                break
        elif above and last == at - 1 and _continues_headings(row, above):
            last = at
        elif (_has_known_headings(row, named) and not (above and _is_section(row, above))) or (
            _has_unknown_headings(row, rows[at + 1 :], above, named)
        ):
            first = last = at
    if last < 0:
        return None
    while first and any(rows[first - 1][1:]) and not holds_counts(rows[first - 1], None, named):
        first -= 1
    return first, last


def _end_of_preamble(rows: Sequence[Row], named: Mapping[str, str]) -> int:
    """Names and values above a row of our headings are no table.

    Rows      | 25
    Extracted | 2020
    Year      | Age | Deaths
    """
    roles = [len(headings.find_roles(row, named)) for row in rows]
    if max(roles, default=0) < 2:
        return 0
    above = rows[: roles.index(max(roles))]
    numbers = sum(any(map(is_number, row[1:])) for row in above)
    are_pairs = all(len(filled(row)) <= TITLE_CELLS for row in above)
    return len(above) if are_pairs and numbers <= _MOST_NUMBERS_IN_PREAMBLE else 0


def _has_known_headings(row: Row, named: Mapping[str, str]) -> bool:
    """A row names our columns, holds values of a key, or says what is counted, as these do.

    Year | Age    | Deaths
         | Males  | Females
         | Deaths | Population
    """
    if not any(row[1:]):
        return False
    cells = row[1:_COLUMNS_TRIED]
    is_worded = len(filled(row)) > TITLE_CELLS and not any(map(is_number, row))
    return (
        (len(filled(row)) > 1 and bool(headings.find_roles(row, named)))
        or any(is_number(text) or split_heading(text, headings.READ).keys for text in cells)
        or sum(bool(part_of_year(text)) for text in cells) >= IN_A_YEAR["quarter"]
        or ((is_worded or not row[0]) and any(map(headings.measure_in, [row[0], *cells])))
    )


def _has_unknown_headings(
    row: Row, below: Sequence[Row], above: Row | None, named: Mapping[str, str]
) -> bool:
    """Below a title, words that we do not know are headings if each stands over a count.

    Deaths in 2019
        | Nord | Sud | Est
    0-4 | 12   | 9   | 4
    """
    columns = [at for at in filled(row) if at]
    counts = next(filter(any, below[:_ROWS_TO_COUNTS]), None)
    return (
        counts is not None
        and len(filled(above or ())) <= TITLE_CELLS
        and len({row[at] for at in columns}) >= _FEWEST_UNKNOWN_HEADINGS
        and all(is_count(counts[at]) for at in columns[-_FEWEST_UNKNOWN_HEADINGS:])
        and holds_counts(counts, row, named)
    )


def _is_section(row: Row, above: Row) -> bool:
    """One label, below headings that already tell their columns apart, heads the rows below it.

    Age | 2018  | 2019
        | Males |
    0-4 | 12    | 9
    """
    labels = [text for text in above[1:] if text]
    are_distinct = len(labels) == len(set(labels)) and len(filled(above)) > TITLE_CELLS
    return are_distinct and len(set(filter(None, row))) == 1


def _continues_headings(row: Row, above: Row) -> bool:
    """A further row of headings labels the columns of counts, or names only the keys.

        | 2019  |
        | Males | Females
    Age |       |
    """
    if any(row) and all(headings.names_a_key(text) for text in row if text):
        return True
    values = (at for at in filled(above) if at and not headings.names_a_key(above[at]))
    return any(row[next(values, len(above)) :]) and not _is_section(row, above)
