"""How much can run side by side."""

import os

_MOST_THREADS = 4


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_threads() -> int:
    """Threads share the interpreter, and each needs memory of its own, so more gain nothing."""
    return min(usable_cores(), _MOST_THREADS)
