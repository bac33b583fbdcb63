"""Which encoding a file's text is in."""

import codecs
import re
from collections.abc import Collection

from decrement.vocabulary import words

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows's code pages, from the commonest.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "gbk", "cp950")


def unicode_encoding(content: bytes, *, is_whole: bool) -> str | None:
    """None if it is not Unicode. Only a file's head may end in the middle of a character."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 and not start[1 - offset :: 2].count(0):
            return encoding
    try:
        if not content.isascii():
            codecs.getincrementaldecoder("utf-8")().decode(content, is_whole)
    except UnicodeDecodeError:
        return None
    return "utf-8"


def likely_code_page(head: bytes, labels: Collection[str]) -> str:
    """That in which most words are in our lists, or among the user's `labels`."""
    known = words.foreign_words() | words.foreign_words_in(" ".join(labels))
    lines = b"\n".join(dict.fromkeys(re.findall(rb"[^\n,;\t]*[\x80-\xff][^\n,;\t]*", head)))
    return max(
        _CODE_PAGES,
        key=lambda page: len(known & words.foreign_words_in(lines.decode(page, "replace"))),
    )
