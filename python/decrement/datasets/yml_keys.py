"""The keys of dataset.yml."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from decrement.analyses.settings import Ages, LifeTableMethod, Name, OneOrMore, Settings
from decrement.readers.base_tables.settings import TableSettings
from decrement.readers.file_entry import ExposureKind, FileSettings
from decrement.readers.members.settings import MemberFile
from decrement.vocabulary import limits


def _as_file(given: Any) -> Any:
    return {"path": given} if isinstance(given, str) else given


def _as_day(given: Any) -> date:
    try:
        day = date.fromisoformat(str(given))
    except ValueError:
        raise ValueError("write a day as 2021-12-31") from None
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise ValueError(f"give a day from {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    return day


Day = Annotated[date, BeforeValidator(_as_day)]
NotEmpty = Field(min_length=1)
Files = Annotated[list[Annotated[FileSettings, BeforeValidator(_as_file)]], NotEmpty, OneOrMore]
MemberFiles = Annotated[list[Annotated[MemberFile, BeforeValidator(_as_file)]], NotEmpty, OneOrMore]


class Acceptance(Settings):
    """A warning about counts that the user knows to be right. None stands for any."""

    problem: Name
    year: Annotated[list[int], NotEmpty, OneOrMore] | None = None
    population: Name | None = None
    stratum: Name | None = None
    sex: Literal["female", "male"] | None = None


class GroupingSettings(Settings):
    by: Name | None = None
    within: Name | None = None
    strata: Annotated[list[Name], OneOrMore] | None = None


class BoundarySettings(Settings):
    path: Name
    stratum: Name


def _by_name(given: Any) -> Any:
    """Groupings that need no settings may be given as a list of their names."""
    names = [given] if isinstance(given, str) else given
    return dict.fromkeys(map(str, names)) if isinstance(names, list) else given


class DatasetSettings(Settings):
    """None leaves a setting to be worked out from the data."""

    title: str | None = None
    source: str | None = None
    synthetic: bool = False
    deaths: Files | None = None
    exposures: Files | None = None
    kind: ExposureKind | None = None
    strata: Annotated[list[Name], OneOrMore] | None = None
    schemes: Annotated[list[Name], OneOrMore] | None = None
    standard_population: Name = "esp2013"
    age_ranges: Annotated[list[Ages], NotEmpty, OneOrMore] | None = None
    life_expectancy_at: Annotated[list[int], NotEmpty, OneOrMore] | None = None
    life_table: LifeTableMethod = "chiang"
    coding_changes: Annotated[list[int], OneOrMore] | None = None
    absent_rows: Literal["zero", "unknown"] | None = None
    pool_years: Annotated[int, Field(ge=1, le=100)] = 1
    compare_with: Name | None = None
    redistribute: Literal["ill_defined"] | None = None
    comparability: Name | None = None
    members: MemberFiles | None = None
    study: tuple[Day, Day] | None = None
    extracted: Day | None = None
    amount_bands: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore] | None = None
    tables: dict[Name, Annotated[TableSettings, BeforeValidator(_as_file)]] = {}
    accept: Annotated[list[Acceptance], OneOrMore] | None = None
    lookup: Name | None = None
    groupings: Annotated[dict[Name, GroupingSettings | None] | None, BeforeValidator(_by_name)] = (
        None
    )
    boundaries: BoundarySettings | None = None
    # Each is checked against the keys of its own method.
    analyses: dict[Name, dict[str, Any]] | None = None

    def side_files(self) -> dict[str, str]:
        """The path that each key names, from the dataset's folder."""
        paths = {
            "comparability": self.comparability,
            "lookup": self.lookup,
            "boundaries": self.boundaries.path if self.boundaries else None,
        }
        return {key: path for key, path in paths.items() if path}
