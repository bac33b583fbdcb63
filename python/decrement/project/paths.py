"""Where the dbt project is, and where a build reads and writes."""

import ntpath
import os
import posixpath
import re
import shlex
from pathlib import Path, PurePath, PureWindowsPath

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the dbt project inside the package; a checkout has it at its root.
PROJECT = _PACKAGE / "dbt_project" if (_PACKAGE / "dbt_project").is_dir() else _PACKAGE.parents[1]

DATABASE = "decrement.duckdb"
REPORT = "report.html"
WORKSPACE = ".build"
PRIVATE_DATABASE = "build.duckdb"


def warehouse_folder() -> Path:
    """The folder that a build publishes to. profiles.yml follows the same rule."""
    return Path(os.environ.get("DECREMENT_WAREHOUSE") or "warehouse").absolute()


def data_folder() -> Path | None:
    """The folder that the user named for a build to read, if any."""
    named = os.environ.get("DECREMENT_DATA")
    return Path(named).absolute() if named else None


def spark_master() -> str:
    """The Spark master that the user named for a build, or an empty string."""
    return os.environ.get("DECREMENT_SPARK", "")


def keeps_going() -> bool:
    """Whether the user asked a build to leave out the datasets that have errors."""
    return os.environ.get("DECREMENT_KEEP_GOING", "").lower() not in ("", "0", "false", "no")


def portable_name(path: PurePath, folder: PurePath) -> str:
    """A file's name for messages and tables: from `folder`, with forward slashes.

    One that lies elsewhere, perhaps on another drive, has only its own folder before it, so that
    nothing of the user's machine is published.
    """
    normalise = ntpath.normpath if isinstance(path, PureWindowsPath) else posixpath.normpath
    path, folder = (type(path)(normalise(str(given))) for given in (path, folder))
    if path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    return "/".join(filter(None, ("...", path.parent.name, path.name)))


def shell_word(path: PurePath) -> str:
    """A path as the user would type it in a command. Windows takes only double quotes."""
    if not isinstance(path, PureWindowsPath):
        return shlex.quote(str(path))
    return str(path) if re.fullmatch(r"[\w\\:.-]+", str(path)) else f'"{path}"'
