"""Numbers as people write them, and the marks that stand for a number withheld."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from decrement.vocabulary import words
from decrement.vocabulary.labels import fold, is_unknown

DecimalMark = Literal[".", ","]


class Bounds(NamedTuple):
    """What is known of a suppressed count. Both ends are inclusive."""

    low: float
    high: float


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    grouped += rf"|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # lakhs and crores
    return re.compile(
        rf"[-+]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[-+]?\d+)?", re.ASCII
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Among so many rounded numbers, some would have fewer decimals than three.
_MANY_DOUBTS = 30
_WITHHELD = re.compile(r"[:*xcuz]|\*+|\.+|--|\[[a-z]\]|n[./]?[ad]\.?|s[./]d\.?|none")


def _plain(text: str) -> str:
    word = fold(text).removeprefix("'")
    return f"-{word[1:-1]}" if word.startswith("(") and word.endswith(")") else word


def is_number(text: str) -> bool:
    """Whether `text` is a number with either decimal mark."""
    word = _plain(text)
    return any(pattern.fullmatch(word) for pattern in _NUMBER.values())


def parse_number(text: str, decimal_mark: DecimalMark = ".") -> float:
    """A finite number, with or without thousands separators. Raises ValueError."""
    word = _plain(text)
    if not _NUMBER[decimal_mark].fullmatch(word):
        if is_number(text):
            raise ValueError(
                f"does not have the decimal mark {decimal_mark!r} of the other numbers"
            )
        raise ValueError("is not a number")
    number = float(re.sub(rf"[^-+\de{decimal_mark}]", "", word).replace(",", "."))
    if not math.isfinite(number):
        raise ValueError("is too large")
    return number


def parse_count(text: str, decimal_mark: DecimalMark = ".") -> float | Bounds | None:
    """A count, the bounds of a suppressed one (`<5`, `1-9`), or None for one not given."""
    if len(text) < 16 and text.isascii() and text.replace(decimal_mark, "", 1).isdigit():
        return float(text.replace(",", "."))
    word = fold(text)
    if is_unknown(word) or _WITHHELD.fullmatch(word) or words.is_one_of("withheld", word):
        return None
    if match := re.fullmatch(r"(<=|≤|<) ?([1-9]\d{0,2})", word):
        return Bounds(0, int(match[2]) - (match[1] == "<"))
    if (match := re.fullmatch(r"(\d{1,2}) ?- ?(\d{1,2})", word)) and int(match[1]) < int(match[2]):
        return Bounds(int(match[1]), int(match[2]))
    count = parse_number(text, decimal_mark)
    if count < 0:
        raise ValueError("is negative")
    if count > 1e12:
        raise ValueError("is too large for a count")
    return count + 0.0


def find_decimal_mark(
    texts: Iterable[str], delimiter: str | None
) -> tuple[DecimalMark, str | None]:
    """The decimal mark of a set of numbers, and an example if it was a guess.

    `1.5` or `1,234,567` settles it, and `1.234` does not. `delimiter` is None in a workbook.
    """
    votes = {".": 0, ",": 0}
    doubtful = None
    doubts = 0
    has_whole = has_ungrouped = ends_in_zero = False
    most_whole = most_doubtful = 0.0
    for text in texts:
        if "." not in text and "," not in text:
            has_whole |= text.isdigit() and bool(text.strip("0"))
            has_ungrouped |= text.isdigit() and len(text) > 3
            if len(text) == 3 and text.isdecimal():
                most_whole = max(most_whole, int(text))
            continue
        marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(_plain(text))]
        if len(marks) == 2:
            doubtful = text
            doubts += 1
            ends_in_zero |= text.endswith("0")
            most_doubtful = max(most_doubtful, parse_number(text.replace(",", ".")))
        elif marks:
            votes[marks[0]] += 1
            if votes[marks[0]] > 100:
                break
    if any(votes.values()) or doubtful is None:
        return ("," if votes[","] > votes["."] else "."), None
    if "," in doubtful:
        if delimiter != ";":
            return ".", doubtful if has_ungrouped else None
        return ("." if has_whole and not has_ungrouped else ","), doubtful
    if has_ungrouped:
        return ".", None
    # What writes 12 for 12.000 writes 1.21 for 1.210. And large counts would have fractions too.
    are_thousands = doubts >= _MANY_DOUBTS or ends_in_zero or most_doubtful < most_whole
    if delimiter == ";" or (has_whole and are_thousands):
        return ",", doubtful
    return ".", doubtful
