"""What the build will keep of each population, found by running its own SQL."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import pyarrow as pa

from decrement.datasets.absent_rows import absent_rows
from decrement.datasets.dataset import Dataset
from decrement.project.sql_models import SqlModels, bounded_models
from decrement.readers.counts import Counts
from decrement.reconciling.anomalies.detection import find_anomalies
from decrement.reconciling.arrow_tables import of_populations
from decrement.vocabulary.ages import AgeBand
from decrement.vocabulary.codes import ranges_of
from decrement.vocabulary.problems import InputError, Problem

_ROWS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Code:
    code: str
    icd_revision: int | None
    ranges: list[tuple[str, str]]  # none for a label, unless it carries its codes
    deaths: float
    years: tuple[int, ...]  # in which it has deaths

    @property
    def is_icd(self) -> bool:
        return bool(ranges_of(self.code, self.icd_revision))


@dataclass(frozen=True)
class Outline:
    population: str
    years: tuple[int, ...]
    bands: tuple[AgeBand, ...]
    strata: tuple[str, ...]  # in the order of the files
    sexes: tuple[str, ...]
    revision_changes: tuple[int, ...]
    codes: list[Code]
    # Each stratum's deaths, and those expected of it at the rates of all strata together.
    ratios: dict[str, tuple[float, float]]
    deaths: float  # those kept, with any of unknown age, sex or stratum
    deaths_at_low_rates: float

    @property
    def ages(self) -> AgeBand:
        return AgeBand(self.bands[0].age_from, self.bands[-1].age_to)


_KEPT = """
    with unplaced as (
        select population, sum(deaths) as deaths
        from {{ ref('death_cells') }}
        semi join {{ ref('kept_cells') }} using (population, year)
        where age_from is null or sex is null or stratum is null
        group by population
    )
    select
        population,
        list_sort(list(distinct year)) as years,
        list_sort(list(distinct [age_from, age_to])) as bands,
        list_sort(list(distinct sex)) as sexes,
        sum(kept.deaths) + coalesce(any_value(unplaced.deaths), 0) as all_deaths,
        -- Near the lowest rates that any nation has had, those of women in Japan.
        sum(exposure * (
            5e-5 + 1.2e-5 * exp(0.093 * (age_from + coalesce(age_to + 1, age_from + 10)) / 2)
        )) as deaths_at_low_rates
    from {{ ref('kept_cells') }} as kept
    left join unplaced using (population)
    group by population
    having sum(kept.deaths) > 0
    order by population
"""
_STRATA = """
    with cells as (
        select
            population, stratum, deaths,
            exposure * sum(deaths) over cell / nullif(sum(exposure) over cell, 0) as expected
        from {{ ref('kept_cells') }}
        window cell as (partition by population, sex, year, age_from)
    ),
    places as (
        select population, stratum, min(line) as line
        from {{ source('raw', 'exposures') }}
        group by all
    )
    select population, stratum, sum(deaths) as deaths, coalesce(sum(expected), 0) as expected
    from cells
    inner join places using (population, stratum)
    group by population, stratum, line
    order by line, stratum
"""
_EXTENTS = """
    with rows as (
        select population, year, file, true as is_deaths from {{ source('raw', 'deaths') }}
        union
        select population, year, file, false from {{ source('raw', 'exposures') }}
    )
    select
        population,
        min(file) filter (is_deaths) as file,
        {{ year_list('year') }} as years
    from rows
    group by population, is_deaths
    order by population, is_deaths
"""
_REVISIONS = """
    select population, year, arg_max(icd_revision, (deaths, icd_revision)) as icd_revision
    from (
        select population, year, icd_revision, sum(deaths) as deaths
        from {{ source('raw', 'deaths') }}
        where icd_revision is not null
        group by all
    )
    semi join {{ ref('kept_cells') }} using (population, year)
    group by all
    order by all
"""
_CODES = """
    with yearly as (
        select population, icd_revision, code, year, sum(deaths) as deaths
        from {{ source('raw', 'deaths') }}
        where code is not null
        group by all
    ),
    codes as (
        select
            population, icd_revision, code, sum(yearly.deaths) as deaths,
            list(year) filter (yearly.deaths > 0) as years
        from yearly group by all
    ),
    held as (
        select population, icd_revision, code, list((first_code, last_code)) as ranges
        from {{ source('raw', 'code_ranges') }} group by all
    )
    from codes left join held using (population, icd_revision, code)
    order by population, code, icd_revision
"""
_MORE_DEATHS_THAN_LIVES = """
    select kept.*, given.file, given.line
    from {{ ref('kept_cells') }} as kept
    inner join {{ source('raw', 'exposures') }} as given
        using (population, stratum, sex, year, age_from)
    where kept.kind = 'initial' and kept.deaths > kept.exposure
    order by given.file, given.line
    limit 10
"""
# The first row that each of `coverage_problems` is about, in the deaths and in the exposures.
_PLACES = """
    with given as (
        select population, stratum, sex, year, age_from, age_to, file, line, true as is_deaths
        from {{ source('raw', 'deaths') }}
        union all
        select population, stratum, sex, year, age_from, age_to, file, line, false
        from {{ source('raw', 'exposures') }}
    ),
    firsts as (
        select * exclude (line), min(line) as line from given group by all
    ),
    kept as (select * from {{ ref('kept_cells') }}),
    extents as (
        select
            population, min(year) as first_year, max(year) as last_year,
            min(age_from) as age_from, arg_max_null(age_to, age_from) as age_to
        from kept group by all
    ),
    years as (select distinct population, stratum, sex, year, true as is_kept from kept),
    bands as (select distinct population, age_from, age_to, true as is_band from kept)
    select
        firsts.population,
        case
            when firsts.stratum is null or firsts.sex is null then 'deaths_shared_out'
            when is_kept is null then 'years_left_out'
            when firsts.age_from is null then 'deaths_shared_out'
            when not {{ within_ages('firsts', 'extents') }} then 'ages_left_out'
            when is_band is null and is_deaths then 'ages_merged'
        end as problem,
        is_deaths,
        min({file: file, line: line}) as place
    from firsts
    inner join extents using (population)
    left join years using (population, stratum, sex, year)
    left join bands
        on firsts.population = bands.population and firsts.age_from = bands.age_from
        and firsts.age_to is not distinct from bands.age_to
    where is_deaths or firsts.year between first_year and last_year
    group by all
"""


def outline_populations(dataset: Dataset) -> tuple[list[Outline], list[Problem]]:
    """Each population that can be built, and warnings of what is left out."""
    counts = dataset.counts
    raw = {name: getattr(counts, name) for name in ("deaths", "exposures", "code_ranges")}
    raw["absent_rows"] = absent_rows(dataset)
    outlines, warnings = [], []
    for batch in _in_batches(raw):
        with bounded_models(batch) as models:
            found, problems = _outline(models)
        outlines += found
        warnings += problems
    return outlines, warnings


def _in_batches(raw: dict[str, pa.Table]) -> Iterator[dict[str, pa.Table]]:
    """A few whole populations at a time, since the checks hold several copies of their rows."""
    if len(raw["deaths"]) <= _ROWS_AT_ONCE:
        yield raw
        return
    counted = raw["deaths"]["population"].value_counts().to_pylist()
    batches: dict[int, list[str]] = defaultdict(list)
    rows = 0
    for name, count in sorted((row["values"], row["counts"]) for row in counted):
        batches[rows // _ROWS_AT_ONCE].append(name)
        rows += count
    for names in batches.values():
        yield {name: of_populations(table, names) for name, table in raw.items()}


def _outline(models: SqlModels) -> tuple[list[Outline], list[Problem]]:
    _refuse_more_deaths_than_lives(models)
    revisions, codes = defaultdict(list), defaultdict(list)
    for row in models.rows(_REVISIONS):
        revisions[row["population"]].append((row["year"], row["icd_revision"]))
    for row in models.rows(_CODES):
        ranges, years = row["ranges"] or [], tuple(row["years"] or ())
        codes[row["population"]].append(
            Code(row["code"], row["icd_revision"], ranges, row["deaths"], years)
        )
    ratios: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for row in models.rows(_STRATA):
        ratios[row["population"]][row["stratum"]] = row["deaths"], row["expected"]
    outlines = [
        Outline(
            population=row["population"],
            years=tuple(row["years"]),
            bands=tuple(AgeBand(*band) for band in row["bands"]),
            strata=tuple(ratios[row["population"]]),
            sexes=tuple(row["sexes"]),
            revision_changes=tuple(
                year
                for (_, before), (year, after) in pairwise(revisions[row["population"]])
                if before != after
            ),
            codes=codes[row["population"]],
            ratios=ratios[row["population"]],
            deaths=row["all_deaths"],
            deaths_at_low_rates=row["deaths_at_low_rates"],
        )
        for row in models.rows(_KEPT)
    ]
    built = {outline.population for outline in outlines}
    return outlines, _coverage_warnings(models, built) + find_anomalies(models)


def _coverage_warnings(models: SqlModels, built: set[str]) -> list[Problem]:
    rows = models.rows("from {{ ref('coverage_problems') }} order by all")
    places = {
        (row["population"], row["problem"], row["is_deaths"]): row["place"]
        for row in (models.rows(_PLACES) if rows else ())
    }
    warnings = []
    for row in rows:
        if row["population"] in built:
            key, affected = (row["population"], row["problem"]), row["deaths_affected"] or None
            # What affects no deaths is about exposures, if any fit.
            place = places.get((*key, bool(affected))) or places.get((*key, True))
            name = row.pop("problem")
            warnings.append(
                Problem(**row | {"deaths_affected": affected} | (place or {}), name=name)
            )
    return warnings


def empty_populations(counts: Counts, outlines: list[Outline]) -> list[Problem]:
    """Populations whose deaths never meet an exposure: errors, unless the dataset has others."""
    built = {outline.population for outline in outlines}
    if built >= set(counts.deaths["population"].unique().to_pylist()):
        return []
    with bounded_models({"deaths": counts.deaths, "exposures": counts.exposures}) as models:
        rows = models.rows(_EXTENTS)
    exposure_years = {row["population"]: row["years"] for row in rows if row["file"] is None}
    return [
        Problem(
            "warning" if outlines else "error",
            f"{row['population']} cannot be built: no deaths meet an exposure of the same year, "
            f"sex, stratum and age. Its deaths are for {row['years']}, and its exposures for "
            f"{exposure_years.get(row['population'], 'no year')}.",
            "Give both for the same years and ages. A year needs the 1 January counts at both "
            "of its ends. To fill the years between censuses, set `between: interpolate`.",
            file=row["file"],
            population=row["population"],
        )
        for row in rows
        if row["file"] is not None and row["population"] not in built
    ]


def _refuse_more_deaths_than_lives(models: SqlModels) -> None:
    if rows := models.rows(_MORE_DEATHS_THAN_LIVES):
        raise InputError(
            *(
                Problem(
                    "error",
                    f"The initial exposure {row['exposure']:g} is less than its "
                    f"{row['deaths']:g} deaths.",
                    "Correct it, or set `kind` to what the file holds.",
                    row["file"],
                    row["line"],
                )
                for row in rows
            )
        )
