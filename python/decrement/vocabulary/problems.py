"""What is wrong with the user's input, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Problem:
    """A row of `data_quality`. `message` names the value at fault; an error stops the build."""

    severity: Literal["error", "warning", "note"]
    message: str
    remedy: str
    file: str | None = None
    line: int | None = None
    population: str | None = None
    deaths_affected: float | None = None
    name: str = "input"  # of the kind of problem
    # Its scope. Each is None where the problem concerns all, or where that is not known.
    first_year: int | None = None
    last_year: int | None = None
    stratum: str | None = None
    sex: str | None = None
    cause: str | None = None
    ages: tuple[int, int | None] | None = None  # as an AgeBand
    analysis: str | None = None
    in_exposures: bool = False  # whether the fault is theirs, and not the deaths'
    scheme: str | None = None  # that `cause` is of, unless it is a code or label of the files
    is_total_right: bool = False  # whether deaths are only under the wrong causes
    dataset: str | None = None  # the name of its folder
    # The problems of single years or strata that it sums up. Its own scope only spans theirs.
    parts: tuple["Problem", ...] = ()

    @property
    def scopes(self) -> tuple["Problem", ...]:
        """The problems whose scopes are just what this one concerns."""
        return self.parts or (self,)

    def __str__(self) -> str:
        place = self.file or self.population or ""
        if self.line is not None:
            place += f", line {self.line}"
        return ": ".join(filter(None, [self.severity, place, f"{self.message} {self.remedy}"]))


class InputError(Exception):
    """Input that cannot be used. Shown to the user as its problems, with no traceback."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def only(values: Iterable[T]) -> T | None:
    """A scope: the value that all of these share, or None if they differ."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def choices(given: str, known: Iterable[str]) -> str:
    """Word the remedy for a name that is not one of `known`."""
    names = list(known)
    nearest = get_close_matches(given.lower(), names, n=1)
    suggestion = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{suggestion}Use one of: {', '.join(names)}."
