"""A hash of everything that a fit's results depend on: its data, its settings and its code."""

import ast
import hashlib
import pickle
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from decrement.analyses.jobs import Job

_SOURCE = Path(__file__).parents[2]
# Parsing only these statements is ten times as quick as parsing whole files.
_IMPORT = re.compile(rb"^ *((?:from|import) decrement\b(?:[^(\n]*\([^)]*\)|.*))", re.MULTILINE)
_LIBRARIES = ("numpy", "pyarrow", "pydantic", "scipy")


def fingerprint(job: Job) -> str:
    digest = hashlib.sha256(code_of(job))
    digest.update(pickle.dumps(job, protocol=5))
    return digest.hexdigest()


def code_of(job: Job) -> bytes:
    """A hash of the code that would run `job` in this process."""
    return code_fingerprint(job.method.analyse.__module__, _SOURCE)


@cache
def code_fingerprint(module: str, source: Path) -> bytes:
    """Covers `module`, all that it imports from the folder `source`, and the libraries."""
    texts: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        base = source.joinpath(*name.split("."))
        for path in (base.with_suffix(".py"), base / "__init__.py"):
            if name not in texts and path.is_file():
                texts[name] = path.read_bytes()
                waiting += _imports(texts[name])
    versions = [sys.version, *map(version, _LIBRARIES)]
    return hashlib.sha256(repr((sorted(texts.items()), versions)).encode()).digest()


def _imports(text: bytes) -> Iterator[str]:
    for statement in _IMPORT.findall(text):
        (node,) = ast.parse(statement).body
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
