"""WHO's lists of causes, and which of a condensed list's causes lie within which.

condensed_lists.csv follows WHO's documentation of December 2019, but for these:

- Covid-19 (1903), SARS (1901) and vaping (1902) came later, and their codes are not checked against
  an edition that has them.
- 1057 takes F01-F09, which the list leaves in no cause.
- Gastrojejunal ulcer (534, K28) is named with peptic ulcer, and allergic alveolitis (495) with
  other respiratory diseases, so that schemes can place the larger causes.
- Denmark's own ICD-8 code 137 lies within A044, as its counts show. Any other code in none of a
  list's ranges takes only what the list's causes leave of the total.
- A block that the documentation lacks, such as 800+, runs to the end of its ten codes, or of the
  list's cause if that is sooner. The deaths of a code such as 870* stay in its block.
- AIDS in ICD-9 (279.5, 279.6) is named 042 and 043, and so is infectious.
"""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import starmap

import numpy as np

from decrement.files.columns import Mask, Positions
from decrement.readers.publishers.recognition import cause_list
from decrement.vocabulary.codes import OTHER_CAUSES, ranges_of, read_code, span


@dataclass(frozen=True)
class CauseList:
    icd_revision: int
    total: str  # the code of all causes
    tables: tuple[str, ...] = ()  # in condensed_lists.csv; none for a list of plain ICD codes


LISTS = {
    "07A": CauseList(7, "A000", ("07A",)),
    "07B": CauseList(7, "B000", ("07B",)),
    "08A": CauseList(8, "A000", ("08A",)),
    "08B": CauseList(8, "B000", ("08B",)),
    "09A": CauseList(9, "B00", ("09A",)),
    "09B": CauseList(9, "B00", ("09A",)),
    "09N": CauseList(9, "B00", ("09A", "09N")),
    "09C": CauseList(9, "C001", ("09C",)),
    "101": CauseList(10, "1000", ("101",)),
    "UE1": CauseList(10, "CH00", ("UE1",)),
    "103": CauseList(10, "AAA"),
    "104": CauseList(10, "AAA"),
    "10M": CauseList(10, "AAA"),
}
# WHO's ICD-9 list files AIDS under immunity. The schemes know it by its later numbers.
_AIDS = {"2795": "042", "2796": "043"}
_PLACES = 100_000  # four-character codes on a line: `span` without its last two digits
NOT_USED = -1


@cache
def _table(name: str) -> dict[str, str]:
    rows = cause_list(__package__, "condensed_lists.csv")
    return {row["cause"]: row["codes"].replace(" ", ",") for row in rows if row["list"] == name}


@cache
def icd_codes(causes: CauseList, cause: str) -> str | None:
    """A cause's ICD ranges: blank if it is a mixed remainder, and None if it is unknown."""
    if not causes.tables:
        return read_code(cause, 10) if ranges_of(cause, 10) else None
    for name in reversed(causes.tables):
        if cause in _table(name):
            return _table(name)[cause]
    # Beside the lists of ICD-7 to 9 stand some plain codes, mostly of cancers, and some blocks.
    if causes.icd_revision == 10 or not re.fullmatch(r"\d{3,4}|\d{3}[+*]", cause):
        return None
    if cause.endswith("*"):
        return ""  # some part of a block, whose deaths stay there
    return _block(causes, cause[:3]) if cause.endswith("+") else cause


def _listed_ranges(causes: CauseList) -> list[tuple[int, int]]:
    """The first and last place of every range that the list names."""
    return [
        (start // 100, end // 100)
        for name in causes.tables
        for codes in _table(name).values()
        for start, end in starmap(span, ranges_of(codes, causes.icd_revision))
    ]


def _block(causes: CauseList, first: str) -> str:
    """`800+` runs to the end of its ten, unless one of the list's ranges ends sooner."""
    place = 10 * int(first)
    ends = [end for start, end in _listed_ranges(causes) if start <= place <= end]
    return f"{first}-{max(min([place // 100 * 100 + 99, *ends]) // 10, int(first)):03}"


@cache
def _is_unlisted(causes: CauseList, cause: str) -> bool:
    """Whether this is a plain code that lies in none of the list's ranges."""
    place = int(cause.ljust(4, "0")) if cause.isdecimal() and causes.icd_revision < 10 else None
    return place is not None and not any(a <= place <= b for a, b in _listed_ranges(causes))


@cache
def _places(codes: str, icd_revision: int) -> Positions:
    ends = [span(*pair) for pair in ranges_of(codes, icd_revision)]
    return np.concatenate([np.arange(start // 100, end // 100 + 1) for start, end in ends])


@lru_cache(maxsize=20_000)
def _spell(places: bytes, icd_revision: int) -> str:
    def code(place: int, padding: int) -> str:
        text = f"{chr(place // 1000)}{place % 1000:03}" if icd_revision == 10 else f"{place:04}"
        return text[:3] if place % 10 == padding else text

    line = np.frombuffer(places, dtype=np.int64)
    runs = np.split(line, np.flatnonzero(np.diff(line) > 1) + 1)
    ends = [(code(run[0], 0), code(run[-1], 9)) for run in runs]
    return ",".join(first if first == last else f"{first}-{last}" for first, last in ends)


@dataclass(frozen=True)
class Tree:
    """The causes that a country gave in a year. One more element, the last, is all causes."""

    parent: Positions  # the narrowest cause that includes each
    depth: Positions  # 0 for all causes, or `NOT_USED` for one that is left within a wider cause
    codes: list[str]  # the ICD ranges that each has, once its narrower causes are taken out
    is_unlisted: Mask  # a national code, which may lie within any of the list's causes


@lru_cache(maxsize=1_000)
def nest(causes: CauseList, given: tuple[str, ...]) -> Tree:
    """Lay the causes on a line of ICD codes, the widest first. Each nests in the one it covers."""
    root, revision = len(given), causes.icd_revision
    codes = [icd_codes(causes, cause) or "" for cause in given]
    # What a remainder such as B099 holds depends on which others were given, so it is worked out.
    used = [
        at
        for at, cause in enumerate(given)
        if codes[at] and not (re.fullmatch(r"B\d\d9", cause) and cause[:3] in given)
    ]
    owner = np.full(_PLACES, root)
    parent = np.full(root + 1, root)
    depth = np.append(np.full(root, NOT_USED), 0)
    for at in sorted(used, key=lambda at: (-len(_places(codes[at], revision)), given[at])):
        places = _places(codes[at], revision)
        covered = owner[places]
        if covered.min() == covered.max():
            parent[at], depth[at] = covered[0], depth[covered[0]] + 1
            owner[places] = at
    for at in set(parent.tolist()) - {root}:
        places = _places(codes[at], revision)
        if len(own := places[owner[places] == at]):
            codes[at] = _spell(own.astype(np.int64).tobytes(), revision)
    if revision == 9:
        codes = [_AIDS.get(code, code) for code in codes]
    is_unlisted = np.array([*(_is_unlisted(causes, cause) for cause in given), False])
    return Tree(parent, depth, [*codes, OTHER_CAUSES], is_unlisted & (depth == 1))
