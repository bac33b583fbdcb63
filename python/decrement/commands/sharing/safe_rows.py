"""One family's rates and life expectancies, with what could give a small count away hidden.

A standardised rate or life expectancy could be solved for a small count in one age band. So it is
shown only if its deaths could be spread over its bands in a million ways, or no band has a small
count. Counts are rounded to whole deaths, rates to three figures and life expectancies to one
decimal.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any

import duckdb
import numpy as np

from decrement.commands.sharing.families import Family, Unit
from decrement.commands.sharing.hiding import Table, by_unit, moved_cells, with_totals
from decrement.methods.arrays import Bools, Floats
from decrement.vocabulary.ages import parse_age

Row = dict[str, Any]

_PLACE = ("population", "stratum", "sex", "first_year", "last_year", "ages")
# Far more than a rounded rate and its two limits can tell apart.
_FEWEST_SPREADS = 1_000_000
_INDICATORS = """
    select
        population, stratum, sex, first_year, last_year, ages, scheme, cause,
        indicator = 'life_expectancy' as is_life_expectancy,
        any_value(value) filter (indicator = 'crude_rate') as crude_rate,
        any_value(columns(['value', 'ci_lower', 'ci_upper', 'is_reliable']))
            filter (indicator != 'crude_rate'),
        bool_or(is_doubted) is true as is_doubted
    -- An older warehouse lacks that column.
    from (from indicators union all by name select false as is_doubted where false)
    where
        list_contains($populations, population) and scheme in ($scheme, 'total')
        and indicator in ('crude_rate', 'standardised_rate', 'life_expectancy')
        and list_contains($last_years, last_year)
    group by
        population, stratum, sex, first_year, last_year, ages, scheme, cause, is_life_expectancy
    order by last_year, population, stratum, sex, ages, scheme != 'total', cause
"""
_CELLS = """
    select
        periods.last_year, population, stratum, sex, cause, age_from,
        sum(deaths) as deaths, sum(exposure) as exposure
    from mortality
    inner join (select unnest($last_years) as last_year) as periods
        on mortality.year between periods.last_year - $span + 1 and periods.last_year
    where list_contains($populations, population) and scheme = $scheme
    group by all
"""


@dataclass(frozen=True)
class SafeRows:
    rates: list[Row]
    life_expectancies: list[Row]
    has_overlapping_periods: bool
    doubted_populations: set[str]


@dataclass(frozen=True)
class _Counts:
    """One period's deaths and exposure by atom, sex, cause and band, with totals."""

    deaths: Floats
    exposure: Floats  # with one cause
    family: Family
    sexes: dict[str, int]
    causes: dict[str, int]
    first_ages: list[int]

    def cell(self, row: Row) -> tuple[int, int, int]:
        unit = self.family.units[Unit(row["population"], row["stratum"])]
        return unit, self.sexes[row["sex"]], self.causes[row["cause"]]

    def bands(self, ages: str) -> Bools:
        span = parse_age(ages)
        return np.array([span.age_from <= age <= span.last_age for age in self.first_ages])


def safe_rows(
    connection: duckdb.DuckDBPyConnection,
    family: Family,
    scheme: str,
    causes: list[str],
    limit: int,
) -> SafeRows:
    """Periods are taken from the latest backwards, so that no two share a year.

    Each of `causes` gets a row whether or not it has deaths, or its absence would show a 0.
    """
    periods = connection.execute(
        """select distinct first_year, last_year from indicators
        where list_contains(?, population) order by last_year desc""",
        [family.populations],
    ).fetchall()
    if not periods:
        return SafeRows([], [], False, set())
    span, last_years = periods[0][1] - periods[0][0] + 1, [periods[0][1]]
    for _, last_year in periods:
        if last_year <= last_years[-1] - span:
            last_years.append(last_year)

    chosen = {"scheme": scheme, "last_years": last_years}
    shared = connection.execute(_INDICATORS, chosen | {"populations": family.populations})
    rows = list(_with_every_cause(shared.to_arrow_table().to_pylist(), scheme, causes))
    leaves = sorted({leaf.population for leaf in family.atoms})
    cells = connection.execute(_CELLS, chosen | {"populations": leaves, "span": span}).fetchnumpy()
    # A grouping within one region holds only some of its parent's strata.
    is_held = [
        leaf in family.atoms for leaf in zip(cells["population"], cells["stratum"], strict=True)
    ]
    cells = {name: values[is_held] for name, values in cells.items()}
    by_cause = np.array([cells["deaths"][cells["cause"] == cause].sum() for cause in causes])
    usual_shares = np.append(by_cause / max(by_cause.sum(), 1), 1)

    doubted = {row["population"] for row in rows if row["is_doubted"]}
    safe = SafeRows([], [], len(last_years) < len(periods), doubted)
    for last_year, in_period in groupby(rows, key=lambda row: row["last_year"]):
        is_inside = cells["last_year"] == last_year
        counts = _counts(
            {name: values[is_inside] for name, values in cells.items()}, family, causes
        )
        for is_life_expectancy, row in _protected(list(in_period), counts, usual_shares, limit):
            (safe.life_expectancies if is_life_expectancy else safe.rates).append(row)
    return safe


def _with_every_cause(rows: list[Row], scheme: str, causes: list[str]) -> Iterator[Row]:
    """The warehouse has no rows for a cause of which nobody in the population died."""
    for _, in_place in groupby(rows, key=itemgetter(*_PLACE)):
        rates = {}
        for row in in_place:
            if row["is_life_expectancy"]:
                yield row
            else:
                rates[row["cause"]] = row
        if total := rates.get("all"):
            yield total
            for cause in causes if scheme != "total" else ():
                yield rates.get(cause) or total | {"scheme": scheme, "cause": cause}


def _counts(cells: dict[str, Any], family: Family, causes: list[str]) -> _Counts:
    sexes, sex = np.unique(cells["sex"], return_inverse=True)
    first_ages, band = np.unique(cells["age_from"], return_inverse=True)
    places = {cause: place for place, cause in enumerate(causes)}
    cause = np.array([places[name] for name in cells["cause"]])
    leaves = map(Unit, cells["population"], cells["stratum"])
    atom = np.array([family.atoms[leaf] for leaf in leaves])
    shape = (family.members.shape[1], len(sexes), len(causes), len(first_ages))
    deaths, exposure = np.zeros((2, *shape))
    np.add.at(deaths, (atom, sex, cause, band), cells["deaths"])
    np.add.at(exposure, (atom, sex, cause, band), cells["exposure"])
    return _Counts(
        with_totals(deaths),
        with_totals(exposure.max(2, keepdims=True))[:, :, :1],
        family,
        {name: place for place, name in enumerate([*sexes, "all"])},
        places | {"all": len(places)},
        first_ages.tolist(),
    )


def _protected(
    rows: list[Row], counts: _Counts, usual_shares: Floats, limit: int
) -> Iterator[tuple[bool, Row]]:
    bands = {ages: counts.bands(ages) for ages in {row["ages"] for row in rows}}
    # A row for no people says nothing.
    rates = [row for row in rows if row["crude_rate"] is not None]
    labels = sorted({row["ages"] for row in rates})
    if not labels:
        return
    members, ranges = counts.family.members, np.array([bands[ages] for ages in labels])
    deaths = by_unit(members, counts.deaths)
    is_listed = np.zeros((*deaths.shape[:3], len(labels)), bool)
    for row in rates:
        is_listed[*counts.cell(row), labels.index(row["ages"])] = True
    table = Table(counts.deaths, counts.exposure > 0, members, ranges, is_listed, usual_shares)
    is_moved = moved_cells(table, limit)

    for row in rows:
        cell, inside = counts.cell(row), bands[row["ages"]]
        by_band = deaths[cell][inside].tolist()
        is_hidden = round(sum(by_band), 6) < limit or bool(is_moved[cell][inside].any())
        is_hidden |= row["is_doubted"]
        is_quoted = not is_hidden and row["is_reliable"] and _keeps_ages_secret(by_band, limit)
        if row["is_life_expectancy"]:
            yield True, _life_expectancy(row, is_quoted)
        elif row["crude_rate"] is not None:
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
