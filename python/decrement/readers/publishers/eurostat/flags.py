"""The letters that qualify one of Eurostat's values."""

from decrement.files.columns import Column, zip_columns
from decrement.readers.cells import Cells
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


def is_confidential(flags: str) -> bool:
    return "c" in flags


def report(cells: Cells, flags: Column[str], warnings: list[Problem]) -> None:
    """One warning for each population whose counts are flagged."""
    flagged = flags.where(lambda letters: _MEANINGS.keys() & set(letters)) & (cells.count > 0)
    for row, rows in cells.by_population(flagged):
        years: dict[str, set[int]] = {}
        for letters, year in zip_columns(flags.take(rows), cells["year"].take(rows)).values:
            for letter in _MEANINGS.keys() & set(letters):
                years.setdefault(_MEANINGS[letter], set()).add(year)
        found = "; ".join(
            f"{meaning} in {', '.join(map(str, sorted(years[meaning])))}"
            for meaning in sorted(years)
        )
        message = f"Eurostat flags counts for {cells['population'].at(row)} as {found}."
        remedy = "They are used as they are. List a break in the deaths under `coding_changes`."
        warnings.append(cells.problem("warning", rows, message, remedy))
