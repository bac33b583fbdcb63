"""A checked landing, as the tables of the dbt source `raw`."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from decrement.datasets.absent_rows import absent_rows
from decrement.datasets.analysis_plans import PlannedAnalysis
from decrement.datasets.comparators import by_name, comparator_of
from decrement.datasets.given_settings import given_settings
from decrement.datasets.landing import Landing
from decrement.datasets.population import Population
from decrement.datasets.schemes.allotting import Part
from decrement.datasets.schemes.labels import label_of
from decrement.datasets.table_coverage import table_rows
from decrement.project.paths import portable_name
from decrement.project.properties import source_schemas, table_keys
from decrement.project.version import VERSION
from decrement.reconciling.arrow_tables import of_populations
from decrement.vocabulary.ages import ALL_AGES, AgeBand
from decrement.vocabulary.labels import ALL

Rows = Iterator[tuple[str, dict[str, Any]]]


def raw_tables(landing: Landing) -> dict[str, pa.Table]:
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    analyses = defaultdict(list)
    for analysis in landing.analyses:
        analyses[analysis.scope.population].append(analysis)
    populations = by_name(landing.populations)
    for population in landing.populations:
        comparator = comparator_of(population, populations)
        for table, row in _population_rows(population, analyses[population.name], comparator):
            rows[table].append({"population": population.name, **row})
    rows["problems"] = [
        {**vars(problem), "problem": problem.name, "ages": problem.ages and str(problem.ages)}
        for problem in landing.problems
    ]
    rows["dataset_settings"] = [
        {"dataset": dataset.file.folder.name, "setting": setting, "value": value}
        for dataset in landing.datasets
        for setting, value in given_settings(dataset.file)
    ]
    rows["table_keys"] = [
        {"table_name": name, "key_columns": key} for name, key in table_keys().items()
    ]
    rows["problem_scopes"] = [
        {**vars(part), "problem": part.name, **AgeBand(*part.ages or ALL_AGES)._asdict()}
        | {key: None for key in ("stratum", "sex", "cause") if getattr(part, key) == ALL}
        for problem in landing.problems
        if problem.severity == "warning"
        for part in problem.scopes
    ]
    rows["files"] = [_file_row(name, path) for name, path in _file_names(landing).items()]

    tables = {
        name: pa.Table.from_pylist(rows[name], schema)
        for name, schema in source_schemas("raw").items()
    }
    for name in ("deaths", "exposures", "code_ranges"):
        tables[name] = pa.concat_tables(_built_rows(landing, name))
    tables["absent_rows"] = pa.concat_tables(map(absent_rows, landing.datasets)).filter(
        pc.field("population").isin([population.name for population in landing.populations])
    )
    if books := [dataset.book for dataset in landing.datasets if dataset.book]:
        tables |= {name: pa.concat_tables(b.raw[name] for b in books) for name in books[0].raw}
    return tables


def _built_rows(landing: Landing, name: str) -> Iterator[pa.Table]:
    for dataset in landing.datasets:
        built = [own.name for own in landing.populations if own.dataset is dataset]
        yield of_populations(getattr(dataset.counts, name), built)


def _population_rows(
    population: Population, analyses: list[PlannedAnalysis], comparator: Population | None
) -> Rows:
    folder, settings = population.dataset.file.folder, population.dataset.file.settings
    parent = population.grouping.parent if population.grouping else None
    yield "populations", {
        "title": population.title,
        "source": settings.source,
        "standard_population": portable_name(folder / settings.standard_population, folder),
        "life_table": settings.life_table,
        "life_expectancy_at": population.life_expectancy_at,
        "is_synthetic": settings.synthetic,
        "has_all_deaths": population.has_all_deaths,
        "redistribute": settings.redistribute,
        "pool_years": settings.pool_years,
        "compare_with": comparator.name if comparator and comparator is not population else None,
        "terms_of_use": population.dataset.counts.terms.get(parent or population.name),
        "dataset": folder.name,
        "parent": parent,
    }  # fmt: skip
    if population.strata != ("all",):
        for position, stratum in enumerate(population.strata, 1):
            is_ranked = position <= len(population.ranked_strata)
            place = {"position": position, "is_ranked": is_ranked}
            label = population.labels.get(stratum, stratum)
            yield "strata", {"stratum": stratum, "label": label, **place}
    for stratum, members in population.grouping.members.items() if population.grouping else ():
        for member in members:
            yield "stratum_members", {"stratum": stratum, "parent": parent, "member": member}
    for stratum, geometry in population.boundaries.items():
        yield "boundaries", {"stratum": stratum, "geometry": geometry}
    for year in population.coding_changes:
        yield "coding_changes", {"year": year}
    if standard := population.dataset.standard:
        for sex, weights in standard.by_sex.items():
            for band, weight in weights.items():
                yield "standard_weights", {"sex": sex, "weight": weight, **band._asdict()}
    yield from _scheme_rows(population)
    yield from table_rows(population)
    for ratio in () if parent else population.ratios:
        yield "comparability", {**vars(ratio), **ratio.ages._asdict()}

    age_ranges = dict.fromkeys(population.age_ranges, True)
    for analysis in analyses:
        scope = analysis.scope
        ages = AgeBand(scope.bands[0].age_from, scope.bands[-1].age_to)
        age_ranges.setdefault(ages, False)
        yield "analyses", {
            **vars(scope),
            **ages._asdict(),
            "analysis": scope.name,
            "first_year": scope.years[0],
            "last_year": scope.years[-1],
            "ages": str(ages),
            "life_table": analysis.life_table,
            "is_default": analysis.is_default,
            "settings": analysis.plan,
        }  # fmt: skip
    for ages, is_published in age_ranges.items():
        yield "age_ranges", {"ages": str(ages), "is_published": is_published, **ages._asdict()}


def _scheme_rows(population: Population) -> Rows:
    for position, scheme in enumerate(population.schemes, 1):
        yield "schemes", {"scheme": scheme.name, "position": position, **vars(scheme)}
        for cause in scheme.causes:
            label = label_of(cause, is_built_in=scheme.is_built_in)
            yield "cause_labels", {"scheme": scheme.name, "cause": cause, "label": label}
        if population.grouping:
            continue  # its deaths are mapped as its parent's
        for held in scheme.ranges:
            for part in held.parts:
                yield "scheme_ranges", {"scheme": scheme.name, **vars(held), **_part_row(part)}
        for code, parts in scheme.labels.items():
            for part in parts:
                yield "scheme_labels", {"scheme": scheme.name, "code": code, **_part_row(part)}


def _part_row(part: Part) -> dict[str, Any]:
    return {"cause": part.cause, "share": part.share, "sex": part.sex, **part.ages._asdict()}


def _file_names(landing: Landing) -> dict[str, Path]:
    """Two datasets may read one file, and two files from elsewhere may have one name."""
    paths: dict[str, Path] = {}
    for dataset in landing.datasets:
        for path in map(Path.absolute, dataset.paths):
            name = portable_name(path, dataset.file.folder.absolute().parent)
            while not paths.setdefault(name, path).samefile(path):
                name += " (another)"
    return paths


def _file_row(name: str, path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return {
        "file": name,
        "sha256": digest,
        "bytes": path.stat().st_size,
        "version": VERSION,
    }
