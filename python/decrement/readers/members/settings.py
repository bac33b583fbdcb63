"""One entry of `members` in dataset.yml, and the days that the study covers."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from decrement.readers.file_entry import Character, Encoding

DateOrder = Literal["dmy", "mdy"]
Role = Literal[
    "id",
    "birth_date",
    "sex",
    "entry_date",
    "exit_date",
    "exit_reason",
    "death_date",
    "amount",
    "code",
    "stratum",
]
_Several = Annotated[list[str], Field(min_length=1)]


class MemberFile(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    path: str
    sheet: str | None = None
    delimiter: Character | None = None
    encoding: Encoding | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[Role, str | _Several] = {}  # only `stratum` may have several
    labels: dict[str, dict[str, str]] = {}  # for each column, theirs: ours
    where: dict[str, str | _Several] = {}
    date_order: DateOrder | None = None
    faulty_rows: Literal["refuse", "leave_out"] = "refuse"
    icd_revision: Literal[7, 8, 9, 10, 11] | None = None
    scale: Annotated[float, Field(gt=0, le=1e9)] = 1  # turns an amount into a year's
    # The value of a key that has no column.
    sex: str | None = None
    stratum: str | None = None

    def headings_of(self, role: Role) -> list[str]:
        given = self.columns.get(role, [])
        return [given] if isinstance(given, str) else given


@dataclass(frozen=True)
class Study:
    first_day: date
    last_day: date
    extracted: date | None = None

    @property
    def latest_day(self) -> date:
        """No date in the file is later, if its year has only two digits."""
        last = self.last_day
        return self.extracted or last + (date(last.year + 1, 3, 1) - date(last.year, 3, 1))
