"""Footnote numbers that lost their superscript, as in `All ages 5` and `20201` for 2020¹."""

import re
from collections import Counter
from collections.abc import Sequence

from decrement.readers.parsing import headings
from decrement.vocabulary.labels import is_total, is_unknown

_MARKED = re.compile(r"(.*?[^\s:])(?:[ ,]+|(?<=[^\W\d]{3}))\(?\d{1,2}[)/]?")
_YEAR = re.compile(r"((?:18|19|20)\d\d)( ?\d(?:[ ,]+\d){0,3})?")
_MOST_LABELS = 2_000
_LONGEST = 60


def without_note_numbers(labels: Sequence[str]) -> Sequence[str]:
    """The labels of one row or column. A number stays if it may be what tells them apart."""
    if len(labels) > _MOST_LABELS:
        return labels
    stems = _years(labels) | {text: stem for text in labels if (stem := _stem(text))}
    uses = Counter(stems.values())
    return [stems[text] if text in stems and uses[stems[text]] == 1 else text for text in labels]


def _is_value(text: str) -> bool:
    return bool(headings.key_of(text)) or is_total(text) or is_unknown(text)


def _stem(text: str) -> str | None:
    """A sex, an age in words or a total, if that is left once the last numbers are gone."""
    if len(text) > _LONGEST or not _MARKED.fullmatch(text) or _is_value(text):
        return None
    stem = text
    while match := _MARKED.fullmatch(stem):
        if _is_value(stem := match[1]) and headings.key_of(stem) != "year":
            return stem
    return None


def _years(labels: Sequence[str]) -> dict[str, str]:
    """A marked year fills a gap in a run of years, or carries it on."""
    found = [match for text in labels if (match := _YEAR.fullmatch(text))]
    plain = {int(match[1]) for match in found if not match[2]}
    every = {int(match[1]) for match in found}
    return {
        match[0]: match[1]
        for match in found
        if match[2] and len(plain) > 1 and (year := int(match[1])) not in plain
        if {year - 1, year + 1} & every
    }
