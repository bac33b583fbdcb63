"""How far a build has come, from dbt's events and from the lines that its fits print."""

import os
import sys
from dataclasses import dataclass, field
from typing import Any

# Set where `decrement build` reads what dbt prints.
FOLLOWED = "DECREMENT_FOLLOWED"
_FITS_LEFT = "Fits left: "
_ENDINGS = ("LogModelResult", "LogSeedResult", "LogTestResult", "LogNodeNoOpResult")


def say_fits_left(method: str, count: int) -> None:
    """Only to `decrement build`. It is one write, so that no line of dbt's comes within it."""
    if FOLLOWED in os.environ:
        sys.stdout.write(f"{_FITS_LEFT}{method} {count}\n")
        sys.stdout.flush()


@dataclass
class Progress:
    done: int = 0
    total: int = 0
    _running: list[str] = field(default_factory=list)
    _fits_left: dict[str, int] = field(default_factory=dict)  # by the model that fits them

    @property
    def step(self) -> str:
        """Of the steps that run side by side, the one that has run longest."""
        if not self.total:
            return "reading the data"
        return "publishing" if self.done == self.total else next(iter(self._running), "")

    @property
    def fits_left(self) -> int:
        return sum(self._fits_left.values())

    def follow_event(self, name: str, details: dict[str, Any]) -> None:
        node = details.get("node_info", {})
        # The name that dbt makes up for a test can fill the line.
        step = "a check" if node.get("resource_type") == "test" else node.get("node_name")
        if name == "LogStartLine":
            self.total = details["total"]
            self._running.append(step)
        elif name in _ENDINGS:
            self.done += 1
            if step in self._running:
                self._running.remove(step)
            self._fits_left.pop(step, None)

    def follow_line(self, line: str) -> bool:
        """Whether `say_fits_left` wrote it."""
        if not line.startswith(_FITS_LEFT):
            return False
        method, count = line.removeprefix(_FITS_LEFT).split()
        self._fits_left[f"{method}_fits"] = int(count)
        return True
