"""Side files that give a number for a cause, perhaps only at some ages, sexes, strata or years."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement, product

from pydantic import BaseModel

from decrement.analyses.settings import Obstacle, Scope
from decrement.readers.side_tables import SideRow, read_side_table
from decrement.vocabulary.problems import InputError, Problem, choices


class CellValue(BaseModel, frozen=True):
    """A number, and the cells that it is for. None stands for every value of a key."""

    cause: str
    value: float
    sex: str | None = None
    stratum: str | None = None
    year: int | None = None
    # The first age of each band.
    ages: tuple[int, ...] | None = None

    def is_for(self, stratum: str, sex: str) -> bool:
        return self.stratum in (None, stratum) and self.sex in (None, sex)


def read_cell_values(
    scope: Scope,
    path: str,
    column: str,
    keys: Sequence[str],
    bounds: tuple[float, float],
    setting: tuple[str, ...],
) -> list[CellValue]:
    """Read `cause`, `column` and any of `keys`, among sex, age, stratum and year.

    `setting` leads from the analysis to the key that names the file.
    """
    rows = read_side_table(scope.folder / path, ["cause", column], keys)
    if not rows:
        raise InputError(
            Problem("error", "It has no rows.", f"Give a cause and its {column}.", path)
        )
    by_cause: dict[str, list[tuple[SideRow, CellValue]]] = defaultdict(list)
    for row in rows:
        value = _cell_value(row, scope, column, bounds)
        by_cause[value.cause].append((row, value))
    for values in by_cause.values():
        _refuse_repeats(values)
    found = [value for values in by_cause.values() for _, value in values]
    if not any(cell.sex in (None, *scope.sexes) and cell.ages != () for cell in found):
        raise Obstacle(
            f"No row of {path} is for a sex and age that are fitted.",
            f"Leave those blank, or give the sex {' or '.join(scope.sexes)} and ages from "
            f"{scope.bands[0]} to {scope.bands[-1]}.",
            *setting,
        )
    return found


def _cell_value(row: SideRow, scope: Scope, column: str, bounds: tuple[float, float]) -> CellValue:
    value = row.number(column)
    if not bounds[0] <= value <= bounds[1]:
        raise InputError(
            row.problem(
                f"The {column} {row.text(column)} is out of range.",
                f"Give a number from {bounds[0]:g} to {bounds[1]:g}, not a percentage.",
            )
        )
    sex = row.sex("sex") if row.text("sex") else "all"
    every_stratum = row.text("stratum").lower() in ("", "all")
    return CellValue(
        cause=_one_of(row, "cause", scope.causes),
        value=value,
        sex=None if sex == "all" else sex,
        stratum=None if every_stratum else _one_of(row, "stratum", scope.strata),
        year=int(_one_of(row, "year", list(map(str, scope.years)))) if row.text("year") else None,
        ages=_bands(row, scope) if row.text("age") else None,
    )


def _one_of(row: SideRow, column: str, known: Sequence[str]) -> str:
    given = row.text(column)
    for name in known:
        if name.casefold() == given.casefold():
            return name
    raise InputError(row.problem(f"The analysis has no {column} {given!r}.", choices(given, known)))


def _bands(row: SideRow, scope: Scope) -> tuple[int, ...]:
    given = row.age("age")
    first, last = given.age_from, 999 if given.age_to is None else given.age_to
    inside = []
    for band in scope.bands:
        band_last = 999 if band.age_to is None else band.age_to
        if first <= band.age_from and band_last <= last:
            inside.append(band.age_from)
        elif first <= band_last and band.age_from <= last:
            raise InputError(
                row.problem(
                    f"The age {row.text('age')!r} is only part of the band {band}.",
                    f"Give whole bands of the data: {', '.join(map(str, scope.bands))}.",
                )
            )
    return tuple(inside)


def _refuse_repeats(values: list[tuple[SideRow, CellValue]]) -> None:
    # A file may give every cell, so rows are compared only where their other keys can meet.
    groups: dict[tuple[object, ...], list[tuple[SideRow, CellValue]]] = defaultdict(list)
    for row, value in values:
        groups[value.year, value.sex, value.stratum].append((row, value))
    for first, other in combinations_with_replacement(groups, 2):
        if any(
            a is not None and b is not None and a != b for a, b in zip(first, other, strict=True)
        ):
            continue
        pairs = (
            combinations(groups[first], 2)
            if first == other
            else product(groups[first], groups[other])
        )
        for pair in pairs:
            (earlier_row, earlier), (row, later) = sorted(pair, key=lambda given: given[0].line)
            if earlier.ages is None or later.ages is None or set(earlier.ages) & set(later.ages):
                raise InputError(
                    row.problem(
                        f"This row for {later.cause} covers cells that line {earlier_row.line} "
                        "covers.",
                        "Give each cell once.",
                    )
                )
