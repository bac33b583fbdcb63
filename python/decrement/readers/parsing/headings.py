"""What a heading or a title means."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from decrement.readers.cells import Measure
from decrement.vocabulary import words
from decrement.vocabulary.ages import read_age
from decrement.vocabulary.labels import fold, is_total, is_unknown
from decrement.vocabulary.periods import find_period
from decrement.vocabulary.sexes import read_sex, sex_named
from decrement.vocabulary.years import date_parts, read_year

KEY_ROLES = ("year", "date", "sex", "age", "code", "stratum", "population")
SETTABLE_ROLES = (*KEY_ROLES, "birth_date", "age_to", "icd_revision", "deaths", "exposure")
ROLES = (*SETTABLE_ROLES, "count", "identifier")
COUNT_ROLES = ("deaths", "exposure", "count")
# The keys whose values are known by sight.
READ: dict[str, Callable[[str], Any]] = {"year": read_year, "age": read_age, "sex": read_sex}

LABEL_IT = (
    "Or say what it means, which may be total or unknown: `labels: {{{}: {{theirs: ours}}}}`."
)
_LONGEST = 300
_RATE_SIGN = re.compile(r"%|‰|/ ?10+k|/ ?10{0,2}[ ,.]?000")
_STATUS = re.compile(
    r"(vital|policy|member)?status|(is|has)?(dead|died|deceased|alive)|event|outcome"
)


@lru_cache(maxsize=20_000)
def plain_heading(heading: str) -> str:
    """A heading with only its letters and digits, and no note in brackets."""
    return words.plain(re.sub(r"\(.*\)|\[.*\]", "", fold(heading))).replace(" ", "")


@cache
def _ranked() -> dict[str, tuple[str, int]]:
    found: dict[str, tuple[str, int]] = {}
    for role in ROLES:
        for rank, phrase in enumerate(words.phrases(role)):
            found.setdefault(phrase.replace(" ", ""), (role, rank))
    return found


def _role_and_rank(heading: str) -> tuple[str, int] | None:
    # SDMX heads a column with its code and its label, as in `SEX: Sex`.
    names = (
        [heading, *heading.split(":")[:2]] if re.match(r"[A-Z_\d]+: ?\S", heading) else [heading]
    )
    if found := next(filter(None, (_ranked().get(plain_heading(name)) for name in names)), None):
        return found
    # `CD_SEX` and `Age label` come after every heading that is listed.
    role, rank = _ranked().get(words.without(heading, "label").replace(" ", ""), ("", 0))
    return (role, rank + len(_ranked())) if role in ("sex", "age") else None


@lru_cache(maxsize=20_000)
def role_of(heading: str) -> str | None:
    if len(heading) > _LONGEST or not (found := _role_and_rank(heading)) or is_rate(heading):
        return None
    # `Deaths (male)` is one column of a table that is wide by sex.
    in_brackets = re.search(r"\((.*)\)$", heading)
    is_one_of_many = in_brackets and sex_named(in_brackets[1]) in ("female", "male")
    return None if is_one_of_many and found[0] in (*COUNT_ROLES, "population") else found[0]


def find_roles(headings: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """The position of each role's column. `named` is the user's `columns`, and comes first."""
    folded = [fold(heading) for heading in headings] if named else []
    roles = {role: folded.index(fold(name)) for role, name in named.items() if fold(name) in folded}
    known = [
        (found[1], at, found[0])
        for at, heading in enumerate(headings)
        if at not in roles.values() and role_of(heading) and (found := _role_and_rank(heading))
    ]
    for _, at, role in sorted(known):
        roles.setdefault(role, at)
    # The date that is chosen for the year still gives the age at death.
    if "year" in named.keys() & roles.keys() and role_of(headings[roles["year"]]) == "date":
        roles.setdefault("date", roles["year"])
    return roles


def names_a_key(heading: str) -> bool:
    """Whether this heads labels, as `Sex` and `Region` do, and not counts."""
    if role := role_of(heading):
        return role not in COUNT_ROLES and plain_heading(heading) != "population"
    meanings = ("country", "area", "group", "unit", "month", "week", "quarter")
    bare = re.sub(r"\(.*\)", "", heading[:_LONGEST])
    return any(words.is_one_of(meaning, bare) for meaning in meanings)


@lru_cache(maxsize=20_000)
def is_rate(text: str) -> bool:
    per = rf"{words.pattern('per').pattern} (100|10{{0,2}} ?000|10* k|thousand|million|mil+e?)\b"
    if _RATE_SIGN.search(text) or re.search(per, words.plain(text)):
        return True
    return words.mentions("rate", text)


def scale_in(text: str, is_title: bool = False) -> int | None:
    """1,000 if a heading or a unit speaks of thousands. A title must say so of its numbers."""
    lead = r"(?:(?:\b(?:in|en|em|i|x)|[(\[,:]) ?|^)" if is_title else r"(?<![\d.,])(?<!\d )"
    for scale, sign in (
        (1_000_000, words.pattern("millions").pattern),
        (1_000, words.pattern("thousands").pattern + r"|(?:1[ ,.]?|['’])?000s?(?![ ,.]?\d)"),
    ):
        if re.search(rf"{lead}(?:{sign})", words.unaccented(fold(text))):
            return scale
    return None


def is_unit(heading: str) -> bool:
    """Whether a column may say what the numbers beside it are."""
    names = (words.without(name, "label") for name in heading.split(":"))
    return any(words.is_one_of("unit", name) for name in names)


def is_person_time(heading: str) -> bool:
    """Whether a column holds years lived, which add up over months as numbers of people do not."""
    return re.search(r"expos|(person|life)years|^etr", plain_heading(heading)) is not None


def is_status(heading: str) -> bool:
    """Whether a column may tell those who died from those who did not."""
    return _STATUS.fullmatch(plain_heading(heading)) is not None


@lru_cache(maxsize=20_000)
def is_value_of(key: str, text: str) -> bool:
    if not text or len(text) > _LONGEST:
        return False
    if key == "age" and date_parts(text):
        return True
    # Pooled years get their own message.
    if key == "year" and (
        find_period(text) or re.fullmatch(r"\d{4} ?[-/] ?\d{1,4}|(19|20)\d\d\.[01]\d", fold(text))
    ):
        return True
    try:
        READ[key](text)
    except ValueError:
        return False
    return not (key == "sex" and len(text) == 1 and text.upper() not in "MF")


@lru_cache(maxsize=20_000)
def key_of(text: str) -> str | None:
    """The key of which `text` is plainly a value. Totals, unknowns and bare ages are of none."""
    if re.fullmatch(r"\d{0,3}([.,]\d+)?|\d{5,}", text) or is_total(text) or is_unknown(text):
        return None
    return next((key for key in ("year", "sex", "age") if is_value_of(key, text)), None)


def measure_in(text: str) -> Measure | None:
    """What a name or heading says is counted, if it says one thing."""
    deaths, exposure = words.mentions("of deaths", text), words.mentions("of exposure", text)
    return None if deaths == exposure else "deaths" if deaths else "exposure"


def both_ends(texts: Collection[str]) -> list[str]:
    """The two labels of people counted on 1 January and on 31 December, if there are just those."""
    days = ("1 january", "31 december") if len(texts) == 2 else ()
    ends = [text for day in days for text in texts if words.mentions(day, text)]
    return ends if len(ends) == len(set(ends)) == 2 else []


def nearest_to_exposure(texts: list[str]) -> list[str]:
    """Of a table's counts of people, the mean for the year is better than those at its ends."""
    means = [text for text in texts if words.mentions("mid-year", text)]
    days = words.pattern("1 january", "31 december")
    are_ends = all(days.search(words.plain(text)) for text in texts if text not in means)
    return means if len(means) == 1 and are_ends else texts


def measure_named(text: str) -> Measure | None:
    """As `measure_in`, if the text says no more: `Deaths (number)`, but not `Infant deaths`."""
    rest = words.without(re.sub(r"\(.*\)|_\d+$", "", text), "number", "total", "joining")
    role = role_of(text) or role_of(rest)
    if role == "deaths" or rest == "mortality":
        return "deaths"
    return "exposure" if role == "exposure" or rest == "population" else None
