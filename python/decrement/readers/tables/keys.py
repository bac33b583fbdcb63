"""The keys of a user's own table: year, sex, age, stratum, population and cause."""

import re
from collections.abc import Mapping
from typing import Any

from decrement.files.columns import Column, zip_columns
from decrement.files.grids import Table
from decrement.readers.file_entry import is_stratum_role
from decrement.readers.interface import Request
from decrement.readers.parsing import headings
from decrement.readers.parsing.age_columns import read_ages, widen_lower_bounds
from decrement.readers.parsing.code_columns import read_codes
from decrement.readers.tables.subtotals import is_all_causes
from decrement.readers.tables.titles import revision_in_title
from decrement.vocabulary import ages, sexes, years
from decrement.vocabulary.codes import parse_revision, ranges_of
from decrement.vocabulary.combinations import combined
from decrement.vocabulary.labels import ALL, fold, is_total, parse_label, read_stratum
from decrement.vocabulary.problems import InputError, Problem
from decrement.vocabulary.strata_order import natural_order

Keys = dict[str, Column[Any]]

_DATE_REMEDY = "Write the date of death as 2001-12-31, and leave out those who are alive."


def parse_keys(
    table: Table, roles: Mapping[str, int], texts: Keys, request: Request, has_bands: bool
) -> Keys:
    """Parse every key, and report the faults of all of them together."""
    if "age_to" in texts:
        texts = texts | {"age": zip_columns(texts["age"], texts["age_to"]).map(_joined_ages)}
    if "sex" in texts:
        letters = sexes.sexes_by_letter(texts["sex"].values)
        texts = texts | {"sex": texts["sex"].map(lambda text: letters.get(fold(text), text))}
    keys: Keys = {"population": Column.constant(request.folder.name or "population", len(table))}
    errors: list[Problem] = []
    for key, parse, remedy in (
        (
            "year",
            years.read_year,
            _DATE_REMEDY if texts["year"] is texts.get("date") else years.REMEDY,
        ),
        ("sex", sexes.read_sex, f"{sexes.REMEDY} {headings.LABEL_IT.format('sex')}"),
        ("age", None, ""),
        ("stratum", read_stratum, "Shorten it."),
        ("population", _population, "Name it."),
        ("icd_revision", _revision, "Write 7, 8, 9, 10 or 11, or leave it blank for a label."),
    ):
        try:
            if key in texts and parse:
                keys[key] = table.parse(texts[key], key, parse, remedy)
            elif key in texts:
                keys[key] = read_ages(table, texts[key], request.warnings)
        except InputError as error:
            errors += error.problems
    if errors:
        raise InputError(*errors)
    if len(ways := sorted(filter(is_stratum_role, texts), key=natural_order)) > 1:
        parts = (table.parse(texts[way], "stratum", read_stratum, "Shorten it.") for way in ways)
        keys["stratum"] = zip_columns(*parts).map(combined)
    if keys["population"].values == [ALL]:
        keys["population"] = Column.constant(request.folder.name, len(table))
    if has_bands:
        is_bare, by = texts["age"].map(ages.is_bare), [keys["population"], keys["year"]]
        keys["age"] = widen_lower_bounds(table, keys["age"], is_bare, by, request.warnings)
    if "code" in texts:
        codes = texts["code"].map(lambda text: ALL if is_all_causes(text) else text)
        revision = _revisions(table, roles, keys.get("icd_revision"), request)
        keys["code"], keys["icd_revision"] = read_codes(
            table, codes, revision, keys["year"], request.warnings
        )
    return keys


def _joined_ages(ends: tuple[str, ...]) -> str:
    first, last = (text.removesuffix(".0") for text in ends)
    if not first.isdigit():
        return first
    return f"{first}+" if fold(last) in {"", "na", "inf", "null"} else f"{first}-{last}"


def _population(text: str) -> str:
    is_all = is_total(text) or re.fullmatch(r"all (areas|regions|countries)", fold(text))
    return ALL if is_all else parse_label(text)


def _revision(text: str) -> int | None:
    return None if is_total(text) else parse_revision(text)


def _revisions(
    table: Table, roles: Mapping[str, int], column: Column[int | None] | None, request: Request
) -> Column[int | None]:
    """Each row's own revision, else the file's setting, else one that heads the codes."""
    stated: int | None = request.settings.icd_revision
    if stated and column and (differs := column.where(lambda own: own not in (stated, None))).any():
        row = int(differs.argmax())
        message = f"The row is ICD-{column.at(row)}, but dataset.yml says ICD-{stated}."
        raise InputError(table.error(message, "Remove icd_revision from dataset.yml.", row))
    at = roles.get("code")
    heading = "" if at is None else headings.plain_heading(table.headings[at])
    if not stated and (match := re.match(r"icd(7|8|9|10|11)", heading)):
        stated = int(match[1])
    if not stated and at is not None and (titled := revision_in_title(table)) in (7, 8, 9):
        codes = table.columns[at].values
        stated = (
            titled if all(ranges_of(code, titled) or is_total(code) for code in codes) else None
        )
    return column.map(lambda own: own or stated) if column else Column.constant(stated, len(table))
