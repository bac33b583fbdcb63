"""Datasets that a warehouse was built from, and whose folders have lost their files.

A folder that the user removes is gone on purpose. One that is still named, and empty or a link to
nothing, is more likely a drive that is not mounted or a copy that failed.
"""

import os
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from decrement.vocabulary.problems import Problem


def lost_folders(folder: Path, in_use: Collection[Path], built_from: Collection[str]) -> list[Path]:
    """`in_use` has today's datasets and the files that they read.

    `built_from` has the files of the last build, each named from its dataset's parent.
    """
    used = {parent for path in in_use for parent in (path.resolve(), *path.resolve().parents)}
    lost = set()
    for file in map(PurePosixPath, built_from):
        for parent in (folder, folder.parent) if file.parts[0] == folder.name else (folder,):
            dataset = parent / file.parts[0]
            is_unused = os.path.lexists(dataset) and dataset.resolve() not in used
            if is_unused and not (parent / file).exists():
                lost.add(dataset)
    return sorted(lost)


def lost_folder_error(folder: Path) -> Problem:
    state = "holds no deaths or exposures" if folder.exists() else "is a link that leads nowhere"
    return Problem(
        "error",
        f"The warehouse was built from this folder, which now {state}.",
        "Restore its files. To drop its populations from the warehouse, remove it.",
        folder.name,
    )
