"""One entry of `deaths` or `exposures` in dataset.yml."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

ExposureKind = Literal["central", "mid_year", "january", "december", "initial"]
CONSTANTS = ("year", "sex", "age", "code", "stratum", "population")


def _as_list(given: object) -> object:
    return given if isinstance(given, list | tuple) else [given]


def _as_character(given: object) -> object:
    return (
        {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
        if isinstance(given, str)
        else given
    )


def _only_strata_listed(columns: dict[str, str | list[str]]) -> dict[str, str | list[str]]:
    for ours, theirs in columns.items():
        if isinstance(theirs, list) and ours.casefold() != "stratum":
            raise ValueError("only `stratum` may be a list of columns")
        if isinstance(theirs, list) and not 0 < len(theirs) == len(set(map(str.casefold, theirs))):
            raise ValueError("list each column of the strata once")
    return columns


def stratum_role(way: int) -> str:
    """The role of each column of the strata, counted from 0: `stratum`, `stratum_2` and so on."""
    return f"stratum_{way + 1}" if way else "stratum"


def is_stratum_role(role: str) -> bool:
    return re.fullmatch(r"stratum(_\d+)?", role) is not None


def _known_encoding(name: str) -> str:
    try:
        name = re.sub(r"(?i)^windows-?", "cp", name)
        b"abcd".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError("name an encoding, such as cp1250, shift_jis or utf-8") from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]
Lines = Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1), BeforeValidator(_as_list)]
Character = Annotated[str, Field(min_length=1, max_length=1), BeforeValidator(_as_character)]


class FileSettings(BaseModel):
    """Where a file is, and what it does not say about itself."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    path: str
    icd_revision: Literal[7, 8, 9, 10, 11] | None = None
    kind: ExposureKind | None = None
    sheet: str | None = None
    columns: Annotated[dict[str, str | list[str]], AfterValidator(_only_strata_listed)] = {}
    where: dict[str, Annotated[list[str], Field(min_length=1)] | str] = {}
    labels: dict[str, dict[str, str]] = {}  # for each column, theirs: ours
    heading_row: Lines | None = None  # one line, or the first and last of stacked headings
    delimiter: Character | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Encoding | None = None
    between: Literal["interpolate"] | None = None  # the years between those that have exposures
    scale: Annotated[float, Field(gt=0, le=1e9)] | None = None
    # The value of a key that has no column.
    year: str | None = None
    sex: str | None = None
    age: str | None = None
    code: str | None = None
    stratum: str | None = None
    population: str | None = None

    @property
    def words(self) -> tuple[str, ...]:
        """The headings and labels that the user says are in the file."""
        labels = (label for known in self.labels.values() for label in known)
        return (*self.headings.values(), *self.where, *self.labels, *labels)

    @property
    def constants(self) -> dict[str, str]:
        return {key: value for key in CONSTANTS if (value := getattr(self, key)) is not None}

    @property
    def stratum_columns(self) -> list[str]:
        return [
            theirs for ours, theirs in self.headings.items() if is_stratum_role(ours.casefold())
        ]

    @property
    def headings(self) -> dict[str, str]:
        """`columns`, with a role of its own for each column of the strata."""
        found = {}
        for ours, theirs in self.columns.items():
            if isinstance(theirs, str):
                found[ours] = theirs
            else:
                found |= {stratum_role(way): heading for way, heading in enumerate(theirs)}
        return found
