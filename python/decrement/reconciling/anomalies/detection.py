"""Look for every kind of anomaly in a dataset, and keep the most exact account of each fault.

A difference must be five standard errors or more, as well as large: 12% too few or 19% too many
deaths in a year, 2.5-fold in one band's deaths, or fourfold in its exposure. The limits on a year's
total are wider for one stratum, for an extract, before 1960, and where deaths often swing. With
only one year, each band from age 30 is set against those beside it.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from decrement.project.sql_models import SqlModels
from decrement.reconciling.anomalies import whole_series
from decrement.reconciling.anomalies.baselines import find_breaks, judge_years
from decrement.reconciling.anomalies.by_cause import judge_causes, read_causes
from decrement.reconciling.anomalies.by_stratum import missing_strata, wide_strata
from decrement.reconciling.anomalies.grids import Grid, read_grids
from decrement.reconciling.anomalies.wording import SHOCK, deaths_in, grouped, worded
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.problems import Problem
from decrement.vocabulary.strata_order import UNKNOWN_STRATUM, may_be_unknown

# A stratum with fewer deaths in all its years can show nothing.
_FEW_DEATHS = 30
_STRATA_AT_ONCE = 1_000

_GIVEN = """
    select population, stratum, sex, year from {{ ref('death_cells') }}
    union
    select population, stratum, sex, year from {{ ref('exposure_parts') }}
"""
# The series by age, of each stratum and of all, that have over a fifth of their deaths guessed.
_GUESSED = """
    select population, stratum, sex, list(age_from) as ages
    from (
        select population, stratum, sex, age_from
        from {{ source('raw', 'deaths') }}
        semi join (from {{ source('raw', 'deaths') }} where is_guessed) using (population)
        where age_from is not null
        group by population, rollup(stratum), sex, age_from
        having {{ doubt('null', 'sum(deaths) filter (is_guessed)', 'sum(deaths)') }} > 0
    )
    group by all
"""
_PLACES = """
    with wanted as (
        select unnest(from_json($1, '[{
            "number": "int", "population": "text", "year": "int", "stratum": "text", "sex": "text",
            "ages": "int[]", "cause": "text", "in_exposures": "bool"
        }]'), recursive := true)
    ),
    given as (
        select *, false as in_exposures from {{ source('raw', 'deaths') }}
        union all by name
        select *, true as in_exposures from {{ source('raw', 'exposures') }}
    )
    select
        number,
        min({
            stratum: wanted.stratum is distinct from given.stratum and wanted.stratum is not null,
            sex: wanted.sex is distinct from given.sex and wanted.sex is not null,
            age: abs(wanted.ages[1] - given.age_from),
            code: not starts_with(given.code, wanted.cause),
            place: {file: file, line: line}
        }).place as place
    from wanted
    inner join given using (population, year, in_exposures)
    group by number
"""


def find_anomalies(models: SqlModels) -> list[Problem]:
    grids, causes = list(read_grids(models)), read_causes(models)
    given = defaultdict(set)
    if not all(grid.is_kept.all() for grid in grids):
        for row in models.rows(_GIVEN):
            given[row["population"]].add((row["stratum"], row["sex"], row["year"]))
    guessed = {
        (row["population"], row["stratum"], row["sex"]): row["ages"]
        for row in models.rows(_GUESSED)
    }

    def is_of_guesses(problem: Problem, population: str) -> bool:
        """Guesses vary more than counts do, and so would pass for wrong digits."""
        ages = guessed.get((population, problem.stratum, problem.sex), ())
        band = AgeBand(*problem.ages or ALL_AGES)
        return problem.name == "odd_cell" and any(
            band.age_from <= age <= band.last_age for age in ages
        )

    found = []
    for grid in grids:
        judged = _judge(grid, causes[grid.population])
        own = [
            *(problem for problem in judged if not is_of_guesses(problem, grid.population)),
            *missing_strata(grid, given[grid.population]),
            *wide_strata(grid),
        ]
        found += [(grid, group) for group in grouped(own, grid.years)]
    places = _places(models, [(grid, group[0]) for grid, group in found]) if found else {}
    return [
        replace(worded(group), population=grid.population, **places.get(number, {}))
        for number, (grid, group) in enumerate(found)
    ]


def _judge(grid: Grid, causes: list[dict[str, Any]]) -> list[Problem]:
    if not grid.deaths.any():
        return []
    if amounts := whole_series.amounts_as_counts(grid):
        return amounts
    rates = whole_series.rates_as_deaths(grid)
    deaths, exposure = grid.deaths.sum(axis=0), grid.exposure.sum(axis=0)
    # The sum is of other people in a year that lacks a stratum.
    is_rates = np.isin(grid.years, [problem.first_year or 0 for problem in rates])
    is_full = grid.is_kept.all(axis=0) & ~is_rates[:, None]
    deaths, exposure = deaths * is_full[..., None], exposure * is_full[..., None]
    in_all = judge_years(grid, deaths, exposure, find_breaks(deaths, exposure), is_whole=True)
    if rates:
        return [*rates, *in_all]
    found = _with_strata(in_all, _judge_strata(grid), len(grid.strata))
    found = _with_causes(found, list(judge_causes(grid, causes)) if causes else [])
    shocks = [problem for problem in in_all if problem.name == SHOCK]
    return [*found, *shocks, *whole_series.women_above_men(grid), *whole_series.copied_years(grid)]


def _judge_strata(grid: Grid) -> list[Problem]:
    if len(grid.strata) == 1:
        return []
    found = []
    # The people of unknown stratum may be many in one year and none in the next.
    is_known = [not (label == UNKNOWN_STRATUM or may_be_unknown(label)) for label in grid.strata]
    least = _FEW_DEATHS if len(grid.years) > 1 else 10 * _FEW_DEATHS
    chosen = np.flatnonzero((grid.deaths.sum(axis=(1, 2, 3)) >= least) & is_known)
    for block in np.array_split(chosen, len(chosen) // _STRATA_AT_ONCE + 1):
        breaks = find_breaks(grid.deaths[block], grid.exposure[block])
        for at, is_break in zip(block, breaks, strict=True):
            if is_break.any() or len(grid.years) == 1:
                own = judge_years(
                    grid, grid.deaths[at], grid.exposure[at], is_break, is_whole=False
                )
                found += [replace(problem, stratum=grid.strata[at]) for problem in own]
    return found


def _by_year(
    wide: list[Problem], narrow: list[Problem]
) -> Iterable[tuple[list[Problem], list[Problem]]]:
    """Each year's faults of the two kinds. A shock is no fault."""
    by_year: dict[int | None, tuple[list[Problem], list[Problem]]] = defaultdict(lambda: ([], []))
    for side, problems in enumerate((wide, narrow)):
        for problem in problems:
            if problem.name != SHOCK:
                by_year[problem.first_year][side].append(problem)
    return by_year.values()


def _account_for(narrow: list[Problem], wide: list[Problem]) -> bool:
    return bool(narrow) and deaths_in(*narrow) >= deaths_in(*wide) / 2


def _with_strata(in_all: list[Problem], in_strata: list[Problem], strata: int) -> list[Problem]:
    """A fault of the whole is put down to a few strata if theirs account for it."""
    kept = []
    for wide, narrow in _by_year(in_all, in_strata):
        are_few = not wide or 2 * len({problem.stratum for problem in narrow}) <= strata
        kept += narrow if are_few and _account_for(narrow, wide) else wide
    return kept


def _with_causes(found: list[Problem], in_causes: list[Problem]) -> list[Problem]:
    """A short year is put down to causes that are missing. Most faults show in the causes too."""
    kept = []
    for wide, narrow in _by_year(found, in_causes):
        missing = [problem for problem in narrow if problem.name == "missing_cause"]
        is_short = all(problem.name in ("partial_year", "odd_age_pattern") for problem in wide)
        if not wide:
            kept += narrow
        elif is_short and _account_for(missing, wide):
            kept += missing
        else:
            kept += wide + (narrow if len(narrow) == 1 and _account_for(narrow, wide) else [])
    return kept


def _places(models: SqlModels, found: list[tuple[Grid, Problem]]) -> dict[int, dict[str, Any]]:
    """The file and line of the row that is nearest to each problem, by the problem's position."""
    wanted = [
        {key: getattr(problem, key) for key in ("stratum", "sex", "ages", "cause", "in_exposures")}
        | {"number": at, "population": grid.population, "year": problem.first_year or grid.years[0]}
        for at, (grid, problem) in enumerate(found)
    ]
    rows = models.rows(_PLACES, json.dumps(wanted))
    return {row["number"]: row["place"] for row in rows}
