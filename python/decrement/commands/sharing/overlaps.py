"""Find populations that hold the same deaths as others, such as a nation beside its areas.

Nothing in a warehouse says so, yet a whole less its other parts gives a hidden part away.
"""

import itertools

import duckdb
import numpy as np
from scipy.optimize import nnls

from decrement.methods.arrays import Bools, Floats

# Chance alone puts separate populations farther apart. Deaths of non-residents do not.
_TOLERANCE = 0.02
_ROUNDING = 1e-6
# Ten-year groups from age 5 are the finest that the usual kinds of band share.
_CELLS = """
    with cells as (
        select
            population,
            unnest(list_distinct([stratum, 'all'])) as stratum,
            sex, year, least((age_from + 5) // 10, 9) as age_group, deaths, exposure
        from mortality
        where scheme = 'total' and list_contains($populations, population)
    ),
    by_sex as (
        from cells
        union all
        select * replace ('all' as sex) from cells
        qualify count(distinct sex) over (partition by population) = 2
    ),
    summed as (
        select
            population, stratum, sum(deaths) as deaths, sum(exposure) as exposure,
            dense_rank() over (order by year) - 1 as year_place,
            dense_rank() over (order by sex, age_group) - 1 as place
        from by_sex
        group by population, stratum, sex, year, age_group
    )
    select population, stratum, list(year_place), list(place), list(deaths), list(exposure)
    from summed
    group by all
    order by all
"""
# Deaths in their finest cells, thrown into more buckets than there are populations. Sums carry over
# to the buckets, and chance makes each population's differ, so only true parts add up to a whole.
_BUCKETS = """
    select population, hash(year, sex, age_from, scheme, cause) % $count as bucket, sum(deaths)
    from mortality
    where list_contains($populations, population)
    group by all
"""
_GREATEST_DIFFERENCE = """
    select max(abs(difference))
    from (
        select sum(if(population = $whole, deaths, -deaths)) as difference
        from mortality
        where
            scheme = $scheme and (population = $whole or list_contains($parts, population))
            and year in (select year from mortality where population = $whole)
        group by year, sex, age_from, age_to, cause
    )
"""


def is_exact_sum(
    connection: duckdb.DuckDBPyConnection, whole: str, parts: list[str], scheme: str
) -> bool:
    """Whether a population's deaths are those of `parts`, in its every year, band and cause."""
    given = {"whole": whole, "parts": parts, "scheme": scheme}
    ((difference,),) = connection.execute(_GREATEST_DIFFERENCE, given).fetchall()
    return difference is not None and difference < _ROUNDING


def wholes(connection: duckdb.DuckDBPyConnection, populations: list[str]) -> dict[str, list[str]]:
    """Each population that is, or has a stratum that is, the sum of smaller ones; and those."""
    if len(populations) < 2:
        return {}
    rows = connection.execute(_CELLS, {"populations": populations}).fetchall()
    shape = (2, *(1 + max(max(row[axis]) for row in rows) for axis in (2, 3)))
    series: dict[str, dict[str, Floats]] = {name: {} for name in populations}
    for population, stratum, years, places, *counts in rows:
        series[population][stratum] = np.full(shape, np.nan)
        series[population][stratum][:, years, places] = counts

    count = 3 * len(populations) + 20
    buckets = {name: np.zeros(count) for name in populations}
    given = {"populations": populations, "count": count}
    for population, bucket, deaths in connection.execute(_BUCKETS, given).fetchall():
        buckets[population][bucket] = deaths

    found: dict[str, list[str]] = {}
    kept: dict[str, Floats] = {}
    # In few cells, a population can be like another by chance. It is then still a part of a whole.
    repeats: dict[str, Floats] = {}
    for name in sorted(populations, key=lambda name: np.nanmean(series[name]["all"][1])):
        parts = {
            stratum: _parts(counts, kept, buckets[name], buckets)
            or (_parts(counts, kept | repeats, buckets[name], buckets) if repeats else [])
            for stratum, counts in series[name].items()
        }
        if held := sorted(set().union(*parts.values())):
            found[name] = held
        if not parts["all"]:
            kept[name] = series[name]["all"]
        elif len(parts["all"]) == 1:
            repeats[name] = series[name]["all"]
    return found


def _parts(
    whole: Floats, others: dict[str, Floats], own_buckets: Floats, buckets: dict[str, Floats]
) -> list[str]:
    """Those of `others` that add up to `whole` in some year, both in deaths and in exposure.

    Each is (deaths and exposure, years, cells), with NaN for a cell that it lacks.
    """
    names = [
        name
        for name, other in others.items()
        if _is_slight(np.maximum(other - whole, 0), whole).any()
    ]
    if not names:
        return []
    parts = np.stack([others[name] for name in names], axis=-1)
    is_known = ~np.isnan(whole[0]) & ~np.isnan(parts[0]).all(-1)
    scale = np.maximum(whole[:, is_known].mean(1, keepdims=True), 1e-9)
    by_cell = _best_sum(
        np.nan_to_num(parts[:, is_known] / scale[..., None]).reshape(-1, len(names)),
        (whole[:, is_known] / scale).ravel(),
    )
    by_bucket = _best_sum(np.stack([buckets[name] for name in names], axis=-1), own_buckets)
    # Cells can be too few, and buckets need the same years and causes. So try the plain cases too.
    offers = []
    for chosen in (*np.eye(len(names), dtype=bool), by_bucket, by_cell, np.ones(len(names), bool)):
        is_missing = np.isnan(parts[..., chosen]).all(-1)
        together = np.where(is_missing, np.nan, np.nansum(parts[..., chosen], axis=-1))
        differences = np.abs(whole - together)
        if (years := _is_slight(differences, whole)).any():
            is_present = ~np.isnan(parts[0, years]).all((0, 1))
            misfit = np.nanmean(differences[:, years] / scale[..., None])
            offers.append((misfit, list(itertools.compress(names, chosen & is_present))))
    # A town less its hamlet is close to the town, so take the closest.
    return min(offers, default=(0, []))[1]


def _best_sum(parts: Floats, whole: Floats) -> Bools:
    weights, _ = nnls(parts, whole, maxiter=100 * parts.shape[1])
    return np.asarray(weights > 0.5)


def _is_slight(differences: Floats, whole: Floats) -> Bools:
    """For each year, whether both kinds of difference are slight, in the cells that have one."""
    size = np.where(np.isnan(differences), 0, whole).sum(-1)
    return np.asarray((np.nansum(differences, axis=-1) < _TOLERANCE * size).all(0))
