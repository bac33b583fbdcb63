"""The words of statistical tables in many languages, as words.toml lists them by meaning."""

import re
import tomllib
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

_LOST = "\ufffd"
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "þ": "th", "œ": "oe"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_WORD = re.compile(r"[^\W\d_]+|\d+")


@cache
def _listed() -> dict[str, list[str]]:
    text = Path(__file__).with_name("words.toml").read_text(encoding="utf-8")
    return {
        meaning: [phrase.strip() for phrases in languages.values() for phrase in phrases.split(",")]
        for meaning, languages in tomllib.loads(text).items()
    }


def foreign_words_in(text: str) -> set[str]:
    return {word for word in _WORD.findall(text.casefold()) if not word.isascii()}


@cache
def foreign_words() -> set[str]:
    """Those of our words that an encoding can damage. One accented letter may be chance."""
    found = foreign_words_in(" ".join(map(" ".join, _listed().values())))
    return {word for word in found if len(word.encode()) > 2}


@cache
def _damaged() -> dict[str, str]:
    """Each word as it looks once a wrong encoding has lost its accented letters."""
    latin = (word for word in sorted(foreign_words()) if re.search("[a-z]", word))
    return {re.sub(r"[^a-z]", _LOST, word): word for word in latin}


def redecoded(text: str) -> str:
    """Undo the reading of UTF-8 as Windows-1252, which turns ä into Ã¤."""
    with suppress(UnicodeError):
        return text.encode("cp1252").decode() if "Ã" in text else text
    return text


def unaccented(text: str) -> str:
    """In lower case with no accents. Our words are restored if an encoding has damaged them."""
    if text.isascii():
        return text.lower()
    text = redecoded(text).casefold()
    if _LOST in text:
        text = re.sub(rf"[a-z{_LOST}]+", lambda word: _damaged().get(word[0], word[0]), text)
    letters = unicodedata.normalize("NFKD", text.translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=50_000)
def plain(text: str) -> str:
    """Only the words and numbers of `text`, unaccented, with a space between each."""
    return " ".join(_WORD.findall(unaccented(text)))


@cache
def phrases(meaning: str) -> tuple[str, ...]:
    """The plain phrases of a meaning in their order, and then those with ä written as ae."""
    listed = _listed()[meaning]
    spelt_out = [
        text.translate(_UMLAUTS) for text in listed if len(text) > 6 and not text.isascii()
    ]
    return tuple("*".join(map(plain, phrase.split("*"))) for phrase in [*listed, *spelt_out])


@cache
def pattern(*meanings: str) -> re.Pattern[str]:
    """Finds a phrase of these meanings as whole words, in plain or unaccented text."""
    found = sorted(set().union(*map(phrases, meanings)), key=len, reverse=True)
    options = "|".join(phrase.replace("*", "[a-z]*").replace(" ", r"[ '’/_]") for phrase in found)
    return re.compile(rf"(?<![a-z])(?<!\d(?=\d))(?:{options})(?![a-z])(?!(?<=\d)\d)")


def is_one_of(meaning: str, text: str) -> bool:
    return pattern(meaning).fullmatch(plain(text)) is not None


def mentions(meaning: str, text: str) -> bool:
    """Whether `text` has a phrase of this meaning. `CauseOfDeath` counts as three words."""
    return any(pattern(meaning).search(plain(form)) for form in {text, spaced(text)})


def spaced(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def without(text: str, *meanings: str) -> str:
    """The plain words of `text` that have none of these meanings."""
    return " ".join(pattern(*meanings).sub(" ", plain(text)).split())
