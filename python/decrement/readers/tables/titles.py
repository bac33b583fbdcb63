"""What the titles and the names of a table say that its columns do not."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from pathlib import PurePosixPath

from decrement.files.grids import Table, as_lines
from decrement.readers.parsing import headings
from decrement.vocabulary import words
from decrement.vocabulary.labels import ALL, fold, is_total
from decrement.vocabulary.periods import month_named
from decrement.vocabulary.sexes import sex_named

_YEAR = re.compile(r"(?<!\d)((?:18|19|20)\d\d(?:-\d\d)?)(?!\d)")
# A whole date in a name is the day that the file was saved.
_SAVED_ON = re.compile(r"\d{4}([-_.])\d\d\1\d\d")


def file_name(table: Table) -> str:
    return PurePosixPath(table.file.removesuffix(f", sheet {table.sheet}")).name


def title_lines(table: Table) -> list[str]:
    """The lines of the title from the nearest, and then those of the sheet's first table."""
    own = as_lines(table.above) if table.above else [table.title]
    return [*reversed(own), *reversed(as_lines(table.earlier))]


def pairs(table: Table) -> Iterator[tuple[str, str]]:
    """Each name and value above the headings, as in `Sex | Females` or `Sex: Females`."""
    for row in reversed(table.above):
        texts = list(dict.fromkeys(filter(None, row)))
        if len(texts) == 1:
            texts = [text.strip() for text in texts[0].split(":", 1)]
        if len(texts) == 2 and all(texts):
            yield texts[0].rstrip(": "), texts[1]


def stated_above(table: Table, given: Collection[str]) -> dict[str, str]:
    """The keys that rows above the headings give outright, alone or after their names."""
    stated: dict[str, str] = {}
    for name, text in pairs(table):
        key = headings.role_of(name) or next(
            (k for k in ("code", "age") if words.mentions(k, name)), ""
        )
        is_cause = key == "code" and headings.plain_heading(name) != "code"
        if is_cause or (key in headings.READ and headings.is_value_of(key, text)):
            stated.setdefault(key, text)
    for line in reversed(as_lines(table.above)):
        if (
            len(line) > 2
            and (found := headings.key_of(line))
            and not re.search(r"\d[-/.]\d+[-/.]\d", line)
        ):
            stated.setdefault(found, line)
    return {key: text for key, text in stated.items() if key not in given}


def area_of(table: Table, unused: Collection[int]) -> str | None:
    """The one place that a table is of, if a row above it or a column says so."""
    named = [(table.headings[at], table.columns[at].values) for at in unused]
    named += [(name, [text]) for name, text in pairs(table)]
    places = (
        values[0]
        for name, values in named
        if len(values) == 1 and values[0] and not is_total(values[0])
        if words.mentions("area", name) or words.mentions("country", name)
    )
    return next(places, None)


def _sex_in(name: str) -> str | None:
    found = words.pattern("female", "male").findall(words.unaccented(name))
    # Shorter words, such as `man` and `fem`, mean other things in other languages.
    found = [word for word in found if len(word) > 4 or word in ("male", "men")]
    found += re.findall(r"(?<=_)[fm](?=\.)", fold(name))
    if len(found) != 1 or words.mentions("both sexes", name):
        return ALL if not found and re.search(r"(?<![a-z])persons(?![a-z])", fold(name)) else None
    return found[0] if sex_named(found[0]) or len(found[0]) == 1 else None


def implied_by_name(names: Sequence[str], given: Collection[str]) -> dict[str, str]:
    """The sex and year in the names of a file and its sheet, unless they are `given`."""
    implied = {}
    for name in (_SAVED_ON.sub("", name) for name in names):
        if "sex" not in given and (sex := _sex_in(name)):
            implied["sex"] = sex
        if not {"year", "date"} & {*given} and len(found := set(_YEAR.findall(name))) == 1:
            implied["year"] = found.pop()
    if "sex" not in given and len(names) > 1 and names[-1].upper() in ("F", "M"):
        implied["sex"] = names[-1]
    return implied


def implied_by_title(table: Table, given: Collection[str]) -> dict[str, str]:
    """A sex or year in the words of the title. Lines that say what is counted come first."""
    lines = title_lines(table)
    found = implied_by_name([" ".join(as_lines(table.earlier))], given)
    found.pop("sex", None)
    found |= implied_by_name([table.title], given)
    about = " ".join(line for line in lines if headings.measure_in(line))
    if "year" not in found and (year := implied_by_name([about], given).get("year")):
        found["year"] = year
    return {key: text for key, text in found.items() if text != ALL}


def splits_named(table: Table) -> list[str]:
    """Which of `code`, `area` and `group` the title names, as in `Deaths by county and age`."""
    lines = [line for line in title_lines(table) if headings.measure_in(line)]
    title = re.sub(r"(?i)\bcode?\b", " ", " ".join(lines))
    title = words.without(title, "all causes")
    return [meaning for meaning in ("code", "area", "group") if words.mentions(meaning, title)]


def of_one_cause(table: Table) -> str | None:
    """A line of the title such as `Cancer deaths by age`."""
    own = as_lines(table.above) if table.above else [table.title]
    lines = (line for line in own if headings.measure_in(line) == "deaths")
    named = (line for line in lines if words.mentions("disease", line))
    return next((line for line in named if not words.mentions("all causes", line)), None)


def revision_in_title(table: Table) -> int | None:
    found = set(re.findall(r"\b(?:icd|cim|cie|cid)[- ]?(7|8|9|10)\b", fold(table.title)))
    return int(found.pop()) if len(found) == 1 else None


def some_months(table: Table) -> str | None:
    """A line of the title such as `Deaths, January to September`. July to June is a whole year."""
    lines = as_lines(table.above)
    for line in lines if any(map(headings.measure_in, lines)) else ():
        parts = words.without(line, "through", "until").split()
        for first, last in pairwise(month_named(part) for part in parts):
            if first and last and 0 < (last - first) % 12 < 11:
                return line
    return None
