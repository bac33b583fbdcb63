"""One entry of `tables` in dataset.yml, and the table that it gives."""

from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from decrement.readers.base_tables.points import Point
from decrement.vocabulary import limits
from decrement.vocabulary.numbers import is_number


class _Keys(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False
    )


class TableFile(_Keys):
    path: str
    sheet: str | None = None  # of a workbook, or the number of a table in XTbML


_File = Annotated[TableFile, BeforeValidator(lambda x: {"path": x} if isinstance(x, str) else x)]


class Origin(_Keys):
    """Where values come from: one file, a file for each sex, or a forecast."""

    path: str | None = None
    sheet: str | None = None
    female: _File | None = None
    male: _File | None = None
    forecast: str | None = None

    @property
    def files(self) -> dict[str | None, TableFile]:
        """By the sex that each is for."""
        both = TableFile(path=self.path, sheet=self.sheet) if self.path else None
        given = {None: both, "female": self.female, "male": self.male}
        return {sex: file for sex, file in given.items() if file}

    @property
    def _origins(self) -> int:
        return bool(self.path) + bool(self.female or self.male) + bool(self.forecast)


class Improvement(Origin):
    rate: Annotated[float, Field(gt=-0.1, lt=0.1)] | None = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self._origins + (self.rate is not None) != 1:
            raise ValueError("give a number, a forecast, a `path`, or `female` and `male`")
        return self


def _as_improvement(given: Any) -> Any:
    if isinstance(given, dict) or given is None:
        return given
    text = str(given)
    if is_number(text.removesuffix("%")):
        rate = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if abs(rate) >= 0.1:
            raise ValueError("give a fraction under 0.1: 0.015 is 1.5% a year")
        return {"rate": rate}
    is_forecast = "/" in text and "." not in text.rpartition("/")[2]
    return {"forecast" if is_forecast else "path": text}


class TableSettings(Origin):
    base_year: Annotated[int, Field(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR)] | None = None
    improvement: Annotated[Improvement | None, BeforeValidator(_as_improvement)] = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self._origins != 1:
            raise ValueError("give a `forecast`, a `path`, or `female` and `male`")
        if self.forecast and (self.improvement or self.base_year):
            raise ValueError("a forecast has its own years and improvement, so give it alone")
        return self


@dataclass(frozen=True)
class BaseTable:
    """A table that is a forecast has no `rates` of its own, nor a `scale` if it improves by one."""

    rates: list[Point]
    scale: list[Point]
    base_year: int | None
    forecast: tuple[str, str] | None  # its population and analysis
