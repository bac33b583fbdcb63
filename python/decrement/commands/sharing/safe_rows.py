"""One population's rates and life expectancies, with what could give a small count away hidden.

A standardised rate or life expectancy could be solved for a small count in one age band. So it is
shown only if its deaths could be spread over its bands in a million ways, or no band has a small
count. Counts are rounded to whole deaths, rates to three figures and life expectancies to one
decimal.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import duckdb
import numpy as np

from decrement.commands.sharing.hiding import Cell, choose_moves, with_totals
from decrement.methods.arrays import Bools, Floats
from decrement.vocabulary.ages import parse_age

Row = dict[str, Any]

_AXES = ("stratum", "sex", "cause")
_PLACE = ("population", "stratum", "sex", "first_year", "last_year", "ages")
# Far more than a rounded rate and its two limits can tell apart.
_FEWEST_SPREADS = 1_000_000
_INDICATORS = """
    select
        population, stratum, sex, first_year, last_year, ages, scheme, cause,
        indicator = 'life_expectancy' as is_life_expectancy,
        any_value(value) filter (indicator = 'crude_rate') as crude_rate,
        any_value(columns(['value', 'ci_lower', 'ci_upper', 'is_reliable']))
            filter (indicator != 'crude_rate')
    from indicators
    where
        population = $population and scheme in ($scheme, 'total')
        and indicator in ('crude_rate', 'standardised_rate', 'life_expectancy')
        and list_contains($last_years, last_year)
    group by
        population, stratum, sex, first_year, last_year, ages, scheme, cause, is_life_expectancy
    order by last_year, stratum, sex, ages, scheme != 'total', cause
"""
_CELLS = """
    select
        periods.last_year, stratum, sex, cause, age_from,
        sum(deaths) as deaths, sum(exposure) as exposure
    from mortality
    inner join (select unnest($last_years) as last_year) as periods
        on mortality.year between periods.last_year - $span + 1 and periods.last_year
    where population = $population and scheme = $scheme
    group by all
"""


@dataclass(frozen=True)
class SafeRows:
    rates: list[Row]
    life_expectancies: list[Row]
    has_overlapping_periods: bool


@dataclass(frozen=True)
class _Counts:
    """One period's deaths and exposure by stratum, sex, cause and band, with totals."""

    deaths: Floats
    exposure: Floats
    places: list[dict[str, int]]  # of each name, along each of `_AXES`
    first_ages: list[int]

    def cell(self, row: Row) -> Cell:
        return tuple(places[row[axis]] for axis, places in zip(_AXES, self.places, strict=True))

    def bands(self, ages: str) -> Bools:
        span = parse_age(ages)
        return np.array([span.age_from <= age <= span.last_age for age in self.first_ages])


def safe_rows(
    connection: duckdb.DuckDBPyConnection, population: str, scheme: str, limit: int
) -> SafeRows:
    """Periods are taken from the latest backwards, so that no two share a year."""
    periods = connection.execute(
        """select distinct first_year, last_year from indicators
        where population = ? order by last_year desc""",
        [population],
    ).fetchall()
    if not periods:
        return SafeRows([], [], False)
    span, last_years = periods[0][1] - periods[0][0] + 1, [periods[0][1]]
    for _, last_year in periods:
        if last_year <= last_years[-1] - span:
            last_years.append(last_year)

    chosen = {"population": population, "scheme": scheme, "last_years": last_years}
    rows = connection.execute(_INDICATORS, chosen).to_arrow_table().to_pylist()
    cells = connection.execute(_CELLS, chosen | {"span": span}).fetchnumpy()
    safe = SafeRows([], [], len(last_years) < len(periods))
    for last_year, in_period in groupby(rows, key=lambda row: row["last_year"]):
        is_inside = cells["last_year"] == last_year
        counts = _counts({name: values[is_inside] for name, values in cells.items()})
        for is_life_expectancy, row in _protected(list(in_period), counts, limit):
            (safe.life_expectancies if is_life_expectancy else safe.rates).append(row)
    return safe


def _counts(cells: dict[str, Any]) -> _Counts:
    names, indices = [], []
    for axis in (*_AXES, "age_from"):
        values = cells[axis].tolist()
        names.append({name: place for place, name in enumerate(sorted(set(values)))})
        indices.append([names[-1][value] for value in values])
    deaths, exposure = np.zeros((2, *map(len, names)))
    deaths[*indices], exposure[*indices] = cells["deaths"], cells["exposure"]
    places = [known | {"all": len(known)} for known in names[:3]]
    return _Counts(with_totals(deaths), with_totals(exposure), places, list(names[3]))


def _protected(rows: list[Row], counts: _Counts, limit: int) -> Iterator[tuple[bool, Row]]:
    bands = {ages: counts.bands(ages) for ages in {row["ages"] for row in rows}}
    # A row for no people says nothing.
    rates = [row for row in rows if row["crude_rate"] is not None]
    labels = sorted({row["ages"] for row in rates})
    if not labels:
        return
    ranges = np.array([bands[ages] for ages in labels])
    is_listed = np.zeros((*counts.deaths.shape[:3], len(labels)), bool)
    for row in rates:
        is_listed[*counts.cell(row), labels.index(row["ages"])] = True
    # Nor does a cause of which nobody died. To hide its zeros would cost other cells, for nothing.
    is_listed &= np.round(counts.deaths[-1] @ ranges.T, 6) > 0

    is_moved = np.zeros(counts.deaths.shape, bool)
    for move in choose_moves(counts.deaths, counts.exposure > 0, ranges, is_listed, limit):
        for corner in move.corners:
            is_moved[*corner, move.band] = True

    for row in rows:
        cell, inside = counts.cell(row), bands[row["ages"]]
        by_band = counts.deaths[cell][inside].tolist()
        is_hidden = round(sum(by_band), 6) < limit or bool(is_moved[cell][inside].any())
        is_quoted = not is_hidden and row["is_reliable"] and _keeps_ages_secret(by_band, limit)
        if row["is_life_expectancy"]:
            yield True, _life_expectancy(row, is_quoted)
        elif row["crude_rate"] is not None and is_listed[*cell, labels.index(row["ages"])]:
            yield False, _rate(row, sum(by_band), is_hidden, is_quoted)


def _keeps_ages_secret(by_band: list[float], limit: int) -> bool:
    """A figure that weights a few deaths in a few bands could be solved for each band's count."""
    spreads = math.comb(round(sum(by_band)) + len(by_band) - 1, len(by_band) - 1)
    return spreads >= _FEWEST_SPREADS or not any(0 < deaths < limit for deaths in by_band)


def _rate(row: Row, deaths: float, is_hidden: bool, is_quoted: bool) -> Row:
    def rounded(name: str, is_shown: bool) -> float | None:
        return float(f"{row[name]:.3g}") if is_shown else None

    return {name: row[name] for name in (*_PLACE, "scheme", "cause")} | {
        "deaths": None if is_hidden else round(deaths),
        "crude_rate_per_100k": rounded("crude_rate", not is_hidden),
        "standardised_rate_per_100k": rounded("value", is_quoted),
        "ci_lower": rounded("ci_lower", is_quoted),
        "ci_upper": rounded("ci_upper", is_quoted),
        "is_hidden": is_hidden,
    }


def _life_expectancy(row: Row, is_quoted: bool) -> Row:
    columns = {"life_expectancy": "value", "ci_lower": "ci_lower", "ci_upper": "ci_upper"}
    values = {
        ours: round(row[theirs], 1) if is_quoted else None for ours, theirs in columns.items()
    }
    return {name: row[name] for name in _PLACE} | values | {"is_hidden": not is_quoted}
