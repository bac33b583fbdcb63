"""Hashes of all that reading and building depend on: the product, and the user's files."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from decrement.datasets.dataset import find_datasets
from decrement.datasets.members import member_files
from decrement.datasets.yml_file import read_settings
from decrement.files.listing import candidates, files_below, looks_like_data
from decrement.project.paths import PROJECT
from decrement.readers.inventory import find_entries
from decrement.vocabulary.problems import InputError

_PACKAGE = Path(__file__).parents[2]
_DBT_FOLDERS = ("models", "macros", "seeds", "tests/dbt", "snapshots", "dbt_packages")
LOCAL_MODELS = PROJECT / "models" / "local"
# A larger file that no setting names and no reader seeks is known by its size and times.
_SMALL_BYTES = 1_000_000


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]  # Windows allows short paths


def has_local_models() -> bool:
    """A model of the user's may read any file, or the clock, or add up populations."""
    return any(path.suffix in (".sql", ".py", ".yml", ".yaml") for path in LOCAL_MODELS.rglob("*"))


def product_state() -> str:
    """Covers the code, the dbt project less the user's own models, Python and every library."""
    folders = [_PACKAGE, *(PROJECT / name for name in _DBT_FOLDERS)]
    paths = {path for folder in folders for path in _files_in(folder)}
    paths = {*paths, *PROJECT.glob("[!.]*.yml")} - set(_files_in(LOCAL_MODELS))
    libraries = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    return digest(sys.version, sorted(libraries), [_content(path) for path in sorted(paths)])


def data_state(folder: Path) -> str:
    """Covers a folder's datasets, and the files beside them that a build would warn of."""
    datasets = find_datasets(folder)
    others = [child for child in sorted(folder.iterdir()) if child not in datasets]
    return digest(
        [dataset_state(dataset, datasets) for dataset in datasets], list(_passed_over(others))
    )


def dataset_state(folder: Path, datasets: list[Path]) -> str:
    """Covers what `read_part` may see, in the folder or outside it."""
    try:
        children = [child for child in sorted(folder.iterdir()) if child.name[0] != "."]
    except OSError as error:
        return digest(folder, error)
    read: list[Path] = []
    fault = None
    try:
        read.extend(_sought(folder))
    except (InputError, OSError) as error:
        fault = str(error)
    # A reader may look beside a file for another, such as WHO's list of countries.
    beside = [
        path
        for parent in sorted({path.parent for path in read} - {folder})
        for path in _data_files(parent)
    ]
    read += [child for child in children if _is_small(child)]
    files = sorted({file for path in read for file in _files_in(path) or [path]})
    return digest(
        folder,
        [dataset for dataset in datasets if dataset.parent == folder],
        fault,
        [_content(path) for path in files],
        [signature(path) for path in sorted({*beside, *children} - {*read}) if _is_file(path)],
        list(_passed_over([child for child in children if child not in read])),
    )


def dataset_bytes(folder: Path) -> int:
    """The size of the files that its readers will open, as far as they can be found."""
    size = 0
    with suppress(InputError, OSError):
        for path in dict.fromkeys(_sought(folder)):
            size += sum(file.stat().st_size for file in _files_in(path) or [path])
    return size


def signature(path: Path) -> object:
    """Changes with any write. The time of a change, unlike that of modifying, cannot be set."""
    try:
        status = path.stat()
    except OSError as error:
        return str(path), error.errno
    return str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def _content(path: Path) -> object:
    if not _is_file(path):
        return signature(path)
    try:
        with path.open("rb") as file:
            return str(path), hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return str(path), error.errno


def _sought(folder: Path) -> Iterator[Path]:
    file = read_settings(folder)
    settings = file.settings
    # Any text among the settings may be a path, so that a new key needs no mention here.
    for text in _texts(settings.model_dump(include=settings.model_fields_set, warnings=False)):
        if _is_file(folder / text):
            yield folder / text
    entries = find_entries(
        folder, {"deaths": settings.deaths, "exposure": settings.exposures}, (), []
    )
    yield from (entry.path for entry in entries)
    yield from (path for path, _ in member_files(file))


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield from (value, value.strip())
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _is_file(path: Path) -> bool:
    with suppress(OSError):  # such as a title that is too long to be a name
        return path.is_file()
    return False


def _is_small(path: Path) -> bool:
    return _is_file(path) and path.stat().st_size < _SMALL_BYTES


def _data_files(folder: Path) -> list[Path]:
    with suppress(OSError):
        return list(filter(looks_like_data, candidates(folder)))
    return []


def _passed_over(children: list[Path]) -> Iterator[object]:
    for child in children:
        if child.name[0] not in "._":
            yield from map(signature, files_below(child))


def _files_in(folder: Path) -> list[Path]:
    return [
        Path(parent, name)
        for parent, _, names in os.walk(folder, followlinks=True)
        if "__pycache__" not in parent.removeprefix(str(folder))
        for name in names
    ]
