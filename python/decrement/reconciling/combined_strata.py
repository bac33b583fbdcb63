"""Strata given in several ways at once, such as area by ethnicity."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from decrement.files.columns import sum_by, zip_columns
from decrement.readers.cells import Cells, amount
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.combinations import as_published, combined, is_combined, parts_of
from decrement.vocabulary.labels import ALL, quoted
from decrement.vocabulary.problems import InputError, Problem


def _ways(cells: Cells) -> int:
    return max((len(parts_of(label)) for label in cells["stratum"].values), default=1)


def in_each_way(cells: Cells, step: Callable[[Cells], Cells]) -> Cells:
    """Apply a step that looks for totals to each column of the strata, with the others held."""
    if (ways := _ways(cells)) == 1:
        return step(cells)
    for way in range(ways):
        parts = cells["stratum"].map(partial(parts_of, ways=ways))
        # The other columns go in `territory`, which every step takes as a key and none changes.
        held = zip_columns(cells["territory"], parts.map(partial(_with_part, way, None)))
        cells = step(cells.having(stratum=parts.map(partial(_part, way)), territory=held))
        labels = zip_columns(cells["stratum"], cells["territory"]).map(partial(_rejoined, way))
        cells = cells.having(stratum=labels, territory=cells["territory"].map(lambda key: key[0]))
    return cells


def _part(way: int, parts: tuple[str | None, ...]) -> str | None:
    return parts[way]


def _with_part(way: int, part: str | None, parts: tuple[str | None, ...]) -> tuple[str | None, ...]:
    return (*parts[:way], part, *parts[way + 1 :])


def _rejoined(way: int, key: tuple[Any, ...]) -> str | None:
    part, (_, others) = key
    return combined(_with_part(way, part, others))


def without_subtotals(cells: Cells) -> Cells:
    """A total of one column that is left has no parts, and may hold the deaths of other rows."""
    if _ways(cells) == 1:
        return cells
    is_subtotal = cells["stratum"].where(lambda label: label != ALL and ALL in parts_of(label))
    if (is_counted := is_subtotal & (cells.count > 0)).any():
        row = int(is_counted.argmax())
        message = f"The total for {cells.describe(row)} has no rows for its parts."
        remedy = "Add them, write 'unknown' for what is not known, or leave it out with `where`."
        raise InputError(cells.problem("error", row, message, remedy))
    return cells.take(~is_subtotal)


def share_partly_unknown(deaths: Cells, exposures: Cells, warnings: list[Problem]) -> Cells:
    """Deaths in the North of unknown ethnicity stay in the North, unless they have an exposure.

    They follow the known deaths of their year, sex and age, or else the people of that sex and age.
    """
    if _ways(deaths) == 1:
        return deaths
    people = _sums(exposures, "population", "stratum", "year", "sex", "age")
    exposed = {key[:3] for key, count in people.items() if count > 0}
    is_partial = zip_columns(deaths["population"], deaths["stratum"], deaths["year"]).where(
        lambda key: is_combined(key[1]) and None in parts_of(key[1]) and key not in exposed
    )
    if not is_partial.any():
        return deaths
    known = _sums(deaths.take(~is_partial), "population", "stratum", "year", "sex", "age")
    bands = defaultdict(list)
    for (population, stratum, year, sex, age), count in people.items():
        bands[population, stratum, year].append((sex, age, count))
    strata = sorted({key[1] for key in exposed if key[1]})

    @cache
    def candidates(label: str) -> list[str]:
        given = parts_of(label)
        return [
            stratum
            for stratum in strata
            if all(a in (None, b) for a, b in zip(given, parts_of(stratum), strict=False))
        ]

    def shares(key: tuple[Any, ...]) -> tuple[tuple[str | None, float], ...]:
        population, label, year, sex, age = key
        weights = {s: known.get((population, s, year, sex, age), 0) for s in candidates(label)}
        if not any(weights.values()):
            weights = {s: _people(bands[population, s, year], sex, age) for s in weights}
        total = sum(weights.values())
        return tuple((s, weight / total) for s, weight in weights.items() if weight) or ((None, 1),)

    for row, rows in deaths.by_population(is_partial & (deaths.count > 0)):
        total = deaths.count[rows].sum()
        message = (
            f"{amount(total)} deaths have a stratum that is partly unknown and has no exposure, "
            f"such as {quoted(as_published(deaths['stratum'].at(row)))}. They are shared among "
            "the strata that agree with what is known."
        )
        remedy = "To keep them apart, give them an exposure."
        problem = deaths.problem("warning", row, message, remedy, total)
        warnings.append(replace(problem, name="deaths_shared_out"))
    given = deaths.take(is_partial)
    keys = (given[name] for name in ("population", "stratum", "year", "sex", "age"))
    shared = zip_columns(*keys).map(shares)
    pieces = [deaths.take(~is_partial)]
    for place in range(max(map(len, shared.values))):
        has_one = shared.map(len).amounts(float) > place
        piece, share = given.take(has_one), shared.take(has_one).map(partial(_nth, place))
        counts = piece.count * share.amounts(lambda pair: pair[1])
        pieces.append(piece.having(stratum=share.map(lambda pair: pair[0])).with_counts(counts))
    return Cells.concatenate([piece for piece in pieces if len(piece)])


def _nth(place: int, shares: tuple[tuple[str | None, float], ...]) -> tuple[str | None, float]:
    return shares[place]


def _sums(cells: Cells, *names: str) -> dict[tuple[Any, ...], float]:
    keys = zip_columns(*(cells[name] for name in names))
    sums = sum_by(keys.index, np.nan_to_num(cells.count), len(keys.values))
    return dict(zip(keys.values, sums.tolist(), strict=True))


def _people(bands: list[tuple[str, AgeBand, float]], sex: str | None, age: AgeBand | None) -> float:
    return sum(
        count
        for own_sex, band, count in bands
        if sex in (None, ALL, own_sex) or own_sex == ALL
        if age is None or (band.age_from <= age.last_age and age.age_from <= band.last_age)
    )
