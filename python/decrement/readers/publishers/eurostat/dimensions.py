"""Eurostat's codes for place, sex and age, and the rows to take of its other dimensions."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from decrement.files.columns import Column, zip_columns
from decrement.files.grids import Table
from decrement.readers.cells import Cells
from decrement.readers.interface import Request
from decrement.readers.publishers.eurostat.measures import NUMBER
from decrement.readers.publishers.recognition import UnfamiliarError
from decrement.vocabulary import ages, limits, sexes, years
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import ALL, fold, parse_label, quoted, read_stratum
from decrement.vocabulary.problems import InputError

COUNTRIES = dict(
    pair.split(" ", 1)
    for pair in (  # noqa: SIM905
        "AD Andorra, AL Albania, AM Armenia, AT Austria, AZ Azerbaijan, "
        "BA Bosnia and Herzegovina, BE Belgium, BG Bulgaria, BY Belarus, CH Switzerland, "
        "CY Cyprus, CZ Czechia, DE Germany, DK Denmark, EE Estonia, EL Greece, ES Spain, "
        "FI Finland, FR France, FX Metropolitan France, GE Georgia, HR Croatia, HU Hungary, "
        "IE Ireland, IS Iceland, IT Italy, LI Liechtenstein, LT Lithuania, LU Luxembourg, "
        "LV Latvia, MC Monaco, MD Moldova, ME Montenegro, MK North Macedonia, MT Malta, "
        "NL Netherlands, NO Norway, PL Poland, PT Portugal, RO Romania, RS Serbia, RU Russia, "
        "SE Sweden, SI Slovenia, SK Slovakia, SM San Marino, TR Türkiye, UA Ukraine, "
        "UK United Kingdom, XK Kosovo"
    ).split(", ")
)

_AGE_REMEDY = "Write an age such as Y5-9 or Y_GE85."
_KEYS = ("geo", "sex", "age", "icd10", "time_period", "obs_value", "obs_flag")
_ALIASES = {"country": "geo", "population": "geo", "year": "time_period", "code": "icd10"}
# What stands for everyone in any other dimension. Residents come first, to match populations.
_EVERYONE = (
    *("tot_resid", "all deaths of residents in or outside their home country"),
    *("total", "t", "a", "annual", *NUMBER),
    *("tot_in", "all deaths reported in the country"),
)
# `Y_OPEN` starts after the last age given, which differs between countries and years.
_OPEN = AgeBand(limits.OLDEST_AGE + 1, None)


def read_place(text: str) -> str:
    """A country's name. Regions and groups of countries keep their codes."""
    return COUNTRIES.get(text.upper()) or parse_label(text)


def read_year(text: str) -> int:
    # R's clients write a year as its first day. Any other date is a part of a year.
    word = fold(text).removesuffix("-01-01")
    if re.search(r"\d[-/mqsw]", word):
        raise ValueError("is not a calendar year")
    return years.parse_year(word)


def read_age(text: str) -> AgeBand | None:
    word = fold(text)
    if word in ("y_open", "open-ended age class"):
        return _OPEN
    if match := re.fullmatch(r"y_gt(\d+)", word):
        word = f"{int(match[1]) + 1}+"
    return ages.read_age(re.sub(r"^from |^y_?", "", word.replace("y_le", "<=")))


def resolve_open_ages(cells: Cells) -> Cells:
    if _OPEN not in cells["age"].values:
        return cells
    group, groups = cells.groups("population", "stratum", "sex", "year")
    start = np.zeros(groups)
    after = cells["age"].amounts(lambda age: age.age_to + 1 if age and age.age_to else 0)
    np.maximum.at(start, group, after)
    pairs = zip_columns(cells["age"], Column.of(start.astype(int).tolist()).take(group))
    cells = cells.having(age=pairs.map(lambda p: AgeBand(p[1], None) if p[0] == _OPEN else p[0]))
    # With no age before it, it has no known start. One that is also given by name is a repeat.
    is_open = pairs.where(lambda pair: pair[0] == _OPEN)
    band, bands = cells.groups_across()
    is_named = np.bincount(band, ~is_open, bands)[band] > 0
    return cells.take(~(is_open & (is_named | cells["age"].equals(ALL_AGES))))


def _meaning(name: str, text: str) -> object:
    readers: dict[str, Any] = {"sex": sexes.read_sex, "age": read_age, "time_period": read_year}
    name = _ALIASES.get(fold(name), fold(name))
    with suppress(ValueError):
        if name in readers:
            return readers[name](text)
        if name == "geo":
            return fold(read_place(text))
    return fold(text)


def _stratum(table: Table, request: Request) -> str | None:
    """The dimension that the user's `columns` makes the stratum."""
    for ours, theirs in reversed(request.settings.headings.items()):
        if fold(ours) != "stratum":
            message = f"`columns` has {quoted(ours)}, but Eurostat's own headings settle that."
            raise UnfamiliarError(table.error(message, "Name only `stratum`, or remove `columns`."))
        return table.headings[table.position(theirs)]
    return None


def choose_rows(table: Table, request: Request) -> Table:
    """Apply `where`, then take everyone in each dimension that it does not name."""
    column = dict(zip(table.headings, table.columns, strict=True))
    named = {alias: column[name] for alias, name in _ALIASES.items() if name in column}
    table = table.narrow(request.settings.where, named, _meaning)
    if not len(table):
        raise InputError(table.error("No row meets all of `where`.", "Ask for less."))
    keys = (*_KEYS, _stratum(table, request))
    for at, name in enumerate(table.headings):
        if name in keys:
            continue
        values = table.columns[at].map(fold)
        is_chosen = name in map(fold, request.settings.where)
        everyone = next((value for value in _EVERYONE if value in values.values), None)
        if len(values.values) > 1 and (is_chosen or not everyone):
            given = table.columns[at].values
            message = (
                f"The counts are split by {quoted(name)}: {', '.join(map(quoted, given[:8]))}."
            )
            remedy = (
                f"In dataset.yml choose one, as in `where: {{{name}: {given[0]}}}`, "
                f"or set `columns: {{stratum: {name}}}`."
            )
            raise InputError(table.error(message, remedy))
        if not is_chosen and everyone in (None, *_EVERYONE[-2:]):
            value = table.columns[at].at(int(values.equals(everyone).argmax()))
            message = f"Only the counts with {name} {quoted(value)} are read."
            remedy = "Check that deaths and populations are of the same people."
            request.warnings.append(table.warning(message, remedy))
        if everyone:
            table = table.take(values.equals(everyone))
    return table


def refuse_other_vocabulary(table: Table) -> None:
    """Other offices use the same headings. Where no dataflow says whose it is, the codes do."""
    if table.title:
        return
    column = dict(zip(table.headings, table.columns, strict=True))
    try:
        table.parse(column["time_period"], "year", read_year, years.REMEDY)
        table.parse(column["age"], "age", read_age, _AGE_REMEDY)
    except InputError as error:
        raise UnfamiliarError(*error.problems) from None


def read_keys(table: Table, request: Request) -> dict[str, Column[Any]]:
    column = dict(zip(table.headings, table.columns, strict=True))
    keys: dict[str, Column[Any]] = {
        "population": table.parse(column["geo"], "place", read_place, "Write its code."),
        "age": table.parse(column["age"], "age", read_age, _AGE_REMEDY),
        "sex": Column.constant(ALL, len(table)),
    }
    if "sex" in column:
        keys["sex"] = table.parse(column["sex"], "sex", sexes.read_sex, sexes.REMEDY)
    if name := _stratum(table, request):
        keys["stratum"] = table.parse(column[name], "stratum", read_stratum, "Shorten it.")
    return keys
