"""The keys of a dataset.yml, as rows that a warehouse may publish."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from decrement.datasets.yml_file import SettingsFile
from decrement.project.paths import portable_name

# Their values are cells of the files, and so may be a person's id.
_PRIVATE = {"where", "labels"}


def given_settings(file: SettingsFile) -> Iterator[tuple[str, str]]:
    """Each value that the file gives, under its keys joined by dots."""
    given = file.settings.model_dump(mode="json", exclude_unset=True, warnings=False)
    for keys, value in _leaves(given, ()):
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        if Path(text).is_absolute():
            text = portable_name(Path(text), file.folder)
        yield ".".join(key.replace(".", r"\.") for key in keys), text


def _leaves(value: object, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], object]]:
    if keys and keys[-1] in _PRIVATE:
        yield keys, f"hash {hashlib.sha256(repr(value).encode()).hexdigest()[:4]}"
    elif isinstance(value, dict) and (value or not keys):
        for key, inner in value.items():
            yield from _leaves(inner, (*keys, str(key)))
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for position, item in enumerate(value, 1):
            yield from _leaves(item, (*keys, str(position)))
    else:
        yield keys, value
