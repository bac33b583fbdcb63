"""Causes that are missing from a year, or far from their own steady level."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from decrement.files.columns import Amounts, Positions
from decrement.project.sql_models import SqlModels
from decrement.readers.cells import amount
from decrement.reconciling.anomalies.grids import Grid, is_pandemic, is_turbulent
from decrement.reconciling.anomalies.significance import Values, fold, ratio, standard_errors
from decrement.reconciling.anomalies.wording import anomaly
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.labels import quoted
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import Problem, only

# A cause with this many deaths a year has none by chance once in three million years.
_LEAST_DEATHS = 15
# The least share of a year's deaths that is reported. At either end of the data, and in a
# pandemic, small causes do come and go.
_LEAST_SHARE = 0.002
_LEAST_SHARE_AT_AN_END = 0.01
_LONGEST_GAP = 3
_STEADY_FOLD = 1.6
_YEAR_FOLD = 3
_CELL_FOLD = 5
_LARGE_CELL = 100
_SURE = 8

# Subdivisions of ICD codes come and go, so their categories are compared. A row is one cause's
# deaths by year: in all, for one sex, or for one sex and age.
_SERIES = """
    with given as not materialized (
        select *, if(icd_revision is not null and length(code) <= 5, left(code, 3), code) as cause
        from {{ source('raw', 'deaths') }}
        where code is not null
    ),
    by_sex as (
        select population, icd_revision, cause, sex, year, sum(deaths) as deaths
        from given group by all
    ),
    causes as (
        select * exclude (sex, deaths), sum(deaths) as deaths, 0 as detail from by_sex group by all
        union all by name
        select *, 1 as detail from by_sex where sex in ('female', 'male')
    ),
    cells as (
        select
            population, icd_revision, cause, sex, age_from, year, sum(deaths) as deaths,
            2 as detail, max(age_to) as age_to
        from given
        semi join (from causes where deaths >= 500) using (population, cause)
        where sex is not null and age_from is not null
        group by all
    )
    select
        population, icd_revision, cause, detail, sex, age_from, max(age_to) as age_to,
        list(year) as years, list(deaths) as deaths
    from (from causes union all by name from cells)
    group by all
    having detail = 0 or max(deaths) >= if(detail = 1, 15, 100)
    order by population, icd_revision, cause, detail, sex, age_from
"""


@dataclass(frozen=True)
class _Causes:
    """The series of one population, in the years of one revision."""

    years: list[int]
    keys: list[dict[str, Any]]
    detail: Positions  # 0 for a whole cause, 1 for one sex, 2 for one sex and age
    whole: Positions  # the row of each series' whole cause
    deaths: Amounts  # (series, years)

    @property
    def totals(self) -> Values:
        totals: Values = self.deaths[self.detail == 0].sum(axis=0)
        return totals


def read_causes(models: SqlModels) -> dict[str, list[dict[str, Any]]]:
    by_population = defaultdict(list)
    for row in models.rows(_SERIES):
        by_population[row["population"]].append(row)
    return by_population


def judge_causes(grid: Grid, series: list[dict[str, Any]]) -> Iterator[Problem]:
    position = {year: at for at, year in enumerate(grid.years)}
    # The last column takes the years that are not kept.
    deaths = np.zeros((len(series), len(position) + 1))
    for row, cause in zip(deaths, series, strict=True):
        row[[position.get(year, -1) for year in cause["years"]]] = cause["deaths"]
    deaths, detail = deaths[:, :-1], np.array([cause["detail"] for cause in series])
    revisions = np.array([cause["icd_revision"] or 0 for cause in series])
    known = np.unique(revisions)
    by_revision = np.array(
        [deaths[(revisions == revision) & (detail == 0)].sum(axis=0) for revision in known]
    )
    # A year that mixes revisions, or lacks a sex or stratum, cannot be compared.
    is_pure = by_revision[known > 0].max(axis=0, initial=0) >= 0.99 * by_revision[known > 0].sum(0)
    is_usable = is_pure & by_revision.any(axis=0) & grid.is_kept.all(axis=(0, 2))
    main = known[by_revision.argmax(axis=0)]
    for revision in np.unique(main[is_usable]):
        years = np.flatnonzero(is_usable & (main == revision))
        rows = np.flatnonzero(np.isin(revisions, (0, revision)))
        if len(years) > 1:
            causes = _Causes(
                [grid.years[at] for at in years],
                [series[row] for row in rows],
                detail[rows],
                np.maximum.accumulate(np.arange(len(rows)) * (detail[rows] == 0)),
                deaths[rows][:, years],
            )
            yield from _missing(causes)
            yield from _unsteady(causes)


def _missing(causes: _Causes) -> Iterator[Problem]:
    """Runs of years with no deaths, where the years on either side have many."""
    rows = np.flatnonzero(causes.detail < 2)
    deaths, size, totals = causes.deaths[rows], len(causes.years), causes.totals
    columns = np.arange(size)
    before = np.maximum.accumulate(np.where(deaths > 0, columns, -1), axis=1)
    after = np.minimum.accumulate(np.where(deaths > 0, columns, size)[:, ::-1], axis=1)[:, ::-1]
    padded = np.pad(deaths, ((0, 0), (0, 1)), constant_values=np.inf)
    usual = np.minimum(*(np.take_along_axis(padded, side, axis=1) for side in (before, after)))
    at_an_end = (before < 0) | (after == size)
    in_pandemic = np.array([*map(is_pandemic, causes.years), True])
    is_missing = (deaths == 0) & (usual >= _LEAST_DEATHS) & np.isfinite(usual)
    # Covid-19 comes and goes.
    is_missing &= ~(at_an_end & in_pandemic[before] & in_pandemic[after] & ~in_pandemic[:-1])
    is_missing &= at_an_end | (after - before <= _LONGEST_GAP + 1)
    # One sex is named only if the other has deaths.
    is_missing &= (causes.detail[rows] == 0)[:, None] | (causes.deaths[causes.whole[rows]] > 0)
    may_be_real = at_an_end | in_pandemic[:-1]
    is_small = np.where(is_missing, usual, 0).sum(axis=0) < _LEAST_SHARE_AT_AN_END * totals
    is_missing &= ~(is_small & may_be_real)
    for at in np.flatnonzero(is_missing.any(axis=0)):
        found = np.flatnonzero(is_missing[:, at])
        found = found[np.argsort(-usual[found, at], kind="stable")]
        lost, key = usual[found, at].sum(), causes.keys[rows[found[0]]]
        beside = before[found[0], at] if before[found[0], at] >= 0 else after[found[0], at]
        whole = causes.deaths[causes.detail == 0]
        under_new_names = whole[whole[:, beside] == 0, at].sum() > lost / 2
        is_moved = under_new_names or (
            lost > 0.05 * totals[beside] and totals[beside] - totals[at] < lost / 3
        )
        # Deaths do move between ICD codes. A label that is renamed is reported by its old name.
        is_usual = is_moved and (key["icd_revision"] or (under_new_names and beside > at))
        if is_usual or lost < _LEAST_SHARE * totals[beside]:
            continue
        keys = [causes.keys[row] for row in rows[found]]
        names = list(dict.fromkeys(other["cause"] for other in keys))
        text = (
            f"there are no deaths{_of(key)} from {listed(names)}, though {causes.years[beside]} "
            f"has {amount(round(deaths[found, beside].sum()))}. "
        )
        text += "They may be under another name." if is_moved else "Their rows may be missing."
        name = "odd_cause" if is_moved else "missing_cause"
        problem = anomaly(name, causes.years[at], text, lost, is_total_right=bool(is_moved))
        parts = tuple(replace(problem, sex=other["sex"], cause=other["cause"]) for other in keys)
        yield replace(problem, sex=only(part.sex for part in parts), cause=only(names), parts=parts)


def _of(key: dict[str, Any]) -> str:
    sex = "" if key["sex"] in (None, "all") else f" of {key['sex']}s"
    return sex if key["age_from"] is None else f"{sex} in the band from age {key['age_from']}"


def _unsteady(causes: _Causes) -> Iterator[Problem]:
    """A whole cause, or one cell of it, that leaps in one year and is steady in those around."""
    size, deaths = len(causes.years), causes.deaths
    if size < 3:
        return
    nearest = np.abs(np.subtract.outer(causes.years, causes.years)).argsort(kind="stable")[:, 1:5]
    around = deaths[:, nearest]
    least, most, usual = around.min(axis=2), around.max(axis=2), around.mean(axis=2)
    needed = np.where(causes.detail == 0, _YEAR_FOLD, _CELL_FOLD)[:, None]
    is_odd = (
        (causes.detail != 1)[:, None]
        & (least > 2)
        & (most < _STEADY_FOLD * least + 3 * np.sqrt(most))
    )
    is_odd &= (deaths > needed * usual) | (deaths * needed < usual)
    row, at = np.nonzero(is_odd)
    whole, totals = causes.whole[row], causes.totals
    own, expected, count = deaths[row, at], usual[row, at], nearest.shape[1]
    level = ratio(totals[at] - own, totals[nearest[at]].mean(axis=1) - expected, otherwise=1)
    keeps = np.abs(standard_errors(own, expected * count, 1 / count)) > _SURE
    keeps &= fold(own, expected * level) > _YEAR_FOLD
    is_large = (expected >= 0.01 * totals[at]) & (own > 0)
    is_large &= ~np.array([is_turbulent(causes.years[column]) for column in at], dtype=np.bool_)
    # An epidemic, a disaster or a new coding rule moves the cause at other ages too.
    rest, usual_rest = deaths[whole, at] - own, usual[whole, at] - expected
    is_alone = (
        (fold(rest, usual_rest) < 1.3)
        & (usual_rest > expected)
        & (np.maximum(own, expected) >= _LARGE_CELL)
    )
    keeps &= np.where(causes.detail[row] == 0, is_large, is_alone)
    for odd in np.flatnonzero(keeps):
        key = causes.keys[row[odd]]
        reason = "A digit may be wrong." if key["detail"] else "Rows may be missing or repeated."
        text = (
            f"there are {amount(round(own[odd]))} deaths{_of(key)} from {quoted(key['cause'])}, "
            f"where the years around it have about {amount(round(expected[odd]))}. {reason}"
        )
        wrong, year = abs(own[odd] - expected[odd]), causes.years[at[odd]]
        ages = AgeBand(key["age_from"], key["age_to"]) if key["detail"] else None
        yield anomaly("odd_cause", year, text, wrong, sex=key["sex"], cause=key["cause"], ages=ages)
