"""The values of a table or a scale, and what must be true of them in any format."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import median
from typing import Literal, NamedTuple

from decrement.vocabulary import limits
from decrement.vocabulary.problems import InputError, Problem

Kind = Literal["death_probability", "improvement"]
# No scale improves this fast at most of its ages, unless it is in percent.
_FASTEST_USUAL = 0.1


class Point(NamedTuple):
    sex: str | None  # None for either
    age: int
    year: int | None
    value: float
    line: int | None = None


def check_points(points: Sequence[Point], kind: Kind, file: str) -> None:
    """Raises InputError for the first fault."""
    for message, remedy, line in _faults(points, kind):
        raise InputError(Problem("error", message, remedy, file, line))


def _place(sex: str | None, age: int, year: int | None) -> str:
    return f"age {age}" + f" in {year}" * bool(year) + f" for {sex}s" * bool(sex)


def _faults(points: Sequence[Point], kind: Kind) -> Iterator[tuple[str, str, int | None]]:
    if not points:
        yield "It has no values.", "Check the file.", None
    fractions = "Give fractions, such as 0.015, or write 1.5%."
    by_sex: dict[str | None, set[tuple[int, int | None]]] = defaultdict(set)
    for sex, age, year, value, line in points:
        if not (0 <= value <= 1 if kind == "death_probability" else -1 < value < 1):
            yield f"The {kind} at {_place(sex, age, year)} is {value:g}.", fractions, line
        if not 0 <= age <= 2 * limits.OLDEST_AGE:
            yield f"It has the age {age}.", "Correct it.", line
        if year is not None and not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
            yield f"Its year {year} is not a calendar year.", "Give years in four digits.", line
        if (age, year) in by_sex[sex]:
            remedy = "Give one table, with a column for sex or year if it has several."
            yield f"It has two values for {_place(sex, age, year)}.", remedy, line
        by_sex[sex].add((age, year))
    if kind == "improvement" and (usual := median(p.value for p in points)) > _FASTEST_USUAL:
        yield f"Its usual improvement is {usual:g}, or {usual:.0%} a year.", fractions, None
    for sex, cells in by_sex.items():
        ages, years = [age for age, _ in cells], [year for _, year in cells if year]
        every_year = range(min(years), max(years) + 1) if years else [None]
        for cell in product(range(min(ages), max(ages) + 1), every_year):
            if cell not in cells:
                remedy = "Give every single age from the first to the last, in every year."
                yield f"It lacks {_place(sex, *cell)}.", remedy, None
