"""Files that are cached together, and known again only if every byte of them is as written."""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path


def store(stem: Path, contents: Mapping[str, bytes]) -> None:
    """Write a file for each suffix, and then their checksum. A write cut short leaves none."""
    for suffix, content in contents.items():
        stem.with_suffix(suffix).write_bytes(content)
    stem.with_suffix(".sha256").write_bytes(_checksum(stem, contents))


def is_intact(stem: Path, suffixes: Iterable[str]) -> bool:
    try:
        return stem.with_suffix(".sha256").read_bytes() == _checksum(stem, suffixes)
    except OSError:
        return False


def drop_all_but(folder: Path, stems: Collection[Path]) -> None:
    for path in folder.iterdir():
        if folder / path.name.partition(".")[0] not in stems:
            path.unlink()


def _checksum(stem: Path, suffixes: Iterable[str]) -> bytes:
    digest = hashlib.sha256()
    for suffix in sorted(suffixes):
        with stem.with_suffix(suffix).open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.digest()
