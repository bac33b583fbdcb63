"""Age bands and their spellings."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from decrement.vocabulary import limits, words
from decrement.vocabulary.labels import fold, is_total, is_unknown, without_footnote


class AgeBand(NamedTuple):
    """Completed years of age. `age_to` is inclusive, and None in an open band."""

    age_from: int
    age_to: int | None

    def __str__(self) -> str:
        if self.age_to is None:
            return f"{self.age_from}+"
        if self.age_to == self.age_from:
            return str(self.age_from)
        return f"{self.age_from}-{self.age_to}"

    @property
    def last_age(self) -> int:
        """`age_to`, with an open band ending after every age that can be written."""
        return limits.OLDEST_AGE + 1 if self.age_to is None else self.age_to


def spanning(bands: Collection[AgeBand]) -> AgeBand:
    """The ages from the youngest of these to the oldest."""
    oldest = max(bands, key=lambda band: band.last_age)
    return AgeBand(min(band.age_from for band in bands), oldest.age_to)


ALL_AGES = AgeBand(0, None)
REMEDY = "Write an age such as 0, 1-4 or 85+."

# The words of each meaning become one mark, so that one grammar serves every language.
_MARKS = {
    "up to": "<=",
    "over": ">",
    "under": "<",
    "or less": "=<",
    "or more": "+",
    "through": "-",
    "until": "/-",
}
_NEONATAL = re.compile(r"(early |late |post[- ]?)?neonat(al|es?)")
# How many of each unit an infant may have lived.
_IN_INFANCY = {"hours or days": 365, "week": 52, "month": 12}
_SPAN = re.compile(r"(?:< ?)?(\d+)(?: ?(?:-|a|- ?<) ?(\d+))?")
_SINGLE = re.compile(r"[ax']?(\d+)(?:[.,]0+)?|\[(\d+)\]")
_CLOSED = re.compile(r"[atx']?(\d+) ?(?:--?|_|~|\.\.|t|a) ?(\d+)|\[(\d+) ?[,-] ?(\d+)\]")
_HALF_OPEN = re.compile(r"\[(\d+), ?(\d+)\)|(\d+) ?- ?< ?(\d+)")
_UNTIL = re.compile(r"(\d+) ?/- ?(\d+)")
_UNDER = re.compile(r"(?:- )?< ?['’]?(\d+)")
_UP_TO = re.compile(r"(?:<=|≤|le) ?(\d+)|(\d+) ?(?:=<|<)|- ?(4|[12][49])")
_OPEN = re.compile(
    r"[at']?(\d+) ?(?:[-_] ?)?(?:\+|>|p|-|_|w)|(?:>=|≥|ge) ?(\d+)|\[(\d+)(?:, ?inf|\+)[)\]]"
)
_OVER = re.compile(r"> ?(\d+)")


@lru_cache(maxsize=50_000)
def _plain(text: str) -> str:
    """`85 +` from `Age at death, 85 years and over`."""
    word = re.sub(r"\bone\b|\bun\b", "1", words.unaccented(without_footnote(text)))
    word = re.sub(r"^y_?(?=(ge|le|lt)?\d)|-(?=jahrige|jarige|vuotia)", "", word)
    word = re.sub(r"(?<![a-z])ge(?=\d)", ">=", re.sub(r"^le(?=\d)", "<=", word))
    word = words.pattern("age").sub(" ", word)
    if re.search(r"\d", word):
        word = re.sub(r"(?<=[a-z\d])_(?=[a-z])|(?<=[a-z])_(?=\d)", " ", word)
        word = words.pattern(*_MARKS).sub(lambda found: _mark(found[0]), word)
    word = re.sub(rf"(?:{words.pattern('years old', 'joining').pattern})\.?|&", " ", word)
    return " ".join(word.split()).lstrip("_,: ").rstrip(",: ")


def _mark(phrase: str) -> str:
    return next(mark for meaning, mark in _MARKS.items() if words.is_one_of(meaning, phrase))


def _numbers(pattern: re.Pattern[str], text: str) -> list[int]:
    match = pattern.fullmatch(text)
    return [int(group) for group in match.groups() if group] if match else []


def _band(text: str) -> AgeBand:
    if found := _numbers(_SINGLE, text):
        return AgeBand(found[0], found[0])
    if found := _numbers(_CLOSED, text):
        return AgeBand(found[0], None if found[1] == 999 else found[1])
    if found := _numbers(_HALF_OPEN, text):
        return AgeBand(found[0], found[1] - 1)
    if found := _numbers(_UNTIL, text):
        # The Dutch end a band before its last number, and the Flemish may end it on 4 or 9.
        return AgeBand(found[0], found[1] - (found[1] % 5 != 4))
    if found := _numbers(_UNDER, text):
        return AgeBand(0, found[0] - 1)
    if found := _numbers(_UP_TO, text):
        return AgeBand(0, found[0])
    if found := _numbers(_OPEN, text):
        return AgeBand(found[0], None)
    if found := _numbers(_OVER, text):
        # People write both "over 84" and "over 85" for 85+. Only the first is beyond doubt.
        if found[0] % 5 != 4:
            raise ValueError(f"could mean {found[0]}+ or {found[0] + 1}+")
        return AgeBand(found[0] + 1, None)
    raise ValueError("is not an age")


def is_part_of_infancy(text: str) -> bool:
    """Whether this is a part of age 0, such as `neonatal`, to be added to the other parts."""
    if _NEONATAL.fullmatch(fold(text)):
        return True
    for unit, most in _IN_INFANCY.items():
        if match := re.fullmatch(rf"(.*?) ?{words.pattern(unit).pattern}", _plain(text)):
            numbers = _numbers(_SPAN, match[1])
            return bool(numbers) and max(numbers) <= most
    return False


def age_exceeded(text: str) -> int | None:
    """The 85 of `over 85`."""
    return next(iter(_numbers(_OVER, _plain(text))), None)


def is_bare(text: str) -> bool:
    """Whether this is one number, which may be a single age or the start of a band."""
    return _SINGLE.fullmatch(_plain(text)) is not None


def parse_age(text: str) -> AgeBand:
    """The band that `text` spells; a bare number is that single age. Raises ValueError."""
    if is_part_of_infancy(text) or words.is_one_of("infant", text):
        return AgeBand(0, 0)
    band = _band(_plain(text))
    if max(band.age_from, band.age_to or 0) > limits.OLDEST_AGE:
        raise ValueError(f"is above the limit of {limits.OLDEST_AGE} years")
    if band.last_age < band.age_from:
        raise ValueError("ends before it starts")
    return band


def read_age(text: str) -> AgeBand | None:
    """As `parse_age`, with `ALL_AGES` for a total and None for an age that is unknown."""
    word = _plain(text)
    if is_total(text) or is_total(word):
        return ALL_AGES
    if is_unknown(text) or (word and is_unknown(word.strip("_ "))) or word == "999":
        return None
    return parse_age(text)
