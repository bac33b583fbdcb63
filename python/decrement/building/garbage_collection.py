"""Spare a build's processes the cost of Python's collector of cycles."""

import atexit
import gc


def collect_seldom() -> None:
    """dbt and the libraries make millions of lasting objects, which it would search and search."""
    gc.set_threshold(100_000, 20, 100)
    atexit.register(gc.freeze)
