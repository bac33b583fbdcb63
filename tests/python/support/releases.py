"""The released commits, and their files."""

import io
import subprocess
import tarfile
from pathlib import Path

from decrement.project.paths import PROJECT

INTERFACES = PROJECT / "tests" / "python" / "release" / "interfaces"
RELEASES = sorted(path.stem for path in INTERFACES.iterdir())


def check_out(release: str, folder: Path, *paths: str) -> Path:
    """Write the files of a release, or only those under `paths`, to a folder."""
    archive = subprocess.run(["git", "archive", release, *paths], cwd=PROJECT, capture_output=True)
    assert archive.returncode == 0, "This test needs the whole history: git fetch --unshallow"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder
