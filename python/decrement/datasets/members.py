"""A dataset that comes as members: its study, and the deaths and exposures that they make."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import pyarrow as pa

from decrement.datasets.yml_file import SettingsFile
from decrement.files.batches import read_batches
from decrement.files.sources import open_sources
from decrement.project.paths import portable_name
from decrement.project.properties import source_schemas
from decrement.project.sql_models import bounded_models
from decrement.readers.counts import CODE_RANGES, DEATHS, EXPOSURES, Counts, Total
from decrement.readers.file_entry import FileSettings
from decrement.readers.inventory import ListingError, find_entries
from decrement.readers.members.columns import has_member_headings
from decrement.readers.members.reader import Members, read_members
from decrement.readers.members.settings import MemberFile, Study
from decrement.vocabulary.codes import ranges_held
from decrement.vocabulary.problems import InputError, Problem

# Every error in reading members has this name. It may quote an id or a date, so is never published.
PRIVATE_ERROR = "faulty_members"
_DAYS_FOR_LATE_REPORTS = 181  # the shortest six months
_LONGEST_STUDY = 150

# Every stratum and sex has every year and age, and the oldest age is an open band.
_GRID = """
    with cells as (
        select population, stratum, sex, year, age, sum(exposure order by amount_band) as exposure
        from {{ ref('experience') }} group by all
    ),
    ages as (select unnest(generate_series(min(age), max(age)))::integer as age from cells)
    select
        population, stratum, sex, year,
        age as age_from,
        nullif(age, max(age) over ()) as age_to,
        'central' as kind,
        null as territory,
        coalesce(exposure, 0) as exposure
    from (select distinct population, stratum from cells)
    cross join (select distinct sex from cells)
    cross join (select distinct year from cells)
    cross join ages
    left join cells using (population, stratum, sex, year, age)
    order by all
"""
# A cell with no deaths has a row too, under some code that the dataset has anyway.
_DEATHS = """
    with died as (
        select stratum, sex, year(last_day) as year, last_age as age_from, icd_revision, code,
            count(*) as deaths
        from {{ ref('member_spells') }} where ends_in_death group by all
    ),
    usual as (select min((icd_revision, code)) as cause from died)
    select
        population, stratum, sex, year, age_from, age_to,
        if(deaths is null, cause[1], icd_revision) as icd_revision,
        if(deaths is null, cause[2], code) as code,
        coalesce(deaths, 0) as deaths, false as is_guessed
    from grid cross join usual left join died using (stratum, sex, year, age_from)
    order by all
"""
_TOTALS = """
    select population, year, sum(deaths) as deaths, sum(exposure order by exposure) as exposure
    from {{ ref('experience') }} group by all order by all
"""


@dataclass(frozen=True)
class Book:
    """A dataset's members, as its rows of the raw tables."""

    raw: dict[str, pa.Table]
    study: Study
    levels: dict[str, dict[str, str]]  # for each column of strata, each stratum's level in it
    headings: list[tuple[str, str]]  # each role in the first file, and its heading
    has_amounts: bool


def member_files(file: SettingsFile) -> list[tuple[Path, MemberFile]]:
    found = []
    for index, entry in enumerate(file.settings.members or ()):
        try:
            listed = find_entries(file.folder, {"deaths": [FileSettings(path=entry.path)]}, (), [])
        except ListingError as error:
            (problem,) = error.problems
            placed = file.problem(problem.message, problem.remedy, "members", index)
            raise InputError(placed) from None
        found += [(match.path, entry) for match in listed]
    return found


def read_book(file: SettingsFile) -> tuple[Book, Counts]:
    warnings: list[Problem] = []
    study, files = _study(file, warnings), member_files(file)
    parent = file.folder.absolute().parent
    sources = [
        (source, entry)
        for path, entry in files
        for source in open_sources(path, portable_name(path.absolute(), parent))
    ]
    try:
        members = read_members(sources, study, warnings)
    except InputError as error:
        raise InputError(*(replace(p, name=PRIVATE_ERROR) for p in error.problems)) from None
    has_amounts = members.rows["amount"].null_count == 0
    book = Book(
        _raw_tables(file, members, study), study, members.levels, members.headings, has_amounts
    )
    counts = _counts(file, book, members.file, warnings)
    return book, replace(counts, files=[path for path, _ in files])


def _study(file: SettingsFile, warnings: list[Problem]) -> Study:
    settings = file.settings
    for key in ("deaths", "exposures", "kind"):
        if getattr(settings, key) is not None:
            message = f"`{key}` is given beside `members`, which make the deaths and exposures."
            raise InputError(file.problem(message, "Remove it, or use another folder.", key))
    if settings.study is None:
        raise InputError(
            file.problem(
                "`study` is missing: a file of members does not show when deaths were recorded.",
                "Give the first and last such day, as in `study: [2019-01-01, 2021-12-31]`.",
                "members",
            )
        )
    study = Study(*settings.study, settings.extracted)
    if not 0 <= (study.last_day - study.first_day).days <= 366 * _LONGEST_STUDY:
        message = f"The study runs from {study.first_day} to {study.last_day}."
        remedy = f"Give the first day and then the last, at most {_LONGEST_STUDY} years on."
        raise InputError(file.problem(message, remedy, "study"))
    if study.extracted and (wait := (study.extracted - study.last_day).days) < 0:
        message = "The file was extracted before the study ends, so it cannot have all its deaths."
        raise InputError(file.problem(message, "End the study earlier.", "extracted"))
    if study.extracted and wait < _DAYS_FOR_LATE_REPORTS:
        problem = file.problem(
            f"The file was extracted {wait} days after the study ends. Deaths that are reported "
            "late are missing from it, so mortality is understated.",
            "End the study six months before the extract, or take a later one.",
            "extracted",
            severity="warning",
        )
        warnings.append(replace(problem, name="late_reports"))
    return study


def _raw_tables(file: SettingsFile, members: Members, study: Study) -> dict[str, pa.Table]:
    name, rows = file.folder.name, members.rows
    population = pa.DictionaryArray.from_arrays(
        pa.repeat(pa.scalar(0, pa.int32()), len(rows)), [name]
    )
    about = {"population": name, "amount_bands": file.settings.amount_bands}
    return {
        "members": rows.add_column(0, "population", population),
        "studies": pa.Table.from_pylist(
            [about | vars(study) | members.set_aside], source_schemas("raw")["studies"]
        ),
    }


def _counts(file: SettingsFile, book: Book, name: str, warnings: list[Problem]) -> Counts:
    with bounded_models(book.raw) as models:
        connection = models.connection
        connection.execute(f"create table grid as {models.render(_GRID)}")
        totals = [Total(**row) for row in models.rows(_TOTALS)]

        def placed(query: str, schema: pa.Schema) -> pa.Table:
            rows = connection.execute(f"select *, ? as file, null as line from ({query})", [name])
            return rows.to_arrow_table().cast(schema)

        deaths, exposures = placed(models.render(_DEATHS), DEATHS), placed("from grid", EXPOSURES)
    if not any(total.deaths for total in totals):
        raise InputError(
            file.problem(
                f"No member {'dies' if totals else 'is in force'} between {book.study.first_day} "
                f"and {book.study.last_day}.",
                "Check `study`, and that the file keeps the members who died. If it has its own "
                "word for death, add `labels: {exit_reason: {DIS: death}}` to its entry.",
                "study",
            )
        )
    codes = set(zip(deaths["icd_revision"].to_pylist(), deaths["code"].to_pylist(), strict=True))
    ranges = [
        dict(zip(CODE_RANGES.names, (file.folder.name, revision, code, *ends), strict=True))
        for revision, code in sorted(codes, key=str)
        for ends in (ranges_held(code, revision) if code else ())
    ]
    return Counts(
        deaths, exposures, pa.Table.from_pylist(ranges, CODE_RANGES), totals, [], warnings
    )


def unlisted_members(paths: list[Path]) -> list[Problem]:
    """The true cause, where files could not be read as counts because they hold members."""
    return [
        Problem(
            "error",
            "This is a file of members, which dataset.yml does not list.",
            f"Write there `members: [{{path: {path.name}}}]`, and the first and last day on which "
            "deaths were recorded, as in `study: [2019-01-01, 2021-12-31]`.",
            f"{path.parent.name}/{path.name}",
        )
        for path in paths
        if _holds_members(path)
    ]


def _holds_members(path: Path) -> bool:
    with suppress(InputError, OSError):
        for source in open_sources(path, path.name):
            tables = read_batches(source, has_member_headings, [])
            if any(has_member_headings(table.headings) for table in islice(tables, 1)):
                return True
    return False
