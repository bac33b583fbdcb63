"""What each column of labels is: by its heading, or else by its values."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial

from decrement.files.columns import Column, group_by, has_repeats
from decrement.files.grids import Table
from decrement.readers.file_entry import FileSettings
from decrement.readers.parsing import headings
from decrement.readers.parsing.age_digits import bands_from_digits
from decrement.readers.parsing.joined_headings import count_values, open_keys_beside, split_heading
from decrement.readers.records.dates import from_day_numbers
from decrement.readers.tables import titles
from decrement.readers.tables.account import Account
from decrement.vocabulary import words
from decrement.vocabulary.codes import ranges_named_in, ranges_of, read_code
from decrement.vocabulary.labels import ALL, fold, is_total, is_unknown, quoted
from decrement.vocabulary.numbers import is_number
from decrement.vocabulary.periods import find_period
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.years import date_parts

_SAMPLE = 200
_MOST_KEYS = 8  # columns in which to look for ages
_CODED = re.compile(r"(?s)([\w.+-]+)\s?:\s?(\S.*)")
_ALIASES = {"exposures": "exposure", "cause": "code"}


def our_name(name: str) -> str:
    return _ALIASES.get(fold(name), fold(name))


def named_columns(settings: FileSettings) -> dict[str, str]:
    """The user's `columns`, under the names of our roles."""
    return {our_name(ours): theirs for ours, theirs in settings.headings.items()}


def numbered(at: int) -> str:
    """What the user calls a column that has no heading."""
    return f"column {at + 1}"


def is_numbered(heading: str) -> bool:
    return re.fullmatch(r"column \d+", heading) is not None


def with_numbered_columns(table: Table, settings: FileSettings) -> Table:
    """Head each column that the user's settings know by its number."""
    asked = set(map(fold, [*settings.headings.values(), *settings.where, *settings.labels]))
    names = [numbered(at) if numbered(at) in asked else h for at, h in enumerate(table.headings)]
    return replace(table, headings=names)


def share(column: Column[str], test: Callable[[str], object]) -> float:
    """The part of a column's first values that pass, leaving aside totals and blanks."""
    sample = [text for text in column.values[:_SAMPLE] if not is_total(text)]
    sample = [text for text in sample if not is_unknown(text)]
    return sum(bool(test(text)) for text in sample) / len(sample) if sample else 0


def is_numeric(column: Column[str]) -> bool:
    return share(column, is_number) > 0.5


def is_worded(column: Column[str]) -> bool:
    return share(column, re.compile(r"[^\W\d]{3}").search) > 0.5


def go_together(column: Column[str], other: Column[str]) -> bool:
    """Whether each value of one column always stands beside the same value of the other."""
    return len(column.values) == len(other.values) == group_by([column, other])[1]


def is_icd(text: str) -> bool:
    return bool(ranges_of(text, 10) or ranges_named_in(text))


def holds_causes(column: Column[str]) -> bool:
    has_all = any(
        read_code(text[:200], None) == ALL and not is_total(text)
        for text in column.values[:_SAMPLE]
        if text
    )
    is_named = share(column, lambda text: words.mentions("disease", text)) >= 0.2
    return has_all or is_named or share(column, is_icd) > 0.8


def without_sdmx_codes(table: Table) -> Table:
    """Under a heading such as `SEX: Sex`, keep the label of each `1: Males`."""

    def label(text: str, is_cause: bool) -> str:
        match = _CODED.fullmatch(text)
        if match and is_cause and ranges_of(match[1], 10) and not is_icd(match[2]):
            return f"{match[2]} ({match[1]})"
        return match[2] if match else text

    for at, heading in enumerate(table.headings):
        if _CODED.fullmatch(heading) and share(table.columns[at], _CODED.fullmatch) > 0.7:
            is_cause = words.mentions("code", heading)
            column = table.columns[at]
            table = table.with_column(
                at, column.with_values(label(v, is_cause) for v in column.values)
            )
    return table


def without_leading_words(table: Table) -> Table:
    """Keep just the age or sex of labels such as `1 Men`, `000 0 years` and `Population 00-04`."""
    for at, heading in enumerate(table.headings):
        key, column = headings.role_of(heading) or "", table.columns[at]
        if key not in ("age", "sex") or len(column.values) > _SAMPLE:
            continue
        is_value = partial(headings.is_value_of, key)
        # `000 0 years` has the three numbers of a date.
        if share(column, partial(_is_read_as, key)) > 0.5:
            continue
        for shortened in (column.map(_without_code), column.map(_without_measure)):
            if len(shortened.values) == len(column.values) and all(map(is_value, shortened.values)):
                table = table.with_column(at, shortened)
                break
    return table


def with_ages_from_digits(table: Table, settings: FileSettings) -> Table:
    """Write plainly the ages of a language that we do not know. The user's `labels` come first."""
    roles = headings.find_roles(table.headings, named_columns(settings))
    labels = {
        fold(text): ours for known in settings.labels.values() for text, ours in known.items()
    }
    for at in [roles["age"]] if "age" in roles else _free(table, roles)[:_MOST_KEYS]:
        column = table.columns[at]
        if len(column.values) > _SAMPLE:
            continue
        for shorten in (str, _without_code):
            spelt = {text: labels.get(fold(text)) or shorten(text) for text in column.values}
            bands = bands_from_digits(list(spelt.values()))
            # Under an unknown heading, only an open band of the old shows that they are ages.
            is_old = any(re.fullmatch(r"([6-9]|1\d)\d\+", band) for band in bands.values())
            if bands and ("age" in roles or is_old):
                plain = (t if fold(t) in labels else bands.get(s, s) for t, s in spelt.items())
                return table.with_column(at, column.with_values(plain))
    return table


def _is_read_as(key: str, text: str) -> bool:
    return headings.is_value_of(key, text) and not date_parts(text)


def _without_code(text: str) -> str:
    return re.sub(r"^[\dA-Z+-]{1,8}[.):]?[ _](?=.*[^\W\d]{2}|\d+\D+\d|\d+\+|<)", "", text)


def _without_measure(text: str) -> str:
    lead = re.split(r"(?<= )(?=\d)", text)[0]
    is_counted = lead != text and headings.measure_named(lead) and not headings.is_rate(lead)
    return text.removeprefix(lead) if is_counted else text


def find_roles(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """The position of each role's column."""
    roles = headings.find_roles(table.headings, named)
    if "count" in roles and not _may_be_counts(table.columns[roles["count"]]):
        del roles["count"]  # the FREQ of SDMX
    if "code" in roles and "code" not in named and _is_an_areas_code(table, roles["code"]):
        others = ["" if at == roles["code"] else h for at, h in enumerate(table.headings)]
        roles = headings.find_roles(others, named)
    if table.repeats is None:
        for key in ("year", "sex", "age", "code"):
            if key not in roles and not (key == "year" and "date" in roles):
                found = [at for at in _free(table, roles) if _holds(table, at, key)]
                roles |= {key: found[0]} if found else {}
        for key in roles.keys() & {"sex", "age", "code"} - named.keys():
            roles[key] = _plainest(table, roles, key)
    _refuse_twins(table, roles)
    if "population" not in named and _population_is_a_count(table, roles):
        at = roles.pop("population")
        others = [
            "" if headings.plain_heading(h) == "population" and is_numeric(c) else h
            for h, c in zip(table.headings, table.columns, strict=True)
        ]
        if (name := headings.find_roles(others, named).get("population")) is not None:
            roles["population"] = name
        roles["exposure"] = at
    return roles


def _free(table: Table, roles: Mapping[str, int]) -> list[int]:
    return [at for at in range(len(table.headings)) if at not in roles.values()]


def _may_be_counts(column: Column[str]) -> bool:
    return any(map(is_number, column.values[:_SAMPLE])) or all(map(is_unknown, column.values))


def _is_an_areas_code(table: Table, at: int) -> bool:
    """A bare `Code` beside the names of places is theirs, and no cause."""
    codes = table.columns[at]
    if headings.plain_heading(table.headings[at]) not in ("code", "cod") or holds_causes(codes):
        return False
    names = (
        table.columns[other]
        for other in range(max(at - 1, 0), min(at + 2, len(table.headings)))
        if is_area(table.headings[other]) or fold(table.headings[other]) == "name"
    )
    # Each place has one code, though some may have none.
    return any(len(name.values) == group_by([name, codes])[1] for name in names)


def is_area(heading: str) -> bool:
    return words.mentions("area", heading) or words.mentions("country", heading)


def _holds(table: Table, at: int, key: str) -> bool:
    """Whether a column holds this key, though its heading is none of ours."""
    heading, column = table.headings[at], table.columns[at]
    if key == "code":
        is_named = words.mentions("code", words.without(words.spaced(heading), "label"))
        is_named &= not re.search(r"(?i)\bcod\b", heading) and not is_area(heading)
        if not heading and is_worded(column) and _is_the_titles_cause(table, column):
            return True
        return (is_named or not heading) and not is_numeric(column) and holds_causes(column)
    if words.mentions("other person or event", heading) or headings.is_rate(heading):
        return False
    if key == "age" and words.mentions("average", heading):
        return False
    if headings.is_unit(heading) or headings.role_of(heading) in headings.COUNT_ROLES:
        return False
    # `Age group 3` has a footnote's number, if there are labels below it.
    if split_heading(heading, headings.READ).keys and not is_worded(column):
        return False
    if words.mentions(key, heading):
        is_counts = is_numeric(column) and headings.measure_in(heading) and key == "sex"
        return not is_counts and share(column, lambda text: headings.is_value_of(key, text)) > 0.7
    if key == "year":
        return False
    letters = {text.upper() for text in column.values[:_SAMPLE] if text and not is_total(text)}
    if key == "sex" and {"M", "F"} <= letters <= set("MFPTU"):
        return not heading

    def is_plain(text: str) -> bool:
        # A lone letter or a range of numbers could be anything, unless others are beside it.
        is_worded = len(text) > 2 and any(map(str.isalpha, text))
        has_company = len(column.values) > (5 if heading else 1)
        return headings.key_of(text) == key and (is_worded or has_company)

    return (
        len(column.values) <= 1_000
        and share(column, is_plain) > (0.5 if heading else 0.2)
        and share(column, lambda text: headings.is_value_of(key, text)) > 0.7
        and not is_icd(max(column.values, key=len))
    )


def _is_the_titles_cause(table: Table, column: Column[str]) -> bool:
    """A table by cause may have just one, which must not pass for all of them."""
    others = (other for other in table.columns if other is not column and not is_numeric(other))
    return (
        len(column.values) == 1
        and not headings.key_of(text := column.values[0])
        and not headings.measure_named(text)
        and text not in table.title
        and titles.splits_named(table) == ["code"]
        and not any(map(holds_causes, others))
    )


def name_corner(
    table: Table,
    roles: Mapping[str, int],
    given: Collection[str],
    end: int,
    warnings: list[Problem],
    account: Account,
) -> dict[str, int]:
    """Bare years or ages down the side, before column `end`, under no heading that we know."""
    found: dict[str, int] = {}
    for key in open_keys_beside(given) - {"sex"}:
        columns = [
            at
            for at in _free(table, roles)
            if at < end and (key == "year" or not table.headings[at])
            if not words.mentions("other person or event", table.headings[at])
            if not is_area(table.headings[at])
            if share(table.columns[at], partial(_is_bare, key)) > 0.7
        ]
        if not columns:
            continue
        found[key], *others = columns
        first = table.columns[columns[0]]
        is_in_doubt = others and (key == "year" or table.headings[columns[0]])
        if is_in_doubt and not go_together(first, table.columns[others[0]]):
            heading, other = (table.headings[at] or numbered(at) for at in columns[:2])
            message = f"{quoted(heading)} is read as the {key}, though {quoted(other)} may be."
            remedy = f"To choose the other, set `columns: {{{key}: {other}}}` in dataset.yml."
            warnings.append(table.warning(message, remedy))
            account.suggest("columns", **{key: heading})
    return found


def _is_bare(key: str, text: str) -> bool:
    return headings.is_value_of(key, text) and (
        key == "year" or not headings.is_value_of("year", text)
    )


def _plainest(table: Table, roles: Mapping[str, int], key: str) -> int:
    """Of a key's columns of codes and of labels, the one that leaves least doubt."""

    def merit(at: int) -> float:
        column = table.columns[at]
        if key == "code":
            # Numbers under a heading such as `code` may be ICD-9, and are no worse than words.
            is_coded = at == own and re.search(r"(?i)icd|cod", table.headings[at])
            return 2 * (share(column, is_icd) > 0.5) + bool(is_coded or not is_numeric(column))
        values = column.values[:_SAMPLE]
        if not all(headings.is_value_of(key, text) for text in values if text):
            return 0
        return 1 + any(
            headings.key_of(text) or is_total(text)
            for text in values
            if not re.fullmatch(r"[A-Z]\d+", text)
        )

    own = roles[key]
    stem = words.without(table.headings[own], "label")
    alike = [
        at
        for at in _free(table, roles)
        if (stem and words.without(table.headings[at], "label") == stem)
        or (key != "code" and words.mentions(key, table.headings[at]))
        or (key != "code" and at == own + 1 and _holds(table, at, key))
    ]
    alike = [at for at in alike if go_together(table.columns[own], table.columns[at])]
    return max([own, *alike], key=merit) if alike else own


def _refuse_twins(table: Table, roles: Mapping[str, int]) -> None:
    """Two columns may share a heading only as a key's codes and labels."""
    for role, at in roles.items():
        for other, heading in enumerate(table.headings):
            if other == at or not heading or fold(heading) != fold(table.headings[at]):
                continue
            if role in headings.COUNT_ROLES or not go_together(
                table.columns[at], table.columns[other]
            ):
                message = f"Two columns have the heading {quoted(heading)}."
                raise InputError(table.error(message, "Rename or remove one of them."))


def _population_is_a_count(table: Table, roles: dict[str, int]) -> bool:
    """`population` heads the names of populations in some files, and their sizes in others."""
    if "population" not in roles or "exposure" in roles:
        return False
    column = table.columns[roles["population"]]
    if headings.plain_heading(table.headings[roles["population"]]) != "population":
        return False
    if not is_numeric(column) or count_values(table.headings, roles | {"sex": -1}):
        return False
    if not roles.keys() & {"deaths", "count"}:
        is_dated = "date" in roles and fold(table.headings[roles["date"]]) != "date"
        return not is_dated and "identifier" not in roles
    # Numbers are names if they tell rows apart, and there are few of them.
    keys = [table.columns[roles[key]] for key in headings.KEY_ROLES[:-1] if key in roles]
    ages = len(table.columns[roles["age"]].values) if "age" in roles else 1
    are_few = len(column.values) * ages <= len(table)
    return not (keys and are_few and has_repeats(keys) and not has_repeats([*keys, column]))


def is_yearly(column: Column[str]) -> bool:
    """Whether a column headed `date` holds years or their parts, and not days."""
    dates = from_day_numbers(column)
    return share(dates, lambda text: (found := find_period(text)) and found.grain != "day") > 0.9
