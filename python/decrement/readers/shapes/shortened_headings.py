"""Headings that mean something only with their neighbours, written out in full."""

from collections.abc import Sequence
from itertools import pairwise

from decrement.readers.parsing import headings
from decrement.readers.parsing.age_digits import bands_from_digits
from decrement.readers.shapes.count_rows import Row
from decrement.readers.shapes.footnote_marks import without_note_numbers
from decrement.vocabulary import words
from decrement.vocabulary.labels import is_total, is_unknown
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.periods import IN_A_YEAR, NAMED_GRAINS, part_of_year

_FEWEST_PERIODS = 4


def spell_out(rows: Sequence[Row]) -> list[Row]:
    """The same rows, with any headings among them made plain."""
    found = [_with_plain_ages(_with_plain_years(row)) for row in rows]
    for at in range(len(found)):
        found[at] = _with_named_periods(found[at], found[at - 1] if at else ())
        if at and (whole := _unwrapped(found[at - 1], found[at])):
            found[at - 1 : at + 1] = whole, whole
    return found


def _with_plain_years(row: Row) -> Row:
    years = [int(text) for text in row if len(text) == 4 and text.isdecimal()]
    is_run = sum(abs(after - year) == 1 for year, after in pairwise(years)) > len(years) / 3
    if not is_run:
        return row
    distinct = list(dict.fromkeys(text for text in row if text[:4].isdecimal()))
    plain = dict(zip(distinct, without_note_numbers(distinct), strict=True))
    return [plain.get(text, text) for text in row]


def _with_plain_ages(row: Row) -> Row:
    """Ages across the top, in a language that we do not know. They end in an open band."""
    bands = bands_from_digits({text for text in row[1:] if not is_number(text)})
    is_open = any(band.endswith("+") for band in bands.values())
    return [bands.get(text, text) for text in row] if is_open else row


def _with_named_periods(row: Row, above: Row) -> Row:
    """1, 2, 3 beside or below `Week` are weeks, and would otherwise pass for ages."""
    numbered = [at for at, text in enumerate(row) if text.isdecimal() and len(text) < 3]
    numbers = [int(row[at]) for at in numbered]
    if len(numbers) < _FEWEST_PERIODS or numbers != list(range(1, len(numbers) + 1)):
        return row
    lead = [text for text in row[: numbered[0]] if text]
    over = {above[at] for at in numbered if above} - {""}
    # Counts may run 1, 2, 3 too, but beside the value of a key or under several headings.
    if len(over) > 1 or any(is_number(t) or headings.key_of(t) or part_of_year(t) for t in lead):
        return row
    names = [*lead[-1:], *over]
    for grain in NAMED_GRAINS:
        is_named = any(words.mentions(grain, n) and not words.mentions("age", n) for n in names)
        if is_named and len(numbers) <= IN_A_YEAR[grain] + 1:
            named = {at: f"{grain} {number}" for at, number in zip(numbered, numbers, strict=True)}
            return [named.get(at, text) for at, text in enumerate(row)]
    return row


def _is_age(text: str) -> bool:
    return headings.key_of(text) == "age" or is_total(text) or is_unknown(text)


def _unwrapped(upper: Row, lower: Row) -> Row | None:
    """One row for two, where the lower only ends some labels: `Under` and `1`, `All` and `ages`."""
    first = next((at for at, text in enumerate(upper) if at and text and _is_age(text)), 0)
    ended = [at for at in range(first or len(lower), len(lower)) if lower[at]]
    if not ended or sum(headings.key_of(text) == "age" for text in upper) < 3:
        return None
    whole = [" ".join(dict.fromkeys(filter(None, pair))) for pair in zip(upper, lower, strict=True)]
    is_wrapped = all(upper[at] and _is_age(whole[at]) for at in ended)
    return whole if is_wrapped and not all(_is_age(upper[at]) for at in ended) else None
