"""Free text in a cell: how it is compared, and the words that mean a total or an unknown."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Final

from decrement.vocabulary import limits, words

ALL: Final = "all"

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—―−"), "-")
# Marks of footnotes. Unicode would have them stand for digits, and so turn 180¹ into 1801.
_SUPERSCRIPTS = re.compile(r"[⁰¹²³⁴-⁹⁽⁾]+(?:[, ]+[⁰¹²³⁴-⁹]+)*")
_OTHER_DIGITS = re.compile(r"[^\D0-9]")  # such as Arabic's or Devanagari's
_FOOTNOTE = re.compile(r"(?: ?(?:[*†‡]|[\[(]notes? [\d, ]+[\])]|\[\w\]))+$")
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?([ ,:-]+\(?all\b(?! other).*)?|_t")
_UNKNOWN = re.compile(r"|[-.?]|\.\.|ns|nk|#?n/?a|nan|null|\(blank\)|_u")


def tidy(text: str) -> str:
    """Trim, and make each run of spaces one space."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def fold(text: str) -> str:
    """The form in which two spellings of one label are equal."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub("", words.redecoded(text)))
        text = _OTHER_DIGITS.sub(lambda digit: str(int(digit[0])), text.translate(_DASHES))
    return tidy(text).casefold()


def without_footnote(text: str) -> str:
    """As `fold`, less a mark such as `*` or `[note 1]` at the end."""
    word = fold(text)
    return word[:-40] + _FOOTNOTE.sub("", word[-40:]) or word


def is_total(text: str) -> bool:
    word = without_footnote(text).rstrip(": ")
    return _TOTAL.fullmatch(word) is not None or _is_word_for("total", word)


def is_unknown(text: str) -> bool:
    word = fold(text)
    return _UNKNOWN.fullmatch(word) is not None or _is_word_for("unknown", word)


def _is_word_for(meaning: str, word: str) -> bool:
    # Most cells are numbers, and need no looking up.
    return not word[:1].isdigit() and words.is_one_of(meaning, word)


def parse_label(text: str) -> str:
    label = tidy(text)
    if not label:
        raise ValueError("is blank")
    if len(label) > limits.LABEL_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.LABEL_LENGTH:,} characters")
    return label


def read_stratum(text: str) -> str | None:
    """A stratum's label, `all` for a total, or None if it is unknown."""
    if is_total(text) or re.fullmatch(
        r"all (strata|groups|areas|regions|countries|classes|races|persons|\w+iles)( combined)?"
        r"|(total|whole) population",
        without_footnote(text),
    ):
        return ALL
    # One blank makes pandas write a column of quintiles as 1.0, 2.0 and so on.
    return None if is_unknown(text) else parse_label(re.sub(r"^(\d+)\.0$", r"\1", text))


def listed(texts: Sequence[str], most: int = 12) -> str:
    """The first few of `texts`, for a message."""
    return ", ".join(texts[:most]) + (", ..." if len(texts) > most else "")


def quoted(text: object) -> str:
    """A value from a file, short enough for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 80 else shown[:77] + "...")
