"""The year, sex, age, place and stratum of each row of a WONDER export."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from decrement.files.columns import Column, zip_columns
from decrement.files.grids import Table
from decrement.readers.interface import NotCountsError, Request
from decrement.readers.publishers.recognition import top_rows
from decrement.readers.publishers.wonder.groupings import Groupings, score, split_by
from decrement.readers.publishers.wonder.notes import Notes
from decrement.readers.tables.where import meaning
from decrement.vocabulary import ages, sexes, years
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.combinations import combined
from decrement.vocabulary.labels import ALL, fold, is_unknown, parse_label, quoted
from decrement.vocabulary.periods import IN_A_YEAR, find_period
from decrement.vocabulary.problems import InputError


def choose_rows(table: Table, groupings: Groupings, request: Request) -> Table:
    """Drop the subtotals that our keys cannot express, and the years not yet over."""
    is_useless = np.zeros(len(table), dtype=np.bool_)
    for role, positions in groupings.items():
        blank = np.array([table.columns[at].equals("") for at in positions])
        is_useless |= blank.any(axis=0) & (~blank.all(axis=0) | (role == "part"))
        # A total over values that `where` chooses among would be more than its parts.
        if {role, *(fold(table.headings[at]) for at in positions)} & _narrowed(request):
            is_useless |= blank.any(axis=0)
    if "year" in groupings:
        year = table.columns[groupings["year"][0]]
        is_useless |= year.equals("") | year.where(lambda text: "partial" in fold(text))
        for text in year.values:
            if "provisional" in fold(text):
                fate = "It is left out." if "partial" in fold(text) else "Its counts may change."
                row = int(year.equals(text).argmax())
                request.warnings.append(table.warning(f"The year is {quoted(text)}.", fate, row))
    table = table.take(~is_useless)
    role_of = {fold(table.headings[at]): role for role in groupings for at in groupings[role]}
    return table.narrow(
        request.settings.where,
        {role: table.columns[at[-1]] for role, at in groupings.items()},
        lambda name, text: meaning(role_of.get(fold(name), fold(name)), text),
    )


def _narrowed(request: Request) -> set[str]:
    return {fold(name).removesuffix(" code") for name in request.settings.where}


def _months(table: Table, groupings: Groupings) -> list[int]:
    return [at for at in groupings.get("part", ()) if fold(table.headings[at]) == "month"]


def report_chosen_months(
    table: Table, groupings: Groupings, notes: Notes, request: Request
) -> None:
    """Only its notes show that an export by year was narrowed to some months."""
    chosen = () if _months(table, groupings) else notes.chosen(r"^year")
    periods = filter(None, (find_period(text.split(" (")[0]) for text in chosen))
    for year, months in Counter(p.year for p in periods if p.grain == "month").items():
        if months < IN_A_YEAR["month"]:
            message = f"{year} has only {months} of its 12 months, so its counts are too low."
            problem = table.warning(message, "Export whole years.")
            request.warnings.append(
                replace(problem, name="partial_year", first_year=year, last_year=year)
            )


def read_years(table: Table, groupings: Groupings, notes: Notes) -> Column[int | None]:
    if "year" in groupings:
        texts = table.columns[groupings["year"][0]]
    elif months := _months(table, groupings):
        texts = table.columns[months[0]].map(lambda text: text.rpartition(",")[2])
    elif len(chosen := notes.chosen(r"^year")) == 1:
        texts = Column.constant(chosen[0], len(table))
    else:
        period = re.search(r"\d{4}-\d{4}", notes.parameters.get("dataset", ""))
        pooled = "; ".join(chosen) or (period[0] if period else "its years")
        message = f"The export is not grouped by year: it has {pooled} pooled."
        raise NotCountsError(table.error(message, "Export it again with Year in Group Results By."))
    return table.parse(texts, "year", years.read_year, years.REMEDY)


def _or_total(read: Callable[[str], Any], total: object) -> Callable[[str], Any]:
    """In a total row, the columns that it adds up are blank."""
    return lambda text: read(text) if text else total


def _chosen_ages(table: Table, notes: Notes) -> AgeBand:
    chosen = Column.of(notes.chosen(r"\bages?\b"))
    top = Table(table.file, [], table.heading_line, [], np.full(len(chosen), table.heading_line))
    bands = sorted(filter(None, top.parse(chosen, "age", ages.read_age, ages.REMEDY).values))
    if any(band.last_age + 1 != other.age_from for band, other in pairwise(bands)):
        message = "The export adds up ages that are not next to each other."
        raise InputError(table.error(message, "Export it again, grouped by age."))
    return AgeBand(bands[0].age_from, bands[-1].age_to) if bands else ALL_AGES


def _stratum(labels: tuple[str, ...]) -> str | None:
    if not any(labels):
        return ALL
    return None if any(map(is_unknown, labels)) else parse_label(" / ".join(labels))


def _combination(labels: tuple[str, ...]) -> str | None:
    if not any(labels):
        return ALL
    return combined([None if is_unknown(label) else parse_label(label) for label in labels])


def read_people(
    table: Table, groupings: Groupings, notes: Notes, request: Request
) -> dict[str, Any]:
    """The sex, age, population and stratum, from their columns or else from the notes."""

    def finest(role: str) -> Column[str]:
        return table.columns[max(groupings[role], key=lambda at: len(table.columns[at].values))]

    def together(role: str) -> Column[tuple[str, ...]]:
        return zip_columns(*(table.columns[at] for at in groupings[role]))

    keys: dict[str, Any] = {}
    if "sex" in groupings:
        keys["sex"] = table.parse(
            finest("sex"), "sex", _or_total(sexes.read_sex, ALL), sexes.REMEDY
        )
    elif len(chosen := notes.chosen(r"^(sex|gender)$")) == 1:
        keys["sex"] = {"female": "female", "male": "male"}.get(fold(chosen[0]), ALL)
    if "age" in groupings:
        # The labels, since the code 1 is "< 1 year" in age groups and "1 year" in single ages.
        read_age = _or_total(ages.read_age, ALL_AGES)
        keys["age"] = table.parse(finest("age"), "age", read_age, ages.REMEDY)
    else:
        keys["age"] = _chosen_ages(table, notes)
    if "stratum" in groupings:
        read = _combination if len(request.settings.stratum_columns) > 1 else _stratum
        keys["stratum"] = table.parse(together("stratum"), "group", read, "Shorten it.")
    if "part" in groupings:
        keys["part"] = together("part")
    if months := _months(table, groupings):
        keys["period"] = table.columns[months[0]].map(lambda text: find_period(text.split(" (")[0]))
    suffix = _suffix(table, request)
    keys["population"] = request.folder.name + suffix
    if "population" in groupings:
        place = _or_total(lambda text: parse_label(text) + suffix, ALL)
        keys["population"] = table.parse(finest("population"), "place", place, "Shorten it.")
    return keys


def _suffix(table: Table, request: Request) -> str:
    """Exports in one folder that divide people in different ways are different populations."""
    own = split_by(table.headings)
    if request.is_listed or not own:
        return ""
    others = (
        split_by(row) for file in request.companions() for row in top_rows(file) if score(row)
    )
    return f" by {', '.join(own)}" if any(other != own for other in others) else ""
