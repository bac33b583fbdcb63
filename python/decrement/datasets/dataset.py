"""Find dataset folders, and read everything in one."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from decrement.datasets.base_tables import read_base_tables
from decrement.datasets.count_files import holds_counts, read_counts
from decrement.datasets.lookup import Lookup, read_lookup
from decrement.datasets.members import Book, read_book, unlisted_members
from decrement.datasets.schemes.csv_file import OwnScheme, read_schemes
from decrement.datasets.standard_population import Standard, read_standard
from decrement.datasets.yml_file import NAMES, SettingsFile, read_settings
from decrement.files.listing import candidates, is_table, looks_like_data
from decrement.project.seeds import built_in_standards
from decrement.readers.base_tables.settings import BaseTable
from decrement.readers.counts import Counts
from decrement.readers.inventory import ListingError, unlisted_files
from decrement.vocabulary.problems import InputError, Problem, choices

_SCHEMES = re.compile(r"cause_schemes\.(csv|tsv|txt|xlsx?|ods)", re.IGNORECASE)
_NEARLY_SETTINGS = re.compile(r"datasets?\.ya?ml(\.txt)?", re.IGNORECASE)


@dataclass(frozen=True)
class Dataset:
    file: SettingsFile
    counts: Counts
    schemes: dict[str, OwnScheme]
    standard: Standard | None  # None for a built-in one
    paths: list[Path]  # every file that was read
    book: Book | None = None  # if it comes as members
    tables: dict[str, BaseTable] = field(default_factory=dict)
    lookup: Lookup | None = None


def find_datasets(folder: Path) -> list[Path]:
    """`folder` if it is a dataset, or else the datasets in it."""
    if not folder.is_dir():
        return []
    if _has_settings(folder):
        return [folder]
    inside = [
        child
        for child in sorted(folder.iterdir())
        if child.is_dir() and not child.name.startswith((".", "__MACOSX"))
        if not is_table(child) and (_has_settings(child) or holds_counts(child))
    ]
    # Files beside dataset folders are read too: they may be a dataset, and none is passed over.
    return [folder, *inside] if holds_counts(folder) else inside


def _has_settings(folder: Path) -> bool:
    return any((folder / name).is_file() for name in NAMES)


def _refuse_near_names(folder: Path) -> None:
    """Settings saved as Dataset.yml or dataset.yml.txt would be ignored, and defaults used."""
    for path in () if _has_settings(folder) else folder.iterdir():
        if _NEARLY_SETTINGS.fullmatch(path.name):
            message = "Settings are not read under this name."
            remedy = f"Rename the file to {NAMES[0]}."
            raise InputError(Problem("error", message, remedy, f"{folder.name}/{path.name}"))


def _refuse_broken_links(folder: Path) -> None:
    """Its deaths or its settings would be missed in silence."""
    for path in sorted(folder.iterdir()):
        is_broken = path.is_symlink() and not path.exists() and path.name[0] not in "._~"
        if is_broken and (path.name in NAMES or looks_like_data(path)):
            message, remedy = "It is a link that leads nowhere.", "Restore its file, or remove it."
            raise InputError(Problem("error", message, remedy, f"{folder.name}/{path.name}"))


def read_dataset(folder: Path) -> Dataset:
    _refuse_near_names(folder)
    _refuse_broken_links(folder)
    file = read_settings(folder)
    settings = file.settings
    side_paths = [file.path] if file.path else []

    schemes: dict[str, OwnScheme] = {}
    for path in sorted(folder.iterdir()):
        if _SCHEMES.fullmatch(path.name):
            if schemes:
                message = "There are two files of cause schemes."
                raise InputError(
                    Problem("error", message, "Keep one.", f"{folder.name}/{path.name}")
                )
            schemes = read_schemes(path)
            side_paths.append(path)

    standard = None
    name = settings.standard_population
    if name not in built_in_standards():
        if not (folder / name).is_file():
            raise InputError(
                file.problem(
                    f"{name!r} is neither a built-in standard nor a file in the dataset.",
                    choices(name, built_in_standards()),
                    "standard_population",
                )
            )
        standard = read_standard(folder / name)
        side_paths.append(folder / name)

    side_paths += [folder / path for path in settings.side_files().values()]
    lookup = read_lookup(folder / settings.lookup) if settings.lookup else None

    for analysis, keys in (file.analyses or {}).items():
        for name in keys.side_files():
            if not (folder / name).is_file():
                remedy = "Give its path from the dataset's folder."
                raise InputError(
                    file.problem(f"There is no file {name!r}.", remedy, "analyses", analysis)
                )
            side_paths.append(folder / name)

    tables = read_base_tables(file, side_paths)
    book, counts = read_book(file) if settings.members else (None, _read_counts(file, side_paths))
    paths = sorted({*counts.files, *side_paths})
    if book or (settings.deaths is not None and settings.exposures is not None):
        counts.warnings.extend(unlisted_files(folder, paths))
    return Dataset(file, counts, schemes, standard, paths, book, tables, lookup)


def _read_counts(file: SettingsFile, ignore: list[Path]) -> Counts:
    settings = file.settings
    for key in settings.model_fields_set & {"study", "extracted", "amount_bands"}:
        message = f"`{key}` is for a file of members, and none is listed."
        raise InputError(file.problem(message, "List it under `members`.", key))
    try:
        return read_counts(
            file.folder, settings.deaths, settings.exposures, ignore=ignore, kind=settings.kind
        )
    except ListingError as error:
        key, index = next(
            (key, index)
            for key, files in (("deaths", settings.deaths), ("exposures", settings.exposures))
            for index, entry in enumerate(files or ())
            if entry is error.settings
        )
        (problem,) = error.problems
        raise InputError(file.problem(problem.message, problem.remedy, key, index)) from None
    except InputError as error:
        files = list(filter(looks_like_data, candidates(file.folder)))
        raise InputError(*unlisted_members(files) or error.problems) from None
