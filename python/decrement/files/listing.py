"""The files of a folder that may hold tables."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from decrement.files.sources import holds_a_table
from decrement.project.paths import DATABASE, WORKSPACE

_NEVER_DATA = re.compile(
    r"[.~].*|.*~|dataset\.ya?ml|(read[-_ ]?me|licen[cs]e|notice)\b.*|thumbs\.db|desktop\.ini"
    r"|cause_schemes\..*",
    re.IGNORECASE,
)
_DATA_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".gz", ".zip", ".parquet", ".pq", ".px"),
    *(".xls", ".xlsx", ".xlsm", ".xlsb", ".ods"),
}
_MOST_FOLDERS = 1_000  # that are searched for files that were passed over
_SOMETIMES_DATA = {".json", ".jsonstat", ".xml", ".htm", ".html"}


def candidates(folder: Path) -> list[Path]:
    """The files directly in `folder` that are not plainly something other than data."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if is_table(path) and not _NEVER_DATA.fullmatch(path.name)]


def files_below(folder: Path) -> Iterator[Path]:
    """The candidates in `folder` and the folders in it, less hidden ones and warehouses."""
    for _, (name, inside, files) in zip(range(_MOST_FOLDERS), os.walk(folder), strict=False):
        if DATABASE in files or WORKSPACE in inside:
            inside.clear()
            continue
        inside[:] = sorted(child for child in inside if child[0] not in "._")
        yield from (Path(name, file) for file in sorted(files) if not _NEVER_DATA.fullmatch(file))


def is_table(path: Path) -> bool:
    """Whether this is a file, or a folder such as deaths.parquet, which stands for one."""
    return path.is_file() or (path.is_dir() and path.suffix.lower() == ".parquet")


def looks_like_data(path: Path) -> bool:
    # WHO's files have no extension once they are unzipped.
    if not path.suffix:
        return re.match(r"mort|pop|death|expos|country_codes", path.name.lower()) is not None
    if path.suffix.lower() in _SOMETIMES_DATA:
        return holds_a_table(path)
    return path.suffix.lower() in _DATA_SUFFIXES
