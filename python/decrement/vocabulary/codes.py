"""ICD codes, ranges and lists, and the labels that stand in for them.

In normal form a code is in upper case with no dot. ICD-10 is a letter and 2 to 5 digits. ICD-7 to 9
are 3 to 5 digits, with external causes as 800-999 and no E. ICD-11 is 4 to 6 characters, of
which the second is a letter. A code stands for all that start so.
"""

import re
from functools import lru_cache
from typing import Final

from decrement.vocabulary import words
from decrement.vocabulary.code_line import ends_of
from decrement.vocabulary.code_line import span as span
from decrement.vocabulary.labels import ALL, fold, is_total, parse_label, without_footnote

NO_CAUSE: Final = "NULL"
OTHER_CAUSES: Final = "All other causes"

_ICD10 = re.compile(r"([A-Z]\d\d)(?:\.?(\d{1,3})|\.?X|\.)?", re.ASCII)
_ICD11 = re.compile(r"([1-9A-Z][A-Z]\d[\dA-Z])(?:\.?([\dA-Z]{1,2}))?", re.ASCII)
_NUMERIC = re.compile(r"(?:E(?=[89]))?(\d{3})(?:\.?(\d{1,2})|\.)?", re.ASCII)
_ALL_CAUSES = re.compile(
    r"(total[,:]? |deaths?,? (from )?)?(all[-_ ]?|any |total )(underlying )?"
    r"(causes?|deaths|mortality)( of deaths?| combined| mortality| total)?(,? all ages)?"
    r"|toutes (les )?causes( confondues)?|todas las causas|alle (todes)?ursachen|aaa"
)
_RANGE = r"[a-z]?\d[\d.]* ?- ?[a-z]?\d[\d.]*"
_AROUND_A_NAME = re.compile(
    rf"^({_RANGE}(, ?{_RANGE})*|\d+)[ .:-]+|,? [(\[]?(icd-? ?\d+:? )?{_RANGE}[^)]*\)?$"
    r"| \(icd[^)]*\)$"
)
_EXCLUDING = r"(?:EXCL(?:UDING|UDES|\.)?|EXCEPT|LESS|MINUS|WITHOUT) ?"
# `A40 (excl. A40.3)`, or with no brackets at the end of a list.
_EXCLUSION = re.compile(rf"[(\[] ?{_EXCLUDING}([^()\[\]]+)[)\]]|\b{_EXCLUDING}([^()\[\]]+)$")
_IN_BRACKETS = re.compile(
    r"[(\[](?:ICD-? ?\d+:? |rest of |remainder of |re\. ?)*((?:[^()\[\]]|\([^()]*\))+)[)\]]$", re.I
)
_LEADING_RANGE = re.compile(
    r"((?:[A-Z][\d.]+[,; ]+)*[A-Z][\d.]+ ?[-–] ?[A-Z][\d.]+)[ :]+[^\W\d]{2}"
)
# ICD-10 codes that have only one subdivision, and U07, nearly all of whose deaths are of Covid-19.
_IN_FULL = {"U07": "U071"} | {
    code: f"{code}9" for code in ("U08", "U09", "U10", "U11", "U12", "U50")
}
_REMAINDER = re.compile(r"\b(other|rest|remain|resid|excl|except|re\. ?[a-z]\d\d)", re.IGNORECASE)


def _parse_code(text: str, icd_revision: int) -> str:
    match = {10: _ICD10, 11: _ICD11}.get(icd_revision, _NUMERIC).fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not an ICD-{icd_revision} code")
    return match[1] + (match[2] or "")


def _parse_range(text: str, icd_revision: int) -> tuple[str, str]:
    first, dash, last = text.partition("-")
    if icd_revision == 10 and last[:1].isdigit():
        last = first[:1] + last  # I20-25
    first_code = _parse_code(first, icd_revision)
    last_code = _parse_code(last.replace("O9A", "O99"), icd_revision) if dash else first_code
    start, end = span(first_code, last_code)
    if end < start:
        raise ValueError(f"{text!r} ends before it starts")
    return first_code, last_code


def parse_codes(text: str, icd_revision: int) -> list[tuple[str, str]]:
    """The first and last code of each range in `text`, in order, with overlaps merged, and
    less any that it excludes, as `A40 (excl. A40.3)` does.

    Raises ValueError if `text` is not a code, a range or a list of them in this revision.
    """
    plain = re.sub(r"[*†‡']|\.-(?=$|[ ,;])", "", fold(text).upper())
    # A plus is the dagger in plain text.
    plain = re.sub(r"\b([A-Z]\d\d[.\d]*)\+(?=$|[ ,;])", r"\1", plain)
    excluded = [match[1] or match[2] for match in _EXCLUSION.finditer(plain)]
    if not excluded:
        return _parse_list(plain, icd_revision)
    spans = [span(*ends) for ends in _parse_list(_EXCLUSION.sub(" ", plain), icd_revision)]
    for ends in _parse_list(",".join(excluded), icd_revision):
        low, high = span(*ends)
        if not any(start <= high and low <= end for start, end in spans):
            raise ValueError(f"{text!r} excludes codes that it does not hold")
        pieces = [((start, min(end, low - 1)), (max(start, high + 1), end)) for start, end in spans]
        spans = [(start, end) for pair in pieces for start, end in pair if start <= end]
    if not spans:
        raise ValueError(f"{text!r} excludes all of its codes")
    return [ends_of(start, end, icd_revision) for start, end in spans]


def _parse_list(plain: str, icd_revision: int) -> list[tuple[str, str]]:
    plain = re.sub(r"^([A-Z]\d\d|E?\d{3})[, ](\d)$", r"\1.\2", plain)
    plain = re.sub(r" ?- ?| TO ", "-", plain)
    items = [item for item in re.split(r"[,;&| ]+", plain) if item and item != "AND"]
    if not items:
        raise ValueError("there is no code")
    ranges = sorted((_parse_range(item, icd_revision) for item in items), key=lambda r: span(*r))
    merged = ranges[:1]
    for first, last in ranges[1:]:
        (start, end), (earlier_start, earlier_end) = span(first, last), span(*merged[-1])
        if start > earlier_end:
            merged.append((first, last))
        elif end > earlier_end:
            merged[-1] = (first if start == earlier_start else merged[-1][0], last)
    return merged


@lru_cache(maxsize=200_000)
def ranges_of(code: str, icd_revision: int | None) -> tuple[tuple[str, str], ...]:
    """As `parse_codes`, but empty for a label."""
    if icd_revision is None:
        return ()
    if icd_revision != 11 and re.fullmatch(
        r"[A-Z][0-9]{2,5}" if icd_revision == 10 else r"[0-9]{3,5}", code
    ):
        return ((code, code),)
    try:
        return tuple(parse_codes(code, icd_revision))
    except ValueError:
        return ()


@lru_cache(maxsize=50_000)
def read_code(text: str, icd_revision: int | None) -> str:
    """One spelling for an ICD code, `all` for a total, `NULL` for no cause, else the label."""
    if ranges := ranges_of(text, icd_revision):
        return ",".join(first if first == last else f"{first}-{last}" for first, last in ranges)
    if fold(text) in {"", "null"}:
        return NO_CAUSE
    name = _AROUND_A_NAME.sub("", without_footnote(text))
    is_all = is_total(name) or _ALL_CAUSES.fullmatch(name) or words.is_one_of("all causes", name)
    return ALL if is_all else parse_label(text)


def ranges_held(code: str, icd_revision: int | None) -> tuple[tuple[str, str], ...]:
    """The ranges in which a code's deaths lie, if it is ICD or a label that carries its codes.

    Such labels are `Neoplasms [C00-D48]` and `C00-D48 Neoplasms`.
    """
    if ranges := ranges_of(code, icd_revision):
        return ranges
    match = _IN_BRACKETS.search(code) or _LEADING_RANGE.match(code)
    return ranges_of(match[1], icd_revision) if match else ()


def ranges_meant(code: str, icd_revision: int | None) -> tuple[tuple[str, str], ...]:
    """As `ranges_held`, for a scheme to match. A short code is the one that it stands for."""
    ranges = ranges_held(code, icd_revision)
    return tuple(
        (_IN_FULL[first], _IN_FULL[last]) if first == last and first in _IN_FULL else (first, last)
        for first, last in ranges
    )


def ranges_named_in(label: str) -> tuple[tuple[str, str], ...]:
    """The ICD-10 ranges that a label carries, unless it may be a remainder."""
    return () if ranges_of(label, 10) or may_be_remainder(label) else ranges_held(label, 10)


def may_be_remainder(label: str) -> bool:
    """`Other cancers (C00-C97)` names the range of its neighbours too, but lacks their deaths."""
    return _REMAINDER.search(label) is not None


def parse_revision(text: str) -> int | None:
    """7 to 11 from `9` or `ICD-9`, and None from a blank. Raises ValueError."""
    if fold(text) in {"", "na", "null"}:
        return None
    if match := re.fullmatch(r"(?:icd)?[-_ ]?0?(7|8|9|10|11)(?:[a-c]|th|[.,]0+)?", fold(text)):
        return int(match[1])
    raise ValueError("is not an ICD revision from 7 to 11")
