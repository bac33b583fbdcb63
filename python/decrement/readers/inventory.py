"""Which files of a folder hold its deaths and exposures."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from decrement.files.listing import candidates, files_below, is_table, looks_like_data
from decrement.readers.cells import Measure
from decrement.readers.file_entry import FileSettings
from decrement.readers.parsing.headings import measure_in
from decrement.vocabulary.lists import listed
from decrement.vocabulary.problems import InputError, Problem, choices


@dataclass(frozen=True)
class Entry:
    """A file to read. One that dataset.yml lists must give its one measure."""

    path: Path
    settings: FileSettings
    measures: tuple[Measure, ...]
    is_listed: bool
    parts: tuple[Path, ...] = ()  # `path` and the other Parquet files that are counted with it


class ListingError(InputError):
    """A fault in one entry of dataset.yml, whose line the caller may know."""

    def __init__(self, settings: FileSettings, problem: Problem) -> None:
        super().__init__(problem)
        self.settings = settings


def _listed(folder: Path, settings: FileSettings, measure: Measure) -> list[Entry]:
    if "://" in settings.path:
        message = f"The path {settings.path!r} is a URL, and only files are read."
        remedy = "Download it, or mount its store as a folder, and give that path."
        raise InputError(Problem("error", message, remedy, f"{folder.name}/dataset.yml"))
    paths = [folder / settings.path.replace("\\", "/")]
    if not paths[0].exists() and "*" in settings.path:
        root = Path(paths[0].anchor) if Path(settings.path).is_absolute() else folder
        # A pattern such as ** or * also matches folders, and files such as _SUCCESS.
        pattern = re.sub(r"(?<=[^/*])\*+|\*+(?=[^/*])", "*", paths[0].relative_to(root).as_posix())
        found = root.glob(re.sub(r"\*{3,}", "**", pattern))
        paths = sorted(p for p in found if p.is_file() and p.name[0] not in "._~") or paths
    if not paths[0].exists():
        names = [path.name for path in candidates(folder)]
        remedy = choices(settings.path, names) if names else "Put the file in the folder."
        message = f"The file {settings.path!r} does not exist."
        raise ListingError(
            settings, Problem("error", message, remedy, f"{folder.name}/dataset.yml")
        )
    return [Entry(path, settings, (measure,), is_listed=True) for path in paths]


def find_entries(
    folder: Path,
    given: dict[Measure, Sequence[FileSettings] | None],
    ignore: Collection[Path],
    warnings: list[Problem],
) -> list[Entry]:
    """The files that are listed, then those that may hold a measure for which none is."""
    entries = [
        entry
        for measure, files in given.items()
        for settings in files or ()
        for entry in _listed(folder, settings, measure)
    ]
    seen = set()
    for entry in entries:
        key = (entry.path, entry.measures, entry.settings.model_dump_json(exclude={"path"}))
        if key in seen:
            message = f"The same file is given twice: {entry.settings.path!r}."
            problem = Problem("error", message, "List it once.", f"{folder.name}/dataset.yml")
            raise ListingError(entry.settings, problem)
        seen.add(key)
    sought = tuple(measure for measure, files in given.items() if files is None)
    if not sought:
        return entries
    ignored = {path.resolve() for path in ignore} | {(folder / path).resolve() for path in ignore}
    # A listed file may hold the other measure too, and then its settings still apply.
    taken = {entry.path.resolve() for entry in entries}
    entries += [Entry(entry.path, entry.settings, sought, is_listed=False) for entry in entries]
    taken |= ignored
    for path in candidates(folder):
        if path.resolve() in taken:
            continue
        if looks_like_data(path):
            entries.append(Entry(path, FileSettings(path=path.name), sought, is_listed=False))
        else:
            message = "This file is passed over: it is not of a type that holds tables."
            remedy = "If it holds counts, save it as CSV, a workbook or Parquet."
            file = f"{folder.name}/{path.name}"
            warnings.append(Problem("warning", message, remedy, file, name="passed_over"))
    return entries


def unlisted_files(folder: Path, read: Collection[Path]) -> list[Problem]:
    """Files that are named as if they held counts, where dataset.yml lists only others."""
    known = {path.resolve() for path in read}
    series = {_without_numbers(path) for path in read}
    unread = [
        path
        for path in filter(looks_like_data, candidates(folder))
        if path.resolve() not in known and not any(path in file.parents for file in read)
        if _without_numbers(path) in series or measure_in(path.name)
    ]
    if not unread:
        return []
    message = (
        f"Passed over, since dataset.yml lists other files: {listed([p.name for p in unread])}."
    )
    remedy = "List those that belong to the dataset, and move the rest to a folder named _unused."
    return [Problem("warning", message, remedy, f"{folder.name}/dataset.yml", name="passed_over")]


def _without_numbers(path: Path) -> str:
    return re.sub(r"[\W\d_]", "", path.name.lower())


def unread_folders(
    folder: Path, datasets: Collection[Path], read: Collection[Path]
) -> list[Problem]:
    """The folders in `folder` that hold files, none of which is read."""
    used = {parent for path in read for parent in (path.resolve(), *path.resolve().parents)}
    is_dataset = folder in datasets
    found = []
    for child in sorted(folder.iterdir()):
        if not child.is_dir() or is_table(child) or child in datasets or child.resolve() in used:
            continue
        # Beside datasets, any folder may be meant as one. Within a dataset, few are.
        files = () if child.name[0] in "._" else files_below(child)
        if first := next((path for path in files if not is_dataset or looks_like_data(path)), None):
            message = (
                f"The folder {child.name} is passed over: {first.relative_to(folder).as_posix()} "
                + ("is not read." if looks_like_data(first) else "is not of a type that is read.")
            )
            remedy = (
                "List its files in dataset.yml, or move them up a folder."
                if is_dataset
                else "Put deaths and exposures directly in it, as CSV, a workbook or Parquet."
            )
            remedy += " To have it ignored, start its name with _."
            file = f"{folder.name}/{child.name}"
            owner = None if is_dataset else child.name
            found.append(Problem("warning", message, remedy, file, None, owner, name="passed_over"))
    return found
