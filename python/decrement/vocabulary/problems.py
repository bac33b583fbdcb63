"""What is wrong with the user's input, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING, Literal, TypeVar

if TYPE_CHECKING:
    from decrement.vocabulary.ages import AgeBand

# The problems that put all of a population's figures in doubt, from `first_year` to `last_year`.
UNDERMINING = (
    *("empty_year", "partial_year", "surplus_year", "odd_exposure", "change_of_unit"),
    *("odd_cell", "cut_off_file", "swapped_sexes", "shifted_ages", "odd_age_pattern"),
    *("missing_stratum", "missing_cause", "not_counts", "placeholder_dates"),
    *("counted_twice", "wide_stratum", "copied_year"),
)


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
    ages: "AgeBand | None" = None
    analysis: str | None = None
    in_exposures: bool = False  # whether the fault is theirs, and not the deaths'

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
