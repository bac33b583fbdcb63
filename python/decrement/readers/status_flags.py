"""The letters that qualify a value in SDMX, and so in Eurostat's files."""

import re
from collections.abc import Iterable

from decrement.files.columns import Column, zip_columns
from decrement.files.grids import Table
from decrement.readers.cells import Cells
from decrement.readers.parsing.headings import plain_heading
from decrement.vocabulary.labels import fold
from decrement.vocabulary.problems import Problem

_MEANINGS = {
    "b": "a break in the series",
    "d": "a different definition",
    "e": "estimated",
    "f": "forecast",
    "i": "imputed",
    "p": "provisional",
    "s": "estimated",
    "u": "of low reliability",
}
_WORDS = {"b": "break", "f": "forecast|project", "p": "provisional|prelim", "u": "low reliab"}
_MOST_LETTERS = 3


def is_confidential(flags: str) -> bool:
    return "c" in flags


def letters_in(table: Table, columns: Iterable[int]) -> Column[str] | None:
    """The flags of a column such as OBS_STATUS, which may have them as letters or in words."""
    for at in columns:
        if re.match(r"obs(ervation)?(status|flag)", plain_heading(table.headings[at])):
            return table.columns[at].map(_letters)
    return None


def _letters(text: str) -> str:
    flag = fold(text)
    if len(flag) <= _MOST_LETTERS:
        return flag
    return "".join(letter for letter, start in _WORDS.items() if re.search(start, flag))


def report(cells: Cells, flags: Column[str], publisher: str, warnings: list[Problem]) -> None:
    """One warning for each population whose counts are flagged. Forecast deaths are no data."""
    flagged = flags.where(lambda letters: _MEANINGS.keys() & set(letters)) & (cells.count > 0)
    is_forecast = flagged & flags.where(
        lambda letters: "f" in letters and cells.measure == "deaths"
    )
    for chosen, name in ((flagged & ~is_forecast, "input"), (is_forecast, "forecast_deaths")):
        for row, rows in cells.by_population(chosen):
            years: dict[str, set[int]] = {}
            for letters, year in zip_columns(flags.take(rows), cells["year"].take(rows)).values:
                for letter in _MEANINGS.keys() & set(letters) if year else ():
                    years.setdefault(_MEANINGS[letter], set()).add(year)
            found = "; ".join(
                f"{meaning} in {', '.join(map(str, sorted(years[meaning])))}"
                for meaning in sorted(years)
            )
            message = f"{publisher} flags counts for {cells['population'].at(row)} as {found}."
            remedy = "They are used as they are. List a break in the deaths under `coding_changes`."
            if name == "forecast_deaths":
                remedy = "They are not observed. Leave those years out with `where`."
            warnings.append(cells.problem("warning", rows, message, remedy, name=name))
